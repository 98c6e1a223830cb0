//! The calls on programs and their shaders.

pub mod blocks;
pub mod linking;
pub mod locations;
pub mod selection;

use crate::gl::Call;

/// Forwards a call on programs, which a context of the C API does not have.
fn forward(call: &mut impl Call) -> usize {
    call.unmodelled(call.command().name());
    call.may_fail_unseen();
    call.forward()
}
