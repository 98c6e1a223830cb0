//! Turns the steps of an access into bytes, by the layout that the driver gives.

use super::access::Step;
use super::sources::base_name;
use super::syntax::Span;
use crate::glsl::{Array, Grain, Member};
use crate::sys::bytes::{Strided, common_divisor};

/// An index that is not known to lie within its array.
#[derive(Clone, Debug)]
pub struct Dimension {
    pub array: Array,
    /// What it indexes, such as `lights[].shadows`.
    pub name: String,
    pub span: Span,
    /// A constant index can still lie outside an array that is as long as its buffer.
    pub constant: Option<u64>,
}

/// The bytes of an access, from the start of its block, with each of its `dimensions` at 0.
#[derive(Clone, Default, Debug)]
pub struct Place {
    pub offset: u64,
    pub width: u64,
    pub dimensions: Vec<Dimension>,
    /// The elements of the outermost array that it lies in, or else its whole member.
    pub grain: Option<Grain>,
    /// It is a scalar, a vector or a matrix.
    pub is_whole_member: bool,
    /// It is to only some of these bytes, and which is not worked out.
    pub is_vague: bool,
    pub name: String,
}

impl Place {
    /// Evenly spaced elements that include all that it can be.
    pub fn candidates(&self) -> Strided {
        let arrays = || self.dimensions.iter().map(|dimension| dimension.array);
        let stride = arrays().fold(0, |divisor, array| common_divisor(divisor, array.stride)).max(1);
        let steps = |array: Array| array.length.map_or(u64::MAX, |length| (length - 1) * (array.stride / stride));
        Strided {
            start: self.offset,
            stride,
            width: self.width,
            count: arrays().map(steps).fold(1, u64::saturating_add),
        }
    }

    /// The place with its constant indices applied.
    pub fn folded(mut self) -> Self {
        for Dimension { array, constant, .. } in &self.dimensions {
            self.offset += constant.unwrap_or(0) * array.stride;
        }
        self.dimensions.retain(|dimension| dimension.constant.is_none());
        self
    }

    /// Takes the next step into an array that starts at `origin`.
    fn enter(&mut self, array: Array, origin: u64, constant: Option<u64>, span: &Span) {
        self.grain.get_or_insert(Grain { origin: self.offset + origin, size: array.stride });
        match (constant, array.length) {
            (Some(index), Some(length)) if index < length => self.offset += index * array.stride,
            _ => self.dimensions.push(Dimension { array, name: self.name.clone(), span: span.clone(), constant }),
        }
        self.name += "[]";
    }

    /// Takes the steps into a scalar, a vector or a matrix.
    fn enter_value(&mut self, member: &Member, mut steps: &[Step]) -> Option<()> {
        let [columns, rows, scalar] = [member.shape.columns, member.shape.rows, member.shape.scalar].map(u64::from);
        let (column_stride, row_stride) =
            if member.is_row_major { (scalar, member.matrix_stride) } else { (member.matrix_stride, scalar) };
        self.grain.get_or_insert(Grain { origin: self.offset + member.offset, size: member.width });
        self.width = member.width;
        if columns > 1 {
            let Some((Step::Index { constant, span }, rest)) = steps.split_first() else { return Some(()) };
            self.enter(Array { stride: column_stride, length: Some(columns) }, 0, *constant, span);
            steps = rest;
        }
        self.enter_vector((0..rows).collect(), row_stride, scalar, steps)
    }

