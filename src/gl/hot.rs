//! The fast paths. Each settles the ordinary, valid case of a frequent call, and leaves everything else, with no
//! state changed, to the handler of the same name. None may panic, since no panic boundary surrounds them.

use super::context::{Context, ContextState};
use super::prelude::*;
use super::{data, switches};
use crate::interpose::thread::Thread;
use crate::registry::Command;

pub enum Next {
    Return,
    /// Hand the call to the driver.
    Driver,
    Slow,
}

pub struct FastPath<'a> {
    context: &'a Context,
}

/// The commands with a fast path that a hot context always has.
pub(super) const UNIVERSAL: [Command; 5] = [
    Command::glBindBuffer,
    Command::glGetIntegerv,
    Command::glBufferSubData,
    Command::glDrawArrays,
    Command::glDrawElements,
];

/// `?` for a fast path.
macro_rules! or_slow {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => {
                std::hint::cold_path();
                return Next::Slow;
            }
        }
    };
}

impl FastPath<'_> {
    #[inline(always)]
    pub fn enter(command: Command) -> Option<Self> {
        let mut hot = Self { context: Thread::hot()? };
        // These are tested one by one so that the test folds away.
        let [a, b, c, d, e] = UNIVERSAL.map(|universal| universal == command);
        (a || b || c || d || e || hot.state().driver_offers(command)).then_some(hot)
    }

    #[inline(always)]
    fn state(&mut self) -> &mut ContextState {
        // SAFETY: a context is hot only on its own thread, and only while no slow path holds a borrow of it.
        unsafe { self.context.state() }
    }

    #[inline(always)]
    fn flush(&mut self, target: Target) {
        let (published, ContextState { model, sent, .. }) = (self.context.published, self.state());
        sent.flush_deferred(published, target, model.bound[target as usize]);
    }

    #[inline(always)]
    fn forward_bind(&mut self, target: Target, id: BufferId) -> Next {
        let (published, state) = (self.context.published, self.state());
        state.model.bound[target as usize] = id;
        state.sent.record(published, target, id);
        published.binds.add(1);
        published.binds_forwarded.add(1);
        Next::Driver
    }

    #[inline(always)]
    fn defer_bind(&mut self, target: Target, name: GLuint, id: BufferId) -> Next {
        let (published, state) = (self.context.published, self.state());
        state.model.bound[target as usize] = id;
        published.defer(target, name);
        published.binds.add(1);
        Next::Return
    }

    #[inline(always)]
    fn bind_slot(&mut self, target: Target, index: GLuint, name: GLuint, extent: Extent) -> Next {
        let model = &mut self.state().model;
        if let Some((offset, size)) = extent {
            // This also shows that the alignment is a power of two, for which a mask will do.
            let alignment = model.profile.range_alignment(target);
            let aligned = (offset as u32 | alignment) & alignment.wrapping_sub(1) == 0;
            or_slow!((aligned && offset >= 0 && size > 0 && name != 0).then_some(()));
        }
        let (buffer, (offset, size)) = (or_slow!(model.cached(name)), extent.unwrap_or_default());
        match or_slow!(model.replace_slot(target, index, Slot { buffer, offset: offset as u64, size: size as u64 })) {
            false if self.context.published.defers(target) => self.defer_bind(target, name, buffer),
            _ => self.forward_bind(target, buffer),
        }
    }

    #[inline(always)]
    fn draw(&mut self, draw: impl FnOnce(&Profile) -> Verdict<Draw>) -> Next {
        let ContextState { checks, model, .. } = self.state();
        if *checks && !draw(&model.profile).is_ok_and(|draw| model.is_cleared(&draw)) {
            return Next::Slow;
        }
        self.context.published.draws.add(1);
        Next::Driver
    }
}

#[inline(always)]
fn bind(hot: &mut FastPath, target: Target, name: GLuint) -> Next {
    let id = or_slow!(hot.state().model.live.get(name));
    if hot.context.published.defers(target) {
        return hot.defer_bind(target, name, id);
    }
    std::hint::cold_path();
    let (elides, ContextState { model, sent, .. }) = (hot.context.published.elides(), hot.state());
    or_slow!((model.is_cache_current() && model.profile.has(target.feature())).then_some(()));
    if !elides || !sent.has(target, id) || model.bound[target as usize] != id {
        return hot.forward_bind(target, id);
    }
    hot.context.published.binds.add(1);
    Next::Return
}

/// Runs `$body` with a copy of its own for the commonest target. With the target a constant, the processor knows the
/// address of each store at once, and the driver's loads after it need not wait.
macro_rules! with_target {
    ($value:expr, |$target:ident| $body:expr) => {
        if $value == GL_ARRAY_BUFFER {
            let $target = Target::Array;
            $body
        } else {
            let $target = or_slow!(Target::from_value($value));
            $body
        }
    };
}

