//! Pointers taken for offsets, and offsets taken for pointers.

use crate::gl::buffers::BufferId;
use crate::gl::context::{Model, Objects};
use crate::gl::history::is_delete;
use crate::gl::{Environment, Finding, Rule};
use crate::registry::{Target, enum_name};

/// A value this large with no buffer bound is taken to be an address, without asking the system.
const LARGEST_OFFSET: u64 = u32::MAX as u64;

/// Whether `pointer`, used with no buffer bound, can only have been meant as an offset.
pub fn is_offset(environment: &dyn Environment, pointer: u64) -> bool {
    pointer <= LARGEST_OFFSET && !environment.is_readable(pointer)
}

/// What to do about a target that has no buffer.
pub fn help_for_empty(model: &Model, target: Target) -> String {
    let (name, past, array) = (enum_name(target.value()), model.binding(target), model.arrays.current_name());
    match target {
        _ if is_delete(past.set_by) => "deleting a buffer unbinds it: delete it after its last use".into(),
        Target::Element if past.set_by.is_some() && array != 0 => {
            "the element binding is part of the bound vertex array; unbind the vertex array first".into()
        }
        Target::Element if model.missed_elements().is_some() => {
            "the element binding is part of the bound vertex array; bind the array first, and then the buffer".into()
        }
        Target::Element if array == 0 && past.set_by.is_none() && model.arrays.binding.set_by.is_some() => {
            "no vertex array is bound, and the element binding went with the last one: bind it again".into()
        }
        Target::Array => "bind the buffer to GL_ARRAY_BUFFER before this call".into(),
        _ => format!("bind a buffer to {name} before this call"),
    }
}

fn as_address(pointer: u64, target: Target, help: impl Into<String>) -> Finding {
    let headline = format!("takes {pointer} as an address, since no buffer is on {}", enum_name(target.value()));
    Finding::new(Rule::OffsetAsPointer, headline, help)
}

pub fn offset_as_pointer(model: &Model, target: Target, pointer: u64) -> Finding {
    let finding = as_address(pointer, target, help_for_empty(model, target));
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
    let (headline, help) = if source.set_by.is_none() {
        ("reads an enabled array that was never given a pointer or a buffer", "disable the array, or give it its data")
    } else if is_delete(source.set_by) {
        (
            "reads an array whose buffer was deleted",
            "deleting a buffer detaches it from the bound vertex array: delete it after its last use",
        )
    } else if is_delete(captured.set_by) {
        return as_address(pointer, Target::Array, "the buffer was deleted, and so unbound, before the pointer call");
    } else {
        return as_address(
            pointer,
            Target::Array,
            "bind the buffer to GL_ARRAY_BUFFER before the pointer call, which captures it",
        );
    };
    Finding::new(Rule::OffsetAsPointer, headline, help).detail(format!("GL takes its offset, {pointer}, as an address"))
}

/// The finding for an offset past a buffer's end that is the address of something in the program.
pub fn pointer_as_offset(
    objects: &Objects,
    environment: &dyn Environment,
    target: Target,
    id: BufferId,
    offset: u64,
) -> Option<Finding> {
    let size = objects.get(id)?.size()?;
    (offset > size && environment.is_readable(offset)).then(|| {
        let headline = format!("takes the address {offset:#x} as an offset into {}", objects.title(id));
        let name = enum_name(target.value());
        let help = format!(
            "with a buffer on {name}, a pointer is an offset into it: pass an offset, or bind 0 to use client memory"
        );
        Finding::new(Rule::PointerAsOffset, headline, help)
            .detail(format!("the buffer has {size} bytes"))
            .about(objects, id)
    })
}
