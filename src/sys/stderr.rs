//! Standard error.

use super::lock;
use std::collections::BTreeSet;
use std::sync::Mutex;
/// One line about Bindery itself. Control characters are escaped, since the message may quote the user.
pub fn note(message: &str) {
    let mut line = String::from("bindery: ");
    for character in message.chars() {
        if character.is_control() {
            line.extend(character.escape_debug());
        } else {
            line.push(character);
        }
    }
    to_stderr(&(line + "\n"));
}

/// Goes round `std::io::stderr`, whose lock a fork could leave held.
pub fn to_stderr(text: &str) {
    let _uninterrupted = super::NoCancellation::new();
    let mut rest = text.as_bytes();
    super::without_write_signals(|| {
        // SAFETY: the pointer and length are those of `rest`.
        while let Ok(written @ 1..) = usize::try_from(unsafe { libc::write(2, rest.as_ptr().cast(), rest.len()) }) {
            rest = &rest[written..];
        }
    });
}

/// Prints a line, unless it has been printed before.
pub fn note_once(line: String) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if lock(&SAID).insert(line.clone()) {
        note(&line);
    }
}
