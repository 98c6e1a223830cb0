//! State that Bindery borrows from the program for one call, and gives back even if an exception ends that call.

use crate::driver::gl;
use crate::gl::buffers::{BufferId, Slot};
use crate::gl::context::Model;
use crate::gl::programs::Part;
use crate::registry::Target;
use crate::registry::enums::*;
use crate::strict::shaders::records::RecordRange;
use crate::strict::shaders::uniforms::Choice;

/// A generic binding point, with the name of the program's buffer for it.
pub struct BorrowedTarget {
    pub target: Target,
    name: u32,
}

impl BorrowedTarget {
    /// `held` must still have its name, or it could not be bound again.
    pub fn new(target: Target, held: BufferId) -> Self {
        Self { target, name: held.name() }
    }

    pub fn bind(&self, buffer: u32) {
        // SAFETY: it takes integers.
        unsafe { gl!(glBindBuffer, self.target.value(), buffer) };
    }
}

impl Drop for BorrowedTarget {
    fn drop(&mut self) {
        self.bind(self.name);
    }
}

/// A storage binding.
pub struct BorrowedSlot {
    index: u32,
    held: Slot,
    /// Without multi-bind, borrowing and returning the binding both set the generic point too. The program's range is
    /// never given back by multi-bind, since one that reaches past its buffer might be refused.
    generic: Option<BorrowedTarget>,
}

impl BorrowedSlot {
    #[inline]
    pub fn new(model: &Model, index: u32, range: RecordRange, has_multi_bind: bool) -> Self {
        let held = model.slot(Target::Storage, index);
        let generic = (held.size != 0 || !has_multi_bind)
            .then(|| BorrowedTarget::new(Target::Storage, model.bound(Target::Storage)));
        let (borrowed, (offset, size)) = (Self { index, held, generic }, range.in_bytes());
        borrowed.bind(range.name, offset, size);
        borrowed
    }

    /// A size of 0 is the whole buffer.
    #[inline]
    fn bind(&self, name: u32, offset: u64, size: u64) {
        let (target, index) = (GL_SHADER_STORAGE_BUFFER, self.index);
        // SAFETY: they take integers, or lists of one.
        unsafe {
            match (&self.generic, size) {
                (Some(_), 0) => gl!(glBindBufferBase, target, index, name),
                (Some(_), _) => gl!(glBindBufferRange, target, index, name, offset, size),
                (None, 0) => gl!(glBindBuffersBase, target, index, 1, &raw const name),
                (None, _) => {
                    gl!(glBindBuffersRange, target, index, 1, &raw const name, &raw const offset, &raw const size)
                }
            }
        };
    }
}

impl Drop for BorrowedSlot {
    fn drop(&mut self) {
        self.bind(self.held.buffer.id.name(), self.held.offset, self.held.size);
    }
}

enum Selected {
    Program(u32),
    Pipeline { original: u32, own: u32 },
}

/// The current program or pipeline.
pub struct BorrowedShaders {
    selected: Selected,
    subroutines: Vec<Choice>,
}

impl BorrowedShaders {
    pub fn program(original: u32, checked: u32, subroutines: Vec<Choice>) -> Self {
        // SAFETY: it takes an integer.
        unsafe { gl!(glUseProgram, checked) };
        Self::choosing(Selected::Program(original), subroutines)
    }

    /// Binds a pipeline of `parts`, whose name is kept in `own` from one call to the next.
    pub fn pipeline(original: u32, own: &mut u32, parts: impl Iterator<Item = Part>, subroutines: Vec<Choice>) -> Self {
        // SAFETY: they take integers, and room for one name.
        unsafe {
            if *own == 0 {
                gl!(glGenProgramPipelines, 1, &raw mut *own);
            }
            for Part { program, stages } in parts {
                gl!(glUseProgramStages, *own, stages, program);
            }
            gl!(glBindProgramPipeline, *own);
        }
        Self::choosing(Selected::Pipeline { original, own: *own }, subroutines)
    }

    fn choosing(selected: Selected, subroutines: Vec<Choice>) -> Self {
        let borrowed = Self { selected, subroutines };
        borrowed.choose_subroutines();
        borrowed
    }

    fn choose_subroutines(&self) {
        for choice in &self.subroutines {
            choice.apply();
        }
    }
}

impl Drop for BorrowedShaders {
    fn drop(&mut self) {
        // SAFETY: they take integers.
        unsafe {
            match self.selected {
                Selected::Program(original) => gl!(glUseProgram, original),
                Selected::Pipeline { original, own } => {
                    gl!(glBindProgramPipeline, original);
                    // Bindery's pipeline must not keep a deleted program alive.
                    gl!(glUseProgramStages, own, GL_ALL_SHADER_BITS, 0)
                }
            }
        };
        self.choose_subroutines();
    }
}
