//! The uniforms of a step, those in blocks too, as text.

use crate::driver::pipeline::floats;
use crate::driver::reflect::scalar;
use crate::driver::uniforms;
use crate::gl::programs::{Scalar, Uniform};
use crate::glsl::{Block, Member, SamplerType, name_and_setter, shape};
use crate::registry::enums::*;
use crate::registry::{Shape, Target, enum_name};
use crate::report::shown::KeptFrame;
use crate::strict::borrowing::can_be_rebound;
use crate::strict::pictures::values::uniforms_of;
use crate::strict::shaders::borrowed::BorrowedTarget;
use crate::strict::state::StrictCall;
use crate::sys::lock;

/// So many elements of an array are shown, and so many members of a block.
const ELEMENTS: u32 = 8;
const MEMBERS: usize = 64;

fn number(word: u32, kind: u32) -> String {
    let value = f32::from_bits(word);
    match (scalar(kind), kind) {
        (_, GL_BOOL..=GL_BOOL_VEC4) => (word != 0).to_string(),
        (_, GL_UNSIGNED_INT | GL_UNSIGNED_INT_VEC2..=GL_UNSIGNED_INT_VEC4) => word.to_string(),
        (Some(Scalar::Integer) | None, _) => word.cast_signed().to_string(),
        _ if value == 0.0 => "0".into(),
        _ if (1e-3..1e7).contains(&value.abs()) => {
            format!("{value:.4}").trim_end_matches('0').trim_end_matches('.').into()
        }
        _ => format!("{value:.3e}"),
    }
}

/// One value. `word` is given a column and a row. A matrix is written as in mathematics, with its columns in line.
fn text(kind: u32, word: impl Fn(usize, usize) -> u32) -> String {
    let Shape { columns, rows, .. } = shape(kind);
    let column = |column| Vec::from_iter((0..rows.into()).map(|row| number(word(column, row), kind)));
    let columns = Vec::from_iter((0..columns.into()).map(column));
    if let [vector] = &columns[..] {
        return vector.join(", ");
    }
    let padded = |column: &Vec<String>, row: usize| {
        format!("{:>1$}", column[row], column.iter().map(String::len).max().unwrap_or(0))
    };
    let line = |row| Vec::from_iter(columns.iter().map(|column| padded(column, row))).join("  ");
    Vec::from_iter((0..rows.into()).map(line)).join("\n")
}

/// The name with its type, and the first of its `count` elements.
fn described(name: &str, kind: u32, count: Option<u32>, element: impl Fn(u32) -> String) -> (String, String) {
    let type_name = name_and_setter(kind).map_or("image".into(), |(type_name, _)| type_name);
    let Some(count) = count else { return (format!("{type_name} {name}"), element(0)) };
    let mut elements = Vec::from_iter((0..count.min(ELEMENTS)).map(element));
    elements.extend((count > ELEMENTS).then(|| format!("and {} more", count - ELEMENTS)));
    (format!("{type_name} {name}[{count}]"), elements.join(if shape(kind).columns > 1 { "\n\n" } else { "\n" }))
}

fn of_uniform(program: u32, uniform: &Uniform) -> (String, String) {
    described(&uniform.name, uniform.kind, uniform.is_array.then_some(uniform.count), |element| {
        let words = uniforms::words(program, uniform.location.wrapping_add_unsigned(element), uniform.kind);
        text(uniform.kind, |column, row| words[column * usize::from(shape(uniform.kind).rows) + row])
    })
}

fn of_member(member: &Member, bytes: &[u8]) -> (String, String) {
    let (size, count) =
        (usize::from(member.shape.scalar), member.inner.and_then(|array| array.length).map(|length| length as u32));
    described(member.name.trim_end_matches("[0]"), member.kind, count, |element| {
        let start = member.offset as usize + element as usize * member.inner.map_or(0, |array| array.stride as usize);
        let Some(own) = bytes.get(start..start + member.width as usize) else { return "outside the buffer".into() };
        text(member.kind, |column, row| {
            let (vector, component) = if member.is_row_major { (row, column) } else { (column, row) };
            let value = own.get(vector * member.matrix_stride as usize + component * size..).unwrap_or_default();
            match size {
                8 => value.first_chunk().map_or(0, |&double| (f64::from_ne_bytes(double) as f32).to_bits()),
                _ => value.first_chunk().map_or(0, |&word| u32::from_ne_bytes(word)),
            }
        })
    })
}

