//! The guarded copies that `strict` mode hands out in place of the driver's mappings.

use super::guard::region::LateWrite;
use crate::driver::{gl, system};
use crate::gl::Outcome;
use crate::gl::buffers::{BufferId, Guarded, Mapping};
use crate::gl::types::*;
use crate::registry::Limit;
use crate::registry::enums::*;
use crate::report::describe;
use crate::strict::mappings::guard;
use crate::strict::races::journal::follow_reads;
use crate::strict::races::writes;
use crate::strict::shaders::results::{collect_shader_results, put_off};
use crate::strict::state::StrictCall;
use crate::sys::bytes::ByteRange;
use crate::sys::lock;
use crate::sys::shared_memory::Runs;

/// Whether the buffer is a software driver's, and nothing is writing to it. This waits for the context's own shaders.
fn is_at_rest(call: &mut impl StrictCall, id: BufferId) -> bool {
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

fn guarded(call: &mut impl StrictCall, id: BufferId, mapping: &Mapping) -> usize {
    let label = call.objects().get(id).and_then(|buffer| buffer.label().map(Box::from));
    let about =
        Guarded { name: id.name(), label, length: mapping.range.end - mapping.range.start, mapped_at: mapping.origin };
    let (key, alignment) = (call.model().group.key(id), call.profile().limit(Limit::MapAlignment) as usize);
    let is_persistent = mapping.has(GL_MAP_PERSISTENT_BIT);
    let may_convert = is_persistent && is_at_rest(call, id);
    let Some(opened) = call.strict().guards.open(key, mapping, alignment, about, may_convert) else {
        return mapping.memory.address();
    };
    if !opened.rests {
        call.watch_faults();
    }
    report_late_writes(opened.stale_write);
    opened.address
}

fn can_be_guarded(call: &mut impl StrictCall, id: BufferId, access: GLbitfield) -> bool {
    // A buffer that something else can write to, and wait for, could not be kept coherent.
    let is_exposed = access & GL_MAP_PERSISTENT_BIT != 0
        && (system::has_compute_api() || call.objects().get(id).is_some_and(|buffer| buffer.volatile));
    // A call that goes round the shim could end the mapping unseen. So could any that lets go of a deleted buffer.
    !is_exposed && !system::is_bypassed() && call.model().still_has_name(id)
}

/// Gives the driver `flushed` or all that the program changed, and reports overruns and races.
/// Returns the runs that were given.
fn hand_over(call: &mut impl StrictCall, id: BufferId, mapping: &Mapping, flushed: Option<&ByteRange>) -> Runs {
    let key = call.model().group.key(id);
    if mapping.memory.address() == 0 {
        // The mapping was read back from the driver, and may not be the one that the copy was made of.
        call.strict().guards.save(key);
        return Runs::new();
    }
    let guard::Flushed { written, overrun } = call.strict().guards.flush(key, flushed).unwrap_or_default();
    call.report_earlier(overrun);

    if mapping.has(GL_MAP_PERSISTENT_BIT)
        || mapping.has(GL_MAP_UNSYNCHRONIZED_BIT)
            && call.objects().get(id).is_some_and(|buffer| buffer.may_be_read(&mapping.range))
    {
        check_races(call, id, mapping, &written);
    }
    written
}

fn check_races(call: &mut impl StrictCall, id: BufferId, mapping: &Mapping, written: &[ByteRange]) {
    let unmeasured = call.objects().get(id).and_then(|buffer| Some(buffer.hazards()?.reads.unmeasured().len()));
    if unmeasured > Some(writes::ASKED_READS) {
        collect_shader_results(call);
    }
    let mut question = None;
    let race = call.with_environment(|_, objects, _| {
        if mapping.has(GL_MAP_PERSISTENT_BIT) {
            return writes::audit(objects, id, 0..u64::MAX, |_| true);
        }

        // Writing the same values again leaves no trace, but a mapping of nothing but bytes in use has no right use.
        let hopeless = !mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT) && writes::all_in_use(objects, id, &mapping.range);
        let runs = if hopeless { std::slice::from_ref(&mapping.range) } else { written };
        question = writes::may_have_written(objects, id, written);
        writes::wrote(objects, id, runs)
    });
    put_off(call, question);
    call.report_earlier(race);
}

