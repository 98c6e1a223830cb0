//! `suspect-indices`, for a draw that starts where the last one ended, counted in indices where GL wants bytes.

use crate::gl::buffers::BufferId;
use crate::gl::draw::{Draw, IndexType, Vertices, Work};
use crate::gl::{Finding, Rule};
use crate::registry::Target;
use crate::strict::state::StrictCall;

/// The indices of a context's last indexed draw.
#[derive(Clone, Copy)]
pub struct LastIndices {
    buffer: BufferId,
    kind: IndexType,
    offset: u64,
    count: u64,
    /// Its offset was the end of the one before, counted in indices.
    is_suspect: bool,
}

#[inline]
pub fn follow(call: &mut impl StrictCall, work: &Work) {
    match work {
        Work::One(draw) => follow_draw(call, draw),
        Work::Many(many) => {
            for draw in many.draws().flatten() {
                follow_draw(call, &draw);
            }
        }
        _ => {}
    }
}

#[inline]
fn follow_draw(call: &mut impl StrictCall, draw: &Draw) {
    let Vertices::Indexed { kind, pointer: offset, .. } = draw.vertices else { return };
    let (model, strict) = call.parts();
    let (buffer, count) = (model.bound(Target::Element), u64::from(draw.count));
    let is_suspect = strict.last_indices.is_some_and(|last| {
        offset == last.offset + last.count && (last.buffer, last.kind) == (buffer, kind) && last.count > 0
    });
    let now = LastIndices { buffer, kind, offset, count, is_suspect };
    if let Some(last) = strict.last_indices.replace(now).filter(|_| is_suspect && kind.width() > 1 && count > 0) {
        judge(call, last, now);
    }
}

/// A program may well draw part of the same indices again, so there must be a sign that this is not that.
#[cold]
fn judge(call: &mut impl StrictCall, last: LastIndices, now: LastIndices) {
    let width = now.kind.width();
    let Some(size) = call.objects().get(now.buffer).and_then(|buffer| buffer.size()) else { return };
    let meant_end = now.offset.saturating_add(now.count).saturating_mul(width);
    let goes_further = now.offset + now.count * width > last.offset + last.count * width;
    if meant_end > size || !(meant_end == size || goes_further || last.is_suspect) {
        return;
    }
    let LastIndices { offset, count, .. } = last;
    let help = format!(
        "the offset is in bytes, not in indices: multiply it by {width}, which here gives {}",
        now.offset * width
    );
    let finding = Finding::new(Rule::SuspectIndices, "starts within the indices of the draw before it", help)
        .detail(format!("that one read {count} indices of {width} bytes from offset {offset}, and this one starts at {offset} + {count}"));
    call.report_earlier(Some(finding));
}
