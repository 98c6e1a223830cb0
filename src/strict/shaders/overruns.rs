//! `shader-overrun`: an index that a checked shader found outside its array.

use crate::gl::context::Objects;
use crate::gl::finding::quoted;
use crate::gl::programs::rules::block_causes::packed_size;
use crate::gl::programs::rules::blocks::describe;
use crate::gl::{Diagnosis, Finding, Rule, Topic};
use crate::glsl::records::Fault;
use crate::glsl::{Checkpoint, Indexed, Member, Resource, Use};
use crate::registry::{Stage, enum_name};
use crate::strict::shaders::runs::{ShaderRun, View};

fn invocation(stage: Stage, [x, y, z]: [u32; 3]) -> String {
    match stage {
        Stage::Vertex => format!("vertex {} of instance {y}", x as i32),
        Stage::TessellationControl => format!("invocation {y} of patch {x}"),
        Stage::TessellationEvaluation => format!("patch {x}"),
        Stage::Geometry => format!("primitive {x}"),
        Stage::Fragment => format!("the fragment at ({x}, {y})"),
        Stage::Compute => format!("invocation ({x}, {y}, {z})"),
    }
}

fn verb(usage: Use) -> &'static str {
    match usage {
        Use::Read => "reads",
        Use::Write => "writes",
        Use::Update | Use::Atomic => "reads and writes",
        Use::Unknown => "reads or writes",
    }
}

struct Overrun<'a> {
    run: &'a ShaderRun,
    objects: &'a Objects,
    checkpoint: &'a Checkpoint,
    fault: Fault,
    resource: Option<usize>,
    view: Option<&'a View>,
}

