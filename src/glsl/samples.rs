//! Which samplers every invocation of a shader samples. A sample that it only may take is no evidence of anything.

use std::collections::{BTreeMap, BTreeSet};

use super::Sources;
use super::access::{Body, Reach, Signature, Texture};
use crate::limits;
use crate::registry::Stage;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Lookup {
    /// Of one texel, with no filter and no comparison.
    Fetch,
    /// Filtered, at a level that the shader picks.
    Picked,
    Filtered,
}

impl Lookup {
    /// What one of the language's own functions does with its first argument.
    pub(super) fn of(function: &str) -> Option<Self> {
        let only_asks =
            ["textureSize", "textureQuery", "textureSamples"].iter().any(|start| function.starts_with(start));
        let is_filtered = ["texture", "shadow"].iter().any(|start| function.starts_with(start)) && !only_asks;
        if function.starts_with("texelFetch") {
            return Some(Self::Fetch);
        }
        let picks_level = ["Lod", "Grad", "Gather"].iter().any(|word| function.contains(word));
        is_filtered.then_some(if picks_level { Self::Picked } else { Self::Filtered })
    }
}

/// Masks of the stages in which every invocation samples a sampler.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Samples {
    pub stages: u32,
    /// Of those, the ones that do more than fetch.
    pub filtering: u32,
    /// Of those again, the ones that leave the level to GL.
    pub at_any_level: u32,
}

impl Samples {
    pub fn within(self, stages: u32) -> Self {
        Self {
            stages: self.stages & stages,
            filtering: self.filtering & stages,
            at_any_level: self.at_any_level & stages,
        }
    }
}

/// The uniforms that one stage always samples. A parameter that is sampled passes that on to its arguments.
fn sampled(bodies: &[&Body]) -> BTreeSet<(String, Lookup)> {
    let defined: BTreeSet<_> = bodies.iter().map(|body| &body.signature).collect();
    let (mut uniforms, mut parameters) = (BTreeSet::new(), BTreeSet::<(Signature, usize, Lookup)>::new());
    for _ in 0..limits::SHADER_DEPTH.value {
        let known = parameters.len();
        for call in bodies.iter().flat_map(|body| &body.calls).filter(|call| call.reach == Reach::Always) {
            for (position, texture) in &call.samplers {
                let is_passed_on = |lookup: &Lookup| parameters.contains(&(call.signature.clone(), *position, *lookup));
                let lookup = if defined.contains(&call.signature) {
                    [Lookup::Filtered, Lookup::Picked, Lookup::Fetch].into_iter().find(is_passed_on)
                } else {
                    Lookup::of(&call.signature.0).filter(|_| *position == 0)
                };
                match (texture, lookup) {
                    (Texture::Uniform(name), Some(lookup)) => _ = uniforms.insert((name.clone(), lookup)),
                    (Texture::Parameter(function, at), Some(lookup)) => {
                        _ = parameters.insert((function.clone(), *at, lookup))
                    }
                    _ => {}
                }
            }
        }
        if parameters.len() == known {
            break;
        }
    }
    uniforms
}

impl Sources<'_> {
    /// By the sampler's name, as GL gives it: `material.maps[2]`.
    pub fn samples(&self) -> BTreeMap<String, Samples> {
        let mut all = BTreeMap::<String, Samples>::new();
        for stage in Stage::ALL {
            let shaders = self.0.iter().filter(|shader| shader.stage == stage);
            for (name, lookup) in sampled(&Vec::from_iter(shaders.flat_map(|shader| &shader.outline.bodies))) {
                let samples = all.entry(name).or_default();
                samples.stages |= stage.bit();
                if lookup != Lookup::Fetch {
                    samples.filtering |= stage.bit();
                }
                if lookup == Lookup::Filtered {
                    samples.at_any_level |= stage.bit();
                }
            }
        }
        all
    }
}
