//! Where the text of findings goes.

use super::format::expand;
use super::text::Style;
use crate::sys::{note, to_stderr, without_write_signals};
use std::io::Write;
use std::path::Path;

#[derive(Default)]
pub struct Log {
    has_failed: bool,
}

impl Log {
    /// Adds to the file at `pattern`, or else to standard error. `text` makes the text in the style that suits that.
    pub fn write(&mut self, pattern: Option<&Path>, style: Style, text: impl Fn(Style) -> String) {
        if let Some(path) = pattern.map(|pattern| expand(pattern, std::process::id())) {
            let file = std::fs::File::options().append(true).create(true).open(&path);
            let written = without_write_signals(|| file?.write_all(text(style).as_bytes()));
            let Err(error) = written else { return };
            if !std::mem::replace(&mut self.has_failed, true) {
                note(&format!("cannot write to BINDERY_LOG, {}: {error}; using standard error", path.display()));
            }
        }
        to_stderr(&text(style.on(&std::io::stderr())));
    }
}
