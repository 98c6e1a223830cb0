//! The parts of the state that a call may change behind the model's back, and that are then read back from the driver.

use crate::gl::buffers::BufferId;
use crate::gl::objects::ObjectKind;
use crate::registry::Target;

/// A part of the state, in the order in which the parts are read back.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Touched {
    /// Names of this kind may have been generated.
    Generated(ObjectKind),
    /// The name may have been freed.
    Freed(ObjectKind, u32),
    /// The name may have gained an object.
    Name(ObjectKind, u32),
    /// The current vertex array and feedback object, and the generic binding points.
    Bindings,
    Slots(Target),
    Array(u32),
    Feedback(u32),
    /// The storage and contents of the buffer with this name.
    Named(u32),
    Buffer(BufferId),
    /// The storage and contents of the buffer on a target whose binding is not known.
    Behind(Target),
    /// The storage and contents of the buffer on a target that the model lacks.
    BehindVendorTarget,
    /// Bytes of the buffer will go on changing unseen.
    Volatile(BufferId),
    NamedVolatile(u32),
    Program,
    /// Primitive restart and pixel storage.
    Switches,
    Client,
    /// Whether a display list is being compiled.
    List,
}
