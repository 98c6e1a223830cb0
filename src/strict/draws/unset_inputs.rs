//! `attribute-unset`: an input whose array was set up and is disabled.

use crate::driver::ask;
use crate::gl::buffers::BufferId;
use crate::gl::finding::quoted;
use crate::gl::programs::{Input, ProgramUsage};
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::{Finding, Rule};
use crate::strict::inspection::StrictInspection;

impl StrictInspection<'_, '_> {
    /// A disabled array gives the shader a constant, which is often just what is wanted. Engines set up all their
    /// arrays, and enable those that a shader's branches will take.
    pub fn unset(&self, usage: &ProgramUsage, location: u32, input: &Input) -> Option<Finding> {
        let array = self.model.arrays.current();
        let (number, past) = (array.attribute(location).binding, array.past(location));
        let binding = array.binding(number);
        let has_data = binding.buffer.id != BufferId::NONE || binding.offset != 0;
        // Disabling some arrays and not others is a choice; disabling them all is tidying up too early.
        let is_chosen = past.disabled_by.is_some() && array.enabled != 0;
        let is_unused = past.format_by.is_some() && past.disabled_at <= past.formatted_at && !is_chosen;
        let is_sibling = |(&other, sibling): (&u32, &Input)| sibling.name == input.name && self.is_enabled(other);
        let help = if input.is_matrix && usage.inputs.iter().any(is_sibling) {
            format!("each column of a matrix is an attribute of its own: set and enable attribute {location} too")
        } else if has_data && is_unused && input.is_always_read {
            format!(
                "the array was set up, and no draw has had it enabled since: call glEnableVertexAttribArray({location})"
            )
        } else {
            return None;
        };
        let is_replaced = location == 0 && self.is_enabled(location::VERTEX);
        (!is_replaced && ask::has_initial_value(&self.model.profile, location)).then(|| {
            let headline = format!("reads input {} from attribute {location}, which is disabled", quoted(&input.name));
            Finding::new(Rule::AttributeUnset, headline, help)
                .detail("every vertex gets (0, 0, 0, 1)")
                .after("the array was disabled by", past.disabled_by)
        })
    }
}
