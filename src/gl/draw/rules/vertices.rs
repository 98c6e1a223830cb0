//! Checks the vertex attributes that a draw reads.

use crate::gl::buffers::BufferId;
use crate::gl::buffers::rules::{mappings, pointers};
use crate::gl::draw::rules::overrun_causes::{replaced_elements, replaced_source};
use crate::gl::draw::{Draw, Fetched, VertexOverrun, Vertices};
use crate::gl::finding::quoted;
use crate::gl::objects::Binding;
use crate::gl::programs::ProgramUsage;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::vertex_arrays::{Format, Stream, VertexArray, VertexBinding};
use crate::gl::{Finding, Inspection, Reader, Route, Rule, Topic};
use crate::limits::VERTEX_RUNS;
use crate::registry::enums::GL_BGRA;
use crate::registry::{Target, enum_name};
use crate::sys::bytes::{ByteRange, Strided};

/// An enabled array that the program reads.
pub struct EnabledArray {
    pub location: u32,
    pub format: Format,
    pub binding: VertexBinding,
    /// All its elements; `count` is not set.
    pub bytes: Strided,
}

impl EnabledArray {
    fn elements(&self, first: u64, count: u64) -> Strided {
        Strided { start: self.bytes.element(first).start, count, ..self.bytes }
    }

    pub fn describe(&self, usage: &ProgramUsage) -> String {
        let name =
            usage.inputs.get(&self.location).map(|input| format!(" {}", quoted(&input.name))).unwrap_or_default();
        let what = location::name(self.location) + &name;
        let size = if u32::from(self.format.size) == GL_BGRA { "GL_BGRA".into() } else { self.format.size.to_string() };
        let Strided { start, stride, .. } = self.bytes;
        let place = if start > u32::MAX.into() { format!("at {start:#x}") } else { format!("offset {start}") };
        let divisor =
            Some(self.binding.divisor).filter(|&n| n > 0).map(|n| format!(", divisor {n}")).unwrap_or_default();
        format!("{what} ({size} x {}, stride {stride}, {place}{divisor})", enum_name(self.format.component.into()))
    }
}

pub fn sources<'a>(array: &'a VertexArray, usage: &ProgramUsage) -> impl Iterator<Item = EnabledArray> + use<'a> {
    arrays_at(array, array.locations_read(usage))
}

/// `locations` is a mask.
pub fn arrays_at(array: &VertexArray, mut locations: u64) -> impl Iterator<Item = EnabledArray> {
    std::iter::from_fn(move || {
        if locations == 0 {
            return None;
        }
        let location = locations.trailing_zeros();
        locations &= locations - 1;
        let attribute = array.attribute(location);
        let binding = array.binding(attribute.binding);
        let start = binding.offset.saturating_add(attribute.relative_offset.into());
        let bytes = Strided { start, stride: binding.stride.into(), width: attribute.format.width.into(), count: 0 };
        Some(EnabledArray { location, format: attribute.format, binding, bytes })
    })
}

