//! Holds GL errors until it is known whether the program reads them itself, and so only probes what the driver can do.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Mutex;

use super::{Listener, NotedCall};
use crate::config;
use crate::entry::thread::Thread;
use crate::entry::{crashes, failure, faults};
use crate::gl::Finding;
use crate::gl::context::DebugGroups;
use crate::gl::driver_errors::DriverError;
use crate::gl::objects::Origin;
use crate::limits;
use crate::registry::CommandId;
use crate::report::stacks::Stack;
use crate::report::{self, LIVE, Occasion, describe};
use crate::sys::signals::{self, Signal};
use crate::sys::{lock, script};

/// A line that fails in this many frames is no probe, though the program reads the error each time.
const FRAMES: u8 = 3;

/// The frames are counted for this many stacks, and then afresh.
const COUNTED_STACKS: usize = 1 << 16;

/// What is known of the call that failed.
pub enum Culprit {
    Followed(Box<NotedCall>),
    /// Only its stack.
    Unfollowed,
    /// It came after `since`, and before the call whose stack there is.
    Before {
        command: CommandId,
        since: Origin,
    },
    Unknown,
}

pub struct Heard {
    pub error: DriverError,
    pub culprit: Culprit,
    native_stack: Stack,
    stack: Stack,
    frame: u64,
    debug_groups: DebugGroups,
}

impl Heard {
    pub fn new(error: DriverError, culprit: Culprit, native_stack: Stack, debug_groups: DebugGroups) -> Self {
        let stack =
            if native_stack.is_unknown() { native_stack } else { native_stack.in_users_terms(script::Moment::InCall) };
        Self { error, culprit, native_stack, stack, frame: LIVE.frame(), debug_groups }
    }

    pub fn somewhere(error: DriverError) -> Self {
        Self::new(error, Culprit::Unknown, Stack::unknown(), DebugGroups::default())
    }

    /// Equal for the errors of one line.
    fn site(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        (self.error.code, self.stack.identity(), self.stack.is_unknown().then_some(&self.error.reason))
            .hash(&mut hasher);
        hasher.finish()
    }

    /// The finding, where the model and the driver have had no say.
    fn unexplained(&self) -> Finding {
        let finding = self.error.plain();
        match self.culprit {
            Culprit::Followed(_) | Culprit::Unfollowed => finding,
            Culprit::Before { since, .. } => finding
                .detail("this context lacks KHR_debug, so only the span of calls is known")
                .after("there was no error yet after", since),
            Culprit::Unknown => finding
                .detail("its line is not known; --errors sync gives that")
                .told_apart_by(self.error.reason.chars().filter(|letter| !letter.is_ascii_digit()).collect()),
        }
    }

    /// The command that the finding comes under, and what its headline follows.
    fn subject(&self) -> (&'static str, String) {
        if let Culprit::Followed(noted) = &self.culprit
            && let Some(command) = noted.command
        {
            // SAFETY: the copy outlasts the decoding.
            return (command.name(), describe::decode(command, unsafe { noted.arguments.frame() }));
        }
        match (&self.culprit, self.error.command()) {
            (Culprit::Before { command, .. }, _) => (command.name(), format!("a call before {}", command.name())),
            (_, Some(command)) => (command.name(), command.name().into()),
            (_, None) => ("", "a GL call".into()),
        }
    }
}

pub struct Held {
    pub heard: Heard,
    site: u64,
    times: u64,
    /// The context's count of draws and dispatches when it came.
    pub work: u64,
    /// Its line has been found at fault, so it is no probe.
    pub is_mistake: bool,
    /// `None` until it has been explained.
    pub finding: Option<Finding>,
}

impl Held {
    fn emit(self) {
        let Self { heard, times, finding, .. } = self;
        let finding =
            Finding { debug_groups: heard.debug_groups.clone(), ..finding.unwrap_or_else(|| heard.unexplained()) };
        let ((function, subject), Heard { stack, native_stack, frame, .. }) = (heard.subject(), heard);
        report::emit(finding, &Occasion { function, subject: &|| subject.clone(), stack, native_stack, frame, times });
    }
}

/// While one of these lives, a crash comes to `release_at_crash` first, and the launcher knows that errors are held.
struct Watch(());

static WATCHES: Mutex<u64> = Mutex::new(0);

