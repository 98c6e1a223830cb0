//! Suppression files: one `RULE`, `RULE [function:|module:|file:]PATTERN` or `RULE stack:FRAME < FRAME...` a line.
//! The launcher compiles this file too.

use super::format::Frame;
use super::patterns::{Patterns, Texts};
use super::text::base_name;
use super::{frames, names};
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;
use wildmatch::WildMatch;

pub const SIZE_LIMIT: usize = 64 << 20;
const FIELDS: [&str; 4] = ["function", "module", "file", "stack"];
/// Stands between a function and its caller in a `stack:` entry.
pub const CALLED_BY: &str = " < ";

enum Scope<'a> {
    Everywhere,
    /// Some frame matches, in one of `FIELDS` or with `None` in any.
    Frame {
        field: Option<&'static str>,
        pattern: &'a str,
    },
    /// The stack starts with frames that match these, as they are printed.
    Stack(&'a str),
}

/// One bit for each rule.
type Rules = u128;

/// The entries that have one pattern: the line of each, and its rules. A repeat of an earlier one is left out.
#[derive(Default)]
struct Entries(Vec<(u32, Rules)>);

impl Entries {
    fn add(&mut self, line: u32, rules: Rules) {
        if rules & !self.rules() != 0 {
            self.0.push((line, rules));
        }
    }

    fn rules(&self) -> Rules {
        self.0.iter().fold(0, |all, (_, rules)| all | rules)
    }
}

#[derive(Default)]
pub struct Suppressions {
    names: Vec<String>,
    everywhere: Entries,
    /// Those that some entry suppresses by their stack.
    by_stack: Rules,
    /// Grouped by their place in `FIELDS`.
    frames: Patterns<Entries>,
    /// The `stack:` entries are a tree, whose root is node 0. A node's group has the node that each next frame leads to.
    callers: Patterns<usize>,
    /// For each node, those of the entries that end there.
    ends: Vec<Entries>,
}

/// The bytes of a suppressions file.
pub fn read(path: &Path) -> std::io::Result<Vec<u8>> {
    let (file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
    let most = SIZE_LIMIT as u64;
    if file.metadata()?.len() > most || file.take(most + 1).read_to_end(&mut bytes)? > SIZE_LIMIT {
        return Err(std::io::Error::other(format!("it is larger than {} MiB", SIZE_LIMIT >> 20)));
    }
    Ok(bytes)
}

/// Text in UTF-8, or in UTF-16 of either order. Any byte order mark stays.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>()).into()
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => wide(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes),
    }
}

/// Splits at the first colon or space, and drops the rest of that separator.
fn split(text: &str) -> (&str, &str) {
    let (head, tail) = text.split_at(text.find(|c: char| c == ':' || c.is_whitespace()).unwrap_or(text.len()));
    (head, tail.trim_start().strip_prefix(':').unwrap_or(tail).trim_start())
}

fn parse_line<'a>(line: &'a str, names: &[&str]) -> Result<(Rules, Scope<'a>), String> {
    let (rule_text, rest) = split(line);
    let rule = WildMatch::new_case_insensitive(&rule_text.replace('_', "-"));
    let rules = names.iter().rfold(0, |rules, name| rules << 1 | Rules::from(rule.matches(name)));
    if rules == 0 {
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
        Some("stack") => Scope::Stack(pattern),
        _ => Scope::Frame { field, pattern },
    };
    Ok((rules, scope))
}

/// Hands `visit` each line that is more than a comment, with its number.
fn each_entry(bytes: &[u8], mut visit: impl FnMut(u32, &str)) {
    let text = decode(bytes).replace(['\u{feff}', '\u{1a}'], "").replace("\r\n", "\n");
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let comment =
            line.match_indices('#').find(|(at, _)| line[..*at].chars().next_back().is_none_or(char::is_whitespace));
        match line[..comment.map_or(line.len(), |(at, _)| at)].trim() {
            "" => {}
            entry => visit(number, entry),
        }
    }
}

/// The first entries of a file whose lines are not among those `used`, as `known:3: leak`.
pub fn unused(path: &Path, used: &BTreeSet<u32>) -> Vec<String> {
    const MOST: usize = 1000;
    const LONGEST: usize = 100;
    let (name, mut unused) = (path.file_name().unwrap_or_default().display(), Vec::new());
    // A pipe has been read already.
    let bytes = if path.is_file() { read(path).unwrap_or_default() } else { Vec::new() };
    each_entry(&bytes, |number, entry| {
        if unused.len() < MOST && !used.contains(&number) {
            let more = if entry.chars().nth(LONGEST).is_some() { "..." } else { "" };
            unused.push(format!("{name}:{number}: {}{more}", String::from_iter(entry.chars().take(LONGEST))));
        }
    });
    unused
}

/// What a `stack:` entry is held against: the GL function, if there is one, and then each frame.
pub fn printed_frames(function: &str, stack: &[Frame]) -> Vec<String> {
    let frames = std::iter::once(function.to_owned()).chain(stack.iter().map(Frame::describe));
    frames.filter(|frame| !frame.is_empty()).collect()
}

