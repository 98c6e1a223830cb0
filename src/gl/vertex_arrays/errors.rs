//! The errors that a call on a vertex array earns, with their numbers and their words.

use crate::gl::buffers::rules::pointers;
use crate::gl::history::is_delete;
use crate::gl::{ErrorCode, Evidence, Finding, Rule};
use crate::registry::{Api, Target};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum VertexArrayError {
    LongStride {
        stride: i32,
        limit: u32,
    },
    NoVertexArray,
    /// An array in client memory where the API allows only buffers.
    ClientArray {
        pointer: u64,
        target: Target,
    },
}

impl VertexArrayError {
    pub fn code(self) -> ErrorCode {
        match self {
            Self::LongStride { .. } => ErrorCode::Value,
            Self::NoVertexArray | Self::ClientArray { .. } => ErrorCode::Operation,
        }
    }

    pub fn explain(self, evidence: &Evidence) -> Finding {
        match self {
            Self::LongStride { stride, limit } => {
                let headline = format!("has stride {stride}, over this context's limit of {limit}");
                Finding::new(Rule::BadArgument, headline, "the stride is the bytes from one vertex to the next")
            }
            Self::NoVertexArray => evidence.no_vertex_array(),
            Self::ClientArray { pointer, target } => evidence.through(target, evidence.client_array(target, pointer)),
        }
    }
}

impl Evidence<'_> {
    fn no_vertex_array(&self) -> Finding {
        let (arrays, api) = (&self.model.arrays, self.model.profile.api);
        let what = if api == Api::Core { "a core context" } else { "this call" };
        let fix = match arrays.binding.set_by {
            by if is_delete(by) => "deleting the bound one unbinds it",
            Some(_) => "bind one again first",
            None if arrays.names().nth(1).is_some() => "call glBindVertexArray first",
            None => "call glGenVertexArrays and glBindVertexArray first",
        };
        let help = format!("{what} cannot use vertex array 0: {fix}");
        Finding::new(Rule::NoVertexArray, "needs a vertex array object, and has none", help)
            .after("the last vertex array was unbound by", arrays.binding.set_by.filter(|_| arrays.current_name() == 0))
    }

    fn client_array(&self, target: Target, pointer: u64) -> Finding {
        if !self.environment.is_readable(pointer) {
            return pointers::offset_as_pointer(self.model, target, pointer);
        }
        let help = "upload the data to a buffer, bind it to GL_ARRAY_BUFFER and pass an offset";
        Finding::new(Rule::NoBufferBound, format!("points a vertex array object at client memory, {pointer:#x}"), help)
    }
}
