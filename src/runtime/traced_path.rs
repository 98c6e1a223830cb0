//! What a traced path has to work with: a fast path that knows the caller's stack, and may have the driver's result. It walks no
//! stack, and so keeps only one that the context has lately seen.

use super::{Context, FastPath, Thread, Touched};
use crate::backend::driver;
use crate::registry::Command;
use crate::report::{self, stacks};
use crate::state::{Origin, Unknown};
use crate::sys::arch;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::Ordering::Relaxed;

pub struct TracedPath<'a> {
    fast: FastPath<'a>,
    command: Command,
    return_address: usize,
    stack_pointer: usize,
    arguments: [usize; 4],
}

/// Has part of the state read back before the context's next call, unless it is forgotten first.
struct Doubt<'a> {
    context: &'a Context,
    touched: Touched,
}

impl Drop for Doubt<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        leave_unread(self.context, self.touched, None);
    }
}

/// `cause` is for the report's counts.
#[cold]
#[inline(never)]
fn leave_unread(context: &Context, touched: Touched, cause: Option<Unknown>) {
    let note = move || {
        // SAFETY: this is the context's thread, and the path that has the context is borrowed.
        unsafe { context.state() }.unread.push(touched);
        if let Some(cause) = cause {
            report::count_unknown(cause);
        }
    };
    // On its way out this shuts the fast paths, since the context is no longer settled.
    Thread::get().guarded(note).ok();
}

impl TracedPath<'_> {
    /// `None` while some delete is withheld, which the call may have to settle first.
    ///
    /// # Safety
    /// `arguments` must be those of a call to `command`, which returns to that address with that stack pointer.
    #[inline(always)]
    pub unsafe fn enter(
        command: Command,
        [return_address, stack_pointer]: [usize; 2],
        arguments: [usize; 4],
    ) -> Option<Self> {
        let fast = FastPath::enter(command)?;
        let is_usual = !fast.context.group.withholds.load(Relaxed);
        is_usual.then_some(Self { fast, command, return_address, stack_pointer, arguments })
    }

    /// Makes the call the origin of what it sets, in the modes that record that. It fails where `stacks::caller` does.
    #[inline(always)]
    pub fn note_caller(&mut self) -> Option<()> {
        if self.state().checks {
            self.origin = Some(stacks::caller(self.command, self.return_address)?);
        }
        Some(())
    }

    /// The call with its whole stack, in the modes that record that. `None` if the stack would have to be walked.
    #[inline(always)]
    pub fn whole_origin(&mut self) -> Option<Origin> {
        if !self.state().checks {
            return Some(None);
        }
        let site = self.fast.state().stacks.recent(self.return_address, self.stack_pointer)?;
        Some(Some(site.with_command(self.command)))
    }

    /// Hands the call to the driver. If the program's debug callback throws, `touched` is read back.
    #[inline(always)]
    pub fn forward(&mut self, touched: Touched) -> usize {
        let doubt = Doubt { context: self.context, touched };
        // SAFETY: the function of a command that is offered was found, and these are its arguments.
        let result = unsafe { arch::call(driver::resolved(self.command), &self.arguments, &[]) };
        std::mem::forget(doubt);
        result
    }

    /// The driver has not done what the model expected.
    #[inline(always)]
    pub fn read_back(&mut self, touched: Touched, cause: Unknown) {
        leave_unread(self.context, touched, Some(cause));
    }
}

impl<'a> Deref for TracedPath<'a> {
    type Target = FastPath<'a>;

    #[inline(always)]
    fn deref(&self) -> &FastPath<'a> {
        &self.fast
    }
}

impl DerefMut for TracedPath<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.fast
    }
}
