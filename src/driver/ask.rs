//! Queries of the current driver context. Each is made only where the context's features say that it is valid,
//! so none raises an error.

use crate::driver::{self, gl};
use crate::gl::buffers::state::buffer::MUTABLE_FLAGS;
use crate::gl::buffers::{Buffer, BufferId, Mapping, Storage};
use crate::gl::context::Model;
use crate::gl::feedback::Capture;
use crate::gl::legacy::{DisplayList, Restart};
use crate::gl::objects::{Binding, ObjectKind};
use crate::gl::textures::PixelStore;
use crate::gl::textures::state::pixels::PIXEL_PARAMETERS;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::vertex_arrays::{ArrayKind, Attribute, Format, VertexBinding};
use crate::glsl::TexelUniform;
use crate::limits;
use crate::registry::enums::*;
use crate::registry::{Api, CommandId, Feature, Limit, Profile, Target, Version, WindowSystem};
use crate::sys::bytes::ByteRange;
use crate::sys::shared_memory::MappedBytes;
use std::ffi::{CStr, c_char};

pub fn integer(query: u32) -> u32 {
    let mut value = 0u32;
    // SAFETY: every query made here has one value.
    unsafe { gl!(glGetIntegerv, query, &raw mut value) };
    value
}

pub fn indexed(query: u32, index: u32) -> u32 {
    let mut value = 0u32;
    // SAFETY: every query made here has one value.
    unsafe { gl!(glGetIntegeri_v, query, index, &raw mut value) };
    value
}

fn indexed_wide(profile: &Profile, query: u32, index: u32) -> u64 {
    if !profile.has(Feature::Int64Queries) {
        return indexed(query, index).into();
    }
    let mut value = 0u64;
    // SAFETY: every query made here has one value.
    unsafe { gl!(glGetInteger64i_v, query, index, &raw mut value) };
    value
}

pub fn query_object(name: u32, query: u32) -> u64 {
    let mut value = 0u64;
    // SAFETY: the query has one value, and only a stand-in is asked, which writes to no buffer.
    unsafe { gl!(glGetQueryObjectui64v, name, query, &raw mut value) };
    value
}

pub fn is_enabled(capability: u32) -> bool {
    // SAFETY: it takes an integer.
    unsafe { gl!(glIsEnabled, capability) as u8 != 0 }
}

/// Enables or disables a capability, or one index of it, for the caller to put back.
pub fn switch(capability: u32, index: Option<u32>, on: bool) -> usize {
    // SAFETY: each takes integers.
    unsafe {
        match (on, index) {
            (true, Some(index)) => gl!(glEnablei, capability, index),
            (false, Some(index)) => gl!(glDisablei, capability, index),
            (true, None) => gl!(glEnable, capability),
            (false, None) => gl!(glDisable, capability),
        }
    }
}

pub fn error() -> u32 {
    // SAFETY: it takes nothing.
    unsafe { gl!(glGetError) as u32 }
}

/// Takes all the error flags, and returns the first. A lost context never runs out of them.
pub fn take_errors() -> u32 {
    let first = error();
    if first != GL_NO_ERROR {
        for _ in 0..8 {
            if error() == GL_NO_ERROR {
                break;
            }
        }
    }
    first
}

pub fn exists(profile: &Profile, kind: ObjectKind, name: u32) -> bool {
    let exists = is_object(profile, kind, name);
    if kind == ObjectKind::VertexArray && !exists {
        // Mesa's direct state access accepts the last name that was asked about, even if it is only reserved.
        is_object(profile, kind, u32::MAX);
    }
    exists
}

pub fn has_kind(profile: &Profile, kind: ObjectKind) -> bool {
    match kind {
        ObjectKind::Buffer | ObjectKind::Texture => true,
        ObjectKind::VertexArray => profile.has(Feature::VertexArrays),
        ObjectKind::Feedback => profile.has(Feature::FeedbackObjects),
        ObjectKind::Framebuffer | ObjectKind::Renderbuffer => profile.has(Feature::Framebuffers),
        ObjectKind::Sampler => profile.has(Feature::Samplers),
        ObjectKind::Shader | ObjectKind::Program => profile.version >= Version(20),
    }
}

