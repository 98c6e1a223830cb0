//! `unportable`: calls that work here only because this driver is more generous than it has to be.

use super::blocks::describe;
use super::{Finding, Rule};
use crate::registry::{Command, Property, enum_name};
use crate::state::{Api, Block, Limit, Model, Profile, Target, Version};

fn unportable(headline: String, help: impl Into<String>) -> Finding {
    Finding::new(Rule::Unportable, headline, help)
}

/// What every driver must offer at the version that the program counts on.
fn floor(profile: &Profile, limit: Limit) -> u32 {
    limit.floor(profile.api, profile.requested.unwrap_or(profile.version))
}

fn beyond_version(profile: &Profile, what: &str, since: Option<Version>, requested: Version) -> Finding {
    let needs = since.map_or("an extension".into(), |since| format!("version {since}"));
    let help = format!("ask for {needs} when creating the context");
    unportable(format!("uses {what} of {needs}, but the program asked for {requested}"), help)
        .detail(format!("this driver gave it {profile}; another may give only what was asked for"))
}

pub fn command(profile: &Profile, command: Command) -> Option<Finding> {
    if command.has(Property::ProbesVersion) {
        return None;
    }
    let requested = profile.requested.filter(|&requested| !profile.offered(command, requested))?;
    Some(beyond_version(profile, "a function", profile.since(command), requested))
}

pub fn target(profile: &Profile, target: Target) -> Option<Finding> {
    let requested = profile.requested.filter(|&requested| !profile.had(target.feature(), requested))?;
    Some(beyond_version(profile, "a target", target.feature().since(profile.api), requested))
}

pub fn offset(profile: &Profile, target: Target, offset: i64) -> Option<Finding> {
    let limit = match target {
        Target::Uniform => Limit::UniformAlignment,
        Target::Storage => Limit::StorageAlignment,
        Target::Texture => Limit::TextureAlignment,
        _ => return None,
    };
    let (here, worst) = (profile.limit(limit), floor(profile, limit));
    (offset % i64::from(worst) != 0).then(|| {
        let help = format!("align offsets to {worst}, unless they are worked out from {}", enum_name(limit.query()));
        unportable(format!("has offset {offset}, which is not a multiple of {worst}"), help)
            .detail(format!("this driver needs a multiple of {here}; others need one of {worst}"))
    })
}

pub fn slot(profile: &Profile, target: Target, index: u32) -> Option<Finding> {
    let limit = profile.slot_limit(target);
    let floor = floor(profile, limit);
    (index >= floor).then(|| {
        let help = format!("use a lower binding, or check {}", enum_name(limit.query()));
        unportable(format!("uses binding index {index}, but a driver need have only {floor}"), help)
    })
}

pub fn block(profile: &Profile, block: &Block) -> Option<Finding> {
    let limit = if block.target == Target::Uniform { Limit::UniformBlockSize } else { Limit::StorageBlockSize };
    let (floor, size) = (floor(profile, limit), block.size);
    (size > floor.into()).then(|| {
        let help = format!("make the block smaller, or check {}", enum_name(limit.query()));
        unportable(format!("uses {} of {size} bytes, but a driver need allow only {floor}", describe(block)), help)
    })
}

pub fn ungenerated(name: u32) -> Finding {
    let help = "take names from glGenBuffers: a core context refuses any other";
    unportable(format!("uses buffer {name}, a name that was never generated"), help)
}

pub fn element_binding(model: &Model, target: Target, name: u32) -> Option<Finding> {
    let homeless = target == Target::Element && model.profile.api == Api::Core && model.arrays.current_name() == 0;
    (homeless && name != 0).then(|| {
        let help = "bind a vertex array first, or upload through GL_COPY_WRITE_BUFFER";
        unportable("binds an element buffer with no vertex array bound, which some core drivers refuse".into(), help)
    })
}