fn bytes_of(call: &mut impl StrictCall, block: &Block) -> Option<Vec<u8>> {
    call.flush_all();
    call.with_environment(|model, objects, environment| {
        let (slot, held) = (model.slot(Target::Uniform, block.binding), model.bound(Target::CopyRead));
        let buffer = objects.get(slot.buffer.id).filter(|buffer| buffer.blocking_mapping().is_none())?;
        let (size, range) = (buffer.size()?, slot.range(buffer.size()?));
        let range = range.start.min(size)..range.end.min(size).min(range.start + block.size);
        let borrowed = BorrowedTarget::new(Target::CopyRead, held);
        borrowed.bind(slot.buffer.id.name());
        environment.read_back(Target::CopyRead, slot.buffer.id, buffer, &range)
    })
}

fn add_block(call: &mut impl StrictCall, frame: &mut KeptFrame, block: &Block, positions: &mut Vec<usize>) {
    let model = &*call.model();
    let bound = model.slot(Target::Uniform, block.binding).buffer;
    let can_be_read = can_be_rebound(model, bound.id) && can_be_rebound(model, model.bound(Target::CopyRead));
    let buffer = if bound.id.is_none() { "no buffer".into() } else { model.group.lock().title(bound.id) };
    let name = format!("block {}", block.name);
    positions.push(frame.value(name, format!("{buffer} on binding {}", block.binding), bound.set_by, None));
    let Some(bytes) = can_be_read.then(|| bytes_of(call, block)).flatten() else { return };
    for member in block.members.iter().take(MEMBERS) {
        let (name, value) = of_member(member, &bytes);
        positions.push(frame.value(name, value, bound.set_by, None));
    }
    if block.members.len() > MEMBERS {
        frame.leave_out(format!("Only the first {MEMBERS} members of a uniform block are shown."));
    }
}

/// Returns the position of a value for each.
pub fn describe(call: &mut impl StrictCall, frame: &mut KeptFrame) -> Vec<usize> {
    let (Some(usage), mut positions) = (call.model().programs.usage().cloned(), Vec::new()) else { return Vec::new() };
    for query in [GL_MODELVIEW_MATRIX, GL_PROJECTION_MATRIX].into_iter().filter(|_| usage.fixed_function) {
        let matrix = floats::<16>(query);
        positions.push(frame.value(
            enum_name(query),
            text(GL_FLOAT_MAT4, |column, row| matrix[4 * column + row].to_bits()),
            None,
            None,
        ));
    }
    for part in &usage.parts {
        let all = uniforms_of(call.model(), part.program);
        for uniform in all.iter().flat_map(|all| all.iter()).filter(|uniform| SamplerType::of(uniform.kind).is_none()) {
            let (name, value) = of_uniform(part.program, uniform);
            positions.push(frame.value(name, value, *lock(&uniform.set_by), None));
        }
    }
    for block in usage.blocks.iter().filter(|block| block.target == Target::Uniform && block.stages != 0) {
        add_block(call, frame, block, &mut positions);
    }
    positions
}

#[cfg(test)]
mod tests {
    use super::{GL_FLOAT_MAT2x3, GL_INT_VEC2, text};

    #[test]
    fn a_matrix_is_written_by_rows_with_its_columns_in_line() {
        let columns = [[1.0f32, -0.25, 0.0], [100.0, f32::NAN, 1e-5]];
        assert_eq!(
            text(GL_FLOAT_MAT2x3, |column, row| columns[column][row].to_bits()),
            "    1       100\n-0.25       NaN\n    0  1.000e-5"
        );
        assert_eq!(text(GL_INT_VEC2, |_, row| (-(row as i32)).cast_unsigned()), "0, -1");
    }
}
