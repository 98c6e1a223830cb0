//! Checks the program's own memory before a call hands it to the driver.

use crate::entry::call::{Call, Outcome};
use crate::gl::buffers::rules::client_memory;
use crate::gl::buffers::{Access, BadMemory, Proof};
use crate::report::stacks;
use crate::strict::mappings::guard;
use crate::sys::bytes::{ByteRange, span};
use crate::sys::client::pages::{self, Trust};
use crate::sys::client::{Fault, Witness, fault_in, heap, is_watched_closely};
use crate::sys::memory::PAGE;

pub fn find_bad(bytes: &ByteRange, trust: Trust) -> Option<BadMemory> {
    if bytes.is_empty() {
        return None;
    }
    // A guarded mapping has rules of its own.
    let Fault { at, is_stale, witness } = fault_in(&span(bytes), trust).filter(|fault| !guard::covers(fault.at))?;
    let origin = |trace: heap::Trace| stacks::site_outside_gl(&trace?[..]);
    let proof = match witness {
        Witness::Pages => Proof::Pages,
        Witness::Sanitizer(name) => Proof::Sanitizer(name),
        Witness::Heap(heap::Block { start, size, allocated, freed, .. }) => Proof::Heap {
            bytes: start as u64..(start + size) as u64,
            allocated: origin(allocated),
            freed: origin(freed),
        },
    };
    Some(BadMemory { at: at as u64, is_stale, proof })
}

impl Call<'_> {
    /// The call is about to use `length` bytes at `address`, unless that is null.
    pub fn check_memory(&mut self, what: &str, access: Access, address: u64, length: u64) -> Outcome {
        let is_familiar = || !is_watched_closely() && pages::are_plainly_readable(address as usize, length as usize);
        if !self.state().checks || address == 0 || is_familiar() {
            return Ok(());
        }
        self.check_unfamiliar_memory(what, access, address, length)
    }

    fn check_unfamiliar_memory(&mut self, what: &str, access: Access, address: u64, length: u64) -> Outcome {
        let (bytes, trust) =
            (address..address.saturating_add(length), if length <= PAGE as u64 { Trust::Any } else { Trust::Lasting });
        self.report(find_bad(&bytes, trust).map(|bad| client_memory::explain(what, access, &bytes, bad)))
    }
}
