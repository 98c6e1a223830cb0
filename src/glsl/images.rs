//! What a program's source does with each of its images, and how it declares them.
//!
//! Nearly every store is behind a test of the invocation's own position, so one that only some invocations make counts.
//! One that a uniform switches does not.

use std::collections::{BTreeMap, BTreeSet};

use super::access::{Body, Call, Reach, Signature, Texture};
use super::declarations::{Base, Declarations, Variable};
use super::sources::{Sources, base_name};
use super::types::Returns;
use crate::limits;
use crate::registry::enums::{
    GL_IMAGE_1D, GL_INT_IMAGE_1D, GL_UNSIGNED_INT_IMAGE_1D, GL_UNSIGNED_INT_IMAGE_2D_MULTISAMPLE_ARRAY,
};
use crate::registry::{Profile, Stage};
use crate::sys::arch::on_large_stack;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum ImageUse {
    Load,
    Store,
    Atomic,
}

impl ImageUse {
    fn of(function: &str) -> Option<Self> {
        match function {
            "imageLoad" => Some(Self::Load),
            "imageStore" => Some(Self::Store),
            _ => function.starts_with("imageAtomic").then_some(Self::Atomic),
        }
    }
}

/// One stage's uses of an image, or of one element of an array of them.
#[derive(Clone, Debug)]
pub struct ImageUniform {
    pub name: String,
    /// These two are for the caller to fill in.
    pub program: u32,
    pub location: i32,
    pub stages: u32,
    /// Each with whether every invocation makes it.
    pub uses: BTreeMap<ImageUse, bool>,
    /// Its format qualifier, such as `rgba8`.
    pub format: Option<String>,
    pub returns: Returns,
    pub is_coherent: bool,
}

impl ImageUniform {
    pub fn reads(&self) -> bool {
        self.uses.keys().any(|&usage| usage != ImageUse::Store)
    }

    pub fn writes(&self) -> bool {
        self.uses.keys().any(|&usage| usage != ImageUse::Load)
    }
}

/// The calls that are made whatever the uniforms are.
fn unswitched_calls<'a>(bodies: &[&'a Body]) -> Vec<&'a Call> {
    let (mut calls, mut seen, mut pending) = (Vec::new(), BTreeSet::new(), vec![("main".to_owned(), 0)]);
    while let Some(signature) = pending.pop() {
        let called = bodies.iter().filter(|body| body.signature == signature).flat_map(|body| &body.calls);
        for call in called.filter(|call| call.reach >= Reach::Conditional && !call.is_switched) {
            calls.push(call);
            pending.extend(seen.insert(&call.signature).then(|| call.signature.clone()));
        }
    }
    calls
}

/// By uniform. A parameter that is used passes that on to its arguments.
fn uses(bodies: &[&Body]) -> BTreeMap<String, BTreeMap<ImageUse, bool>> {
    let (calls, mut uniforms) = (unswitched_calls(bodies), BTreeMap::<String, BTreeMap<_, bool>>::new());
    let mut parameters = BTreeSet::<(Signature, usize, ImageUse, bool)>::new();
    for _ in 0..limits::SHADER_DEPTH.value {
        let known = parameters.clone();
        for (call, (position, image)) in
            calls.iter().flat_map(|call| call.samplers.iter().map(move |argument| (call, argument)))
        {
            let own = ImageUse::of(&call.signature.0).filter(|_| *position == 0).map(|usage| (usage, true));
            let passed_on = known.iter().filter(|(function, at, ..)| (function, at) == (&call.signature, position));
            for (usage, is_always) in passed_on.map(|&(.., usage, is_always)| (usage, is_always)).chain(own) {
                let is_always = is_always && call.reach == Reach::Always;
                match image {
                    Texture::Uniform(name) => {
                        *uniforms.entry(name.clone()).or_default().entry(usage).or_default() |= is_always
                    }
                    Texture::Parameter(function, at) => {
                        _ = parameters.insert((function.clone(), *at, usage, is_always))
                    }
                    Texture::Unknown => {}
                }
            }
        }
        if parameters.len() == known.len() {
            break;
        }
    }
    uniforms
}

fn describe(name: String, stage: Stage, uses: BTreeMap<ImageUse, bool>, declared: &Variable) -> Option<ImageUniform> {
    let returns = match declared.base {
        Base::BuiltIn(GL_IMAGE_1D..GL_INT_IMAGE_1D) => Returns::Floats,
        Base::BuiltIn(GL_INT_IMAGE_1D..GL_UNSIGNED_INT_IMAGE_1D) => Returns::Signed,
        Base::BuiltIn(GL_UNSIGNED_INT_IMAGE_1D..=GL_UNSIGNED_INT_IMAGE_2D_MULTISAMPLE_ARRAY) => Returns::Unsigned,
        _ => return None,
    };
    let is_format = |word: &&str| word.starts_with('r') && word.contains(|letter: char| letter.is_ascii_digit());
    Some(ImageUniform {
        name,
        program: 0,
        location: -1,
        stages: stage.bit(),
        uses,
        format: declared.qualifiers.words().filter(is_format).last().map(String::from),
        returns,
        is_coherent: declared.qualifiers.last_of(&["coherent", "volatile"]).is_some(),
    })
}

impl Sources<'_> {
    /// Those of buffer textures are not among them.
    pub fn images(&self, profile: &Profile) -> Vec<ImageUniform> {
        let mut images = Vec::new();
        for stage in Stage::ALL {
            let shaders = || self.0.iter().filter(|shader| shader.stage == stage);
            let bodies = Vec::from_iter(shaders().flat_map(|shader| &shader.outline.bodies));
            if !bodies.iter().flat_map(|body| &body.calls).any(|call| ImageUse::of(&call.signature.0).is_some()) {
                continue;
            }
            let read = || shaders().filter_map(|shader| Declarations::read(shader.source, profile).ok());
            let variables = on_large_stack(|| Vec::from_iter(read().flat_map(|declarations| declarations.variables)));
            images.extend(uses(&bodies).into_iter().filter_map(|(name, uses)| {
                let declared = variables.iter().find(|variable| variable.name == base_name(&name))?;
                describe(name, stage, uses, declared)
            }));
        }
        images
    }
}

#[cfg(test)]
mod tests {
    use super::{ImageUse, Profile, Sources, Stage};
    use crate::glsl::Source;
    use crate::registry::{Api, Version};

    #[test]
    fn a_store_counts_unless_a_uniform_switches_it() {
        let cases = [
            ("put(to);", Some(true)),
            ("if (gl_GlobalInvocationID.x >= size) return; put(to);", Some(false)),
            ("if (on) put(to);", None),
            ("if (!on) return; imageStore(to, ivec2(0), vec4(0));", None),
            ("if (on && gl_GlobalInvocationID.x < size) put(to);", None),
            ("if (on) imageLoad(to, ivec2(0)); put(to);", Some(true)),
        ];
        for (body, expected) in cases {
            let text = format!(
                "#version 430\nlayout(rgba8) uniform image2D to; uniform bool on; uniform uint size;
                 void put(image2D image) {{ imageStore(image, ivec2(0), vec4(0)); }} void main() {{ {body} }}"
            );
            let (profile, source) =
                (Profile::new(Api::Core, Version(45), []), [Source { stage: Stage::Compute, text }]);
            let images = Sources::read(&source, &profile).unwrap().images(&profile);
            let found = images.first().map(|image| (Vec::from_iter(image.uses.clone()), image.format.as_deref()));
            assert_eq!(found, expected.map(|is_always| (vec![(ImageUse::Store, is_always)], Some("rgba8"))), "{body}");
        }
    }
}
