//! What the Khronos registry says about each command and enum, as tables made by `build.rs`.

use std::ffi::CStr;

/// A GL, GLX or EGL function. Each alias is a command of its own, so that it is forwarded under its own name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
#[repr(transparent)]
pub struct Command(u32);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Class {
    Tracked(Family),
    /// Not modelled, but it may see a binding: deferred binds reach the driver first.
    Flush,
    PassThrough,
    /// GLX or EGL.
    Window,
}

/// The file in `src/gl/` that handles a tracked command.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Family {
    Attributes,
    Bind,
    Data,
    Draw,
    Feedback,
    FixedFunction,
    Legacy,
    Mapping,
    Names,
    Pixels,
    Program,
    Query,
    QueryObject,
    Status,
    Switches,
    Sync,
    Texture,
    VertexArray,
}

/// How a parameter is passed and printed.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ParameterKind {
    Pointer,
    Enum,
    Mask,
    Boolean,
    Signed,
    Unsigned,
    Float,
    Word,
}

impl ParameterKind {
    fn from_letter(letter: &str) -> Self {
        match letter {
            "p" => Self::Pointer,
            "e" => Self::Enum,
            "m" => Self::Mask,
            "b" => Self::Boolean,
            "i" => Self::Signed,
            "u" => Self::Unsigned,
            "f" => Self::Float,
            _ => Self::Word,
        }
    }
}

#[derive(Clone, Copy)]
struct Span(u32, u32);

impl Span {
    fn of(self, text: &'static str) -> &'static str {
        &text[self.0 as usize..self.1 as usize]
    }
}

struct Row {
    /// Ends in a NUL.
    name: Span,
    parameters: Span,
    extensions: Span,
    words: u8,
    since: [u8; 4],
    class: Class,
}

include!(concat!(env!("OUT_DIR"), "/commands.rs"));
include!(concat!(env!("OUT_DIR"), "/enums.rs"));

impl Command {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..COUNT as u32).map(Self)
    }

    pub fn from_number(number: usize) -> Option<Self> {
        (number < COUNT).then_some(Self(number as u32))
    }

    pub fn from_name(name: &CStr) -> Option<Self> {
        let found = ROWS.binary_search_by(|row| row.name.of(TEXT).as_bytes().cmp(name.to_bytes_with_nul()));
        found.ok().and_then(Self::from_number)
    }

    pub const fn number(self) -> usize {
        self.0 as usize
    }

    fn row(self) -> &'static Row {
        &ROWS[self.number()]
    }

    pub fn name(self) -> &'static str {
        self.row().name.of(TEXT).trim_end_matches('\0')
    }

    pub fn c_name(self) -> &'static CStr {
        CStr::from_bytes_with_nul(self.row().name.of(TEXT).as_bytes()).unwrap_or_default()
    }

    pub fn class(self) -> Class {
        self.row().class
    }

    /// The file in `src/gl/` that handles the command, if it is tracked.
    pub fn family(self) -> Option<Family> {
        if let Class::Tracked(family) = self.class() { Some(family) } else { None }
    }

    /// How many arguments are integers or pointers.
    pub fn words(self) -> usize {
        self.row().words.into()
    }

    pub fn parameters(self) -> impl Iterator<Item = (ParameterKind, &'static str)> {
        let list = self.row().parameters.of(TEXT).split_ascii_whitespace();
        list.map(|parameter| (ParameterKind::from_letter(&parameter[..1]), &parameter[1..]))
    }

    /// The first version with this command in core, compatibility, ES 1 and later ES, as 45 for 4.5; 0 for none.
    pub fn since(self) -> [u8; 4] {
        self.row().since
    }

    pub fn extensions(self) -> impl Iterator<Item = &'static str> {
        self.row().extensions.of(TEXT).split_ascii_whitespace()
    }
}

/// The name of an enum, or its value in hexadecimal.
pub fn enum_name(value: u32) -> String {
    match ENUM_NAMES.binary_search_by_key(&value, |&(value, _)| value) {
        Ok(found) => ENUM_NAMES[found].1.of(ENUM_TEXT).into(),
        Err(_) => format!("{value:#x}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_command_that_takes_a_buffer_target_name_or_array_pointer_passes_through() {
        let sees_buffers = |command: Command| {
            let name = command.name();
            command.parameters().any(|(kind, parameter)| match (kind, parameter) {
                (ParameterKind::Enum, "target" | "readTarget") => name.contains("Buffer"),
                (ParameterKind::Unsigned, "buffer" | "readBuffer" | "vaobj" | "xfb")
                | (ParameterKind::Pointer, "buffers") => true,
                (ParameterKind::Pointer, "pointer" | "indirect" | "pixels") => true,
                // The indices of `glDrawBuffersIndexedEXT` select a framebuffer's views.
                (ParameterKind::Pointer, "indices") => name.contains("Draw") && !name.starts_with("glDrawBuffers"),
                (ParameterKind::Pointer, _) => name.contains("Pointer"),
                _ => false,
            })
        };
        let candidates: Vec<_> = Command::all().filter(|&command| sees_buffers(command)).collect();
        let missed: Vec<_> = candidates.iter().filter(|c| c.class() == Class::PassThrough).map(|c| c.name()).collect();
        assert!(candidates.len() > 300);
        assert_eq!(missed, Vec::<&str>::new());
    }

    #[test]
    fn commands_without_a_group_attribute_or_a_registry_entry_are_sorted_too() {
        assert_eq!(Command::glUnmapBufferOES.class(), Class::Tracked(Family::Mapping));
        assert_eq!(Command::glBufferPageCommitmentARB.class(), Class::Flush);
        assert_eq!(Command::glAsyncCopyBufferSubDataNVX.class(), Class::Flush);
        assert_eq!(Command::glDepthMask.class(), Class::PassThrough);
    }

    #[test]
    fn every_command_is_found_by_its_name() {
        assert!(Command::all().all(|command| Command::from_name(command.c_name()) == Some(command)));
        assert_eq!(Command::from_name(c"glBindBuffe"), None);
    }
}
