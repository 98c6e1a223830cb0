//! Many patterns with wildcards, of which those that match a text are found without trying each in full. Letter case does
//! not matter. The launcher compiles this file too.

use std::collections::BTreeMap;
use wildmatch::WildMatch;

fn lower(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.chars().flat_map(char::to_lowercase).collect() }
}

/// Some texts, made ready to be held against patterns.
pub struct Texts {
    each: Vec<String>,
    together: String,
}

impl Texts {
    pub fn new<'a>(texts: impl IntoIterator<Item = &'a str>) -> Self {
        let mut each: Vec<_> = texts.into_iter().filter(|text| !text.is_empty()).map(lower).collect();
        each.sort();
        each.dedup();
        Self { together: each.join("\n"), each }
    }
}

/// Each pattern is in a numbered group, and has a value.
#[derive(Default)]
pub struct Patterns<T> {
    literal: BTreeMap<(usize, String), T>,
    /// By the group, the longest run of plain characters, which any match must have, and then the whole pattern.
    wild: BTreeMap<(usize, String, String), T>,
}

impl<T: Default> Patterns<T> {
    pub fn entry(&mut self, group: usize, pattern: &str) -> &mut T {
        let pattern = lower(pattern);
        match pattern.split(['*', '?']).max_by_key(|run| run.len()).filter(|run| run.len() < pattern.len()) {
            Some(run) => self.wild.entry((group, run.into(), pattern)).or_default(),
            None => self.literal.entry((group, pattern)).or_default(),
        }
    }

    /// The values of the group's patterns that match any of `texts`.
    pub fn matching<'a>(&'a self, group: usize, texts: &'a Texts) -> impl Iterator<Item = &'a T> {
        let matches = |(_, run, pattern): &(usize, String, String)| {
            texts.together.contains(run.as_str()) && {
                let pattern = WildMatch::new(pattern);
                texts.each.iter().any(|text| pattern.matches(text))
            }
        };
        let first = |group| (group, String::new(), String::new());
        let wild = self
            .wild
            .range(first(group)..first(group + 1))
            .filter(move |(key, _)| matches(key))
            .map(|(_, value)| value);
        texts.each.iter().filter_map(move |text| self.literal.get(&(group, text.clone()))).chain(wild)
    }
}
