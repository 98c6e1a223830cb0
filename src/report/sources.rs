//! Copies a few lines of source into a stack's frames, so that a report can show them on any machine.

use super::format::Frame;
use super::frames;
use super::symbols::{Build, Located};
use super::text::base_name;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

const LINES_AROUND: u32 = 2;
const LONGEST_LINE: usize = 200;
const LARGEST_FILE: u64 = 16 << 20;
/// Java gives a file's path within its package, and projects keep their packages in one of these.
const JAVA_ROOTS: [&str; 3] = ["", "src", "src/main/java"];

fn find(frame: &Frame) -> Option<PathBuf> {
    let roots = if frame.file.ends_with(".java") { &JAVA_ROOTS[..] } else { &[""] };
    // Opening a pipe or a device could wait for ever.
    roots.iter().map(|root| Path::new(root).join(&frame.file)).find(|path| path.is_file())
}

/// The lines round `line`, and the number of the first.
fn read(path: &Path, line: u32) -> Option<(Vec<String>, u32)> {
    let lines = BufReader::new(std::fs::File::open(path).ok()?.take(LARGEST_FILE)).split(b'\n').map_while(Result::ok);
    let first = line.checked_sub(1)?.saturating_sub(LINES_AROUND) + 1;
    let shown = |line: Vec<u8>| {
        String::from_utf8_lossy(&line).trim_end().replace('\t', "    ").chars().take(LONGEST_LINE).collect()
    };
    let excerpt: Vec<_> =
        lines.skip(first as usize - 1).take((line - first + LINES_AROUND + 1) as usize).map(shown).collect();
    (excerpt.len() > (line - first) as usize).then_some((excerpt, first))
}

/// Why a frame has no line.
fn why_no_line(Located { frame, build }: &Located) -> Option<String> {
    let module = base_name(&frame.module);
    Some(match build {
        _ if !frame.file.is_empty() => return None,
        Build::Generated => return None,
        Build::Made(_) if module.is_empty() => return None,
        Build::Made(_) => format!(
            "{module} has no debug information: build it with -g, or install its debug symbols, to get source lines"
        ),
        Build::Replaced => {
            format!("this call was made by a build of {module} that has been replaced, so its line is not known")
        }
        Build::StaleDebugFile(path) => {
            format!("{} is of another build than {module}, so it gives no lines", path.display())
        }
        Build::Unknown => "the code that made this call has been reloaded many times, so its line is not known".into(),
    })
}

/// The frames of a stack, with an excerpt for the first of the user's own whose file is there and is as it was built.
/// Also says why the first has none, if the user can do something about that.
pub fn with_excerpt(stack: Vec<Located>) -> (Vec<Frame>, Option<String>) {
    let mut frames: Vec<_> = stack.iter().map(|located| located.frame.clone()).collect();
    let own = frames::users(&frames);
    let mut note = own.first().and_then(|&first| why_no_line(&stack[first]));
    for position in own {
        let (frame, Build::Made(built)) = (&mut frames[position], &stack[position].build) else { continue };
        let Some(path) = find(frame) else { continue };
        if path.metadata().and_then(|about| about.modified()).is_ok_and(|edited| edited > *built) {
            let file = base_name(&frame.file);
            note.get_or_insert(format!("{file} has changed since this code was built or loaded, so it is not quoted"));
        } else if let Some((excerpt, first)) = read(&path, frame.line) {
            frame.excerpt = excerpt;
            frame.excerpt_line = first;
        }
        break;
    }
    (frames, note)
}
