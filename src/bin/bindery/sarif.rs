//! A report as SARIF 2.1.0.

use crate::format::{Finding, Frame, Report};
use crate::{frames, rules};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// Code scanning matches files by their path in the repository, so those under the current directory are relative.
fn uri(file: &str) -> String {
    static HERE: LazyLock<Option<PathBuf>> = LazyLock::new(|| std::env::current_dir().ok());
    let path = HERE.as_ref().and_then(|here| Path::new(file).strip_prefix(here).ok()).unwrap_or(Path::new(file));
    let encode = |&byte: &u8| {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    let scheme = if path.is_absolute() { "file://" } else { "" };
    scheme.to_owned() + &path.as_os_str().as_encoded_bytes().iter().map(encode).collect::<String>()
}

fn location(frame: &Frame) -> Value {
    let mut location = json!({});
    if let Some(file) = [&frame.file, &frame.module].into_iter().find(|file| !file.is_empty()) {
        location["physicalLocation"] = json!({"artifactLocation": {"uri": uri(file)}});
    }
    if !frame.file.is_empty() && frame.line > 0 {
        location["physicalLocation"]["region"] = json!({"startLine": frame.line});
    }
    if !frame.function.is_empty() {
        location["logicalLocations"] = json!([{"name": frame.function, "kind": "function"}]);
    }
    location
}

/// In a SARIF message, braces are placeholders and brackets are links.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace('[', "\\[").replace(']', "\\]")})
}

fn result(finding: &Finding) -> Value {
    let in_source = |stack: &[Frame]| frames::own_line(stack).map(location);
    let related = finding.history.iter().zip(0..).filter_map(|(event, id)| {
        let mut location = in_source(&event.backtrace)?;
        (location["id"], location["message"]) = (id.into(), message(&event.message));
        Some(location)
    });
    let frames: Vec<_> = finding.backtrace.iter().map(|frame| json!({"location": location(frame)})).collect();
    let lines = [&finding.message].into_iter().chain(&finding.details).chain([&finding.help]).map(String::as_str);
    json!({
        "ruleId": finding.rule,
        "level": match finding.severity.as_str() {
            "error" => "error",
            "advice" => "note",
            _ => "warning",
        },
        "message": message(lines.collect::<Vec<_>>().join("\n").trim_end()),
        "occurrenceCount": finding.count.max(1),
        "locations": Vec::from_iter(in_source(&finding.backtrace)),
        "relatedLocations": related.collect::<Vec<_>>(),
        "stacks": [{"frames": frames}],
    })
}

/// Each result is made only as it is written, since a tree of them all takes many times their size.
struct Results<'a>(&'a [Finding]);

impl Serialize for Results<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(result))
    }
}

#[derive(Serialize)]
struct Run<'a> {
    tool: Value,
    results: Results<'a>,
}

#[derive(Serialize)]
pub struct Log<'a> {
    #[serde(rename = "$schema")]
    schema: &'static str,
    version: &'static str,
    runs: [Run<'a>; 1],
}

pub fn log(report: &Report) -> Log<'_> {
    let rules = rules::all().map(|rule| {
        let help = json!({"text": rule.text, "markdown": rule.text});
        json!({"id": rule.name, "shortDescription": {"text": rule.summary()}, "help": help})
    });
    let rules: Vec<_> = rules.collect();
    let tool = json!({"driver": {"name": "Bindery", "version": env!("CARGO_PKG_VERSION"), "rules": rules}});
    Log {
        schema: "https://json.schemastore.org/sarif-2.1.0.json",
        version: "2.1.0",
        runs: [Run { tool, results: Results(&report.findings) }],
    }
}
