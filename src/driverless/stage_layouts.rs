//! The parameters of a program that its stages' `layout(...) in;` and `layout(...) out;` give.

use crate::glsl::{Declarations, Qualifiers};
use crate::registry::Stage;
use crate::registry::enums::*;

const PRIMITIVES: [(&str, u32); 9] = [
    ("points", GL_POINTS),
    ("lines", GL_LINES),
    ("lines_adjacency", GL_LINES_ADJACENCY),
    ("line_strip", GL_LINE_STRIP),
    ("triangles", GL_TRIANGLES),
    ("triangles_adjacency", GL_TRIANGLES_ADJACENCY),
    ("triangle_strip", GL_TRIANGLE_STRIP),
    ("quads", GL_QUADS),
    ("isolines", GL_ISOLINES),
];

fn primitive(qualifiers: &Qualifiers) -> u32 {
    PRIMITIVES.into_iter().find(|(word, _)| qualifiers.has(word)).map_or(GL_TRIANGLES, |(_, value)| value)
}

/// Each query, and its values.
pub(super) fn parameters(stage: Stage, declared: &Declarations) -> impl Iterator<Item = (u32, Vec<i32>)> {
    let [input, output] = ["in", "out"].map(|storage| declared.defaults.get(storage).cloned().unwrap_or_default());
    let number = |qualifiers: &Qualifiers, name| qualifiers.value(name).unwrap_or(1);
    let all = match stage {
        Stage::Compute => {
            let sides = ["local_size_x", "local_size_y", "local_size_z"];
            vec![(GL_COMPUTE_WORK_GROUP_SIZE, sides.map(|side| number(&input, side)).into())]
        }
        Stage::Geometry => vec![
            (GL_GEOMETRY_INPUT_TYPE, vec![primitive(&input)]),
            (GL_GEOMETRY_OUTPUT_TYPE, vec![primitive(&output)]),
            (GL_GEOMETRY_VERTICES_OUT, vec![number(&output, "max_vertices")]),
            (GL_GEOMETRY_SHADER_INVOCATIONS, vec![number(&input, "invocations")]),
        ],
        Stage::TessellationControl => vec![(GL_TESS_CONTROL_OUTPUT_VERTICES, vec![number(&output, "vertices")])],
        Stage::TessellationEvaluation => vec![
            (GL_TESS_GEN_MODE, vec![primitive(&input)]),
            (GL_TESS_GEN_POINT_MODE, vec![input.has("point_mode").into()]),
        ],
        Stage::Vertex | Stage::Fragment => Vec::new(),
    };
    all.into_iter().map(|(query, values)| (query, values.into_iter().map(u32::cast_signed).collect()))
}
