//! `--gen-suppressions`.

use crate::format::{self, Finding, Report};
use crate::rules::Rule;
use crate::suppress::Suppressions;
use crate::{program, suppress, text};
use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;

/// An entry that hides this finding and no other: its whole stack, with its lines.
fn suppression(finding: &Finding) -> String {
    const LONGEST_FRAME: usize = 120;
    let literal = |text: &str| text.replace(|c: char| "*#<".contains(c) || c.is_control(), "?").replace("  ", " *");
    let pattern = |frame: &String| {
        let characters: Vec<char> = literal(frame).chars().collect();
        if frame.starts_with("+0x") {
            // Generated code is in no module, and is somewhere else in each run.
            "+0x*".into()
        } else if characters.len() > LONGEST_FRAME {
            let (head, tail) = (&characters[..LONGEST_FRAME / 2], &characters[characters.len() - LONGEST_FRAME / 2..]);
            format!("{}*{}", String::from_iter(head), String::from_iter(tail))
        } else {
            String::from_iter(characters)
        }
    };
    let frames: Vec<_> = suppress::printed_frames(&finding.function, &finding.backtrace).iter().map(pattern).collect();
    if frames.is_empty() {
        literal(&finding.rule)
    } else {
        format!("{} stack:{}", literal(&finding.rule), frames.join(suppress::CALLED_BY))
    }
}

/// Refuses a file that has anything but suppressions in it.
pub fn check(path: &Path) -> Result<(), String> {
    if program::is_program(path) {
        return Err(format!("{} is a program, not a suppressions file: put -- before it", path.display()));
    }
    if path == Path::new("-") || !path.is_file() {
        return Ok(());
    }
    let (_, faults) = Suppressions::load(path, &Rule::names());
    faults.first().map_or(Ok(()), |fault| {
        Err(format!(
            "will not add to {}, which is not a suppressions file ({fault}); to print the entries, put -- after --gen-suppressions",
            path.display()
        ))
    })
}

/// Adds to the file, which may hold entries written by hand, those that it lacks.
pub fn add_suppressions(path: &Path, report: &Report) -> std::io::Result<()> {
    check(path).map_err(std::io::Error::other)?;
    let to_stderr = path == Path::new("-");
    let old = if to_stderr || !path.is_file() { Vec::new() } else { suppress::read(path)? };
    let old = suppress::decode(&old);
    let mut seen: BTreeSet<String> = old.lines().map(|line| line.trim().into()).collect();
    let mut new = format!("{old}{}", if old.is_empty() || old.ends_with('\n') { "" } else { "\n" });
    for finding in &report.findings {
        let entry = suppression(finding);
        if seen.insert(entry.clone()) {
            new += &format!("# {}\n{entry}\n", text::printable(&finding.message));
        }
        if new.len() > suppress::SIZE_LIMIT {
            let most = suppress::SIZE_LIMIT >> 20;
            return Err(std::io::Error::other(format!("it would pass {most} MiB, the limit for a suppressions file")));
        }
    }
    if to_stderr {
        std::io::stderr().write_all(new.as_bytes())
    } else {
        format::replace(path, |file| file.write_all(new.as_bytes()))
    }
}
