//! The fast paths. Each settles the ordinary, valid case of a frequent call, and leaves everything else, with no
//! state changed, to the handler of the same name. None may panic, since no panic boundary surrounds them.

use super::context::{Context, Inner};
use super::prelude::*;
use super::{data, switches};
use crate::backend::{deferred::Published, driver::FUNCTIONS};
use crate::interpose::thread::Thread;
use crate::registry::Command;
use std::sync::atomic::Ordering::Relaxed;

pub enum Next {
    Return,
    /// Hand the call to the driver.
    Driver,
    Slow,
}

pub struct Hot<'a> {
    context: &'a Context,
    published: &'static Published,
    driver: usize,
}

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

impl Hot<'_> {
    #[inline(always)]
    pub fn enter(command: Command) -> Option<Self> {
        let universal = matches!(
            command,
            Command::glBindBuffer
                | Command::glGetIntegerv
                | Command::glBufferSubData
                | Command::glDrawArrays
                | Command::glDrawElements
        );
        let (context, driver) = (Thread::hot()?, FUNCTIONS[command.number()].load(Relaxed));
        let mut hot = Self { context, published: context.published, driver };
        (driver != 0 && (universal || hot.inner().driver_offers(command))).then_some(hot)
    }

    #[inline(always)]
    pub fn driver(&self) -> usize {
        self.driver
    }

    #[inline(always)]
    fn inner(&mut self) -> &mut Inner {
        // SAFETY: a context is hot only on its own thread, and only while no slow path holds a borrow of it.
        unsafe { self.context.inner() }
    }

    #[inline(always)]
    fn flush(&mut self, target: Target) {
        let (published, Inner { model, sent, .. }) = (self.published, self.inner());
        sent.flush(published, target, model.bound[target as usize]);
    }

    #[inline(always)]
    fn forward_bind(&mut self, target: Target, id: BufferId) -> Next {
        let (published, inner) = (self.published, self.inner());
        inner.model.bound[target as usize] = id;
        inner.sent.record(published, target, id);
        published.binds.add(1);
        published.binds_forwarded.add(1);
        Next::Driver
    }

    #[inline(always)]
    fn defer_bind(&mut self, target: Target, id: BufferId) -> Next {
        let (published, inner) = (self.published, self.inner());
        inner.model.bound[target as usize] = id;
        inner.sent.defer(published, target, id);
        published.binds.add(1);
        Next::Return
    }

    #[inline(always)]
    fn bind_slot_of(&mut self, target: Target, index: GLuint, name: GLuint, extent: Extent) -> Next {
        let model = &mut self.inner().model;
        let id = or_slow!(model.cached(name));
        if let Some((offset, size)) = extent {
            let alignment = model.profile.range_alignment(target);
            // The second test shows that the alignment is a power of two, for which a mask will do.
            let mask = alignment.wrapping_sub(1);
            or_slow!((offset >= 0 && size > 0 && (offset as u32 | alignment) & mask == 0).then_some(()));
        }
        match or_slow!(model.replace_slot(target, index, Slot::new(id, extent))) {
            false if self.published.defers(target) => self.defer_bind(target, id),
            _ => self.forward_bind(target, id),
        }
    }

    #[inline(always)]
    fn bind_slot(&mut self, target: GLenum, index: GLuint, name: GLuint, extent: Extent) -> Next {
        match target {
            GL_UNIFORM_BUFFER => self.bind_slot_of(Target::Uniform, index, name, extent),
            GL_SHADER_STORAGE_BUFFER => self.bind_slot_of(Target::Storage, index, name, extent),
            _ => Next::Slow,
        }
    }

    #[inline(always)]
    fn draw(&mut self, draw: impl FnOnce(&Profile) -> Verdict<Draw>) -> Next {
        let Inner { checks, model, .. } = self.inner();
        if *checks && !draw(&model.profile).is_ok_and(|draw| model.is_cleared(&draw)) {
            return Next::Slow;
        }
        self.published.draws.add(1);
        Next::Driver
    }
}

