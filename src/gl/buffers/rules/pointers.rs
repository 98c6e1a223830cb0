//! Pointers taken for offsets, and offsets taken for pointers.

use crate::gl::buffers::BufferId;
use crate::gl::context::{Model, Objects};
use crate::gl::history::is_delete;
use crate::gl::{Diagnosis, Environment, Finding, Rule, Topic};
use crate::registry::{Api, Target, enum_name};

/// A value this large with no buffer bound is taken to be an address, without asking the system.
const LARGEST_OFFSET: u64 = u32::MAX as u64;

/// Whether `pointer`, used with no buffer bound, can only have been meant as an offset.
pub fn is_offset(environment: &dyn Environment, pointer: u64) -> bool {
    pointer <= LARGEST_OFFSET && !environment.is_readable(pointer)
}

/// What to do about a target that has no buffer.
pub fn why_empty(model: &Model, target: Target) -> Diagnosis {
    let (name, past, array) = (enum_name(target.value()), model.binding(target), model.arrays.current_name());
    match target {
        _ if is_delete(past.set_by) => {
            Diagnosis::new("deleting a buffer unbinds it: delete it after its last use", &[Topic::Binding])
        }
        Target::Element if past.set_by.is_some() && array != 0 => Diagnosis::new(
            "unbinding an element buffer takes it out of the bound vertex array: unbind the vertex array first",
            &[Topic::Binding],
        ),
        Target::Element if model.missed_elements().is_some() => Diagnosis::new(
            "an element buffer goes to the vertex array that is bound: bind the array first, and then the buffer",
            &[Topic::StrayBinding],
        ),
        Target::Element if array == 0 && past.set_by.is_none() && model.arrays.binding.set_by.is_some() => {
            Diagnosis::new(
                "the element buffer is part of the vertex array, and none is bound: bind that again",
                &[Topic::VertexArray],
            )
        }
        _ => Diagnosis::new(format!("bind a buffer to {name} before this call"), &[Topic::Binding]),
    }
}

/// Whether the context has drawn from the program's own memory alone, as far as its bindings show.
fn has_only_client_arrays(model: &Model) -> bool {
    let was_never_bound = |target| model.binding(target).set_by.is_none();
    may_use_client_memory(model, Target::Array)
        && was_never_bound(Target::Array)
        && was_never_bound(Target::Element)
        && model.arrays.binding.set_by.is_none()
        && model.arrays.current().buffers().all(BufferId::is_none)
}

fn may_use_client_memory(model: &Model, target: Target) -> bool {
    match target {
        Target::Array => model.profile.api != Api::Core && model.arrays.current_name() == 0,
        Target::Element => model.profile.api != Api::Core,
        Target::DrawIndirect => model.profile.api == Api::Compatibility,
        Target::DispatchIndirect | Target::Parameter => false,
        _ => true,
    }
}

fn as_address(pointer: u64, target: Target, diagnosis: Diagnosis) -> Finding {
    let headline = format!("takes {pointer} as an address, since no buffer is on {}", enum_name(target.value()));
    Finding::diagnosed(Rule::OffsetAsPointer, headline, diagnosis)
}

pub fn offset_as_pointer(model: &Model, target: Target, pointer: u64) -> Finding {
    if target == Target::Element && has_only_client_arrays(model) {
        let help = "the arrays are in the program's own memory, so pass the address of the indices too";
        return as_address(pointer, target, Diagnosis::new(help, &[]));
    }
    let finding = as_address(pointer, target, why_empty(model, target));
    match model.arrays.current_name() {
        array @ 1.. if target == Target::Element => {
            finding.detail(format!("{} has no element buffer", model.array_title(array)))
        }
        _ => finding,
    }
}

/// `offset_as_pointer`, for the array at `location`, which has no buffer.
pub fn array_without_buffer(model: &Model, location: u32, pointer: u64) -> Finding {
    let array = model.arrays.current();
    let number = array.attribute(location).binding;
    let (source, captured) = (array.binding(number).buffer, array.past(number).captured);
    if source.set_by.is_none() {
        let diagnosis = Diagnosis::new("disable the array for this draw, or give it its data", &[Topic::Enable]);
        let headline = "reads an enabled array that was never given a pointer or a buffer";
        return Finding::diagnosed(Rule::OffsetAsPointer, headline, diagnosis);
    }
    if is_delete(source.set_by) {
        let help = "deleting a buffer takes it out of the bound vertex array: delete it after its last use";
        let headline = "reads an array whose buffer was deleted";
        return Finding::diagnosed(Rule::OffsetAsPointer, headline, Diagnosis::new(help, &[Topic::Pointer]));
    }

    let diagnosis = if is_delete(captured.set_by) {
        let help = "the buffer was deleted, and so unbound, before the pointer call: delete it after its last use";
        Diagnosis::new(help, &[Topic::ArrayBuffer, Topic::Pointer])
    } else if has_only_client_arrays(model) {
        let help =
            format!("with no buffer, the pointer call takes the address of the data: pass that, plus {pointer} bytes");
        Diagnosis::new(help.trim_end_matches(", plus 0 bytes"), &[Topic::Pointer])
    } else {
        let help = "the pointer call takes the buffer that is on GL_ARRAY_BUFFER at that moment: bind it first";
        Diagnosis::new(help, &[Topic::Pointer, Topic::ArrayBuffer])
    };
    as_address(pointer, Target::Array, diagnosis)
}

/// The finding for an offset past a buffer's end that is the address of something in the program.
pub fn pointer_as_offset(
    model: &Model,
    objects: &Objects,
    environment: &dyn Environment,
    target: Target,
    id: BufferId,
    offset: u64,
) -> Option<Finding> {
    let size = objects.get(id)?.size()?;
    if offset <= size || !environment.is_readable(offset) {
        return None;
    }
    let name = enum_name(target.value());
    let remedy = match target {
        _ if !may_use_client_memory(model, target) => {
            "pass where the data starts in the buffer, in bytes, such as 0".into()
        }
        Target::PixelPack | Target::PixelUnpack => format!("call glBindBuffer({name}, 0) first"),
        _ => format!("pass an offset in bytes, such as 0, or call glBindBuffer({name}, 0) first"),
    };
    let help = format!("while a buffer is on {name}, the pointer is an offset into it: {remedy}");
    let suspects: &[Topic] = match target {
        Target::Array if may_use_client_memory(model, target) => &[Topic::Pointer, Topic::ArrayBuffer],
        Target::Array => &[Topic::Pointer],
        _ => &[Topic::Binding],
    };
    let headline = format!("takes the address {offset:#x} as an offset into {}", objects.title(id));
    Some(Finding::diagnosed(Rule::PointerAsOffset, headline, Diagnosis::new(help, suspects)).about(objects, id))
}