#[inline(always)]
pub fn glBindBuffer(hot: &mut FastPath, target: GLenum, name: GLuint) -> Next {
    with_target!(target, |target| bind(hot, target, name))
}

#[inline(always)]
pub fn glBindBufferBase(hot: &mut FastPath, target: GLenum, index: GLuint, name: GLuint) -> Next {
    hot.bind_slot(or_slow!(Target::from_value(target)), index, name, None)
}

#[inline(always)]
pub fn glBindBufferRange(
    hot: &mut FastPath,
    target: GLenum,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) -> Next {
    or_slow!((target == GL_UNIFORM_BUFFER).then_some(()));
    hot.bind_slot(Target::Uniform, index, name, Some((offset, size)))
}

#[inline(always)]
pub fn glBindVertexArray(hot: &mut FastPath, name: GLuint) -> Next {
    if name == hot.state().model.arrays.current_name() {
        return if hot.context.published.elides() { Next::Return } else { Next::Driver };
    }
    let (published, ContextState { model, sent, .. }) = (hot.context.published, hot.state());
    let element = Target::Element;
    or_slow!(sent.has(element, model.bound[element as usize]).then(|| model.switch_array(name)).flatten());
    sent.record(published, element, model.bound[element as usize]);
    Next::Driver
}

#[inline(always)]
pub fn glGetIntegerv(hot: &mut FastPath, query: GLenum, out: Out<GLint>) -> Next {
    out.set(0, or_slow!(hot.state().model.binding_query(query).filter(|_| out.address() != 0)));
    hot.context.published.queries_answered.add(1);
    Next::Return
}

/// Only checks and verification look at attributes.
#[inline(always)]
pub fn glVertexAttribPointer(
    hot: &mut FastPath,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    normalized: GLboolean,
    stride: GLsizei,
    pointer: In<u8>,
) -> Next {
    if hot.state().checks {
        let format = or_slow!(Format::usual(size, kind, normalized != 0));
        or_slow!(hot.state().model.set_usual_pointer(index, format, stride, pointer.address() as u64));
    }
    hot.flush(Target::Array);
    Next::Driver
}

#[inline(always)]
pub fn glEnableVertexAttribArray(hot: &mut FastPath, index: GLuint) -> Next {
    hot.state().model.enable_attribute(WhichArray::Current, index, true).map_or(Next::Slow, |()| Next::Driver)
}

#[inline(always)]
pub fn glDisableVertexAttribArray(hot: &mut FastPath, index: GLuint) -> Next {
    hot.state().model.enable_attribute(WhichArray::Current, index, false).map_or(Next::Slow, |()| Next::Driver)
}

#[inline(never)]
fn record_upload(model: &Model, target: Target, offset: GLintptr, size: GLsizeiptr, data: In<u8>) -> Option<()> {
    let (id, shadowed) = (model.bound[target as usize], data::is_shadowed(WhichBuffer::Bound(target.value())));
    let mut objects = model.group.lock();
    if !shadowed && objects.takes_plain_upload(id, offset, size) {
        return Some(());
    }
    (!data.is_null()).then(|| objects.upload(id, offset, size, shadowed, || data.bytes(size as u64)).ok())?
}

/// Valid or not, an upload changes nothing that `fast` mode follows.
#[inline(always)]
pub fn glBufferSubData(hot: &mut FastPath, value: GLenum, offset: GLintptr, size: GLsizeiptr, data: In<u8>) -> Next {
    with_target!(value, |target| {
        if hot.state().checks {
            or_slow!(record_upload(&hot.state().model, target, offset, size, data));
        }
        hot.flush(target);
        Next::Driver
    })
}

#[inline(always)]
pub fn glDrawArrays(hot: &mut FastPath, _: GLenum, first: GLint, count: GLsizei) -> Next {
    hot.draw(|_| Draw::arrays(first, count))
}

#[inline(always)]
pub fn glDrawElements(hot: &mut FastPath, _: GLenum, count: GLsizei, kind: GLenum, indices: In<u8>) -> Next {
    // Leaving a waiting bind to the slow path keeps this one free of calls, and so of saved registers.
    let ContextState { model, sent, .. } = hot.state();
    or_slow!(sent.has(Target::Element, model.bound[Target::Element as usize]).then_some(()));
    hot.draw(|profile| Draw::elements(profile, count, kind, indices.address(), 0))
}

#[inline(always)]
pub fn glEnable(_: &mut FastPath, capability: GLenum) -> Next {
    if switches::is_followed(capability) { Next::Slow } else { Next::Driver }
}

#[inline(always)]
pub fn glDisable(hot: &mut FastPath, capability: GLenum) -> Next {
    glEnable(hot, capability)
}
