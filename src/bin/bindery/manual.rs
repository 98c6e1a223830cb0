//! What `docs/rules.md` says of each rule, and `bindery explain`.

use crate::rules::{Needs, Rule};

const MANUAL: &str = include_str!("../../../docs/rules.md");
const WIDTH: usize = 100;

/// A rule's section, in Markdown, without the severity that it starts with.
pub fn section(rule: Rule) -> &'static str {
    let (_, rest) = MANUAL.split_once(&format!("\n### {}\n\n", rule.name())).unwrap_or_default();
    let whole = rest.split("\n##").next().unwrap_or_default().trim();
    whole.split_once("* ").map_or(whole, |(_, text)| text)
}

/// The manual's links lead nowhere outside it, so only their words are kept.
pub fn without_links(markdown: &str) -> String {
    let (mut plain, mut rest) = (String::new(), markdown);
    while let Some((before, after)) = rest.split_once("](") {
        let (text, label) = before.rsplit_once('[').unwrap_or((before, ""));
        plain += &format!("{text}{label}");
        rest = after.split_once(')').map_or("", |(_, after)| after);
    }
    plain + rest
}

/// Prose on one line, without Markdown's marks.
fn unmarked(markdown: &str) -> String {
    Vec::from_iter(without_links(markdown).replace('`', "").split_whitespace()).join(" ")
}

/// Its first paragraph, with the list that this leads to, as plain text.
pub fn description(rule: Rule) -> String {
    let mut paragraphs = section(rule).split("\n\n");
    let first = paragraphs.next().unwrap_or_default();
    let list = paragraphs.next().filter(|next| next.starts_with("- ")).unwrap_or_default();
    unmarked(&format!("{first}\n{list}").replace("\n- ", " "))
}

/// Its first sentence.
pub fn summary(rule: Rule) -> String {
    description(rule).split_inclusive(". ").next().unwrap_or_default().trim().into()
}

/// Lines after the first are indented as far as `start` is long.
fn wrapped(start: &str, text: &str) -> String {
    let (mut lines, mut line) = (String::new(), start.to_owned());
    for word in text.split(' ') {
        if line.len() + word.len() > WIDTH {
            lines += &format!("{}\n", line.trim_end());
            line = " ".repeat(start.len());
        }
        line += &format!("{word} ");
    }
    format!("{lines}{}\n", line.trim_end())
}

fn plain_block(block: &str) -> String {
    if block.starts_with('|') {
        let row = |row: &str| unmarked(&row.trim_matches(['|', ' ']).replace(" | ", ": "));
        block.lines().skip(2).map(|line| wrapped("  - ", &row(line))).collect()
    } else if let Some(list) = block.strip_prefix("- ") {
        list.split("\n- ").map(|item| wrapped("  - ", &unmarked(item))).collect()
    } else {
        wrapped("", &unmarked(block))
    }
}

/// Its section, for a terminal.
pub fn plain(rule: Rule) -> String {
    let mut blocks = Vec::new();
    for (number, part) in section(rule).split("```").enumerate() {
        if number % 2 == 1 {
            blocks.push(part.lines().skip(1).map(|line| format!("{}\n", format!("    {line}").trim_end())).collect());
        } else {
            blocks.extend(part.split("\n\n").map(str::trim).filter(|block| !block.is_empty()).map(plain_block));
        }
    }
    blocks.join("\n")
}

/// In a word, and in a sentence.
fn mode(rule: Rule) -> (&'static str, &'static str) {
    match rule.needs() {
        Needs::Check => ("check", "check, the default, and strict"),
        Needs::Strict => ("strict", "strict (--mode strict, or --why)"),
        Needs::Why => ("--why", "only with --why"),
        Needs::Advice => ("--advice", "only with --advice"),
        Needs::Driverless => ("--driverless", "only with no driver (--driverless, or --gl-version)"),
        Needs::Verify => ("--verify", "only with --verify"),
    }
}

pub fn explain(wanted: Option<&str>) -> Result<String, String> {
    let Some(wanted) = wanted else {
        let line = |rule: Rule| {
            format!("{:23}{:9}{:14}{}\n", rule.name(), rule.severity().name(), mode(rule).0, summary(rule))
        };
        return Ok(Rule::all().map(line).collect());
    };
    // `error[vertex-overrun]`, pasted from a finding, names the rule too.
    let name = wanted.split(['[', ']']).nth(1).unwrap_or(wanted).to_lowercase().replace('_', "-");
    let rule = Rule::all().find(|rule| rule.name() == name).ok_or_else(|| {
        let near =
            Vec::from_iter(Rule::all().map(Rule::name).filter(|rule| name.split('-').any(|word| rule.contains(word))));
        let hint = if near.is_empty() { String::new() } else { format!(" (did you mean {}?)", near.join(" or ")) };
        format!("there is no rule {wanted:?}{hint}; `bindery explain` lists them")
    })?;
    Ok(format!(
        "{}\n\nSeverity: {}\nMode:     {}\n\n{}",
        rule.name(),
        rule.severity().name(),
        mode(rule).1,
        plain(rule)
    ))
}

#[cfg(test)]
mod tests {
    use super::{MANUAL, Rule, explain, mode};

    #[test]
    fn the_manual_has_every_rule_in_order_with_its_severity() {
        let documented = Vec::from_iter(MANUAL.split("\n### ").skip(1).map(|text| text.split_once("\n\n").unwrap()));
        assert_eq!(Vec::from_iter(documented.iter().map(|&(name, _)| name)), Rule::names());
        for ((name, text), rule) in documented.into_iter().zip(Rule::all()) {
            assert!(text.to_lowercase().starts_with(&format!("*{}.* ", rule.severity().name())), "{name}");
        }
    }

    #[test]
    fn the_index_has_every_rule_under_its_mode_and_severity() {
        let index = MANUAL.split("\n### ").next().unwrap();
        let rows = Vec::from_iter(index.lines().map(|row| Vec::from_iter(row.split('|').map(str::trim))));
        for rule in Rule::all() {
            let (link, (mode, _)) = (format!("[{0}](#{0})", rule.name()), mode(rule));
            let has_it =
                |row: &Vec<&str>| row.get(3 + rule.severity() as usize).is_some_and(|cell| cell.contains(&link));
            assert_eq!(rows.iter().find(|row| has_it(row)).map(|row| row[2].trim_matches('`')), Some(mode), "{link}");
        }
    }

    #[test]
    fn no_explanation_has_markdown_in_it() {
        for rule in Rule::names().into_iter().map(Some).chain([None]) {
            let text = explain(rule).unwrap();
            let prose = text.lines().filter(|line| !line.starts_with("    "));
            assert_eq!(
                prose.clone().find(|line| ["`", "](", "|", "*E", "*W", "##"].iter().any(|mark| line.contains(mark))),
                None
            );
        }
    }
}
