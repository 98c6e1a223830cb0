//! What has become of the draws of each site in the process, and the verdicts on those that have left nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use super::losses::{Loss, Stage};
use super::record::{Allowance, Introduction, Record, Trace};
use crate::config::{self, Mode};
use crate::gl::Finding;
use crate::gl::framebuffers::{Output, Surface};
use crate::gl::objects::{FrameCount, Site};
use crate::limits;
use crate::report::LIVE;
use crate::report::describe::PastCall;
use crate::sys::ProcessLock;
use crate::sys::{cache, lock};

/// So many draws of a site are measured in each frame, besides the limit's.
const MEASURED_IN_A_FRAME: u64 = 16;
/// Past the limit, the pixels are compared for a frame's first draw, and for one in so many.
const COMPARED_ONE_IN: u64 = 61;
/// The stage that stops a site's draws is looked for in this many frames.
const DIAGNOSED_FRAMES: u64 = 4;
/// A site whose pixels wait in more targets than this counts as seen.
const MOST_TRACES: usize = 8;
/// How long `--why` gives a site to be seen, and how often it looks.
const PATIENCE: Duration = Duration::from_secs(2);
const TICK: Duration = Duration::from_millis(250);
/// A frame that lasts longer has probably lost its swap, and each look then ends a round.
const LONGEST_FRAME: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub site: Site,
    pub program: u32,
    /// It is for the site's draws to a target whose depth is no longer cleared.
    pub is_afresh: bool,
}

impl cache::Key for Key {
    #[inline]
    fn hash(&self) -> usize {
        cache::spread(self.site.word()).wrapping_add(2 * self.program as usize + usize::from(self.is_afresh))
    }
}

/// Why a site is no longer looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Settled {
    Seen,
    /// It counts as seen.
    Unmeasured,
    /// What stops it may be meant, and only `--why` would tell of that.
    Excused,
}

/// A context, among all those of the process.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Owner {
    pub group: usize,
    pub context: u32,
}

pub struct Sites {
    open: BTreeMap<Key, Record>,
    settled: BTreeMap<Key, Settled>,
    /// What settled sites have drawn to while no pixels had reached a swap or a read-back. They leave no traces.
    drawn_by_settled: BTreeSet<(Owner, Surface)>,
    /// The rounds that have ended within frames.
    ticks: u64,
    next_tick: Option<Instant>,
    /// The frame of the last look, and when that was first seen.
    frame_since: Option<(u64, Instant)>,
    /// Verdicts that are yet to be reported, which is done without the lock.
    due: Vec<(PastCall, Finding)>,
    /// Findings that hold if the process ends before their contexts take them back.
    pub held: BTreeMap<Owner, (PastCall, Finding)>,
}

pub static SITES: ProcessLock<Sites> = ProcessLock::new(Sites::NONE);

/// Some draw's pixels have reached a swap or a read-back, or may have.
static HAS_REACHED: AtomicBool = AtomicBool::new(false);
/// Since the first draw: toolkits swap a window once when they make it.
static HAS_SWAPPED: AtomicBool = AtomicBool::new(false);
/// What has only one buffer shows its pixels with no swap.
static HAS_DRAWN_TO_FRONT: AtomicBool = AtomicBool::new(false);
static IS_BLIND: AtomicBool = AtomicBool::new(false);
/// Twice the number of changes to the traces, and one more while there are any.
static TRACES: AtomicU64 = AtomicU64::new(0);

#[inline]
pub fn reach() {
    if !HAS_REACHED.load(Relaxed) {
        HAS_REACHED.store(true, Relaxed);
    }
}

pub fn has_reached() -> bool {
    HAS_REACHED.load(Relaxed) || HAS_DRAWN_TO_FRONT.load(Relaxed) && !has_swapped()
}

pub fn has_swapped() -> bool {
    HAS_SWAPPED.load(Relaxed)
}

pub fn note_front_buffer() {
    HAS_DRAWN_TO_FRONT.store(true, Relaxed);
}

#[inline]
pub fn traces_version() -> u64 {
    TRACES.load(Relaxed)
}

