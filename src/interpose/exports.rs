//! The exported GL, GLX and EGL functions, which `build.rs` writes, and the two hooks by which the shim learns of
//! lookups and of new modules.
#![allow(non_snake_case, unused_variables, unsafe_op_in_unsafe_fn)]
#![allow(clippy::missing_safety_doc, clippy::too_many_arguments, clippy::unnecessary_cast)]
#![allow(clippy::missing_transmute_annotations)]

use super::stubs::{enter_stub, optional_stub, pass_through_stub};
use crate::backend::driver;
use crate::gl::{self, types::*};
use crate::registry::Command;
use crate::runtime::{FastPath, In, Next, Out};
use crate::sys::arch::{Caller, deciding_hook, jump_with_caller};
use std::ffi::{c_char, c_void};
use std::mem::transmute;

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
