//! Suppression files: one `RULE`, `RULE [function:|module:|file:]PATTERN` or `RULE stack:FRAME < FRAME...` a line.
//! The launcher compiles this file too.

use super::format::Frame;
use super::text::base_name;
use std::io::Read;
use std::path::Path;
use wildmatch::WildMatch;

const SIZE_LIMIT: u64 = 1 << 20;
const FIELDS: [&str; 4] = ["function", "module", "file", "stack"];
/// Stands between a function and its caller in a `stack:` entry.
pub const CALLED_BY: &str = " < ";

enum Scope {
    Everywhere,
    /// Some frame matches, in one of `FIELDS` or with `None` in any.
    Frame {
        field: Option<&'static str>,
        pattern: WildMatch,
    },
    /// The stack starts with frames that match these, as they are printed.
    Stack(Vec<WildMatch>),
}

struct Entry {
    rule: WildMatch,
    scope: Scope,
}

#[derive(Default)]
pub struct Suppressions(Vec<Entry>);

/// Text in UTF-8, or in UTF-16 of either order. Any byte order mark stays.
pub fn decode(bytes: &[u8]) -> String {
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => wide(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    }
}

/// Splits at the first colon or space, and drops the rest of that separator.
fn split(text: &str) -> (&str, &str) {
    let (head, tail) = text.split_at(text.find(|c: char| c == ':' || c.is_whitespace()).unwrap_or(text.len()));
    (head, tail.trim_start().strip_prefix(':').unwrap_or(tail).trim_start())
}

fn parse_line(line: &str, rules: &[&str]) -> Result<Entry, String> {
    let (rule_text, rest) = split(line);
    let rule = WildMatch::new_case_insensitive(&rule_text.replace('_', "-"));
    if !rules.iter().any(|name| rule.matches(name)) {
        let shown: String = rule_text.chars().take(40).collect();
        return Err(format!("{shown:?} is not a rule; `bindery explain` lists them"));
    }
    // A single colon marks a field; a double one is part of a C++ or Rust name.
    let marked =
        rest.split_once(':').filter(|(head, tail)| !tail.starts_with(':') && !head.contains(['*', '/', '<', '(']));
    let (field, pattern) = match marked {
        None => (None, rest),
        Some((head, tail)) => match FIELDS.into_iter().find(|field| field.eq_ignore_ascii_case(head.trim())) {
            None => return Err(format!("{:?} is not one of {}", head.trim(), FIELDS.join(", "))),
            Some(field) if tail.trim().is_empty() => return Err(format!("no pattern after \"{field}:\"")),
            field => (field, tail.trim()),
        },
    };
    let scope = match field {
        _ if pattern.is_empty() => Scope::Everywhere,
        Some("stack") => {
            let spaced = pattern.split_whitespace().collect::<Vec<_>>().join(" ");
            Scope::Stack(spaced.split(CALLED_BY).map(WildMatch::new_case_insensitive).collect())
        }
        _ => Scope::Frame { field, pattern: WildMatch::new_case_insensitive(pattern) },
    };
    Ok(Entry { rule, scope })
}

impl Scope {
    fn matches(&self, function: &str, stack: &[Frame]) -> bool {
        match self {
            Self::Everywhere => true,
            Self::Frame { field, pattern } => {
                let test = |name: &str, text: &str| {
                    let short =
                        if name == "function" { text.split('(').next().unwrap_or(text) } else { base_name(text) };
                    field.is_none_or(|field| field == name)
                        && !text.is_empty()
                        && (pattern.matches(text) || pattern.matches(short))
                };
                test("function", function)
                    || stack
                        .iter()
                        .any(|f| test("function", &f.function) || test("module", &f.module) || test("file", &f.file))
            }
            Self::Stack(patterns) => {
                let mut frames = printed_frames(function, stack).into_iter();
                patterns.iter().all(|pattern| frames.next().is_some_and(|frame| pattern.matches(&frame)))
            }
        }
    }
}

/// What a `stack:` entry is held against: the GL function, if there is one, and then each frame.
pub fn printed_frames(function: &str, stack: &[Frame]) -> Vec<String> {
    let frames = std::iter::once(function.to_owned()).chain(stack.iter().map(Frame::describe));
    frames.filter(|frame| !frame.is_empty()).collect()
}

