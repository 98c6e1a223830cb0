//! Whether each sampler can read its texture. This has the words for `sampler-conflict` and for dead names, and
//! `black.rs` those for textures that read as black.
//!
//! The model only raises a suspicion. The driver is then asked, the model adopts its answer, and the suspicion is a
//! finding if it still stands.

use std::sync::Arc;

use super::black;
use crate::gl::context::{Model, Objects};
use crate::gl::finding::quoted;
use crate::gl::objects::rules::bad_names::{USE_AFTER_DELETE, if_foreign, other_kind, with_deletion};
use crate::gl::objects::{AnyNames, ObjectKind};
use crate::gl::programs::{ProgramUsage, Sampled, SamplerUniform, Uniforms};
use crate::gl::textures::Holds;
use crate::gl::textures::state::units::MOST_UNITS;
use crate::gl::textures::{Facts, Filters, Sampler, Sampling};
use crate::gl::{Call, Environment, Finding, Outcome, Rule};
use crate::glsl::{Returns, SamplerType};
use crate::registry::enums::GL_COMPUTE_SHADER_BIT;
use crate::registry::{TextureTarget, enum_name};

/// The units that the fixed-function pipeline may have.
pub const FIXED_UNITS: u32 = 8;

#[derive(Clone, Copy)]
enum Fault {
    DeadName,
    /// The unit is empty, and the texture whose name is the unit's number is on this other one.
    NameAsUnit(u32),
    Format(Holds),
    /// The compare mode is on for a plain sampler, or off for a shadow sampler.
    CompareMode,
    Incomplete,
    /// The unit is empty, and a texture has just been bound here, where no sampler reads.
    Unbound(u32, TextureTarget),
    /// It is attached to the framebuffer that is drawn to.
    Loop,
}

fn can_read(returns: Returns, holds: Holds) -> bool {
    match holds {
        Holds::Nothing | Holds::Unknown => true,
        Holds::Floats => returns == Returns::Floats,
        Holds::Signed => returns == Returns::Signed,
        Holds::Unsigned | Holds::Stencil => returns == Returns::Unsigned,
        Holds::Depth | Holds::DepthStencil => matches!(returns, Returns::Floats | Returns::Shadow),
    }
}

#[cold]
fn fault_of_empty_unit(gl: &Model, usage: &ProgramUsage, sampler: &SamplerUniform) -> Option<Fault> {
    let (unit, target) = (sampler.unit(), sampler.kind.target);
    // A unit that the source has chosen is no texture's name.
    let holder = gl.units.holder(unit, target).filter(|_| unit != 0 && sampler.set_by().is_some());
    let is_read = |&(unit, target): &(u32, TextureTarget)| {
        usage.samplers().any(|sampler| (sampler.unit(), sampler.kind.target) == (unit, target))
    };
    let strays = || gl.units.lately_bound().filter(|place| !is_read(place));
    let likeliest = || strays().min_by_key(|&(other, kind)| (kind != target, other != unit));
    holder.map(Fault::NameAsUnit).or_else(|| likeliest().map(|(unit, target)| Fault::Unbound(unit, target)))
}

#[inline]
fn is_incomplete(facts: Facts, filters: Filters, target: TextureTarget) -> bool {
    (!facts.usable.with(filters) || facts.holds.is_integers() && filters.interpolate())
        && target.is_filtered()
        && target != TextureTarget::External
}

#[inline]
fn fault(gl: &mut Model, usage: &ProgramUsage, Sampled { sampler, samples }: &Sampled, stages: u32) -> Option<Fault> {
    let (unit, SamplerType { target, returns }) = (sampler.unit(), sampler.kind);
    let name = gl.units.texture(unit, target).value;
    if samples.stages & stages == 0 {
        return None;
    }
    if name == 0 {
        return fault_of_empty_unit(gl, usage, sampler);
    }
    let facts = gl.texture_facts(name);
    if facts.is_dead {
        return Some(Fault::DeadName);
    }
    if !can_read(returns, facts.holds) {
        return Some(Fault::Format(facts.holds));
    }
    let Sampling { compares, filters } = gl.sampling(unit, facts);
    if is_incomplete(facts, filters, target) {
        return Some(Fault::Incomplete);
    }
    let is_compared = facts.holds.has_depth() && samples.filtering & stages != 0 && target.is_filtered();
    if is_compared && compares != (returns == Returns::Shadow) {
        return Some(Fault::CompareMode);
    }
    let is_attached = gl.framebuffers.drawn_textures.contains(&name) && stages != GL_COMPUTE_SHADER_BIT;
    (is_attached && !gl.units.has_had_barrier).then_some(Fault::Loop)
}

