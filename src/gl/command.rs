//! A frequent command, as the steps that both entries run.

use crate::gl::buffers::Summary;
use crate::gl::buffers::{BufferId, Storage};
use crate::gl::context::{Model, Objects, ShareGroup};
use crate::gl::objects::Origin;
use crate::gl::{Call, Outcome, Verdict};
use crate::registry::Target;
use crate::sys::KeptErrno;
use std::sync::MutexGuard;

/// A command whose work all comes before the driver's call. Its function in the table only gathers its arguments.
///
/// The quick entry runs `validate`, `check` and `apply`, and gives the call to the careful entry as soon as one of the
/// first two fails. That starts again, and also runs `look_up` and `inspect`. The three steps test no mode and never
/// call the driver.
pub trait Command: Copy {
    /// The arguments in the model's own types.
    type Valid;

    /// The driver may refuse a call that `validate` takes, for a reason that the model does not follow.
    const MAY_FAIL_UNSEEN: bool = false;

    /// Fetches from the driver whatever the steps need and the model lacks.
    fn look_up(self, _call: &mut impl Call) -> Outcome {
        Ok(())
    }

    /// GL's rules.
    fn validate(self, gl: &Model, group: &mut impl Group) -> Verdict<Self::Valid>;

    /// Bindery's own rules: true if none of them can have anything to say. It may fill caches, and changes nothing
    /// else. `fast` mode skips it.
    fn check(self, _valid: &Self::Valid, _gl: &mut Model, _group: &mut impl Group) -> bool {
        true
    }

    /// Explains a call that has not `passed` its check, creates the object of a first bind, and calls the hooks.
    fn inspect(self, _valid: &mut Self::Valid, _passed: bool, _call: &mut impl Call) -> Outcome {
        Ok(())
    }

    fn apply(self, valid: Self::Valid, gl: &mut Model, group: &mut impl Group, origin: Origin);

    /// What the entry must know to defer binds.
    fn bindings(self, _valid: &Self::Valid) -> Bindings {
        Bindings::Untouched
    }

    /// For `Bindings::Asks`: gives the program the model's answer, if it has one.
    fn answer(self, _gl: &Model) -> bool {
        false
    }
}

/// What a command has to do with the generic binding points.
#[derive(Clone, Copy)]
pub enum Bindings {
    Untouched,
    /// The driver must have this binding first.
    Reads(Target),
    /// It binds `id` to `target`. With `does_no_more`, the call may wait until something reads that.
    Sets {
        target: Target,
        id: BufferId,
        does_no_more: bool,
    },
    /// The driver must have this binding first, and may have another afterwards.
    Replaces(Target),
    /// It binds what is bound already, and so may be dropped.
    Repeats,
    /// It is a query that may be about any of them.
    Asks,
}

/// The share group's objects, as a step reaches them. The lock is taken at its first use, and the entry lets go of it
/// before the driver runs.
pub trait Group {
    fn lock(&mut self) -> &mut Objects;

    /// For a step that goes on to take the lock by itself.
    fn unlock(&mut self);

    /// For what the context's caches lack. The quick entry refuses this.
    fn look_up(&mut self) -> Verdict<&mut Objects>;

    /// What can be known of a buffer without the lock.
    fn summary(&self, id: BufferId) -> Option<&Summary>;

    /// The storage of a buffer that no mapping blocks, where that can be had without the lock. The careful entry never
    /// has it, since no finding may rest on a summary.
    fn cached_storage(&self, id: BufferId) -> Option<Storage>;
}

/// The `Group` of the careful entry, and of careful functions.
pub struct LazyLock<'a> {
    pub group: &'a ShareGroup,
    /// Work under the lock may allocate.
    held: Option<(MutexGuard<'a, Objects>, KeptErrno)>,
}

impl<'a> LazyLock<'a> {
    pub fn new(group: &'a ShareGroup) -> Self {
        Self { group, held: None }
    }
}

impl Group for LazyLock<'_> {
    #[inline]
    fn lock(&mut self) -> &mut Objects {
        let held = match self.held {
            Some(ref mut held) => held,
            None => self.held.insert((self.group.lock(), KeptErrno::new())),
        };
        &mut held.0
    }

    #[inline]
    fn unlock(&mut self) {
        self.held = None;
    }

    fn look_up(&mut self) -> Verdict<&mut Objects> {
        Ok(self.lock())
    }

    fn summary(&self, id: BufferId) -> Option<&Summary> {
        self.group.summaries.get(id)
    }

    fn cached_storage(&self, _: BufferId) -> Option<Storage> {
        None
    }
}
