//! The errors that a call on a buffer earns, with their numbers and their words.

use crate::gl::buffers::BufferId;
use crate::gl::buffers::rules::{mappings, pointers};
use crate::gl::history::is_by;
use crate::gl::{ErrorCode, Evidence, Finding, Route, Rule};
use crate::registry::{Property, Target, enum_name};

/// What a range must lie within.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Bounds {
    Buffer,
    Mapping,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BufferError {
    NoBufferBound {
        code: ErrorCode,
        target: Target,
    },
    /// `limit` is the size of what `bounds` names.
    OutsideBuffer {
        buffer: BufferId,
        offset: i64,
        length: i64,
        limit: u64,
        bounds: Bounds,
    },
    CopyOverlap {
        buffer: BufferId,
        from: i64,
        to: i64,
        length: i64,
    },
    Immutable {
        buffer: BufferId,
        why: &'static str,
    },
    BadMapping {
        code: ErrorCode,
        buffer: BufferId,
        why: &'static str,
    },
    Mapped {
        buffer: BufferId,
    },
    /// Commands or pixels at `offset..offset + length` are not all in the buffer on `target`.
    Overrun {
        target: Target,
        buffer: BufferId,
        offset: u64,
        length: u64,
        /// What the pixels take without the padding and skips of the pixel storage.
        unpadded: u64,
        size: u64,
    },
}

impl BufferError {
    pub fn code(self) -> ErrorCode {
        match self {
            Self::NoBufferBound { code, .. } | Self::BadMapping { code, .. } => code,
            Self::OutsideBuffer { .. } | Self::CopyOverlap { .. } => ErrorCode::Value,
            Self::Immutable { .. } | Self::Mapped { .. } | Self::Overrun { .. } => ErrorCode::Operation,
        }
    }

    pub fn explain(self, evidence: &Evidence) -> Finding {
        let Evidence { objects, environment, .. } = *evidence;
        match self {
            Self::NoBufferBound { target, .. } => evidence.no_buffer(target),
            Self::OutsideBuffer { buffer, offset, length, limit, bounds } => {
                evidence.on_buffer(buffer, evidence.outside(buffer, offset as u64, length as u64, limit, bounds))
            }
            Self::CopyOverlap { buffer, from, to, length } => {
                let headline = format!("copies {} onto itself", objects.title(buffer));
                let finding = Finding::new(
                    Rule::RangeOutsideBuffer,
                    headline,
                    "copy between two buffers, or ranges that are apart",
                )
                .detail(format!("{length} bytes at offset {from} overlap those at offset {to}"))
                .touching(objects, buffer, from.min(to) as u64..(from.max(to) + length) as u64);
                evidence.targets.iter().fold(finding, |finding, &target| evidence.through(target, finding))
            }
            Self::Immutable { buffer, why } => {
                let help =
                    "glBufferStorage fixes the size for good, and allows uploads only with GL_DYNAMIC_STORAGE_BIT";
                let headline = format!("{why} {}, whose storage is immutable", objects.title(buffer));
                evidence.on_buffer(buffer, Finding::new(Rule::ImmutableStorage, headline, help).about(objects, buffer))
            }
            Self::BadMapping { buffer, why, .. } if buffer.is_none() => Finding::new(
                Rule::BadMappingCall,
                why,
                "pass GL_READ_ONLY, GL_WRITE_ONLY or GL_READ_WRITE; ES has only the second",
            ),
            Self::BadMapping { buffer, why, .. } => {
                let help = "a buffer has one mapping at a time, with access that its storage allows";
                let finding = Finding::new(Rule::BadMappingCall, why, help)
                    .detail(format!("the buffer is {}", objects.title(buffer)));
                evidence.on_buffer(buffer, finding.mapped(objects, buffer).about(objects, buffer))
            }
            Self::Mapped { buffer } => evidence.on_buffer(buffer, mappings::in_use(objects, buffer)),
            Self::Overrun { target, buffer, offset, length, unpadded, size } => {
                let address = pointers::pointer_as_offset(objects, environment, target, buffer, offset);
                evidence.through(
                    target,
                    address.unwrap_or_else(|| evidence.overrun(target, buffer, offset, length, unpadded, size)),
                )
            }
        }
    }
}

