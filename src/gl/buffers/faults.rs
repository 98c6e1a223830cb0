//! The errors of calls on buffers that need no numbers.

use crate::gl::Fault;

pub const BAD_USAGE: &Fault =
    &Fault::bad_enum("has a usage that this context lacks", "pass GL_STATIC_DRAW, GL_DYNAMIC_DRAW or GL_STREAM_DRAW");
pub const BAD_STORAGE_FLAG: &Fault = &Fault::bad_value(
    "has an unknown flag",
    "pass 0, or bits such as GL_DYNAMIC_STORAGE_BIT and GL_MAP_WRITE_BIT; a usage is for glBufferData",
);
pub const PERSISTENT_WITHOUT_ACCESS: &Fault = &Fault::bad_value(
    "asks for persistent mapping without reading or writing",
    "add GL_MAP_WRITE_BIT or GL_MAP_READ_BIT",
);
pub const COHERENT_WITHOUT_PERSISTENT: &Fault =
    &Fault::bad_value("has GL_MAP_COHERENT_BIT without GL_MAP_PERSISTENT_BIT", "add GL_MAP_PERSISTENT_BIT");
pub const BAD_INTERNAL_FORMAT: &Fault = &Fault::bad_enum(
    "has an internal format that buffers cannot hold",
    "pass a sized format of 1, 2 or 4 channels, such as GL_R32F or GL_RGBA8",
);
pub const MIXED_FORMATS: &Fault = &Fault::bad_operation(
    "mixes integer and non-integer formats",
    "an internal format such as GL_R32UI goes with GL_RED_INTEGER, and one such as GL_R32F with GL_RED",
);
pub const BAD_CLEAR_FORMAT: &Fault = &Fault::bad_value(
    "has an unknown format and type",
    "describe the value that is given, such as GL_RED and GL_FLOAT",
);
pub const BAD_ACCESS: &Fault = &Fault::bad_enum(
    "has an unknown access",
    "pass GL_READ_ONLY, GL_WRITE_ONLY or GL_READ_WRITE; ES has only the second",
);
pub const BAD_ACCESS_BIT: &Fault = &Fault::bad_value(
    "has an unknown access bit",
    "pass GL_MAP_*_BIT values, such as GL_MAP_WRITE_BIT; GL_WRITE_ONLY and its like are for glMapBuffer",
);
pub const EMPTY_MAPPING: &Fault = &Fault::bad_operation(
    "maps no bytes",
    "give the buffer its size first, and skip the mapping when there is nothing to map",
);
pub const NO_ACCESS: &Fault =
    &Fault::bad_operation("asks for neither reading nor writing", "add GL_MAP_WRITE_BIT or GL_MAP_READ_BIT");
pub const READ_AND_DISCARD: &Fault = &Fault::bad_operation(
    "combines reading with an invalidate or unsynchronized bit",
    "leave GL_MAP_READ_BIT out, or those bits",
);
pub const FLUSH_WITHOUT_WRITE: &Fault =
    &Fault::bad_operation("asks for explicit flushes without GL_MAP_WRITE_BIT", "add GL_MAP_WRITE_BIT");
pub const ACCESS_NOT_ALLOWED: &Fault = &Fault::bad_operation(
    "asks for access that the storage was not created with",
    "make the buffer with glBufferStorage, and give that each read, write, persistent and coherent bit of the mapping",
);
pub const ALREADY_MAPPED: &Fault = &Fault::bad_operation(
    "maps a buffer that is already mapped",
    "call glUnmapBuffer first, or go on using the first pointer",
);
pub const FLUSH_WITHOUT_MAPPING: &Fault = &Fault::bad_operation(
    "flushes a buffer that is not mapped",
    "flush before glUnmapBuffer, with the mapped buffer bound",
);
pub const FLUSH_NOT_ASKED_FOR: &Fault = &Fault::bad_operation(
    "flushes a mapping made without GL_MAP_FLUSH_EXPLICIT_BIT",
    "add that bit to the mapping, or leave the flush out",
);
pub const UNMAP_WITHOUT_MAPPING: &Fault = &Fault::bad_operation(
    "unmaps a buffer that is not mapped",
    "unmap once for each mapping, with the mapped buffer bound; glBufferData also ends a mapping",
);
