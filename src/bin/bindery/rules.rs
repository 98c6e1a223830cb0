//! The rules, as `docs/rules.md` describes them.

const MANUAL: &str = include_str!("../../../docs/rules.md");

pub struct Rule {
    pub name: &'static str,
    /// Its severity and mode, a sentence on what it is, and the rest.
    pub text: &'static str,
}

pub fn all() -> impl Iterator<Item = Rule> {
    MANUAL.split("\n### ").skip(1).filter_map(|section| {
        let (name, text) = section.split_once("\n\n")?;
        Some(Rule { name, text: text.split("\n## ").next()?.trim() })
    })
}

impl Rule {
    pub fn summary(&self) -> String {
        let paragraph = self.text.split_once("* ").map_or(self.text, |(_, rest)| rest).replace('\n', " ");
        paragraph.split_inclusive(". ").next().unwrap_or_default().trim().into()
    }
}

pub fn explain(wanted: Option<&str>) -> Result<String, String> {
    let Some(wanted) = wanted else {
        return Ok(all().map(|rule| format!("{:22}{}\n", rule.name, rule.summary())).collect());
    };
    // `error[vertex-overrun]`, pasted from a finding, names the rule too.
    let name = wanted.split(['[', ']']).nth(1).unwrap_or(wanted).to_lowercase().replace('_', "-");
    let rule = all().find(|rule| rule.name == name).ok_or_else(|| {
        let near: Vec<_> =
            all().map(|rule| rule.name).filter(|rule| name.split('-').any(|word| rule.contains(word))).collect();
        let hint = if near.is_empty() { String::new() } else { format!(" (did you mean {}?)", near.join(" or ")) };
        format!("there is no rule {wanted:?}{hint}; `bindery explain` lists them")
    })?;
    let mut text = String::new();
    for (number, part) in rule.text.split("```").enumerate() {
        if number % 2 == 1 {
            text += &part.lines().skip(1).map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n");
        } else if part.starts_with('*') {
            text += &part.replacen('*', "", 2);
        } else {
            text += part;
        }
    }
    Ok(format!("{}\n\n{text}\n", rule.name))
}