pub fn has_traces() -> bool {
    traces_version() % 2 == 1
}

/// From now on something may read and write textures, renderbuffers and pbuffers unseen.
pub fn go_blind() {
    IS_BLIND.store(true, Relaxed);
    reach();
    read(|_, _| true);
}

pub fn is_blind() -> bool {
    IS_BLIND.load(Relaxed)
}

pub fn with<T>(work: impl FnOnce(&mut Sites) -> T) -> T {
    work(&mut lock(&SITES))
}

/// Something reads the images that `is_read` picks. Returns whether any had pixels that were waiting for that.
pub fn read(is_read: impl Fn(Owner, Surface) -> bool) -> bool {
    let has_read = |record: &Record| {
        record.traces.iter().any(|trace| trace.outputs.iter().any(|output| is_read(trace.owner, output.surface)))
    };
    has_traces()
        && with(|sites| {
            let seen = Vec::from_iter(sites.open.iter().filter(|(_, record)| has_read(record)).map(|(&key, _)| key));
            for &key in &seen {
                sites.settle(key, Settled::Seen);
            }
            !seen.is_empty()
        })
}

/// `read`, after which the pixels are followed no further, and count as having arrived.
pub fn deliver(is_read: impl Fn(Owner, Surface) -> bool) {
    let has_others = |sites: &mut Sites| sites.drawn_by_settled.iter().any(|&(owner, image)| is_read(owner, image));
    if read(&is_read) || !has_reached() && with(has_others) {
        reach();
    }
}

/// Any window is swapped. Which draws went to which window is not followed.
pub fn swap() {
    if config::get().mode != Mode::Strict {
        return;
    }
    let has_drawn = |sites: &mut Sites| !sites.open.is_empty() || !sites.settled.is_empty();
    if !has_swapped() && with(has_drawn) {
        HAS_SWAPPED.store(true, Relaxed);
    }
    deliver(|_, surface| surface == Surface::Window);
}

impl Sites {
    pub const NONE: Self = Self {
        open: BTreeMap::new(),
        settled: BTreeMap::new(),
        drawn_by_settled: BTreeSet::new(),
        ticks: 0,
        next_tick: None,
        frame_since: None,
        due: Vec::new(),
        held: BTreeMap::new(),
    };

    fn round(&self) -> u64 {
        LIVE.frame() + self.ticks
    }

    fn traces_changed(&self) {
        let has_any = self.open.values().any(|record| !record.traces.is_empty());
        TRACES.store((traces_version() | 1) + 1 + u64::from(has_any), Relaxed);
    }

    /// A new site is settled at once if there is no room for it.
    pub fn is_settled(&mut self, key: Key) -> bool {
        if self.open.contains_key(&key) {
            self.excuse_if_possible(key);
        } else if !self.settled.contains_key(&key)
            && limits::DRAW_SITES.refuses(self.open.len() + self.settled.len() + 1)
        {
            reach();
            return true;
        }
        self.has_settled(key)
    }

    pub fn settle(&mut self, key: Key, how: Settled) {
        if how == Settled::Unmeasured {
            reach();
        }
        self.settled.insert(key, how);
        if self.open.remove(&key).is_some_and(|record| !record.traces.is_empty()) {
            self.traces_changed();
        }
    }

    fn excuse_if_possible(&mut self, key: Key) {
        if !config::get().why && has_reached() && self.open.get(&key).is_some_and(|record| !record.may_be_certain()) {
            self.settle(key, Settled::Excused);
        }
    }

    /// Counts a draw whose pixels would only join those of an earlier one, and says whether that was in an earlier
    /// frame. `None` for any other draw.
    pub fn join_trace(&mut self, key: Key, owner: Owner, outputs: &[Output]) -> Option<bool> {
        let (round, record) = (self.round(), self.open.get_mut(&key)?);
        let trace = record.traces.iter_mut().find(|trace| trace.owner == owner && trace.outputs == outputs)?;
        let is_old = std::mem::replace(&mut trace.frame, LIVE.frame()) != LIVE.frame();
        record.count_draw(round);
        Some(is_old)
    }

