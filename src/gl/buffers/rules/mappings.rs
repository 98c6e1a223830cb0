//! Mistakes with mapped memory.

use crate::gl::buffers::{BufferId, Unflushed};
use crate::gl::context::Objects;
use crate::gl::objects::rules::bad_names;
use crate::gl::objects::{ObjectKind, Origin};
use crate::gl::{Diagnosis, Finding, Rule, Topic};
use crate::sys::bytes::ByteRange;

pub fn in_use(objects: &Objects, id: BufferId) -> Finding {
    let help = "call glUnmapBuffer first, or map with GL_MAP_PERSISTENT_BIT";
    Finding::new(Rule::MappedInUse, format!("uses {} while it is mapped", objects.title(id)), help)
        .mapped(objects, id)
        .suspecting(&[Topic::Mapping])
}

/// Why bytes of a buffer have no values, as far as its storage and its writes show.
fn why_unwritten(objects: &Objects, id: BufferId) -> String {
    let Some(buffer) = objects.get(id) else { return "write or clear all that the call reads".into() };
    let emptied = match buffer.sized.filter(|_| !buffer.was_invalidated) {
        Some(site) if buffer.was_sized_empty => {
            format!("{} was given NULL, which only reserves the bytes", site.command_name())
        }
        _ if buffer.was_invalidated => "invalidating bytes discards their values".into(),
        _ => return "these bytes were copied from others that had no values: write those first".into(),
    };
    match (buffer.written.runs(), buffer.written.prefix()) {
        (0, _) => format!("{emptied}, and none has been written since: upload the data first"),
        (1, written @ 1..) if Some(written) != buffer.size() => {
            format!("{emptied}, and only the first {written} have been written since: upload the rest, or read less")
        }
        _ => format!("{emptied}: write or clear all that the call reads"),
    }
}

/// `reader` reads `bytes`, which had no values then. It may be an earlier call, since which they have been written.
pub fn unwritten(objects: &Objects, id: BufferId, bytes: &ByteRange, reader: &str) -> Finding {
    let headline = format!("reads bytes of {} that were never written", objects.title(id));
    Finding::diagnosed(Rule::UninitializedRead, headline, Diagnosis::new(why_unwritten(objects, id), &[Topic::Size]))
        .detail(format!("{reader} reads bytes {} to {}", bytes.start, bytes.end - 1))
        .about(objects, id)
}

/// The bytes were written, if at all, through a mapping that asks for explicit flushes.
pub fn unflushed(objects: &Objects, id: BufferId, bytes: &ByteRange, reader: &str, mapped_at: Origin) -> Finding {
    let title = objects.title(id);
    let help = "with GL_MAP_FLUSH_EXPLICIT_BIT, GL gets only the bytes that you pass to glFlushMappedBufferRange";
    Finding::new(Rule::UnflushedMapping, format!("reads bytes of {title} that were mapped and never flushed"), help)
        .detail(format!("{reader} reads bytes {} to {}", bytes.start, bytes.end - 1))
        .after(format!("{title} was mapped by"), mapped_at)
        .about(objects, id)
}

/// `reader` reads `bytes`, whose values are undefined.
pub fn undefined(objects: &Objects, id: BufferId, bytes: &ByteRange, reader: &str) -> Finding {
    let left = objects.get(id).and_then(|buffer| buffer.unflushed());
    let finding = match left.filter(|left| !left.bytes.within(bytes).is_empty()) {
        Some(&Unflushed { mapped_at, .. }) => unflushed(objects, id, bytes, reader, mapped_at),
        None => unwritten(objects, id, bytes, reader),
    };
    finding.touching(objects, id, bytes.clone())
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
        Finding::diagnosed(rule, headline, Diagnosis::new(help, &[Topic::Mapping]))
            .detail(format!("the access is at byte {at} of a mapping of {} bytes", self.length))
            .noting(Topic::Mapping, "the buffer was mapped by", self.mapped_at)
    }

    /// `lead` says how the access was seen: "writes", or "finds a write".
    pub fn overrun(&self, lead: &str, at: i64) -> Finding {
        let side = if at < 0 { "before the start" } else { "past the end" };
        let help =
            format!("the pointer is to the first mapped byte, and only {} bytes from there may be used", self.length);
        self.finding(Rule::MappingOverrun, format!("{lead} {side} of the mapping of {}", self.title()), at, &help)
    }

    pub fn read_only(&self, at: i64) -> Finding {
        let headline = format!("writes to a read-only mapping of {}", self.title());
        self.finding(Rule::MappingOverrun, headline, at, "map with GL_MAP_WRITE_BIT to write")
    }

    pub fn stale(&self, lead: &str, at: i64, ended_at: Origin) -> Finding {
        let help = "the pointer is good only until the buffer is unmapped, resized or deleted: map it again";
        self.finding(Rule::StaleMapping, format!("{lead} a mapping of {} that has ended", self.title()), at, help)
            .after("the mapping was ended by", ended_at)
    }
}
