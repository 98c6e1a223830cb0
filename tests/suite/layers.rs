//! The parts of `src/` use only those below them, as `docs/architecture.md` lays out.

use crate::support::root;
use std::path::{Path, PathBuf};

/// From the bottom up.
const PARTS: [&str; 13] = [
    "limits",
    "rules",
    "sys",
    "registry",
    "config",
    "glsl",
    "gl",
    "report",
    "driver",
    "driverless",
    "strict",
    "entry",
    "interpose",
];

fn rust_files(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(path) else { return vec![path.into()] };
    let mut files: Vec<_> = entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "rs"));
    files
}

/// The first name after each `prefix` in `code`; empty for a list in braces.
fn names_after<'a>(code: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    code.split(prefix).skip(1).map(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap())
}

/// What `code`, in the file at `path` under `src/`, uses that it may not.
fn faults(path: &str, code: &str) -> Vec<String> {
    let part = path.split(['/', '.']).next().unwrap();
    let Some(rank) = PARTS.iter().position(|&known| known == part) else {
        return vec![format!("{path} is in no part")];
    };
    let mut faults = Vec::new();
    for used in names_after(code, "crate::").filter(|used| !PARTS[..=rank].contains(used)) {
        faults.push(format!("{path} uses crate::{used}, which is not a part at or below {part}"));
    }
    // A relative path must not be a way round this test.
    let depth = path.trim_end_matches("/mod.rs").split('/').count();
    if code.split("#[cfg(test)]\nmod tests").next().unwrap().contains(&"super::".repeat(depth)) {
        faults.push(format!("{path} leaves its part through super::"));
    }
    faults
}

#[test]
fn no_import_points_upward() {
    let (source, mut found) = (root().join("src"), Vec::new());
    let files = rust_files(&source);
    assert!(files.len() > 80);
    for file in files {
        let path = file.strip_prefix(&source).unwrap().to_str().unwrap();
        if path != "lib.rs" && !path.starts_with("bin/") {
            found.extend(faults(path, &std::fs::read_to_string(&file).unwrap()));
        }
    }
    assert_eq!(found, Vec::<String>::new());
}

#[test]
fn an_upward_import_is_seen_however_it_is_written() {
    assert!(faults("report/mod.rs", "use crate::gl::context::Model; use crate::report::format;").is_empty());
    for code in ["use crate::driver::ask;", "$crate::interpose::f()", "use crate::{sys, driver};", "use super::driver;"]
    {
        assert_eq!(faults("report/mod.rs", code).len(), 1, "{code}");
    }
    assert_eq!(faults("report/text.rs", "use super::super::driver;").len(), 1);
    assert_eq!(faults("scan.rs", "").len(), 1);
}

#[test]
fn the_launcher_takes_only_the_limits_the_rules_and_the_formats_and_text_of_reports_from_the_library() {
    let mut taken = Vec::new();
    for file in rust_files(&root().join("src/bin")) {
        let code = std::fs::read_to_string(file).unwrap();
        taken.extend(code.split("#[path = \"").skip(1).map(|rest| rest.split('"').next().unwrap().to_owned()));
    }
    taken.sort();
    assert_eq!(
        taken,
        [
            "../../limits.rs",
            "../../report/format.rs",
            "../../report/frames.rs",
            "../../report/names.rs",
            "../../report/patterns.rs",
            "../../report/summary.rs",
            "../../report/suppress.rs",
            "../../report/text.rs",
            "../../rules.rs"
        ]
    );
}
