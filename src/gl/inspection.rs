//! The inspection of one call that uses buffers, and the checks common to every such use.

use crate::gl::buffers::rules::{client_memory, mappings};
use crate::gl::buffers::{Access, BufferId};
use crate::gl::context::{Model, Objects};
use crate::gl::draw::{IndexList, Work};
use crate::gl::feedback::Capture;
use crate::gl::programs::ProgramUsage;
use crate::gl::{Call, Environment, Finding, InspectionHooks, Outcome, Route, Rule};
use crate::limits;
use crate::registry::Target;
use crate::registry::enums::*;
use crate::sys::bytes::{ByteRange, Strided, span};
use crate::sys::client::pages::{self, Trust};
use std::sync::Arc;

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

pub struct Inspection<'a> {
    pub model: &'a Model,
    pub objects: &'a mut Objects,
    pub environment: &'a dyn Environment,
    /// `None` while one of them runs, and where there are none.
    hooks: Option<&'a mut dyn InspectionHooks>,
    /// The hooks follow the order of commands.
    pub is_strict: bool,
    /// Those of the draw that is being checked, once they have been scanned.
    pub indices: Option<Arc<IndexList>>,
    /// Set for a draw or dispatch.
    pub usage: Option<&'a ProgramUsage>,
    /// How the call reaches the buffer that is being checked.
    pub route: Option<Route>,
    pub draws: bool,
    /// A mask of those that the call runs, once its blocks are being checked.
    pub stages: u32,
    /// The kind of primitive, for a draw.
    pub mode: u32,
    /// How many vertices the call certainly gives to transform feedback.
    pub captured: u64,
    pub blocks_checked: bool,
    pub inputs_checked: bool,
    /// A later draw may show more of the same arrays.
    pub awaits_evidence: bool,
    /// A mask of those that have been found to hold a constant of the program's.
    pub constant_attributes: u32,
    pub findings: Vec<Finding>,
}

impl<'a> Inspection<'a> {
    fn new(
        model: &'a Model,
        objects: &'a mut Objects,
        environment: &'a dyn Environment,
        hooks: Option<&'a mut dyn InspectionHooks>,
    ) -> Self {
        let mut inspection = Self {
            model,
            objects,
            environment,
            hooks,
            is_strict: false,
            usage: model.programs.usage().map(|usage| &**usage),
            indices: None,
            route: None,
            draws: false,
            stages: 0,
            mode: GL_POINTS,
            captured: 0,
            blocks_checked: false,
            inputs_checked: false,
            awaits_evidence: false,
            constant_attributes: 0,
            findings: Vec::new(),
        };
        inspection.is_strict = inspection.hook(|hooks, inspection| hooks.begin(inspection));
        inspection
    }

    /// Calls one of the hooks, if there are any.
    pub fn hook<T: Default>(&mut self, call: impl FnOnce(&mut dyn InspectionHooks, &mut Self) -> T) -> T {
        let Some(hooks) = self.hooks.take() else { return T::default() };
        let result = call(hooks, self);
        self.hooks = Some(hooks);
        result
    }

    pub fn check_work(&mut self, work: &Work) {
        match *work {
            Work::One(draw) => self.draw(&draw),
            Work::Many(many) => {
                for draw in many.draws().flatten() {
                    self.draw(&draw);
                }
            }
            Work::Indirect(indirect) => self.draw_indirect(&indirect),
            Work::Captured { instances: 0 } => {}
            Work::Captured { instances } => self.draw_unknown(instances),
            Work::Dispatch { .. } => self.dispatch(None),
            Work::DispatchIndirect(command) => self.dispatch(Some(command)),
        }
    }

    /// The call uses `bytes`, which a shader may have written.
    pub fn check_barrier(&mut self, id: BufferId, bytes: Strided, reader: Reader) {
        self.hook(|hooks, inspection| hooks.uses(inspection, id, bytes, reader));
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
        self.is_strict || self.model.advises || self.is_capturing()
    }

