//! The errors that a call on transform feedback earns, with their numbers and their words.

use crate::gl::{ErrorCode, Evidence, Finding, Rule};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FeedbackError {
    OutOfOrder { why: &'static str },
}

impl FeedbackError {
    pub fn code(self) -> ErrorCode {
        ErrorCode::Operation
    }

    pub fn explain(self, evidence: &Evidence) -> Finding {
        let model = evidence.model;
        match self {
            Self::OutOfOrder { why } => {
                Finding::new(Rule::BadFeedbackCall, why, "bind the buffers and the program first, then call glBeginTransformFeedback, draw, and call glEndTransformFeedback").after(
                    "transform feedback was last started, paused or ended by",
                    model.feedbacks.current().captured_by,
                )
            }
        }
    }
}
