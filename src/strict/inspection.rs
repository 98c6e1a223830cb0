//! What `strict` mode adds to an inspection.

use crate::driver::ask;
use crate::gl::buffers::{Buffer, BufferId};
use crate::gl::draw::{Draw, EnabledArray, Vertices};
use crate::gl::objects::Origin;
use crate::gl::sync::Moment;
use crate::gl::{Inspection, InspectionHooks, Reader};
use crate::glsl::{Block, TexelUniform};
use crate::registry::Target;
use crate::strict::portability;
use crate::strict::races::barriers::ExposedUse;
use crate::strict::races::journal::Journal;
use crate::strict::races::reads::Subset;
use crate::strict::shaders::measured::Provisional;
use crate::strict::shaders::questions::Question;
use crate::strict::shaders::runs::{Checking, ShaderRun};
use crate::strict::state::{StrictGroup, StrictState};
use crate::sys::bytes::{ByteRange, Strided};
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

/// When and where the inspected call is made.
#[derive(Clone, Copy)]
pub struct Issued {
    pub at: Moment,
    pub origin: Origin,
}

/// The hooks of one inspection, and what they leave for the call to do.
pub struct StrictRules {
    origin: Origin,
    pub journal: Arc<Journal>,
    pub group: Arc<StrictGroup>,
    /// `None` where something else may write to buffers and wait for commands, so that their order is not known.
    pub issued: Option<Issued>,
    pub questions: Vec<Question>,
    /// The call's uses of buffers that a shader has written with no barrier since.
    pub uses: Vec<ExposedUse>,
    /// The call's own arguments have its counts.
    pub is_direct: bool,
    /// So much waits for the results of shaders that they are to be read once the call has been made.
    pub wants_results: bool,
    pub checking: Checking,
    /// One for each program of `checking`, unless the call runs no shader.
    pub shader_runs: Vec<ShaderRun>,
    /// What has a value afterwards only if the call's shaders write it.
    provisional: Vec<(BufferId, Provisional)>,
}

impl StrictRules {
    pub fn new(origin: Origin, strict: &StrictState, checking: Checking) -> Self {
        Self {
            origin,
            journal: strict.journal.clone(),
            group: strict.group.clone(),
            issued: None,
            questions: Vec::new(),
            uses: Vec::new(),
            is_direct: false,
            wants_results: false,
            checking,
            shader_runs: Vec::new(),
            provisional: Vec::new(),
        }
    }

    fn on<'r, 'a>(&'r mut self, inspection: &'r mut Inspection<'a>) -> StrictInspection<'r, 'a> {
        StrictInspection { inspection, rules: self }
    }

    /// `on`, for the rules that hold only while the order of commands is known.
    fn in_order<'r, 'a>(&'r mut self, inspection: &'r mut Inspection<'a>) -> Option<StrictInspection<'r, 'a>> {
        self.issued.map(|_| self.on(inspection))
    }
}

/// An inspection while a hook runs.
pub struct StrictInspection<'r, 'a> {
    pub inspection: &'r mut Inspection<'a>,
    pub rules: &'r mut StrictRules,
}

impl<'a> Deref for StrictInspection<'_, 'a> {
    type Target = Inspection<'a>;
    fn deref(&self) -> &Inspection<'a> {
        self.inspection
    }
}

impl<'a> DerefMut for StrictInspection<'_, 'a> {
    fn deref_mut(&mut self) -> &mut Inspection<'a> {
        self.inspection
    }
}

impl StrictInspection<'_, '_> {
    fn check_earlier_writes(&mut self, id: BufferId, bytes: Strided, reader: Reader) {
        self.check_rebound(id, bytes);
        self.check_earlier_shaders(id, bytes, reader);
        match reader {
            Reader::Vertices => self.check_provisional(id, bytes, "a vertex array"),
            Reader::Indices => self.check_provisional(id, bytes, "the list of indices"),
            Reader::Commands => self.check_provisional(id, bytes, "the indirect command"),
            _ => {}
        }
    }

    pub fn texture_of(&self, uniform: &TexelUniform) -> Option<u32> {
        // A stand-in keeps no uniforms' values.
        if self.model.profile.driverless { None } else { ask::texture_of(&self.model.profile, uniform) }
    }

    /// Whether no rule but `unsynchronized-write` has any interest in which bytes of the buffer are read.
    fn is_quiet(&self, id: BufferId, reader: Reader) -> bool {
        let Some(hazards) = self.objects.get(id).and_then(|buffer| buffer.hazards()) else { return true };

        hazards.shared_change.as_ref().is_none_or(|change| change.seen_by.contains(&self.model.number))
            && hazards.provisional.is_none()
            && self.exposed_since(id, reader).is_none()
    }
}

