//! The exported GL, GLX and EGL functions, which `build.rs` writes, and the `dlsym` hook.
#![allow(non_snake_case, unused_variables, unsafe_op_in_unsafe_fn)]
#![allow(clippy::missing_safety_doc, clippy::too_many_arguments, clippy::unnecessary_cast)]
#![allow(clippy::missing_transmute_annotations)]

use super::stubs::{enter_stub, pass_through_stub};
use crate::backend::driver;
use crate::gl::{self, types::*};
use crate::registry::Command;
use crate::runtime::{FastPath, In, Next, Out};
use crate::sys::arch::dlsym_stub;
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
    dlsym_stub!(super::lookup::decide)
}