    /// Takes the steps into a vector whose `components` are `stride` apart, and of `scalar` bytes each.
    fn enter_vector(&mut self, mut components: Vec<u64>, stride: u64, scalar: u64, steps: &[Step]) -> Option<()> {
        for step in steps {
            match step {
                Step::Field(swizzle) => {
                    let component = |letter| components.get("xyzwrgbastpq".find(letter)? % 4).copied();
                    components = swizzle.chars().map(component).collect::<Option<_>>()?;
                }
                Step::Index { constant: Some(index), .. } if *index < components.len() as u64 => {
                    self.name += "[]";
                    components = vec![components[*index as usize]];
                }
                Step::Index { constant, span } => {
                    self.is_vague = !components.is_sorted_by(|a, b| a + 1 == *b);
                    self.enter(Array { stride, length: Some(components.len() as u64) }, 0, *constant, span);
                    components = vec![if self.is_vague { 0 } else { components[0] }];
                    break;
                }
            }
        }
        // Of components with gaps between them, only the first that lie together are counted.
        let first = *components.iter().min()?;
        let adjacent = (first..4).take_while(|component| components.contains(component)).count() as u64;
        self.offset += first * stride;
        self.width = if stride == scalar { adjacent * scalar } else { scalar };
        Some(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part<'a> {
    Field(&'a str),
    Index(u64),
}

#[derive(Clone)]
struct Listed<'a> {
    path: Vec<Part<'a>>,
    member: &'a Member,
}

/// A block's members. GL lists only the first element of a storage block's outermost arrays, and of all innermost ones,
/// but each element of the others.
pub struct Layout<'a>(Vec<Listed<'a>>);

fn start(members: &[&Listed]) -> Option<u64> {
    members.iter().map(|listed| listed.member.offset).min()
}

fn with_part<'l, 'a>(members: &[&'l Listed<'a>], depth: usize, part: Part) -> Vec<&'l Listed<'a>> {
    members.iter().copied().filter(|listed| listed.path.get(depth) == Some(&part)).collect()
}

/// The array that `members` are in at `depth` of their paths. `first` are those of its first element.
fn array_at(members: &[&Listed], first: &[&Listed], depth: usize) -> Option<Array> {
    let Listed { path, member } = first.first()?;
    let index = |listed: &&Listed| if let Some(&Part::Index(index)) = listed.path.get(depth) { index } else { 0 };
    let last = members.iter().map(index).max()?;
    if depth + 1 == path.len() {
        member.inner
    } else if last > 0 {
        let stride = start(&with_part(members, depth, Part::Index(1)))?.checked_sub(start(first)?)?;
        Some(Array { stride, length: Some(last + 1) })
    } else if depth == 1 && member.outer.is_some() {
        member.outer
    } else {
        Some(Array { stride: first.iter().map(|listed| listed.member.end()).max()? - start(first)?, length: Some(1) })
    }
}

impl<'a> Layout<'a> {
    pub fn new(block: &str, members: &'a [Member]) -> Self {
        let listed = |member: &'a Member| {
            // The block's name comes first if the block has an instance name.
            let own = member.name.strip_prefix(base_name(block)).and_then(|rest| rest.strip_prefix('.'));
            let parts = own.unwrap_or(&member.name).split(['.', '[', ']']).filter(|part| !part.is_empty());
            let mut path: Vec<_> = parts.map(|part| part.parse().map_or(Part::Field(part), Part::Index)).collect();
            if member.inner.is_some() && !member.name.ends_with(']') {
                path.push(Part::Index(0));
            }
            Listed { path, member }
        };
        Self(members.iter().map(listed).collect())
    }

    /// `None` if the driver does not list what the steps lead to.
    pub fn place(&self, steps: &[Step]) -> Option<Place> {
        let (mut place, mut members) = (Place::default(), self.0.iter().collect::<Vec<_>>());
        for depth in 0..=steps.len() {
            if let [Listed { path, member }] = members[..]
                && path.len() == depth
            {
                place.enter_value(member, &steps[depth..])?;
                return Some(Place { offset: place.offset + member.offset, is_whole_member: true, ..place });
            }
            match steps.get(depth) {
                Some(Step::Field(field)) => {
                    members = with_part(&members, depth, Part::Field(field));
                    place.name += &format!("{}{field}", if depth == 0 { "" } else { "." });
                }
                Some(Step::Index { constant, span }) => {
                    let first = with_part(&members, depth, Part::Index(0));
                    let array = array_at(&members, &first, depth).filter(|array| array.stride > 0)?;
                    place.enter(array, start(&first)?, *constant, span);
                    members = first;
                }
                None => {}
            }
        }
        // A whole structure or array.
        let end = |Listed { path, member }: &&Listed| {
            let outer = member.outer.filter(|_| steps.len() == 1 && path.len() > 2);
            let is_inner_whole = path.len() > steps.len();
            let end = if is_inner_whole { member.end() } else { member.offset + member.width };
            end + outer.map_or(0, |array| (array.length.unwrap_or(1) - 1) * array.stride)
        };
        let (first, last) = (start(&members)?, members.iter().map(end).max()?);
        place.grain.get_or_insert(Grain { origin: first, size: last - first });
        Some(Place { offset: place.offset + first, width: last - first, ..place })
    }
}
