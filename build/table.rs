//! The table of followed commands, as the build sees it, and the checks that it agrees with the registry.

use crate::registry::{Command, Registry};

/// One function of the table.
pub struct Line {
    pub kind: &'static str,
    pub family: &'static str,
    pub function: &'static str,
    pub aliases: &'static [&'static str],
    /// The type of each parameter, or for a pointer its length in brackets.
    pub parameters: &'static [&'static str],
}

macro_rules! followed {
    ($($($module:ident)::+ as $family:ident {
        $($kind:ident $function:ident($($parameter:ident: $type:tt),*) $(, $alias:ident)*;)*
    })*) => {
        pub static LINES: &[super::Line] = &[$($(super::Line {
            kind: stringify!($kind),
            family: stringify!($family),
            function: stringify!($function),
            aliases: &[$(stringify!($alias)),*],
            parameters: &[$(stringify!($type)),*],
        },)*)*];
    };
}
use followed;

#[path = "../src/interpose/followed/geometry.rs"]
mod geometry;
#[path = "../src/interpose/followed/pictures.rs"]
mod pictures;

fn lines() -> impl Iterator<Item = &'static Line> {
    geometry::LINES.iter().chain(pictures::LINES)
}

impl Line {
    pub fn is_driverless(&self) -> bool {
        self.kind == "driverless"
    }
}

fn line_named(name: &str) -> Option<&'static Line> {
    lines().find(|line| line.function == name || line.aliases.contains(&name))
}

pub fn line_of(command: &Command) -> Option<&'static Line> {
    line_named(&command.name)
}

/// Whether the command moves an image through a pointer, going by its spelling.
fn moves_pixels(command: &Command) -> bool {
    const TRANSFERS: &str = "TexImage TexSubImage TextureImage TextureSubImage DrawPixels ReadPixels ReadnPixels \
        glBitmap PolygonStipple PixelMap ColorTable ColorSubTable ConvolutionFilter SeparableFilter Histogram Minmax";
    let name = &command.name;
    let is_excepted = name.contains("Parameter") || name.starts_with("glClear");
    command.parameters.last().is_some_and(|last| last.pointers == 1)
        && TRANSFERS.split_whitespace().any(|word| name.contains(word))
        && !is_excepted
}

/// Stops the build at a line whose parameters are not the registry's, and at an alias or a transfer that was left out.
pub fn check(registry: &Registry) {
    for line in lines().filter(|line| line.kind != "by_role") {
        let given = &registry.command(line.function).parameters;
        let fits = |(parameter, &listed): (&crate::registry::Parameter, &&str)| {
            if parameter.pointers > 0 {
                listed == "Pointer" || listed.starts_with('[')
            } else {
                listed == parameter.base
            }
        };
        let agrees = given.len() == line.parameters.len() && given.iter().zip(line.parameters).all(fits);
        assert!(agrees, "the parameters of {} in followed/ are not the registry's", line.function);
    }
    let is_gl = |command: &&Command| !command.name.starts_with("glX") && !command.name.starts_with("egl");
    for command in registry.commands.iter().filter(is_gl).filter(|command| line_of(command).is_none()) {
        let is_alias = command.alias.as_deref().is_some_and(|original| line_named(original).is_some());
        assert!(!is_alias && !moves_pixels(command), "followed/ lacks {}", command.name);
    }
}
