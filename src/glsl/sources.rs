//! A program's shaders together: which of their functions run, and with which buffer textures.

use super::access::{Access, Body, Outline, Reach, Root, Signature, Texture};
use super::parser::Parser;
use super::preprocess::{Preprocessed, preprocess};
use super::{Obstacle, Outcome, walk};
use crate::glsl::{Source, Unchecked};
use crate::limits;
use crate::registry::{Profile, Stage, Target};
use std::collections::BTreeMap;

pub(super) struct Shader<'a> {
    pub stage: Stage,
    pub source: &'a str,
    pub text: Preprocessed<'a>,
    /// With each reach counted from the start of `main`.
    pub outline: Outline,
}

impl Shader<'_> {
    pub fn accesses(&self) -> impl Iterator<Item = &Access> {
        self.outline.bodies.iter().flat_map(|body| &body.accesses).filter(|access| access.reach > Reach::Never)
    }
}

/// The shaders of one program. With none, nothing is known.
#[derive(Default)]
pub struct Sources<'a>(pub(super) Vec<Shader<'a>>);

fn read<'a>(source: &'a Source, profile: &Profile) -> Outcome<Shader<'a>> {
    let text = preprocess(&source.text, profile)?;
    if let Some(doubt) = &text.doubt {
        return Err(Unchecked::new(Obstacle::Preprocessor, doubt));
    }
    let outline = walk::outline(&Parser::new(&text.tokens).items()?, source.stage);
    Ok(Shader { stage: source.stage, source: &source.text, text, outline })
}

/// How far each function of one stage is reached. Which of several overloads is called is not worked out.
fn reach_of_functions(bodies: &[&mut Body]) -> BTreeMap<Signature, Reach> {
    let mut definitions = BTreeMap::<&Signature, Vec<&Body>>::new();
    for body in bodies {
        definitions.entry(&body.signature).or_default().push(body);
    }
    let mut pending = Vec::new();
    for Body { signature, is_subroutine, .. } in bodies.iter().map(|body| &**body) {
        if matches!(&*signature.0, "main" | "") {
            pending.push((signature, Reach::Always));
        } else if *is_subroutine {
            pending.push((signature, Reach::Doubtful));
        }
    }
    let mut reached = BTreeMap::<Signature, Reach>::new();
    while let Some((signature, mut reach)) = pending.pop() {
        let overloads = definitions.get(signature).map_or(&[][..], Vec::as_slice);
        if overloads.len() > 1 && !signature.0.is_empty() {
            reach = reach.min(Reach::Doubtful);
        }
        if reach > reached.get(signature).copied().unwrap_or_default() {
            reached.insert(signature.clone(), reach);
            let calls = overloads.iter().flat_map(|body| &body.calls);
            pending.extend(calls.map(|call| (&call.signature, reach.min(call.reach))));
        }
    }
    reached
}

/// The texture that each parameter is given, where every call gives it the same.
fn passed_textures(bodies: &[&mut Body]) -> BTreeMap<(Signature, usize), Texture> {
    let mut passed = BTreeMap::<(Signature, usize), Texture>::new();
    for _ in 0..limits::SHADER_DEPTH.value {
        let before = passed.clone();
        for call in bodies.iter().flat_map(|body| &body.calls).filter(|call| call.reach > Reach::Never) {
            for (position, texture) in &call.textures {
                let given = match texture {
                    Texture::Parameter(function, position) => before.get(&(function.clone(), *position)),
                    _ => Some(texture),
                };
                let Some(given) = given else { continue };
                let known = passed.entry((call.signature.clone(), *position)).or_insert_with(|| given.clone());
                if known != given {
                    *known = Texture::Unknown;
                }
            }
        }
        if passed == before {
            return passed;
        }
    }
    limits::SHADER_DEPTH.reach();
    BTreeMap::new()
}

fn link(mut bodies: Vec<&mut Body>) {
    let reached = reach_of_functions(&bodies);
    for body in &mut bodies {
        let reach = reached.get(&body.signature).copied().unwrap_or_default();
        for call in &mut body.calls {
            call.reach = call.reach.min(reach);
        }
        for access in &mut body.accesses {
            access.reach = access.reach.min(reach);
        }
        if reach != Reach::Always {
            body.evaluated.clear();
        }
    }
    let passed = passed_textures(&bodies);
    for access in bodies.iter_mut().flat_map(|body| &mut body.accesses) {
        if let Root::Texels { texture, .. } = &mut access.root
            && let Texture::Parameter(function, position) = texture
        {
            *texture = passed.get(&(function.clone(), *position)).cloned().unwrap_or(Texture::Unknown);
        }
    }
}

/// The name of a block without its place in an array of them.
pub(super) fn base_name(block: &str) -> &str {
    block.split('[').next().unwrap_or(block)
}

impl<'a> Sources<'a> {
    pub fn read(sources: &'a [Source], profile: &Profile) -> Outcome<Self> {
        let mut shaders = Vec::new();
        for source in sources {
            let name_stage = |Unchecked { obstacle, detail }| {
                Unchecked::new(obstacle, format!("{} shader: {detail}", source.stage.name()))
            };
            shaders.push(read(source, profile).map_err(name_stage)?);
        }
        for stage in Stage::ALL {
            let of_stage = shaders.iter_mut().filter(|shader| shader.stage == stage);
            link(of_stage.flat_map(|shader| &mut shader.outline.bodies).collect());
        }
        Ok(Self(shaders))
    }

    /// Every access that may be made to the block, or to any in its array.
    pub(super) fn accesses_to(&self, target: Target, block: &str) -> impl Iterator<Item = (Stage, &Access)> {
        let all = self.0.iter().flat_map(|shader| shader.accesses().map(|access| (shader.stage, access)));
        all.filter(move |(_, access)| {
            matches!(&access.root, Root::Block { target: kind, name, .. } if *kind == target && name == base_name(block))
        })
    }

    /// Whether each shader that declares the block gives it a binding.
    pub(super) fn bindings_of(&self, target: Target, block: &str) -> impl Iterator<Item = bool> {
        let all = self.0.iter().flat_map(|shader| &shader.outline.blocks);
        all.filter(move |declared| declared.target == target && declared.name == base_name(block))
            .map(|declared| declared.has_binding)
    }

    /// False only if some shader is known to declare the block, and none gives it a binding.
    pub fn may_declare_binding(&self, target: Target, block: &str) -> bool {
        self.bindings_of(target, block).max().unwrap_or(true)
    }

    /// Whether an index into a constant, uniform or shared array may lie outside it.
    pub fn may_overrun_arrays(&self) -> bool {
        self.0.iter().flat_map(Shader::accesses).any(|access| matches!(access.root, Root::Array { .. }))
    }

    /// Whether every invocation of the vertex shader evaluates its input `name`.
    pub fn always_evaluates(&self, name: &str) -> bool {
        let shaders = self.0.iter().filter(|shader| shader.stage == Stage::Vertex);
        shaders.flat_map(|shader| &shader.outline.bodies).any(|body| body.evaluated.contains(base_name(name)))
    }
}