#[inline(always)]
pub fn glBindBuffer(hot: &mut Hot, target: GLenum, name: GLuint) -> Next {
    let target = or_slow!(Target::from_value(target));
    let id = or_slow!(hot.inner().model.live.get(name));
    if hot.published.defers(target) {
        return hot.defer_bind(target, id);
    }
    std::hint::cold_path();
    let (elides, Inner { model, sent, .. }) = (hot.published.elides(), hot.inner());
    or_slow!((model.is_cache_current() && model.profile.has(target.feature())).then_some(()));
    if elides && sent.has(target, id) { hot.defer_bind(target, id) } else { hot.forward_bind(target, id) }
}

#[inline(always)]
pub fn glBindBufferBase(hot: &mut Hot, target: GLenum, index: GLuint, name: GLuint) -> Next {
    hot.bind_slot(target, index, name, None)
}

#[inline(always)]
pub fn glBindBufferRange(
    hot: &mut Hot,
    target: GLenum,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) -> Next {
    hot.bind_slot(target, index, name, Some((offset, size)))
}

#[inline(always)]
pub fn glBindVertexArray(hot: &mut Hot, name: GLuint) -> Next {
    if name == hot.inner().model.arrays.current_name() {
        return if hot.published.elides() { Next::Return } else { Next::Driver };
    }
    let (published, Inner { model, sent, .. }) = (hot.published, hot.inner());
    let element = Target::Element;
    or_slow!(sent.has(element, model.bound[element as usize]).then(|| model.switch_array(name)).flatten());
    sent.record(published, element, model.bound[element as usize]);
    Next::Driver
}

#[inline(always)]
pub fn glGetIntegerv(hot: &mut Hot, query: GLenum, out: Out<GLint>) -> Next {
    out.set(0, or_slow!(hot.inner().model.binding_query(query).filter(|_| out.address() != 0)));
    hot.published.queries_answered.add(1);
    Next::Return
}

#[inline(always)]
pub fn glVertexAttribPointer(
    hot: &mut Hot,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    normalized: GLboolean,
    stride: GLsizei,
    pointer: In<u8>,
) -> Next {
    let format = or_slow!(Format::usual(size, kind, normalized != 0));
    or_slow!(hot.inner().model.set_usual_pointer(index, format, stride, pointer.address() as u64));
    hot.flush(Target::Array);
    Next::Driver
}

#[inline(always)]
pub fn glEnableVertexAttribArray(hot: &mut Hot, index: GLuint) -> Next {
    hot.inner().model.enable_attribute(Which::Current, index, true).map_or(Next::Slow, |()| Next::Driver)
}

#[inline(always)]
pub fn glDisableVertexAttribArray(hot: &mut Hot, index: GLuint) -> Next {
    hot.inner().model.enable_attribute(Which::Current, index, false).map_or(Next::Slow, |()| Next::Driver)
}

/// Valid or not, an upload changes nothing that `fast` mode follows.
#[inline(always)]
pub fn glBufferSubData(hot: &mut Hot, value: GLenum, offset: GLintptr, size: GLsizeiptr, data: In<u8>) -> Next {
    let (target, Inner { checks, model, .. }) = (or_slow!(Target::from_value(value)), hot.inner());
    if *checks {
        let (id, shadowed) =
            (or_slow!((!data.is_null()).then_some(model.bound[target as usize])), data::is_shadowed(Buf::Bound(value)));
        or_slow!(model.group.lock().upload(id, offset, size, shadowed, || data.bytes(size as u64)).ok());
    }
    hot.flush(target);
    Next::Driver
}

#[inline(always)]
pub fn glDrawArrays(hot: &mut Hot, _: GLenum, first: GLint, count: GLsizei) -> Next {
    hot.draw(|_| Draw::arrays(first, count))
}

#[inline(always)]
pub fn glDrawElements(hot: &mut Hot, _: GLenum, count: GLsizei, kind: GLenum, indices: In<u8>) -> Next {
    let Inner { model, sent, .. } = hot.inner();
    or_slow!(sent.has(Target::Element, model.bound[Target::Element as usize]).then_some(()));
    hot.draw(|profile| Draw::elements(profile, count, kind, indices.address(), 0))
}

#[inline(always)]
pub fn glEnable(_: &mut Hot, capability: GLenum) -> Next {
    if switches::is_followed(capability) { Next::Slow } else { Next::Driver }
}

#[inline(always)]
pub fn glDisable(hot: &mut Hot, capability: GLenum) -> Next {
    glEnable(hot, capability)
}
