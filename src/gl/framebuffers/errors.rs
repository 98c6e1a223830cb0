//! `framebuffer-incomplete`: the driver gives the status, and the model shows which attachment has brought it about.

use super::{Attached, Attachment};
use crate::gl::Topic;
use crate::gl::context::{Model, Objects};
use crate::gl::driver_errors::DriverError;
use crate::gl::objects::ObjectKind;
use crate::gl::objects::rules::bad_names::{USE_AFTER_DELETE, if_foreign, with_deletion};
use crate::gl::textures::{Holds, StoredImage};
use crate::gl::{Call, Environment, Finding, Rule};
use crate::registry::enums::*;
use crate::registry::{Api, Profile, Property, Role, enum_name};

/// An attachment point, and what it has.
struct Part<'a> {
    point: u32,
    attachment: Attachment,
    title: String,
    image: Option<&'a StoredImage>,
}

/// Whether a colour format is one that contexts of this kind may be unable to render to.
fn is_doubtful_for_colour(profile: &Profile, format: u32) -> bool {
    let name = enum_name(format);
    let is_unrenderable =
        ["COMPRESSED", "LUMINANCE", "INTENSITY", "GL_ALPHA", "_E5"].iter().any(|word| name.contains(word));
    let is_optional = ["16F", "32F", "SNORM"].iter().any(|word| name.contains(word)) || format == GL_SRGB8;
    let has_three_integers = matches!(Holds::of(format), Holds::Signed | Holds::Unsigned)
        && name.starts_with("GL_RGB")
        && !name.contains('A');
    is_unrenderable || has_three_integers || is_optional && (profile.api == Api::Es || !name.starts_with("GL_RGBA"))
}

impl Part<'_> {
    /// What is wrong with it by itself, and the help for that.
    fn fault(&self, profile: &Profile) -> Option<(String, String)> {
        let Some(image) = self.image else {
            return Some(match self.attachment.object {
                Attached::Texture { level: level @ 1.., .. } => {
                    (format!("has no level {level}"), "define that level first".into())
                }
                Attached::Texture { .. } => {
                    ("has no storage".into(), "call glTexImage* or glTexStorage* for it first".into())
                }
                Attached::Renderbuffer(_) => {
                    ("has no storage".into(), "call glRenderbufferStorage for it first".into())
                }
            });
        };
        let (holds, format) = (Holds::of(image.format), enum_name(image.format));
        let such_as = |example: &str| format!("give it a format such as {example}");
        Some(match self.point {
            _ if image.is_empty() => {
                (format!("is {image}"), "give it a width and a height: was the window's size known yet?".into())
            }
            _ if holds == Holds::Unknown => return None,
            GL_DEPTH_ATTACHMENT if !holds.has_depth() => {
                (format!("is {format}, which has no depth"), such_as("GL_DEPTH_COMPONENT24"))
            }
            GL_STENCIL_ATTACHMENT if !holds.has_stencil() => {
                (format!("is {format}, which has no stencil"), such_as("GL_DEPTH24_STENCIL8"))
            }
            GL_DEPTH_ATTACHMENT | GL_STENCIL_ATTACHMENT => return None,
            _ if holds.has_depth() || holds.has_stencil() => (
                format!("is {format}, which has no colour"),
                "attach it to GL_DEPTH_ATTACHMENT or GL_STENCIL_ATTACHMENT".into(),
            ),
            _ if is_doubtful_for_colour(profile, image.format) => (
                format!("is {format}, which this context cannot render to"),
                such_as("GL_RGBA8, or GL_RGBA16F where that is supported"),
            ),
            _ => return None,
        })
    }

    /// `state` says what it has or is.
    fn blame(&self, finding: Finding, state: &str) -> Finding {
        let finding = finding.detail(format!("{} on {} {state}", self.title, enum_name(self.point)));
        match self.image {
            Some(image) => finding.after(format!("{} got its storage from", self.title), image.by),
            None => finding.after(format!("{} was attached by", self.title), self.attachment.by),
        }
    }

    fn show(&self, finding: Finding) -> Finding {
        self.blame(finding, &self.image.map_or("has no storage".into(), |image| format!("is {image}")))
    }
}

struct Story<'a> {
    model: &'a Model,
    objects: &'a Objects,
    environment: &'a dyn Environment,
    name: u32,
    parts: Vec<Part<'a>>,
}

