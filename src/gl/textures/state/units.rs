//! A context's texture units, and its cache of what a draw needs to know of the objects on them.
//!
//! Display lists and `glPopAttrib` change the units unseen, and a bind may fail. So these are only where to look: a
//! finding rests on what the driver then says.

use super::images::Holds;
use crate::gl::context::{Model, Objects};
use crate::gl::objects::{AnyNames, Bound, Origin, Setting};
use crate::gl::textures::{Filters, Sampler, Sampling, Usable};
use crate::registry::TextureTarget;
use crate::sys::KeptErrno;
use crate::sys::cache::Cache;
use std::collections::BTreeMap;

/// No driver has more.
pub const MOST_UNITS: u32 = 256;

/// What a binding holds when its texture has lost its name, or is the default one and has storage.
pub const NAMELESS: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Unit {
    pub textures: [Bound; TextureTarget::COUNT],
    pub sampler: Bound,
    /// The `Units::epoch` in which each texture was bound.
    pub bound_in: [u32; TextureTarget::COUNT],
}

/// What decides whether a sampler can read a texture.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Facts {
    pub target: Option<TextureTarget>,
    pub holds: Holds,
    pub sampling: Sampling,
    pub usable: Usable,
    /// Nothing has written to its storage, or that has been spoilt since.
    pub is_undefined: bool,
    /// The name was deleted or never made, and has been given no storage since.
    pub is_dead: bool,
}

/// One target of one unit, as the driver has it.
pub struct UnitState {
    pub texture: u32,
    /// False if another context has deleted it.
    pub has_name: bool,
    pub sampler: u32,
    /// These are `None` where the context cannot be asked. The mode is that of the sampler object, if there is one.
    pub holds: Option<Holds>,
    pub compares: Option<bool>,
    pub reads_stencil: Option<bool>,
    pub filters: Option<Filters>,
    pub levels: Option<[u32; 2]>,
}

#[derive(Default)]
pub struct Units {
    pub active: u32,
    /// Rises at each draw or dispatch before which the units, the program or the framebuffer may have changed.
    pub epoch: u32,
    /// The program knows how to sample what it draws to.
    pub has_had_barrier: bool,
    /// The first frame in which a draw has sampled what it draws to.
    pub first_loop: Option<u64>,
    /// By image unit, the call that last bound it. Only `strict` mode keeps this.
    pub images_by: BTreeMap<u32, Origin>,
    units: Vec<Unit>,
    /// Each with the group's version of textures for which it holds.
    textures: Cache<u32, (u64, Facts), { 1 << 16 }>,
    samplers: Cache<u32, (u64, Sampling), { 1 << 12 }>,
}

impl Units {
    /// `unit` must be under `MOST_UNITS`.
    #[inline]
    pub fn unit(&mut self, unit: u32) -> &mut Unit {
        if unit as usize >= self.units.len() {
            self.grow(unit);
        }
        &mut self.units[unit as usize]
    }

    #[cold]
    fn grow(&mut self, unit: u32) {
        let _errno = KeptErrno::new();
        self.units.resize(unit as usize + 1, Unit::default());
    }

    #[inline]
    pub fn texture(&self, unit: u32, target: TextureTarget) -> Bound {
        self.units.get(unit as usize).map(|unit| unit.textures[target as usize]).unwrap_or_default()
    }

    #[inline]
    pub fn sampler(&self, unit: u32) -> Bound {
        self.units.get(unit as usize).map(|unit| unit.sampler).unwrap_or_default()
    }

    /// Whether the texture on a unit was bound in `epoch` or later.
    pub fn is_bound_since(&self, unit: u32, target: TextureTarget, epoch: u32) -> bool {
        self.units.get(unit as usize).is_some_and(|unit| unit.bound_in[target as usize].wrapping_sub(epoch) as i32 >= 0)
    }

    pub fn count(&self) -> u32 {
        self.units.len() as u32
    }

    /// The first unit that has the texture `name` on `target`.
    pub fn holder(&self, name: u32, target: TextureTarget) -> Option<u32> {
        (0..self.count()).find(|&unit| self.texture(unit, target).value == name)
    }

