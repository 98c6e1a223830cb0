//! Mistakes with names and contexts: `unknown-name`, `deleted-name` and `no-context`.

use crate::gl::buffers::BufferId;
use crate::gl::context::{Model, Objects};
use crate::gl::finding::{listed, quoted};
use crate::gl::history::is_by;
use crate::gl::objects::{AnyNames, Deletion, Elsewhere, ObjectKind, Origin, Site};
use crate::gl::{Environment, Finding, Rule, Severity, Topic};
use crate::registry::Property;

pub fn noun(kind: ObjectKind) -> &'static str {
    match kind {
        ObjectKind::Buffer => "buffer",
        ObjectKind::VertexArray => "vertex array",
        ObjectKind::Feedback => "transform feedback object",
        ObjectKind::Framebuffer => "framebuffer",
        ObjectKind::Renderbuffer => "renderbuffer",
        ObjectKind::Texture => "texture",
        ObjectKind::Sampler => "sampler",
        ObjectKind::Shader => "shader",
        ObjectKind::Program => "program",
    }
}

pub const USE_AFTER_DELETE: &str = "delete it only after its last use, and set every copy of the name to 0 then";

/// `buffer 3 "terrain"`.
pub fn title(kind: ObjectKind, name: u32, label: Option<&str>) -> String {
    format!("{} {name}{}", noun(kind), label.map(|label| format!(" {}", quoted(label))).unwrap_or_default())
}

pub fn with_deletion(finding: Finding, kind: ObjectKind, deletion: Option<Deletion>) -> Finding {
    let Some(Deletion { created, deleted_by, .. }) = deletion else { return finding };
    let noun = noun(kind);

    finding.after(format!("the {noun} was deleted by"), deleted_by).noting(
        Topic::Background,
        format!("the {noun} was created by"),
        created,
    )
}

fn deleted_buffer(model: &Model, objects: &Objects, environment: &dyn Environment, name: u32) -> Finding {
    let deleted = objects.names.last_deleted(name);
    let headline = format!(
        "uses {}, which was deleted",
        title(ObjectKind::Buffer, name, deleted.and_then(|deleted| deleted.object.label()))
    );
    let mut finding = with_deletion(
        Finding::new(Rule::DeletedName, headline, USE_AFTER_DELETE),
        ObjectKind::Buffer,
        objects.names.deletion(name),
    );
    // Each kind of object in each share group counts from 1, so these are facts to weigh, and prove nothing.
    if model.arrays.get(name).is_some() {
        finding = finding.detail(format!("{name} is also the name of a vertex array that is still alive"));
    }
    if environment.elsewhere(objects, ObjectKind::Buffer, name).is_some() {
        finding = finding.detail(format!(
            "another context, which shares nothing with this one, had a buffer {name} of its own, and did not delete it"
        ));
    }
    finding
}

/// Names the cause if another context has, or had, the name.
pub fn if_foreign(finding: Finding, kind: ObjectKind, name: u32, elsewhere: Option<Elsewhere>) -> Finding {
    let noun = noun(kind);
    let sharing = if ObjectKind::SHARED.contains(&kind) {
        "that shares nothing with this one: create this one with that as its share context"
    } else {
        "and is never shared: make another in this one"
    };
    match elsewhere {
        Some(Elsewhere::Destroyed { by }) => finding
            .with_help(format!(
                "{noun} {name} belonged to a context that was destroyed: make the objects again in the new one"
            ))
            .after("that context was destroyed by", by),
        Some(Elsewhere::Alive { created }) => finding
            .with_help(format!("{noun} {name} belongs to another context {sharing}"))
            .after("it was created there by", created),
        None => finding,
    }
}

/// The help for a name that GL has never given to an object of this kind, if an object of another has it.
pub fn other_kind(model: &Model, objects: &Objects, kind: ObjectKind, name: u32) -> Option<String> {
    use ObjectKind::{Buffer, Framebuffer, Program, Renderbuffer, Sampler, Texture, VertexArray};
    // Where several have it, those that are easily confused with this kind are the ones to name.
    let kindred = [Texture, Framebuffer, Renderbuffer, Sampler];
    let having = |kinds: &[ObjectKind]| {
        let has_it = |&&other: &&ObjectKind| other != kind && model.names(other, objects).is_in_use(name);
        Some(Vec::from_iter(kinds.iter().filter(has_it).map(|&other| format!("a {}", noun(other)))))
            .filter(|all| !all.is_empty())
    };
    let others = having(&kindred).or_else(|| having(&[Buffer, VertexArray, Program]))?;
    let help =
        format!("{name} is the name of {}, and of no {}: check which variable is passed", listed(others), noun(kind));
    (!model.names(kind, objects).was_generated(name)).then_some(help)
}

