//! The inspection of one call that uses buffers, and the checks common to every such use.

use crate::gl::buffers::rules::{client_memory, mappings};
use crate::gl::buffers::{Access, BadMemory, Buffer, BufferId, Mapping};
use crate::gl::context::{Model, Objects};
use crate::gl::draw::IndexList;
use crate::gl::draw::rules::streams::is_quiet;
use crate::gl::feedback::Capture;
use crate::gl::objects::{Elsewhere, ObjectKind, Origin};
use crate::gl::programs::ProgramUsage;
use crate::gl::{Finding, Route, Rule};
use crate::glsl::TexelUniform;
use crate::registry::Target;
use crate::registry::enums::*;
use crate::strict::races::hazards::Moment;
use crate::strict::races::reads::Subset;
use crate::strict::shaders::questions::Question;
use crate::strict::shaders::runs::{Checking, ShaderRun};
use crate::sys::bytes::{ByteRange, Strided, span};
use std::sync::Arc;

pub trait MappedMemory {
    /// The bytes of `range`, if `mapping` covers it.
    fn mapped_bytes(&self, mapping: &Mapping, range: &ByteRange) -> Option<&[u8]>;
}

/// What checks may ask of the process and of the back end.
pub trait Environment: MappedMemory {
    fn is_readable(&self, address: u64) -> bool;

    /// Client memory that the call hands to GL, unless it is plainly not there.
    fn client_bytes(&self, address: u64, length: u64) -> Option<&[u8]>;
    /// What is wrong with giving GL these bytes of client memory, if anything is known to be.
    fn bad_memory(&self, bytes: &ByteRange) -> Option<BadMemory>;
    /// Whether nothing is. A sanitizer that is asked this prints nothing.
    fn is_good_memory(&self, bytes: &ByteRange) -> bool;

    /// The bytes of `range` in the buffer that is bound to `target`.
    fn read_back(&self, target: Target, id: BufferId, buffer: &Buffer, range: &ByteRange) -> Option<Vec<u8>>;
    /// Another context that has or had `name`, which the context of the group `own` lacks.
    fn elsewhere(&self, own: &Objects, kind: ObjectKind, name: u32) -> Option<Elsewhere>;
    /// Whether the fixed-function pipeline, as it is set now, reads the array at `location`.
    fn reads_fixed_function(&self, location: u32) -> bool;
    /// Whether the constant that a disabled attribute gives is still (0, 0, 0, 1).
    fn has_initial_value(&self, location: u32) -> bool;
    /// Whether a query is counting what transform feedback writes.
    fn counts_captured_primitives(&self) -> bool;
    /// The bytes in a texel of a buffer image, as it is bound.
    fn image_texel_width(&self, uniform: &TexelUniform) -> Option<u64>;
    /// The texture that a buffer image or sampler is attached to.
    fn texture_of(&self, uniform: &TexelUniform) -> Option<u32>;
}

/// The way in which a command uses a buffer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reader {
    Vertices,
    Indices,
    Commands,
    Block(Target),
    Sampler,
    Image,
    Pixels,
    /// Uploads, downloads, copies, clears and mappings.
    Update,
}

impl Reader {
    #[inline]
    pub fn barrier(self) -> (u32, &'static str) {
        match self {
            Self::Vertices => (GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT, "GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT"),
            Self::Indices => (GL_ELEMENT_ARRAY_BARRIER_BIT, "GL_ELEMENT_ARRAY_BARRIER_BIT"),
            Self::Commands => (GL_COMMAND_BARRIER_BIT, "GL_COMMAND_BARRIER_BIT"),
            Self::Block(Target::Uniform) => (GL_UNIFORM_BARRIER_BIT, "GL_UNIFORM_BARRIER_BIT"),
            Self::Block(Target::Atomic) => (GL_ATOMIC_COUNTER_BARRIER_BIT, "GL_ATOMIC_COUNTER_BARRIER_BIT"),
            Self::Block(_) => (GL_SHADER_STORAGE_BARRIER_BIT, "GL_SHADER_STORAGE_BARRIER_BIT"),
            Self::Sampler => (GL_TEXTURE_FETCH_BARRIER_BIT, "GL_TEXTURE_FETCH_BARRIER_BIT"),
            Self::Image => (GL_SHADER_IMAGE_ACCESS_BARRIER_BIT, "GL_SHADER_IMAGE_ACCESS_BARRIER_BIT"),
            Self::Pixels => (GL_PIXEL_BUFFER_BARRIER_BIT, "GL_PIXEL_BUFFER_BARRIER_BIT"),
            Self::Update => (GL_BUFFER_UPDATE_BARRIER_BIT, "GL_BUFFER_UPDATE_BARRIER_BIT"),
        }
    }
}

/// A buffer of up to this size is read back whole the first time that its bytes are needed.
const WHOLE_READ_BACK: u64 = 1 << 20;

/// When and where the inspected call is made.
#[derive(Clone, Copy)]
pub struct Issued {
    pub at: Moment,
    pub origin: Origin,
}

pub struct Inspection<'a> {
    pub model: &'a Model,
    pub objects: &'a mut Objects,
    pub environment: &'a dyn Environment,
    /// Set in `strict` mode only.
    pub strict: Option<Issued>,
    pub advises: bool,
    /// Those of the draw that is being checked, once they have been scanned.
    pub indices: Option<Arc<IndexList>>,
    /// Set for a draw or dispatch.
    pub usage: Option<&'a ProgramUsage>,
    /// How the call reaches the buffer that is being checked.
    pub route: Option<Route>,
    pub draws: bool,
    /// The kind of primitive, for a draw.
    pub mode: u32,
    /// How many vertices the call certainly gives to transform feedback.
    pub captured: u64,
    pub blocks_checked: bool,
    pub inputs_checked: bool,
    pub findings: Vec<Finding>,
    pub questions: Vec<Question>,
    pub checking: Checking,
    /// One for each program of `checking`, unless the call runs no shader.
    pub shader_runs: Vec<ShaderRun>,
}

