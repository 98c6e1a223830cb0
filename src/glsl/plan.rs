//! Decides what the checked version of a program tests and records.

use super::access::{Access, Reach, Root, Step, Texture, Use};
use super::places::{Layout, Place};
use super::sources::{Shader, Sources, base_name};
use super::syntax::Span;
use super::tokens::{Token, join};
use super::{Outcome, too_large};
use crate::glsl::{Block, Grain, Obstacle, TexelUniform, Unchecked};
use crate::limits;
use crate::registry::{Stage, Target};
use crate::sys::bytes::Strided;
use std::collections::BTreeMap;

/// In tokens.
const LONGEST_PURE: usize = 64;
/// A longer line is cut down to the statement that matters.
const LONGEST_LINE: usize = 120;

/// Something of the program's through which a shader reaches a buffer.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Resource {
    Block {
        target: Target,
        index: u32,
    },
    /// A buffer sampler or image.
    Texels {
        location: i32,
    },
}

/// Accesses of one kind to the same evenly spaced elements. The shader records which elements they touch.
#[derive(Clone, Debug)]
pub struct Channel {
    /// Its position among the plan's resources.
    pub resource: usize,
    /// From the start of the block, or in texels.
    pub elements: Strided,
    /// The stride of the array that they are in, if that is as long as its buffer.
    pub open_stride: Option<u64>,
    pub grain: Option<Grain>,
    pub usage: Use,
    /// Such as `lights[].colour`.
    pub name: String,
    /// The first and the last of its accesses, in the order in which an invocation can make them.
    pub earliest: (Stage, u32),
    pub latest: (Stage, u32),
}

/// What an index chooses from.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Indexed {
    /// An array of blocks.
    Blocks,
    /// An array, a matrix or a vector, by its name in the block.
    Sized(String),
    /// An array that is as long as its buffer.
    Open(String),
    Texels,
    /// A constant, uniform or shared array, by its name.
    Variable(String),
}

/// An index that the shader holds against its length.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    pub stage: Stage,
    /// As the driver's log would number it.
    pub line: i64,
    /// The file that `#line` has put it in: a number, or a name in quotes.
    pub file: Option<String>,
    pub line_text: String,
    /// The whole access.
    pub text: String,
    pub usage: Use,
    pub indexed: Indexed,
    /// The position of its resource, or of the first in its array of blocks. `None` for one of several textures,
    /// and for a variable.
    pub resource: Option<usize>,
}

/// What an index is held against.
pub(super) enum Length {
    Fixed(u64),
    /// That of the access's channel, which is set for each draw.
    OfChannel,
    /// What this expression gives.
    Asked(String),
}

pub(super) struct ProbedIndex {
    pub checkpoint: usize,
    pub span: Span,
    /// Its text, if it is only arithmetic on variables.
    pub pure: Option<String>,
    pub length: Length,
    /// GL defines what an access outside the array does, so that is no fault.
    pub may_be_outside: bool,
    /// How far each step of it moves through the array of blocks, and through the channel's elements.
    pub blocks: u64,
    pub elements: u64,
}

/// The code to add for one access.
pub(super) struct Probe {
    pub shader: usize,
    /// For an array of blocks, the first of as many.
    pub channel: Option<usize>,
    pub indices: Vec<ProbedIndex>,
    pub consumer: Span,
}

#[derive(Default)]
pub struct Plan {
    pub resources: Vec<Resource>,
    pub channels: Vec<Channel>,
    pub checkpoints: Vec<Checkpoint>,
    pub(super) probes: Vec<Probe>,
    /// Arrays outside blocks are checked too.
    pub(super) has_arrays: bool,
}

/// A block, or an array of them, as the driver describes it.
struct Family<'a> {
    blocks: Vec<&'a Block>,
    /// The array's length in each dimension.
    lengths: Vec<u64>,
    layout: Layout<'a>,
    first_resource: usize,
}

fn indices_in(name: &str) -> Vec<u64> {
    name.split(['[', ']']).filter_map(|part| part.parse().ok()).collect()
}

/// The tokens as they were spaced.
pub(super) fn spelled(shader: &Shader, span: &Span) -> String {
    let tokens = shader.text.tokens[span.clone()].iter().take(LONGEST_LINE);
    let text: String = tokens.flat_map(|token| [if token.follows_space { " " } else { "" }, &token.text]).collect();
    text.trim_start().into()
}

