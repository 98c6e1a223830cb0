//! Holds a program's inputs against the arrays that feed them: `attribute-type` and `attribute-location`.

use crate::gl::finding::quoted;
use crate::gl::programs::{Input, ProgramUsage, Scalar};
use crate::gl::vertex_arrays::ArrayKind;
use crate::gl::{Finding, Inspection, Route, Rule, Topic};
use crate::registry::enums::GL_DOUBLE;

fn setter(kind: Scalar) -> &'static str {
    match kind {
        Scalar::Float => "glVertexAttribPointer or glVertexAttribFormat",
        Scalar::Integer => "glVertexAttribIPointer or glVertexAttribIFormat",
        Scalar::Double => "glVertexAttribLPointer or glVertexAttribLFormat",
    }
}

fn plural(kind: Scalar) -> &'static str {
    match kind {
        Scalar::Float => "floats",
        Scalar::Integer => "integers",
        Scalar::Double => "doubles",
    }
}

impl Inspection<'_> {
    pub fn is_enabled(&self, location: u32) -> bool {
        location < u64::BITS && self.model.arrays.current().enabled >> location & 1 != 0
    }

    fn wrong_type(&self, location: u32, input: &Input) -> Option<Finding> {
        let array = self.model.arrays.current();
        let (format, wanted) = (array.attribute(location).format, input.scalar?);
        let given = match format.kind {
            ArrayKind::Integer => Scalar::Integer,
            ArrayKind::Double => Scalar::Double,
            _ => Scalar::Float,
        };
        // A driver cannot be asked which of its two ways with doubles an array has.
        let is_unsure = u32::from(format.component) == GL_DOUBLE && array.past(location).format_by.is_none();
        (given != wanted && !is_unsure).then(|| {
            let (name, given) = (quoted(&input.name), plural(given));
            let headline = format!("gives {given} to input {name}, which takes {}", plural(wanted));
            Finding::new(Rule::AttributeType, headline, format!("set attribute {location} with {}", setter(wanted)))
                .detail(
                    "the function decides what the shader gets, whatever type the data has; its values are undefined",
                )
                .suspecting(&[Topic::Format, Topic::Pointer])
        })
    }

    fn misplaced_input(&self, usage: &ProgramUsage) -> Option<Finding> {
        let late = self.objects.shaders.late_locations.get(&usage.vertex_program)?;
        late.iter().filter(|(_, late)| !late.was_asked_for && self.is_enabled(late.location)).find_map(
            |(name, late)| {
                let actual = usage.location_of(name)?;
                (actual != late.location).then(|| {
                    let headline =
                        format!("reads input {} from attribute {actual}, not {}", quoted(name), late.location);
                    let help = "glBindAttribLocation takes effect at the next link: call it before glLinkProgram";
                    Finding::new(Rule::AttributeLocation, headline, help)
                        .after("after the last link, the input was given a location by", late.set_by)
                })
            },
        )
    }

    pub fn check_inputs(&mut self, usage: &ProgramUsage) {
        self.route = None;
        if usage.has_misplaced_input
            && let Some(finding) = self.misplaced_input(usage)
        {
            // Whatever else seems wrong with the inputs follows from this.
            return self.found(finding);
        }
        let suits = self.model.arrays.current().streams.suit(usage);
        for (&location, input) in usage.inputs.iter().take_while(|_| !suits) {
            if let Some(finding) = self.wrong_type(location, input).filter(|_| self.is_enabled(location)) {
                self.route = Some(Route::Array(location));
                self.found(finding);
            }
        }
        self.check_unset_inputs(usage);
    }
}