/// If the fixed-function pipeline samples the unit's `GL_TEXTURE_2D`.
fn fixed_function_fault(gl: &mut Model, unit: u32) -> Option<Fault> {
    let facts = gl.texture_facts(gl.units.texture(unit, TextureTarget::Plane).value);
    if facts.is_dead {
        return Some(Fault::DeadName);
    }
    // ES 1 has no way to ask for levels, and makes mipmaps by itself.
    let filters = gl.sampling(unit, facts).filters;
    (is_incomplete(facts, filters, TextureTarget::Plane) && !gl.profile.is_es1()).then_some(Fault::Incomplete)
}

/// Whether the model has no suspicion of the samplers of `usage`, for a call that runs `stages`.
#[inline]
pub fn seem_right(gl: &mut Model, usage: &ProgramUsage, stages: u32) -> bool {
    let seem_right = if usage.fixed_function {
        gl.profile.driverless
            || (0..FIXED_UNITS.min(gl.units.count())).all(|unit| fixed_function_fault(gl, unit).is_none())
    } else {
        !usage.uniforms.iter().any(|uniforms| uniforms.have_conflict())
            && usage.sampled.iter().all(|sampled| fault(gl, usage, sampled, stages).is_none())
    };
    gl.units.epoch = gl.units.epoch.wrapping_add(seem_right.into());
    seem_right
}

fn conflict(objects: &Objects, uniforms: &Uniforms) -> Option<Finding> {
    let [first, second] = uniforms.conflict()?;
    let describe = |sampler: &SamplerUniform| format!("{} {}", sampler.kind.name(), quoted(&sampler.name));
    let headline = format!("has {} and {} both on unit {}", describe(first), describe(second), first.unit());
    let help = match [first, second].into_iter().rfind(|sampler| sampler.set_by().is_none()) {
        Some(unset) => {
            format!("give {} a unit of its own with glUniform1i, even while it is not sampled", quoted(&unset.name))
        }
        None => "give each a unit of its own with glUniform1i".into(),
    };
    let program = objects.shaders.title(uniforms.program);
    let finding = Finding::new(Rule::SamplerConflict, headline, help)
        .detail(format!(
            "samplers of two types in {program} may not share a unit: GL rejects the call, though some drivers do not"
        ))
        .caused_by(format!("{} {} {}", uniforms.program, first.name, second.name));
    Some([first, second].into_iter().fold(finding, |finding, sampler| {
        finding.after(format!("{} was given its unit by", quoted(&sampler.name)), sampler.set_by())
    }))
}

pub(super) struct Story<'a> {
    pub model: &'a Model,
    pub objects: &'a Objects,
    environment: &'a dyn Environment,
    pub unit: u32,
    pub target: TextureTarget,
}