    pub fn has_settled(&self, key: Key) -> bool {
        self.settled.contains_key(&key)
    }

    pub fn note_settled_draw(&mut self, owner: Owner, outputs: &[Output]) {
        self.drawn_by_settled.extend(outputs.iter().map(|output| (owner, output.surface)));
    }

    pub fn is_open(&self, key: Key) -> bool {
        self.open.contains_key(&key)
    }

    pub fn introduce(&mut self, key: Key, about: Introduction) {
        self.open.entry(key).or_insert(Record {
            about,
            since: Instant::now(),
            rounds: FrameCount::default(),
            clean_frames: 0,
            first_frame: LIVE.frame(),
            last_frame: 0,
            draws: 0,
            draws_in_round: 0,
            extra_draws: 0,
            compared: 0,
            stages: 0,
            last_loss: None,
            traces: Vec::new(),
            has_drawn_to_window: false,
            is_advised: false,
        });
    }

    pub fn count_draw(&mut self, key: Key) -> Option<Allowance> {
        let round = self.round();
        let record = self.open.get_mut(&key)?;
        record.count_draw(round);
        let is_extra = record.draws_in_round > MEASURED_IN_A_FRAME;
        record.extra_draws += usize::from(is_extra);
        Some(Allowance {
            measures: !is_extra || record.extra_draws <= limits::MEASURED_DRAWS.most(),
            diagnoses: record.last_loss.is_none()
                || record.draws_in_round == 1 && record.rounds.frames <= DIAGNOSED_FRAMES,
            last_loss: record.last_loss.clone(),
        })
    }

    /// Whether the pixels of a blended draw are to be compared.
    pub fn may_compare(&mut self, key: Key) -> bool {
        let Some(record) = self.open.get_mut(&key) else { return false };
        record.compared += 1;
        record.draws_in_round == 1
            || record.draws.is_multiple_of(COMPARED_ONE_IN)
            || !limits::COMPARED_DRAWS.refuses(record.compared)
    }

    /// No more can be spent on the site, which counts as seen from now on.
    pub fn give_up(&mut self, key: Key) {
        limits::MEASURED_DRAWS.reach();
        self.advise(|other, _| other == key);
        self.settle(key, Settled::Unmeasured);
    }

    pub fn lose(&mut self, key: Key, loss: Loss) {
        if let Some(record) = self.open.get_mut(&key) {
            record.lose(loss);
        }
    }

    pub fn add_trace(&mut self, key: Key, trace: Trace) {
        let Some(record) = self.open.get_mut(&key) else { return };
        if record.traces.len() == MOST_TRACES {
            return self.settle(key, Settled::Unmeasured);
        }
        record.has_drawn_to_window |= trace.is_in_window();
        record.traces.push(trace);
        self.traces_changed();
    }

    /// A clear has replaced all of these images. A draw that has also left something elsewhere counts as seen.
    pub fn erase(&mut self, owner: Owner, cleared: &[Output], erased: impl Fn() -> Loss) {
        let is_cleared = |output: &Output| cleared.iter().any(|other| other.is(*output));
        let is_hit = |trace: &mut Trace| {
            let is_own = if trace.is_in_window() { trace.owner == owner } else { trace.owner.group == owner.group };
            is_own && trace.can_be_erased && trace.outputs.first().is_some_and(is_cleared)
        };
        let (mut spared, mut has_changed) = (Vec::new(), false);
        for (&key, record) in &mut self.open {
            for trace in Vec::from_iter(record.traces.extract_if(.., is_hit)) {
                has_changed = true;
                if !trace.outputs.iter().all(is_cleared) {
                    spared.push(key);
                }
                record.lose(if trace.frame == LIVE.frame() { erased() } else { trace.unread });
            }
        }
        for key in spared {
            self.settle(key, Settled::Seen);
        }
        if has_changed {
            self.traces_changed();
        }
    }

    pub fn leave_window(&mut self) {
        for trace in self.open.values_mut().flat_map(|record| &mut record.traces).filter(|trace| trace.is_in_window()) {
            trace.can_be_erased = false;
        }
    }

