//! `suspect-indices`: indices that are all within their arrays, and still cannot be the ones that were meant.

use crate::gl::draw::state::indices::has_empty_halves;
use crate::gl::draw::{Draw, IndexType, Vertices, primitive_of};
use crate::gl::{Finding, Route, Rule, Topic};
use crate::registry::Target;
use crate::registry::enums::*;
use crate::strict::inspection::StrictInspection;

/// Fewer indices than this may look like anything by chance.
const FEWEST: u32 = 6;
/// This much of a buffer is enough to tell the width of its indices.
const SAMPLE_BYTES: u64 = 4096;

/// The bytes in one index, if some look wider than `kind`: every second one is 0, and the others vary.
fn true_width(bytes: &[u8], kind: IndexType) -> Option<usize> {
    let mut low = kind.values(bytes).step_by(2).filter(|&index| index != 0);
    let varies = low.next().is_some_and(|first| low.any(|other| other != first));
    let fits = |&width: &usize| bytes.chunks(width).all(|index| index.iter().skip(width / 2).all(|&byte| byte == 0));
    let twice = 2 * kind.width() as usize;
    let widest = || [8, 4, 2].into_iter().filter(|&width| width > twice).find(fits).unwrap_or(twice);
    (varies && has_empty_halves(bytes, kind)).then(widest)
}

/// The highest index, if each is taken to lie as near to the one before as wrapping allows.
fn unwrapped_maximum(bytes: &[u8], kind: IndexType) -> i64 {
    let (span, mut values) = (i64::from(kind.max()) + 1, kind.values(bytes).map(i64::from));
    let first = values.next().unwrap_or(0);
    let unwrap = |last: &mut i64, index: i64| {
        *last += (index - *last + span / 2).rem_euclid(span) - span / 2;
        Some(*last)
    };
    values.scan(first, unwrap).fold(first, i64::max)
}

/// Whether the indices make whole primitives only if `restart` is one of their vertices.
fn restart_splits_a_primitive(bytes: &[u8], kind: IndexType, restart: u32, size: usize) -> bool {
    let mut run = 0;
    let mut splits = |index| {
        let is_split = index == restart && run % size != 0;
        run = if index == restart { 0 } else { run + 1 };
        is_split
    };
    (bytes.len() / kind.width() as usize).is_multiple_of(size) && kind.values(bytes).any(&mut splits)
}

impl StrictInspection<'_, '_> {
    fn too_narrow(&mut self, draw: &Draw, kind: IndexType, pointer: u64) -> Option<Finding> {
        self.indices.as_ref()?.scanned.filter(|scanned| scanned.has_empty_halves)?;
        let size = self.objects.get(self.model.bound(Target::Element)).and_then(|buffer| buffer.size());
        let bytes = u64::from(draw.count) * kind.width();
        let width = match size.filter(|size| pointer == 0 && [2 * bytes, 4 * bytes, 8 * bytes].contains(size)) {
            // The buffer has exactly this many wider indices, which say more than the few that the draw reads.
            Some(size) => {
                self.fetch(Target::Element, &(0..size.min(SAMPLE_BYTES).max(bytes)), |all| true_width(all, kind))??
            }
            // Lines and strips may well return to vertex 0 at every other step, but such triangles have no area.
            None if draw.count >= FEWEST && self.mode == GL_TRIANGLES => {
                self.read_indices(draw, |bytes| true_width(bytes, kind))??
            }
            None => return None,
        };
        let help = match width {
            2 => "the data has 16-bit indices: pass GL_UNSIGNED_SHORT",
            4 => "the data has 32-bit indices: pass GL_UNSIGNED_INT",
            _ => "the data has 64-bit indices, such as size_t or long, which GL cannot read: store them as GLuint",
        };
        Some(Finding::new(Rule::SuspectIndices, "reads indices of which every second one is 0", help))
    }

    /// `held` is how many vertices the arrays have from the base vertex on.
    fn wrapped(&mut self, draw: &Draw, kind: IndexType, held: u64, highest: u64) -> Option<Finding> {
        let most = u64::from(kind.max());
        if held <= most + 1 || highest + 1 < most {
            return None;
        }
        (self.read_indices(draw, |bytes| unwrapped_maximum(bytes, kind))? as u64 == held - 1).then(|| {
            let help = "store the indices as GLuint and pass GL_UNSIGNED_INT, or split the mesh";
            Finding::new(Rule::SuspectIndices, format!("reads indices that wrap round after {most}"), help).detail(
                format!("the arrays have {held} vertices; but for the wrapping, the indices would end at the last"),
            )
        })
    }

    fn vertex_taken_for_restart(&mut self, draw: &Draw, kind: IndexType, held: u64, highest: u64) -> Option<Finding> {
        let restart = self.model.client.restart?.value(kind).filter(|&restart| u64::from(restart) < held)?;
        let size = primitive_of(self.mode).map(|(corners, _)| corners as usize);
        let is_only_one_left = held == u64::from(restart) + 1 && highest + 1 == u64::from(restart);
        if size.is_none() && !is_only_one_left {
            return None;
        }
        let is_taken = |bytes: &[u8]| match size {
            Some(size) => restart_splits_a_primitive(bytes, kind, restart, size),
            None => kind.values(bytes).any(|index| index == restart),
        };
        let history = &self.model.client;
        self.read_indices(draw, is_taken)?.then(|| {
            let help = "switch primitive restart off for this draw, or store the indices in a wider type";
            Finding::new(Rule::SuspectIndices, format!("takes vertex {restart} for a primitive restart"), help)
                .detail(format!("the arrays have {held} vertices, and the primitives that use this one are dropped"))
                .after("primitive restart was last switched by", history.restart_switched_by)
                .after("the restart index was set by", history.restart_index_by)
        })
    }

    /// The arrays hold `vertices`, if that is known, and the draw reads up to `last`.
    pub fn check_index_values(&mut self, draw: &Draw, vertices: Option<u64>, last: i64) {
        let Vertices::Indexed { kind, pointer, base } = draw.vertices else { return };
        let held = vertices.and_then(|vertices| vertices.checked_add_signed(-i64::from(base)));
        let finding = self.too_narrow(draw, kind, pointer).or_else(|| {
            let (held, highest) = (held?, u64::try_from(last - i64::from(base)).ok()?);
            self.wrapped(draw, kind, held, highest).or_else(|| self.vertex_taken_for_restart(draw, kind, held, highest))
        });
        if let Some(finding) = finding {
            self.route = Some(Route::Bound(Target::Element));
            let finding = finding.about(self.objects, self.model.bound(Target::Element)).suspecting(&[Topic::Size]);
            self.found(finding);
        }
    }
}