/// Ends the buffer's guarded copy, if it has one: it is being unmapped, reallocated or deleted.
pub fn end_guard(call: &mut impl StrictCall, id: BufferId) {
    if call.objects().get(id).is_none_or(|buffer| buffer.mapping().is_some() || buffer.storage.is_none()) {
        let is_persistent = call
            .objects()
            .get(id)
            .and_then(|buffer| buffer.mapping())
            .is_some_and(|mapping| mapping.has(GL_MAP_PERSISTENT_BIT));
        let mut race = None;
        if is_persistent {
            if lock(&call.strict().group.watched).contains(&id) {
                collect_shader_results(call);
            }
            race = writes::audit(&mut call.objects(), id, 0..u64::MAX, |_| true);
            is_at_rest(call, id);
        }
        // A deleted buffer lives on where it is attached, and an allocation may fail.
        let key = call.model().group.key(id);
        call.strict().guards.save(key);
        close_guard(call, id);
        call.report_earlier(race);
    }
}

fn close_guard(call: &mut impl StrictCall, id: BufferId) {
    let (key, origin) = (call.model().group.key(id), call.origin());
    let guard::Closed { finding, stale_write, has_closed_pages } = call.strict().guards.close(key, origin);
    if has_closed_pages {
        call.watch_faults();
    }
    call.report_earlier(finding);
    report_late_writes(stale_write);
}

/// The program is about to map these bytes.
pub fn before_map(call: &mut impl StrictCall, id: BufferId, bytes: &ByteRange, access: GLbitfield) -> Outcome {
    if access & GL_MAP_READ_BIT == 0 {
        return Ok(());
    }
    if access & GL_MAP_PERSISTENT_BIT == 0 && can_be_guarded(call, id, access) {
        call.accessing(id, bytes)?;
    }
    call.finish_all();
    Ok(())
}

/// Returns the address to give the program.
pub fn after_map(call: &mut impl StrictCall, id: BufferId, mapping: &Mapping) -> usize {
    let (model, strict) = call.parts();
    let mut objects = model.group.lock();
    // The reads of any other buffer are not in a journal.
    if objects.get(id).is_some_and(|buffer| !buffer.follows_reads()) {
        if mapping.ends_reads() {
            objects.mark_idle(id);
        }
        if mapping.can_race() {
            follow_reads(&mut objects, &strict.group, id);
        }
    }
    drop(objects);
    if can_be_guarded(call, id, mapping.access) { guarded(call, id, mapping) } else { mapping.memory.address() }
}

fn mapping_of(call: &mut impl StrictCall, id: BufferId) -> Option<Mapping> {
    call.objects().get(id)?.mapping().cloned()
}

pub fn before_flush(call: &mut impl StrictCall, id: BufferId, bytes: &ByteRange) {
    let Some(mapping) = mapping_of(call, id) else { return };
    hand_over(call, id, &mapping, Some(bytes));
    if !mapping.has(GL_MAP_PERSISTENT_BIT) {
        call.changing(id, bytes.clone());
    }
}

pub fn before_unmap(call: &mut impl StrictCall, id: BufferId) {
    let Some(mapping) = mapping_of(call, id) else { return };
    let changed = hand_over(call, id, &mapping, None);
    if mapping.has(GL_MAP_PERSISTENT_BIT) {
        end_guard(call, id);
    } else {
        close_guard(call, id);
    }
    if mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT) {
        for run in changed {
            call.objects().change(id, |buffer| buffer.leave_unflushed(run, mapping.origin));
        }
    } else if mapping.has(GL_MAP_WRITE_BIT) && !mapping.has(GL_MAP_PERSISTENT_BIT) {
        call.changing(id, mapping.range);
    }
}

fn report_late_writes(writes: impl IntoIterator<Item = LateWrite>) {
    for (finding, ended_by) in writes {
        describe::emit_at(ended_by, finding);
    }
}

/// Compares the mappings that were left open when they ended. This is for swaps, waits and the exit.
pub fn check_ended_mappings() {
    report_late_writes(guard::check_resting());
}
