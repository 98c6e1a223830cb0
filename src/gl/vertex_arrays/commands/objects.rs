//! Generating, binding and deleting vertex arrays.

use crate::gl::context::Model;
use crate::gl::objects::commands::{generate, names_to_delete};
use crate::gl::objects::{Birth, ObjectKind, Origin};
use crate::gl::types::*;
use crate::gl::{Bindings, Call, Command, Group, Outcome, Touched, Verdict};
use crate::registry::Target;
use crate::sys::client::pointer::{In, Out};

fn generate_arrays(call: &mut impl Call, n: GLsizei, names: Out<GLuint>, birth: Birth) -> Outcome {
    generate(
        call,
        n,
        names,
        (ObjectKind::VertexArray, birth),
        |model| model.arrays.fresh_name(),
        |model, name, origin| {
            model.arrays.reserve(name, origin);
            if birth == Birth::AtOnce {
                model.arrays.create(name);
            }
            let mut objects = model.group.lock();
            objects.counts.made(ObjectKind::VertexArray, origin);
            objects.containers.extend(origin.map(|site| ((ObjectKind::VertexArray, name, model.number), site)));
        },
    )
}

pub fn glGenVertexArrays(call: &mut impl Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate_arrays(call, n, names, Birth::AtFirstBind)
}

pub fn glCreateVertexArrays(call: &mut impl Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate_arrays(call, n, names, Birth::AtOnce)
}

#[derive(Clone, Copy)]
pub struct BindVertexArray(GLuint);

impl Command for BindVertexArray {
    /// Whether it is bound already.
    type Valid = bool;

    fn validate(self, gl: &Model, group: &mut impl Group) -> Verdict<bool> {
        let is_bound = self.0 == gl.arrays.current_name();
        let array = if is_bound { gl.arrays.current() } else { gl.arrays.generated(self.0)? };
        // The careful entry reads a stale one back once the driver has bound it.
        if array.is_stale || !array.exists() {
            group.look_up()?;
        }
        Ok(is_bound)
    }

    fn apply(self, _: bool, gl: &mut Model, _: &mut impl Group, origin: Origin) {
        gl.bind_array(self.0, origin);
    }

    fn bindings(self, &is_bound: &bool) -> Bindings {
        if is_bound { Bindings::Repeats } else { Bindings::Replaces(Target::Element) }
    }
}

pub fn glBindVertexArray(name: GLuint) -> BindVertexArray {
    BindVertexArray(name)
}

pub fn glDeleteVertexArrays(call: &mut impl Call, n: GLsizei, names: In<GLuint>) -> Outcome {
    let names = names_to_delete(call, ObjectKind::VertexArray, n, names)?;
    // Deleting the bound one switches arrays, and the element binding must first reach the one that has it now.
    call.flush_all();
    for &name in names.iter().filter(|&&name| name != 0) {
        call.model().delete_array(name);
    }
    call.mark_all_sent();
    call.forward();
    if call.model().arrays.current().is_stale {
        call.read_back(vec![Touched::Bindings]);
    }
    Ok(())
}

pub fn glIsVertexArray(call: &mut impl Call, name: GLuint) -> Outcome<bool> {
    Ok(if call.is_driverless() { name != 0 && call.model().arrays.exists(name) } else { call.forward() as u8 != 0 })
}