impl Suppressions {
    fn add(&mut self, line: u32, rules: Rules, scope: Scope) {
        match scope {
            Scope::Everywhere => return self.everywhere.add(line, rules),
            Scope::Frame { field, pattern } => {
                for (group, name) in FIELDS[..3].iter().copied().enumerate() {
                    if field.is_none_or(|field| field == name) {
                        self.frames.entry(group, pattern).add(line, rules);
                    }
                }
            }
            Scope::Stack(pattern) => {
                let mut node = 0;
                for frame in pattern.split_whitespace().collect::<Vec<_>>().join(" ").split(CALLED_BY) {
                    let next = self.callers.entry(node, frame);
                    if *next == 0 {
                        *next = self.ends.len();
                        self.ends.push(Entries::default());
                    }
                    node = *next;
                }
                self.ends[node].add(line, rules);
            }
        }
        self.by_stack |= rules;
    }

    /// Also returns a message for each line that is not understood. The other lines apply.
    pub(super) fn parse(bytes: &[u8], rules: &[&str]) -> (Self, Vec<String>) {
        assert!(rules.len() <= Rules::BITS as usize);
        let names = rules.iter().map(|&name| name.into()).collect();
        let (mut all, mut faults) = (Self { names, ends: vec![Entries::default()], ..Self::default() }, Vec::new());
        each_entry(bytes, |number, line| match parse_line(line, rules) {
            Ok((rules, scope)) => all.add(number, rules, scope),
            Err(cause) => faults.push(format!("{number}: {cause}")),
        });
        (all, faults)
    }

    /// Each message names the file.
    pub fn load(path: &Path, rules: &[&str]) -> (Self, Vec<String>) {
        const SHOWN: usize = 10;
        let name = path.display();
        match read(path) {
            Err(cause) => (Self::default(), vec![format!("cannot use the suppressions file {name}: {cause}")]),
            Ok(bytes) => {
                let (suppressions, faults) = Self::parse(&bytes, rules);
                let more =
                    (faults.len() > SHOWN).then(|| format!("{name}: and {} more bad lines", faults.len() - SHOWN));
                (suppressions, faults.iter().take(SHOWN).map(|fault| format!("{name}:{fault}")).chain(more).collect())
            }
        }
    }

    fn bit(&self, rule: &str) -> Rules {
        self.names.iter().position(|name| name == rule).map_or(0, |position| 1 << position)
    }

    /// Whether the verdict on `rule` depends on the stack.
    pub fn looks_at_stack(&self, rule: &str) -> bool {
        self.by_stack & !self.everywhere.rules() & self.bit(rule) != 0
    }

    /// The entries that some frame matches.
    fn by_frames(&self, function: &str, stack: &[Frame], found: &mut impl FnMut(&Entries)) {
        let short: Vec<_> = stack.iter().map(|frame| names::short(&frame.function)).collect();
        let functions = stack.iter().map(|frame| frame.function.as_str()).chain([function]);
        let functions = functions.flat_map(|name| [name, name.split('(').next().unwrap_or(name)]);
        let texts = [
            Texts::new(functions.chain(short.iter().map(String::as_str))),
            Texts::new(stack.iter().flat_map(|frame| [&frame.module, base_name(&frame.module)])),
            Texts::new(stack.iter().flat_map(|frame| [&frame.file, base_name(&frame.file)])),
        ];
        for entries in texts.iter().enumerate().flat_map(|(group, texts)| self.frames.matching(group, texts)) {
            found(entries);
        }
    }

    /// The `stack:` entries that match the start of some printed frames.
    fn by_start(&self, printed: &[String], found: &mut impl FnMut(&Entries)) {
        let mut nodes = vec![0];
        for frame in printed {
            let text = Texts::new([frame.as_str()]);
            nodes = nodes.iter().flat_map(|&node| self.callers.matching(node, &text)).copied().collect();
            for &node in &nodes {
                found(&self.ends[node]);
            }
        }
    }

    /// The lines of the entries that hide a finding. `function` is the GL function, which counts as the innermost frame.
    pub fn matching(&self, rule: &str, function: &str, stack: &[Frame]) -> BTreeSet<u32> {
        let (bit, mut lines) = (self.bit(rule), BTreeSet::new());
        let mut found = |entries: &Entries| {
            lines.extend(entries.0.iter().filter(|(_, rules)| rules & bit != 0).map(|&(line, _)| line));
        };
        found(&self.everywhere);
        self.by_frames(function, stack, &mut found);

        // An entry may have been copied from a brief finding, or from a verbose one.
        let whole = printed_frames(function, stack);
        let users = frames::users(stack).into_iter().map(|at| stack[at].describe_briefly());
        let brief: Vec<_> = (!function.is_empty()).then(|| function.into()).into_iter().chain(users).collect();
        self.by_start(&whole, &mut found);
        if brief != whole {
            self.by_start(&brief, &mut found);
        }
        lines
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
        !suppressions
            .matching(
                "vertex-overrun",
                "glDrawArrays",
                &[Frame { function, file: file_name, module, ..Frame::default() }],
            )
            .is_empty()
    }

    #[test]
    fn an_entry_matches_by_rule_function_module_or_file() {
        let matching = "vertex-overrun|*|vertex-overrun function:Mesh::draw|vertex-overrun:Mesh::*|* module:libui.so*|\
            Vertex_Overrun : FILE : mesh.cc # why|vertex-* glDraw*|* stack:glDrawArrays < Mesh::draw (mesh.cc:0)|* stack:glDrawArrays  <	Mesh::draw(int) (mesh.cc:*)";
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
        assert_eq!(suppressions.matching("leak", "glGenBuffers", &[]), [5].into());
    }
}
