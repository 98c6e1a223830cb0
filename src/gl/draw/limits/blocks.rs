//! Whether a program's blocks have all that they need of their buffers, and its samplers of their textures.

use crate::gl::buffers::{Flag, Slot, Summary};
use crate::gl::context::Model;
use crate::gl::draw::limits::summary_of;
use crate::gl::feedback::Capture;
use crate::gl::programs::{BlockNeed, Contents};
use crate::gl::programs::{ProgramUsage, Programs};
use crate::gl::textures::rules::samplers;
use crate::registry::enums::GL_COMPUTE_SHADER_BIT;
use crate::sys::bytes::overlap;
use crate::sys::cache;

/// When a context's blocks were last found right for draws. A change to one of its slots or units makes it forget this.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct BlocksKey {
    blocks_version: u64,
    program_stamp: u64,
}

fn is_met(need: &BlockNeed, slot: &Slot, summary: &Summary) -> bool {
    let (range, defined) = (slot.range(summary.size()), summary.defined());
    let used = range.start..range.end.min(range.start.wrapping_add(need.size));
    let has_contents = match need.contents {
        Contents::Any => true,
        Contents::SomeValue => overlap(&defined, &used).is_some(),
        Contents::Written => summary.has(Flag::IgnoresGpuWrites) && summary.covers(&used),
    };
    range.end - range.start >= need.least && has_contents
}

fn are_met(gl: &Model, needs: &[BlockNeed]) -> bool {
    cache::are_on()
        && needs.iter().all(|need| {
            let slot = gl.slots(need.target).get(need.binding as usize).unwrap_or(&Slot::EMPTY);
            if slot.buffer.id.is_none() {
                return need.is_optional;
            }
            let Some(summary) =
                summary_of(gl, slot.buffer.id, &(slot.offset..u64::MAX), None, |summary| is_met(need, slot, summary))
            else {
                return false;
            };
            summary.rely_for_blocks();
            true
        })
}

#[inline]
fn are_right(gl: &mut Model, is_draw: bool) -> bool {
    let are_right = |gl: &mut Model, usage: &ProgramUsage| {
        let (needs, stages) = if is_draw {
            (&usage.draw_needs, !GL_COMPUTE_SHADER_BIT)
        } else {
            (&usage.dispatch_needs, GL_COMPUTE_SHADER_BIT)
        };
        gl.mark_programs_used(usage);
        !usage.has_block_conflict
            && !usage.lacks_program
            && are_met(gl, needs)
            && samplers::seem_right(gl, usage, stages)
    };
    Programs::lend_usage(gl, are_right) == Some(true)
}

#[inline(never)]
pub fn are_right_for_dispatch(gl: &mut Model) -> bool {
    are_right(gl, false)
}

#[inline]
pub fn are_right_for_draws(gl: &mut Model) -> bool {
    let key = BlocksKey { blocks_version: gl.versions.blocks.get(), program_stamp: gl.programs.stamp };
    gl.draw_caches.blocks == key || check_anew(gl, key)
}

/// What transform feedback writes is always left to an inspection.
#[inline(never)]
fn check_anew(gl: &mut Model, key: BlocksKey) -> bool {
    let are_right = gl.feedbacks.current().capture != Capture::Active && are_right(gl, true);
    if are_right {
        gl.draw_caches.blocks = key;
    }
    are_right
}
