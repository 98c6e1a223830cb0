//! Notes which uniforms the program sets, so that checked versions can copy just those.

use crate::driver::{ask, reflect};
use crate::entry::call::Call;
use crate::registry::Role;
use crate::registry::enums::{GL_CURRENT_PROGRAM, GL_PROGRAM_PIPELINE_BINDING};
use crate::sys::arch::Exit;
use std::sync::atomic::Ordering::Relaxed;

impl Call<'_> {
    /// The program whose uniform this call sets.
    fn uniform_owner(&mut self) -> u32 {
        if let Some(program) = self.argument(Role::Program) {
            return program as u32;
        }
        match self.model().programs.program.unwrap_or_else(|| ask::integer(GL_CURRENT_PROGRAM)) {
            0 => match ask::integer(GL_PROGRAM_PIPELINE_BINDING) {
                0 => 0,
                pipeline => reflect::active_program(pipeline),
            },
            program => program,
        }
    }

    /// `function` is the driver's.
    pub fn set_uniform(&mut self, function: Option<usize>) -> Exit {
        if self.state().list.is_some() {
            self.context.group.lists_set_uniforms.store(true, Relaxed);
        }
        if !self.context.group.follows_uniforms.load(Relaxed) {
            return Exit::to(function);
        }
        // Nothing can be asked here, not even whether the call is an error.
        if self.state().in_begin_end.is_some() {
            self.objects().shaders.note_all_uniforms();
            return Exit::to(function);
        }
        let (program, context) = (self.uniform_owner(), self.model().number);
        let location = self.argument(Role::UniformLocation).map_or(-1, |location| location as i32);
        let count = self.argument(Role::UniformCount).map_or(1, |count| count as u32);
        if let Some(changes) = self.objects().shaders.uniform_changes.get_mut(&program) {
            changes.note(context, location, count);
        }
        Exit::to(function)
    }

    /// The program calls a display list.
    pub fn list_may_set_uniforms(&mut self) {
        if self.context.group.lists_set_uniforms.load(Relaxed) {
            self.objects().shaders.note_all_uniforms();
        }
    }
}
