//! A call in the careful entry, as a careful function sees it.

use crate::gl::ErrorCode;
use crate::gl::buffers::{BufferId, Storage};
use crate::gl::context::{Model, Objects};
use crate::gl::objects::{Origin, Site};
use crate::gl::{Driver, Environment, Finding, Hooks, Quirk, Rejection, Touched, Verdict};
use crate::registry::{CommandId, Profile, Role, Target};
use crate::sys::bytes::ByteRange;
use crate::sys::host_memory::HostMemory;
use crate::sys::lock;
use crate::sys::shared_memory::MappedBytes;
use std::sync::MutexGuard;

pub enum Stop {
    Rejected(Rejection),
    /// `BINDERY_ON_ERROR=skip` applies.
    Skipped,
}

impl<T: Into<Rejection>> From<T> for Stop {
    fn from(rejection: T) -> Self {
        Self::Rejected(rejection.into())
    }
}

pub type Outcome<T = ()> = Result<T, Stop>;

/// Something that the report counts or lists.
pub enum Event<'a> {
    BindForwarded,
    QueryAnswered,
    Draw,
    Quirk(Quirk),
    Allocated(BufferId, Storage),
    Labelled(BufferId, &'a str),
    Uploaded(Site, u64),
    /// A context with no driver has changed state within a display list, which ends its checks.
    DriverlessList,
    ContextLost,
}

/// Everything that reaches the model borrows the call, as does `forward`. So no borrow or lock can be held while the
/// driver runs the program's debug callback, which may call GL again.
pub trait Call: Hooks + Sized {
    fn command(&self) -> CommandId;

    /// The integer or pointer argument that plays `role`, if the command has one.
    fn argument(&self, role: Role) -> Option<usize>;

    fn model(&mut self) -> &mut Model;

    /// For asking the driver.
    fn driver(&self) -> &'static dyn Driver;

    /// Runs rules that may ask the driver, or look at the process's memory.
    fn with_environment<T>(&mut self, work: impl FnOnce(&Model, &mut Objects, &dyn Environment) -> T) -> T;

    /// The call with its whole stack, which is also the origin of all that it sets from now on.
    fn origin(&mut self) -> Origin;

    /// Hands the call to the driver as it was made. Without a driver, any stand-in has it.
    fn forward(&mut self) -> usize;

    /// Forwards the call as a function's last step, unless it has a result already. The result is only for the function
    /// to return.
    fn finish_with_result(&mut self) -> Outcome<usize>;

    /// Has the driver, or else host memory, make the mapping that the call asks for, of `range`.
    fn forward_mapping(&mut self, id: BufferId, range: &ByteRange) -> MappedBytes;

    /// The call has this result, and goes neither to a driver nor to a stand-in.
    fn answer_with(&mut self, result: usize);

    /// Forwards `glDeleteBuffers`, without the names that another context's deferred binds still need.
    fn forward_deletes(&mut self, names: &[u32]);

    /// Whether `forward_deletes` may have to keep a name back.
    fn may_have_to_withhold(&self) -> bool;

    fn is_withheld(&self, name: u32) -> bool;

    /// Hands the call to the stand-in, unless it has had it or there is none.
    fn offer_to_stand_in(&mut self) -> Verdict<usize>;

    /// Makes calls to the stand-in, whose error becomes this call's.
    fn consult<T>(&mut self, work: impl FnOnce() -> T) -> Verdict<T>;

    /// Sends the driver any bind of `target` that is deferred.
    fn flush(&mut self, target: Target);

    fn flush_all(&mut self);

    /// The driver has, or is about to have, all the model's bindings.
    fn mark_all_sent(&mut self);

    /// Asks the driver for state that the call has changed in a way that drivers differ over.
    fn read_back(&mut self, touched: Vec<Touched>);

    /// The context is known to be outside `glBegin` and `glEnd` again.
    fn leave_begin_end(&mut self);

    /// The program waits for results. In one that never swaps, that ends a frame if anything has been drawn.
    fn end_round(&mut self);

    /// The driver may raise errors that the model knows nothing of.
    fn may_fail_unseen(&mut self);

    /// The model has taken part of the call, and so cannot be held against the driver until that has had it too.
    fn mark_partly_applied(&mut self);

    /// Sets what the call returns if it is refused and no driver has it.
    fn fails_with(&mut self, result: u32);

    /// Raises an error in a context that has no driver, and lets the call go on.
    fn raise(&mut self, code: ErrorCode);

    /// Whether the driver is known to have refused this call, which it has had.
    fn was_refused(&mut self) -> bool;

    /// Reports the findings, and stops the call if one of them is to be skipped.
    fn report(&mut self, findings: impl IntoIterator<Item = Finding>) -> Outcome;

    fn note(&mut self, event: Event);

    /// Says once that a context of the C API does not model `what`.
    fn unmodelled(&mut self, what: &str);

    /// `unmodelled`, of the whole call.
    fn unmodelled_command(&mut self) {
        if self.profile().driverless {
            self.unmodelled(self.command().name());
        }
    }

    fn finish(&mut self) -> Outcome {
        self.finish_with_result().map(drop)
    }

    fn profile(&mut self) -> &Profile {
        &self.model().profile
    }

    fn objects(&mut self) -> MutexGuard<'_, Objects> {
        self.model().group.lock()
    }

    fn is_driverless(&mut self) -> bool {
        self.profile().driverless
    }

    fn has_stand_in(&mut self) -> bool {
        self.profile().has_stand_in
    }

    /// The bytes of the buffers, where there is no driver.
    fn host(&mut self) -> Option<MutexGuard<'_, HostMemory>> {
        self.model().group.host.as_ref().map(lock)
    }
}
