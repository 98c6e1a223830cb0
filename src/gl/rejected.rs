//! Explains the calls that GL rejects.

use crate::gl::buffers::BufferId;
use crate::gl::buffers::rules::{mappings, pointers};
use crate::gl::context::{Model, Objects};
use crate::gl::history::{is_by, is_delete};
use crate::gl::objects::ObjectKind;
use crate::gl::objects::rules::bad_names;
use crate::gl::{Bounds, Environment, Finding, Rejection, Route, Rule};
use crate::registry::{Api, Target, enum_name};

const INVALID_INDEX: &str = "this is -1 or GL_INVALID_INDEX: the shader lacks that name, or does not use it";

/// What there is to go by.
struct Scene<'a> {
    /// The buffer targets that the call names.
    targets: &'a [Target],
    model: &'a Model,
    objects: &'a Objects,
    environment: &'a dyn Environment,
}

impl Scene<'_> {
    fn bad_target(&self, target: u32, wanted: Option<&str>) -> Finding {
        let (name, profile) = (enum_name(target), &self.model.profile);
        let (headline, help) = match (wanted, Target::from_value(target).map(Target::feature)) {
            (Some(wanted), _) => (format!("cannot take {name}"), format!("this call takes {wanted}")),
            (None, None) => {
                let help = if target != 0 && self.objects.names.get(target).is_some() {
                    format!("{target} is the name of a buffer; this argument is a target, such as GL_ARRAY_BUFFER")
                } else {
                    "pass a buffer target, such as GL_ARRAY_BUFFER".into()
                };
                (format!("is given {name}, which is not a buffer target"), help)
            }
            (None, Some(feature)) => {
                let since = feature.since(profile.api).map(|version| format!("version {version}, or with "));
                (
                    format!("uses {name}, which {profile} lacks"),
                    format!("the target comes with {}an extension", since.unwrap_or_default()),
                )
            }
        };
        Finding::new(Rule::BadTarget, headline, help)
    }

    fn never_bound(&self, kind: ObjectKind, name: u32) -> Finding {
        let created = match kind {
            ObjectKind::Buffer => self.objects.names.get(name).map(|buffer| buffer.created),
            ObjectKind::VertexArray => self.model.arrays.get(name).map(|array| array.created),
            ObjectKind::Feedback => self.model.feedbacks.get(name).map(|feedback| feedback.created),
        };
        let help = "glGen* only reserves a name: bind it once, or make it with glCreate*";
        Finding::new(
            Rule::UnknownName,
            format!("uses {} {name}, which has never been bound", bad_names::noun(kind)),
            help,
        )
        .after("the name was reserved by", created.flatten())
    }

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

    fn through(&self, target: Target, finding: Finding) -> Finding {
        finding.reached_by(Route::Bound(target), self.model, self.objects)
    }

    /// The target through which the call reached `buffer`, unless it went by name.
    fn target_of(&self, buffer: BufferId) -> Option<Target> {
        self.targets.iter().copied().find(|&target| self.model.bound[target as usize] == buffer)
    }

    fn on_buffer(&self, buffer: BufferId, finding: Finding) -> Finding {
        match self.target_of(buffer).filter(|_| buffer != BufferId::NONE) {
            Some(target) => self.through(target, finding),
            None => finding,
        }
    }

    /// The help if an indexed bind took the target from a buffer that has `end` bytes.
    fn taken_over(&self, buffer: BufferId, end: u64) -> Option<String> {
        let past = self.model.past(self.target_of(buffer)?);
        let fits = self.objects.get(past.before)?.size()? >= end;
        (fits && is_by(past.set_by, &["glBindBufferBase", "glBindBufferRange"])).then(|| {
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
            let set_by = self.model.history.pixel_store_by[usize::from(target == Target::PixelUnpack)];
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

    fn no_such_block(&self, target: Target, index: u32, binding: u32, blocks: u32) -> Finding {
        let kind = if target == Target::Storage { "storage" } else { "uniform" };
        let help = match index {
            u32::MAX => INVALID_INDEX.into(),
            _ if binding < blocks => {
                format!("{binding} is a block's index, and {index} is not: the block comes first, and then its binding")
            }
            _ => "ask the linked program for the block's index, by its name".into(),
        };
        Finding::new(Rule::BadArgument, format!("names {kind} block {index}, but the program has {blocks}"), help)
    }

    fn no_vertex_array(&self) -> Finding {
        let (arrays, api) = (&self.model.arrays, self.model.profile.api);
        let what = if api == Api::Core { "a core context" } else { "this call" };
        let fix = match arrays.bound_by {
            by if is_delete(by) => "deleting the bound one unbinds it",
            Some(_) => "bind one again first",
            None if arrays.names().nth(1).is_some() => "call glBindVertexArray first",
            None => "call glGenVertexArrays and glBindVertexArray first",
        };
        let help = format!("{what} cannot use vertex array 0: {fix}");
        Finding::new(Rule::NoVertexArray, "needs a vertex array object, and has none", help)
            .after("the last vertex array was unbound by", arrays.bound_by.filter(|_| arrays.current_name() == 0))
    }

    fn client_array(&self, target: Target, pointer: u64) -> Finding {
        if !self.environment.is_readable(pointer) {
            return pointers::offset_as_pointer(self.model, target, pointer);
        }
        let help = "upload the data to a buffer, bind it to GL_ARRAY_BUFFER and pass an offset";
        Finding::new(Rule::NoBufferBound, format!("points a vertex array object at client memory, {pointer:#x}"), help)
    }

    fn explain(&self, rejection: Rejection) -> Option<Finding> {
        let Self { model, objects, environment, .. } = *self;
        Some(match rejection {
            Rejection::Unknown(_) | Rejection::Unrelated(_) => return None,
            Rejection::BadArgument { why, .. } => {
                Finding::new(Rule::BadArgument, why, "the call has no effect until that is put right")
            }
            Rejection::BadTarget { target, wanted } => self.bad_target(target, wanted),
            Rejection::UnknownName { kind, name, .. } => bad_names::unknown(model, objects, environment, kind, name),
            Rejection::NeverBound { kind, name, .. } => self.never_bound(kind, name),
            Rejection::NoBufferBound { target, .. } => self.no_buffer(target),
            Rejection::OutsideBuffer { buffer, offset, length, limit, bounds } => {
                self.on_buffer(buffer, self.outside(buffer, offset as u64, length as u64, limit, bounds))
            }
            Rejection::BadRange { offset, length } => {
                let help = if offset < 0 || length < 0 {
                    "an offset or size cannot be negative"
                } else {
                    "a bound range or immutable storage cannot be empty"
                };
                Finding::new(Rule::RangeOutsideBuffer, format!("gives {length} bytes at offset {offset}"), help)
            }
            Rejection::CopyOverlap { buffer, from, to, length } => {
                let headline = format!("copies {} onto itself", objects.title(buffer));
                let finding = Finding::new(
                    Rule::RangeOutsideBuffer,
                    headline,
                    "copy between two buffers, or ranges that are apart",
                )
                .detail(format!("{length} bytes at offset {from} overlap those at offset {to}"))
                .touching(objects, buffer, from.min(to) as u64..(from.max(to) + length) as u64);
                self.targets.iter().fold(finding, |finding, &target| self.through(target, finding))
            }
            Rejection::BadIndex { what, index, limit, .. } => {
                let help = if index == u64::from(u32::MAX) {
                    INVALID_INDEX.into()
                } else {
                    format!("use a number under {limit}")
                };
                Finding::new(
                    Rule::BadBindingIndex,
                    format!("uses {what} {index}, but this context has only {limit}"),
                    help,
                )
            }
            Rejection::NoSuchBlock { target, index, binding, blocks } => {
                self.no_such_block(target, index, binding, blocks)
            }
            Rejection::Misaligned { what, value, alignment, .. } => {
                let headline = format!("has {what} {value}, which is not a multiple of {alignment}");
                Finding::new(
                    Rule::MisalignedOffset,
                    headline,
                    format!("round the {what} up to a multiple of {alignment}"),
                )
            }
            Rejection::Immutable { buffer, why } => {
                let help =
                    "glBufferStorage fixes the size for good, and allows uploads only with GL_DYNAMIC_STORAGE_BIT";
                let headline = format!("{why} {}, whose storage is immutable", objects.title(buffer));
                self.on_buffer(buffer, Finding::new(Rule::ImmutableStorage, headline, help).about(objects, buffer))
            }
            Rejection::BadMapping { buffer: BufferId::NONE, why, .. } => Finding::new(
                Rule::BadMappingCall,
                why,
                "pass GL_READ_ONLY, GL_WRITE_ONLY or GL_READ_WRITE; ES has only the second",
            ),
            Rejection::BadMapping { buffer, why, .. } => {
                let help = "a buffer has one mapping at a time, with access that its storage allows";
                let finding = Finding::new(Rule::BadMappingCall, why, help)
                    .detail(format!("the buffer is {}", objects.title(buffer)));
                self.on_buffer(buffer, finding.mapped(objects, buffer).about(objects, buffer))
            }
            Rejection::Mapped { buffer } => self.on_buffer(buffer, mappings::in_use(objects, buffer)),
            Rejection::LongStride { stride, limit } => {
                let headline = format!("has stride {stride}, over this context's limit of {limit}");
                Finding::new(Rule::BadArgument, headline, "the stride is the bytes from one vertex to the next")
            }
            Rejection::NoVertexArray => self.no_vertex_array(),
            Rejection::ClientArray { pointer, target } => self.through(target, self.client_array(target, pointer)),
            Rejection::Overrun { target, buffer, offset, length, unpadded, size } => {
                let address = pointers::pointer_as_offset(objects, environment, target, buffer, offset);
                self.through(
                    target,
                    address.unwrap_or_else(|| self.overrun(target, buffer, offset, length, unpadded, size)),
                )
            }
            Rejection::FeedbackState { why } => {
                Finding::new(Rule::BadFeedbackCall, why, "the order is bind, begin, any pauses and resumes, end").after(
                    "transform feedback was last started, paused or ended by",
                    model.feedbacks.current().captured_by,
                )
            }
        })
    }
}

/// `targets` are those among the call's arguments.
pub fn explain(
    rejection: Rejection,
    targets: &[Target],
    model: &Model,
    objects: &Objects,
    environment: &dyn Environment,
) -> Option<Finding> {
    let finding = Scene { targets, model, objects, environment }.explain(rejection)?;
    Some(finding.detail(format!("GL rejects the call with {}", enum_name(rejection.code()? as u32))))
}
