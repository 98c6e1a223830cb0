//! Splits source into tokens.

use super::Source;
use std::borrow::Cow;

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub text: Cow<'a, str>,
    /// Counted from 1 in the source as it was given. What a macro expands to has the line of the macro's use.
    pub line: u32,
    pub starts_line: bool,
    pub follows_space: bool,
    /// It names a macro, but turned up in that macro's own expansion, and so is never expanded.
    pub is_spent: bool,
}

impl Token<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }

    pub fn is_name(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
    }

    /// Another token in the same place.
    pub fn with_text(&self, text: String) -> Self {
        Self { text: text.into(), is_spent: false, ..*self }
    }
}

/// The tokens with a space between each two.
pub fn join(tokens: &[Token]) -> String {
    tokens.iter().map(|token| &*token.text).collect::<Vec<_>>().join(" ")
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn number_length(text: &[u8]) -> usize {
    let is_hexadecimal = matches!(text, [b'0', b'x' | b'X', ..]);
    let continues = |at: usize| match text[at] {
        b'+' | b'-' => !is_hexadecimal && matches!(text[at - 1], b'e' | b'E'),
        byte => is_word(byte) || byte == b'.',
    };
    (1..text.len()).find(|&at| !continues(at)).unwrap_or(text.len())
}

/// The length of the token that `text` starts with.
fn token_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    match *bytes {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number_length(bytes),
        [first, ..] if is_word(first) => bytes.iter().position(|&byte| !is_word(byte)).unwrap_or(bytes.len()),
        [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => 3,
        [b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^' | b'<' | b'>' | b'=' | b'!', b'=', ..] => 2,
        [first @ (b'+' | b'-' | b'&' | b'|' | b'^' | b'<' | b'>' | b'#'), second, ..] if first == second => 2,
        _ => text.chars().next().map_or(0, char::len_utf8),
    }
}

/// `splices` are the offsets, in order, at which a line break was taken out.
fn split<'a>(text: &'a str, mut splices: &[usize]) -> Vec<Token<'a>> {
    let (mut tokens, mut at, mut line) = (Vec::new(), 0, 1);
    let (mut starts_line, mut follows_space) = (true, false);
    while at < text.len() {
        while splices.split_first().is_some_and(|(&first, _)| first <= at) {
            splices = &splices[1..];
            line += 1;
        }
        let rest = &text[at..];
        let space = match *rest.as_bytes() {
            [b'\r', b'\n', ..] | [b' ' | b'\t' | 0 | 0x0b | 0x0c, ..] => 1,
            [b'\n' | b'\r', ..] => {
                line += 1;
                starts_line = true;
                1
            }
            [b'/', b'/', ..] => rest.find(['\n', '\r']).unwrap_or(rest.len()),
            [b'/', b'*', ..] => {
                let length = rest[2..].find("*/").map_or(rest.len(), |end| end + 4);
                line += rest[..length].matches('\n').count() as u32;
                length
            }
            _ => 0,
        };
        if space > 0 {
            at += space;
            follows_space = true;
            continue;
        }
        let length = token_length(rest);
        tokens.push(Token { text: rest[..length].into(), line, starts_line, follows_space, is_spent: false });
        at += length;
        starts_line = false;
        follows_space = false;
    }
    tokens
}

pub fn tokens(source: &str) -> Vec<Token<'_>> {
    if !source.contains('\\') {
        return split(source, &[]);
    }
    let (mut spliced, mut splices) = (String::new(), Vec::new());
    for line in source.split_inclusive('\n') {
        let continued = line.strip_suffix("\\\n").or_else(|| line.strip_suffix("\\\r\n"));
        spliced += continued.unwrap_or(line);
        if continued.is_some() {
            splices.push(spliced.len());
        }
    }
    let owned = |token: Token| Token { text: token.text.into_owned().into(), ..token };
    split(&spliced, &splices).into_iter().map(owned).collect()
}

/// Whether each name in a path such as `lights[2].colour` is somewhere in the code of the shaders, compiled or not.
pub fn has_every_name(sources: &[Source], path: &str) -> bool {
    let all = Vec::from_iter(sources.iter().flat_map(|source| tokens(&source.text)));
    tokens(path).iter().filter(|part| part.is_name()).all(|part| all.iter().any(|token| token.is(&part.text)))
}
