//! Explains the calls that GL rejects.

use super::{Environment, Finding, Rule, names, pointers};
use crate::registry::enum_name;
use crate::state::{Api, Bounds, BufferId, Model, ObjectKind, Objects, Rejection, Target};

fn bad_target(model: &Model, target: u32, wanted: Option<&str>) -> Finding {
    let (name, profile) = (enum_name(target), &model.profile);
    let (headline, help) = match (wanted, Target::from_value(target).map(Target::feature)) {
        (Some(wanted), _) => (format!("cannot take {name}"), format!("this call takes {wanted}")),
        (None, None) => {
            (format!("is given {name}, which is not a buffer target"), "check the order of the arguments".into())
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

fn overrun(objects: &Objects, target: Target, id: BufferId, offset: u64, length: u64, size: u64) -> Finding {
    let (rule, help) = match target {
        Target::PixelPack | Target::PixelUnpack => {
            (Rule::PixelOverrun, "rows are padded to the alignment set by glPixelStorei, which is 4 at first")
        }
        Target::Query => (Rule::RangeOutsideBuffer, "with a query buffer bound, the pointer is an offset into it"),
        _ => (Rule::IndirectOverrun, "the offset and stride are in bytes, and every command must lie in the buffer"),
    };
    let verb = if matches!(target, Target::PixelPack | Target::Query) { "writes" } else { "reads" };
    Finding::new(rule, format!("{verb} past the end of {}", objects.title(id)), help)
        .detail(format!("it needs {length} bytes at offset {offset}; the buffer has {size}"))
        .about(objects, id)
}

pub fn explain(
    rejection: Rejection,
    model: &Model,
    objects: &Objects,
    environment: &dyn Environment,
) -> Option<Finding> {
    let title = |id| objects.title(id);
    let finding = match rejection {
        Rejection::Unknown(_) | Rejection::Unrelated(_) => return None,
        Rejection::BadArgument { why, .. } => {
            Finding::new(Rule::BadArgument, why, "check the arguments and their order")
        }
        Rejection::BadTarget { target, wanted } => bad_target(model, target, wanted),
        Rejection::UnknownName { kind, name, .. } => names::unknown(objects, kind, name),
        Rejection::NeverBound { kind, name, .. } => {
            let help = "glGen* only reserves a name: bind it once, or make it with glCreate*";
            let buffer = if kind == ObjectKind::Buffer { objects.names.get(name) } else { None };
            let created = buffer.and_then(|buffer| buffer.created);
            Finding::new(
                Rule::UnknownName,
                format!("uses {} {name}, which has never been bound", names::noun(kind)),
                help,
            )
            .after("the name was reserved by", created)
        }
        Rejection::NoBufferBound { target, .. } => {
            let help = match target {
                Target::Element => "bind one first; the element binding changes with the vertex array",
                Target::Feedback => "bind one first; capture needs glBindBufferBase or glBindBufferRange",
                _ => "bind one first; there is no default buffer, and deleting a buffer unbinds it",
            };
            Finding::new(
                Rule::NoBufferBound,
                format!("needs a buffer on {}, which has none", enum_name(target.value())),
                help,
            )
        }
        Rejection::OutsideBuffer { buffer, offset, length, limit, bounds } => {
            let (what, help) = match bounds {
                Bounds::Mapping => {
                    ("mapping", "a flush's offset counts from the start of the mapping, not of the buffer")
                }
                Bounds::Buffer => (
                    "buffer",
                    "check the size, and that this is the buffer you mean: \
                        glBindBufferBase and Range also change the target's binding",
                ),
            };
            Finding::new(Rule::RangeOutsideBuffer, format!("goes past the end of {}", title(buffer)), help)
                .detail(format!("it covers {length} bytes at offset {offset}; the {what} has {limit}"))
                .about(objects, buffer)
        }
        Rejection::BadRange { offset, length } => {
            let help = "an offset or size cannot be negative, and a bound range or immutable storage cannot be empty";
            Finding::new(Rule::RangeOutsideBuffer, format!("gives {length} bytes at offset {offset}"), help)
        }
        Rejection::CopyOverlap { buffer, from, to, length } => Finding::new(
            Rule::RangeOutsideBuffer,
            format!("copies {} onto itself", title(buffer)),
            "copy by way of a second buffer",
        )
        .detail(format!("{length} bytes at offset {from} overlap those at offset {to}")),
        Rejection::BadIndex { what, index, limit, .. } => {
            let headline = format!("uses {what} {index}, but this context has only {limit}");
            let help = if index == u64::from(u32::MAX) {
                "this is -1 or GL_INVALID_INDEX: the shader lacks that name, or does not use it"
            } else {
                "numbers start at 0; check that this is not a buffer's name"
            };
            Finding::new(Rule::BadBindingIndex, headline, help)
        }
        Rejection::Misaligned { what, value, alignment, .. } => {
            let headline = format!("has {what} {value}, which is not a multiple of {alignment}");
            Finding::new(Rule::MisalignedOffset, headline, format!("round the {what} up to a multiple of {alignment}"))
        }
        Rejection::Immutable { buffer, why } => {
            let help = "glBufferStorage fixes the size for good, and allows uploads only with GL_DYNAMIC_STORAGE_BIT";
            Finding::new(Rule::ImmutableStorage, format!("{why} {}, whose storage is immutable", title(buffer)), help)
                .about(objects, buffer)
        }
        Rejection::BadMapping { buffer, why, .. } => {
            let help = "a buffer has one mapping at a time, with access that its storage allows";
            let finding = Finding::new(Rule::BadMappingCall, why, help).mapped(objects, buffer).about(objects, buffer);
            if buffer == BufferId::NONE { finding } else { finding.detail(format!("the buffer is {}", title(buffer))) }
        }
        Rejection::Mapped { buffer } => super::mappings::in_use(objects, buffer),
        Rejection::LongStride { stride, limit } => {
            let help = "the stride is the bytes from one vertex to the next, not the size of the array";
            Finding::new(Rule::BadArgument, format!("has stride {stride}, over this context's limit of {limit}"), help)
        }
        Rejection::NoVertexArray => {
            let what = if model.profile.api == Api::Core { "a core context" } else { "this call" };
            let help = format!("{what} cannot use vertex array 0: call glGenVertexArrays and glBindVertexArray first");
            Finding::new(Rule::NoVertexArray, "needs a vertex array object, and has none", help)
        }
        Rejection::ClientArray { pointer, target } if !environment.is_readable(pointer) => {
            pointers::offset_as_pointer(target, pointer)
        }
        Rejection::ClientArray { pointer, .. } => {
            let help = "upload the data to a buffer, bind it to GL_ARRAY_BUFFER and pass an offset";
            Finding::new(
                Rule::NoBufferBound,
                format!("points a vertex array object at client memory, {pointer:#x}"),
                help,
            )
        }
        Rejection::Overrun { target, buffer, offset, length, size } => {
            pointers::pointer_as_offset(objects, environment, target, buffer, offset)
                .unwrap_or_else(|| overrun(objects, target, buffer, offset, length, size))
        }
        Rejection::FeedbackState { why } => {
            Finding::new(Rule::BadFeedbackCall, why, "the order is bind, begin, any pauses and resumes, end")
        }
    };
    Some(finding.detail(format!("GL rejects the call with {}", enum_name(rejection.code()? as u32))))
}
