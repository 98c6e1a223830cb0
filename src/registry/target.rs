//! The buffer targets, and which feature brings each.

use super::{Feature, Limit, Profile};
use crate::registry::enums::*;

macro_rules! targets {
    ($($name:ident: $value:expr, $query:expr, $feature:ident;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
        pub enum Target { $($name),* }
        impl Target {
            pub const ALL: [Self; Self::COUNT] = [$(Self::$name),*];
            const VALUES: [u32; Self::COUNT] = [$($value),*];
            const QUERIES: [u32; Self::COUNT] = [$($query),*];
            const FEATURES: [Feature; Self::COUNT] = [$(Feature::$feature),*];
        }
    };
}

/// Stands in for the binding query of the one target that has none.
const NO_QUERY: u32 = u32::MAX;

targets! {
    Array: GL_ARRAY_BUFFER, GL_ARRAY_BUFFER_BINDING, Buffers;
    Element: GL_ELEMENT_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER_BINDING, Buffers;
    CopyRead: GL_COPY_READ_BUFFER, GL_COPY_READ_BUFFER_BINDING, CopyBuffers;
    CopyWrite: GL_COPY_WRITE_BUFFER, GL_COPY_WRITE_BUFFER_BINDING, CopyBuffers;
    Uniform: GL_UNIFORM_BUFFER, GL_UNIFORM_BUFFER_BINDING, UniformBuffers;
    Atomic: GL_ATOMIC_COUNTER_BUFFER, GL_ATOMIC_COUNTER_BUFFER_BINDING, AtomicCounters;
    Storage: GL_SHADER_STORAGE_BUFFER, GL_SHADER_STORAGE_BUFFER_BINDING, StorageBuffers;
    Feedback: GL_TRANSFORM_FEEDBACK_BUFFER, GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, Feedback;
    Texture: GL_TEXTURE_BUFFER, GL_TEXTURE_BUFFER_BINDING, TextureBuffers;
    PixelPack: GL_PIXEL_PACK_BUFFER, GL_PIXEL_PACK_BUFFER_BINDING, PixelBuffers;
    PixelUnpack: GL_PIXEL_UNPACK_BUFFER, GL_PIXEL_UNPACK_BUFFER_BINDING, PixelBuffers;
    DrawIndirect: GL_DRAW_INDIRECT_BUFFER, GL_DRAW_INDIRECT_BUFFER_BINDING, DrawIndirect;
    DispatchIndirect: GL_DISPATCH_INDIRECT_BUFFER, GL_DISPATCH_INDIRECT_BUFFER_BINDING, Compute;
    Query: GL_QUERY_BUFFER, GL_QUERY_BUFFER_BINDING, QueryBuffers;
    Parameter: GL_PARAMETER_BUFFER, GL_PARAMETER_BUFFER_BINDING, ParameterBuffers;
    Pinned: GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD, NO_QUERY, PinnedMemory;
}

/// Finds a target by one of its enums with a multiplication and a compare. The multiplier is searched for at
/// compile time, so that no two enums share a row.
struct Lookup {
    multiplier: u32,
    rows: [(u32, Target); 64],
}

impl Lookup {
    const fn row(value: u32, multiplier: u32) -> usize {
        (value.wrapping_mul(multiplier) >> 26) as usize
    }

    const fn new(values: [u32; Target::COUNT]) -> Self {
        let mut multiplier: u32 = 0x9e37_79b1;
        loop {
            // A spare row repeats the first target, whose enum leads elsewhere, so it matches nothing.
            let mut rows = [(values[0], Target::ALL[0]); 64];
            let (mut taken, mut i) = (0u64, 0);
            while i < Target::COUNT && taken >> Self::row(values[i], multiplier) & 1 == 0 {
                taken |= 1 << Self::row(values[i], multiplier);
                if values[i] != NO_QUERY {
                    rows[Self::row(values[i], multiplier)] = (values[i], Target::ALL[i]);
                }
                i += 1;
            }
            if i == Target::COUNT {
                return Self { multiplier, rows };
            }
            multiplier = multiplier.wrapping_mul(0x0019_660d).wrapping_add(2);
        }
    }

    fn find(&self, value: u32) -> Option<Target> {
        let (key, target) = self.rows[Self::row(value, self.multiplier)];
        (key == value).then_some(target)
    }
}

static BY_VALUE: Lookup = Lookup::new(Target::VALUES);
static BY_QUERY: Lookup = Lookup::new(Target::QUERIES);

impl Target {
    pub const COUNT: usize = 16;
    pub const INDEXED: [Self; 4] = [Self::Uniform, Self::Atomic, Self::Storage, Self::Feedback];

    /// Its place in `INDEXED`; past the end of that for any other.
    pub fn indexed_position(self) -> usize {
        (self as usize).wrapping_sub(Self::Uniform as usize)
    }

    pub fn from_value(value: u32) -> Option<Self> {
        BY_VALUE.find(value)
    }

    pub fn from_query(query: u32) -> Option<Self> {
        BY_QUERY.find(query)
    }

    pub fn value(self) -> u32 {
        Self::VALUES[self as usize]
    }

    pub fn query(self) -> Option<u32> {
        Some(Self::QUERIES[self as usize]).filter(|&query| query != NO_QUERY)
    }

    pub fn feature(self) -> Feature {
        Self::FEATURES[self as usize]
    }

    /// The queries for an indexed slot's offset and size.
    pub fn range_queries(self) -> Option<[u32; 2]> {
        match self {
            Self::Uniform => Some([GL_UNIFORM_BUFFER_START, GL_UNIFORM_BUFFER_SIZE]),
            Self::Atomic => Some([GL_ATOMIC_COUNTER_BUFFER_START, GL_ATOMIC_COUNTER_BUFFER_SIZE]),
            Self::Storage => Some([GL_SHADER_STORAGE_BUFFER_START, GL_SHADER_STORAGE_BUFFER_SIZE]),
            Self::Feedback => Some([GL_TRANSFORM_FEEDBACK_BUFFER_START, GL_TRANSFORM_FEEDBACK_BUFFER_SIZE]),
            _ => None,
        }
    }
}

impl Profile {
    pub fn targets(&self) -> impl Iterator<Item = Target> {
        Target::ALL.into_iter().filter(|&target| self.has_target(target))
    }

    /// The limit on an indexed target's slots.
    #[inline]
    pub fn slot_limit(&self, target: Target) -> Limit {
        const LIMITS: [Limit; 3] = [Limit::UniformBindings, Limit::AtomicBindings, Limit::StorageBindings];
        match LIMITS.get(target.indexed_position()) {
            Some(&limit) => limit,
            None if self.has(Feature::FeedbackStreams) => Limit::FeedbackBuffers,
            None => Limit::SeparateFeedback,
        }
    }

    /// What the offset of a range bound to `target` must be a multiple of.
    pub fn range_alignment(&self, target: Target) -> u32 {
        match target {
            Target::Uniform => self.limit(Limit::UniformAlignment),
            Target::Storage => self.limit(Limit::StorageAlignment),
            Target::Texture => self.limit(Limit::TextureAlignment),
            _ => 4,
        }
    }
}
