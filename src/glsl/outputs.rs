//! The colours that a program's fragment shaders write.

use super::declarations::{Base, Declarations, Variable};
use super::preprocess::preprocess;
use super::{Source, shape};
use crate::registry::enums::{GL_FLOAT, GL_FLOAT_VEC2, GL_FLOAT_VEC4};
use crate::registry::{Profile, Stage};

/// No driver has more.
const DRAW_BUFFERS: u32 = 16;

#[derive(Clone, PartialEq, Debug)]
pub struct ColourOutput {
    /// As code writes it: `colour`, or `layers[1]`.
    pub name: String,
    /// `None` if the source leaves it to the program or the driver.
    pub location: Option<u32>,
    /// How many floats it has: none, if it is of integers.
    pub floats: usize,
}

fn elements(variable: &Variable) -> Vec<ColourOutput> {
    let floats = match variable.base {
        Base::BuiltIn(kind @ (GL_FLOAT | GL_FLOAT_VEC2..=GL_FLOAT_VEC4)) => shape(kind).rows.into(),
        _ => 0,
    };
    let (name, location) = (&variable.name, variable.qualifiers.value("location"));
    let element = |index| ColourOutput {
        name: format!("{name}[{index}]"),
        location: location.map(|first| first + index),
        floats,
    };
    match variable.dimensions[..] {
        [] => vec![ColourOutput { name: name.clone(), location, floats }],
        // A length that could not be worked out is given as 1.
        [length @ 2..=DRAW_BUFFERS] => (0..length).map(element).collect(),
        _ => (0..DRAW_BUFFERS).map(element).collect(),
    }
}

fn built_in(source: &Source, profile: &Profile) -> Option<Vec<ColourOutput>> {
    let (text, mut outputs) = (preprocess(&source.text, profile).ok().filter(|text| text.doubt.is_none())?, Vec::new());
    let output = |name: String, location| ColourOutput { name, location: Some(location), floats: 4 };
    for (at, token) in text.tokens.iter().enumerate() {
        if token.is("gl_FragColor") {
            return Some((0..DRAW_BUFFERS).map(|location| output(token.text.to_string(), location)).collect());
        }
        if token.is("gl_FragData") {
            let [_, index, close] = text.tokens.get(at + 1..at + 4)? else { return None };
            let location = index.text.parse().ok().filter(|_| close.is("]"))?;
            outputs.push(output(format!("gl_FragData[{location}]"), location));
        }
    }
    Some(outputs)
}

/// Those that the code mentions. `None` if there is no fragment shader, or they cannot be worked out.
pub fn colour_outputs(sources: &[Source], profile: &Profile) -> Option<Vec<ColourOutput>> {
    let (mut all, mut outputs) = (None, Vec::new());
    for source in sources.iter().filter(|source| source.stage == Stage::Fragment) {
        all.get_or_insert_with(Declarations::default).include(Declarations::read(&source.text, profile).ok()?);
        outputs.extend(built_in(source, profile)?);
    }
    let all = all?;
    let used = all.used_names();
    let is_output = |Variable { name, qualifiers, .. }: &&Variable| {
        // The second source of blending goes to no buffer of its own.
        qualifiers.last_of(&["out", "inout"]).is_some()
            && qualifiers.value("index") != Some(1)
            && used.contains(name.as_str())
    };
    let declared = all.variables.iter().filter(is_output).filter(|variable| !variable.name.starts_with("gl_"));
    outputs.extend(declared.flat_map(elements));
    Some(outputs)
}

#[cfg(test)]
mod tests {
    use super::{Profile, Source, Stage, colour_outputs};
    use crate::registry::{Api, Version};

    #[test]
    fn an_output_counts_if_the_code_mentions_it() {
        let cases = [
            ("layout(location = 1) out vec3 a; out vec4 spare; void main() { a = vec3(0); }", Some(vec![(Some(1), 3)])),
            ("layout(location = 1) out int a[2]; void main() { a[0] = 1; }", Some(vec![(Some(1), 0), (Some(2), 0)])),
            ("out float a; void set() { a = 1.0; } void main() { set(); }", Some(vec![(None, 1)])),
            ("void main() { gl_FragData[2] = vec4(0); }", Some(vec![(Some(2), 4)])),
            ("void main() { gl_FragData[1 + 1] = vec4(0); }", None),
        ];
        for (text, expected) in cases {
            let source = Source { stage: Stage::Fragment, text: text.into() };
            let outputs = colour_outputs(&[source], &Profile::new(Api::Core, Version(45), []));
            assert_eq!(
                outputs.map(|all| Vec::from_iter(all.iter().map(|each| (each.location, each.floats)))),
                expected,
                "{text}"
            );
        }
    }
}
