//! A buffer's storage and bytes.

mod bytes;
mod storage;

pub use bytes::*;
pub use storage::*;

use super::prelude::*;
use WhichBuffer::Bound;

/// Whether an upload through this target is worth a copy for the checks of indices and indirect commands.
#[inline(always)]
pub(super) fn is_shadowed(buffer: WhichBuffer) -> bool {
    matches!(buffer, Bound(GL_ELEMENT_ARRAY_BUFFER | GL_DRAW_INDIRECT_BUFFER))
}
