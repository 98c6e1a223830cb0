//! The help of a `gl-error`.

use super::DriverError;
use crate::gl::{Call, Finding};
use crate::registry::enums::*;
use crate::registry::{Api, CommandId, Role, enum_name};

pub fn for_error(error: &DriverError) -> &'static str {
    match error.code {
        _ if error.reason.contains("unsupported function") => {
            "this context lacks the function: ask for a version or a profile that has it, or do without it"
        }
        _ if error.reason.contains("glBegin/glEnd") => "make this call before glBegin or after glEnd",
        GL_INVALID_ENUM => "one of the constants is wrong for this call, or is one that this version or profile lacks",
        GL_INVALID_VALUE => {
            "one of the numbers is out of range for this call: check its sizes, offsets, levels and names"
        }
        GL_INVALID_FRAMEBUFFER_OPERATION => "the bound framebuffer is not complete: glCheckFramebufferStatus says why",
        GL_OUT_OF_MEMORY => {
            "ask for less memory, or delete what is no longer used; check the sizes for a wrong product"
        }
        GL_STACK_OVERFLOW => "the stack is full: give each push its pop",
        GL_STACK_UNDERFLOW => "the stack is empty: give each pop its push",
        _ => "the arguments do not go together, or do not suit the objects that are bound or named",
    }
}

/// The switches that went with the fixed-function pipeline, and what takes their place.
fn replacement(capability: u32) -> Option<&'static str> {
    Some(match capability {
        GL_TEXTURE_1D | GL_TEXTURE_2D | GL_TEXTURE_3D | GL_TEXTURE_CUBE_MAP | GL_TEXTURE_RECTANGLE => {
            "shaders sample textures without it"
        }
        GL_LIGHTING | GL_LIGHT0..=GL_LIGHT7 | GL_COLOR_MATERIAL | GL_NORMALIZE | GL_FOG => "a shader does that work",
        GL_ALPHA_TEST => "a fragment shader does that, with discard",
        GL_POINT_SPRITE => "every point is a sprite",
        _ => return None,
    })
}

fn help(call: &mut impl Call, error: &DriverError) -> Option<String> {
    let argument = |role| call.argument(role).map(|word| word as u32);
    let (command, capability, parameter) = (call.command(), argument(Role::Capability), argument(Role::Parameter));
    let profile = call.profile();
    if !profile.offers(command) {
        return Some(format!(
            "{profile} lacks this function: ask for a version or a profile that has it, or do without it"
        ));
    }
    if let Some(capability) = capability.filter(|_| !profile.has_fixed_function()) {
        let instead = replacement(capability)?;
        return Some(format!("remove this call: {profile} has no {} to switch, and {instead}", enum_name(capability)));
    }
    match command {
        CommandId::glGetString if parameter == Some(GL_EXTENSIONS) && profile.api == Api::Core => {
            Some("a core context gives its extensions one by one: call glGetStringi(GL_EXTENSIONS, i)".into())
        }
        CommandId::glReadPixels if error.reason.contains("multisample") => {
            Some("blit the multisampled framebuffer to one with a single sample, and read that".into())
        }
        _ => None,
    }
}

/// Gives the finding better help, where the call's arguments show what is wrong.
pub fn for_call(call: &mut impl Call, error: &DriverError, finding: Finding) -> Finding {
    match help(call, error) {
        Some(help) => finding.with_help(help),
        None => finding,
    }
}