impl Suppressions {
    /// Also returns a message for each line that is not understood. The other lines apply.
    pub(super) fn parse(bytes: &[u8], rules: &[&str]) -> (Self, Vec<String>) {
        let (mut entries, mut faults) = (Vec::new(), Vec::new());
        let text = decode(bytes).replace(['\u{feff}', '\u{1a}'], "").replace("\r\n", "\n");
        for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
            let comment =
                line.match_indices('#').find(|(at, _)| line[..*at].chars().next_back().is_none_or(char::is_whitespace));
            match line[..comment.map_or(line.len(), |(at, _)| at)].trim() {
                "" => {}
                line => match parse_line(line, rules) {
                    Ok(entry) => entries.push(entry),
                    Err(cause) => faults.push(format!("{number}: {cause}")),
                },
            }
        }
        (Self(entries), faults)
    }

    /// Each message names the file.
    pub fn load(path: &Path, rules: &[&str]) -> (Self, Vec<String>) {
        const SHOWN: usize = 10;
        let (name, mut bytes) = (path.display(), Vec::new());
        let refuse =
            |cause: String| (Self::default(), vec![format!("cannot use the suppressions file {name}: {cause}")]);
        match std::fs::File::open(path).and_then(|file| file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes)) {
            Err(error) => refuse(error.to_string()),
            Ok(size) if size as u64 > SIZE_LIMIT => refuse("it is larger than 1 MiB".into()),
            Ok(_) => {
                let (suppressions, faults) = Self::parse(&bytes, rules);
                let more =
                    (faults.len() > SHOWN).then(|| format!("{name}: and {} more bad lines", faults.len() - SHOWN));
                (suppressions, faults.iter().take(SHOWN).map(|fault| format!("{name}:{fault}")).chain(more).collect())
            }
        }
    }

    /// Whether the verdict on `rule` depends on the stack.
    pub fn looks_at_stack(&self, rule: &str) -> bool {
        self.0.iter().any(|entry| !matches!(entry.scope, Scope::Everywhere) && entry.rule.matches(rule))
    }

    /// `function` is the GL function, which counts as the innermost frame.
    pub fn matches(&self, rule: &str, function: &str, stack: &[Frame]) -> bool {
        self.0.iter().any(|entry| entry.rule.matches(rule) && entry.scope.matches(function, stack))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RULES: [&str; 2] = ["vertex-overrun", "leak"];

    fn suppresses(file: &[u8]) -> bool {
        let (function, file_name, module) = ("Mesh::draw(int)".into(), "/src/mesh.cc".into(), "/lib/libui.so.2".into());
        let (suppressions, faults) = Suppressions::parse(file, &RULES);
        assert_eq!(faults, Vec::<String>::new());
        suppressions.matches(
            "vertex-overrun",
            "glDrawArrays",
            &[Frame { function, file: file_name, module, ..Frame::default() }],
        )
    }

    #[test]
    fn an_entry_matches_by_rule_function_module_or_file() {
        let matching = "vertex-overrun|*|vertex-overrun function:Mesh::draw|vertex-overrun:Mesh::*|* module:libui.so*|\
            Vertex_Overrun : FILE : mesh.cc # why|vertex-* glDraw*|* stack:glDrawArrays  <	Mesh::draw(int) (mesh.cc:*)";
        for line in matching.split('|') {
            assert!(suppresses(line.as_bytes()), "{line}");
        }
        for line in [
            "leak",
            "# vertex-overrun",
            "vertex-overrun module:Mesh*",
            "vertex-overrun draw",
            "",
            "* stack:Mesh*",
            "* stack:* < * < *",
        ] {
            assert!(!suppresses(line.as_bytes()), "{line}");
        }
    }

    #[test]
    fn byte_order_marks_utf_16_and_any_line_ending_are_read() {
        let text = "\u{feff}# caf\u{e9}\r\n\r\nleak\r\tVERTEX-OVERRUN\u{a0}module:libui*  \r\n";
        assert!(suppresses(text.as_bytes()));
        for text in [text, &text[3..]] {
            assert!(suppresses(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()));
            assert!(suppresses(&text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()));
        }
    }

    #[test]
    fn a_bad_line_gets_its_number_and_cause_and_the_others_apply() {
        let (suppressions, faults) = Suppressions::parse(b"leek\n\nleak fun:main\nleak module:\nleak", &RULES);
        assert_eq!(faults[0], "1: \"leek\" is not a rule; `bindery explain` lists them");
        assert_eq!(
            faults[1..],
            ["3: \"fun\" is not one of function, module, file, stack", "4: no pattern after \"module:\""]
        );
        assert!(suppressions.matches("leak", "glGenBuffers", &[]));
    }
}
