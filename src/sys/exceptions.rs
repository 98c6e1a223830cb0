//! Carries a C++ exception, or a thread's cancellation, past our frames.
//!
//! Either aborts the process if it meets `catch_unwind`. So it is caught right where it leaves the driver, our frames
//! are unwound by a Rust panic that holds it, and it is thrown again once only the program's frames are left.

use super::{arch, modules, thread};
use libc::{c_int, c_void};

/// The payload of the panic: the address of the unwinder's record.
pub struct Exception(usize);

unsafe extern "C" {
    fn _Unwind_SetGR(context: *mut c_void, register: c_int, value: usize);
}

unsafe extern "C-unwind" {
    fn _Unwind_Resume_or_Rethrow(exception: usize) -> c_int;
}

/// Catches everything, and resumes the frame as if its call had returned the exception.
extern "C" fn personality(_: c_int, actions: c_int, _: u64, exception: usize, context: *mut c_void) -> c_int {
    const SEARCH_PHASE: c_int = 1;
    const HANDLER_FOUND: c_int = 6;
    const INSTALL_CONTEXT: c_int = 7;
    if actions & SEARCH_PHASE != 0 {
        return HANDLER_FOUND;
    }
    // SAFETY: the context is the unwinder's own, and that register is one that a personality may set.
    unsafe { _Unwind_SetGR(context, arch::RESULT_REGISTER, exception) };
    INSTALL_CONTEXT
}

/// Returns what `run(data)` does, or the exception that leaves it.
#[unsafe(naked)]
unsafe extern "C" fn catching(data: *mut c_void, run: unsafe extern "C-unwind" fn(*mut c_void) -> usize) -> usize {
    arch::call_with_personality!(personality)
}

/// Runs `work`, which calls foreign code and owns nothing that must be dropped.
#[inline]
pub fn catch<F: Fn() -> usize + Copy>(work: F) -> Result<usize, Exception> {
    struct Task<F> {
        work: F,
        result: usize,
    }
    unsafe extern "C-unwind" fn run<F: Fn() -> usize>(task: *mut c_void) -> usize {
        // SAFETY: this is the task from below.
        let task = unsafe { &mut *task.cast::<Task<F>>() };
        task.result = (task.work)();
        0
    }
    let mut task = Task { work, result: 0 };
    // SAFETY: `run` gets the type of data that it expects.
    match unsafe { catching((&raw mut task).cast(), run::<F>) } {
        0 => Ok(task.result),
        exception => Err(Exception(exception)),
    }
}

impl Exception {
    /// Unwinds our frames up to the panic boundary.
    #[cold]
    pub fn raise(self) -> ! {
        std::panic::resume_unwind(Box::new(self))
    }

    /// The way out of the stub that throws this again, as if from the function that the program called.
    pub fn exit(self) -> arch::Exit {
        thread::machine().exception.set(self.0);
        arch::Exit::to(Some(rethrow as *const () as usize))
    }
}

extern "C-unwind" fn rethrow() -> ! {
    let exception = thread::machine().exception.take();
    // SAFETY: the exception was caught on this thread, and has not been thrown since.
    unsafe { _Unwind_Resume_or_Rethrow(exception) };
    // Nothing catches it, so do what `throw` does then.
    let find = |name| modules::with_loaded(|loaded| loaded.iter().find_map(|module| module.dynamic().address_of(name)));
    for function in [c"__cxa_begin_catch", c"_ZSt9terminatev"].into_iter().filter_map(|name| find(name)?) {
        // SAFETY: the first takes the exception, and the second nothing.
        unsafe { arch::call(function, &[exception], &[]) };
    }
    std::process::abort()
}
