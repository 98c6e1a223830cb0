//! Collects what checked shaders recorded. Reading it waits for them, so that is left to the program's next wait or
//! swap, to its exit, or until the buffer is full.

use crate::driver::{self, system};
use crate::gl::Finding;
use crate::gl::buffers::Buffer;
use crate::limits;
use crate::registry::{Limit, Profile, Target};
use crate::report::Unread;
use crate::report::describe::PastCall;
use crate::strict::borrowing::can_be_rebound;
use crate::strict::held_names::own_buffer_name;
use crate::strict::races::writes;
use crate::strict::shaders::borrowed::BorrowedTarget;
use crate::strict::shaders::checked_program::Muted;
use crate::strict::shaders::questions::Question;
use crate::strict::shaders::records::{self, RecordBuffer, RecordRange};
use crate::strict::shaders::runs::ShaderRun;
use crate::strict::state::{StrictCall, StrictState};
use crate::sys::lock;
use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;

/// The bounds of the buffer's size, in words. It grows each time that it fills between two of the program's waits.
const FEWEST_WORDS: u32 = 1 << 18;
const MOST_WORDS: u32 = 1 << 24;
/// More calls or questions than this do not wait to be collected.
const MOST_WAITING: usize = limits::PENDING_RESULTS.value;

#[derive(Default)]
pub struct Results {
    buffer: Option<RecordBuffer>,
    /// The runs whose records have not been read yet.
    waiting: Vec<(PastCall, ShaderRun)>,
    /// Held while there are any.
    unread: Option<Unread>,
}

impl Results {
    pub fn waiting_words(&self) -> u32 {
        self.buffer.as_ref().map_or(0, |buffer| buffer.used)
    }

    pub fn buffer_name(&self) -> Option<u32> {
        Some(self.buffer.as_ref()?.name)
    }
}

/// A question, and the call that it is about.
pub type Asked = (PastCall, Question);

/// A generic binding point through which to reach Bindery's buffer.
fn borrow_target(call: &mut impl StrictCall) -> Option<BorrowedTarget> {
    call.flush_all();
    let model = call.model();
    let mut targets = [Target::CopyRead, Target::CopyWrite, Target::Storage].into_iter();
    let target = targets.find(|&target| can_be_rebound(model, model.bound(target)))?;
    Some(BorrowedTarget::new(target, model.bound(target)))
}

/// Forgets the buffer if the program has taken its name.
fn own_buffer(call: &mut impl StrictCall) -> Option<&mut RecordBuffer> {
    let has_yielded = call.strict().group.has_yielded_names.load(Relaxed);
    let (model, StrictState { shaders, group, .. }) = call.parts();
    let name = shaders.results.buffer_name()?;
    if has_yielded && lock(&group.own_buffers).get(&name) != Some(&model.number) {
        shaders.results = Results::default();
    }
    shaders.results.buffer.as_mut()
}

fn allocate_records(call: &mut impl StrictCall, words: u32) -> Option<()> {
    let _muted = Muted::new(call.profile());
    let target = borrow_target(call)?;
    let name = call.strict().shaders.results.buffer_name().unwrap_or_else(|| {
        let spare =
            lock(&call.strict().group.own_buffers).iter().find(|&(_, &owner)| owner == 0).map(|(&name, _)| name);
        let name = spare.unwrap_or_else(|| own_buffer_name(call));
        let context = call.model().number;
        lock(&call.strict().group.own_buffers).insert(name, context);
        name
    });
    let buffer = RecordBuffer::new(&target, name, words);
    if buffer.is_none() {
        lock(&call.strict().group.own_buffers).remove(&name);
        records::delete(name);
    }
    call.strict().shaders.results.buffer = buffer;
    Some(())
}

/// The largest that the buffer can be.
pub fn most_words(profile: &Profile) -> u32 {
    let allowed = profile.limit(Limit::StorageBlockSize) / 4;
    if limits::is_exhaustive() { allowed } else { allowed.min(MOST_WORDS) }
}

/// Gives each of `runs` its words, and returns the range that has them all.
#[inline]
pub fn make_room(call: &mut impl StrictCall, runs: &mut [ShaderRun]) -> Option<RecordRange> {
    let words = records::padded(runs.iter().map(|run| run.words).sum(), call.profile());
    let (capacity, used) = own_buffer(call).map_or((0, 0), |buffer| (buffer.capacity, buffer.used));
    let is_full = capacity == 0 || used + words > capacity;
    if is_full || call.strict().shaders.results.waiting.len() >= MOST_WAITING {
        collect_shader_results(call);
    }
    let most = most_words(call.profile());
    if is_full && capacity < most && call.strict().shaders.results.waiting.is_empty() {
        allocate_records(call, (capacity * 2).max(words.next_power_of_two()).max(FEWEST_WORDS).min(most))?;
    }
    let buffer =
        call.strict().shaders.results.buffer.as_mut().filter(|buffer| buffer.used + words <= buffer.capacity)?;
    let range = RecordRange { name: buffer.name, first: buffer.used, words };
    let mut next = range.first;
    for run in runs {
        run.start = next;
        next += run.words;
    }
    buffer.used += words;
    Some(range)
}

