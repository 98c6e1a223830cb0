//! `unportable`: calls that work here only because this driver offers more than it has to.

use crate::gl::context::Model;
use crate::gl::programs::rules::blocks::describe;
use crate::gl::{Finding, Rule, Severity};
use crate::glsl::Block;
use crate::registry::enums::*;
use crate::registry::{Api, CommandId, Limit, Profile, Property, Target, Version, enum_name};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

/// One bit for each limit that the program has asked for, in any context: many ask in one made for the purpose.
static ASKED_LIMITS: AtomicU32 = AtomicU32::new(0);
/// The program has read the version or the extensions, and so may well have checked for what it uses.
static ASKED_VERSION: AtomicBool = AtomicBool::new(false);

/// The program has asked where some block's members lie.
static ASKED_LAYOUT: AtomicBool = AtomicBool::new(false);

pub fn note_layout_query() {
    ASKED_LAYOUT.store(true, Relaxed);
}

/// The program asks GL for `query`.
pub fn note_query(query: u32) {
    let limits: &[Limit] = match query {
        GL_VERSION | GL_MAJOR_VERSION | GL_MINOR_VERSION | GL_SHADING_LANGUAGE_VERSION | GL_EXTENSIONS => {
            return ASKED_VERSION.store(true, Relaxed);
        }
        // There are at least as many bindings as blocks.
        GL_MAX_COMBINED_UNIFORM_BLOCKS => &[Limit::UniformBindings],
        GL_MAX_COMBINED_SHADER_STORAGE_BLOCKS => &[Limit::StorageBindings],
        GL_MAX_COMBINED_ATOMIC_COUNTER_BUFFERS => &[Limit::AtomicBindings],
        GL_MAX_TRANSFORM_FEEDBACK_BUFFERS | GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS => {
            &[Limit::FeedbackBuffers, Limit::SeparateFeedback]
        }
        _ => &Vec::from_iter(Limit::from_query(query)),
    };
    for &limit in limits {
        ASKED_LIMITS.fetch_or(1 << limit as u32, Relaxed);
    }
}

/// The version that the program asked for, if it has no way of knowing that it got a later one.
#[inline]
fn counted_on(profile: &Profile) -> Option<Version> {
    if ASKED_VERSION.load(Relaxed) { None } else { profile.requested }
}

fn unportable(headline: String, help: impl Into<String>) -> Finding {
    Finding::new(Rule::Unportable, headline, help)
}

/// What every driver must offer at the version that the program counts on; `None` if it has asked what this one does.
fn floor(profile: &Profile, limit: Limit) -> Option<u32> {
    let is_asked = ASKED_LIMITS.load(Relaxed) >> limit as u32 & 1 != 0;
    (!is_asked).then(|| limit.floor(profile.api, counted_on(profile).unwrap_or(profile.version)))
}

fn beyond_version(profile: &Profile, what: &str, since: Option<Version>, requested: Version) -> Finding {
    let needs = since.map_or("an extension".into(), |since| format!("version {since}"));
    let help = format!("ask for {needs} when creating the context");
    unportable(format!("uses {what} of {needs}, but the program asked for {requested}"), help)
        .detail(format!("this driver gave it {profile}; another may give only what was asked for"))
        .caused_by(format!("version {requested}"))
}

/// Whether `command` has nothing to say of it, whatever the program has asked.
pub fn is_portable(profile: &Profile, command: CommandId) -> bool {
    profile.requested.is_none_or(|requested| profile.offered(command, requested))
        || command.has(Property::ProbesVersion)
}

pub fn command(profile: &Profile, command: CommandId) -> Option<Finding> {
    let requested = counted_on(profile).filter(|_| !is_portable(profile, command))?;
    Some(beyond_version(profile, "a function", profile.since(command), requested))
}

#[inline]
pub fn target(profile: &Profile, target: Target) -> Option<Finding> {
    let requested = counted_on(profile).filter(|&requested| !profile.had(target.feature(), requested))?;
    Some(beyond_version(profile, "a target", target.feature().since(profile.api), requested))
}

/// For each target, how many binding points neither `target` nor `slot` has anything to say of, whatever the program
/// has asked. A target that is not indexed has one at most.
#[derive(Default)]
pub struct PortableSlots([u32; Target::COUNT]);

impl PortableSlots {
    pub fn new(profile: &Profile) -> Self {
        let mut portable = Self::default();
        for target in Target::ALL {
            if profile.requested.is_none_or(|requested| profile.had(target.feature(), requested)) {
                let floor = profile.slot_limit(target).floor(profile.api, profile.requested.unwrap_or(profile.version));
                portable.0[target as usize] = if Target::INDEXED.contains(&target) { floor } else { 1 };
            }
        }
        portable
    }