fn may_have_side_effects(tokens: &[Token]) -> bool {
    let is_harmless = |function: &str| matches!(function, "int" | "uint" | "min" | "max" | "clamp");
    let assigns = |text: &str| text.ends_with('=') && !matches!(text, "==" | "!=" | "<=" | ">=");
    tokens
        .windows(2)
        .any(|pair| pair[1].is("(") && (pair[0].is("]") || pair[0].is_name() && !is_harmless(&pair[0].text)))
        || tokens.iter().any(|token| token.is("++") || token.is("--") || assigns(&token.text))
}

fn shortened(line: &str, access: &str) -> String {
    let ends_statement = |c: char| matches!(c, ';' | '{' | '}');
    let statement = match line.find(access).filter(|_| line.len() > LONGEST_LINE) {
        Some(at) => {
            let start = line[..at].rfind(ends_statement).map_or(0, |before| before + 1);
            &line[start..line[at..].find(ends_statement).map_or(line.len(), |end| at + end + 1)]
        }
        None => line,
    };
    statement.trim().chars().take(2 * LONGEST_LINE).map(|c| if c == '\t' { ' ' } else { c }).collect()
}

struct Planner<'a> {
    plan: Plan,
    texels: &'a [TexelUniform],
    /// The blocks of atomic counters, each with the position of its resource.
    counters: &'a [(usize, &'a Block)],
    families: BTreeMap<(Target, &'a str), Family<'a>>,
    shader: &'a Shader<'a>,
    number: usize,
    lines: Vec<&'a str>,
}

