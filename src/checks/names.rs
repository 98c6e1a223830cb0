//! Mistakes with names and contexts: `unknown-name`, `deleted-name` and `no-context`.

use super::{Finding, Rule};
use crate::state::{ObjectKind, Objects};

pub fn noun(kind: ObjectKind) -> &'static str {
    match kind {
        ObjectKind::Buffer => "buffer",
        ObjectKind::VertexArray => "vertex array",
        ObjectKind::Feedback => "transform feedback object",
    }
}

fn deleted(objects: &Objects, name: u32) -> Finding {
    let orphan = objects.last_deleted(name);
    let label = orphan.and_then(|orphan| orphan.buffer.label()).map(|label| format!(" {}", super::quoted(label)));
    let headline = format!("uses buffer {name}{}, which was deleted", label.unwrap_or_default());
    let help = "set a name to 0 when deleting it; copying an object whose destructor deletes it is a common cause";
    Finding::new(Rule::DeletedName, headline, help)
        .after("the buffer was deleted by", orphan.and_then(|orphan| orphan.deleted))
        .after("the buffer was created by", orphan.and_then(|orphan| orphan.buffer.created))
}

/// GL rejects a name that has no object.
pub fn unknown(objects: &Objects, kind: ObjectKind, name: u32) -> Finding {
    if kind == ObjectKind::Buffer && objects.was_generated(name) {
        return Finding { severity: super::Severity::Error, ..deleted(objects, name) };
    }
    let help = match kind {
        ObjectKind::Buffer => {
            "names come from glGenBuffers or glCreateBuffers, in this context or one that shares with it"
        }
        _ => "it was never generated, was deleted, or is another context's: contexts do not share these objects",
    };
    Finding::new(Rule::UnknownName, format!("uses {} {name}, which this context does not have", noun(kind)), help)
}

/// GL accepts a name that is not reserved, and makes a new object for it.
pub fn revived(objects: &Objects, name: u32) -> Option<Finding> {
    let detail = "GL makes a new, empty buffer under the old name; where names are reused, it may be another buffer's";
    (objects.names.complete && objects.was_generated(name)).then(|| deleted(objects, name).detail(detail))
}

pub fn no_context() -> Finding {
    let help = "make a context current on this thread first; destructors and finalizers \
        often run on the wrong thread, or too late";
    Finding::new(Rule::NoContext, "is called on a thread with no current context, and does nothing", help)
}

/// Buffers are deleted after the last context has gone, and taken them with it.
pub fn late_delete() -> Finding {
    let help = "this does no harm, since the objects went with their context; delete them before it, or not at all";
    Finding::new(Rule::NoContext, "is called when the process has no context left, and does nothing", help)
        .caused_by("late deletes")
        .warning_if(true)
}
