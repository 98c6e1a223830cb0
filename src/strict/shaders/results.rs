//! Collects what checked shaders recorded. Reading it waits for them, so that is left to the program's next wait or
//! swap, to its exit, or until the buffer is full.

use crate::driver::{self, system};
use crate::entry::call::Call;
use crate::entry::context::ContextState;
use crate::entry::current::CurrentContext;
use crate::entry::environment::OpenMappings;
use crate::entry::thread::Thread;
use crate::gl::Finding;
use crate::gl::buffers::Buffer;
use crate::registry::{Limit, Target};
use crate::report::describe::PastCall;
use crate::strict::races::writes;
use crate::strict::shaders::borrowed::BorrowedTarget;
use crate::strict::shaders::checked_program::Muted;
use crate::strict::shaders::questions::Question;
use crate::strict::shaders::records::{self, RecordBuffer, RecordRange};
use crate::strict::shaders::runs::ShaderRun;
use crate::strict::shaders::versions::{ShaderRuns, can_be_rebound};
use crate::sys::{lock, signals};
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The bounds of the buffer's size, in words. It grows each time that it fills between two of the program's waits.
const FEWEST_WORDS: u32 = 1 << 18;
const MOST_WORDS: u32 = 1 << 24;
/// More calls or questions than this do not wait to be collected.
const MOST_WAITING: usize = 1 << 14;

#[derive(Default)]
pub struct Results {
    buffer: Option<RecordBuffer>,
    /// The runs whose records have not been read yet.
    waiting: Vec<(PastCall, ShaderRun)>,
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

/// The process that has asked to collect at its exit. A forked child has the driver's memory, but not its threads.
static COLLECTING_PROCESS: AtomicU32 = AtomicU32::new(0);

extern "C" fn at_exit() {
    let thread = Thread::get();
    // A signal handler may have interrupted the driver.
    if COLLECTING_PROCESS.load(Relaxed) != std::process::id() || thread.busy.get() || signals::any_is_blocked() {
        return;
    }
    thread.guarded(|| CurrentContext::of(thread).inspect(CurrentContext::collect_shader_results)).ok();
}

impl Call<'_> {
    /// A generic binding point through which to reach Bindery's buffer.
    fn borrow_target(&mut self) -> Option<BorrowedTarget> {
        self.flush_all();
        let model = self.model();
        let mut targets = [Target::CopyRead, Target::CopyWrite, Target::Storage].into_iter();
        let target = targets.find(|&target| can_be_rebound(model, model.bound[target as usize]))?;
        Some(BorrowedTarget::new(target, model.bound[target as usize]))
    }

    /// Forgets the buffer if the program has taken its name.
    fn own_buffer(&mut self) -> Option<&mut RecordBuffer> {
        let has_yielded = self.context.group.has_yielded_names.load(Relaxed);
        let ContextState { model, shaders, .. } = self.state();
        let name = shaders.results.buffer_name()?;
        if has_yielded && model.group.lock().shaders.own_buffers.get(&name) != Some(&model.number) {
            shaders.results = Results::default();
        }
        shaders.results.buffer.as_mut()
    }

    fn allocate_records(&mut self, words: u32) -> Option<()> {
        let _muted = Muted::new(self.profile());
        let target = self.borrow_target()?;
        let name = self.state().shaders.results.buffer_name().unwrap_or_else(|| {
            let spare =
                self.objects().shaders.own_buffers.iter().find(|&(_, &owner)| owner == 0).map(|(&name, _)| name);
            let name = spare.unwrap_or_else(|| self.own_buffer_name());
            let context = self.model().number;
            self.objects().shaders.own_buffers.insert(name, context);
            name
        });
        let buffer = RecordBuffer::new(&target, name, words);
        if buffer.is_none() {
            self.objects().shaders.own_buffers.remove(&name);
            records::delete(name);
        }
        self.state().shaders.results.buffer = buffer;
        Some(())
    }

    /// Gives each of `runs` its words, and returns the range that has them all.
    #[inline]
    pub fn make_room(&mut self, runs: &mut [ShaderRun]) -> Option<RecordRange> {
        let words = records::padded(runs.iter().map(|run| run.words).sum(), self.profile());
        let (capacity, used) = self.own_buffer().map_or((0, 0), |buffer| (buffer.capacity, buffer.used));
        let is_full = capacity == 0 || used + words > capacity;
        if is_full || self.state().shaders.results.waiting.len() >= MOST_WAITING {
            self.collect_shader_results();
        }
        let most = MOST_WORDS.min(self.profile().limit(Limit::StorageBlockSize) / 4);
        if is_full && capacity < most && self.state().shaders.results.waiting.is_empty() {
            self.allocate_records((capacity * 2).max(words.next_power_of_two()).max(FEWEST_WORDS).min(most))?;
        }
        let buffer =
            self.state().shaders.results.buffer.as_mut().filter(|buffer| buffer.used + words <= buffer.capacity)?;
        let range = RecordRange { name: buffer.name, first: buffer.used, words };
        let mut next = range.first;
        for run in runs {
            run.start = next;
            next += run.words;
        }
        buffer.used += words;
        Some(range)
    }

