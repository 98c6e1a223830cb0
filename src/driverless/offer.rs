//! Which context a program gets for the one that it asks for.

use crate::registry::enums::{GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT, GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT};
use crate::registry::{Api, Limit, Profile, Version};

/// The extensions that the model implements, in GL.
const BUFFERS_IN_GL: &str = "ARB_base_instance ARB_buffer_storage ARB_clear_buffer_object ARB_compute_shader
    ARB_copy_buffer ARB_direct_state_access ARB_draw_elements_base_vertex ARB_draw_indirect ARB_draw_instanced
    ARB_ES2_compatibility ARB_ES3_compatibility ARB_half_float_vertex ARB_indirect_parameters ARB_instanced_arrays
    ARB_invalidate_subdata ARB_map_buffer_alignment ARB_map_buffer_range ARB_multi_bind ARB_multi_draw_indirect
    ARB_pixel_buffer_object ARB_query_buffer_object ARB_shader_atomic_counters ARB_shader_storage_buffer_object ARB_sync
    ARB_texture_buffer_object ARB_texture_buffer_object_rgb32 ARB_texture_buffer_range ARB_transform_feedback2
    ARB_transform_feedback3 ARB_transform_feedback_instanced ARB_uniform_buffer_object ARB_vertex_array_bgra
    ARB_vertex_array_object ARB_vertex_attrib_64bit ARB_vertex_attrib_binding ARB_vertex_buffer_object
    ARB_vertex_type_10f_11f_11f_rev ARB_vertex_type_2_10_10_10_rev EXT_draw_instanced EXT_pixel_buffer_object
    EXT_transform_feedback EXT_vertex_array_bgra";

const BUFFERS_IN_COMPATIBILITY: &str = "EXT_direct_state_access EXT_draw_range_elements EXT_multi_draw_arrays";

const BUFFERS_IN_ES: &str = "EXT_base_instance EXT_buffer_storage EXT_draw_elements_base_vertex EXT_draw_instanced
    EXT_instanced_arrays EXT_map_buffer_range EXT_multi_draw_arrays EXT_multi_draw_indirect EXT_texture_buffer
    EXT_unpack_subimage KHR_debug NV_pack_subimage NV_pixel_buffer_object OES_draw_elements_base_vertex OES_element_index_uint
    OES_mapbuffer OES_texture_buffer OES_vertex_array_object OES_vertex_half_float";

/// Parts of GL 4.6 that code for buffers often looks for by their extension's name.
const START_UP_IN_GL: &str = "ARB_explicit_attrib_location ARB_explicit_uniform_location ARB_fragment_shader
    ARB_framebuffer_object ARB_gpu_shader5 ARB_gpu_shader_fp64 ARB_program_interface_query ARB_sampler_objects
    ARB_separate_shader_objects ARB_shader_image_load_store ARB_shading_language_420pack ARB_texture_storage ARB_timer_query
    ARB_vertex_shader EXT_framebuffer_object KHR_debug";

/// Where common hardware has more than the specification demands.
const USUAL_LIMITS: [(Limit, u32); 5] = [
    (Limit::UniformBindings, 84),
    (Limit::UniformBlockSize, 1 << 16),
    (Limit::StorageBindings, 32),
    (Limit::AtomicBindings, 8),
    (Limit::TextureBufferSize, 1 << 27),
];

pub struct Request {
    pub api: Api,
    pub version: Version,
    /// As `GL_CONTEXT_FLAGS` has them.
    pub flags: u32,
}

/// The latest version with extensions and usual limits, or else exactly what the version `held_to` guarantees. An error
/// is the reason why there is no such context.
pub(super) fn profile(request: Request, held_to: Option<Version>) -> Result<Profile, String> {
    let Request { mut api, version: wanted, flags } = request;
    let (title, latest) = if api == Api::Es { ("OpenGL ES", 32) } else { ("OpenGL", 46) };
    let version = held_to.unwrap_or(Version(latest));
    if wanted > version || api == Api::Es && wanted < Version(20) {
        let offered = if held_to.is_some() { "is held to" } else { "has" };
        return Err(format!(
            "the program asks for {title} {wanted}, and the driverless {title} {offered} version {version}"
        ));
    }
    // Profiles came with 3.2. Before that, only a forward-compatible context does without the old features.
    if api != Api::Es && wanted < Version(32) {
        let is_lean = wanted == Version(31) && flags & GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT != 0;
        api = if is_lean { Api::Core } else { Api::Compatibility };
    }
    let mut lists = match api {
        _ if held_to.is_some() => Vec::new(),
        Api::Es => vec![BUFFERS_IN_ES],
        Api::Core => vec![BUFFERS_IN_GL, START_UP_IN_GL],
        Api::Compatibility => vec![BUFFERS_IN_GL, START_UP_IN_GL, BUFFERS_IN_COMPATIBILITY],
    };
    if api == Api::Compatibility && version >= Version(31) {
        lists.push("ARB_compatibility");
    }
    let mut profile = Profile::new(api, version, lists.into_iter().flat_map(str::split_ascii_whitespace));
    profile.driverless = true;
    profile.has_stand_in = true;
    profile.flags = flags;
    profile.robust = flags & GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT != 0;
    for (limit, value) in USUAL_LIMITS.into_iter().filter(|_| held_to.is_none()) {
        profile.set_limit(limit, value);
    }
    Ok(profile)
}