    /// Whether `offset` has nothing to say either.
    pub fn have(&self, target: Target, index: u32, offset: i64) -> bool {
        index < self.0[target as usize] && offset % WIDEST_ALIGNMENT == 0
    }
}

/// No version lets a driver ask for more.
const WIDEST_ALIGNMENT: i64 = 256;

#[inline]
pub fn offset(profile: &Profile, target: Target, offset: i64) -> Option<Finding> {
    let limit = match target {
        Target::Uniform => Limit::UniformAlignment,
        Target::Storage => Limit::StorageAlignment,
        Target::Texture => Limit::TextureAlignment,
        _ => return None,
    };
    if offset % WIDEST_ALIGNMENT == 0 {
        return None;
    }
    let (here, worst) = (profile.limit(limit), floor(profile, limit)?);
    (offset % i64::from(worst) != 0).then(|| {
        let help = format!("align offsets to {worst}, unless they are worked out from {}", enum_name(limit.query()));
        unportable(format!("has offset {offset}, which is not a multiple of {worst}"), help)
            .detail(format!("this driver needs a multiple of {here}; others need one of {worst}"))
            .caused_by(enum_name(limit.query()))
    })
}

pub fn slot(profile: &Profile, target: Target, index: u32) -> Option<Finding> {
    let limit = profile.slot_limit(target);
    let floor = floor(profile, limit)?;
    (index >= floor).then(|| {
        let help = format!("use a lower binding, or check {}", enum_name(limit.query()));
        unportable(format!("uses binding index {index}, but a driver need have only {floor}"), help)
            .caused_by(enum_name(limit.query()))
    })
}

const SIZE_ALLOWED_EVERYWHERE: u64 = 16384;

#[inline]
pub fn block(profile: &Profile, block: &Block) -> Option<Finding> {
    let limit = if block.target == Target::Uniform { Limit::UniformBlockSize } else { Limit::StorageBlockSize };
    let size = Some(block.size).filter(|&size| size > SIZE_ALLOWED_EVERYWHERE)?;
    let floor = floor(profile, limit)?;
    (size > floor.into()).then(|| {
        let help = format!("make the block smaller, or check {}", enum_name(limit.query()));
        unportable(format!("uses {} of {size} bytes, but a driver need allow only {floor}", describe(block)), help)
            .caused_by(enum_name(limit.query()))
    })
}

#[inline]
fn may_be_padded_past(block: &Block, available: u64) -> bool {
    block.unpadded > 0 && available < block.needed + block.unpadded && !ASKED_LAYOUT.load(Relaxed)
}

/// The range holds all the members of a uniform block, `available` bytes, but might not on another driver.
pub fn block_range(block: &Block, available: u64) -> Option<Finding> {
    let headline = || format!("gives {} only {available} bytes", describe(block));
    if block.target != Target::Uniform {
        None
    } else if may_be_padded_past(block, available) {
        let help = "declare the block layout(std140), or ask for each member's offset and stride";
        let detail = "the block's layout is the driver's choice; this one packs its arrays, and \
            others pad each element to 16 bytes";
        Some(unportable(headline(), help).detail(detail).caused_by(format!("layout of {}", block.name)))
    } else {
        (available < block.size).then(|| {
            unportable(headline(), format!("bind at least {} bytes, which is GL_UNIFORM_BLOCK_DATA_SIZE", block.size))
                .detail(
                    "the members fit, but the padding after them does not; some drivers refuse the draw, or read zeros",
                )
                .caused_by(format!("padding of {} in {available} bytes", block.name))
        })
    }
}

pub fn ungenerated(name: u32) -> Finding {
    let help = "take names from glGenBuffers: a core context refuses any other";
    unportable(format!("uses buffer {name}, a name that was never generated"), help)
        .caused_by("names of the program's own")
}

/// It is advice: a great many programs do this, and the common drivers all allow it.
pub fn element_binding(model: &Model, name: u32) -> Option<Finding> {
    let homeless = model.profile.api == Api::Core && model.arrays.current_name() == 0;
    (homeless && name != 0).then(|| {
        let help = "bind a vertex array first, or upload through GL_COPY_WRITE_BUFFER";
        let headline = "binds an element buffer with no vertex array bound, which some core drivers refuse";
        Finding {
            severity: Severity::Advice,
            ..unportable(headline.into(), help).caused_by("element buffers with no vertex array")
        }
    })
}
