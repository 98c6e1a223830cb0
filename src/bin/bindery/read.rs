//! Reads a JSON report, or says why it cannot.

use crate::format::{self, Report};
use crate::suppress;
use serde::{Deserialize, de::IgnoredAny};
use std::io::Read;
use std::path::Path;

pub const SIZE_LIMIT: u64 = 256 << 20;

/// What every version of the format has.
#[derive(Deserialize)]
struct Outline {
    version: Option<serde_json::Value>,
    findings: Option<IgnoredAny>,
}

fn parse(bytes: &[u8]) -> Result<Report, String> {
    let foreign = |cause: &dyn std::fmt::Display| format!("it is not a Bindery report: {cause}");
    let text = suppress::decode(bytes);
    let text = text.trim_start_matches('\u{feff}').trim_start();
    if !text.starts_with('{') {
        return Err(if text.is_empty() { "it is empty".into() } else { foreign(&"it is not a JSON object") });
    }
    let outline: Outline = serde_json::from_str(text).map_err(|error| {
        if error.is_eof() {
            format!("it is truncated: the JSON breaks off after {} bytes", bytes.len())
        } else {
            foreign(&error)
        }
    })?;
    match (outline.version.and_then(|version| version.as_u64()), outline.findings) {
        (Some(format::VERSION), Some(_)) => {
            serde_json::from_str(text).map_err(|error| format!("it is damaged: {error}"))
        }
        (Some(version), _) if version > format::VERSION => Err(format!(
            "it has format version {version}, newer than version {} that this bindery reads; upgrade Bindery",
            format::VERSION
        )),
        _ => Err(foreign(&"it lacks a format version or a list of findings")),
    }
}

pub fn report(path: &Path) -> Result<Report, String> {
    let load = || {
        let (file, mut bytes) = (std::fs::File::open(path).map_err(|error| error.to_string())?, Vec::new());
        let fits = file.metadata().is_ok_and(|about| about.len() <= SIZE_LIMIT)
            && file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())? as u64
                <= SIZE_LIMIT;
        if fits { parse(&bytes) } else { Err("it is larger than 256 MiB".into()) }
    };
    load().map_err(|cause| format!("cannot read {}: {cause}", path.display()))
}
