//! The errors that a name earns.

use crate::gl::objects::ObjectKind;
use crate::gl::objects::rules::bad_names;
use crate::gl::{ErrorCode, Evidence, Finding, Rule};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum NameError {
    Unknown {
        code: ErrorCode,
        kind: ObjectKind,
        name: u32,
    },
    /// The name is reserved, but no bind has created its object.
    NeverBound {
        code: ErrorCode,
        kind: ObjectKind,
        name: u32,
    },
}

impl NameError {
    pub fn code(self) -> ErrorCode {
        let (Self::Unknown { code, .. } | Self::NeverBound { code, .. }) = self;
        code
    }

    pub fn explain(self, &Evidence { model, objects, environment, .. }: &Evidence) -> Finding {
        match self {
            Self::Unknown { kind, name, .. } => bad_names::unknown(model, objects, environment, kind, name),
            Self::NeverBound { kind, name, .. } => {
                let headline = format!("uses {} {name}, which has never been bound", bad_names::noun(kind));
                let plural = match kind {
                    ObjectKind::Buffer => "Buffers",
                    ObjectKind::VertexArray => "VertexArrays",
                    ObjectKind::Feedback => "TransformFeedbacks",
                    ObjectKind::Framebuffer => "Framebuffers",
                    ObjectKind::Renderbuffer => "Renderbuffers",
                    _ => "Textures",
                };
                let help = format!("glGen{plural} only reserves a name: use glCreate{plural}, or bind it once first");
                Finding::new(Rule::UnknownName, headline, help)
                    .after("the name was reserved by", model.names(kind, objects).created(name))
            }
        }
    }
}
