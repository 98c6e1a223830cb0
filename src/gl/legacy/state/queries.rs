//! What GL's queries return of the fixed-function arrays.

use crate::gl::context::Model;
use crate::gl::errors::{require, require_index};
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::vertex_arrays::{ArrayKind, VertexArray};
use crate::gl::{ErrorCode, Rejection, Verdict};
use crate::registry::enums::*;

/// Stands in for a query that an array lacks.
const NO_QUERY: u32 = u32::MAX;

/// Each array's location, and the queries of whether it is enabled and of its size, type, stride, buffer and pointer.
#[rustfmt::skip]
const QUERIES: [(u32, [u32; 6]); 8] = [
    (location::VERTEX, [GL_VERTEX_ARRAY, GL_VERTEX_ARRAY_SIZE, GL_VERTEX_ARRAY_TYPE, GL_VERTEX_ARRAY_STRIDE,
        GL_VERTEX_ARRAY_BUFFER_BINDING, GL_VERTEX_ARRAY_POINTER]),
    (location::NORMAL, [GL_NORMAL_ARRAY, NO_QUERY, GL_NORMAL_ARRAY_TYPE, GL_NORMAL_ARRAY_STRIDE,
        GL_NORMAL_ARRAY_BUFFER_BINDING, GL_NORMAL_ARRAY_POINTER]),
    (location::COLOR, [GL_COLOR_ARRAY, GL_COLOR_ARRAY_SIZE, GL_COLOR_ARRAY_TYPE, GL_COLOR_ARRAY_STRIDE,
        GL_COLOR_ARRAY_BUFFER_BINDING, GL_COLOR_ARRAY_POINTER]),
    (location::SECONDARY_COLOR, [GL_SECONDARY_COLOR_ARRAY, GL_SECONDARY_COLOR_ARRAY_SIZE, GL_SECONDARY_COLOR_ARRAY_TYPE,
        GL_SECONDARY_COLOR_ARRAY_STRIDE, GL_SECONDARY_COLOR_ARRAY_BUFFER_BINDING, GL_SECONDARY_COLOR_ARRAY_POINTER]),
    (location::FOG, [GL_FOG_COORD_ARRAY, NO_QUERY, GL_FOG_COORD_ARRAY_TYPE, GL_FOG_COORD_ARRAY_STRIDE,
        GL_FOG_COORD_ARRAY_BUFFER_BINDING, GL_FOG_COORD_ARRAY_POINTER]),
    (location::INDEX, [GL_INDEX_ARRAY, NO_QUERY, GL_INDEX_ARRAY_TYPE, GL_INDEX_ARRAY_STRIDE,
        GL_INDEX_ARRAY_BUFFER_BINDING, GL_INDEX_ARRAY_POINTER]),
    (location::EDGE_FLAG, [GL_EDGE_FLAG_ARRAY, NO_QUERY, NO_QUERY, GL_EDGE_FLAG_ARRAY_STRIDE,
        GL_EDGE_FLAG_ARRAY_BUFFER_BINDING, GL_EDGE_FLAG_ARRAY_POINTER]),
    (location::TEXTURE, [GL_TEXTURE_COORD_ARRAY, GL_TEXTURE_COORD_ARRAY_SIZE, GL_TEXTURE_COORD_ARRAY_TYPE,
        GL_TEXTURE_COORD_ARRAY_STRIDE, GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING, GL_TEXTURE_COORD_ARRAY_POINTER]),
];

/// The pointer's place in a row.
const POINTER: usize = 5;

/// The answers to a row's queries.
fn answers(array: &VertexArray, location: u32) -> [i64; 6] {
    let attribute = array.attribute(location);
    let is_untouched = attribute.format.kind == ArrayKind::Float;
    let size = if location == location::SECONDARY_COLOR && is_untouched { 3 } else { attribute.format.size };
    [
        (array.enabled >> location & 1) as i64,
        size.into(),
        attribute.format.component.into(),
        attribute.given_stride.into(),
        array.binding(location).buffer.id.name().into(),
        attribute.given_pointer as i64,
    ]
}

/// The array that `query` is about, and its place in the row.
fn find(query: u32) -> Option<(u32, usize)> {
    let place = |row: [u32; 6]| row.iter().position(|&name| name == query && name != NO_QUERY);
    QUERIES.into_iter().find_map(|(location, row)| Some((location, place(row)?)))
}

/// In each of these, `unit` is the set of texture coordinates that is meant, if that is not the active one.
impl Model {
    fn fixed_answer(&self, array: u32, unit: Option<u32>, (mut location, place): (u32, usize)) -> Verdict<i64> {
        let fits = self.profile.has_fixed_function() && (unit.is_none() || location == location::TEXTURE);
        require(fits, Rejection::Unrelated(ErrorCode::Enum))?;
        if location == location::TEXTURE {
            let unit = unit.or(self.client.texture).unwrap_or(0);
            require_index("texture unit", unit, location::END - location::TEXTURE)?;
            location += unit;
        }
        let array = self.arrays.get(array).ok_or(Rejection::Unrelated(ErrorCode::Operation))?;
        Ok(answers(array, location)[place])
    }

    /// `None` unless `query` asks for an integer of a fixed-function array.
    pub fn fixed_parameter(&self, array: u32, unit: Option<u32>, query: u32) -> Option<Verdict<i64>> {
        find(query).filter(|&(_, place)| place != POINTER).map(|found| self.fixed_answer(array, unit, found))
    }

    pub fn fixed_pointer(&self, array: u32, unit: Option<u32>, query: u32) -> Verdict<i64> {
        let found = find(query).filter(|&(_, place)| place == POINTER);
        self.fixed_answer(array, unit, found.ok_or(Rejection::Unrelated(ErrorCode::Enum))?)
    }
}
