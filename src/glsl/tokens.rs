//! Splits source into tokens, and works out which of them every invocation evaluates.

use std::collections::{BTreeMap, BTreeSet};

/// Stands for code under `#if` that may end the function.
const HIDDEN_EXIT: &str = "#exit";

pub fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

/// A quick test of whether `source` can have a block, a buffer texture or an atomic counter.
pub fn mentions_buffers(source: &str) -> bool {
    let opens_block = |rest: &str| {
        rest.trim_start().trim_start_matches(|c: char| c.is_alphanumeric() || c == '_').trim_start().starts_with('{')
    };
    ["buffer", "Buffer", "atomic"].iter().any(|word| source.contains(word))
        || source.split("uniform").skip(1).any(opens_block)
}

fn line_length(text: &str) -> usize {
    let mut ends = text.match_indices('\n').map(|(at, _)| at);
    ends.find(|&at| !text[..at].trim_end_matches('\r').ends_with('\\')).unwrap_or(text.len())
}

/// The length of the token, comment, directive or space that `text` starts with.
fn piece_length(text: &str, first: char) -> usize {
    const OPERATORS: [&str; 18] =
        ["<<=", ">>=", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "==", "!=", "<=", ">=", "&&", "||"];
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    if first == '#' || text.starts_with("//") {
        line_length(text)
    } else if let Some(comment) = text.strip_prefix("/*") {
        comment.find("*/").map_or(text.len(), |at| at + 4)
    } else if is_word(first) {
        text.find(|c| !is_word(c)).unwrap_or(text.len())
    } else {
        OPERATORS
            .iter()
            .find(|operator| text.starts_with(**operator))
            .map_or(first.len_utf8(), |operator| operator.len())
    }
}

fn split(mut rest: &str) -> Vec<&str> {
    let (mut tokens, mut conditionals) = (Vec::new(), 0usize);
    while let Some(first) = rest.chars().next() {
        let piece;
        (piece, rest) = rest.split_at(piece_length(rest, first));
        if let Some(directive) = piece.strip_prefix('#').map(str::trim_start) {
            if directive.starts_with("if") {
                conditionals += 1;
            } else if directive.starts_with("endif") {
                conditionals = conditionals.saturating_sub(1);
            }
        } else if conditionals > 0 {
            if matches!(piece, "return" | "discard") {
                tokens.push(HIDDEN_EXIT);
            }
        } else if !first.is_whitespace() && !piece.starts_with("//") && !piece.starts_with("/*") {
            tokens.push(piece);
        }
    }
    tokens
}

/// Follows one function's body, to tell which of its tokens are evaluated whenever it is called.
#[derive(Default)]
struct Flow {
    braces: usize,
    parentheses: usize,
    /// In the head of an `if` or a loop, whose body is guarded.
    in_head: bool,
    /// The rest of the statement depends on a condition.
    guarded: bool,
    may_have_left: bool,
}

impl Flow {
    /// Takes the next token, and returns whether it is certain.
    fn step(&mut self, token: &str) -> bool {
        match token {
            "{" => self.braces += 1,
            "}" => {
                self.braces -= 1;
                self.guarded &= self.braces > 1;
            }
            "(" => self.parentheses += 1,
            ")" => {
                self.parentheses = self.parentheses.saturating_sub(1);
                if self.parentheses == 0 && self.in_head {
                    (self.in_head, self.guarded) = (false, true);
                }
            }
            "if" | "for" | "while" | "switch" => self.in_head = true,
            "else" | "?" | "&&" | "||" => self.guarded = true,
            ";" if self.parentheses == 0 && self.braces == 1 => self.guarded = false,
            "return" | "discard" if self.guarded || self.braces > 1 => self.may_have_left = true,
            HIDDEN_EXIT => self.may_have_left = true,
            _ => {}
        }
        self.braces == 1 && !self.guarded && !self.may_have_left
    }
}

/// One shader's source.
pub struct Shader<'a> {
    pub source: &'a str,
    pub tokens: Vec<&'a str>,
    /// For each token, whether every invocation evaluates it.
    pub certain: Vec<bool>,
}

impl<'a> Shader<'a> {
    pub fn new(source: &'a str) -> Self {
        let tokens = split(source);
        let functions = unconditional_tokens(&tokens);
        let (mut certain, mut seen, mut called) = (vec![false; tokens.len()], BTreeSet::new(), vec!["main"]);
        while let Some(name) = called.pop() {
            // Which of several overloads is called is not worked out.
            let Some([body]) = functions.get(name).map(Vec::as_slice) else { continue };
            if !seen.insert(name) {
                continue;
            }
            for &at in body {
                certain[at] = true;
                if tokens.get(at + 1) == Some(&"(") {
                    called.push(tokens[at]);
                }
            }
        }
        Self { source, tokens, certain }
    }
}

/// For each definition of each function, the positions of the tokens that a call always evaluates.
fn unconditional_tokens<'a>(tokens: &[&'a str]) -> BTreeMap<&'a str, Vec<Vec<usize>>> {
    let (mut functions, mut name, mut at) = (BTreeMap::<_, Vec<_>>::new(), "", 0);
    while at < tokens.len() {
        match tokens[at..] {
            [function, "(", ..] => name = function,
            [")", "{", ..] => {
                let (mut flow, mut body) = (Flow::default(), Vec::new());
                while at + 1 < tokens.len() {
                    at += 1;
                    if flow.step(tokens[at]) {
                        body.push(at);
                    }
                    if flow.braces == 0 {
                        break;
                    }
                }
                functions.entry(name).or_default().push(body);
            }
            _ => {}
        }
        at += 1;
    }
    functions
}