impl Story<'_> {
    fn show_all(&self, finding: Finding, help: &str) -> Finding {
        self.parts.iter().fold(finding.with_help(help), |finding, part| part.show(finding))
    }

    /// Shows the first attachment, and the first that differs from it in `property`.
    fn show_difference<T: PartialEq>(
        &self,
        finding: Finding,
        help: &str,
        property: impl Fn(&StoredImage) -> T,
    ) -> Finding {
        let of = |part: &Part| part.image.map(&property);
        match self
            .parts
            .split_first()
            .and_then(|(first, rest)| Some((first, rest.iter().find(|part| of(part) != of(first))?)))
        {
            Some((first, other)) => first.show(other.show(finding.with_help(help))),
            None => self.show_all(finding, help),
        }
    }

    fn missing(&self, finding: Finding) -> Finding {
        let deleted =
            self.parts.iter().find_map(|part| Some((part, self.objects.deletion_of(part.attachment.object)?)));
        if let Some((part, deleted_by)) = deleted {
            return finding
                .detail(format!("{} was on {}, and deleting it detached it", part.title, enum_name(part.point)))
                .after(format!("{} was deleted by", part.title), Some(deleted_by))
                .with_help(USE_AFTER_DELETE);
        }
        let (kind, names) = (ObjectKind::Framebuffer, self.model.names(ObjectKind::Framebuffer, self.objects));
        let finding = finding.detail("nothing is attached to it");
        if names.is_in_use(self.name) {
            let help =
                "attach a texture or a renderbuffer while it is bound, or bind framebuffer 0 to draw to the window";
            return finding.with_help(help).after("it was made by", names.created(self.name));
        }
        // Binding a dead name has made a new, empty framebuffer.
        match names.deletion(self.name) {
            Some(deletion) => {
                let headline = format!("uses {}, which was deleted", self.model.title(self.objects, kind, self.name));
                with_deletion(Finding { rule: Rule::DeletedName, headline, ..finding }, kind, Some(deletion))
                    .with_help(USE_AFTER_DELETE)
            }
            None => {
                let finding = finding.with_help("bind a name that this context's glGenFramebuffers returned");
                if_foreign(finding, kind, self.name, self.environment.elsewhere(self.objects, kind, self.name))
            }
        }
    }

    fn tell(&self, finding: Finding, status: u32) -> Finding {
        let faulty = self.parts.iter().find_map(|part| Some((part, part.fault(&self.model.profile)?)));
        match (status, faulty) {
            (GL_FRAMEBUFFER_UNDEFINED, _) => finding
                .detail("framebuffer 0 is the surface's, and this context is current with no surface")
                .with_help("draw to a framebuffer object, or make the context current with a window or a pbuffer"),
            (GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT, _) => self.missing(finding),
            (GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT | GL_FRAMEBUFFER_UNSUPPORTED, Some((part, (state, help)))) => {
                part.blame(finding.with_help(help), &state)
            }
            (GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE, _) => {
                let help = "give every attachment the same number of samples, and the same fixed sample locations";
                self.show_difference(finding, help, |image| image.samples)
            }
            (GL_FRAMEBUFFER_INCOMPLETE_DIMENSIONS, _) => {
                self.show_difference(finding, "give every attachment the same size", |image| image.size)
            }
            (GL_FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS, _) => {
                self.show_all(finding, "attach every image with all its layers, from textures of one target, or none so")
            }
            (GL_FRAMEBUFFER_INCOMPLETE_DRAW_BUFFER, _) => {
                finding.with_help("a draw buffer has nothing attached: pass only attached ones to glDrawBuffers, or GL_NONE")
            }
            (GL_FRAMEBUFFER_INCOMPLETE_READ_BUFFER, _) => {
                finding.with_help("the read buffer has nothing attached: pass an attached one to glReadBuffer, or GL_NONE")
            }
            (GL_FRAMEBUFFER_UNSUPPORTED, _) => self.show_all(
                finding,
                "this driver cannot render to these together: try GL_RGBA8, and one GL_DEPTH24_STENCIL8 for depth and stencil",
            ),
            _ => self.show_all(finding, "one of these cannot be rendered to: check its format, its level and its layer"),
        }
    }
}

pub fn explain(call: &mut impl Call, error: &DriverError) -> Option<Finding> {
    if error.code != GL_INVALID_FRAMEBUFFER_OPERATION {
        return None;
    }
    let (driver, named) = (call.driver(), call.argument(Role::Framebuffer).map(|name| name as u32));
    let targets: &[u32] = if call.command().has(Property::ReadsFramebuffer) {
        &[GL_READ_FRAMEBUFFER]
    } else {
        &[GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER]
    };
    let (target, name, status) = targets.iter().find_map(|&target| {
        let (name, status) = driver.framebuffer_status(call.profile(), target, named)?;
        (status != GL_FRAMEBUFFER_COMPLETE).then_some((target, name, status))
    })?;
    Some(call.with_environment(|model, objects, environment| {
        let (objects, kind) = (&*objects, ObjectKind::Framebuffer);
        let framebuffer = objects.framebuffers[&model.number].get(name);
        let part = |(&point, &attachment): (&u32, &Attachment)| {
            let (kind, name) = attachment.object.kind_and_name();
            Part {
                point,
                attachment,
                title: model.title(objects, kind, name),
                image: objects.image_of(attachment.object),
            }
        };
        let parts = framebuffer.into_iter().flat_map(|framebuffer| &framebuffer.attachments).map(part).collect();
        let verb = if target == GL_READ_FRAMEBUFFER { "reads from" } else { "draws to" };
        let headline = format!("{verb} {}, whose status is {}", model.title(objects, kind, name), enum_name(status));
        let finding = Story { model, objects, environment, name, parts }
            .tell(Finding::new(Rule::FramebufferIncomplete, headline, ""), status);
        let causes = Vec::from_iter(finding.history.calls.iter().map(|earlier| earlier.site));
        let bound = model.framebuffers.of(target);
        let topic = if causes.len() < 2 && status == GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT {
            Topic::Cause
        } else {
            Topic::Background
        };
        finding.caused_by(format!("{status} {causes:?}")).noting(
            topic,
            "it was bound by",
            bound.set_by.filter(|_| bound.value == name),
        )
    }))
}
