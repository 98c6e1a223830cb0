//! Writes the command and enum tables: as Rust, and as text for people. In the Rust, strings and lists are spans of one
//! long one, so that loading needs no relocations.

use crate::classify::{Class, Handlers};
use crate::describe::{self, parameter_kind};
use crate::registry::{Command, Registry};
use crate::vocabulary::{Meaning, ParameterKind, ROLES};
use std::collections::BTreeMap;

#[derive(Default)]
struct Text(String);

impl Text {
    fn span(&mut self, part: &str) -> String {
        let start = self.0.len();
        self.0.push_str(part);
        format!("Span({start}, {})", self.0.len())
    }
}

fn camel_case(module: &str) -> String {
    module.split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}

/// How many of the first `parameters` are integers or pointers.
fn words(command: &Command, parameters: usize) -> usize {
    command.parameters[..parameters].iter().filter(|p| parameter_kind(command, p) != ParameterKind::Float).count()
}

fn class_in_rust(class: &Class) -> String {
    match class {
        Class::Tracked { module, .. } => format!("Tracked(Family::{})", camel_case(module)),
        Class::Pixels(_) => "Tracked(Family::Pixels)".into(),
        Class::Flush => "Flush".into(),
        Class::Uniform => "Uniform".into(),
        Class::PassThrough => "PassThrough".into(),
        Class::Glx => "Window(WindowSystem::Glx)".into(),
        Class::Egl => "Window(WindowSystem::Egl)".into(),
    }
}

pub fn commands(registry: &Registry, handlers: &Handlers) -> String {
    let (mut text, mut kinds) = (Text::default(), Vec::new());
    let (mut rows, mut constants, mut fast_paths) = (String::new(), String::new(), String::new());
    let mut tracked = String::new();
    for (number, command) in registry.commands.iter().enumerate() {
        let (name, class) = (&command.name, handlers.classify(command));
        let description = describe::command(command, handlers);
        let properties = description.properties.iter().fold(0u32, |mask, &property| mask | 1 << property as u32);
        let mut roles = [u8::MAX; ROLES];
        for (role, parameter) in description.roles {
            roles[role as usize] = words(command, parameter) as u8;
        }
        let first_kind = kinds.len();
        kinds.extend(command.parameters.iter().map(|p| format!("ParameterKind::{:?}", parameter_kind(command, p))));
        rows += &format!(
            "Row {{ name: {}, parameters: Span({first_kind}, {}), extensions: {}, words: {}, since: {:?}, \
                class: Class::{}, properties: {properties}, roles: {roles:?} }},\n",
            text.span(&format!("{name}\0")),
            kinds.len(),
            text.span(&command.extensions.join(" ")),
            words(command, command.parameters.len()),
            command.since,
            class_in_rust(&class),
        );
        constants += &format!("pub const {name}: Self = Self({number});\n");
        if matches!(class, Class::Tracked { .. } | Class::Pixels(_)) {
            tracked += &format!("Command::{name},");
        }
        if matches!(class, Class::Tracked { function, .. } if handlers.has_fast_path(function) ) {
            fast_paths += &format!("Command::{name},");
        }
    }
    format!(
        "/// The commands that have a fast path.\npub const FAST_PATHS: &[Command] = &[{fast_paths}];\n\
         pub const TRACKED: &[Command] = &[{tracked}];\n\
         pub const COUNT: usize = {};\nstatic TEXT: &str = {:?};\nstatic ROWS: [Row; COUNT] = [{rows}];\n\
         static PARAMETERS: &[ParameterKind] = &[{}];\n\
         #[allow(non_upper_case_globals, dead_code)]\nimpl Command {{ {constants} }}\n",
        registry.commands.len(),
        text.0,
        kinds.join(","),
    )
}

/// The name that is printed for each value. Of several, the shortest is the one without a vendor suffix.
fn printed_names(registry: &Registry) -> BTreeMap<u32, &str> {
    let mut names = BTreeMap::<u32, &str>::new();
    for (name, value) in &registry.enums {
        let is_bit = name.split('_').any(|word| word.trim_end_matches(char::is_numeric) == "BIT");
        if (0x200..0x1_0000).contains(value) && !is_bit {
            let best = names.entry(*value).or_insert(name);
            if name.len() < best.len() {
                *best = name;
            }
        }
    }
    names
}

fn constants(module: &str, enums: &[(String, u32)]) -> String {
    let lines: String = enums.iter().map(|(name, value)| format!("pub const {name}: u32 = {value:#x};\n")).collect();
    format!("#[allow(non_upper_case_globals, dead_code)]\npub mod {module} {{ {lines} }}\n")
}

pub fn enums(registry: &Registry) -> String {
    let (mut text, mut rows) = (Text::default(), String::new());
    let constants = constants("enums", &registry.enums) + &constants("egl_enums", &registry.egl_enums);
    for (value, name) in printed_names(registry) {
        let (span, meaning) = (text.span(name), describe::meaning(name));
        let is_core = registry.core_enums.contains(&value);
        rows += &format!(
            "EnumRow {{ value: {value:#x}, name: {span}, is_core: {is_core}, meaning: Meaning::{meaning:?} }},\n"
        );
    }
    format!("{constants}static ENUM_TEXT: &str = {:?};\nstatic ENUMS: &[EnumRow] = &[{rows}];\n", text.0)
}

/// The contents of `build/commands.txt`.
pub fn readable(registry: &Registry, handlers: &Handlers) -> String {
    let mut text = String::from(
        "# Generated by `make command-table`: what the build takes each GL command to do. The terms are those of\n\
         # src/registry/vocabulary.rs. A GL command that is not listed passes through to the driver.\n\
         #\n# command | its handler or its class | properties | roles of its parameters\n",
    );
    for command in &registry.commands {
        let class = handlers.classify(command);
        let handler = match class {
            Class::Tracked { module, function } if function == command.name => format!("{module}.rs"),
            Class::Tracked { module, function } => format!("{module}.rs, as {function}"),
            Class::Pixels(direction) => format!("pixels.rs, as {direction}"),
            Class::Flush => "flush".into(),
            Class::Uniform => "uniform".into(),
            Class::PassThrough if handlers.driverless(command).is_some() => "pass-through".into(),
            Class::PassThrough | Class::Glx | Class::Egl => continue,
        };
        let description = describe::command(command, handlers);
        let properties: Vec<_> = description.properties.iter().map(|property| format!("{property:?}")).collect();
        let role = |&(role, number): &(_, usize)| format!("{}={role:?}", command.parameters[number].name);
        let roles: Vec<_> = description.roles.iter().map(role).collect();
        let line = format!("{} | {handler} | {} | {}", command.name, properties.join(" "), roles.join(" "));
        text += line.trim_end_matches([' ', '|']);
        text.push('\n');
    }
    text += "\n# enum | meaning\n";
    for name in printed_names(registry).into_values().filter(|name| describe::meaning(name) != Meaning::Other) {
        text += &format!("{name} | {:?}\n", describe::meaning(name));
    }
    text
}
