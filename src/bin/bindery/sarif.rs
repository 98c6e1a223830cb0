//! A report as SARIF 2.1.0, in the form that GitHub's code scanning takes.

use crate::format::{Finding, Frame, Report};
use crate::rules::Rule;
use crate::{frames, manual};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use std::path::{Component, Path, PathBuf};

/// GitHub's limit for a rule's descriptions, in characters.
const LONGEST_DESCRIPTION: usize = 1024;
/// The name under which tools know the repository's root.
const ROOT: &str = "%SRCROOT%";

/// Without `.` and `..`, and with links followed if it exists.
fn normal(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| {
        let mut normal = PathBuf::new();
        for part in path.components() {
            match part {
                Component::ParentDir => _ = normal.pop(),
                part => normal.push(part),
            }
        }
        normal
    })
}

fn encoded(path: &Path) -> String {
    let encode = |&byte: &u8| {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    path.as_os_str().as_encoded_bytes().iter().map(encode).collect()
}

/// Code scanning matches files by their path from the repository's root.
struct Repository {
    here: PathBuf,
    /// The root of the one that the launcher runs in, or else of the one that has the findings, or else `here`.
    root: PathBuf,
}

impl Repository {
    fn find(report: &Report) -> Self {
        let here = normal(&std::env::current_dir().unwrap_or_default());
        let root_of =
            |path: &Path| path.ancestors().find(|directory| directory.join(".git").exists()).map(Path::to_owned);
        let mut sources = report.findings.iter().filter_map(|finding| frames::own_line(&finding.backtrace));
        let root = root_of(&here).or_else(|| sources.find_map(|frame| root_of(&normal(&here.join(&frame.file)))));
        Self { root: root.unwrap_or(here.clone()), here }
    }

    /// A compiler may give a path from where it ran or from the root, and Java gives one from a source folder.
    fn whole_path(&self, file: &str) -> PathBuf {
        let bases = [self.here.clone(), self.root.clone(), self.root.join("src"), self.root.join("src/main/java")];
        normal(&bases.iter().map(|base| base.join(file)).find(|path| path.exists()).unwrap_or(self.root.join(file)))
    }

    fn has(&self, frame: &Frame) -> bool {
        !frame.file.is_empty() && self.whole_path(&frame.file).starts_with(&self.root)
    }

    /// GitHub needs a line, so a file of which none is known gets its first.
    fn physical(&self, file: &str, line: u32) -> Value {
        let path = self.whole_path(file);
        let artifact = match path.strip_prefix(&self.root) {
            Ok(within) => json!({"uri": encoded(within), "uriBaseId": ROOT}),
            Err(_) => json!({"uri": format!("file://{}", encoded(&path))}),
        };
        json!({"artifactLocation": artifact, "region": {"startLine": line.max(1)}})
    }

    fn location(&self, frame: &Frame) -> Value {
        let mut location = json!({});
        if let Some(file) = [&frame.file, &frame.module].into_iter().find(|file| !file.is_empty()) {
            location["physicalLocation"] = self.physical(file, frame.line);
        }
        if !frame.function.is_empty() {
            location["logicalLocations"] = json!([{"name": frame.function, "kind": "function"}]);
        }
        location
    }

    /// That of the user's first line in the repository, or else of the next best frame that is in any file.
    fn own_location(&self, stack: &[Frame]) -> Option<Value> {
        let inside = frames::users(stack).into_iter().map(|at| &stack[at]).find(|frame| self.has(frame));
        let frame =
            inside.or(frames::own_line(stack)).filter(|frame| !(frame.file.is_empty() && frame.module.is_empty()));
        frame.map(|frame| self.location(frame))
    }
}

/// In a SARIF message, braces are placeholders and brackets are links.
fn escaped(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}").replace('[', "\\[").replace(']', "\\]")
}

fn level(severity: &str) -> &'static str {
    match severity {
        "error" => "error",
        "advice" => "note",
        _ => "warning",
    }
}

/// GitHub shows a related location only if the message links to it.
fn result(finding: &Finding, program: &str, repository: &Repository) -> Value {
    let mut lines = Vec::from_iter([&finding.message].into_iter().chain(&finding.details).map(|line| escaped(line)));
    let mut related = Vec::new();
    for event in &finding.history {
        let Some(mut location) = repository.own_location(&event.backtrace) else { continue };
        let (id, text) = (related.len() + 1, escaped(&event.message));
        if !event.background {
            lines.push(format!("[{text}]({id})"));
        }
        location["id"] = id.into();
        location["message"] = json!({"text": text});
        related.push(location);
    }
    lines.extend((!finding.help.is_empty()).then(|| format!("help: {}", escaped(&finding.help))));
    lines.extend((!finding.test.is_empty()).then(|| format!("in test {}", escaped(&finding.test))));

    // A finding with no stack, as one that was heard on the driver's thread, comes under its program.
    let program = [&*finding.program, program].into_iter().find(|name| !name.is_empty()).unwrap_or("program");
    let location = repository.own_location(&finding.backtrace);
    let location = location.unwrap_or_else(|| json!({"physicalLocation": repository.physical(program, 1)}));
    let frames = Vec::from_iter(finding.backtrace.iter().map(|frame| json!({"location": repository.location(frame)})));
    json!({
        "ruleId": finding.rule,
        "level": level(&finding.severity),
        "message": {"text": lines.join("\n")},
        "occurrenceCount": finding.count.max(1),
        "locations": [location],
        "relatedLocations": related,
        "stacks": [{"frames": frames}],
    })
}

/// Each result is made only as it is written, since a tree of them all takes many times their size.
struct Results<'a>(&'a Report, Repository);

impl Serialize for Results<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(report, repository) = self;
        serializer.collect_seq(report.findings.iter().map(|finding| result(finding, &report.program, repository)))
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Run<'a> {
    tool: Value,
    original_uri_base_ids: Value,
    results: Results<'a>,
}

#[derive(Serialize)]
pub struct Log<'a> {
    #[serde(rename = "$schema")]
    schema: &'static str,
    version: &'static str,
    runs: [Run<'a>; 1],
}

fn descriptor(rule: Rule) -> Value {
    let description = manual::description(rule);
    let sentences = description.split_inclusive(['.', ';']).scan(0, |length, sentence| {
        *length += sentence.len();
        (*length <= LONGEST_DESCRIPTION).then_some(sentence)
    });
    json!({
        "id": rule.name(),
        "name": format!("{rule:?}"),
        "shortDescription": {"text": manual::summary(rule)},
        "fullDescription": {"text": sentences.collect::<String>()},
        "defaultConfiguration": {"level": level(rule.severity().name())},
        "help": {"text": manual::plain(rule), "markdown": manual::without_links(manual::section(rule))},
    })
}

pub fn log(report: &Report) -> Log<'_> {
    let (rules, repository) = (Vec::from_iter(Rule::all().map(descriptor)), Repository::find(report));
    let tool = json!({"driver": {"name": "Bindery", "version": env!("CARGO_PKG_VERSION"), "rules": rules}});
    let original_uri_base_ids = json!({ROOT: {"uri": format!("file://{}", encoded(&repository.root.join("")))}});
    Log {
        schema: "https://json.schemastore.org/sarif-2.1.0.json",
        version: "2.1.0",
        runs: [Run { tool, original_uri_base_ids, results: Results(report, repository) }],
    }
}
