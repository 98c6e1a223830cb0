//! Pointers taken for offsets, and offsets taken for pointers.

use super::{Environment, Finding, Rule};
use crate::registry::enum_name;
use crate::state::{BufferId, Objects, Target};

/// A value this large with no buffer bound is taken to be an address, without asking the system.
const LARGEST_OFFSET: u64 = u32::MAX as u64;

/// Whether `pointer`, used with no buffer bound, can only have been meant as an offset.
pub fn is_offset(environment: &dyn Environment, pointer: u64) -> bool {
    pointer <= LARGEST_OFFSET && !environment.is_readable(pointer)
}

pub fn offset_as_pointer(target: Target, pointer: u64) -> Finding {
    let name = enum_name(target.value());
    let help = match target {
        Target::Array => {
            "bind the buffer to GL_ARRAY_BUFFER before the pointer call, and do not delete it while in use".into()
        }
        Target::Element => "bind the element buffer after the vertex array: the binding is part of the array".into(),
        _ => format!("bind a buffer to {name}, or pass real memory"),
    };
    Finding::new(Rule::OffsetAsPointer, format!("takes {pointer} as an address, since no buffer is on {name}"), help)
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
        let help = format!("bind 0 to {} before passing client memory", enum_name(target.value()));
        Finding::new(Rule::PointerAsOffset, headline, help)
            .detail(format!("the buffer has {size} bytes"))
            .about(objects, id)
    })
}
