//! Answers the checks' questions from the process and the back end.

use crate::driver::{ask, system};
use crate::entry::{client_memory, elsewhere};
use crate::gl::buffers::state::shadow::SHADOW_LIMIT;
use crate::gl::buffers::{BadMemory, Buffer, BufferId, Mapping};
use crate::gl::context::Objects;
use crate::gl::draw::ClientMemory;
use crate::gl::objects::{Elsewhere, ObjectKind};
use crate::gl::textures::TexelFormat;
use crate::gl::{Environment, MappedMemory};
use crate::glsl::TexelUniform;
use crate::registry::{Api, Profile, Target};
use crate::sys::bytes::{ByteRange, span};
use crate::sys::client::{self, pages};
use crate::sys::host_memory::HostMemory;
use crate::sys::lock;
use crate::sys::memory::is_readable;
use std::sync::Mutex;

/// Client memory that a call hands to GL, if every page of it can be read. The driver may yet refuse the call for a
/// reason of its own, and then it would never read these bytes.
fn readable<'a>(bytes: &ByteRange) -> Option<&'a [u8]> {
    let range = Some(span(bytes)).filter(|range| (1..=SHADOW_LIMIT as usize).contains(&range.len()))?;
    // SAFETY: the program hands these bytes to GL, and every page of them can be read.
    pages::are_readable(&range).then(|| unsafe { std::slice::from_raw_parts(range.start as *const u8, range.len()) })
}

/// The program's own memory.
pub struct OwnMemory;

impl ClientMemory for OwnMemory {
    #[inline]
    fn is_good(bytes: &ByteRange) -> bool {
        !bytes.is_empty() && client::is_good(&span(bytes))
    }

    #[inline]
    fn read<'a>(bytes: &ByteRange) -> Option<&'a [u8]> {
        readable(bytes).filter(|_| !client::is_watched_closely() || Self::is_good(bytes))
    }
}

pub struct LiveEnvironment<'a> {
    pub profile: &'a Profile,
    pub host: Option<&'a Mutex<HostMemory>>,
    /// Another context may be using the same buffers on another thread.
    pub is_shared: bool,
}

/// The driver's mappings, which any thread can read.
pub struct OpenMappings;

impl MappedMemory for OpenMappings {
    fn mapped_bytes(&self, mapping: &Mapping, range: &ByteRange) -> Option<&[u8]> {
        let covered = mapping.address != 0 && mapping.range.start <= range.start && range.end <= mapping.range.end;
        // If calls go round the shim, one of them may have ended the mapping.
        if !covered || system::is_bypassed() {
            return None;
        }
        // SAFETY: the back end keeps the mapping's bytes at its address while the model has the mapping.
        Some(unsafe {
            let start = (mapping.address as *const u8).add((range.start - mapping.range.start) as usize);
            std::slice::from_raw_parts(start, span(range).len())
        })
    }
}

impl MappedMemory for LiveEnvironment<'_> {
    fn mapped_bytes(&self, mapping: &Mapping, range: &ByteRange) -> Option<&[u8]> {
        OpenMappings.mapped_bytes(mapping, range)
    }
}

impl Environment for LiveEnvironment<'_> {
    fn is_readable(&self, address: u64) -> bool {
        is_readable(address)
    }

    fn client_bytes(&self, address: u64, length: u64) -> Option<&[u8]> {
        readable(&(address..address.checked_add(length)?))
    }

    fn bad_memory(&self, bytes: &ByteRange) -> Option<BadMemory> {
        client_memory::find_bad(bytes, pages::Trust::Lasting)
    }

    fn is_good_memory(&self, bytes: &ByteRange) -> bool {
        OwnMemory::is_good(bytes)
    }

    fn read_back(&self, target: Target, id: BufferId, buffer: &Buffer, range: &ByteRange) -> Option<Vec<u8>> {
        if !buffer.opaque
            && let Some(mapping) = buffer.live_mapping()
            && let Some(bytes) = self.mapped_bytes(mapping, range)
        {
            return Some(bytes.to_vec());
        }
        match self.host {
            // Nothing runs shaders here, so what they would have written is not there.
            Some(_) if buffer.opaque || buffer.volatile => None,
            Some(host) => lock(host).read(id.serial(), range),
            // ES can only read a buffer by mapping it, which another thread's calls would see and be refused for.
            None if self.is_shared && self.profile.api == Api::Es => None,
            None => ask::read_back(self.profile, target, buffer, range),
        }
    }

    fn elsewhere(&self, own: &Objects, kind: ObjectKind, name: u32) -> Option<Elsewhere> {
        elsewhere::find(own, kind, name)
    }

    fn reads_fixed_function(&self, location: u32) -> bool {
        ask::reads_fixed_function(self.profile, location)
    }

    fn has_initial_value(&self, location: u32) -> bool {
        ask::has_initial_value(self.profile, location)
    }

    fn counts_captured_primitives(&self) -> bool {
        ask::counts_captured_primitives(self.profile)
    }

    fn image_texel_width(&self, uniform: &TexelUniform) -> Option<u64> {
        Some(TexelFormat::new(ask::image_format(uniform))?.width().into())
    }

    fn texture_of(&self, uniform: &TexelUniform) -> Option<u32> {
        // A stand-in keeps no uniforms' values.
        if self.host.is_some() { None } else { ask::texture_of(self.profile, uniform) }
    }
}
