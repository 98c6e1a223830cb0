//! Setting uniforms. There are hundreds of such commands, which the driver judges, and whose arguments are found by role.

use crate::gl::context::Model;
use crate::gl::programs::rules::uniforms::misdirected;
use crate::gl::programs::state::selection::{Place, PlainUniform};
use crate::gl::{Call, Outcome};
use crate::registry::Role;
use crate::sys::lock;
use std::sync::atomic::Ordering::Relaxed;

#[derive(Clone, Copy)]
pub struct SetUniform {
    /// `None` for the one that is in use.
    pub program: Option<u32>,
    pub location: i32,
    pub count: u32,
    /// If it is one `int`, as a sampler's unit is.
    pub value: Option<u32>,
}

impl SetUniform {
    #[inline(always)]
    pub fn new(argument: impl Fn(Role) -> Option<usize>) -> Self {
        let narrow = |role| argument(role).map(|word| word as u32);
        Self {
            program: narrow(Role::Program),
            location: narrow(Role::UniformLocation).map_or(-1, u32::cast_signed),
            count: narrow(Role::UniformCount).unwrap_or(1),
            value: narrow(Role::UniformValue),
        }
    }

    /// Whether it is known that no rule has anything to say, and that nothing in the model changes.
    #[inline(always)]
    pub fn is_plain(self, gl: &Model) -> bool {
        let cached = || {
            gl.programs
                .plain_uniforms
                .get(&Place { program: self.program.or(gl.programs.program)?, location: self.location })
        };
        let holds = |plain: &PlainUniform| {
            plain.version == gl.versions.programs.get() && plain.unit.is_none_or(|unit| self.value == Some(unit))
        };
        self.location == -1 || cached().is_some_and(holds)
    }
}

pub fn set(call: &mut impl Call) -> Outcome {
    let (arguments, driver) = (SetUniform::new(|role| call.argument(role)), call.driver());
    let model = call.model();
    let can_ask = model.in_begin_end.is_none() && model.list.is_none() && !driver.is_bypassed();
    if !model.checks || arguments.is_plain(model) || !can_ask {
        return call.finish();
    }
    let (program, location) = (arguments.program.unwrap_or_else(|| driver.uniform_owner(model)), arguments.location);
    let version = model.versions.programs.get();
    let Some(uniforms) = driver.uniforms(&model.profile, &mut model.group.lock().shaders, program) else {
        return call.finish();
    };
    call.forward();
    if call.was_refused() {
        return Ok(());
    }

    let uniform = uniforms.at(location).filter(|_| call.is_strict());
    if let Some(uniform) = uniform {
        *lock(&uniform.set_by) = call.origin();
    }
    let mut plain = PlainUniform { version, unit: None };
    let first = uniforms.samplers.iter().position(|sampler| sampler.location == location);
    if let Some(first) = first.filter(|_| !call.objects().shaders.has_texture_handles) {
        let changed = first..first.saturating_add(arguments.count as usize).min(uniforms.samplers.len());
        driver.read_units(&uniforms, changed.clone());
        let (origin, model) = (call.origin(), call.model());
        for sampler in &uniforms.samplers[changed] {
            sampler.note_setter(origin);
            model.programs.plain_uniforms.remove(&Place { program, location: sampler.location });
        }
        model.draw_caches.forget_blocks();
        plain.unit = Some(uniforms.samplers[first].unit());
    }
    let model = call.model();
    let finding = misdirected(&model.profile, &model.group.lock().shaders, &uniforms, location);
    if finding.is_none() && !uniform.is_some_and(|uniform| uniform.is_watched.load(Relaxed)) {
        model.programs.plain_uniforms.insert(Place { program, location }, plain);
    }
    call.report(finding.map(|finding| finding.warning_if(true)))
}