    /// The call reads `what` at `bytes` of client memory.
    pub fn check_client_memory(&self, what: impl FnOnce() -> String, bytes: &ByteRange) -> Option<Finding> {
        self.environment
            .bad_memory(bytes, Trust::Lasting)
            .map(|bad| client_memory::explain(&what(), Access::Read, bytes, &bad))
    }

    /// The GPU reads `bytes`, which lie within the buffer.
    pub fn gpu_reads(&mut self, id: BufferId, bytes: Strided, reader: Reader) {
        if self.is_capturing() {
            self.check_feedback_loop(id, bytes);
        }
        self.hook(|hooks, inspection| hooks.gpu_reads(inspection, id, bytes, reader));
        self.record_traffic(id, bytes.extent());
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

    /// Hands `read` the bytes of `range`: from client memory if `target` has no buffer, from the shadow, or
    /// else from the driver. Bytes that the GPU or a
    /// persistent mapping wrote are fetched in `strict` mode only, since that stalls.
    pub fn fetch<T>(&mut self, target: Target, range: &ByteRange, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
        let id = self.model.bound(target);
        if id.is_none() {
            return pages::with_bytes(range.start, range.end - range.start, read);
        }
        let buffer = self.objects.get_mut(id)?;
        if buffer.is_unseen() {
            return if self.is_strict {
                Some(read(&self.environment.read_back(target, id, buffer, range)?))
            } else {
                None
            };
        }
        let (size, first_use) = (buffer.size()?, buffer.shadow().is_none());
        if let Some(bytes) = buffer.start_shadow().get(range) {
            return Some(read(bytes));
        }
        let wanted = if first_use && size <= WHOLE_READ_BACK { 0..size } else { range.clone() };
        let Some(bytes) = self.environment.read_back(target, id, buffer, &wanted) else {
            limits::SHADOW_BYTES.reach();
            return None;
        };
        // Blocks were made of the bytes as they were uploaded, and are cut to fit the draws.
        let shadow = buffer.start_shadow();
        if shadow.blocks.is_empty() {
            shadow.store(wanted.start, &bytes, size);
        }
        Some(read(&bytes[span(&(range.start - wanted.start..range.end - wanted.start))]))
    }
}

/// Whether something in the process can write to buffers, and wait for commands, with no call that the shim sees.
pub fn notice_unseen_writers(call: &mut impl Call) -> bool {
    if call.driver().has_compute_api() || call.driver().is_bypassed() {
        call.objects().distrust_contents();
        return true;
    }
    call.model().ran_anything && call.objects().has_unseen_writers()
}

/// The hooks for an inspection, of `work` if that is a draw's or a dispatch's.
pub fn rules_for<C: Call>(call: &mut C, work: Option<&Work>) -> Option<C::Rules> {
    notice_unseen_writers(call);
    call.rules(work)
}

/// Runs an inspection, and reports what it finds.
pub fn inspect_with<C: Call, T>(
    call: &mut C,
    rules: &mut Option<C::Rules>,
    work: impl FnOnce(&mut Inspection) -> T,
) -> Outcome<T> {
    let (result, findings) = call.with_environment(|model, objects, environment| {
        let mut inspection = Inspection::new(model, objects, environment, rules.as_mut().map(|rules| rules as _));
        let result = work(&mut inspection);
        inspection.hook(|hooks, inspection| hooks.end(inspection));
        (result, inspection.findings)
    });
    if let Some(rules) = rules {
        call.inspected(rules);
    }
    call.report(findings)?;
    Ok(result)
}

/// Inspects a use of buffers that is no draw.
pub fn inspect(call: &mut impl Call, work: impl FnOnce(&mut Inspection)) -> Outcome {
    if !call.model().checks {
        return Ok(());
    }
    let mut rules = rules_for(call, None);
    inspect_with(call, &mut rules, work)
}
