//! The commands that set raster state, and those that count what draws do. The driver judges them all.

use crate::gl::objects::judged::note;
use crate::gl::raster::Raster;
use crate::gl::types::*;
use crate::gl::{Call, Outcome, PixelEvent};
use crate::registry::Role;
use crate::registry::enums::*;

/// What `Raster::counts` has for conditional rendering, and for a vendor's counters.
const CONDITION: (u32, u32) = (0, 0);
const FOR_EVER: (u32, u32) = (0, 1);

fn takes_effect(call: &mut impl Call) -> bool {
    call.is_strict() && call.model().list.is_none_or(|list| list.executes)
}

/// Notes this call as the one that has set `state`, or switched it.
pub fn follow(call: &mut impl Call, state: u32, value: bool) {
    if takes_effect(call) && Raster::follows(state) {
        let origin = call.origin();
        call.model().raster.set(state, value, origin);
    } else if state == GL_SCISSOR_BOX {
        call.model().raster.may_list_scissor_box = true;
    }
}

macro_rules! setters {
    ($($function:ident: $state:ident;)*) => {
        $(pub fn $function(call: &mut impl Call) -> Outcome {
            follow(call, $state, true);
            note(call)
        })*
    };
}

setters! {
    set_viewport: GL_VIEWPORT;
    set_scissor_box: GL_SCISSOR_BOX;
    set_culled_face: GL_CULL_FACE_MODE;
    set_front_face: GL_FRONT_FACE;
    set_alpha_function: GL_ALPHA_TEST_FUNC;
    set_stencil_function: GL_STENCIL_FUNC;
    set_stencil_mask: GL_STENCIL_WRITEMASK;
    set_stencil_operations: GL_STENCIL_FAIL;
    set_blend_equation: GL_BLEND_EQUATION_RGB;
    set_polygon_mode: GL_POLYGON_MODE;
    set_depth_range: GL_DEPTH_RANGE;
    set_clear_colour: GL_COLOR_CLEAR_VALUE;
    set_depth_mask: GL_DEPTH_WRITEMASK;
    set_clear_depth: GL_DEPTH_CLEAR_VALUE;
    set_colour_mask: GL_COLOR_WRITEMASK;
    set_blend_function: GL_BLEND_SRC_RGB;
}

pub fn glDepthFunc(call: &mut impl Call, function: GLenum) -> Outcome {
    follow(call, GL_DEPTH_FUNC, true);
    if function == GL_ALWAYS {
        call.handling_pixels(PixelEvent::MayResetDepth);
    }
    note(call)
}

/// Each framebuffer has its own.
pub fn set_draw_buffers(call: &mut impl Call) -> Outcome {
    if takes_effect(call) {
        let (origin, named) = (call.origin(), call.argument(Role::Framebuffer));
        let model = call.model();
        model.framebuffers.version += 1;
        let name = named.map_or(model.framebuffers.draw.value, |name| name as u32);
        match model.group.lock().framebuffers.get_mut(&model.number).and_then(|names| names.get_mut(name)) {
            Some(framebuffer) => framebuffer.draw_buffers_by = origin,
            None => model.raster.set(GL_DRAW_BUFFER, true, origin),
        }
    }
    note(call)
}

/// Any call that can spoil a matrix of the fixed-function pipeline.
pub fn change_matrix(call: &mut impl Call) -> Outcome {
    if takes_effect(call) {
        call.changing_matrix();
    }
    note(call)
}

pub fn glPushAttrib(call: &mut impl Call, mask: GLbitfield) -> Outcome {
    if takes_effect(call) {
        call.model().raster.push(mask);
    }
    note(call)
}

pub fn glPopAttrib(call: &mut impl Call) -> Outcome {
    if takes_effect(call) {
        call.model().framebuffers.version += 1;
        if call.model().raster.pop() & GL_TEXTURE_BIT != 0 {
            call.handling_pixels(PixelEvent::Rebind);
        }
    }
    note(call)
}

/// One that goes into a display list may be running at any time.
fn begin_count(call: &mut impl Call, count: (u32, u32)) -> Outcome {
    let model = call.model();
    model.raster.counts.insert(if model.list.is_some() { FOR_EVER } else { count });
    note(call)
}

fn end_count(call: &mut impl Call, count: (u32, u32)) -> Outcome {
    if takes_effect(call) {
        call.model().raster.counts.remove(&count);
    }
    note(call)
}

pub fn glBeginQuery(call: &mut impl Call, target: GLenum, name: GLuint) -> Outcome {
    glBeginQueryIndexed(call, target, 0, name)
}

/// A time is never the same twice, so a draw that is only timed can be measured.
pub fn glBeginQueryIndexed(call: &mut impl Call, target: GLenum, index: GLuint, _: GLuint) -> Outcome {
    if target == GL_TIME_ELAPSED { note(call) } else { begin_count(call, (target, index)) }
}

pub fn glEndQuery(call: &mut impl Call, target: GLenum) -> Outcome {
    end_count(call, (target, 0))
}

pub fn glEndQueryIndexed(call: &mut impl Call, target: GLenum, index: GLuint) -> Outcome {
    end_count(call, (target, index))
}

pub fn begin_condition(call: &mut impl Call) -> Outcome {
    begin_count(call, CONDITION)
}

pub fn end_condition(call: &mut impl Call) -> Outcome {
    end_count(call, CONDITION)
}

pub fn begin_vendors_count(call: &mut impl Call) -> Outcome {
    begin_count(call, FOR_EVER)
}
