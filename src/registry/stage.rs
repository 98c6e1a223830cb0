//! The stages of a program.

use crate::registry::enums::*;

/// In the order in which they run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Stage {
    Vertex,
    TessellationControl,
    TessellationEvaluation,
    Geometry,
    Fragment,
    Compute,
}

/// Each stage's type of shader, its bit in a pipeline, and its name.
const STAGES: [(u32, u32, &str); 6] = [
    (GL_VERTEX_SHADER, GL_VERTEX_SHADER_BIT, "vertex"),
    (GL_TESS_CONTROL_SHADER, GL_TESS_CONTROL_SHADER_BIT, "tessellation control"),
    (GL_TESS_EVALUATION_SHADER, GL_TESS_EVALUATION_SHADER_BIT, "tessellation evaluation"),
    (GL_GEOMETRY_SHADER, GL_GEOMETRY_SHADER_BIT, "geometry"),
    (GL_FRAGMENT_SHADER, GL_FRAGMENT_SHADER_BIT, "fragment"),
    (GL_COMPUTE_SHADER, GL_COMPUTE_SHADER_BIT, "compute"),
];

impl Stage {
    pub const ALL: [Self; 6] = [
        Self::Vertex,
        Self::TessellationControl,
        Self::TessellationEvaluation,
        Self::Geometry,
        Self::Fragment,
        Self::Compute,
    ];

    pub fn from_value(value: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|stage| stage.value() == value)
    }

    pub fn value(self) -> u32 {
        let (value, ..) = STAGES[self as usize];
        value
    }

    pub fn bit(self) -> u32 {
        let (_, bit, _) = STAGES[self as usize];
        bit
    }

    pub fn name(self) -> &'static str {
        let (.., name) = STAGES[self as usize];
        name
    }
}