impl InspectionHooks for StrictRules {
    fn begin(&mut self, inspection: &mut Inspection) -> bool {
        if !inspection.objects.has_unseen_writers() {
            self.issued =
                Some(Issued { at: inspection.objects.timeline.advance(inspection.model.number), origin: self.origin });
        }
        self.issued.is_some()
    }

    fn uses(&mut self, inspection: &mut Inspection, id: BufferId, bytes: Strided, reader: Reader) {
        self.on(inspection).check_earlier_shaders(id, bytes, reader);
    }

    fn gpu_reads(&mut self, inspection: &mut Inspection, id: BufferId, bytes: Strided, reader: Reader) {
        let mut strict = self.on(inspection);
        if !strict.is_quiet(id, reader) {
            strict.check_earlier_writes(id, bytes, reader);
        }
        strict.record_read(id, bytes, Subset::All);
    }

    fn reads_array(
        &mut self,
        inspection: &mut Inspection,
        array: &EnabledArray,
        elements: Strided,
        draw: &Draw,
    ) -> bool {
        let (mut strict, id) = (self.on(inspection), array.binding.buffer.id);
        let subset = match (draw.vertices, &strict.indices) {
            _ if !strict.is_quiet(id, Reader::Vertices) => return false,
            _ if array.binding.divisor > 0 => Subset::All,
            (Vertices::From(_), _) => Subset::All,
            (Vertices::Indexed { base, .. }, Some(list))
                if list.range().and_then(|range| range.vertices(base)).is_some() =>
            {
                Subset::Named(list.clone())
            }
            // Some vertices wrap round.
            (Vertices::Indexed { .. }, _) => return false,
        };
        strict.record_read(id, elements, subset);
        true
    }

    fn before_blocks(&mut self, inspection: &mut Inspection) {
        self.provisional = self.on(inspection).measure_shaders();
    }

    fn uses_block(
        &mut self,
        inspection: &mut Inspection,
        block: &Block,
        id: BufferId,
        range: &ByteRange,
        is_right: bool,
    ) {
        let Some(mut strict) = self.in_order(inspection) else { return };
        let short = || Some(portability::block_range(block, range.end - range.start)?.about(strict.objects, id));
        let has_the_programs_data =
            |buffer: &Buffer| !buffer.was_sized_empty || !buffer.opaque && buffer.written.runs() > 0;
        let loose = || {
            let finding = portability::block_layout(block)?;
            has_the_programs_data(strict.objects.get(id)?).then(|| finding.about(strict.objects, id))
        };
        if is_right
            && let Some(finding) = portability::block(&strict.model.profile, block).or_else(short).or_else(loose)
        {
            strict.found(finding);
        }
        let sized = range.start..range.end.min(range.start.saturating_add(block.size));
        strict.check_rebound(id, Strided::solid(&sized));
        let reader = Reader::Block(block.target);
        match block.target {
            Target::Atomic => strict.follow_footprint(id, &block.footprint, block.stages, &sized, 1, reader),
            Target::Storage if !strict.is_checked(block.program) => {
                strict.follow_footprint(id, &block.footprint, block.stages, range, 1, reader)
            }
            _ => {}
        }
    }

    fn after_blocks(&mut self, inspection: &mut Inspection) {
        let provisional = std::mem::take(&mut self.provisional);
        self.on(inspection).keep_provisional(provisional);
        let (Some(usage), Some(mut strict)) = (inspection.usage, self.in_order(inspection)) else { return };
        for uniform in &usage.texels {
            if strict.runs(uniform.stages) && !strict.is_checked(uniform.program) {
                strict.follow_texels(uniform);
            }
        }
    }

    fn after_arrays(&mut self, inspection: &mut Inspection, draw: &Draw, last: u64) {
        let (Some(usage), true) = (inspection.usage, inspection.findings.is_empty()) else { return };
        let Some(mut strict) = self.in_order(inspection) else { return };
        let held = if strict.indices.is_some() { strict.vertices_held() } else { None };
        strict.check_index_values(draw, held, last as i64);
        strict.check_aliases(usage);
        strict.check_unattached_buffers(usage);
        if strict.findings.is_empty() {
            strict.route = None;
            let finding =
                strict.partial_primitive(draw).or_else(|| portability::inputs(strict.model, strict.objects, usage));
            if let Some(finding) = finding {
                strict.found(finding);
            }
        }
    }

    fn end(&mut self, inspection: &mut Inspection) {
        self.on(inspection).judge_uses();
    }
}
