//! Uploading part of a buffer.

use crate::gl::buffers::WhichBuffer::{Bound, Named, NamedExt};
use crate::gl::buffers::commands::arguments::{buffer_for, check_memory};
use crate::gl::buffers::commands::weighing::{digest, weigh};
use crate::gl::buffers::{Access, BufferId, Flag, RangeUse, Summary, Upload, WhichBuffer};
use crate::gl::context::{Model, Objects};
use crate::gl::objects::Origin;
use crate::gl::types::*;
use crate::gl::{Bindings, Call, Command, ErrorCode, Group, Outcome, Verdict};
use crate::sys::bytes::ByteRange;
use crate::sys::client::pages;
use crate::sys::client::pointer::In;

#[derive(Clone, Copy)]
pub struct BufferSubData<'call> {
    buffer: WhichBuffer,
    offset: GLintptr,
    size: GLsizeiptr,
    data: In<'call, u8>,
}

pub struct ValidUpload {
    id: BufferId,
    range: ByteRange,
    /// Only where advice is given.
    digest: Option<u64>,
}

impl Command for BufferSubData<'_> {
    type Valid = ValidUpload;

    fn look_up(self, call: &mut impl Call) -> Outcome {
        buffer_for(call, self.buffer).map(drop)
    }

    fn validate(self, gl: &Model, group: &mut impl Group) -> Verdict<ValidUpload> {
        let id = gl.select_buffer(self.buffer, ErrorCode::Operation, group)?;
        let range = gl.check_range(id, Some((self.offset, self.size)), RangeUse::Upload, group)?;
        Ok(ValidUpload { id, range, digest: None })
    }

    fn check(self, valid: &ValidUpload, _: &mut Model, group: &mut impl Group) -> bool {
        if self.buffer.is_shadowed() && !self.data.is_null() {
            group.lock().start_shadow(valid.id);
        }
        pages::is_small_and_known(self.data.address(), self.size as usize)
    }

    fn inspect(self, valid: &mut ValidUpload, _: bool, call: &mut impl Call) -> Outcome {
        let (id, range) = (valid.id, valid.range.clone());
        call.accessing(id, &range)?;
        check_memory(call, "the data", Access::Read, self.data.address() as u64, self.size as u64)?;
        call.changing(id, range.clone());
        let Some(bytes) = self.data.bytes() else { return Ok(()) };
        valid.digest = digest(call, self.data);
        weigh(call, Upload { id, bytes: range, digest: valid.digest, storage: None, may_wait: true });
        if let Some(host) = call.host() {
            host.write(id.serial(), self.offset as u64, bytes);
        }
        Ok(())
    }

    fn apply(self, ValidUpload { id, range, digest }: ValidUpload, gl: &mut Model, group: &mut impl Group, _: Origin) {
        let changes_nothing = |summary: &Summary| summary.has(Flag::IgnoresUploads) && summary.covers(&range);
        if self.data.is_null() || digest.is_none() && gl.summaries.get(id).is_some_and(changes_nothing) {
            return;
        }
        group.lock().record_upload(id, range, self.data, digest);
    }

    fn bindings(self, _: &ValidUpload) -> Bindings {
        self.buffer.bindings()
    }
}

impl Objects {
    #[inline(never)]
    fn record_upload(&mut self, id: BufferId, range: ByteRange, data: In<u8>, digest: Option<u64>) {
        self.change_and_publish(id, |buffer| {
            buffer.upload(range.clone(), data.bytes());
            buffer.keep_digest(range.clone(), digest);
            range
        });
    }
}

pub fn glBufferSubData(target: GLenum, offset: GLintptr, size: GLsizeiptr, data: In<'_, u8>) -> BufferSubData<'_> {
    BufferSubData { buffer: Bound(target), offset, size, data }
}

pub fn glNamedBufferSubData(name: GLuint, offset: GLintptr, size: GLsizeiptr, data: In<'_, u8>) -> BufferSubData<'_> {
    BufferSubData { buffer: Named(name), offset, size, data }
}

pub fn glNamedBufferSubDataEXT(
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
    data: In<'_, u8>,
) -> BufferSubData<'_> {
    BufferSubData { buffer: NamedExt(name), offset, size, data }
}
