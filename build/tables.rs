//! Writes the command and enum tables. Strings are spans of one text, so that loading needs no relocations.

use crate::classify::{Class, Handlers};
use crate::registry::{Command, Parameter, Registry};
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

/// The letter that `registry::Kind::from_letter` reads.
fn kind(parameter: &Parameter) -> char {
    match parameter.base.as_str() {
        _ if parameter.pointers > 0 => 'p',
        "GLenum" => 'e',
        "GLbitfield" => 'm',
        "GLboolean" => 'b',
        "GLint" | "GLsizei" => 'i',
        "GLuint" | "GLhandleARB" => 'u',
        "GLfloat" | "GLdouble" | "GLclampf" | "GLclampd" => 'f',
        _ => 'w',
    }
}

fn camel_case(module: &str) -> String {
    module.split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}

pub fn commands(registry: &Registry, handlers: &Handlers) -> String {
    let (mut text, mut rows, mut constants) = (Text::default(), String::new(), String::new());
    for (number, command) in registry.commands.iter().enumerate() {
        let class = match handlers.classify(command) {
            Class::Tracked { module, .. } => format!("Tracked(Family::{})", camel_case(module)),
            Class::Pixels(_) => "Tracked(Family::Pixels)".into(),
            Class::Flush => "Flush".into(),
            Class::PassThrough => "PassThrough".into(),
            Class::Window => "Window".into(),
        };
        let parameters: Vec<_> = command.parameters.iter().map(|p| format!("{}{}", kind(p), p.name)).collect();
        rows += &format!(
            "Row {{ name: {}, parameters: {}, extensions: {}, words: {}, since: {:?}, class: Class::{class} }},\n",
            text.span(&format!("{}\0", command.name)),
            text.span(&parameters.join(" ")),
            text.span(&command.extensions.join(" ")),
            command.parameters.iter().filter(|p| kind(p) != 'f').count(),
            command.since,
        );
        constants += &format!("pub const {}: Self = Self({number});\n", command.name);
    }
    let has_fast_path = |command: &&Command| match handlers.classify(command) {
        Class::Tracked { function, .. } => handlers.has_fast_path(function),
        _ => false,
    };
    let fast: String =
        registry.commands.iter().filter(has_fast_path).map(|command| format!("Command::{},", command.name)).collect();
    format!(
        "/// The commands that have a fast path.\npub const FAST_PATHS: &[Command] = &[{fast}];\n\
         pub const COUNT: usize = {};\nstatic TEXT: &str = {:?};\nstatic ROWS: [Row; COUNT] = [{rows}];\n\
         #[allow(non_upper_case_globals, dead_code)]\nimpl Command {{ {constants} }}\n",
        registry.commands.len(),
        text.0
    )
}

pub fn enums(registry: &Registry) -> String {
    let (mut constants, mut names) = (String::new(), BTreeMap::<u32, &str>::new());
    for (name, value) in &registry.enums {
        constants += &format!("pub const {name}: u32 = {value:#x};\n");
        if (0x200..0x1_0000).contains(value) && !name.contains("_BIT") {
            // Of the names for one value, the shortest is the one without a vendor suffix.
            let best = names.entry(*value).or_insert(name);
            if name.len() < best.len() {
                *best = name;
            }
        }
    }
    let mut text = Text::default();
    let rows: String = names.iter().map(|(value, name)| format!("({value:#x}, {}),\n", text.span(name))).collect();
    format!(
        "#[allow(non_upper_case_globals, dead_code)]\npub mod enums {{ {constants} }}\n\
         static ENUM_TEXT: &str = {:?};\nstatic ENUM_NAMES: &[(u32, Span)] = &[{rows}];\n",
        text.0
    )
}
