//! What a context offers: its API, version, features and limits. Differences between versions are the two tables here.

use super::{Stage, Target};
use crate::registry::CommandId;
use crate::registry::enums::*;
use std::collections::BTreeSet;
use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Api {
    Core,
    Compatibility,
    Es,
}

/// 45 is version 4.5.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Version(pub u8);

const NEVER: u8 = u8::MAX;

/// The most generic attributes that the model holds.
pub const MOST_ATTRIBUTES: u32 = 32;

impl Version {
    pub fn new(major: i32, minor: i32) -> Option<Self> {
        ((1..10).contains(&major) && (0..10).contains(&minor)).then(|| Self((major * 10 + minor) as u8))
    }

    pub fn exists(self, api: Api) -> bool {
        match api {
            Api::Core => matches!(self.0, 31..=33 | 40..=46),
            Api::Compatibility => matches!(self.0, 15 | 20 | 21 | 30..=33 | 40..=46),
            Api::Es => matches!(self.0, 20 | 30..=32),
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{}", self.0 / 10, self.0 % 10)
    }
}

struct FeatureRow {
    feature: Feature,
    since_gl: u8,
    since_es: u8,
    extensions: &'static str,
}

macro_rules! features {
    ($($name:ident: $gl:expr, $es:expr, $extensions:expr;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Feature { $($name),* }
        const FEATURES: &[FeatureRow] =
            &[$(FeatureRow { feature: Feature::$name, since_gl: $gl, since_es: $es, extensions: $extensions }),*];
    };
}

// The first GL version, the first ES version, and the extensions that bring the feature early.
features! {
    Buffers: 15, 10, "ARB_vertex_buffer_object";
    Desktop: 10, NEVER, "";
    AllUsages: 15, 30, "";
    MapBuffer: 15, 30, "OES_mapbuffer EXT_map_buffer_range";
    MapAccessQuery: 15, NEVER, "OES_mapbuffer";
    Shaders: 20, 20, "ARB_vertex_shader";
    PixelBuffers: 21, 30, "ARB_pixel_buffer_object EXT_pixel_buffer_object NV_pixel_buffer_object";
    UnpackRows: 10, 30, "EXT_unpack_subimage";
    PackRows: 10, 30, "NV_pack_subimage";
    UnpackImages: 12, 30, "";
    Version3: 30, 30, "";
    ContextFlags: 30, 32, "";
    Feedback: 30, 30, "EXT_transform_feedback NV_transform_feedback";
    MapRange: 30, 30, "ARB_map_buffer_range EXT_map_buffer_range";
    VertexArrays: 30, 30, "ARB_vertex_array_object OES_vertex_array_object";
    IntegerAttributes: 30, 30, "EXT_gpu_shader4";
    HalfFloats: 30, 30, "ARB_half_float_vertex";
    HalfFloatsOes: NEVER, NEVER, "OES_vertex_half_float";
    IntegerTypes: 10, 30, "";
    IntIndices: 10, 30, "OES_element_index_uint";
    CopyBuffers: 31, 30, "ARB_copy_buffer NV_copy_buffer";
    UniformBuffers: 31, 30, "ARB_uniform_buffer_object";
    TextureBuffers: 31, 32, "ARB_texture_buffer_object EXT_texture_buffer_object EXT_texture_buffer OES_texture_buffer";
    RgbTexels: 40, 31, "ARB_texture_buffer_object_rgb32 ARB_clear_buffer_object";
    Restart: 31, NEVER, "";
    RestartNv: NEVER, NEVER, "NV_primitive_restart";
    Int64Queries: 32, 30, "";
    Bgra: 32, NEVER, "ARB_vertex_array_bgra EXT_vertex_array_bgra";
    Geometry: 32, 32, "ARB_geometry_shader4 EXT_geometry_shader4 EXT_geometry_shader OES_geometry_shader";
    Divisors: 33, 30, "ARB_instanced_arrays EXT_instanced_arrays ANGLE_instanced_arrays NV_instanced_arrays";
    PackedTypes: 33, 30, "ARB_vertex_type_2_10_10_10_rev";
    DrawIndirect: 40, 31, "ARB_draw_indirect";
    FeedbackObjects: 40, 30, "ARB_transform_feedback2 NV_transform_feedback2";
    FeedbackStreams: 40, NEVER, "ARB_transform_feedback3";
    Subroutines: 40, NEVER, "ARB_shader_subroutine";
    Tessellation: 40, 32, "ARB_tessellation_shader EXT_tessellation_shader OES_tessellation_shader";
    FixedPoint: 41, 10, "ARB_ES2_compatibility";
    Pipelines: 41, 31, "ARB_separate_shader_objects";
    AssemblyVertex: NEVER, NEVER, "ARB_vertex_program";
    AssemblyFragment: NEVER, NEVER, "ARB_fragment_program";
    AtomicCounters: 42, 31, "ARB_shader_atomic_counters";
    Images: 42, 31, "ARB_shader_image_load_store";
    MapAlignment: 42, NEVER, "ARB_map_buffer_alignment";
    AttributeBindings: 43, 31, "ARB_vertex_attrib_binding";
    Compute: 43, 31, "ARB_compute_shader";
    FixedRestart: 43, 30, "ARB_ES3_compatibility";
    Labels: 43, 32, "KHR_debug";
    ProgramInterface: 43, 31, "ARB_program_interface_query";
    StorageBuffers: 43, 31, "ARB_shader_storage_buffer_object";
    TextureBufferRange: 43, 32, "ARB_texture_buffer_range EXT_texture_buffer OES_texture_buffer";
    BufferStorage: 44, NEVER, "ARB_buffer_storage EXT_buffer_storage";
    PackedFloats: 44, NEVER, "ARB_vertex_type_10f_11f_11f_rev";
    QueryBuffers: 44, NEVER, "ARB_query_buffer_object AMD_query_buffer_object";
    StrideLimit: 44, 31, "";
    FeedbackLayouts: 44, NEVER, "ARB_enhanced_layouts";
    DirectAccess: 45, NEVER, "ARB_direct_state_access";
    ParameterBuffers: 46, NEVER, "ARB_indirect_parameters";
    OverflowQueries: 46, NEVER, "ARB_transform_feedback_overflow_query";
    PinnedMemory: NEVER, NEVER, "AMD_pinned_memory";
    SparseBuffers: NEVER, NEVER, "ARB_sparse_buffer";
    Textures: 10, 10, "";
    Volumes: 12, 30, "OES_texture_3D";
    CubeMaps: 13, 20, "";
    TextureArrays: 30, 30, "EXT_texture_array";
    Rectangles: 31, NEVER, "ARB_texture_rectangle";
    CubeMapArrays: 40, 32, "ARB_texture_cube_map_array EXT_texture_cube_map_array OES_texture_cube_map_array";
    MultisampleTextures: 32, 31, "ARB_texture_multisample";
    MultisampleArrays: 32, 32, "ARB_texture_multisample OES_texture_storage_multisample_2d_array";
    ExternalTextures: NEVER, NEVER, "OES_EGL_image_external";
    LevelQueries: 10, 31, "";
    Shadows: 14, 30, "EXT_shadow_samplers";
    StencilTexturing: 43, 31, "ARB_stencil_texturing";
    Samplers: 33, 30, "ARB_sampler_objects";
    Swizzles: 33, 30, "ARB_texture_swizzle EXT_texture_swizzle";
    Framebuffers: 30, 20, "ARB_framebuffer_object EXT_framebuffer_object";
    ReadFramebuffers: 30, 30, "ARB_framebuffer_object EXT_framebuffer_blit";
    IndexedMasks: 30, 32, "EXT_draw_buffers_indexed OES_draw_buffers_indexed";
    DepthClamp: 32, NEVER, "ARB_depth_clamp EXT_depth_clamp";
    ViewportArrays: 41, NEVER, "ARB_viewport_array OES_viewport_array";
    ClipDistances: 10, NEVER, "EXT_clip_cull_distance";
    PipelineStatistics: 46, NEVER, "ARB_pipeline_statistics_query";
}

impl Feature {
    /// The first version of `api` with this feature.
    pub fn since(self, api: Api) -> Option<Version> {
        let row = &FEATURES[self as usize];
        match if api == Api::Es { row.since_es } else { row.since_gl } {
            NEVER => None,
            since => Some(Version(since)),
        }
    }

    pub fn extensions(self) -> impl Iterator<Item = &'static str> {
        FEATURES[self as usize].extensions.split_ascii_whitespace()
    }
}

/// Pairs of a version and the lowest value that the specification allows from that version on.
type Floors = &'static [(u8, u32)];

struct LimitRow {
    limit: Limit,
    query: u32,
    feature: Feature,
    gl: Floors,
    es: Floors,
}

macro_rules! limits {
    ($($name:ident: $query:expr, $feature:ident, $gl:expr, $es:expr;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Limit { $($name),* }
        const LIMITS: &[LimitRow] =
            &[$(LimitRow { limit: Limit::$name, query: $query, feature: Feature::$feature, gl: &$gl, es: &$es }),*];
    };
}

limits! {
    Attributes: GL_MAX_VERTEX_ATTRIBS, Shaders, [(0, 16)], [(0, 8), (30, 16)];
    AttributeBindings: GL_MAX_VERTEX_ATTRIB_BINDINGS, AttributeBindings, [(0, 16)], [(0, 16)];
    RelativeOffset: GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET, AttributeBindings, [(0, 2047)], [(0, 2047)];
    Stride: GL_MAX_VERTEX_ATTRIB_STRIDE, StrideLimit, [(0, 2048)], [(0, 2048)];
    UniformBindings: GL_MAX_UNIFORM_BUFFER_BINDINGS, UniformBuffers,
        [(0, 24), (32, 36), (40, 60), (43, 72), (45, 84)], [(0, 24), (31, 36), (32, 72)];
    UniformAlignment: GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT, UniformBuffers, [(0, 256)], [(0, 256)];
    UniformBlockSize: GL_MAX_UNIFORM_BLOCK_SIZE, UniformBuffers, [(0, 16384)], [(0, 16384)];
    StorageBindings: GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS, StorageBuffers, [(0, 8)], [(0, 4)];
    StorageAlignment: GL_SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT, StorageBuffers, [(0, 256)], [(0, 256)];
    StorageBlockSize: GL_MAX_SHADER_STORAGE_BLOCK_SIZE, StorageBuffers, [(0, 1 << 24), (45, 1 << 27)], [(0, 1 << 27)];
    AtomicBindings: GL_MAX_ATOMIC_COUNTER_BUFFER_BINDINGS, AtomicCounters, [(0, 1)], [(0, 1)];
    SeparateFeedback: GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS, Feedback, [(0, 4)], [(0, 4)];
    FeedbackBuffers: GL_MAX_TRANSFORM_FEEDBACK_BUFFERS, FeedbackStreams, [(0, 4)], [(0, 4)];
    VertexStreams: GL_MAX_VERTEX_STREAMS, FeedbackStreams, [(0, 4)], [(0, 4)];
    TextureAlignment: GL_TEXTURE_BUFFER_OFFSET_ALIGNMENT, TextureBufferRange, [(0, 256)], [(0, 256)];
    TextureBufferSize: GL_MAX_TEXTURE_BUFFER_SIZE, TextureBuffers, [(0, 65536)], [(0, 65536)];
    MapAlignment: GL_MIN_MAP_BUFFER_ALIGNMENT, MapAlignment, [(0, 64)], [(0, 64)];
}

impl Limit {
    pub fn all() -> impl Iterator<Item = Self> {
        LIMITS.iter().map(|row| row.limit)
    }

    pub fn from_query(query: u32) -> Option<Self> {
        Self::all().find(|limit| limit.query() == query)
    }

    pub fn query(self) -> u32 {
        LIMITS[self as usize].query
    }

    pub fn feature(self) -> Feature {
        LIMITS[self as usize].feature
    }

    /// The most that the model can hold.
    pub fn ceiling(self) -> u32 {
        match self {
            Self::Attributes | Self::AttributeBindings => MOST_ATTRIBUTES,
            Self::Stride
            | Self::RelativeOffset
            | Self::UniformBlockSize
            | Self::StorageBlockSize
            | Self::TextureBufferSize => i32::MAX as u32,
            _ => 1 << 16,
        }
    }

    /// The lowest value that the specification allows.
    pub fn floor(self, api: Api, version: Version) -> u32 {
        let LimitRow { gl, es, .. } = LIMITS[self as usize];
        let floors = if api == Api::Es { es } else { gl };
        floors.iter().rfind(|(since, _)| *since <= version.0).map_or(0, |&(_, value)| value)
    }
}

#[derive(Clone)]
pub struct Profile {
    pub api: Api,
    pub version: Version,
    /// The version that the program asked for, if it named one.
    pub requested: Option<Version>,
    /// The model is the whole implementation, so nothing is left for a driver to judge.
    pub driverless: bool,
    /// Though it is driverless, a stand-in gives it shaders, textures and the rest of GL.
    pub has_stand_in: bool,
    /// A driverless context's `GL_CONTEXT_FLAGS`.
    pub flags: u32,
    pub robust: bool,
    pub no_error: bool,
    /// The driver renders on the CPU.
    pub software: bool,
    /// llvmpipe runs its shaders, perhaps below another driver.
    pub limits_loops: bool,
    /// virgl's server unbinds its indirect buffer whenever it makes or fills another, and does not bind it again for a
    /// second draw in a row. That draw is lost, and the server may end.
    pub loses_repeated_indirect_draws: bool,
    features: u128,
    /// One bit for each target whose feature it has.
    targets: u32,
    limits: [u32; LIMITS.len()],
    /// Without the `GL_` prefix.
    extensions: BTreeSet<String>,
}

impl Profile {
    /// A profile with the specification's lowest limits.
    pub fn new<'a>(api: Api, version: Version, extensions: impl IntoIterator<Item = &'a str>) -> Self {
        let mut profile = Self {
            api,
            version,
            requested: None,
            driverless: false,
            has_stand_in: false,
            flags: 0,
            robust: false,
            no_error: false,
            software: false,
            limits_loops: false,
            loses_repeated_indirect_draws: false,
            features: 0,
            targets: 0,
            limits: [0; LIMITS.len()],
            extensions: extensions.into_iter().map(|name| name.trim_start_matches("GL_").into()).collect(),
        };
        for &FeatureRow { feature, .. } in FEATURES {
            if profile.had(feature, version) {
                profile.features |= 1 << feature as u32;
            }
        }
        for target in Target::ALL {
            profile.targets |= u32::from(profile.has(target.feature())) << target as u32;
        }
        for limit in Limit::all() {
            profile.set_limit(limit, if profile.has(limit.feature()) { limit.floor(api, version) } else { 0 });
        }
        profile
    }

    #[inline]
    pub fn has(&self, feature: Feature) -> bool {
        self.features >> feature as u32 & 1 != 0
    }

    pub fn has_target(&self, target: Target) -> bool {
        self.targets >> target as u32 & 1 != 0
    }

    /// Whether a context of `version` with this one's extensions would have the feature.
    pub fn had(&self, feature: Feature, version: Version) -> bool {
        feature.since(self.api).is_some_and(|since| since <= version)
            || !self.extensions.is_empty() && feature.extensions().any(|name| self.extensions.contains(name))
    }

    /// `name` has its `GL_` prefix.
    pub fn has_extension(&self, name: &str) -> bool {
        name.strip_prefix("GL_").is_some_and(|name| self.extensions.contains(name))
    }

    /// Each without its `GL_` prefix.
    pub fn extensions(&self) -> impl Iterator<Item = &str> {
        self.extensions.iter().map(String::as_str)
    }

    /// False where there is neither a driver nor a stand-in to ask about programs and textures.
    pub fn has_programs(&self) -> bool {
        !self.driverless || self.has_stand_in
    }

    pub fn has_stage(&self, stage: Stage) -> bool {
        self.has(match stage {
            Stage::Vertex | Stage::Fragment => Feature::Shaders,
            Stage::TessellationControl | Stage::TessellationEvaluation => Feature::Tessellation,
            Stage::Geometry => Feature::Geometry,
            Stage::Compute => Feature::Compute,
        })
    }

    /// The first version of this API with `command`.
    pub fn since(&self, command: CommandId) -> Option<Version> {
        let column = match self.api {
            Api::Core if self.version >= Version(31) => 0,
            Api::Core | Api::Compatibility => 1,
            Api::Es if self.is_es1() => 2,
            Api::Es => 3,
        };
        Some(Version(command.since()[column])).filter(|since| since.0 != 0)
    }

    /// Whether a context of `version` with this one's extensions would have the command.
    pub fn offered(&self, command: CommandId, version: Version) -> bool {
        self.since(command).is_some_and(|since| since <= version)
            || !self.extensions.is_empty() && command.extensions().any(|name| self.extensions.contains(&name[3..]))
    }

    pub fn offers(&self, command: CommandId) -> bool {
        self.offered(command, self.version)
    }

    #[inline]
    pub fn limit(&self, limit: Limit) -> u32 {
        self.limits[limit as usize]
    }

    pub fn set_limit(&mut self, limit: Limit, value: u32) {
        self.limits[limit as usize] = value;
    }

    pub fn is_es1(&self) -> bool {
        self.api == Api::Es && self.version < Version(20)
    }

    pub fn has_fixed_function(&self) -> bool {
        self.api == Api::Compatibility || self.is_es1()
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.api {
            Api::Core => write!(f, "OpenGL {} core", self.version),
            Api::Compatibility => write!(f, "OpenGL {}", self.version),
            Api::Es => write!(f, "OpenGL ES {}", self.version),
        }
    }
}
