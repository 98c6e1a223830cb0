//! Flushing and ending a mapping.

use crate::gl::buffers::WhichBuffer::{Bound, Named, NamedExt};
use crate::gl::buffers::commands::arguments::buffer_for;
use crate::gl::buffers::{Buffer, BufferId, Mapping, WhichBuffer};
use crate::gl::context::{Model, Objects};
use crate::gl::objects::Origin;
use crate::gl::types::*;
use crate::gl::{Bindings, Call, Command, ErrorCode, Group, Outcome, Verdict};
use crate::registry::enums::*;
use crate::sys::bytes::ByteRange;

/// Reading a write-only mapping is slow on real GPUs, so more than this is read back later instead, if needed.
const CAPTURED_BYTES: u64 = 64 << 10;

/// Copies bytes that the program has just written into the buffer's shadow, if it has one, which spares a read-back.
fn capture(buffer: &mut Buffer, mapping: &Mapping, range: &ByteRange) {
    if buffer.shadow().is_some() && !mapping.has(GL_MAP_PERSISTENT_BIT) && range.end - range.start <= CAPTURED_BYTES {
        buffer.upload(range.clone(), mapping.bytes(range).map(|bytes| bytes.to_vec()).as_deref());
    }
}

impl Objects {
    #[inline(never)]
    fn record_flush(&mut self, id: BufferId, range: ByteRange) {
        self.change_and_publish(id, |buffer| {
            buffer.flush(range.clone());
            if let Some(mapping) = buffer.mapping().cloned() {
                capture(buffer, &mapping, &range);
            }
            range
        });
    }

    #[inline(never)]
    fn record_unmap(&mut self, id: BufferId) {
        self.change_and_publish(id, |buffer| {
            let Some(mapping) = buffer.mapping().cloned() else { return 0..0 };
            buffer.unmap();
            if mapping.has(GL_MAP_WRITE_BIT) && !mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT) {
                capture(buffer, &mapping, &mapping.range);
            }
            mapping.range
        });
    }
}

#[derive(Clone, Copy)]
pub struct FlushMapping {
    buffer: WhichBuffer,
    offset: GLintptr,
    length: GLsizeiptr,
}

impl Command for FlushMapping {
    type Valid = (BufferId, ByteRange);

    fn look_up(self, call: &mut impl Call) -> Outcome {
        buffer_for(call, self.buffer).map(drop)
    }

    fn validate(self, gl: &Model, group: &mut impl Group) -> Verdict<Self::Valid> {
        let id = gl.select_buffer(self.buffer, ErrorCode::Operation, group)?;
        if !gl.follows_contents {
            return Ok((id, 0..0));
        }
        let (buffer, _) = group.lock().peek(id)?;
        Ok((id, buffer.check_flush(id, self.offset, self.length)?))
    }

    fn check(self, &(id, _): &Self::Valid, _: &mut Model, group: &mut impl Group) -> bool {
        if self.buffer.is_shadowed() {
            group.lock().start_shadow(id);
        }
        true
    }

    fn inspect(self, (id, range): &mut Self::Valid, _: bool, call: &mut impl Call) -> Outcome {
        call.flushing(*id, range);
        Ok(())
    }

    fn apply(self, (id, range): Self::Valid, gl: &mut Model, group: &mut impl Group, _: Origin) {
        if gl.follows_contents {
            group.lock().record_flush(id, range);
        }
    }

    fn bindings(self, _: &Self::Valid) -> Bindings {
        self.buffer.bindings()
    }
}

pub fn glFlushMappedBufferRange(target: GLenum, offset: GLintptr, length: GLsizeiptr) -> FlushMapping {
    FlushMapping { buffer: Bound(target), offset, length }
}

pub fn glFlushMappedNamedBufferRange(name: GLuint, offset: GLintptr, length: GLsizeiptr) -> FlushMapping {
    FlushMapping { buffer: Named(name), offset, length }
}

pub fn glFlushMappedNamedBufferRangeEXT(name: GLuint, offset: GLintptr, length: GLsizeiptr) -> FlushMapping {
    FlushMapping { buffer: NamedExt(name), offset, length }
}

#[derive(Clone, Copy)]
pub struct Unmap(WhichBuffer);

impl Command for Unmap {
    type Valid = BufferId;

    fn look_up(self, call: &mut impl Call) -> Outcome {
        buffer_for(call, self.0).map(drop)
    }

    fn validate(self, gl: &Model, group: &mut impl Group) -> Verdict<BufferId> {
        let id = gl.select_buffer(self.0, ErrorCode::Operation, group)?;
        if gl.follows_contents {
            let (buffer, _) = group.lock().peek(id)?;
            buffer.check_unmap(id)?;
        }
        Ok(id)
    }

    fn check(self, &id: &BufferId, _: &mut Model, group: &mut impl Group) -> bool {
        if self.0.is_shadowed() {
            group.lock().start_shadow(id);
        }
        true
    }

    fn inspect(self, &mut id: &mut BufferId, _: bool, call: &mut impl Call) -> Outcome {
        call.unmapping(id);
        if call.is_driverless() {
            call.answer_with(GL_TRUE as usize);
        }
        Ok(())
    }

    fn apply(self, id: BufferId, gl: &mut Model, group: &mut impl Group, _: Origin) {
        if gl.follows_contents {
            group.lock().record_unmap(id);
        }
    }

    fn bindings(self, _: &BufferId) -> Bindings {
        self.0.bindings()
    }
}

pub fn glUnmapBuffer(target: GLenum) -> Unmap {
    Unmap(Bound(target))
}

pub fn glUnmapNamedBuffer(name: GLuint) -> Unmap {
    Unmap(Named(name))
}

pub fn glUnmapNamedBufferEXT(name: GLuint) -> Unmap {
    Unmap(NamedExt(name))
}
