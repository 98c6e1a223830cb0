//! Answers the checks' questions from the process and the back end.

use crate::backend::ask;
use crate::backend::memory::HostMemory;
use crate::checks::Environment;
use crate::state::{Buffer, BufferId, ByteRange, Mapping, Profile, SHADOW_LIMIT, Target, TexelUniform, span};
use crate::sys::memory::{self, is_readable};
use crate::sys::{loader, lock};
use std::sync::Mutex;

pub struct LiveEnvironment<'a> {
    pub profile: &'a Profile,
    pub host: Option<&'a Mutex<HostMemory>>,
}

impl Environment for LiveEnvironment<'_> {
    fn is_readable(&self, address: u64) -> bool {
        is_readable(address)
    }

    fn has_interop(&self) -> bool {
        loader::has_module(&["/libcuda.so", "/libOpenCL.so", "/libamdhip64.so"])
    }

    fn client_bytes(&self, address: u64, length: u64) -> Option<&[u8]> {
        const PAGE: u64 = memory::PAGE as u64;
        // The driver may yet refuse the call for a reason of its own, and then it would never read these bytes.
        let last = address.checked_add(length.checked_sub(1).filter(|&length| length < SHADOW_LIMIT)?)?;
        let present = (address / PAGE..=last / PAGE).all(|page| is_readable(page * PAGE));
        // SAFETY: the program hands these bytes to GL, and every page of them can be read.
        present.then(|| unsafe { std::slice::from_raw_parts(address as *const u8, length as usize) })
    }

    fn mapped_bytes(&self, mapping: &Mapping, range: &ByteRange) -> Option<&[u8]> {
        let covered = mapping.address != 0 && mapping.range.start <= range.start && range.end <= mapping.range.end;
        // SAFETY: the back end keeps the mapping's bytes at its address while the model has the mapping.
        covered.then(|| unsafe {
            let start = (mapping.address as *const u8).add((range.start - mapping.range.start) as usize);
            std::slice::from_raw_parts(start, span(range).len())
        })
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
            Some(host) => lock(host).read(id, range),
            None => ask::read_back(self.profile, target, buffer, range),
        }
    }

    fn reads_fixed_function(&self, location: u32) -> bool {
        ask::reads_fixed_function(self.profile, location)
    }

    fn texture_of(&self, uniform: &TexelUniform) -> Option<u32> {
        ask::texture_of(self.profile, uniform)
    }
}
