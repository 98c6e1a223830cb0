//! Answers the checks' questions from the process and the driver.

use crate::driver::ask;
use crate::entry::elsewhere;
use crate::gl::Environment;
use crate::gl::buffers::{BadMemory, Buffer, BufferId, Proof};
use crate::gl::context::{Model, Objects};
use crate::gl::objects::{Elsewhere, ObjectKind};
use crate::registry::{Api, Target};
use crate::report::stacks;
use crate::strict::mappings::guard;
use crate::sys::bytes::{ByteRange, span};
use crate::sys::client::pages::Trust;
use crate::sys::client::{Fault, Witness, fault_in, heap};
use crate::sys::memory::is_readable;
use crate::sys::{lock, scarcity};

pub struct LiveEnvironment<'a>(pub &'a Model);

impl Environment for LiveEnvironment<'_> {
    fn is_readable(&self, address: u64) -> bool {
        is_readable(address)
    }

    fn bad_memory(&self, bytes: &ByteRange, trust: Trust) -> Option<BadMemory> {
        find_bad(bytes, trust)
    }

    fn read_back(&self, target: Target, id: BufferId, buffer: &Buffer, range: &ByteRange) -> Option<Vec<u8>> {
        if !scarcity::can_spare(span(range).len()) {
            return None;
        }
        if !buffer.opaque
            && let Some(mapping) = buffer.live_mapping()
            && let Some(bytes) = mapping.bytes(range)
        {
            return Some(bytes.to_vec());
        }
        match &self.0.group.host {
            // Nothing runs shaders here, so what they would have written is not there.
            Some(_) if buffer.opaque || buffer.volatile => None,
            Some(host) => lock(host).read(id.serial(), range),
            // ES can only read a buffer by mapping it, which another thread's calls would see and be refused for.
            None if self.0.versions.is_shared() && self.0.profile.api == Api::Es => None,
            None => ask::read_back(&self.0.profile, target, buffer, range),
        }
    }

    fn elsewhere(&self, own: &Objects, kind: ObjectKind, name: u32) -> Option<Elsewhere> {
        elsewhere::find(own, kind, name)
    }

    fn reads_fixed_function(&self, location: u32) -> bool {
        ask::reads_fixed_function(&self.0.profile, location)
    }

    fn has_initial_value(&self, location: u32) -> bool {
        ask::has_initial_value(&self.0.profile, location)
    }

    fn drawing_stages(&self) -> u32 {
        ask::drawing_stages(self.0)
    }

    fn counts_captured_primitives(&self) -> bool {
        ask::counts_captured_primitives(&self.0.profile)
    }
}

fn find_bad(bytes: &ByteRange, trust: Trust) -> Option<BadMemory> {
    if bytes.is_empty() {
        return None;
    }
    // A guarded mapping has rules of its own.
    let Fault { at, is_stale, witness } = fault_in(&span(bytes), trust).filter(|fault| !guard::covers(fault.at))?;
    let origin = |trace: heap::Trace| stacks::site_outside_gl(trace.frames());
    let proof = match witness {
        Witness::Pages => Proof::Pages,
        Witness::Sanitizer(name) => Proof::Sanitizer(name),
        Witness::Variable(variable) => Proof::Variable {
            name: addr2line::demangle_auto(variable.name.as_ref().into(), None).into_owned(),
            bytes: variable.bytes.start as u64..variable.bytes.end as u64,
        },
        Witness::StackFrame => Proof::StackFrame,
        Witness::Heap(heap::Block { start, size, allocated, freed, .. }) => Proof::Heap {
            bytes: start as u64..(start + size) as u64,
            allocated: origin(allocated),
            freed: freed.and_then(origin),
        },
    };
    Some(BadMemory { at: at as u64, is_stale, proof })
}