impl<'a> Inspection<'a> {
    #[inline]
    pub fn new(
        model: &'a Model,
        objects: &'a mut Objects,
        environment: &'a dyn Environment,
        strict: Option<Origin>,
        advises: bool,
    ) -> Self {
        let strict = strict.map(|origin| Issued { at: objects.timeline.advance(model.number), origin });
        Self {
            model,
            objects,
            environment,
            strict,
            usage: model.programs.usage().map(|usage| &**usage),
            advises,
            indices: None,
            route: None,
            draws: false,
            mode: GL_POINTS,
            captured: 0,
            blocks_checked: false,
            inputs_checked: false,
            findings: Vec::new(),
            questions: Vec::new(),
            checking: Checking::default(),
            shader_runs: Vec::new(),
        }
    }

    /// Keeps the first finding of each rule.
    pub fn found(&mut self, finding: Finding) {
        if self.findings.iter().all(|earlier| earlier.rule != finding.rule) {
            self.findings.push(match self.route {
                // A race is the fault of the write, which no binding leads to.
                Some(route) if finding.rule != Rule::UnsynchronizedWrite => {
                    finding.reached_by(route, self.model, self.objects)
                }
                _ => finding,
            });
        }
    }

    /// The call copies `from` in one buffer to `to` in another.
    pub fn copy(&mut self, (source, from): (BufferId, &ByteRange), (destination, to): (BufferId, &ByteRange)) {
        self.objects.mark_used(source);
        self.gpu_reads(source, Strided::solid(from), Reader::Update);
        self.check_barrier(destination, Strided::solid(to), Reader::Update);
    }

    /// Checks that a draw may use the buffer at all, and returns its size if so.
    #[inline]
    pub fn usable(&mut self, id: BufferId) -> Option<u64> {
        self.objects.mark_used(id);
        let buffer = self.objects.get(id)?;
        if buffer.blocking_mapping().is_none() {
            return buffer.size();
        }
        self.found(mappings::in_use(self.objects, id));
        None
    }

    pub fn is_capturing(&self) -> bool {
        self.draws && self.model.feedbacks.current().capture == Capture::Active
    }

    /// Whether every range that the call reads matters, and not only that it lies within its buffer.
    pub fn follows_reads(&self) -> bool {
        self.strict.is_some() || self.advises || self.is_capturing()
    }

    /// The call reads `what` at `bytes` of client memory.
    pub fn check_client_memory(&self, what: impl FnOnce() -> String, bytes: &ByteRange) -> Option<Finding> {
        self.environment.bad_memory(bytes).map(|bad| client_memory::explain(&what(), Access::Read, bytes, bad))
    }

    /// The GPU reads `bytes`, which lie within the buffer.
    pub fn gpu_reads(&mut self, id: BufferId, bytes: Strided, reader: Reader) {
        if self.is_capturing() {
            self.check_feedback_loop(id, bytes);
        }
        if self.objects.get(id).is_some_and(|buffer| !is_quiet(self.model, buffer, reader)) {
            self.check_earlier_writes(id, bytes, reader);
        }
        self.record_read(id, bytes, Subset::All);
        self.record_traffic(id, bytes.extent());
    }

    fn check_earlier_writes(&mut self, id: BufferId, bytes: Strided, reader: Reader) {
        self.check_rebound(id, bytes);
        self.check_barrier(id, bytes, reader);
        match reader {
            Reader::Vertices => self.check_provisional(id, bytes, "a vertex array"),
            Reader::Indices => self.check_provisional(id, bytes, "the list of indices"),
            Reader::Commands => self.check_provisional(id, bytes, "the indirect command"),
            _ => {}
        }
    }

    /// Whether every byte that is read has a value.
    pub fn check_defined(&mut self, id: BufferId, bytes: Strided, reader: &str) -> bool {
        let parts = self.objects.get(id).map(|buffer| buffer.undefined(&bytes.extent())).unwrap_or_default();
        let Some(undefined) = parts.iter().find_map(|part| bytes.first_in(part)) else { return true };
        self.found_undefined(id, &undefined, reader);
        false
    }

    pub fn found_undefined(&mut self, id: BufferId, range: &ByteRange, reader: &str) {
        self.found(mappings::undefined(self.objects, id, range, reader));
    }

    /// Hands `read` the bytes of `range`: from the shadow copy, or else from the back end. Bytes that the GPU or a
    /// persistent mapping wrote are fetched in `strict` mode only, since that stalls.
    pub fn fetch<T>(&mut self, target: Target, range: &ByteRange, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
        let id = self.model.bound[target as usize];
        let buffer = self.objects.get_mut(id)?;
        if buffer.is_unseen() {
            self.strict?;
            return Some(read(&self.environment.read_back(target, id, buffer, range)?));
        }
        let (size, first_use) = (buffer.size()?, buffer.shadow().is_none());
        if let Some(bytes) = buffer.start_shadow().get(range) {
            return Some(read(bytes));
        }
        let wanted = if first_use && size <= WHOLE_READ_BACK { 0..size } else { range.clone() };
        let bytes = self.environment.read_back(target, id, buffer, &wanted)?;
        buffer.start_shadow().store(wanted.start, &bytes, size);
        Some(read(&bytes[span(&(range.start - wanted.start..range.end - wanted.start))]))
    }
}
