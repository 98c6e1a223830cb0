//! Takes a variable apart into what GL lists of it, and lays that out by the rules of `std140` or `std430`.

use super::declarations::{Base, Qualifiers, Variable};
use super::types::shape;

/// A variable is listed only this far.
const MAX_LISTED: usize = 1 << 14;

/// A scalar, vector, matrix or opaque variable, or an array of one.
pub struct Leaf {
    /// Such as `lights[1].colour`, or `weights[0]` for an array.
    pub name: String,
    pub kind: u32,
    /// `None` if it is no array, and 0 if its buffer decides.
    pub length: Option<u32>,
    pub offset: u32,
    pub array_stride: u32,
    /// 0 if it is no matrix.
    pub matrix_stride: u32,
    pub is_row_major: bool,
}

/// The bytes that a type takes, and what its offset must be a multiple of.
#[derive(Clone, Copy)]
pub struct Room {
    pub size: u32,
    alignment: u32,
}

impl Room {
    /// From one to the next, in an array.
    pub fn stride(self) -> u32 {
        rounded(self.size, self.alignment)
    }
}

fn rounded(size: u32, alignment: u32) -> u32 {
    size.checked_next_multiple_of(alignment.max(1)).unwrap_or(u32::MAX)
}

#[derive(Clone, Copy, Default)]
pub struct Packing {
    is_std430: bool,
    is_row_major: bool,
    /// What `align` has asked of every member.
    least_alignment: u32,
}

impl Packing {
    /// The packing with what `qualifiers` change. The layouts that a driver may choose for itself are `std140` here.
    pub fn under(self, qualifiers: &Qualifiers) -> Self {
        let is = |word, rivals: &[&str], otherwise| qualifiers.last_of(rivals).map_or(otherwise, |last| last == word);
        Self {
            is_std430: is("std430", &["std430", "std140", "shared", "packed"], self.is_std430),
            is_row_major: is("row_major", &["row_major", "column_major"], self.is_row_major),
            least_alignment: qualifiers.value("align").unwrap_or(self.least_alignment),
        }
    }

    /// As an element of an array, or as a structure.
    fn padded(self, room: Room) -> Room {
        let alignment = if self.is_std430 { room.alignment } else { room.alignment.max(16) };
        Room { size: rounded(room.size, alignment), alignment }
    }

    /// One of the vectors that a type is made of, and how many there are.
    fn vectors(self, kind: u32) -> (Room, u32) {
        let shape = shape(kind);
        let [columns, rows, scalar] = [shape.columns, shape.rows, shape.scalar].map(u32::from);
        let (count, length) = if columns > 1 && self.is_row_major { (rows, columns) } else { (columns, rows) };
        let vector = Room { size: length * scalar, alignment: length.next_power_of_two() * scalar };
        (if count > 1 { self.padded(vector) } else { vector }, count)
    }

    /// Each field with its packing and offset, and the room that all of them take with no padding at the end.
    pub fn fields(self, fields: &[Variable]) -> (Vec<(&Variable, Self, u32)>, Room) {
        let (mut placed, mut whole) = (Vec::new(), Room { size: 0, alignment: 1 });
        for field in fields {
            let asked = self.under(&field.qualifiers);
            let packing = Self { least_alignment: 0, ..asked };
            let room = packing.room(&field.base, &field.dimensions);
            let alignment = room.alignment.max(asked.least_alignment);
            let offset = rounded(field.qualifiers.value("offset").unwrap_or(whole.size), alignment);
            whole = Room { size: offset.saturating_add(room.size), alignment: whole.alignment.max(alignment) };
            placed.push((field, packing, offset));
        }
        (placed, whole)
    }

    /// An array with no size counts as one element.
    pub fn room(self, base: &Base, dimensions: &[u32]) -> Room {
        let (each, count) = match (base, dimensions) {
            (_, [length, inner @ ..]) => (self.element(base, inner), *length.max(&1)),
            (Base::BuiltIn(kind), []) => self.vectors(*kind),
            (Base::Struct(fields), []) => (self.padded(self.fields(fields).1), 1),
        };
        Room { size: each.size.saturating_mul(count), ..each }
    }

    /// The room of an array's element, which has `inner` dimensions of its own.
    pub fn element(self, base: &Base, inner: &[u32]) -> Room {
        self.padded(self.room(base, inner))
    }

    /// Adds all that is in a variable at `offset` to `leaves`.
    pub fn list(self, name: &str, base: &Base, dimensions: &[u32], offset: u32, leaves: &mut Vec<Leaf>) {
        match (base, dimensions) {
            (&Base::BuiltIn(kind), [] | [_]) => {
                let ((vector, count), length) = (self.vectors(kind), dimensions.first().copied());
                leaves.push(Leaf {
                    name: if length.is_some() { format!("{name}[0]") } else { name.into() },
                    kind,
                    length,
                    offset,
                    array_stride: if length.is_some() { self.element(base, &[]).stride() } else { 0 },
                    matrix_stride: if count > 1 { vector.stride() } else { 0 },
                    is_row_major: count > 1 && self.is_row_major,
                });
            }
            (Base::Struct(fields), []) => {
                for (field, packing, at) in self.fields(fields).0 {
                    let name = format!("{name}.{}", field.name);
                    packing.list(&name, &field.base, &field.dimensions, offset.saturating_add(at), leaves);
                }
            }
            (_, [length, inner @ ..]) => {
                let stride = self.element(base, inner).stride();
                for index in 0..*length.max(&1) {
                    let listed = leaves.len();
                    self.list(
                        &format!("{name}[{index}]"),
                        base,
                        inner,
                        offset.saturating_add(stride.saturating_mul(index)),
                        leaves,
                    );
                    if leaves.len() >= MAX_LISTED || leaves.len() == listed {
                        break;
                    }
                }
            }
        }
    }
}

impl Variable {
    /// What GL lists of a variable that is in no block.
    pub fn leaves(&self) -> Vec<Leaf> {
        let mut leaves = Vec::new();
        Packing::default().list(&self.name, &self.base, &self.dimensions, 0, &mut leaves);
        leaves
    }
}
