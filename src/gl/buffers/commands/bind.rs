//! Binding buffers to targets and to indexed binding points.

use crate::gl::buffers::commands::arguments::resolve;
use crate::gl::buffers::{BufferId, Extent, Naming, Slot};
use crate::gl::context::Model;
use crate::gl::errors::first_fault;
use crate::gl::objects::Origin;
use crate::gl::types::*;
use crate::gl::{Bindings, Call, Command, Event, Group, Outcome, Verdict};
use crate::registry::Target;
use crate::sys::client::pointer::In;

#[derive(Clone, Copy)]
pub struct BindBuffer {
    target: GLenum,
    name: GLuint,
}

pub struct ValidBind {
    target: Target,
    id: BufferId,
    /// The bind creates the object, and so never waits.
    is_first: bool,
}

impl Command for BindBuffer {
    type Valid = ValidBind;

    fn validate(self, gl: &Model, group: &mut impl Group) -> Verdict<ValidBind> {
        let target = gl.profile.target(self.target)?;
        let id = gl.buffer_named(self.name, Naming::Bind, group)?;
        Ok(ValidBind { target, id, is_first: false })
    }

    fn inspect(self, valid: &mut ValidBind, _: bool, call: &mut impl Call) -> Outcome {
        call.using_target(valid.target);
        let id = resolve(call, self.name)?;
        valid.is_first = id != valid.id;
        valid.id = id;
        if valid.target == Target::Element {
            call.binding_elements(self.name);
        }
        Ok(())
    }

    fn apply(self, valid: ValidBind, gl: &mut Model, _: &mut impl Group, origin: Origin) {
        gl.bind(valid.target, valid.id, origin);
    }

    fn bindings(self, &ValidBind { target, id, is_first }: &ValidBind) -> Bindings {
        Bindings::Sets { target, id, does_no_more: !is_first }
    }
}

pub fn glBindBuffer(target: GLenum, name: GLuint) -> BindBuffer {
    BindBuffer { target, name }
}

#[derive(Clone, Copy)]
pub struct BindSlot {
    target: GLenum,
    index: GLuint,
    name: GLuint,
    extent: Extent,
}

pub struct ValidSlot {
    target: Target,
    id: BufferId,
    /// The slot has these very bytes already.
    is_repeat: bool,
}

impl Command for BindSlot {
    type Valid = ValidSlot;

    fn validate(self, gl: &Model, group: &mut impl Group) -> Verdict<ValidSlot> {
        let (target, id) = gl.check_slot(self.target, self.index, self.name, self.extent, group)?;
        let held = gl.slots(target).get(self.index as usize);
        if held.is_none() {
            // `inspect` makes room for it.
            group.look_up()?;
        }
        // Mesa keeps the range that comes with name 0, which the model does not.
        let is_repeat = !id.is_none() && held == Some(&Slot::new(id, self.extent));
        Ok(ValidSlot { target, id, is_repeat })
    }

    fn inspect(self, valid: &mut ValidSlot, _: bool, call: &mut impl Call) -> Outcome {
        if self.name != 0 {
            call.binding_slot(valid.target, self.index, self.extent);
        }
        valid.id = resolve(call, self.name)?;
        call.model().make_room_for_slot(valid.target, self.index);
        Ok(())
    }

    fn apply(self, ValidSlot { target, id, is_repeat }: ValidSlot, gl: &mut Model, _: &mut impl Group, origin: Origin) {
        if is_repeat {
            gl.repeat_slot(target, self.index, origin);
        } else {
            gl.replace_slot(target, self.index, Slot::new(id, self.extent), origin);
        }
        gl.bind(target, id, origin);
    }

    fn bindings(self, &ValidSlot { target, id, is_repeat }: &ValidSlot) -> Bindings {
        Bindings::Sets { target, id, does_no_more: is_repeat }
    }
}

pub fn glBindBufferBase(target: GLenum, index: GLuint, name: GLuint) -> BindSlot {
    BindSlot { target, index, name, extent: None }
}

pub fn glBindBufferRange(target: GLenum, index: GLuint, name: GLuint, offset: GLintptr, size: GLsizeiptr) -> BindSlot {
    BindSlot { target, index, name, extent: Some((offset, size)) }
}

/// Skips the bad entries, applies the rest, and ends with the first one's error.
fn bind_slots(
    call: &mut impl Call,
    target: GLenum,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    extent: impl Fn(u32) -> Extent,
) -> Outcome {
    let target = call.profile().indexed_target(target)?;
    let mut verdict = Ok(());
    for entry in 0..call.model().check_slots(target, first, count)? {
        let (name, extent) = names.get(entry).map_or((0, None), |name| (name, extent(entry)));
        let applied = call.model().bind_entry(target, first + entry, name, extent);
        if applied.is_ok() && name != 0 {
            call.binding_slot(target, first + entry, extent);
        }
        verdict = first_fault(verdict, applied);
    }
    call.mark_partly_applied();
    verdict?;
    if !call.is_driverless() {
        call.note(Event::BindForwarded);
    }
    call.finish()
}

pub fn glBindBuffersBase(
    call: &mut impl Call,
    target: GLenum,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
) -> Outcome {
    bind_slots(call, target, first, count, names, |_| None)
}

pub fn glBindBuffersRange(
    call: &mut impl Call,
    target: GLenum,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    offsets: In<GLintptr>,
    sizes: In<GLsizeiptr>,
) -> Outcome {
    bind_slots(call, target, first, count, names, |entry| {
        Some((offsets.get(entry).unwrap_or(0), sizes.get(entry).unwrap_or(0)))
    })
}
