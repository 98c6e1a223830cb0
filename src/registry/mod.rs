//! What the Khronos registry says about each command and enum, as tables made by `build.rs`.

pub mod command_set;
mod profile;
mod stage;
mod target;
mod texture_target;
mod vocabulary;

pub use profile::{Api, Feature, Limit, MOST_ATTRIBUTES, Profile, Version};
pub use stage::Stage;
pub use target::Target;
pub use texture_target::TextureTarget;
pub use vocabulary::{Meaning, ParameterKind, Property, Role, Shape};

use std::ffi::CStr;
use std::ops::Range;

/// A GL, GLX or EGL function. Each alias is a command of its own, so that it is forwarded under its own name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
#[repr(transparent)]
pub struct CommandId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Class {
    Tracked(Family),
    /// Not modelled, but it may see a binding: deferred binds reach the driver first.
    Flush,
    /// Sets a uniform. All of these share one function, which finds their arguments by role.
    Uniform,
    /// Sets or reads debug output, which the program is shown as if Bindery did not listen to it.
    Debug,
    PassThrough,
    Window(WindowSystem),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum WindowSystem {
    Glx,
    Egl,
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
    Framebuffer,
    /// Textures and samplers.
    Images,
    Legacy,
    Mapping,
    Names,
    Pixels,
    Program,
    Query,
    QueryObject,
    /// What decides which pixels a draw leaves, and where they go. Only `strict` mode follows these.
    Raster,
    Status,
    Switches,
    Sync,
    Texture,
    VertexArray,
}

#[derive(Clone, Copy)]
struct Span(u32, u32);

impl Span {
    fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }

    fn of(self, text: &'static str) -> &'static str {
        &text[self.range()]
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
    /// One bit for each `Property`.
    properties: u64,
    /// For each `Role`, its number among the integer and pointer arguments, or `u8::MAX`.
    roles: [u8; vocabulary::ROLES],
}

struct EnumRow {
    value: u32,
    name: Span,
    is_core: bool,
    meaning: Meaning,
}

include!(concat!(env!("OUT_DIR"), "/commands.rs"));
include!(concat!(env!("OUT_DIR"), "/enums.rs"));

impl CommandId {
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

    pub fn parameters(self) -> &'static [ParameterKind] {
        &PARAMETERS[self.row().parameters.range()]
    }

    pub fn has(self, property: Property) -> bool {
        self.row().properties >> property as u32 & 1 != 0
    }

    /// Which of the integer and pointer arguments plays `role`, if any does.
    pub fn position(self, role: Role) -> Option<usize> {
        match self.row().roles[role as usize] {
            u8::MAX => None,
            position => Some(position.into()),
        }
    }

    pub fn window_system(self) -> Option<WindowSystem> {
        if let Class::Window(system) = self.class() { Some(system) } else { None }
    }

    /// The first version with this command in core, compatibility, ES 1 and later ES, as 45 for 4.5; 0 for none.
    pub fn since(self) -> [u8; 4] {
        self.row().since
    }

    pub fn extensions(self) -> impl Iterator<Item = &'static str> {
        self.row().extensions.of(TEXT).split_ascii_whitespace()
    }
}

fn find_enum(value: u32) -> Option<&'static EnumRow> {
    ENUMS.binary_search_by_key(&value, |row| row.value).ok().map(|found| &ENUMS[found])
}

pub fn is_enum(value: u32) -> bool {
    find_enum(value).is_some()
}

/// Whether `value` may mean something to a driver that no version of GL gives it: it is an extension's, or lies where
/// new ones are allotted.
pub fn may_be_vendors(value: u32) -> bool {
    find_enum(value).map_or((0x8000..0xa000).contains(&value), |row| !row.is_core)
}

/// The name of an enum, or its value in hexadecimal.
pub fn enum_name(value: u32) -> String {
    find_enum(value).map_or_else(|| format!("{value:#x}"), |row| row.name.of(ENUM_TEXT).into())
}

pub fn enum_meaning(value: u32) -> Meaning {
    find_enum(value).map_or(Meaning::Other, |row| row.meaning)
}

#[cfg(test)]
mod tests {
    use super::{Class, CommandId, Family};
    use crate::registry::ParameterKind;
    use crate::registry::enums::*;
    use std::collections::BTreeMap;

    /// The names of each GL command's parameters, read from the registry without the build's help.
    fn parameter_names() -> BTreeMap<String, Vec<String>> {
        let registry = roxmltree::Document::parse(str::from_utf8(khronos_api::GL_XML).unwrap()).unwrap();
        let mut commands = BTreeMap::new();
        for prototype in registry.descendants().filter(|node| node.has_tag_name("proto")) {
            let names = prototype.parent().unwrap().descendants().filter(|node| node.has_tag_name("name"));
            let mut names = names.map(|node| node.text().unwrap().to_owned());
            commands.insert(names.next().unwrap(), names.collect());
        }
        commands
    }

    #[test]
    fn the_readable_table_is_current() {
        let generated = include_str!(concat!(env!("OUT_DIR"), "/commands.txt"));
        assert!(include_str!("../../build/commands.txt") == generated, "run `make command-table`, and read the diff");
    }

    #[test]
    fn no_command_that_takes_a_buffer_target_name_or_array_pointer_passes_through() {
        let names = parameter_names();
        let sees_buffers = |command: CommandId| {
            let name = command.name();
            let mut parameters = command.parameters().iter().zip(names.get(name).into_iter().flatten());
            parameters.any(|(kind, parameter)| match (kind, parameter.as_str()) {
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
        let candidates: Vec<_> = CommandId::all().filter(|&command| sees_buffers(command)).collect();
        let missed: Vec<_> = candidates.iter().filter(|c| c.class() == Class::PassThrough).map(|c| c.name()).collect();
        assert!(candidates.len() > 300);
        assert_eq!(missed, Vec::<&str>::new());
    }

    #[test]
    fn commands_without_a_group_attribute_or_a_registry_entry_are_sorted_too() {
        assert_eq!(CommandId::glUnmapBufferOES.class(), Class::Tracked(Family::Mapping));
        assert_eq!(CommandId::glBufferPageCommitmentARB.class(), Class::Flush);
        assert_eq!(CommandId::glAsyncCopyBufferSubDataNVX.class(), Class::Flush);
        assert_eq!(CommandId::glLineWidth.class(), Class::PassThrough);
    }

    #[test]
    fn every_command_is_found_by_its_name() {
        assert!(CommandId::all().all(|command| CommandId::from_name(command.c_name()) == Some(command)));
        assert_eq!(CommandId::from_name(c"glBindBuffe"), None);
    }
}
