//! What the shim keeps in each thread's record, and the panic boundary.

use super::crashes::CallInFlight;
use crate::entry::context::Context;
use crate::entry::failure;
use crate::gl::objects::Origin;
use crate::sys;
use crate::sys::exceptions::Exception;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// Valid as all zeros.
#[repr(C)]
pub struct Thread {
    /// `current` while it is open to the quick entry, and otherwise null.
    quick: Cell<*const Context>,
    /// One counted reference.
    current: Cell<*const Context>,
    /// A driver's context, with one counted reference, while a driverless one is current over it.
    covered: Cell<*const Context>,
    /// The pass-through stubs read this.
    pub driverless: Cell<bool>,
    /// The shim is in the middle of a call, so any further call must go straight to the driver.
    pub busy: Cell<bool>,
    /// The thread has had a context that the shim does not follow.
    pub foreign: Cell<bool>,
    /// The call that left the thread with no context.
    pub released_by: Cell<Origin>,
    /// Its first GL call since it has had none.
    pub first_without_context: Cell<Origin>,
    /// Only `strict` mode keeps this.
    pub call: Cell<CallInFlight>,
    /// The program's `errno`, while the thread is busy.
    errno: Cell<i32>,
}

/// What cut the shim's work short.
pub enum Interruption {
    Panic(String),
    /// Something left the driver that must be thrown again.
    Exception(Exception),
}

fn exchange(slot: &Cell<*const Context>, context: Option<Arc<Context>>) -> Option<Arc<Context>> {
    let old = slot.replace(context.map_or(std::ptr::null(), Arc::into_raw));
    // SAFETY: the slot held null or a counted reference.
    (!old.is_null()).then(|| unsafe { Arc::from_raw(old) })
}

impl Thread {
    #[inline(always)]
    pub fn get() -> &'static Self {
        // SAFETY: the type is valid as all zeros, and is the only one that the record is used as.
        unsafe { sys::thread::record() }
    }

    /// The context, if it is open to the quick entry. The reference is good until the current context changes.
    #[inline(always)]
    pub fn quick_context(&self) -> Option<&Context> {
        // SAFETY: the slot is null or equal to `current`, which holds a reference.
        unsafe { self.quick.get().as_ref() }
    }

    /// The reference is good until the current context changes.
    pub fn current(&self) -> Option<&Context> {
        // SAFETY: null, or kept alive by this slot.
        unsafe { self.current.get().as_ref() }
    }

    /// Whether the shim is in the middle of a call in either entry. The quick one only borrows the context's state, and
    /// only a signal handler can find it so.
    #[inline(always)]
    pub fn is_in_call(&self) -> bool {
        self.busy.get() || self.current().is_some_and(|context| context.state.try_borrow_mut().is_err())
    }

    pub fn save_errno(&self) {
        self.errno.set(sys::errno());
    }

    pub fn restore_errno(&self) {
        sys::set_errno(self.errno.get());
    }

    /// Shuts out the quick entry and nested calls.
    pub fn begin(&self) {
        self.save_errno();
        self.busy.set(true);
        self.quick.set(std::ptr::null());
    }

    pub fn end(&self) {
        self.restore_errno();
        self.busy.set(false);
        if let Some(context) = self.current()
            && let Ok(state) = context.state.try_borrow()
            && state.is_open_to_quick_entry()
        {
            self.quick.set(context);
        }
    }

    /// Runs `work` with nested calls shut out. It leaves `errno` as the program or the driver did.
    pub fn guarded<T>(&self, work: impl FnOnce() -> T) -> Result<T, Interruption> {
        self.begin();
        let outcome = catch_unwind(AssertUnwindSafe(work));
        self.end();
        outcome.map_err(|payload| match payload.downcast::<Exception>() {
            Ok(exception) => Interruption::Exception(*exception),
            Err(panic) => Interruption::Panic(failure::message(&*panic)),
        })
    }

    /// Makes a driver's context current, or none. Returns what was current, of either kind.
    pub fn set_driver_context(&self, context: Option<Arc<Context>>) -> Option<Arc<Context>> {
        self.first_without_context.set(None);
        self.driverless.set(false);
        let previous = exchange(&self.current, context);
        exchange(&self.covered, None);
        previous
    }

    /// Makes a driverless context current, or goes back to the driver's. Returns the driverless one that was current.
    pub fn set_driverless_context(&self, context: Option<Arc<Context>>) -> Option<Arc<Context>> {
        self.first_without_context.set(None);
        match (self.driverless.replace(context.is_some()), context) {
            (true, None) => exchange(&self.current, exchange(&self.covered, None)),
            (true, context) => exchange(&self.current, context),
            (false, None) => None,
            (false, context) => exchange(&self.covered, exchange(&self.current, context)),
        }
    }
}