fn is_object(profile: &Profile, kind: ObjectKind, name: u32) -> bool {
    // SAFETY: each takes an integer.
    let answer = unsafe {
        match kind {
            _ if !has_kind(profile, kind) => 0,
            ObjectKind::Buffer => gl!(glIsBuffer, name),
            ObjectKind::VertexArray if profile.api == Api::Es && !profile.has(Feature::Version3) => {
                gl!(glIsVertexArrayOES, name)
            }
            ObjectKind::VertexArray => gl!(glIsVertexArray, name),

            ObjectKind::Feedback => gl!(glIsTransformFeedback, name),
            ObjectKind::Framebuffer => gl!(glIsFramebuffer, name),
            ObjectKind::Renderbuffer => gl!(glIsRenderbuffer, name),
            ObjectKind::Texture => gl!(glIsTexture, name),
            ObjectKind::Sampler => gl!(glIsSampler, name),
            ObjectKind::Shader => gl!(glIsShader, name),
            ObjectKind::Program => gl!(glIsProgram, name),
        }
    };
    answer as u8 != 0
}

fn text(address: usize) -> Option<String> {
    // SAFETY: the driver returns a C string or null.
    (address != 0).then(|| unsafe { CStr::from_ptr(address as *const c_char) }.to_string_lossy().into_owned())
}

/// What it takes to learn which other functions a context has.
const FIRST_QUERIES: [CommandId; 4] =
    [CommandId::glGetString, CommandId::glGetStringi, CommandId::glGetIntegerv, CommandId::glGetError];

/// Describes a context that has just been made current for the first time; `None` if it has no buffers.
pub fn profile(system: WindowSystem) -> Option<Profile> {
    driver::find_all(system, |command| FIRST_QUERIES.contains(&command));
    // SAFETY: it takes an integer.
    let string = |name| text(unsafe { gl!(glGetString, name) });
    let description = string(GL_VERSION)?;
    let mut numbers = description.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
    let (version, es) = (Version::new(numbers.next()?, numbers.next()?)?, description.starts_with("OpenGL ES"));
    let extensions: Vec<String> = if version >= Version(30) {
        // SAFETY: it takes two integers.
        (0..integer(GL_NUM_EXTENSIONS)).filter_map(|i| text(unsafe { gl!(glGetStringi, GL_EXTENSIONS, i) })).collect()
    } else {
        string(GL_EXTENSIONS)?.split_ascii_whitespace().map(String::from).collect()
    };
    let flags = if version >= Version(if es { 32 } else { 30 }) { integer(GL_CONTEXT_FLAGS) } else { 0 };
    let core = || match version.0 {
        ..30 => false,
        30 => flags & GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT != 0,
        31 => !extensions.iter().any(|name| name == "GL_ARB_compatibility"),
        _ => integer(GL_CONTEXT_PROFILE_MASK) & GL_CONTEXT_CORE_PROFILE_BIT != 0,
    };
    let api = if es {
        Api::Es
    } else if core() {
        Api::Core
    } else {
        Api::Compatibility
    };
    let mut profile = Profile::new(api, version, extensions.iter().map(String::as_str));
    profile.robust = flags & GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT != 0;
    let renderer = string(GL_RENDERER).unwrap_or_default().to_lowercase();
    profile.software = renderer.starts_with("llvmpipe") || renderer.starts_with("softpipe");
    profile.limits_loops = renderer.contains("llvmpipe");
    profile.loses_repeated_indirect_draws = renderer.starts_with("virgl");
    profile.no_error = flags & GL_CONTEXT_FLAG_NO_ERROR_BIT != 0;
    for limit in Limit::all() {
        if profile.has(limit.feature()) {
            profile.set_limit(limit, integer(limit.query()));
        }
    }
    // The program has made no call yet, so any error here is from a driver that advertises more than it has.
    take_errors();
    // The shim asks by a function's core name, even where the context has it by an extension.
    driver::find_all(system, |command| command.since() != [0; 4] || profile.offers(command));
    (profile.has(Feature::Buffers) && driver::function(CommandId::glBindBuffer).is_some()).then_some(profile)
}

/// The name, offset and size in an indexed slot.
pub fn slot(profile: &Profile, target: Target, index: u32) -> Option<(u32, u64, u64)> {
    let [offset, size] = target.range_queries()?.map(|query| indexed_wide(profile, query, index));
    Some((indexed(target.query()?, index), offset, size))
}

pub fn capture(profile: &Profile) -> Capture {
    if !profile.has(Feature::FeedbackObjects) {
        Capture::Unknown
    } else if integer(GL_TRANSFORM_FEEDBACK_ACTIVE) == 0 {
        Capture::Idle
    } else if integer(GL_TRANSFORM_FEEDBACK_PAUSED) == 0 {
        Capture::Active
    } else {
        Capture::Paused
    }
}