impl Evidence<'_> {
    fn no_buffer(&self, target: Target) -> Finding {
        let headline = format!("needs a buffer on {}, which has none", enum_name(target.value()));
        if target == Target::Feedback && !self.targets.contains(&target) {
            let help = "capture needs a buffer from glBindBufferBase or glBindBufferRange, in the \
                feedback object that is bound";
            return Finding::new(Rule::NoBufferBound, headline, help).reached_by(
                Route::Feedback(0),
                self.model,
                self.objects,
            );
        }
        self.through(target, Finding::new(Rule::NoBufferBound, headline, pointers::help_for_empty(self.model, target)))
    }

    /// The target through which the call reached `buffer`, unless it went by name.
    fn target_of(&self, buffer: BufferId) -> Option<Target> {
        self.targets.iter().copied().find(|&target| self.model.bound(target) == buffer)
    }

    fn on_buffer(&self, buffer: BufferId, finding: Finding) -> Finding {
        match self.target_of(buffer).filter(|_| buffer != BufferId::NONE) {
            Some(target) => self.through(target, finding),
            None => finding,
        }
    }

    /// The help if an indexed bind took the target from a buffer that has `end` bytes.
    fn taken_over(&self, buffer: BufferId, end: u64) -> Option<String> {
        let past = self.model.binding(self.target_of(buffer)?);
        let fits = self.objects.get(past.before)?.size()? >= end;
        (fits && is_by(past.set_by, Property::BindsSlot)).then(|| {
            let before = self.objects.title(past.before);
            format!(
                "an indexed bind also changes the target's own binding; it replaced {before}, which is large enough"
            )
        })
    }

    fn outside(&self, buffer: BufferId, offset: u64, length: u64, limit: u64, bounds: Bounds) -> Finding {
        let (objects, end) = (self.objects, offset + length);
        let mapped = objects.get(buffer).and_then(|buffer| buffer.mapping()).map(|mapping| mapping.range.clone());
        let (what, start) = match &mapped {
            Some(range) if bounds == Bounds::Mapping => ("mapping", range.start),
            _ => ("buffer", 0),
        };
        let help = if start > 0 && offset >= start && end <= start + limit {
            "the range fits if counted from the start of the buffer, but a flush's offset counts from the mapping"
                .into()
        } else {
            self.taken_over(buffer, end)
                .unwrap_or(format!("offset and size must add up to no more than the {what}'s {limit} bytes"))
        };
        Finding::new(Rule::RangeOutsideBuffer, format!("goes past the end of {}", objects.title(buffer)), help)
            .detail(format!("it covers {length} bytes at offset {offset}; the {what} has {limit}"))
            .mapped(objects, buffer)
            .overruns(objects, self.environment, buffer, start.saturating_add(offset)..start.saturating_add(end))
    }

    fn overrun(&self, target: Target, id: BufferId, offset: u64, length: u64, unpadded: u64, size: u64) -> Finding {
        let rule = match target {
            Target::PixelPack | Target::PixelUnpack => Rule::PixelOverrun,
            Target::Query => Rule::RangeOutsideBuffer,
            _ => Rule::IndirectOverrun,
        };
        let verb = if matches!(target, Target::PixelPack | Target::Query) { "writes" } else { "reads" };
        let end = offset.saturating_add(length);
        let help = format!("with this offset the buffer must have at least {end} bytes");
        let mut finding = Finding::new(rule, format!("{verb} past the end of {}", self.objects.title(id)), help)
            .detail(format!("it needs {length} bytes at offset {offset}; the buffer has {size}"));
        if offset.saturating_add(unpadded) <= size {
            let set_by = self.model.client.pixel_store_by[usize::from(target == Target::PixelUnpack)];
            let rest = match set_by {
                Some(_) => "the alignment, row length and skips of glPixelStorei add the rest",
                None => "each row is padded to 4 bytes until glPixelStorei sets another alignment",
            };
            finding = finding
                .with_help(format!("the pixels alone take {unpadded} bytes, which would fit; {rest}"))
                .after("the pixel storage was last set by", set_by);
        }
        finding.overruns(self.objects, self.environment, id, offset..end)
    }
}
