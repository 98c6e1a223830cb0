//! Mistakes with mapped memory.

use crate::gl::buffers::{BufferId, Unflushed};
use crate::gl::context::Objects;
use crate::gl::objects::rules::bad_names;
use crate::gl::objects::{ObjectKind, Origin};
use crate::gl::{Finding, Rule};
use crate::sys::bytes::ByteRange;

pub fn in_use(objects: &Objects, id: BufferId) -> Finding {
    let help = "call glUnmapBuffer first, or map with GL_MAP_PERSISTENT_BIT";
    Finding::new(Rule::MappedInUse, format!("uses {} while it is mapped", objects.title(id)), help).mapped(objects, id)
}

/// `reader` read `bytes`, which had no values, in an earlier call, since which the buffer may have been written.
pub fn undefined_earlier(objects: &Objects, id: BufferId, bytes: &ByteRange, reader: &str) -> Finding {
    let headline = format!("reads bytes of {} that were never written", objects.title(id));
    Finding::new(Rule::UninitializedRead, headline, "write or clear all that the call reads")
        .detail(format!("{reader} reads bytes {} to {}", bytes.start, bytes.end - 1))
        .about(objects, id)
}

/// `reader` reads `bytes`, whose values are undefined.
pub fn undefined(objects: &Objects, id: BufferId, bytes: &ByteRange, reader: &str) -> Finding {
    let unflushed = objects.get(id).and_then(|buffer| buffer.unflushed());
    let (title, detail) = (objects.title(id), format!("{reader} reads bytes {} to {}", bytes.start, bytes.end - 1));
    match unflushed.filter(|unflushed| !unflushed.bytes.within(bytes).is_empty()) {
        Some(&Unflushed { mapped_at, .. }) => {
            let help = "with GL_MAP_FLUSH_EXPLICIT_BIT, call glFlushMappedBufferRange \
                on all that was written before unmapping";
            Finding::new(
                Rule::UnflushedMapping,
                format!("reads bytes of {title} that were mapped and never flushed"),
                help,
            )
            .detail(detail)
            .after("the buffer was mapped by", mapped_at)
            .touching(objects, id, bytes.clone())
        }
        None => {
            let help = match objects.get(id).map(|buffer| (buffer.written.runs(), buffer.written.prefix())) {
                Some((0, _)) => "none of the buffer has been written since it was last sized or invalidated".into(),
                Some((1, written @ 1..)) => format!("only the first {written} bytes of the buffer have been written"),
                _ => String::from("write all that the call reads"),
            };
            Finding::new(Rule::UninitializedRead, format!("reads bytes of {title} that were never written"), help)
                .detail(detail)
                .about(objects, id)
                .touching(objects, id, bytes.clone())
        }
    }
}

/// A guarded mapping, as findings describe it after its buffer may be gone.
#[derive(Clone)]
pub struct Guarded {
    pub name: u32,
    pub label: Option<Box<str>>,
    pub length: u64,
    pub mapped_at: Origin,
}

impl Guarded {
    fn title(&self) -> String {
        bad_names::title(ObjectKind::Buffer, self.name, self.label.as_deref())
    }

    fn finding(&self, rule: Rule, headline: String, at: i64, help: &str) -> Finding {
        Finding::new(rule, headline, help)
            .detail(format!("the access is at byte {at} of a mapping of {} bytes", self.length))
            .after("the buffer was mapped by", self.mapped_at)
    }

    /// `lead` says how the access was seen: "writes", or "finds a write".
    pub fn overrun(&self, lead: &str, at: i64) -> Finding {
        let side = if at < 0 { "before the start" } else { "past the end" };
        let help = "the pointer is to the first mapped byte, and only the mapped length may be used";
        self.finding(Rule::MappingOverrun, format!("{lead} {side} of the mapping of {}", self.title()), at, help)
    }

    pub fn read_only(&self, at: i64) -> Finding {
        let headline = format!("writes to a read-only mapping of {}", self.title());
        self.finding(Rule::MappingOverrun, headline, at, "map with GL_MAP_WRITE_BIT to write")
    }

    pub fn stale(&self, lead: &str, at: i64, ended_at: Origin) -> Finding {
        let help = "a mapped pointer dies when the buffer is unmapped, reallocated or deleted";
        self.finding(Rule::StaleMapping, format!("{lead} a mapping of {} that has ended", self.title()), at, help)
            .after("the mapping was ended by", ended_at)
    }
}