impl Watch {
    fn new() -> Self {
        let mut watches = lock(&WATCHES);
        *watches += 1;
        LIVE.note_held(*watches);
        faults::watch_crashes_for_now();
        Self(())
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let mut watches = lock(&WATCHES);
        *watches -= 1;
        LIVE.note_held(*watches);
        if *watches == 0 {
            signals::stop_watching_for_now();
        }
    }
}

/// The frames in which a line has failed.
#[derive(Default)]
struct Record {
    frames: u8,
    last_frame: u64,
    /// A finding has been made of it.
    is_shown: bool,
}

/// One context's.
#[derive(Default)]
pub struct Errors {
    pub held: Vec<Held>,
    records: BTreeMap<u64, Record>,
    watch: Option<Watch>,
}

impl Errors {
    pub fn add(&mut self, heard: Heard, work: u64) {
        let site = heard.site();
        if self.records.len() == COUNTED_STACKS {
            self.records.clear();
        }
        let record = self.records.entry(site).or_default();
        if std::mem::replace(&mut record.last_frame, heard.frame) != heard.frame {
            record.frames = record.frames.saturating_add(1);
        }
        let is_mistake = record.is_shown || record.frames >= FRAMES;
        if !record.is_shown && self.watch.is_none() {
            self.watch = Some(Watch::new());
        }
        if let Some(same) = self.held.iter_mut().find(|held| held.site == site) {
            same.times += 1;
            same.is_mistake |= is_mistake;
        } else if !limits::HELD_ERRORS.refuses(self.held.len() + 1) {
            self.held.push(Held { heard, site, times: 1, work, is_mistake, finding: None });
        }
    }

    fn take_mistakes(&mut self, is_mistake: impl Fn(&Held) -> bool) -> Vec<Held> {
        let mistakes: Vec<_> = self.held.extract_if(.., |held| is_mistake(held)).collect();
        for mistake in &mistakes {
            self.records.entry(mistake.site).or_default().is_shown = true;
        }
        if self.held.is_empty() {
            self.watch = None;
        }
        mistakes
    }
}

impl Listener {
    /// Makes findings of the errors that `is_mistake` picks.
    pub fn release(&self, is_mistake: impl Fn(&Held) -> bool) {
        let mistakes = self.lock().errors.take_mistakes(is_mistake);
        for mistake in mistakes {
            mistake.emit();
        }
    }

    /// The program has read the errors that are still held.
    pub fn count_as_probes(&self) {
        let mut state = self.lock();
        let probes = std::mem::take(&mut state.errors.held);
        state.errors.watch = None;
        drop(state);
        if !probes.is_empty() {
            report::count_probes(probes.iter().map(|held| held.times).sum());
        }
        for mut probe in probes.into_iter().filter(|_| config::get().why) {
            let finding = probe.finding.take().unwrap_or_else(|| probe.heard.unexplained());
            probe.finding =
                Some(finding.detail("the program read this error itself, so it may be meant").into_advice());
            probe.emit();
        }
    }
}

/// Takes the errors of this process's listeners. Another thread may hold one, and never let go.
fn take_all(is_chosen: impl Fn(&Listener) -> bool) -> Vec<Held> {
    let chosen =
        Listener::all().filter(|listener| listener.has_work() && is_chosen(listener) && !failure::has_failed());
    let own = chosen.filter_map(Listener::try_lock).filter(|state| state.process == std::process::id());
    own.flat_map(|mut state| state.errors.take_mistakes(|_| true)).collect()
}

pub fn release_all() {
    for held in take_all(|_| true) {
        held.emit();
    }
}

/// A program that handles the signal may go on, so then only the errors of the thread's own context are released, and
/// not for a fault on memory that it may have protected on purpose.
pub fn release_at_crash(signal: &Signal) {
    if !signal.is_fatal && signal.number == libc::SIGSEGV && !signal.is_unmapped {
        return;
    }
    let own = Thread::get().current().map(|context| context.listener);
    let is_chosen = |listener: &Listener| signal.is_fatal || own.is_some_and(|own| std::ptr::eq(own, listener));
    if Listener::all().any(|listener| listener.has_work() && is_chosen(listener)) {
        crashes::while_crashing(signal, || {
            for held in take_all(is_chosen) {
                held.emit();
            }
        });
    }
}
