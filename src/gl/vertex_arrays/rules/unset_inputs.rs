//! `attribute-unset`: inputs whose arrays were plainly meant to be used, and are disabled.

use crate::gl::buffers::BufferId;
use crate::gl::context::Model;
use crate::gl::finding::{listed, quoted};
use crate::gl::programs::ProgramUsage;
use crate::gl::vertex_arrays::VertexArray;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::{Diagnosis, Finding, Inspection, Route, Rule, Topic};

/// The locations in a mask.
pub fn locations(mask: u32) -> impl Iterator<Item = u32> + Clone {
    (0..u32::BITS - mask.leading_zeros()).filter(move |location| mask >> location & 1 != 0)
}

impl VertexArray {
    /// Whether a disabled array was set up, and no draw has had it enabled since.
    fn was_set_up_in_vain(&self, location: u32) -> bool {
        let (binding, past) = (self.binding(self.attribute(location).binding), self.past(location));
        let has_data = binding.buffer.id != BufferId::NONE || binding.offset != 0;
        // Disabling some arrays and not others is a choice; disabling them all is tidying up too early.
        let is_chosen = past.disabled_by.is_some() && self.enabled != 0;
        has_data && past.format_by.is_some() && past.disabled_at <= past.formatted_at && !is_chosen
    }

    /// Whether another column of the matrix at `location` is enabled.
    fn has_part_of_matrix(&self, usage: &ProgramUsage, location: u32) -> bool {
        let name = |location| usage.inputs.get(&location).map(|input| &input.name);
        locations(usage.input_kinds.matrices & self.enabled as u32).any(|other| name(other) == name(location))
    }
}

impl Model {
    /// A mask of the inputs that have neither an array nor, as far as is known, a constant.
    #[inline]
    pub fn inputs_without_values(&self, usage: &ProgramUsage) -> u32 {
        let enabled = self.arrays.current().enabled;
        let given = enabled as u32 | (enabled >> location::VERTEX & 1) as u32 | self.constant_attributes;
        (usage.input_kinds.always_read | usage.input_kinds.matrices) & !given
    }

    /// Those of them that were meant to have an array. A disabled one gives the shader a constant, which is often just
    /// what is wanted: engines set up all their arrays, and enable those that a shader's branches will take.
    #[inline]
    pub fn forgotten_inputs(&self, usage: &ProgramUsage) -> u32 {
        match self.inputs_without_values(usage) {
            0 => 0,
            mask => self.forgotten_among(mask, usage),
        }
    }

    #[inline(never)]
    fn forgotten_among(&self, mask: u32, usage: &ProgramUsage) -> u32 {
        let (array, kinds) = (self.arrays.current(), usage.input_kinds);
        let is_forgotten = |&location: &u32| {
            kinds.always_read >> location & 1 != 0 && array.was_set_up_in_vain(location)
                || kinds.matrices >> location & 1 != 0 && array.has_part_of_matrix(usage, location)
        };
        locations(mask).filter(is_forgotten).fold(0, |forgotten, location| forgotten | 1 << location)
    }
}

impl Inspection<'_> {
    /// Those in `mask` that still have GL's initial value. The others are noted as constants.
    pub fn without_constants(&mut self, mask: u32) -> Vec<u32> {
        let (initial, given): (Vec<_>, Vec<_>) =
            locations(mask).partition(|&location| self.environment.has_initial_value(location));
        self.constant_attributes |= given.iter().fold(0, |mask, location| mask | 1 << location);
        initial
    }

    pub fn check_unset_inputs(&mut self, usage: &ProgramUsage) {
        let unset = self.without_constants(self.model.forgotten_inputs(usage));
        let (Some(&first), array) = (unset.first(), self.model.arrays.current()) else { return };
        let mut names: Vec<_> = unset.iter().map(|location| quoted(&usage.inputs[location].name)).collect();
        names.dedup();

        let inputs = format!("input{} {}", if names.len() == 1 { "" } else { "s" }, listed(names));
        let (headline, enable) = match unset[..] {
            [only] => (format!("reads {inputs} from attribute {only}, which is disabled"), format!("({only})")),
            _ => {
                let all = listed(&unset);
                (format!("reads {inputs} from attributes {all}, which are disabled"), format!(" for each of {all}"))
            }
        };
        let help = if unset.iter().all(|&location| array.was_set_up_in_vain(location)) {
            format!("setting an array up does not switch it on: call glEnableVertexAttribArray{enable} before the draw")
        } else {
            format!(
                "each column of a matrix is an attribute of its own: set it up, and call glEnableVertexAttribArray{enable}"
            )
        };

        let mut finding =
            Finding::diagnosed(Rule::AttributeUnset, headline, Diagnosis::new(help, &[Topic::Pointer, Topic::Format]))
                .detail("every vertex gets (0, 0, 0, 1)")
                .after(format!("attribute {first} was disabled by"), array.past(first).disabled_by);
        if array.past(first).format_by.is_none() && first > 0 {
            finding = finding.after("the column before it was set up by", array.past(first - 1).format_by);
        }
        self.route = Some(Route::Array(first));
        self.found(finding);
    }
}
