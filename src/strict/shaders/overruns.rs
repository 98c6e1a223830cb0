//! `shader-overrun`: an index that a checked shader found outside its array.

use crate::gl::context::Objects;
use crate::gl::finding::quoted;
use crate::gl::programs::rules::blocks::describe;
use crate::gl::{Finding, Rule};
use crate::glsl::records::Fault;
use crate::glsl::{Checkpoint, Indexed, Resource, Use};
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
            Indexed::Blocks | Indexed::Sized(_) => None,
        }
    }

    fn help(&self) -> String {
        let Fault { index, length, invocation: [x, ..], .. } = self.fault;
        let (index, length, invocations) = (i64::from(index), u64::from(length), self.run.invocations);
        let (Some(stride), Some(view), 0..) = (self.stride(), self.view, index) else {
            return match self.checkpoint.indexed {
                _ if index < 0 => "the index is negative, or an unsigned subtraction wrapped".into(),
                Indexed::Open(_) | Indexed::Texels if length == 0 => "bind a buffer that holds the element".into(),
                _ => format!("keep the index under {length}"),
            };
        };
        let is_own_number = self.checkpoint.stage == Stage::Compute && index == i64::from(x);
        if view.range.end < view.size && view.range.end + (index as u64 + 1 - length) * stride <= view.size {
            "the buffer is large enough for this element, but the range that was bound is not".into()
        } else if is_own_number && invocations > length {
            format!(
                "the index is the invocation's number, and the dispatch has {invocations} invocations for {length} \
                    elements: have the others return, or make the buffer larger"
            )
        } else {
            format!("keep the index under {length}, or bind a larger range")
        }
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
        finding.after(told, view.bound_by).after("the buffer was sized by", view.sized)
    }

    fn finding(&self) -> Finding {
        let (Checkpoint { stage, line, line_text, text, usage, indexed, .. }, fault) = (self.checkpoint, self.fault);
        let headline = format!("runs a {} shader that {} outside {}", stage.name(), verb(*usage), self.array());
        let finding = Finding::new(Rule::ShaderOverrun, headline, self.help())
            .detail(format!("line {line} of the {} shader of program {}: {line_text}", stage.name(), self.run.program))
            .detail(format!(
                "in {text}, the index is {} and the length is {}, for {}",
                fault.index,
                fault.length,
                invocation(*stage, fault.invocation)
            ))
            .told_apart_by(format!("{} {line} {text} {indexed:?}", stage.name()));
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
                None => self.texture_of_length(fault.length),
            };
            let view = resource.and_then(|resource| self.views[resource].as_ref());
            Overrun { run: self, objects, checkpoint, fault, resource, view }.finding()
        };
        self.plan.faults(words).into_iter().map(explain).collect()
    }
}
