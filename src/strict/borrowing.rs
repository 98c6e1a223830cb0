//! Which bindings Bindery may borrow. It gives one back by name, and an object that another context has deleted stays
//! bound without its name, which may by now be another object's.

use crate::gl::buffers::BufferId;
use crate::gl::context::Model;
use crate::registry::Target;

pub fn can_be_rebound(model: &Model, id: BufferId) -> bool {
    id.is_none() || model.still_has_name(id)
}

/// Those that it takes to count a draw's samples, to read pixels, and to make a framebuffer of Bindery's own.
pub fn can_borrow_for_pictures(model: &Model) -> bool {
    let renderbuffer = model.framebuffers.renderbuffer;
    can_be_rebound(model, model.bound(Target::Query))
        && can_be_rebound(model, model.bound(Target::PixelPack))
        && (renderbuffer.is_none() || model.group.lock().renderbuffers.is_alive(renderbuffer))
}
