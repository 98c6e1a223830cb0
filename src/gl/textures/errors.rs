//! What the model can add to an error that the driver has raised for a call on a texture.

use super::commands::storage::texture_of;
use super::state::units::MOST_UNITS;
use crate::gl::driver_errors::DriverError;
use crate::gl::objects::ObjectKind;
use crate::gl::{Call, Finding};
use crate::registry::enums::*;
use crate::registry::{CommandId, Property, Role, TextureTarget, enum_name};

/// Gives a `gl-error` the texture's own side of it.
pub fn elaborate(call: &mut impl Call, error: &DriverError, finding: Finding) -> Finding {
    let argument = |role| call.argument(role).map(|word| word as u32);
    if let Some(unit @ ..MOST_UNITS) = argument(Role::TextureUnit) {
        return finding.with_help(format!("this call takes a constant, not a number: pass GL_TEXTURE{unit}"));
    }
    let (command, target, level) = (call.command(), argument(Role::ImageTarget), argument(Role::Level));
    let has_size = argument(Role::Width).is_some();
    let is_about_storage =
        level.is_some() || command.has(Property::DefinesImage) || command == CommandId::glBindTexture;
    if !is_about_storage
        || !matches!(error.code, GL_INVALID_VALUE | GL_INVALID_OPERATION)
        || argument(Role::Attachment).is_some()
    {
        return finding;
    }
    let Some(name) = texture_of(call) else { return finding };
    let model = &*call.model();
    let objects = model.group.lock();
    let Some(texture) = objects.texture_names.get(name) else { return finding };
    let title = model.title(&objects, ObjectKind::Texture, name);

    match (texture.target.value, texture.image(level.unwrap_or(0), target.and_then(TextureTarget::face))) {
        (Some(own), _) if command == CommandId::glBindTexture && Some(own.value()) != target => finding
            .with_help(format!(
                "{title} is a {} for good: bind it to that target, or make another",
                enum_name(own.value())
            ))
            .after("it got its target from", texture.target.set_by),
        _ if command == CommandId::glBindTexture => finding,
        (_, Some(image)) if command.has(Property::DefinesImage) && image.is_immutable => finding
            .with_help(format!("{title} has immutable storage: update it with glTexSubImage*, or make a new texture"))
            .after(format!("{title} got its storage, {image}, from"), image.by),
        _ if command.has(Property::DefinesImage) => finding,
        (_, Some(image)) if error.code == GL_INVALID_VALUE && has_size => finding
            .with_help("keep the offsets and sizes within the level, or give the texture larger storage first")
            .after(format!("{title} got its storage, {image}, from"), image.by),
        (_, Some(image)) => finding.after(format!("{title} got its storage, {image}, from"), image.by),
        (_, None) if texture.images.is_empty() && error.code == GL_INVALID_OPERATION => finding
            .with_help(format!("{title} has no storage yet: call glTexImage* or glTexStorage* first"))
            .after(format!("{title} was made by"), texture.created),
        (_, None) => finding,
    }
}
