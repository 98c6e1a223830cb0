//! The exports of the commands that are not followed, which the build lists, and the two hooks by which the shim learns
//! of lookups and of new modules.

#![allow(clippy::missing_safety_doc)]

use super::stubs::{enter_stub, optional_stub, pass_through_stub};
use crate::sys::arch::deciding_hook;
use std::ffi::{c_char, c_void};

/// An export whose arguments only the driver looks at.
macro_rules! untyped {
    ($name:ident, $stub:ident, $number:expr) => {
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name() {
            $stub!($number)
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/exports.rs"));

#[unsafe(naked)]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dlsym(handle: *mut c_void, name: *const c_char) -> *mut c_void {
    deciding_hook!(super::lookup::decide)
}

/// The C library's start-up code in each module calls this function, if there is one, before the module's constructors.
/// It is meant for a profiler.
#[unsafe(naked)]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn __gmon_start__() {
    deciding_hook!(super::lifetime::module_is_starting)
}
