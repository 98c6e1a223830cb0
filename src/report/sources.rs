//! Copies a few lines of source into a stack's frames, so that a report can show them on any machine.

use super::format::Frame;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

const LINES_AROUND: u32 = 2;
const LONGEST_LINE: usize = 200;
const LARGEST_FILE: u64 = 16 << 20;
/// Java gives a file's path within its package, and projects keep their packages in one of these.
const JAVA_ROOTS: [&str; 3] = ["", "src", "src/main/java"];

/// Whether the frame is in a library that the user installed, and so not in the line to change.
fn is_installed(frame: &Frame) -> bool {
    ["/site-packages/", "/dist-packages/", "/usr/include/", "/.cargo/registry/"]
        .iter()
        .any(|part| frame.file.contains(part))
}

fn add_excerpt(frame: &mut Frame) -> Option<()> {
    let roots = if frame.file.ends_with(".java") { &JAVA_ROOTS[..] } else { &[""] };
    // Opening a pipe or a device could wait for ever.
    let path = roots.iter().map(|root| Path::new(root).join(&frame.file)).find(|path| path.is_file())?;
    let lines = BufReader::new(std::fs::File::open(path).ok()?.take(LARGEST_FILE)).split(b'\n').map_while(Result::ok);
    let first = frame.line.checked_sub(1)?.saturating_sub(LINES_AROUND) + 1;
    let shown = |line: Vec<u8>| {
        String::from_utf8_lossy(&line).trim_end().replace('\t', "    ").chars().take(LONGEST_LINE).collect()
    };
    let excerpt: Vec<_> =
        lines.skip(first as usize - 1).take((frame.line - first + LINES_AROUND + 1) as usize).map(shown).collect();
    if excerpt.len() <= (frame.line - first) as usize {
        return None;
    }
    frame.excerpt = excerpt;
    frame.excerpt_line = first;
    Some(())
}

/// Gives the first frame whose file is there an excerpt. If that is a library's, so does the first of the user's own.
pub fn add_excerpts(stack: &mut [Frame]) {
    let mut shown_library = false;
    for frame in stack {
        let is_library = is_installed(frame);
        if is_library && shown_library || add_excerpt(frame).is_none() {
            continue;
        }
        if !is_library {
            return;
        }
        shown_library = true;
    }
}