pub fn restart(profile: &Profile) -> Restart {
    let (enabled, index) = if profile.has(Feature::Restart) {
        (is_enabled(GL_PRIMITIVE_RESTART), integer(GL_PRIMITIVE_RESTART_INDEX))
    } else if profile.has(Feature::RestartNv) {
        (is_enabled(GL_PRIMITIVE_RESTART_NV), integer(GL_PRIMITIVE_RESTART_INDEX_NV))
    } else {
        (false, 0)
    };
    Restart {
        enabled,
        index,
        fixed: profile.has(Feature::FixedRestart) && is_enabled(GL_PRIMITIVE_RESTART_FIXED_INDEX),
    }
}

pub fn pixel_store(profile: &Profile) -> [PixelStore; 2] {
    PIXEL_PARAMETERS
        .map(|row| PixelStore(row.map(|(query, feature)| if profile.has(feature) { integer(query) } else { 0 })))
}

pub fn display_list() -> Option<DisplayList> {
    (integer(GL_LIST_INDEX) != 0)
        .then(|| DisplayList { executes: integer(GL_LIST_MODE) != GL_COMPILE, in_primitive: false })
}

/// How a buffer can be asked about.
#[derive(Clone, Copy)]
pub enum Via {
    Target(Target),
    /// Needs direct state access.
    Name(u32),
}

/// A buffer's storage and mapping; `None` if the context cannot describe the mapping.
pub fn storage(profile: &Profile, via: Via) -> Option<(Storage, Option<Mapping>)> {
    let parameter = |query: u32| {
        let mut value = 0u64;
        // SAFETY: each query has one value, of at most 64 bits; the machine is little-endian.
        unsafe {
            match via {
                Via::Name(name) => gl!(glGetNamedBufferParameteri64v, name, query, &raw mut value),
                Via::Target(t) if profile.has(Feature::Int64Queries) => {
                    gl!(glGetBufferParameteri64v, t.value(), query, &raw mut value)
                }
                Via::Target(t) => gl!(glGetBufferParameteriv, t.value(), query, &raw mut value),
            }
        };
        value
    };
    let (size, usage) = (parameter(GL_BUFFER_SIZE), parameter(GL_BUFFER_USAGE) as u16);
    let immutable = profile.has(Feature::BufferStorage) && parameter(GL_BUFFER_IMMUTABLE_STORAGE) != 0;
    // A buffer that never had storage has no flags.
    let flags = if immutable || size == 0 && profile.has(Feature::BufferStorage) {
        parameter(GL_BUFFER_STORAGE_FLAGS) as u32
    } else {
        MUTABLE_FLAGS
    } as u16;
    let storage = Storage { size, usage, flags, immutable };
    if !profile.has(Feature::MapBuffer) || parameter(GL_BUFFER_MAPPED) == 0 {
        return Some((storage, None));
    }
    profile.has(Feature::MapRange).then(|| {
        let (start, access) = (parameter(GL_BUFFER_MAP_OFFSET), parameter(GL_BUFFER_ACCESS_FLAGS) as u32);
        let range = start..start + parameter(GL_BUFFER_MAP_LENGTH);
        (storage, Some(Mapping { range, access, memory: MappedBytes::default(), flushed: true, origin: None }))
    })
}

/// A generic attribute of the current vertex array: whether it is enabled, and all but its binding.
pub fn attribute(profile: &Profile, index: u32) -> (bool, Attribute) {
    let (mut pointer, gated) = (0u64, |feature, query| profile.has(feature).then(|| attribute_value(index, query)));
    // SAFETY: the query has one value, a pointer.
    unsafe { gl!(glGetVertexAttribPointerv, index, GL_VERTEX_ATTRIB_ARRAY_POINTER, &raw mut pointer) };
    let value = |query| attribute_value(index, query);
    let integer = gated(Feature::IntegerAttributes, GL_VERTEX_ATTRIB_ARRAY_INTEGER).is_some_and(|is| is != 0);
    let (size, normalized) = (value(GL_VERTEX_ATTRIB_ARRAY_SIZE) as i32, value(GL_VERTEX_ATTRIB_ARRAY_NORMALIZED) != 0);
    let kind = if integer { ArrayKind::Integer } else { ArrayKind::Float };
    let attribute = Attribute {
        format: Format::of(kind, size, value(GL_VERTEX_ATTRIB_ARRAY_TYPE), normalized),
        relative_offset: gated(Feature::AttributeBindings, GL_VERTEX_ATTRIB_RELATIVE_OFFSET).unwrap_or(0),
        binding: gated(Feature::AttributeBindings, GL_VERTEX_ATTRIB_BINDING).unwrap_or(index),
        given_stride: value(GL_VERTEX_ATTRIB_ARRAY_STRIDE) as i32,
        given_pointer: pointer,
    };
    (value(GL_VERTEX_ATTRIB_ARRAY_ENABLED) != 0, attribute)
}

