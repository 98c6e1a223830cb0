//! The errors that a call on a buffer earns, with their numbers and their words.

use crate::gl::buffers::rules::{mappings, pointers};
use crate::gl::buffers::{BufferId, faults};
use crate::gl::history::is_by;
use crate::gl::{Diagnosis, ErrorCode, Evidence, Fault, Finding, Route, Rule, Topic};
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
    /// The call uploads to it, or else gives it new storage.
    Immutable {
        buffer: BufferId,
        is_upload: bool,
    },
    BadMapping {
        buffer: BufferId,
        fault: &'static Fault,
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
            Self::NoBufferBound { code, .. } => code,
            Self::BadMapping { fault, .. } => fault.code,
            Self::OutsideBuffer { .. } | Self::CopyOverlap { .. } => ErrorCode::Value,
            Self::Immutable { .. } | Self::Mapped { .. } | Self::Overrun { .. } => ErrorCode::Operation,
        }
    }

    pub fn explain(self, evidence: &Evidence) -> Finding {
        let Evidence { model, objects, environment, .. } = *evidence;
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
            Self::Immutable { buffer, is_upload } => evidence.on_buffer(buffer, evidence.immutable(buffer, is_upload)),
            Self::BadMapping { buffer, fault } => evidence.on_buffer(buffer, evidence.bad_mapping(buffer, fault)),
            Self::Mapped { buffer } => evidence.on_buffer(buffer, mappings::in_use(objects, buffer)),
            Self::Overrun { target, buffer, offset, length, unpadded, size } => {
                let address = pointers::pointer_as_offset(model, objects, environment, target, buffer, offset);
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
            let help = "bind the feedback object first, and then give it a buffer with glBindBufferBase";
            let finding =
                Finding::new(Rule::NoBufferBound, headline, help).suspecting(&[Topic::StrayBinding, Topic::Output]);
            return finding.reached_by(Route::Feedback(0), self.model, self.objects);
        }
        self.through(target, Finding::diagnosed(Rule::NoBufferBound, headline, pointers::why_empty(self.model, target)))
    }

    fn immutable(&self, buffer: BufferId, is_upload: bool) -> Finding {
        let title = self.objects.title(buffer);
        let (headline, help) = if is_upload {
            (
                format!("uploads to {title}, whose storage does not allow that"),
                "give glBufferStorage GL_DYNAMIC_STORAGE_BIT",
            )
        } else {
            let help = "glBufferStorage sets the size for good: use glBufferSubData for new contents, or a new buffer for a new size";
            (format!("gives new storage to {title}, whose storage is immutable"), help)
        };
        Finding::new(Rule::ImmutableStorage, headline, help).about(self.objects, buffer).suspecting(&[Topic::Size])
    }

    fn bad_mapping(&self, buffer: BufferId, fault: &'static Fault) -> Finding {
        let finding = Finding::new(Rule::BadMappingCall, fault.headline, fault.help);
        if buffer.is_none() {
            return finding;
        }
        let suspects: &[Topic] = match fault {
            faults::EMPTY_MAPPING | faults::ACCESS_NOT_ALLOWED => &[Topic::Size],
            faults::ALREADY_MAPPED | faults::FLUSH_NOT_ASKED_FOR => &[Topic::Mapping],
            faults::FLUSH_WITHOUT_MAPPING | faults::UNMAP_WITHOUT_MAPPING => &[Topic::Binding],
            _ => &[],
        };
        finding.suspecting(suspects).mapped(self.objects, buffer).about(self.objects, buffer)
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

    /// The buffer that the call's target had before `buffer`, if that has `end` bytes.
    fn replaced(&self, buffer: BufferId, end: u64) -> Option<Diagnosis> {
        let past = self.model.binding(self.target_of(buffer)?);
        if self.objects.get(past.before)?.size()? < end || !is_by(past.set_by, Property::BindsSlot) {
            return None;
        }
        let before = self.objects.title(past.before);
        let help = format!(
            "glBindBufferBase and glBindBufferRange also bind the target itself; it replaced {before}, which is large \
             enough: bind that again first"
        );
        Some(Diagnosis::new(help, &[Topic::Binding]))
    }

    fn outside(&self, buffer: BufferId, offset: u64, length: u64, limit: u64, bounds: Bounds) -> Finding {
        let (objects, end) = (self.objects, offset + length);
        let mapped = objects.get(buffer).and_then(|buffer| buffer.mapping()).map(|mapping| mapping.range.clone());
        let (what, start) = match &mapped {
            Some(range) if bounds == Bounds::Mapping => ("mapping", range.start),
            _ => ("buffer", 0),
        };
        let diagnosis = if start > 0 && offset >= start && end <= start + limit {
            let help =
                format!("a flush's offset counts from the mapping, not from the buffer: pass {}", offset - start);
            Diagnosis::new(help, &[Topic::Mapping])
        } else {
            let help = match limit.saturating_sub(offset) {
                0 => format!("offset and size must add up to no more than the {what}'s {limit} bytes"),
                room => format!("at most {room} bytes fit at this offset; for {length}, the {what} must have {end}"),
            };
            let suspects: &[Topic] = if bounds == Bounds::Mapping { &[Topic::Mapping] } else { &[Topic::Size] };
            self.replaced(buffer, end).unwrap_or(Diagnosis::new(help, suspects))
        };
        Finding::diagnosed(
            Rule::RangeOutsideBuffer,
            format!("goes past the end of {}", objects.title(buffer)),
            diagnosis,
        )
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
            .detail(format!("it needs {length} bytes at offset {offset}; the buffer has {size}"))
            .suspecting(&[Topic::Size]);
        if offset.saturating_add(unpadded) <= size {
            let set_by = self.model.pixel_store_setter(usize::from(target == Target::PixelUnpack));
            let alignment = if target == Target::PixelUnpack { "GL_UNPACK_ALIGNMENT" } else { "GL_PACK_ALIGNMENT" };
            let rest = match set_by {
                Some(_) => "the alignment, row length and skips of glPixelStorei add the rest".into(),
                None => format!("GL pads each row to 4 bytes until you call glPixelStorei({alignment}, 1)"),
            };
            finding = finding
                .with_help(format!("the pixels alone take {unpadded} bytes, which would fit; {rest}"))
                .after("the pixel storage was set by", set_by);
        }
        finding.overruns(self.objects, self.environment, id, offset..end)
    }
}