    /// The textures that have been bound since the last draw or dispatch, by unit and target.
    pub fn lately_bound(&self) -> impl Iterator<Item = (u32, TextureTarget)> {
        let places = (0..self.count()).flat_map(|unit| TextureTarget::ALL.map(|target| (unit, target)));
        places.filter(|&(unit, target)| {
            self.texture(unit, target).value != 0 && self.units[unit as usize].bound_in[target as usize] == self.epoch
        })
    }

    pub fn unbind_texture(&mut self, name: u32, origin: Origin) {
        for bound in self.units.iter_mut().flat_map(|unit| &mut unit.textures).filter(|bound| bound.value == name) {
            *bound = Setting { value: 0, set_by: origin };
        }
    }

    pub fn unbind_sampler(&mut self, name: u32, origin: Origin) {
        for unit in self.units.iter_mut().filter(|unit| unit.sampler.value == name) {
            unit.sampler = Setting { value: 0, set_by: origin };
        }
    }
}

impl Objects {
    /// Also counts the texture as used.
    fn facts(&mut self, name: u32) -> Facts {
        self.texture_names.mark_used(name, &mut self.counts);
        match self.texture_names.get(name) {
            Some(texture) => texture.facts(),
            None => Facts { is_dead: name != NAMELESS, ..Facts::default() },
        }
    }
}

// These take the group's lock for what the caches lack, which is also when an object is counted as used.
impl Model {
    #[inline]
    pub fn texture_facts(&mut self, name: u32) -> Facts {
        match self.units.textures.get(&name) {
            _ if name == 0 => Facts::default(),
            Some(&(version, facts)) if version == self.versions.textures.get() => facts,
            _ => self.look_up_texture(name),
        }
    }

    #[inline(never)]
    fn look_up_texture(&mut self, name: u32) -> Facts {
        let mut objects = self.group.lock();
        let facts = objects.facts(name);
        self.units.textures.insert(name, (self.versions.textures.get(), facts));
        facts
    }

    /// That of the sampler object `name`.
    #[inline]
    pub fn sampler_facts(&mut self, name: u32) -> Sampling {
        match self.units.samplers.get(&name) {
            Some(&(version, sampling)) if version == self.versions.textures.get() => sampling,
            _ => self.look_up_sampler(name),
        }
    }

    /// How a texture is sampled on `unit`, where a sampler object overrides its own parameters.
    #[inline]
    pub fn sampling(&mut self, unit: u32, texture: Facts) -> Sampling {
        match self.units.sampler(unit).value {
            0 => texture.sampling,
            object => self.sampler_facts(object),
        }
    }

    #[inline(never)]
    fn look_up_sampler(&mut self, name: u32) -> Sampling {
        let objects = &mut *self.group.lock();
        objects.samplers.mark_used(name, &mut objects.counts);
        let sampling = objects.samplers.get(name).map(|sampler| sampler.sampling()).unwrap_or_default();
        self.units.samplers.insert(name, (self.versions.textures.get(), sampling));
        sampling
    }

    /// Takes the driver's word for what a unit has.
    pub fn adopt_unit(&mut self, unit: u32, target: TextureTarget, state: &UnitState) {
        let has_storage = state.holds.is_some_and(|holds| holds != Holds::Nothing);
        let is_nameless = if state.texture == 0 { has_storage } else { !state.has_name };
        let own = self.units.unit(unit);
        own.textures[target as usize].adopt(if is_nameless { NAMELESS } else { state.texture });
        own.sampler.adopt(state.sampler);

        let mut objects = self.group.lock();
        let adopt = |sampler: &mut Sampler| {
            sampler.compares.adopt(state.compares.unwrap_or(sampler.compares.value));
            if let Some(Filters { min, mag }) = state.filters {
                sampler.min_filter.adopt(min);
                sampler.mag_filter.adopt(mag);
            }
        };
        objects.change_sampler(state.sampler, adopt);
        if is_nameless || state.texture == 0 || !has_storage && !objects.texture_names.is_in_use(state.texture) {
            return;
        }
        objects.change_texture(state.texture, None, |texture| {
            texture.holds = state.holds.unwrap_or(texture.holds);
            texture.reads_stencil = state.reads_stencil.unwrap_or(texture.reads_stencil);
            if let Some([base, max]) = state.levels {
                texture.levels.base.adopt(base);
                texture.levels.max.adopt(max);
            }
            if state.sampler == 0 {
                adopt(&mut texture.sampler);
            }
        });
    }
}