impl Planner<'_> {
    fn checkpoint(&mut self, access: &Access, span: &Span, indexed: Indexed, resource: Option<usize>) -> usize {
        let (shader, text) = (self.shader, spelled(self.shader, &access.span));
        let line = shader.text.tokens[span.start].line;
        self.plan.checkpoints.push(Checkpoint {
            stage: shader.stage,
            file: shader.text.place_of(line).0,
            line: shader.text.place_of(line).1,
            line_text: shortened(self.lines.get(line as usize - 1).unwrap_or(&""), &text),
            text,
            usage: access.usage,
            indexed,
            resource,
        });
        self.plan.checkpoints.len() - 1
    }

    /// The first of `count` channels like `new`, for as many resources in a row.
    fn channels(&mut self, new: Channel, count: usize) -> usize {
        let key = |channel: &Channel| (channel.resource, channel.elements, channel.open_stride, channel.usage);
        let wanted = (0..count).map(|number| Channel { resource: new.resource + number, ..new.clone() });
        let all = &mut self.plan.channels;
        let Some(first) = all.windows(count).position(|row| row.iter().map(key).eq(wanted.clone().map(|c| key(&c))))
        else {
            all.extend(wanted);
            return all.len() - count;
        };
        for channel in &mut all[first..first + count] {
            channel.earliest = channel.earliest.min(new.earliest);
            channel.latest = channel.latest.max(new.latest);
        }
        first
    }

    fn channel(&self, access: &Access, resource: usize, elements: Strided, name: &str) -> Channel {
        let stage = self.shader.stage;
        let (earliest, latest) = ((stage, access.order.unwrap_or(0)), (stage, access.order.unwrap_or(u32::MAX)));
        let (usage, name) = (access.usage, name.into());
        Channel { resource, elements, open_stride: None, grain: None, usage, name, earliest, latest }
    }

    fn probed(&self, checkpoint: usize, span: &Span, length: Length) -> ProbedIndex {
        let tokens = &self.shader.text.tokens[span.clone()];
        let is_pure = tokens.len() <= LONGEST_PURE
            && !may_have_side_effects(tokens)
            && !tokens.iter().any(|token| token.is("[") || token.is("buffer"));
        ProbedIndex {
            checkpoint,
            span: span.clone(),
            pure: is_pure.then(|| join(tokens)),
            length,
            may_be_outside: false,
            blocks: 0,
            elements: 0,
        }
    }

    fn add(&mut self, access: &Access, channel: Option<usize>, indices: Vec<ProbedIndex>) {
        self.plan.probes.push(Probe { shader: self.number, channel, indices, consumer: access.consumer.clone() });
    }

    fn unknown_layout(&self, access: &Access) -> Unchecked {
        Unchecked::new(Obstacle::Layout, format!("the driver does not list {}", spelled(self.shader, &access.span)))
    }

    /// The first resource that the steps into an array of blocks can lead to, and from there how many.
    fn choose_block(
        &mut self,
        access: &Access,
        family: (usize, &[u64]),
        indices: &mut Vec<ProbedIndex>,
    ) -> (usize, u64) {
        let ((first, lengths), mut offset, mut reach) = (family, 0, 1);
        for (depth, (step, &length)) in access.steps.iter().zip(lengths).enumerate() {
            let blocks = lengths[depth + 1..].iter().product::<u64>();
            match step {
                Step::Index { constant: Some(index), .. } if *index < length => offset += index * blocks,
                Step::Index { span, .. } => {
                    let checkpoint = self.checkpoint(access, span, Indexed::Blocks, Some(first));
                    indices.push(ProbedIndex { blocks, ..self.probed(checkpoint, span, Length::Fixed(length)) });
                    reach += (length - 1) * blocks;
                }
                Step::Field(_) => {}
            }
        }
        (first + offset as usize, reach)
    }

    fn block_access(&mut self, access: &Access, target: Target, name: &str, dimensions: usize) -> Outcome {
        let is_computed = |step: &Step| matches!(step, Step::Index { constant: None, .. });
        // What the driver has found that nothing needs must stay unused, since the program need not feed it.
        let is_used = |family: &&Family| {
            target == Target::Storage || family.blocks.iter().any(|block| block.stages & self.shader.stage.bit() != 0)
        };
        let Some(family) = self.families.get(&(target, name)).filter(is_used) else { return Ok(()) };
        if target == Target::Uniform && !access.steps.iter().any(is_computed) {
            return Ok(());
        }
        let is_whole =
            family.lengths.len() == dimensions && family.lengths.iter().product::<u64>() == family.blocks.len() as u64;
        let place = access.steps.get(dimensions..).filter(|_| is_whole).and_then(|steps| family.layout.place(steps));
        let place: Place = place.ok_or_else(|| self.unknown_layout(access))?;
        let (first_resource, lengths, mut indices) = (family.first_resource, family.lengths.clone(), Vec::new());
        let (resource, count) = self.choose_block(access, (first_resource, &lengths), &mut indices);
        let (elements, mut open_stride) = (place.candidates(), None);
        for dimension in &place.dimensions {
            let (indexed, length) = match dimension.array.length {
                Some(length) => (Indexed::Sized(dimension.name.clone()), Length::Fixed(length)),
                None => {
                    open_stride = Some(dimension.array.stride);
                    (Indexed::Open(dimension.name.clone()), Length::OfChannel)
                }
            };
            let checkpoint = self.checkpoint(access, &dimension.span, indexed, Some(resource));
            let elements = dimension.array.stride / elements.stride;
            indices.push(ProbedIndex { elements, ..self.probed(checkpoint, &dimension.span, length) });
        }
        let channel =
            Channel { open_stride, grain: place.grain, ..self.channel(access, resource, elements, &place.name) };
        let channel = match (place.is_vague, access.usage) {
            (false, _) => Some(channel),
            (true, Use::Read) => None,
            (true, _) => Some(Channel { usage: Use::Unknown, ..channel }),
        };
        let channel = channel.map(|channel| self.channels(channel, count as usize));
        self.add(access, channel, indices);
        Ok(())
    }

    /// The footprint has the changes that every invocation makes. A counter's index is left as it is, so one that is
    /// computed hides the access.
    fn counter_access(&mut self, access: &Access) {
        let place_in = |(resource, block): &(usize, &Block)| {
            Some((*resource, Layout::new("", &block.members).place(&access.steps)?))
        };
        if let Some((resource, place)) = self.counters.iter().find_map(place_in)
            && access.reach < Reach::Always
            && place.dimensions.is_empty()
        {
            let channel = self.channels(self.channel(access, resource, place.candidates(), &place.name), 1);
            self.add(access, Some(channel), Vec::new());
        }
    }

    fn texel_access(&mut self, access: &Access, texture: &Texture, handle: &Span, is_image: bool) -> Outcome {
        let [Step::Index { span, .. }] = &access.steps[..] else { return Ok(()) };
        let first = self.plan.resources.len() - self.texels.len();
        let is_in_stage = |stages: u32| stages & self.shader.stage.bit() != 0;
        let mut uniforms = (first..).zip(self.texels).filter(|(_, uniform)| is_in_stage(uniform.stages));
        let found = uniforms.find(|(_, uniform)| !matches!(texture, Texture::Uniform(name) if *name != uniform.name));
        let Some((resource, uniform)) = found else { return Ok(()) };
        let resource = (*texture != Texture::Unknown).then_some(resource);
        // The handle is evaluated again for its size.
        let tokens = &self.shader.text.tokens[handle.clone()];
        if may_have_side_effects(tokens) {
            let why = format!("{} may have a side effect", spelled(self.shader, handle));
            return Err(Unchecked::new(Obstacle::Unsupported, why));
        }
        let size = format!("{}({})", if is_image { "imageSize" } else { "textureSize" }, join(tokens));
        let texels = Strided { start: 0, stride: 1, width: 1, count: u64::MAX };
        let channel = resource.map(|resource| self.channels(self.channel(access, resource, texels, &uniform.name), 1));
        let checkpoint = self.checkpoint(access, span, Indexed::Texels, resource);
        let index =
            ProbedIndex { elements: 1, may_be_outside: is_image, ..self.probed(checkpoint, span, Length::Asked(size)) };
        self.add(access, channel, vec![index]);
        Ok(())
    }

    fn array_access(&mut self, access: &Access, name: &str, dimensions: usize) {
        let mut indices = Vec::new();
        for (depth, step) in access.steps.iter().take(dimensions).enumerate() {
            let Step::Index { constant: None, span } = step else { continue };
            let checkpoint =
                self.checkpoint(access, span, Indexed::Variable(name.to_owned() + &"[]".repeat(depth)), None);
            indices.push(self.probed(
                checkpoint,
                span,
                Length::Asked(format!("{name}{}.length()", "[0]".repeat(depth))),
            ));
        }
        self.add(access, None, indices);
    }

    fn access(&mut self, access: &Access) -> Outcome {
        match &access.root {
            Root::Block { target: Target::Atomic, .. } => self.counter_access(access),
            Root::Block { target, name, dimensions } => self.block_access(access, *target, name, *dimensions)?,
            Root::Texels { texture, handle, is_image } => self.texel_access(access, texture, handle, *is_image)?,
            Root::Array { name, dimensions } if self.plan.has_arrays => self.array_access(access, name, *dimensions),
            Root::Array { .. } => {}
        }
        let Plan { channels, checkpoints, probes, .. } = &self.plan;
        // Each channel takes four components of a uniform.
        if channels.len() > limits::SHADER_ARRAYS.value {
            return Err(too_large(limits::SHADER_ARRAYS, "it uses too many members"));
        }
        if checkpoints.len().max(probes.len()) > limits::SHADER_ACCESSES.value {
            return Err(too_large(limits::SHADER_ACCESSES, "it has too many accesses"));
        }
        if probes.len() > limits::SHADER_CHECKS.most() {
            return Err(too_large(limits::SHADER_CHECKS, "it needs too many checks; --exhaustive lifts that limit"));
        }
        Ok(())
    }
}