impl Overrun<'_> {
    fn array(&self) -> String {
        let block = self.resource.and_then(|resource| self.run.block(resource));
        match (&self.checkpoint.indexed, block) {
            (Indexed::Sized(name) | Indexed::Open(name), Some(block)) => {
                format!("{} in {}", quoted(name), describe(block))
            }
            (Indexed::Variable(name), _) => format!("the array {}", quoted(name)),
            (Indexed::Blocks, Some(block)) => format!("the array that starts with {}", describe(block)),
            _ => {
                let uniform = self.resource.and_then(|resource| {
                    let Resource::Texels { location } = self.run.plan.resources[resource] else { return None };
                    let mut uniforms = self.run.usage.texels.iter();
                    uniforms.find(|uniform| (uniform.program, uniform.location) == (self.run.program, location))
                });
                uniform.map_or("a buffer texture".into(), |uniform| {
                    format!("the buffer texture {}", quoted(&uniform.name))
                })
            }
        }
    }

    /// The bytes from one element to the next, where the length comes from the buffer.
    fn stride(&self) -> Option<u64> {
        let mut channels = self.run.plan.channels.iter().filter(|channel| Some(channel.resource) == self.resource);
        match self.checkpoint.indexed {
            Indexed::Open(_) => channels.find_map(|channel| channel.open_stride),
            Indexed::Texels => Some(self.view?.unit),
            Indexed::Blocks | Indexed::Sized(_) | Indexed::Variable(_) => None,
        }
    }

    /// The size of one element as the program seems to have laid them out, if that is less than the shader's.
    fn programs_element(&self, stride: u64, bytes: u64) -> Option<u64> {
        let block = self.resource.and_then(|resource| self.run.block(resource))?;
        let is_in_element =
            |member: &&Member| member.outer.or(member.inner).is_some_and(|array| array.length.is_none());
        let members = || block.members.iter().filter(is_in_element);
        let (start, tight) = (members().map(|member| member.offset).min()?, members().map(packed_size).sum::<u64>());
        let bytes = bytes.checked_sub(start)?;
        // A dispatch is often rounded up to whole work groups, so its size says less than the members' own.
        let fits = |size: u64| {
            bytes == size * self.run.invocations || bytes.is_multiple_of(size) && !bytes.is_multiple_of(stride)
        };
        (tight > 0 && tight < stride && fits(tight)).then_some(tight)
    }

    fn diagnosis(&self) -> Diagnosis {
        let Fault { index, length, invocation: [x, ..], .. } = self.fault;
        let (index, length, invocations) = (i64::from(index), u64::from(length), self.run.invocations);
        let (Some(stride), Some(view), 0..) = (self.stride(), self.view, index) else {
            return match self.checkpoint.indexed {
                _ if index < 0 => Diagnosis::new("the index is negative, or an unsigned subtraction wrapped", &[]),
                Indexed::Open(_) | Indexed::Texels if length == 0 => {
                    Diagnosis::new("bind a buffer that holds the element", &[Topic::Binding, Topic::Size])
                }
                _ => Diagnosis::new(format!("keep the index under {length}"), &[]),
            };
        };

        let is_own_number = self.checkpoint.stage == Stage::Compute && index == i64::from(x);
        let sized: &[Topic] = if view.range.end < view.size { &[Topic::Binding] } else { &[Topic::Size] };
        let help = if view.range.end < view.size && view.range.end + (index as u64 + 1 - length) * stride <= view.size {
            "the buffer is large enough for this element, but the range that was bound is not".into()
        } else if let Some(tight) = self.programs_element(stride, view.range.end - view.range.start) {
            format!(
                "the data has elements of {tight} bytes, with no gaps, but the block's layout pads each to {stride}: pad yours too"
            )
        } else if is_own_number && invocations > length {
            format!(
                "the dispatch has {invocations} invocations for {length} elements: have those from {length} on return, \
                 or make the buffer larger"
            )
        } else {
            format!("keep the index under {length}, or bind a larger range")
        };
        Diagnosis::new(help, sized)
    }

    fn with_buffer(&self, mut finding: Finding, view: &View) -> Finding {
        let (title, block) =
            (self.objects.title(view.buffer), self.resource.and_then(|resource| self.run.block(resource)));
        if let Some(stride) = self.stride() {
            let (offset, bytes) = (view.range.start, view.range.end - view.range.start);
            finding = finding.detail(format!(
                "elements are {stride} bytes apart; the shader sees {bytes} bytes at offset {offset} of {title}, \
                    which has {}",
                view.size
            ));
        }
        let told = match block {
            Some(block) => {
                format!("{title} was bound to {} binding {} by", enum_name(block.target.value()), block.binding)
            }
            None => format!("{title} was attached to the texture by"),
        };
        finding.noting(Topic::Binding, told, view.bound_by).noting(
            Topic::Size,
            format!("{title} was sized by"),
            view.sized,
        )
    }

    fn finding(&self) -> Finding {
        let (Checkpoint { stage, file, line, line_text, text, usage, indexed, .. }, fault) =
            (self.checkpoint, self.fault);
        let headline = format!("runs a {} shader that {} outside {}", stage.name(), verb(*usage), self.array());
        let place =
            format!("line {line} of {}", file.as_ref().map(|file| format!("file {file} in ")).unwrap_or_default());
        let program = self.objects.shaders.title(self.run.program);
        let finding = Finding::diagnosed(Rule::ShaderOverrun, headline, self.diagnosis())
            .detail(format!("{place}the {} shader of {program}: {line_text}", stage.name()))
            .detail(format!(
                "in {text}, the index is {} and the length is {}, for {}",
                fault.index,
                fault.length,
                invocation(*stage, fault.invocation)
            ))
            .told_apart_by(format!("{} {place} {text} {indexed:?}", stage.name()));
        match self.view.filter(|_| *indexed != Indexed::Blocks) {
            Some(view) => self.with_buffer(finding, view),
            None => finding,
        }
    }
}

impl ShaderRun {
    /// Which of several buffer textures has `length` texels, if only one has.
    fn texture_of_length(&self, length: u32) -> Option<usize> {
        let mut fitting = self.views.iter().enumerate().filter(|(resource, view)| {
            matches!(self.plan.resources[*resource], Resource::Texels { .. })
                && view.as_ref().map_or(0, |view| (view.range.end - view.range.start) / view.unit) == u64::from(length)
        });
        let (resource, _) = fitting.next()?;
        fitting.next().is_none().then_some(resource)
    }

    /// The findings in the run's own words.
    pub fn overruns(&self, words: &[u32], objects: &Objects) -> Vec<Finding> {
        let explain = |fault: Fault| {
            let checkpoint = &self.plan.checkpoints[fault.checkpoint];
            let resource = match checkpoint.resource {
                Some(first) if checkpoint.indexed == Indexed::Blocks => Some(first),
                Some(first) => Some(first + fault.block as usize).filter(|&resource| resource < self.views.len()),
                None if checkpoint.indexed == Indexed::Texels => self.texture_of_length(fault.length),
                None => None,
            };
            let view = resource.and_then(|resource| self.views[resource].as_ref());
            Overrun { run: self, objects, checkpoint, fault, resource, view }.finding()
        };
        self.plan.faults(words).into_iter().map(explain).collect()
    }
}