impl Story<'_> {
    pub fn texture(&self) -> (u32, String) {
        let name = self.model.units.texture(self.unit, self.target).value;
        (name, self.model.title(self.objects, ObjectKind::Texture, name))
    }

    pub fn with_bind(&self, finding: Finding) -> Finding {
        let ((_, title), bound) = (self.texture(), self.model.units.texture(self.unit, self.target));
        finding.after(format!("{title} was bound to unit {} by", self.unit), bound.set_by)
    }

    /// The texture or sampler object whose parameters hold on the unit, with its title.
    pub fn parameters(&self) -> (String, Option<Sampler>) {
        let (name, title) = self.texture();
        match self.model.units.sampler(self.unit).value {
            0 => (title, self.objects.texture_names.get(name).map(|texture| texture.sampler)),
            object => (
                self.model.title(self.objects, ObjectKind::Sampler, object),
                self.objects.samplers.get(object).map(|own| own.state),
            ),
        }
    }

    /// `reader` completes "it is read by".
    fn dead_name(&self, reader: &str) -> Finding {
        let ((name, title), kind) = (self.texture(), ObjectKind::Texture);
        let finding = match self.objects.texture_names.deletion(name) {
            Some(deletion) => {
                let finding =
                    Finding::new(Rule::DeletedName, format!("samples {title}, which was deleted"), USE_AFTER_DELETE);
                with_deletion(finding, kind, Some(deletion))
            }
            None => {
                let headline = format!("samples {title}, which this context does not have");
                let help = other_kind(self.model, self.objects, kind, name);
                let finding = Finding::new(
                    Rule::UnknownName,
                    headline,
                    help.as_deref().unwrap_or("bind a name that glGenTextures returned"),
                );
                if_foreign(finding.warning_if(true), kind, name, self.environment.elsewhere(self.objects, kind, name))
            }
        };
        self.with_bind(finding)
            .detail(format!("binding the name made a new texture with no storage, so {reader} gets no picture"))
            .caused_by(format!("texture {:?}", self.model.units.texture(self.unit, self.target).set_by))
    }

    fn name_as_unit(&self, sampler: &SamplerUniform, holder: u32) -> Finding {
        let (unit, name) = (self.unit, quoted(&sampler.name));
        let title = self.model.title(self.objects, ObjectKind::Texture, unit);
        let help = format!("a sampler takes the number of a unit, not the name of a texture: set {name} to {holder}");
        Finding::new(Rule::SamplerConflict, format!("samples {name} on unit {unit}, which has no texture"), help)
            .detail(format!("{unit} is also the name of {title}, which is bound on unit {holder}"))
            .after(format!("{name} was set to {unit} by"), sampler.set_by())
            .warning_if(true)
    }

    fn format(&self, sampler: &SamplerUniform, holds: Holds) -> Finding {
        let (name, title) = self.texture();
        let base = self.objects.texture_names.get(name).and_then(|texture| texture.base());
        let base = base.filter(|base| [holds, Holds::DepthStencil].contains(&Holds::of(base.format)));
        let (values, returns) = match holds {
            Holds::Signed => ("signed integers", Returns::Signed),
            Holds::Unsigned | Holds::Stencil => ("unsigned integers", Returns::Unsigned),
            Holds::Depth | Holds::DepthStencil => ("depths", Returns::Floats),
            _ => ("normalized or floating-point colours", Returns::Floats),
        };
        let format = match sampler.kind.returns {
            Returns::Floats => "GL_RGBA8",
            Returns::Signed => "GL_RGBA8I",
            Returns::Unsigned => "GL_RGBA8UI",
            Returns::Shadow => "GL_DEPTH_COMPONENT24",
        };
        let (through, fitting) = (quoted(&sampler.name), SamplerType { returns, ..sampler.kind }.name());
        let headline = format!("samples {title} through {} {through}, which cannot read it", sampler.kind.name());
        let help = format!("give the texture a format such as {format}, or declare {through} as {fitting}");
        let stored = base.map(|base| format!(", as {}", enum_name(base.format))).unwrap_or_default();
        let finding = Finding::new(Rule::SamplerConflict, headline, help)
            .detail(format!("the texture holds {values}{stored}, so what the shader gets is undefined"))
            .after(format!("{title} got its storage from"), base.and_then(|base| base.by));
        self.with_bind(finding)
    }

    fn compare_mode(&self, sampler: &SamplerUniform) -> Finding {
        let ((name, title), (owner, own)) = (self.texture(), self.parameters());
        let texture = self.objects.texture_names.get(name);
        let modes = ["GL_NONE", "GL_COMPARE_REF_TO_TEXTURE"];
        let [has, needs] = if sampler.kind.returns == Returns::Shadow { modes } else { [modes[1], modes[0]] };
        let headline = format!(
            "samples {title} through {} {}, with the wrong compare mode",
            sampler.kind.name(),
            quoted(&sampler.name)
        );
        Finding::new(
            Rule::SamplerConflict,
            headline,
            format!("set GL_TEXTURE_COMPARE_MODE to {needs} for this sampler"),
        )
        .detail(format!("GL_TEXTURE_COMPARE_MODE of {owner} is {has}, so what the shader gets is undefined"))
        .after("the mode was set by", own.and_then(|own| own.compares.set_by))
        .after(format!("{title} got its storage from"), texture.and_then(|texture| texture.base()?.by))
    }
}