fn families<'a>(blocks: &'a [Block], resources: &mut Vec<Resource>) -> BTreeMap<(Target, &'a str), Family<'a>> {
    let mut grouped = BTreeMap::<_, Vec<&Block>>::new();
    for block in blocks.iter().filter(|block| block.target != Target::Atomic) {
        grouped.entry((block.target, base_name(&block.name))).or_default().push(block);
    }
    let mut families = BTreeMap::new();
    for (key, mut blocks) in grouped {
        blocks.sort_by_key(|block| indices_in(&block.name));
        let lengths = indices_in(&blocks[blocks.len() - 1].name).into_iter().map(|last| last + 1).collect();
        let (layout, first_resource) = (Layout::new(&blocks[0].name, &blocks[0].members), resources.len());
        resources.extend(blocks.iter().map(|block| Resource::Block { target: block.target, index: block.index }));
        families.insert(key, Family { blocks, lengths, layout, first_resource });
    }
    families
}

impl Plan {
    /// `blocks` and `texels` are the driver's description of the program. With `has_arrays`, constant, uniform and
    /// shared arrays are checked too.
    pub fn new(sources: &Sources, blocks: &[Block], texels: &[TexelUniform], has_arrays: bool) -> Outcome<Self> {
        let mut plan = Self { has_arrays, ..Self::default() };
        let mut families = families(blocks, &mut plan.resources);
        let counters: Vec<_> =
            (plan.resources.len()..).zip(blocks.iter().filter(|block| block.target == Target::Atomic)).collect();
        plan.resources
            .extend(counters.iter().map(|(_, block)| Resource::Block { target: block.target, index: block.index }));
        plan.resources.extend(texels.iter().map(|uniform| Resource::Texels { location: uniform.location }));
        for (number, shader) in sources.0.iter().enumerate() {
            let mut planner = Planner {
                plan,
                texels,
                counters: &counters,
                families,
                shader,
                number,
                lines: shader.source.lines().collect(),
            };
            for access in shader.accesses() {
                planner.access(access)?;
            }
            Planner { plan, families, .. } = planner;
        }
        Ok(plan)
    }

    pub(super) fn checks(&self, sources: &Sources, stage: Stage) -> bool {
        self.probes.iter().any(|probe| sources.0[probe.shader].stage == stage)
    }

    /// Whether the program has nothing to check.
    pub fn is_empty(&self) -> bool {
        self.probes.is_empty()
    }
}
