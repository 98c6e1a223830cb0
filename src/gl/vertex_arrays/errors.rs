//! The errors that a call on a vertex array earns, with their numbers and their words.

use crate::gl::buffers::rules::pointers;
use crate::gl::history::is_delete;
use crate::gl::{ErrorCode, Evidence, Fault, Finding, Rule, Topic};
use crate::registry::Target;

pub const NEGATIVE_STRIDE: &Fault = &Fault::bad_value(
    "has a negative stride",
    "pass the bytes from one element to the next, or 0 if they have no gaps",
);
pub const FAR_OFFSET: &Fault = &Fault::bad_value(
    "has an offset over GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET",
    "this offset counts within one vertex: give the rest to glBindVertexBuffer",
);
pub const BAD_TYPE: &Fault = &Fault::bad_enum(
    "has a type that this array cannot take",
    "pass the type of one component, such as GL_FLOAT; the I and L functions take only integers and doubles",
);
pub const BAD_BGRA: &Fault = &Fault::bad_operation(
    "uses GL_BGRA with data that is not normalized bytes or packed",
    "pass GL_UNSIGNED_BYTE and GL_TRUE, or a size of 4",
);
pub const BAD_SIZE: &Fault = &Fault::bad_value(
    "has a size that this array cannot take",
    "the size is how many components one vertex has, such as 3 for a vec3; it is not in bytes, and at most 4",
);
pub const BAD_PACKED_SIZE: &Fault = &Fault::bad_operation(
    "has a size that does not fit its packed type",
    "pass 4 for the 2_10_10_10 types, and 3 for GL_UNSIGNED_INT_10F_11F_11F_REV",
);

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
                Finding::new(
                    Rule::BadArgument,
                    headline,
                    "the stride is the bytes from one vertex to the next, not the size of all the data",
                )
            }
            Self::NoVertexArray => evidence.no_vertex_array(),
            Self::ClientArray { pointer, target } => evidence.through(target, evidence.client_array(target, pointer)),
        }
    }
}

impl Evidence<'_> {
    fn no_vertex_array(&self) -> Finding {
        let arrays = &self.model.arrays;
        let unbound_by = arrays.binding.set_by.filter(|_| arrays.current_name() == 0);
        let help = match unbound_by {
            by if is_delete(by) => "deleting the bound vertex array unbinds it: delete it only after its last use",
            Some(_) => "bind the vertex array again with glBindVertexArray first",
            None if arrays.names().nth(1).is_some() => "call glBindVertexArray first",
            None => {
                "make one with glGenVertexArrays, and bind it with glBindVertexArray before any attribute call or draw"
            }
        };
        Finding::new(Rule::NoVertexArray, "needs a vertex array object, and has none", help)
            .after("the last vertex array was unbound by", unbound_by)
            .caused_by(format!("{unbound_by:?} in context {}", self.model.number))
    }

    fn client_array(&self, target: Target, pointer: u64) -> Finding {
        if !self.environment.is_readable(pointer) {
            return pointers::offset_as_pointer(self.model, target, pointer);
        }
        let help = "upload the data to a buffer, bind it to GL_ARRAY_BUFFER and pass an offset";
        let headline = "is given an address, but a vertex array object can only use buffers";
        Finding::new(Rule::NoBufferBound, headline, help).suspecting(&[Topic::Binding])
    }
}
