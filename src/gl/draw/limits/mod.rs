//! Whether a draw is right. Limits are worked out from the vertex array, the program and the buffers' summaries, and
//! are cached; a draw only compares. This gives no reasons: an `Inspection` explains a refusal, or finds nothing after
//! all. So a fault here can hide a mistake, but cannot make one up.

pub mod arrays;
pub mod blocks;
pub mod commands;
pub mod indices;

use crate::gl::Group;
use crate::gl::LazyLock;
use crate::gl::buffers::{BufferId, Flag, Summary};
use crate::gl::context::{Model, ShareGroup};
use crate::gl::draw::{Draw, IndexFormat, MultiDraw, Work};
use crate::gl::vertex_arrays::Reach;
use crate::registry::Target;
use crate::sys::KeptErrno;
use crate::sys::bytes::ByteRange;

/// What a context remembers of its draws, besides the limits in its vertex arrays.
#[derive(Default)]
pub struct DrawCaches {
    blocks: blocks::BlocksKey,
    scans: indices::Scans,
    commands: commands::KnownCommands,
}

impl DrawCaches {
    /// An indexed binding, a texture unit or transform feedback has changed.
    pub fn forget_blocks(&mut self) {
        self.blocks = blocks::BlocksKey::default();
    }
}

/// Whether valid work is right by the rules of `check` mode, and changes nothing that the model holds.
pub fn is_right(work: &Work, gl: &mut Model, group: &mut impl Group) -> bool {
    // What follows takes the lock only for a buffer that has changed, and only for a moment.
    group.unlock();
    match work {
        Work::One(draw) => blocks::are_right_for_draws(gl) && is_draw_right(gl, draw, group),
        Work::Many(many) => blocks::are_right_for_draws(gl) && are_all_right(gl, *many),
        Work::Indirect(indirect) => blocks::are_right_for_draws(gl) && commands::are_right(gl, *indirect),
        Work::Dispatch { .. } => blocks::are_right_for_dispatch(gl),
        Work::Captured { .. } | Work::DispatchIndirect(_) => false,
    }
}

#[inline(never)]
fn are_all_right(gl: &mut Model, many: MultiDraw) -> bool {
    let group = gl.group.clone();
    many.draws().all(|draw| draw.is_ok_and(|draw| is_draw_right(gl, &draw, &LazyLock::new(&group))))
}

#[inline]
fn is_draw_right(gl: &mut Model, draw: &Draw, group: &impl Group) -> bool {
    if draw.is_empty() {
        return true;
    }
    if gl.limits().is_none() {
        return judge(gl, *draw) != Judgement::Refused;
    }
    compare(gl, draw, group).is_some() || judge_exactly(gl, *draw) != Judgement::Refused
}

#[derive(PartialEq, Eq)]
pub enum Judgement {
    /// It reads no vertices but these, and its arrays have them.
    Within(ByteRange),
    /// Which vertices it reads cannot be known, or does not matter, and nothing else is wrong.
    Unknown,
    Refused,
}

/// Goes only by what is cached. For indices, that is the highest in their buffer.
#[inline]
fn compare(gl: &Model, draw: &Draw, group: &impl Group) -> Option<ByteRange> {
    let limits = gl.limits()?;
    let vertices = indices::bound_on_vertices(gl, draw, group)?;
    (!limits.has_client_arrays && limits.admit(&Reach::new(draw, vertices.clone()))).then_some(vertices)
}

/// For a draw that is not empty. It works out whatever the caches lack.
#[inline(never)]
pub fn judge(gl: &mut Model, draw: Draw) -> Judgement {
    let _errno = KeptErrno::new();
    if !arrays::make_current(gl) {
        return Judgement::Refused;
    }
    let vertices = compare(gl, &draw, &LazyLock::new(&gl.group));
    vertices.map_or_else(|| judge_exactly(gl, draw), Judgement::Within)
}

/// Goes by the draw's own indices, and by whichever run of defined bytes it reads.
#[inline(never)]
fn judge_exactly(gl: &mut Model, draw: Draw) -> Judgement {
    let _errno = KeptErrno::new();
    if !indices::are_defined(gl, &draw) {
        return Judgement::Refused;
    }
    // That may have published the summary of the indices.
    let has_index_buffer = draw.index_type().is_some() && !gl.bound(Target::Element).is_none();
    if has_index_buffer && let Some(vertices) = compare(gl, &draw, &LazyLock::new(&gl.group)) {
        return Judgement::Within(vertices);
    }
    match indices::exact_vertices(gl, &draw) {
        Judgement::Within(vertices) if arrays::have(gl, &Reach::new(&draw, vertices.clone())) => {
            Judgement::Within(vertices)
        }
        Judgement::Unknown if arrays::may_have(gl, Some(&draw)) => Judgement::Unknown,
        _ => Judgement::Refused,
    }
}

/// The summary of a buffer that a draw uses, if `is_enough` holds of it as it is, or else once it is about the bytes
/// `wanted`. `format` is for a buffer of indices.
#[inline]
pub fn summary_of<'a>(
    gl: &'a Model,
    id: BufferId,
    wanted: &ByteRange,
    format: Option<IndexFormat>,
    is_enough: impl Fn(&Summary) -> bool,
) -> Option<&'a Summary> {
    #[cold]
    #[inline(never)]
    fn publish(group: &ShareGroup, id: BufferId, wanted: &ByteRange, format: Option<IndexFormat>) {
        let _errno = KeptErrno::new();
        group.lock().publish_used(id, wanted, format);
    }
    let published = || gl.summaries.get(id).filter(|summary| summary.has(Flag::Used) && is_enough(summary));
    published().or_else(|| {
        if !id.is_none() {
            publish(&gl.group, id, wanted, format);
        }
        published()
    })
}