/// GL rejects a name that has no object.
pub fn unknown(
    model: &Model,
    objects: &Objects,
    environment: &dyn Environment,
    kind: ObjectKind,
    name: u32,
) -> Finding {
    let (noun, names) = (noun(kind), model.names(kind, objects));
    if kind == ObjectKind::Buffer && names.was_generated(name) {
        return Finding { severity: Severity::Error, ..deleted_buffer(model, objects, environment, name) };
    }
    if kind != ObjectKind::Buffer
        && let Some(deletion) = names.deletion(name)
    {
        let finding = Finding::new(
            Rule::DeletedName,
            format!("uses {}, which was deleted", title(kind, name, names.label(name))),
            USE_AFTER_DELETE,
        );
        let finding = Finding { severity: Severity::Error, former_rule: Some(Rule::UnknownName), ..finding };
        return with_deletion(finding, kind, Some(deletion));
    }
    let help = match kind {
        _ if name == 0 => format!("0 is never a {noun}'s name: check that the variable was given one"),
        ObjectKind::Buffer if model.arrays.get(name).is_some() => {
            format!("{name} is the name of a vertex array, and of no buffer")
        }
        ObjectKind::VertexArray if objects.names.get(name).is_some() => {
            format!("{name} is the name of a buffer, and of no vertex array")
        }
        ObjectKind::Program if objects.shaders.names.get(name).is_some() => {
            format!("{name} is the name of a shader: pass the one that glCreateProgram returned")
        }
        ObjectKind::Shader if objects.shaders.programs.get(name).is_some() => {
            format!("{name} is the name of a program: pass the one that glCreateShader returned")
        }
        _ => other_kind(model, objects, kind, name).unwrap_or_else(|| {
            format!("use a name that this context's glGen* or glCreate* call returned for a {noun}")
        }),
    };
    let finding =
        Finding::new(Rule::UnknownName, format!("uses {noun} {name}, which this context does not have"), help);
    if_foreign(finding, kind, name, environment.elsewhere(objects, kind, name))
}

/// GL passes over a name that has no object, but where names are reused it may be another object's by now.
pub fn deleted_again(model: &Model, kind: ObjectKind, name: u32) -> Option<Finding> {
    let deletion = model.names(kind, &model.group.lock()).certain_deletion(name)?;
    // A loop over a list that has the name twice, as one for each attribute may, can do no harm.
    if deletion.deleted_by == model.origin && deletion.is_latest {
        return None;
    }
    let (noun, help) = (noun(kind), "delete each name once, and set every copy of it to 0 then");
    let finding = Finding::new(Rule::DeletedName, format!("deletes {noun} {name}, which was already deleted"), help)
        .detail(format!("where names are reused, this deletes whichever {noun} has the name by then"));
    Some(with_deletion(finding, kind, Some(deletion)))
}

/// GL accepts a name that is not reserved, and makes a new object for it.
pub fn revived(model: &Model, objects: &Objects, environment: &dyn Environment, name: u32) -> Option<Finding> {
    let detail = "GL makes a new, empty buffer under the old name; where names are reused, it may be another buffer's";
    (objects.names.is_complete && objects.names.was_generated(name))
        .then(|| deleted_buffer(model, objects, environment, name).detail(detail))
}

/// Gives the cause to a finding about a buffer that has never had storage.
pub fn without_storage(finding: Finding, objects: &Objects, environment: &dyn Environment, id: BufferId) -> Finding {
    let name = id.name();
    let finding = finding.suspecting(&[Topic::Size]);
    let made_by_bind = objects.get(id).is_some_and(|buffer| is_by(buffer.created, Property::ChangesBindings));
    if !made_by_bind {
        return finding.with_help("the buffer was never given storage: call glBufferData while it is bound");
    }
    match objects.names.last_deleted(name) {
        Some(deleted) => finding
            .with_help(format!("buffer {name} was deleted, and binding the name again made a new, empty one: delete it only after its last use"))
            .after("the old buffer was deleted by", deleted.deleted_by),
        None => if_foreign(
            finding
                .with_help(format!("{name} was never generated in this context, and binding it made an empty buffer: use a name from glGenBuffers")),
            ObjectKind::Buffer,
            name,
            environment.elsewhere(objects, ObjectKind::Buffer, name),
        ),
    }
}

/// `first_call` is the thread's first since it has had no context. All that follow it are one finding.
pub fn no_context(released_by: Origin, first_call: Site) -> Finding {
    let help = match released_by {
        Some(_) => "the thread has let go of its context: make this call before that, or make a context current again",
        None => {
            "no context has been current on this thread: make one current, or make this call on the thread that has it"
        }
    };
    Finding::new(Rule::NoContext, "is called on a thread with no current context, and does nothing", help)
        .detail("so does every GL call on this thread until it has one; those are counted here, and not shown")
        .after("the thread's context was released by", released_by)
        .caused_by(format!("{first_call:?}"))
}

/// Objects are deleted after the last context has gone, and taken them with it.
pub fn late_delete(destroyed_by: Origin) -> Finding {
    let help = "this does no harm, since the objects went with their context; delete them before it, or not at all";
    Finding::new(Rule::NoContext, "is called when the process has no context left, and does nothing", help)
        .after("the last context was destroyed by", destroyed_by)
        .caused_by("late deletes")
        .warning_if(true)
}

/// A call to the window system is given a handle that no call has returned.
pub fn unknown_context(handle: usize) -> Finding {
    let help = "pass the value that the call which created the context returned, and not the address of its variable";
    Finding::new(
        Rule::UnknownName,
        format!("is given {handle:#x} as a context, and none was made with that handle"),
        help,
    )
}

impl Model {
    /// `texture 3 "bricks"`.
    pub fn title(&self, objects: &Objects, kind: ObjectKind, name: u32) -> String {
        title(kind, name, self.names(kind, objects).label(name))
    }
}