impl<'a> Inspection<'a> {
    pub fn streams(&self) -> &'a [Stream] {
        if self.usage.is_some() { &self.model.arrays.current().streams.all } else { &[] }
    }

    /// How many vertices the arrays hold, if they are all in buffers.
    pub fn vertices_held(&self) -> Option<u64> {
        let mut held = u64::MAX;
        for stream in self.streams() {
            if stream.buffer.is_none() {
                return None;
            }
            let buffer =
                self.objects.get(stream.buffer).filter(|buffer| stream.divisor == 0 && buffer.storage.is_some());
            held =
                held.min(buffer.map_or(u64::MAX, |buffer| stream.elements(&(0..1)).fitting(buffer.defined_prefix())));
        }
        Some(held).filter(|&held| held != u64::MAX)
    }

    /// The checks of a draw that do not depend on its counts.
    pub fn begin_draw(&mut self) {
        self.draws = true;
        self.check_blocks();
        let (Some(usage), false) = (self.usage, std::mem::replace(&mut self.inputs_checked, true)) else { return };
        for stream in self.streams() {
            self.objects.mark_used(stream.buffer);
        }
        self.check_inputs(usage);
    }

    /// Whether the inputs were held against the arrays, and the same again can show nothing.
    pub fn approves_arrays(&self) -> bool {
        self.inputs_checked && self.findings.is_empty() && !self.awaits_evidence
    }

    pub fn draw(&mut self, draw: &Draw) {
        if draw.is_empty() {
            return;
        }
        self.begin_draw();
        if self.is_capturing() {
            self.check_capture(draw);
        }
        let needs_vertices = self.follows_reads() || self.streams().iter().any(|stream| stream.divisor == 0);
        let fetched = match draw.vertices {
            Vertices::From(first) => Some((first as i64, (first + u64::from(draw.count) - 1) as i64)),
            Vertices::Indexed { .. } => match self.check_indices(draw, needs_vertices) {
                Fetched::Range(first, last) => Some((first, last)),
                Fetched::Unknown => None,
                Fetched::Nothing => return,
            },
        };
        let Some(usage) = self.usage else { return };
        let mut runs = None;
        for source in sources(self.model.arrays.current(), usage) {
            self.check_source(usage, &source, draw, fetched, &mut runs);
        }
        // These rules judge intent, which is moot once a draw is known to be wrong.
        if let Some((0.., last)) = fetched
            && self.findings.is_empty()
        {
            self.check_layout(usage, draw, last as u64 + 1);
            self.hook(|hooks, inspection| hooks.after_arrays(inspection, draw, last as u64));
        }
    }

    /// Checks the arrays of a draw whose vertices are not known. `instances` is 0 if that is not known either.
    pub fn draw_unknown(&mut self, instances: u32) {
        self.begin_draw();
        let Some(usage) = self.usage else { return };
        let draw = Draw { vertices: Vertices::From(0), count: 0, instances, base_instance: 0 };
        for source in sources(self.model.arrays.current(), usage) {
            self.check_source(usage, &source, &draw, None, &mut None);
        }
    }

    /// The fixed-function pipeline passes over arrays that its lighting, fog and texturing have no use for.
    pub fn is_read(&self, usage: &ProgramUsage, source: &EnabledArray) -> bool {
        !usage.fixed_function || self.environment.reads_fixed_function(source.location)
    }

    /// A mistake in where the array is, whichever elements are read. `first` is the first of them, if known.
    fn misplaced(&self, usage: &ProgramUsage, source: &EnabledArray, first: Option<u64>) -> Option<Finding> {
        let (id, start) = (source.binding.buffer.id, source.bytes.start);
        let finding = if id == BufferId::NONE {
            let wild = |address| pointers::is_offset(self.environment, address);
            let wrong = wild(start) && first.is_none_or(|first| wild(source.bytes.element(first).start));
            if !wrong {
                return None;
            }
            pointers::array_without_buffer(self.model, source.location, start)
        } else if self.objects.get(id)?.blocking_mapping().is_some() {
            mappings::in_use(self.objects, id)
        } else {
            pointers::pointer_as_offset(self.model, self.objects, self.environment, Target::Array, id, start)?
        };
        Some(finding.detail(format!("the draw reads {}", source.describe(usage))))
    }

    fn underrun(&self, usage: &ProgramUsage, source: &EnabledArray, first: i64) -> Option<Finding> {
        let id = source.binding.buffer.id;
        self.objects.get(id)?.size()?;
        // A base vertex may step back over an array's own offset.
        (first.unsigned_abs().saturating_mul(source.bytes.stride) > source.bytes.start).then(|| {
            let help = "the base vertex is added to every index, and the sum must not be negative";
            Finding::new(Rule::VertexOverrun, format!("reads before the start of {}", self.objects.title(id)), help)
                .detail(format!("{} is read at vertex {first}", source.describe(usage)))
                .about(self.objects, id)
        })
    }

    /// Whether the array is a column of a matrix, and has no divisor though another column has.
    fn lacks_divisor_of_its_matrix(&self, usage: &ProgramUsage, source: &EnabledArray) -> bool {
        let name = |array: &EnabledArray| usage.inputs.get(&array.location).map(|input| &input.name);
        let is_divided_sibling = |other: EnabledArray| other.binding.divisor > 0 && name(&other) == name(source);
        source.binding.divisor == 0
            && name(source).is_some()
            && sources(self.model.arrays.current(), usage).any(is_divided_sibling)
    }

    fn overrun(
        &mut self,
        usage: &ProgramUsage,
        source: &EnabledArray,
        draw: &Draw,
        first: u64,
        last: u64,
    ) -> Option<Finding> {
        let EnabledArray { format, bytes, binding: VertexBinding { buffer: Binding { id, .. }, divisor, .. }, .. } =
            *source;
        let (size, needed) = (self.objects.get(id)?.size()?, bytes.element(last).end);
        if needed <= size {
            return None;
        }
        let (indices, model) = (if divisor == 0 { self.index_bytes(draw) } else { None }, self.model);
        let is_matrix_column = self.lacks_divisor_of_its_matrix(usage, source);
        let indices = indices.as_deref();
        let overrun = VertexOverrun {
            model,
            draw,
            mode: self.mode,
            format,
            bytes,
            divisor,
            is_matrix_column,
            has_had_other_buffer: !source.binding.buffer.before.is_none(),
            size,
            last,
            indices,
        };
        let diagnosis = replaced_elements(model, self.objects, draw).unwrap_or_else(|| overrun.diagnosis());
        let headline = format!("reads past the end of {}", self.objects.title(id));
        let unit = if divisor > 0 { "element" } else { "vertex" };
        let mut finding = Finding::diagnosed(Rule::VertexOverrun, headline, diagnosis)
            .detail(format!("{} needs {needed} bytes for {unit} {last}; the buffer has {size}", source.describe(usage)))
            .overruns(self.objects, self.environment, id, bytes.element(first).start..needed);
        if let Some(replaced) = replaced_source(model, self.objects, source.location, needed) {
            finding = finding.detail(replaced);
        }
        Some(match draw.vertices {
            Vertices::Indexed { kind, base, .. } if divisor == 0 => {
                self.with_source_of_indices(finding, last as i64 - i64::from(base) == i64::from(kind.max()))
            }
            _ => finding,
        })
    }

    /// Adds where a draw's indices came from, and how restart is set if they include its usual index.
    fn with_source_of_indices(&self, mut finding: Finding, has_marker: bool) -> Finding {
        let (model, id) = (self.model, self.model.bound(Target::Element));
        if let Some(buffer) = self.objects.get(id) {
            let title = self.objects.title(id);
            finding = finding
                .noting(
                    Topic::IndexBinding,
                    format!("the indices are in {title}, which was bound by"),
                    model.binding(Target::Element).set_by,
                )
                .noting(Topic::IndexData, format!("the indices went into {title} with"), buffer.sized);
        }
        if !has_marker {
            return finding;
        }
        finding.noting(Topic::Restart, "the restart index was set by", model.client.restart_index_by).noting(
            Topic::Restart,
            "primitive restart was last switched by",
            model.client.restart_switched_by,
        )
    }

    /// `runs` keeps, between the sources of one draw, the runs of vertices that its indices name.
    fn check_source(
        &mut self,
        usage: &ProgramUsage,
        source: &EnabledArray,
        draw: &Draw,
        vertices: Option<(i64, i64)>,
        runs: &mut Option<Vec<ByteRange>>,
    ) {
        let (id, base) = (source.binding.buffer.id, i64::from(draw.base_instance));
        let per_instance = draw
            .instances
            .checked_sub(1)
            .and_then(|last| last.checked_div(source.binding.divisor))
            .map(|last| (base, base + i64::from(last)));
        let fetched = per_instance.or(vertices);
        let misplaced = self.misplaced(usage, source, fetched.map(|(first, _)| first.max(0) as u64));
        self.route = Some(Route::Array(source.location));
        let finding = misplaced.or_else(|| {
            let outside = match fetched? {
                (first @ ..0, _) => self.underrun(usage, source, first),
                (first, last) if id == BufferId::NONE => {
                    let bytes = source.elements(first as u64, (last - first) as u64 + 1).extent();
                    return self.check_client_memory(|| source.describe(usage), &bytes);
                }
                (first, last) => self.overrun(usage, source, draw, first as u64, last as u64),
            };
            Some(outside?.warning_if(self.model.profile.robust))
        });
        if let Some(finding) = finding {
            if self.is_read(usage, source) {
                self.found(finding);
            }
            return;
        }
        let (Some((first @ 0.., last)), Some(buffer)) = (fetched, self.objects.get(id)) else { return };
        let whole = first as u64..last as u64 + 1;
        let elements = source.elements(whole.start, whole.end - whole.start);
        let doubtful = !buffer.undefined(&elements.extent()).is_empty();
        if !doubtful && !self.follows_reads() || !self.is_read(usage, source) {
            return;
        }
        let needs_each_run = doubtful || self.model.advises || self.is_capturing();
        if !needs_each_run && self.hook(|hooks, inspection| hooks.reads_array(inspection, source, elements, draw)) {
            return;
        }
        let runs = match draw.vertices {
            Vertices::Indexed { .. } if per_instance.is_none() => {
                &runs.get_or_insert_with(|| self.vertex_runs(draw, &whole))[..]
            }
            _ => std::slice::from_ref(&whole),
        };
        let read = |run: &ByteRange| source.elements(run.start, run.end - run.start);
        if doubtful {
            let reader = source.describe(usage);
            for run in runs {
                if !self.check_defined(id, read(run), &reader) {
                    break;
                }
            }
        }
        for run in VERTEX_RUNS.take(runs) {
            self.gpu_reads(id, read(run), Reader::Vertices);
        }
    }
}
