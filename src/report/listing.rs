//! The findings that a process lists, and what tells one from another.

use super::format::{self, Frame};
use crate::gl::{Finding, Severity};
use crate::limits;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

/// Fates are remembered for this many stacks, and then worked out afresh.
const JUDGED_STACKS: usize = 1 << 18;

/// A digest of what makes two findings one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Identity(u64);

impl Identity {
    /// That of a finding with a cause, wherever it shows, and else of its call and `place`.
    fn of(finding: &Finding, function: &str, place: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        // Advice may be followed by a warning or an error, which says more.
        (finding.severity == Severity::Advice).hash(&mut hasher);
        match &finding.cause {
            Some(cause) => (finding.rule.name(), cause).hash(&mut hasher),
            None => (finding.rule.name(), function, &finding.distinction, place).hash(&mut hasher),
        }
        Self(hasher.finish())
    }

    /// One of several that only their arguments tell apart.
    pub fn with_arguments(self, arguments: &str) -> Self {
        let mut hasher = DefaultHasher::new();
        (self.0, arguments).hash(&mut hasher);
        Self(hasher.finish())
    }

    pub fn by_addresses(finding: &Finding, function: &str, addresses: &[usize]) -> Self {
        Self::of(finding, function, addresses)
    }

    /// Equal for stacks that differ only in how the compiler laid the same lines out.
    pub fn by_source(finding: &Finding, function: &str, frames: &[Frame]) -> Self {
        Self::of(finding, function, Vec::from_iter(frames.iter().map(Frame::place)))
    }
}

/// What becomes of the findings with one identity.
#[derive(Clone, Copy)]
pub enum Fate {
    /// At this position in the report.
    Listed(usize),
    Suppressed,
    Omitted(&'static limits::Limit),
}

/// How much of the list some findings take.
#[derive(Default)]
struct Share {
    findings: usize,
    bytes: usize,
}

#[derive(Default)]
pub struct Listing {
    pub findings: Vec<format::Finding>,
    /// By source.
    positions: BTreeMap<Identity, usize>,
    /// By addresses.
    fates: BTreeMap<Identity, Fate>,
    /// By addresses, the stacks that could not be read, each with the arguments that it has had.
    unreadable: BTreeMap<Identity, Vec<String>>,
    /// Errors have their own, so that no flood of warnings can keep one out.
    errors: Share,
    others: Share,
}

impl Listing {
    pub fn known_fate(&self, by_addresses: Identity) -> Option<Fate> {
        self.fates.get(&by_addresses).copied()
    }

    pub fn remember(&mut self, by_addresses: Identity, fate: Fate) {
        if self.fates.len() >= JUDGED_STACKS {
            self.fates.clear();
            self.unreadable.clear();
        }
        self.fates.insert(by_addresses, fate);
    }

    pub fn note_unreadable(&mut self, by_addresses: Identity) {
        self.unreadable.entry(by_addresses).or_default();
    }

    /// For a stack that could not be read, the arguments that its finding is listed under.
    pub fn variant(&mut self, by_addresses: Identity, arguments: impl FnOnce() -> String) -> Option<String> {
        let (known, arguments) = (self.unreadable.get_mut(&by_addresses)?, arguments());
        if !known.contains(&arguments) {
            if limits::UNREADABLE_CALLS.refuses(known.len() + 1) {
                return known.last().cloned();
            }
            known.push(arguments.clone());
        }
        Some(arguments)
    }

    fn share(&mut self, severity: Severity) -> &mut Share {
        if severity == Severity::Error { &mut self.errors } else { &mut self.others }
    }

    /// `None` for a finding that is new, and that there is room for.
    pub fn fate(&mut self, by_source: Identity, severity: Severity) -> Option<Fate> {
        let &mut Share { findings, bytes } = self.share(severity);
        match self.positions.get(&by_source) {
            Some(&position) => Some(Fate::Listed(position)),
            None if findings >= limits::FINDINGS.value => Some(Fate::Omitted(&limits::FINDINGS)),
            None if bytes >= limits::FINDING_BYTES.value => Some(Fate::Omitted(&limits::FINDING_BYTES)),
            None => None,
        }
    }

    /// `bytes` is what it takes in the report.
    pub fn add(&mut self, by_source: Identity, severity: Severity, finding: format::Finding, bytes: usize) {
        let share = self.share(severity);
        share.findings += 1;
        share.bytes += bytes;
        self.positions.insert(by_source, self.findings.len());
        self.findings.push(finding);
    }
}
