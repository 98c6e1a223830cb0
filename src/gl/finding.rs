//! Findings, and how they name buffers.

use crate::gl::buffers::BufferId;
use crate::gl::context::{DebugGroups, Objects};
use crate::gl::objects::rules::bad_names;
use crate::gl::objects::{ObjectKind, Origin};
use crate::gl::{Environment, History, Route, Topic};
pub use crate::rules::{Rule, Severity};
use crate::sys::bytes::{ByteRange, ByteSet};

#[derive(Clone, Debug)]
pub struct Finding {
    pub rule: Rule,
    /// The rule that an earlier release gave it, which a suppression may still name.
    pub former_rule: Option<Rule>,
    pub severity: Severity,
    /// What the call does wrong. It follows the decoded call, so it starts with a verb.
    pub headline: String,
    pub details: Vec<String>,
    pub history: History,
    pub help: String,
    /// Set where one decision of the program's is behind many calls, which then make one finding.
    pub cause: Option<String>,
    /// Set where one call can make several findings of one rule.
    pub distinction: String,
    /// The buffer that it is about, and the ways by which the call reached that.
    pub buffer: Option<BufferId>,
    pub routes: Vec<Route>,
    /// Those that the call was made in.
    pub debug_groups: DebugGroups,
    pub picture: Option<Picture>,
    /// Bytes a frame, in advice.
    pub wasted: u64,
}

/// What to do about a mistake, and which earlier calls the evidence points to, the likeliest first.
pub struct Diagnosis {
    pub help: String,
    pub suspects: &'static [Topic],
}

impl Diagnosis {
    pub fn new(help: impl Into<String>, suspects: &'static [Topic]) -> Self {
        Self { help: help.into(), suspects }
    }
}

/// A buffer's bytes, and those that a call touches.
#[derive(Clone, Debug)]
pub struct Picture {
    pub size: u64,
    pub written: Vec<ByteRange>,
    pub touched: ByteRange,
}

impl Finding {
    pub fn new(rule: Rule, headline: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            rule,
            former_rule: None,
            severity: rule.severity(),
            headline: headline.into(),
            details: Vec::new(),
            history: History::default(),
            help: help.into(),
            cause: None,
            distinction: String::new(),
            buffer: None,
            routes: Vec::new(),
            debug_groups: DebugGroups::default(),
            picture: None,
            wasted: 0,
        }
    }

    pub fn detail(mut self, detail: impl Into<String>) -> Self {
        self.details.push(detail.into());
        self
    }

    pub fn diagnosed(rule: Rule, headline: impl Into<String>, diagnosis: Diagnosis) -> Self {
        Self::new(rule, headline, diagnosis.help).suspecting(diagnosis.suspects)
    }

    /// Adds an earlier call that the evidence points to. Its name completes `what`.
    pub fn after(self, what: impl Into<String>, origin: Origin) -> Self {
        self.noting(Topic::Cause, what, origin)
    }

    /// Adds an earlier call that counts as a cause only if its topic is suspected.
    pub fn noting(mut self, topic: Topic, what: impl Into<String>, origin: Origin) -> Self {
        self.history.add(topic, what, origin);
        self
    }

    /// Replaces the topics that are suspected.
    pub fn suspecting(mut self, topics: &'static [Topic]) -> Self {
        self.history.suspects = topics;
        self
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: help.into(), ..self }
    }

    pub fn caused_by(self, cause: impl Into<String>) -> Self {
        Self { cause: Some(cause.into()), ..self }
    }

    pub fn told_apart_by(self, distinction: String) -> Self {
        Self { distinction, ..self }
    }

    pub fn warning_if(mut self, mild: bool) -> Self {
        if mild {
            self.severity = Severity::Warning;
        }
        self
    }

    pub fn into_advice(self) -> Self {
        Self { severity: Severity::Advice, ..self }
    }

    /// Adds where the buffer got its size, and where it was deleted if it was.
    pub fn about(mut self, objects: &Objects, id: BufferId) -> Self {
        let Some(buffer) = objects.get(id) else { return self };
        let (title, deleted_by) = (objects.title(id), objects.names.deleted(id).and_then(|deleted| deleted.deleted_by));
        self.buffer = Some(id);
        let finding = match buffer.sized {
            Some(_) => self.noting(Topic::Size, format!("{title} was sized by"), buffer.sized),
            None => self.noting(Topic::Size, format!("{title} has no storage yet; it was created by"), buffer.created),
        };
        finding.noting(Topic::Background, format!("{title} was deleted by"), deleted_by)
    }

    /// Adds a picture of the buffer, and of the bytes that the call touches.
    pub fn touching(mut self, objects: &Objects, id: BufferId, touched: ByteRange) -> Self {
        /// Gaps between any further runs are drawn as written.
        const DRAWN_RUNS: usize = 64;
        let Some((buffer, size)) = objects.get(id).and_then(|buffer| Some((buffer, buffer.size()?))) else {
            return self;
        };
        let mut written = ByteSet::default();
        written.insert(0..size);
        for gap in buffer.undefined(&(0..size)).into_iter().take(DRAWN_RUNS) {
            written.remove(gap);
        }
        self.picture = Some(Picture { size, written: written.within(&(0..size)), touched });
        self
    }

    /// All that is to be said of a buffer that is too small for `touched`.
    pub fn overruns(self, objects: &Objects, environment: &dyn Environment, id: BufferId, touched: ByteRange) -> Self {
        let finding = self.about(objects, id).touching(objects, id, touched);
        let is_empty = objects.get(id).is_some_and(|buffer| buffer.sized.is_none() && buffer.size() == Some(0));
        if is_empty { bad_names::without_storage(finding, objects, environment, id) } else { finding }
    }

    pub fn mapped(self, objects: &Objects, id: BufferId) -> Self {
        let origin = objects.get(id).and_then(|buffer| buffer.mapping()?.origin);
        Self { buffer: Some(id), ..self }.noting(Topic::Mapping, format!("{} was mapped by", objects.title(id)), origin)
    }
}

/// Text from the program, in quotes and with control characters escaped, so that it cannot act on a terminal.
pub fn quoted(text: &str) -> String {
    format!("{text:?}")
}

/// `1`, `1 and 2`, or `1, 2 and 3`.
pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

impl Objects {
    pub fn title(&self, id: BufferId) -> String {
        bad_names::title(ObjectKind::Buffer, id.name(), self.get(id).and_then(|buffer| buffer.label()))
    }
}
