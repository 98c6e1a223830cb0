//! `sampler-conflict`, and dead texture names that are sampled.
//!
//! The model only raises a suspicion. The driver is then asked, the model adopts its answer, and the suspicion is a
//! finding if it still stands.

use std::sync::Arc;

use crate::gl::context::{Model, Objects};
use crate::gl::finding::quoted;
use crate::gl::objects::rules::bad_names::{USE_AFTER_DELETE, if_foreign, with_deletion};
use crate::gl::objects::{AnyNames, ObjectKind};
use crate::gl::programs::{ProgramUsage, Sampled, SamplerUniform, Uniforms};
use crate::gl::textures::Holds;
use crate::gl::textures::state::units::MOST_UNITS;
use crate::gl::{Call, Environment, Finding, Outcome, Rule};
use crate::glsl::{Returns, SamplerType};
use crate::registry::{TextureTarget, enum_name};

/// The units that the fixed-function pipeline may have.
const FIXED_UNITS: u32 = 8;

#[derive(Clone, Copy)]
enum Fault {
    DeadName,
    /// The unit is empty, and the texture whose name is the unit's number is on this other one.
    NameAsUnit(u32),
    Format(Holds),
    /// The compare mode is on for a plain sampler, or off for a shadow sampler.
    CompareMode,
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

#[inline]
fn fault(gl: &mut Model, Sampled { sampler, samples }: &Sampled, stages: u32) -> Option<Fault> {
    let (unit, SamplerType { target, returns }) = (sampler.unit(), sampler.kind);
    let name = gl.units.texture(unit, target).value;
    if samples.stages & stages == 0 || name == 0 && unit == 0 {
        return None;
    }
    if name == 0 {
        // A unit that the source has chosen is no texture's name.
        return gl.units.holder(unit, target).filter(|_| sampler.set_by().is_some()).map(Fault::NameAsUnit);
    }
    let facts = gl.texture_facts(name);
    if facts.is_dead {
        return Some(Fault::DeadName);
    }
    if !can_read(returns, facts.holds) {
        return Some(Fault::Format(facts.holds));
    }
    if !facts.holds.has_depth() || samples.filtering & stages == 0 || !target.is_filtered() {
        return None;
    }
    let compares = match gl.units.sampler(unit).value {
        0 => facts.compares,
        object => gl.sampler_compares(object),
    };
    (compares != (returns == Returns::Shadow)).then_some(Fault::CompareMode)
}

fn has_dead_name(gl: &mut Model, unit: u32) -> bool {
    gl.texture_facts(gl.units.texture(unit, TextureTarget::Plane).value).is_dead
}

/// Whether the model has no suspicion of the samplers of `usage`, for a call that runs `stages`.
#[inline]
pub fn seem_right(gl: &mut Model, usage: &ProgramUsage, stages: u32) -> bool {
    if usage.fixed_function {
        return gl.profile.driverless || !(0..FIXED_UNITS.min(gl.units.count())).any(|unit| has_dead_name(gl, unit));
    }
    !usage.uniforms.iter().any(|uniforms| uniforms.have_conflict())
        && usage.sampled.iter().all(|sampled| fault(gl, sampled, stages).is_none())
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

struct Story<'a> {
    model: &'a Model,
    objects: &'a Objects,
    environment: &'a dyn Environment,
    unit: u32,
    target: TextureTarget,
}

impl Story<'_> {
    fn texture(&self) -> (u32, String) {
        let name = self.model.units.texture(self.unit, self.target).value;
        (name, self.model.title(self.objects, ObjectKind::Texture, name))
    }

    fn with_bind(&self, finding: Finding) -> Finding {
        let ((_, title), bound) = (self.texture(), self.model.units.texture(self.unit, self.target));
        finding.after(format!("{title} was bound to unit {} by", self.unit), bound.set_by)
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
                let finding = Finding::new(Rule::UnknownName, headline, "bind a name that glGenTextures returned");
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
        let ((name, title), object) = (self.texture(), self.model.units.sampler(self.unit).value);
        let texture = self.objects.texture_names.get(name);
        let (owner, own) = match object {
            0 => (title.clone(), texture.map(|texture| texture.sampler)),
            _ => (
                self.model.title(self.objects, ObjectKind::Sampler, object),
                self.objects.samplers.get(object).map(|own| own.state),
            ),
        };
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

    fn tell(&self, sampler: &SamplerUniform, fault: Fault) -> Finding {
        match fault {
            Fault::DeadName => return self.dead_name(&quoted(&sampler.name)),
            Fault::NameAsUnit(holder) => self.name_as_unit(sampler, holder),
            Fault::Format(holds) => self.format(sampler, holds),
            Fault::CompareMode => self.compare_mode(sampler),
        }
        .told_apart_by(sampler.name.clone())
    }
}

fn tell(call: &mut impl Call, unit: u32, target: TextureTarget, finding: impl FnOnce(&Story) -> Finding) -> Outcome {
    let finding = call
        .with_environment(|model, objects, environment| finding(&Story { model, objects, environment, unit, target }));
    call.report([finding])
}

/// Returns false if the driver cannot be asked.
fn adopt_unit(call: &mut impl Call, unit: u32, target: TextureTarget) -> bool {
    let Some(state) = call.driver().unit(call.profile(), unit, target).filter(|_| unit < MOST_UNITS) else {
        return false;
    };
    call.model().adopt_unit(unit, target, &state);
    true
}

fn inspect_fixed_function(call: &mut impl Call) -> Outcome {
    for unit in 0..FIXED_UNITS {
        if has_dead_name(call.model(), unit)
            && adopt_unit(call, unit, TextureTarget::Plane)
            && has_dead_name(call.model(), unit)
            && call.driver().is_textured_in_2d(call.profile(), unit)
        {
            tell(call, unit, TextureTarget::Plane, |story| story.dead_name("fixed-function texturing"))?;
        }
    }
    Ok(())
}

fn inspect_sampler(call: &mut impl Call, sampled: &Sampled, stages: u32) -> Outcome {
    if fault(call.model(), sampled, stages).is_none() {
        return Ok(());
    }
    let (sampler, target) = (&*sampled.sampler, sampled.sampler.kind.target);
    call.driver().read_unit(sampler);
    if !adopt_unit(call, sampler.unit(), target) {
        return Ok(());
    }
    if let Some(Fault::NameAsUnit(holder)) = fault(call.model(), sampled, stages) {
        adopt_unit(call, holder, target);
    }
    match fault(call.model(), sampled, stages) {
        Some(fault) => tell(call, sampler.unit(), target, |story| story.tell(sampler, fault)),
        None => Ok(()),
    }
}

/// Looks into whatever `seem_right` suspects.
pub fn inspect(call: &mut impl Call, usage: &Arc<ProgramUsage>, stages: u32) -> Outcome {
    if seem_right(call.model(), usage, stages) || call.model().list.is_some() || call.driver().is_bypassed() {
        return Ok(());
    }
    if usage.fixed_function {
        return inspect_fixed_function(call);
    }
    for uniforms in usage.uniforms.iter().filter(|uniforms| uniforms.have_conflict()) {
        call.driver().read_units(uniforms, 0..usize::MAX);
        let finding = conflict(&call.objects(), uniforms);
        call.report(finding)?;
    }
    usage.sampled.iter().try_for_each(|sampled| inspect_sampler(call, sampled, stages))
}