pub fn await_results(call: &mut impl StrictCall, runs: Vec<ShaderRun>) {
    let past = call.as_past();
    let results = &mut call.strict().shaders.results;
    results.waiting.extend(runs.into_iter().map(|run| (past.clone(), run)));
    if !results.waiting.is_empty() {
        results.unread.get_or_insert_with(Unread::new);
    }
}

/// Keeps questions about this call until their answers are in.
pub fn put_off(call: &mut impl StrictCall, questions: impl IntoIterator<Item = Question>) {
    for question in questions {
        if lock(&call.strict().group.questions).len() >= MOST_WAITING {
            collect_shader_results(call);
        }
        let past = call.as_past();
        let mut waiting = lock(&call.strict().group.questions);
        if !limits::PENDING_RESULTS.refuses(waiting.len() + 1) {
            waiting.push((past, question));
        }
    }
}

/// Reads the records, and returns each overrun with its call.
fn read_records(call: &mut impl StrictCall, waiting: &[(PastCall, ShaderRun)]) -> Vec<(PastCall, Finding)> {
    let _muted = Muted::new(call.profile());
    let (Some(target), mut found) = (borrow_target(call), Vec::new()) else {
        give_up_buffer(call);
        return Vec::new();
    };
    let (model, StrictState { shaders, .. }) = call.parts();
    let read = |words: &[u32]| {
        for (call, run) in waiting {
            let words = &words[run.start as usize..][..run.words as usize];
            run.read_measurements(words);
            if run.has_overruns(words) {
                let findings = run.overruns(words, &model.group.lock());
                found.extend(
                    findings.into_iter().map(|finding| (call.clone(), finding.warning_if(model.profile.robust))),
                );
            }
        }
    };
    if !shaders.results.buffer.as_mut().is_some_and(|buffer| buffer.drain(&target, read)) {
        give_up_buffer(call);
    }
    found
}

fn give_up_buffer(call: &mut impl StrictCall) {
    if let Some(RecordBuffer { name, .. }) = call.strict().shaders.results.buffer.take() {
        lock(&call.strict().group.own_buffers).remove(&name);
        records::delete(name);
    }
}

/// Waits for the context's checked shaders, and reports all that hung on them.
pub fn collect_shader_results(call: &mut impl StrictCall) {
    let (model, state) = call.parts();
    let cannot_ask = model.in_begin_end.is_some() || model.list.is_some() || state.shaders.is_running;
    if state.shaders.results.waiting.is_empty() || cannot_ask {
        return;
    }
    let is_lost = model.group.is_abandoned() || system::is_bypassed() || !driver::has_current_context();
    if is_lost || own_buffer(call).is_none() {
        call.strict().shaders.results = Results::default();
        return;
    }
    let mut waiting = std::mem::take(&mut call.strict().shaders.results.waiting);
    let _until_reported = call.strict().shaders.results.unread.take();
    let mut found = read_records(call, &waiting);
    let buffers: BTreeSet<_> = waiting.iter().flat_map(|(_, run)| run.measured_buffers()).collect();
    let last_call = waiting.last().map(|(call, _)| call.clone());
    waiting.clear();
    call.strict().shaders.results.waiting = waiting;
    let ready: Vec<_> =
        lock(&call.strict().group.questions).extract_if(.., |(_, question)| question.is_ready()).collect();
    let (mut objects, mut races) = (call.objects(), Vec::new());
    for id in buffers {
        objects.change(id, Buffer::take_in_measurements);
        races.extend(writes::audit(&mut objects, id, 0..u64::MAX, |read| read.measurement().is_some()));
    }
    found.extend(ready.into_iter().filter_map(|(call, question)| Some((call, question.answer(&objects)?))));
    drop(objects);
    // At exit there is no call in progress.
    let here = if races.is_empty() || call.frame().return_address() == 0 { last_call } else { Some(call.as_past()) };
    for (call, finding) in found.into_iter().chain(races.into_iter().filter_map(|race| Some((here.clone()?, race)))) {
        call.emit(finding);
    }
}

/// The program uses a buffer name that it was never given. If that is one of Bindery's, the program gets it.
#[cold]
pub fn yield_buffer_name(call: &mut impl StrictCall, name: u32) {
    if !call.strict().checks_shaders || !lock(&call.strict().group.own_buffers).contains_key(&name) {
        return;
    }
    collect_shader_results(call);
    call.strict().group.has_yielded_names.store(true, Relaxed);
    if lock(&call.strict().group.own_buffers).remove(&name).is_some() {
        records::delete(name);
    }
}
