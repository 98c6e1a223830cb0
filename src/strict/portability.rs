//! `unportable`: calls that work here only because this driver offers more than it has to.

use crate::gl::context::{Model, Objects};
use crate::gl::finding::{listed, quoted};
use crate::gl::programs::ProgramUsage;
use crate::gl::programs::rules::blocks::describe;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::{Finding, Rule, Severity, Topic};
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
        Some(
            unportable(headline(), help)
                .detail(detail)
                .suspecting(&[Topic::Size])
                .caused_by(format!("layout of {}", block.name)),
        )
    } else {
        (available < block.size).then(|| {
            unportable(headline(), format!("bind at least {} bytes, which is GL_UNIFORM_BLOCK_DATA_SIZE", block.size))
                .detail(
                    "the members fit, but the padding after them does not; some drivers refuse the draw, or read zeros",
                )
                .suspecting(&[Topic::Size, Topic::Binding])
                .caused_by(format!("padding of {} in {available} bytes", block.name))
        })
    }
}

/// The block's layout is the driver's choice, drivers choose differently, and the program has not asked.
#[inline]
pub fn block_layout(block: &Block) -> Option<Finding> {
    if !block.has_loose_layout || ASKED_LAYOUT.load(Relaxed) {
        return None;
    }
    let layout = if block.target == Target::Storage { "std430" } else { "std140" };
    let help = format!("declare the block layout({layout}), or ask for each member's offset and stride");
    let finding = unportable(format!("uses {}, whose layout the program has only guessed", describe(block)), help)
        .detail(format!("without layout({layout}) each driver puts its own gaps between the members"));
    Some(finding.suspecting(&[Topic::Size]).caused_by(format!("layout of {}", block.name)))
}

/// What a draw takes for granted about the inputs of its vertex shader.
pub fn inputs(model: &Model, objects: &Objects, usage: &ProgramUsage) -> Option<Finding> {
    let (enabled, program) = (model.arrays.current().enabled, usage.vertex_program);
    let (title, linked) = (|| objects.shaders.title(program), || objects.shaders.linked.get(&program)?.origin);
    if enabled & usage.attributes == 0 {
        return None;
    }
    if !usage.guessed_inputs.is_empty() {
        let names = listed(usage.guessed_inputs.iter().map(|name| quoted(name)));
        let help = "give each input layout(location = N), or ask for its location with glGetAttribLocation";
        let finding = unportable(format!("guesses the locations of inputs {names}"), help)
            .detail("nothing fixes them, and other drivers number them in another order");
        return Some(
            finding.after(format!("{} was linked by", title()), linked()).caused_by(format!("locations of {names}")),
        );
    }

    let first = usage.inputs.get(&0).filter(|_| enabled & (1 | 1 << location::VERTEX) == 0)?;
    (model.profile.api == Api::Compatibility).then(|| {
        let name = quoted(&first.name);
        let help = "give location 0 to an input that always has an array, such as the position";
        unportable(format!("has no array for input {name}, which is attribute 0"), help)
            .detail("in a compatibility context, some drivers draw nothing without that one")
            .after(format!("{} was linked by", title()), linked())
            .caused_by(format!("constant {name}"))
    })
}

/// An attribute is changed in a core context with no vertex array bound.
pub fn default_array(model: &Model) -> Option<Finding> {
    let unbound_by = model.arrays.binding.set_by;
    let help = match unbound_by {
        Some(_) => {
            "make this call while the vertex array is still bound, or leave it out: each array keeps its own attributes"
        }
        None => "bind a vertex array first",
    };
    let finding = unportable("changes an attribute with no vertex array bound".into(), help)
        .detail("a core context forbids that; this driver lets it pass, and others give GL_INVALID_OPERATION");
    Some(
        finding
            .after("the last vertex array was unbound by", unbound_by)
            .caused_by(format!("attributes after {unbound_by:?}")),
    )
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