/// Whether the attribute's current value is (0, 0, 0, 1). Where attribute 0 is the vertex itself, it has none.
pub fn has_initial_value(profile: &Profile, index: u32) -> bool {
    if index == 0 && (profile.api == Api::Compatibility || profile.api == Api::Core && profile.version < Version(31)) {
        return true;
    }
    let mut value = [0f32; 4];
    // SAFETY: the query has four values.
    unsafe { gl!(glGetVertexAttribfv, index, GL_CURRENT_VERTEX_ATTRIB, value.as_mut_ptr()) };
    value == [0.0, 0.0, 0.0, 1.0]
}

pub fn counts_captured_primitives(profile: &Profile) -> bool {
    let is_active = |target: u32| {
        let mut name = 0u32;
        // SAFETY: the query has one value.
        unsafe { gl!(glGetQueryiv, target, GL_CURRENT_QUERY, &raw mut name) };
        name != 0
    };
    let overflow = [GL_TRANSFORM_FEEDBACK_OVERFLOW, GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW];
    is_active(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN)
        || profile.has(Feature::OverflowQueries) && overflow.into_iter().any(is_active)
}

fn attribute_value(index: u32, query: u32) -> u32 {
    let mut value = 0u32;
    // SAFETY: every query made here has one value.
    unsafe { gl!(glGetVertexAttribiv, index, query, &raw mut value) };
    value
}

/// The vertex binding numbered as `attribute` is, with its buffer's name apart. Before GL 4.4 and ES 3.1 it can
/// only be asked for through an attribute that uses it.
pub fn vertex_binding(profile: &Profile, index: u32, attribute: &Attribute) -> Option<(u32, VertexBinding)> {
    let buffer = Binding::of(BufferId::UNKNOWN);
    if profile.has(Feature::StrideLimit) {
        let [name, stride, divisor] = [GL_VERTEX_BINDING_BUFFER, GL_VERTEX_BINDING_STRIDE, GL_VERTEX_BINDING_DIVISOR]
            .map(|query| indexed(query, index));
        let offset = indexed_wide(profile, GL_VERTEX_BINDING_OFFSET, index);
        return Some((name, VertexBinding { buffer, offset, stride, divisor }));
    }
    (!profile.has(Feature::AttributeBindings)).then(|| {
        let divisor =
            if profile.has(Feature::Divisors) { attribute_value(index, GL_VERTEX_ATTRIB_ARRAY_DIVISOR) } else { 0 };
        let (stride, offset) = (attribute.given_stride, attribute.given_pointer);
        let stride = if stride == 0 { attribute.format.width.into() } else { stride as u32 };
        (
            attribute_value(index, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING),
            VertexBinding { buffer, offset, stride, divisor },
        )
    })
}

/// Reads `range` of the buffer on `target`, which is not mapped or is mapped persistently.
pub fn read_back(profile: &Profile, target: Target, buffer: &Buffer, range: &ByteRange) -> Option<Vec<u8>> {
    let length = (range.end - range.start) as usize;
    let mappable =
        profile.has(Feature::Version3) && buffer.mapping().is_none() && buffer.storage?.allows(GL_MAP_READ_BIT);
    if length == 0 || limits::SHADOW_BYTES.refuses(length) || profile.api == Api::Es && !mappable {
        return None;
    }
    let mut bytes = vec![0u8; length];
    // SAFETY: `bytes` has room for the range, and a mapping that is not null covers it.
    unsafe {
        if buffer.opaque && profile.has(Feature::Images) {
            gl!(glMemoryBarrier, GL_BUFFER_UPDATE_BARRIER_BIT);
        }
        if profile.api == Api::Es {
            let mapped = Some(gl!(glMapBufferRange, target.value(), range.start, length, GL_MAP_READ_BIT))
                .filter(|&at| at != 0)?;
            bytes.as_mut_ptr().copy_from_nonoverlapping(mapped as *const u8, length);
            gl!(glUnmapBuffer, target.value());
        } else {
            gl!(glGetBufferSubData, target.value(), range.start, length, bytes.as_mut_ptr());
        }
    }
    Some(bytes)
}

