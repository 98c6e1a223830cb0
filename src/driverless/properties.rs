//! Which interfaces a program has, and which properties their resources have.

use super::prelude::*;
use crate::driver::reflect::REFERS;

const BLOCKS: [GLenum; 3] = [GL_UNIFORM_BLOCK, GL_SHADER_STORAGE_BLOCK, GL_ATOMIC_COUNTER_BUFFER];
const MEMBERS: [GLenum; 2] = [GL_UNIFORM, GL_BUFFER_VARIABLE];
const STAGE_VARIABLES: [GLenum; 2] = [GL_PROGRAM_INPUT, GL_PROGRAM_OUTPUT];

pub(super) fn check_interface(interface: GLenum) -> Answer {
    // These have consecutive values, but for the two that came from elsewhere.
    let is_known = matches!(
        interface,
        GL_UNIFORM..=GL_SHADER_STORAGE_BLOCK
            | GL_VERTEX_SUBROUTINE..=GL_TRANSFORM_FEEDBACK_VARYING
            | GL_ATOMIC_COUNTER_BUFFER
            | GL_TRANSFORM_FEEDBACK_BUFFER
    );
    require(is_known, ErrorCode::Enum)
}

/// Subroutines are left out, since no program here has any.
pub(super) fn check_property(interface: GLenum, property: GLenum) -> Answer {
    let (is_block, is_member) = (BLOCKS.contains(&interface), MEMBERS.contains(&interface));
    let is_stage_variable = STAGE_VARIABLES.contains(&interface);
    let (is_varying, is_feedback_buffer) =
        (interface == GL_TRANSFORM_FEEDBACK_VARYING, interface == GL_TRANSFORM_FEEDBACK_BUFFER);
    let applies = match property {
        GL_NAME_LENGTH => interface != GL_ATOMIC_COUNTER_BUFFER && !is_feedback_buffer,
        GL_TYPE | GL_ARRAY_SIZE => is_member || is_stage_variable || is_varying,
        GL_OFFSET => is_member || is_varying,
        GL_BLOCK_INDEX | GL_ARRAY_STRIDE | GL_MATRIX_STRIDE | GL_IS_ROW_MAJOR => is_member,
        GL_ATOMIC_COUNTER_BUFFER_INDEX => interface == GL_UNIFORM,
        GL_TOP_LEVEL_ARRAY_SIZE | GL_TOP_LEVEL_ARRAY_STRIDE => interface == GL_BUFFER_VARIABLE,
        GL_BUFFER_BINDING | GL_NUM_ACTIVE_VARIABLES | GL_ACTIVE_VARIABLES => is_block || is_feedback_buffer,
        GL_BUFFER_DATA_SIZE => is_block,
        GL_LOCATION => is_stage_variable || interface == GL_UNIFORM,
        GL_LOCATION_INDEX => interface == GL_PROGRAM_OUTPUT,
        GL_LOCATION_COMPONENT | GL_IS_PER_PATCH => is_stage_variable,
        GL_TRANSFORM_FEEDBACK_BUFFER_INDEX => is_varying,
        GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE => is_feedback_buffer,
        GL_NUM_COMPATIBLE_SUBROUTINES | GL_COMPATIBLE_SUBROUTINES => false,
        _ if REFERS.contains(&property) => is_block || is_member || is_stage_variable,
        _ => return Err(ErrorCode::Enum),
    };
    require(applies, ErrorCode::Operation)
}
