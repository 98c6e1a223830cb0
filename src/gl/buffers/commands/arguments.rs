//! From a call's arguments to the buffer and the memory that it works on.

use crate::gl::buffers::BadMemory;
use crate::gl::buffers::rules::client_memory;
use crate::gl::buffers::{Access, BufferId, Naming};
use crate::gl::context::Model;
use crate::gl::errors::require;
use crate::gl::objects::rules::bad_names;
use crate::gl::objects::{NameError, ObjectKind};
use crate::gl::{Bindings, Call, ErrorCode, Group, LazyLock, Outcome, Verdict};
use crate::registry::Target;
use crate::registry::enums::*;
use crate::sys::bytes::{ByteRange, span};
use crate::sys::client::pages::{self, Trust};
use crate::sys::client::{given, is_watched_closely, variables};
use crate::sys::memory::PAGE;

/// How a call names its buffer.
#[derive(Clone, Copy)]
pub enum WhichBuffer {
    Bound(u32),
    Named(u32),
    /// `EXT_direct_state_access` creates the object, as a bind does.
    NamedExt(u32),
}

impl Model {
    /// The buffer that a call means; `unbound` is the error for an empty target. A `NamedExt` one is still to be
    /// `resolve`d.
    #[inline(always)]
    pub fn select_buffer(&self, buffer: WhichBuffer, unbound: ErrorCode, group: &mut impl Group) -> Verdict<BufferId> {
        let (name, naming) = match buffer {
            WhichBuffer::Bound(target) => return self.buffer_on(self.profile.target(target)?, unbound),
            WhichBuffer::Named(name) => (name, Naming::Existing(ErrorCode::Operation)),
            WhichBuffer::NamedExt(name) => (name, Naming::Bind),
        };
        require(name != 0, NameError::Unknown { code: ErrorCode::Operation, kind: ObjectKind::Buffer, name })?;
        self.buffer_named(name, naming, group)
    }
}

impl WhichBuffer {
    #[inline]
    pub fn target(self) -> Option<Target> {
        if let Self::Bound(target) = self { Target::from_value(target) } else { None }
    }

    #[inline]
    pub fn bindings(self) -> Bindings {
        self.target().map_or(Bindings::Untouched, Bindings::Reads)
    }

    /// Whether what is written this way is worth a shadow, for the checks of indices and indirect commands.
    pub fn is_shadowed(self) -> bool {
        matches!(self, Self::Bound(GL_ELEMENT_ARRAY_BUFFER | GL_DRAW_INDIRECT_BUFFER))
    }
}

/// The object behind a name that was admitted, made now if this is its first use.
pub fn resolve(call: &mut impl Call, name: u32) -> Outcome<BufferId> {
    if let Some(id) = call.model().resolve_if_in_use(name) {
        return Ok(id);
    }
    let ungenerated = call.using_free_name(name);
    let revived =
        call.with_environment(|model, objects, environment| bad_names::revived(model, objects, environment, name));
    call.report(revived.or(ungenerated))?;
    let origin = call.origin();
    Ok(call.model().resolve(name, origin))
}

/// The buffer that a call acts on, with its binding flushed; `unbound` is the error for an empty target.
pub fn buffer_or(call: &mut impl Call, buffer: WhichBuffer, unbound: ErrorCode) -> Outcome<BufferId> {
    let model = &*call.model();
    let id = model.select_buffer(buffer, unbound, &mut LazyLock::new(&model.group))?;
    let Some(target) = buffer.target() else { return resolve(call, id.name()) };
    call.using_target(target);
    call.flush(target);
    Ok(id)
}

pub fn buffer_for(call: &mut impl Call, buffer: WhichBuffer) -> Outcome<BufferId> {
    buffer_or(call, buffer, ErrorCode::Operation)
}

/// The call is about to use `length` bytes at `address`, unless that is null.
pub fn check_memory(call: &mut impl Call, what: &str, access: Access, address: u64, length: u64) -> Outcome {
    let bytes = address..address.saturating_add(length);
    let bad = bad_memory(call, &bytes);
    call.report(bad.map(|bad| client_memory::explain(what, access, &bytes, &bad)))
}

pub fn bad_memory(call: &mut impl Call, bytes: &ByteRange) -> Option<BadMemory> {
    let range = span(bytes);
    if !call.model().checks || range.start == 0 {
        return None;
    }
    if !is_watched_closely() && pages::are_known_readable(range.start, range.len()) && !variables::is_overrun(&range) {
        given::add(&range);
        return None;
    }
    let trust = if range.len() <= PAGE { Trust::Any } else { Trust::Lasting };
    call.with_environment(|_, _, environment| environment.bad_memory(bytes, trust))
}