pub(super) fn tell(
    call: &mut impl Call,
    unit: u32,
    target: TextureTarget,
    finding: impl FnOnce(&Story) -> Finding,
) -> Outcome {
    let finding = call
        .with_environment(|model, objects, environment| finding(&Story { model, objects, environment, unit, target }));
    call.report([finding])
}

/// Returns false if the driver cannot be asked.
pub fn adopt_unit(call: &mut impl Call, unit: u32, target: TextureTarget) -> bool {
    let Some(state) = call.driver().unit(call.profile(), unit, target).filter(|_| unit < MOST_UNITS) else {
        return false;
    };
    call.model().adopt_unit(unit, target, &state);
    true
}

fn inspect_fixed_function(call: &mut impl Call) -> Outcome {
    let (target, reader) = (TextureTarget::Plane, "fixed-function texturing");
    for unit in 0..FIXED_UNITS {
        let is_sampled = fixed_function_fault(call.model(), unit).is_some()
            && call.driver().is_textured_in_2d(call.profile(), unit)
            && adopt_unit(call, unit, target);
        match fixed_function_fault(call.model(), unit).filter(|_| is_sampled) {
            Some(Fault::DeadName) => tell(call, unit, target, |story| story.dead_name(reader))?,
            Some(_) => black::incomplete(call, unit, target, None)?,
            None => {}
        }
    }
    Ok(())
}

fn inspect_sampler(call: &mut impl Call, usage: &ProgramUsage, sampled: &Sampled, stages: u32) -> Outcome {
    if fault(call.model(), usage, sampled, stages).is_none() {
        return Ok(());
    }
    let (sampler, target) = (&*sampled.sampler, sampled.sampler.kind.target);
    call.driver().read_unit(sampler);
    let unit = sampler.unit();
    if !adopt_unit(call, unit, target) {
        return Ok(());
    }
    match fault(call.model(), usage, sampled, stages) {
        Some(Fault::NameAsUnit(holder)) => _ = adopt_unit(call, holder, target),
        Some(Fault::Unbound(other, kind)) => _ = adopt_unit(call, other, kind),
        _ => {}
    }
    let Some(fault) = fault(call.model(), usage, sampled, stages) else { return Ok(()) };
    let of_sampler = |finding: Finding| finding.told_apart_by(sampler.name.clone());
    match fault {
        Fault::DeadName => tell(call, unit, target, |story| story.dead_name(&quoted(&sampler.name))),
        Fault::NameAsUnit(holder) => tell(call, unit, target, |story| of_sampler(story.name_as_unit(sampler, holder))),
        Fault::Format(holds) => tell(call, unit, target, |story| of_sampler(story.format(sampler, holds))),
        Fault::CompareMode => tell(call, unit, target, |story| of_sampler(story.compare_mode(sampler))),
        Fault::Unbound(other, kind) => {
            tell(call, unit, target, |story| of_sampler(story.unbound(sampler, other, kind)))
        }
        Fault::Incomplete => black::incomplete(call, unit, target, Some(sampler)),
        Fault::Loop => black::drawn_to(call, sampler, sampled.samples.within(stages)),
    }
}

/// Looks into whatever `seem_right` suspects.
pub fn inspect(call: &mut impl Call, usage: &Arc<ProgramUsage>, stages: u32) -> Outcome {
    if seem_right(call.model(), usage, stages) {
        return Ok(());
    }
    let can_ask = call.model().list.is_none() && !call.driver().is_bypassed();
    let outcome = if can_ask { inspect_suspects(call, usage, stages) } else { Ok(()) };
    let units = &mut call.model().units;
    units.epoch = units.epoch.wrapping_add(1);
    outcome
}

fn inspect_suspects(call: &mut impl Call, usage: &ProgramUsage, stages: u32) -> Outcome {
    if usage.fixed_function {
        return inspect_fixed_function(call);
    }
    for uniforms in usage.uniforms.iter().filter(|uniforms| uniforms.have_conflict()) {
        call.driver().read_units(uniforms, 0..usize::MAX);
        let finding = conflict(&call.objects(), uniforms);
        call.report(finding)?;
    }
    usage.sampled.iter().try_for_each(|sampled| inspect_sampler(call, usage, sampled, stages))
}
