//! GL's scalar types, as its C headers define them.

use std::ffi::{c_char, c_int, c_long, c_uchar, c_uint, c_ushort, c_void};

pub type GLenum = c_uint;
pub type GLbitfield = c_uint;
pub type GLboolean = c_uchar;
pub type GLubyte = c_uchar;
#[allow(dead_code, reason = "the C header has it")]
pub type GLchar = c_char;
#[allow(dead_code, reason = "the C header has it")]
pub type GLcharARB = GLchar;
pub type GLushort = c_ushort;
pub type GLint = c_int;
pub type GLuint = c_uint;
pub type GLsizei = c_int;
pub type GLfixed = i32;
pub type GLhandleARB = c_uint;
pub type GLint64 = i64;
pub type GLuint64 = u64;
pub type GLintptr = c_long;
pub type GLsizeiptr = c_long;
#[allow(dead_code, reason = "the C header has it")]
pub type GLintptrARB = c_long;
#[allow(dead_code, reason = "the C header has it")]
pub type GLsizeiptrARB = c_long;
pub type GLfloat = f32;
pub type GLdouble = f64;
pub type GLsync = *mut __GLsync;

pub struct __GLsync;
#[allow(dead_code, reason = "the C header has it")]
pub type GLeglImageOES = *mut c_void;

/// An address in client memory, or with a buffer bound an offset into that.
pub type Pointer = u64;