    pub fn await_results(&mut self, runs: &mut ShaderRuns) {
        let (call, waiting) = (self.as_past(), &mut self.state().shaders.results.waiting);
        waiting.extend(runs.drain(..).map(|run| (call, run)));
    }

    /// The handler is registered after the driver's own, which a draw may add to, so that it runs before them.
    pub fn collect_at_exit(&mut self) {
        if COLLECTING_PROCESS.load(Relaxed) == 0 && COLLECTING_PROCESS.swap(std::process::id(), Relaxed) == 0 {
            // SAFETY: the handler stays loaded, since the library is never unloaded.
            unsafe { libc::atexit(at_exit) };
        }
    }

    /// Keeps questions about this call until their answers are in.
    pub fn put_off(&mut self, questions: impl IntoIterator<Item = Question>) {
        for question in questions {
            if lock(&self.context.group.questions).len() >= MOST_WAITING {
                self.collect_shader_results();
            }
            let call = self.as_past();
            let mut waiting = lock(&self.context.group.questions);
            if waiting.len() < MOST_WAITING {
                waiting.push((call, question));
            }
        }
    }

    /// Reads the records, and returns each overrun with its call.
    fn read_records(&mut self, waiting: &[(PastCall, ShaderRun)]) -> Vec<(PastCall, Finding)> {
        let _muted = Muted::new(self.profile());
        let (Some(target), mut found) = (self.borrow_target(), Vec::new()) else {
            self.give_up_buffer();
            return Vec::new();
        };
        let ContextState { model, shaders, .. } = self.state();
        let read = |words: &[u32]| {
            for (call, run) in waiting {
                let words = &words[run.start as usize..][..run.words as usize];
                run.settle(words);
                if run.has_overruns(words) {
                    let findings = run.overruns(words, &model.group.lock());
                    found.extend(findings.into_iter().map(|finding| (*call, finding.warning_if(model.profile.robust))));
                }
            }
        };
        if !shaders.results.buffer.as_mut().is_some_and(|buffer| buffer.drain(&target, read)) {
            self.give_up_buffer();
        }
        found
    }

    fn give_up_buffer(&mut self) {
        if let Some(RecordBuffer { name, .. }) = self.state().shaders.results.buffer.take() {
            self.objects().shaders.own_buffers.remove(&name);
            records::delete(name);
        }
    }

    /// Waits for the context's checked shaders, and reports all that hung on them.
    pub fn collect_shader_results(&mut self) {
        let state = self.state();
        let cannot_ask = state.in_begin_end.is_some() || state.list.is_some() || state.shaders.is_running;
        if state.shaders.results.waiting.is_empty() || cannot_ask {
            return;
        }
        let is_lost = self.context.group.is_abandoned() || system::is_bypassed() || !driver::has_current_context();
        if is_lost || self.own_buffer().is_none() {
            self.state().shaders.results = Results::default();
            return;
        }
        let mut waiting = std::mem::take(&mut self.state().shaders.results.waiting);
        let mut found = self.read_records(&waiting);
        let buffers: BTreeSet<_> = waiting.iter().flat_map(|(_, run)| run.measured_buffers()).collect();
        let last_call = waiting.last().map(|&(call, _)| call);
        waiting.clear();
        self.state().shaders.results.waiting = waiting;
        let ready: Vec<_> =
            lock(&self.context.group.questions).extract_if(.., |(_, question)| question.is_ready()).collect();
        let (mut objects, mut races) = (self.objects(), Vec::new());
        for id in buffers {
            objects.change(id, Buffer::settle_provisional);
            races.extend(writes::audit(&mut objects, &OpenMappings, id, 0..u64::MAX, |read| {
                read.measurement().is_some()
            }));
        }
        found.extend(ready.into_iter().filter_map(|(call, question)| Some((call, question.answer(&objects)?))));
        drop(objects);
        // At exit there is no call in progress.
        let here = if races.is_empty() || self.frame.return_address() == 0 { last_call } else { Some(self.as_past()) };
        for (call, finding) in found.into_iter().chain(races.into_iter().filter_map(|race| Some((here?, race)))) {
            call.emit(finding);
        }
    }

    /// The program uses a buffer name that it was never given. If that is one of Bindery's, the program gets it.
    #[cold]
    pub fn yield_buffer_name(&mut self, name: u32) {
        if !self.state().checks_shaders || !self.objects().shaders.own_buffers.contains_key(&name) {
            return;
        }
        self.collect_shader_results();
        self.context.group.has_yielded_names.store(true, Relaxed);
        if self.objects().shaders.own_buffers.remove(&name).is_some() {
            records::delete(name);
        }
    }
}