/// The width, height and depth of a level of the texture bound to a target that is known to be valid.
pub fn texture_size(target: u32, level: i32) -> [u32; 3] {
    [GL_TEXTURE_WIDTH, GL_TEXTURE_HEIGHT, GL_TEXTURE_DEPTH].map(|query| {
        let mut value = 0u32;
        // SAFETY: the query has one value.
        unsafe { gl!(glGetTexLevelParameteriv, target, level, query, &raw mut value) };
        value
    })
}

/// Runs `ask` with a unit that exists as the active one. No display list may be open, which would keep the switch.
pub fn on_unit<T>(unit: u32, ask: impl FnOnce() -> T) -> T {
    // SAFETY: it takes one enum.
    let activate = |unit: u32| unsafe { gl!(glActiveTexture, unit) };
    let active = integer(GL_ACTIVE_TEXTURE);
    activate(GL_TEXTURE0 + unit);
    let answer = ask();
    activate(active);
    answer
}

fn is_textured(profile: &Profile, unit: u32) -> bool {
    let desktop = profile.api != Api::Es;
    if unit >= integer(GL_MAX_TEXTURE_UNITS) || desktop && integer(GL_LIST_INDEX) != 0 {
        return false;
    }
    // SAFETY: it takes an integer.
    on_unit(unit, || {
        let textured = is_enabled(GL_TEXTURE_2D)
            || desktop && [GL_TEXTURE_1D, GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP].into_iter().any(is_enabled);
        textured && !(desktop && is_enabled(GL_TEXTURE_GEN_S))
    })
}

/// Whether the fixed-function pipeline certainly reads the array at `location`.
pub fn reads_fixed_function(profile: &Profile, location: u32) -> bool {
    let assembly = profile.has(Feature::AssemblyVertex) && is_enabled(GL_VERTEX_PROGRAM_ARB)
        || profile.has(Feature::AssemblyFragment) && is_enabled(GL_FRAGMENT_PROGRAM_ARB);
    match location {
        0 | location::VERTEX => true,
        _ if assembly => false,
        location::NORMAL => is_enabled(GL_LIGHTING),
        location::COLOR => !is_enabled(GL_LIGHTING) || is_enabled(GL_COLOR_MATERIAL),
        location::SECONDARY_COLOR => !is_enabled(GL_LIGHTING) && is_enabled(GL_COLOR_SUM),
        location::FOG => is_enabled(GL_FOG) && integer(GL_FOG_COORD_SRC) == GL_FOG_COORD,
        location::TEXTURE.. => is_textured(profile, location - location::TEXTURE),
        _ => false,
    }
}

fn unit_of(uniform: &TexelUniform) -> u32 {
    let mut unit = 0u32;
    // SAFETY: the uniform is one image or sampler, whose value is one integer.
    unsafe { gl!(glGetUniformiv, uniform.program, uniform.location, &raw mut unit) };
    unit
}

/// The format in which a buffer image is bound, which need not be its texture's.
pub fn image_format(uniform: &TexelUniform) -> u32 {
    indexed(GL_IMAGE_BINDING_FORMAT, unit_of(uniform))
}

pub fn texture_of(profile: &Profile, uniform: &TexelUniform) -> Option<u32> {
    let unit = unit_of(uniform);
    if uniform.image {
        return Some(indexed(GL_IMAGE_BINDING_NAME, unit));
    }
    if profile.has(Feature::DirectAccess) {
        return Some(indexed(GL_TEXTURE_BINDING_BUFFER, unit));
    }
    if profile.api == Api::Compatibility && integer(GL_LIST_INDEX) != 0 {
        return None;
    }
    // SAFETY: it takes an integer.
    Some(on_unit(unit, || integer(GL_TEXTURE_BINDING_BUFFER)))
}

/// A mask of the stages that a draw runs.
#[inline]
pub fn drawing_stages(model: &Model) -> u32 {
    let discards = model.may_discard && model.profile.has_programs() && is_enabled(GL_RASTERIZER_DISCARD);
    !(GL_COMPUTE_SHADER_BIT | if discards { GL_FRAGMENT_SHADER_BIT } else { 0 })
}
