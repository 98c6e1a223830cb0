//! The guarded copies that `strict` mode hands out in place of the driver's mappings.

use crate::driver::{gl, system};
use crate::entry::call::Call;
use crate::entry::environment::OpenMappings;
use crate::entry::faults;
use crate::gl::buffers::{Buffer, BufferId, Guarded, Mapping};
use crate::gl::types::*;
use crate::registry::Limit;
use crate::registry::enums::*;
use crate::strict::mappings::guard;
use crate::strict::races::writes::{self, Runs};
use crate::sys::bytes::ByteRange;
use crate::sys::note;

/// The address that the program has for a mapping.
pub fn program_address(call: &mut Call, id: BufferId, address: usize) -> usize {
    let (key, state) = (call.key(id), call.state());
    if state.strict { state.guards.address(key).unwrap_or(address) } else { address }
}

/// Whether the buffer is a software driver's, and nothing is writing to it. This waits for the context's own shaders.
fn is_at_rest(call: &mut Call, id: BufferId) -> bool {
    if call.is_driverless() || !call.profile().software {
        return call.is_driverless();
    }
    if call.objects().get(id).is_some_and(|buffer| !buffer.opaque && !buffer.volatile) {
        return true;
    }
    // SAFETY: it takes nothing.
    unsafe { gl!(glFinish) };
    !call.objects().is_shared()
}

pub fn guarded(call: &mut Call, id: BufferId, mapping: &Mapping) -> usize {
    static OUT_OF_PAGES: std::sync::Once = std::sync::Once::new();
    let label = call.model().with_buffer(id, |buffer| buffer.label().map(Box::from)).flatten();
    let about =
        Guarded { name: id.name(), label, length: mapping.range.end - mapping.range.start, mapped_at: mapping.origin };
    let (key, alignment) = (call.key(id), call.profile().limit(Limit::MapAlignment) as usize);
    let is_persistent = mapping.has(GL_MAP_PERSISTENT_BIT);
    let may_convert = is_persistent && is_at_rest(call, id);
    let Some(opened) = call.state().guards.open(key, mapping, alignment, about, may_convert) else {
        if !is_persistent {
            OUT_OF_PAGES.call_once(|| note("out of guard pages: some mappings go unguarded"));
        }
        return mapping.address;
    };
    if !opened.rests {
        faults::watch();
    }
    if opened.stale_write.is_some() {
        call.report_earlier(opened.stale_write);
    }
    opened.address
}

pub fn can_be_guarded(call: &mut Call, id: BufferId, access: GLbitfield) -> bool {
    // A buffer that something else can write to, and wait for, could not be kept coherent.
    let is_exposed = access & GL_MAP_PERSISTENT_BIT != 0
        && (system::has_compute_api() || call.objects().get(id).is_some_and(|buffer| buffer.volatile));
    // A call that goes round the shim could end the mapping unseen. So could any that lets go of a deleted buffer.
    !is_exposed && !system::is_bypassed() && call.model().still_has_name(id)
}

/// In `strict` mode, gives the driver `flushed` or all that the program changed, and reports overruns and races.
/// Returns the runs that were given.
pub fn hand_over(call: &mut Call, id: BufferId, mapping: &Mapping, flushed: Option<&ByteRange>) -> Runs {
    let key = call.key(id);
    if mapping.address == 0 {
        // The mapping was read back from the driver, and may not be the one that the copy was made of.
        call.state().guards.save(key);
        return Runs::new();
    }
    let guard::Flushed { written, overrun } = call.state().guards.flush(key, flushed).unwrap_or_default();
    if overrun.is_some() {
        call.report_earlier(overrun);
    }
    let is_read = |buffer: &mut Buffer| buffer.may_be_read(&mapping.range);
    if mapping.has(GL_MAP_PERSISTENT_BIT)
        || mapping.has(GL_MAP_UNSYNCHRONIZED_BIT) && call.model().with_buffer(id, is_read) == Some(true)
    {
        check_races(call, id, mapping, &written);
    }
    written
}

fn check_races(call: &mut Call, id: BufferId, mapping: &Mapping, written: &[ByteRange]) {
    let mut question = None;
    let race = call.with_environment(|_, objects, environment| {
        if mapping.has(GL_MAP_PERSISTENT_BIT) {
            return writes::audit(objects, environment, id, 0..u64::MAX, |_| true);
        }

        // Writing the same values again leaves no trace, but a mapping of nothing but bytes in use has no right use.
        let hopeless = !mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT) && writes::all_in_use(objects, id, &mapping.range);
        let runs = if hopeless { std::slice::from_ref(&mapping.range) } else { written };
        question = writes::may_have_written(objects, id, written);
        writes::wrote(objects, id, runs)
    });
    call.put_off(question);
    call.report_earlier(race);
}

/// The GPU is about to be given the buffer to write to, though part of it may be mapped.
pub fn detach_guard(call: &mut Call, id: BufferId) {
    if call.state().strict && call.objects().get(id).is_some_and(|buffer| buffer.blocking_mapping().is_some()) {
        let key = call.key(id);
        call.state().guards.detach(key);
    }
}

/// Ends the buffer's guarded copy, if it has one: it is being unmapped, reallocated or deleted.
pub fn end_guard(call: &mut Call, id: BufferId) {
    if call.state().strict {
        end_guard_strictly(call, id);
    }
}

fn end_guard_strictly(call: &mut Call, id: BufferId) {
    let may_be_mapped = |buffer: &mut Buffer| buffer.mapping().is_some() || buffer.storage.is_none();
    if call.model().with_buffer(id, may_be_mapped) != Some(false) {
        let is_persistent =
            call.objects().get(id).and_then(Buffer::mapping).is_some_and(|mapping| mapping.has(GL_MAP_PERSISTENT_BIT));
        let mut race = None;
        if is_persistent {
            if call.objects().timeline.watched.contains(&id) {
                call.collect_shader_results();
            }
            race = writes::audit(&mut call.objects(), &OpenMappings, id, 0..u64::MAX, |_| true);
            is_at_rest(call, id);
        }
        // A deleted buffer lives on where it is attached, and an allocation may fail.
        let key = call.key(id);
        call.state().guards.save(key);
        close_guard(call, id);
        call.report_earlier(race);
    }
}

pub fn close_guard(call: &mut Call, id: BufferId) {
    let (key, origin) = (call.key(id), call.origin());
    let guard::Closed { finding, has_closed_pages } = call.state().guards.close(key, origin);
    if has_closed_pages {
        faults::watch();
    }
    if finding.is_some() {
        call.report_earlier(finding);
    }
}

pub fn end_guard_of_name(call: &mut Call, name: GLuint) {
    if !call.state().strict {
        return;
    }
    let id = call.objects().id(name);
    if let Some(id) = id {
        end_guard(call, id);
    }
}