    /// Ends a round if any site has drawn in it, and returns whether one has.
    pub fn tick(&mut self) -> bool {
        let has_drawn = self.open.values().any(|record| record.rounds.has(self.round()));
        self.ticks += u64::from(has_drawn);
        has_drawn
    }

    /// The words for a site on the page: its verdict, the stage that stopped it, and how.
    pub fn verdict(&self, key: Key) -> (&'static str, Option<Loss>) {
        let record = [Key { is_afresh: true, ..key }, key].iter().find_map(|key| self.open.get(key));
        match (record.and_then(Record::loss), self.settled.get(&key)) {
            (Some(loss), _) if loss.stage == Stage::NoColour => ("depth or stencil only", None),
            (Some(loss), _) => ("nothing", Some(loss)),
            (None, Some(Settled::Seen)) => ("seen", None),
            (None, _) => ("not measured", None),
        }
    }

    /// Passes that write only depth or stencil are told of only if nothing else explains an empty run.
    fn losses(&self) -> Vec<(Key, Loss)> {
        let mature = self.open.iter().filter(|(_, record)| record.rounds.is_enough());
        let (quiet, others): (Vec<_>, Vec<_>) = mature
            .filter_map(|(&key, record)| Some((key, record.loss()?)))
            .partition(|(_, loss)| loss.stage == Stage::NoColour);
        let mut losses = if others.is_empty() && !has_reached() { quiet } else { others };
        losses.sort_by_key(|(key, _)| self.open[key].since);
        losses
    }

    fn advise(&mut self, is_due: impl Fn(Key, &Record) -> bool) {
        for (key, loss) in if config::get().why { self.losses() } else { Vec::new() } {
            if let Some(record) = self.open.get_mut(&key).filter(|record| !record.is_advised && is_due(key, record)) {
                record.is_advised = true;
                self.due.push((record.about.call.clone(), record.finding(loss).into_advice()));
            }
        }
    }

    fn warn(&mut self) {
        for (key, loss) in self.losses() {
            let Some(record) = self.open.get_mut(&key) else { continue };
            if record.clean_frames() >= FrameCount::ENOUGH && (record.is_certain() || !has_reached()) {
                let is_plain = loss.stage.is_certain() || loss.stage == Stage::Unswapped;
                let finding = record.finding(loss);
                let finding = if is_plain {
                    finding
                } else {
                    finding.detail("no draw of this run has reached a swap or a read-back")
                };
                record.is_advised = true;
                self.due.push((record.about.call.clone(), finding));
            }
        }
    }
}

fn report(due: Vec<(PastCall, Finding)>) {
    for (call, finding) in due {
        call.emit(finding);
    }
}

/// Under `--why`, tells of the sites that have had their time.
pub fn advise_if_due() {
    if !config::get().why {
        return;
    }
    report(with(|sites| {
        let now = Instant::now();
        if *sites.next_tick.get_or_insert(now + TICK) <= now {
            sites.next_tick = Some(now + TICK);
            match sites.frame_since.filter(|&(frame, _)| frame == LIVE.frame()) {
                Some((_, since)) if now - since >= LONGEST_FRAME => _ = sites.tick(),
                Some(_) => {}
                None => sites.frame_since = Some((LIVE.frame(), now)),
            }
            sites.advise(|_, record| now - record.since >= PATIENCE);
        }
        std::mem::take(&mut sites.due)
    }));
}

/// Another thread may have the lock, and never let go.
pub fn report_at_exit() {
    let Ok(mut sites) = SITES.try_lock() else { return };
    sites.warn();
    sites.advise(|_, _| true);
    let mut due = std::mem::take(&mut sites.due);
    due.extend(std::mem::take(&mut sites.held).into_values());
    drop(sites);
    report(due);
}

/// A forked child gives no verdicts on its parent's draws. This frees nothing.
pub fn forget_in_child() {
    if let Ok(mut sites) = SITES.try_lock() {
        std::mem::forget(std::mem::replace(&mut *sites, Sites::NONE));
    }
}
