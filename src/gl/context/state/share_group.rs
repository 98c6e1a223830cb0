//! A share group: the objects that its contexts have in common, behind one lock.

use crate::gl::buffers::{Buffer, BufferId, BufferKey, Holders, Meter, MeterUser, Summaries, WasteTallies};
use crate::gl::context::GroupVersions;
use crate::gl::framebuffers::{Framebuffer, Renderbuffer};
use crate::gl::objects::{AnyNames, Names, ObjectCounts, ObjectKind, Origin, Site};
use crate::gl::programs::Shaders;
use crate::gl::sync::Timeline;
use crate::gl::textures::BufferTextures;
use crate::gl::textures::{Sampler, Texture};
use crate::sys::host_memory::HostMemory;
use crate::sys::lock;
use once_cell::sync::OnceCell;
use std::any::Any;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

pub struct ShareGroup {
    objects: Mutex<Objects>,
    pub summaries: Arc<Summaries>,
    pub versions: Arc<GroupVersions>,
    /// The bytes of a driverless group's buffers, by serial number.
    pub host: Option<Mutex<HostMemory>>,
    /// What the group's display lists may do: a mask of the `LIST_*` bits.
    pub list_effects: AtomicU8,
    /// The model has lost track of some context, so every call of every one is only forwarded.
    pub is_abandoned: AtomicBool,
    /// What the hooks keep for the group.
    pub hooks: OnceCell<Box<dyn Any + Send + Sync>>,
}

pub struct Objects {
    pub names: Names<Buffer>,
    /// Only without a driver.
    pub holders: Option<Holders>,
    /// How often all the contents of buffers have been forgotten.
    pub forgettings: u32,
    pub summaries: Arc<Summaries>,
    pub versions: Arc<GroupVersions>,
    pub meter: MeterUser,
    pub counts: ObjectCounts,
    pub timeline: Timeline,
    pub waste: WasteTallies,
    pub shaders: Shaders,
    pub textures: BufferTextures,
    pub texture_names: Names<Texture>,
    pub samplers: Names<Sampler>,

    pub renderbuffers: Names<Renderbuffer>,
    /// Those of each context, by its number. They are kept here since they hold the group's textures and renderbuffers.
    pub framebuffers: BTreeMap<u32, Names<Framebuffer>>,
    /// Where each context's vertex arrays and feedback objects were made, by kind, name and context.
    pub containers: BTreeMap<(ObjectKind, u32, u32), Site>,
    /// A context that cannot be asked whether storage is immutable has been told to make some, which Mesa then does.
    pub may_hide_immutable: bool,
    /// The last call that destroyed one of the group's contexts.
    pub destroyed: Origin,
}

impl ShareGroup {
    pub fn on_driver(meter: &'static Meter) -> Self {
        Self::new(meter, false)
    }

    pub fn driverless(meter: &'static Meter) -> Self {
        Self::new(meter, true)
    }

    fn new(meter: &'static Meter, is_driverless: bool) -> Self {
        let (versions, summaries) = (Arc::<GroupVersions>::default(), Arc::<Summaries>::default());
        let objects = Objects {
            names: Names::new(ObjectKind::Buffer),
            holders: is_driverless.then(Holders::default),
            forgettings: 0,
            summaries: summaries.clone(),
            versions: versions.clone(),
            meter: MeterUser::new(meter),
            counts: ObjectCounts::default(),
            timeline: Timeline::default(),
            waste: WasteTallies::new(),
            shaders: Shaders::default(),
            textures: BufferTextures::default(),
            texture_names: Names::new(ObjectKind::Texture),
            samplers: Names::new(ObjectKind::Sampler),
            renderbuffers: Names::new(ObjectKind::Renderbuffer),
            framebuffers: BTreeMap::new(),
            containers: BTreeMap::new(),
            may_hide_immutable: false,
            destroyed: None,
        };
        Self {
            objects: Mutex::new(objects),
            summaries,
            versions,
            host: is_driverless.then(Mutex::default),
            list_effects: AtomicU8::new(0),
            is_abandoned: AtomicBool::new(false),
            hooks: OnceCell::new(),
        }
    }

    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, Objects> {
        lock(&self.objects)
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, Objects>> {
        self.objects.try_lock().ok()
    }

    pub fn is_abandoned(&self) -> bool {
        self.is_abandoned.load(Relaxed)
    }

    /// Tells it from all others that are alive.
    pub fn address(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    pub fn key(&self, id: BufferId) -> BufferKey {
        BufferKey { group: self.address(), serial: id.serial() }
    }
}

impl Objects {
    /// Returns the new context's number, which is never 0.
    pub fn join(&mut self) -> u32 {
        let number = self.versions.contexts.get();
        self.versions.contexts.raise();
        self.framebuffers.insert(number as u32, Names::new(ObjectKind::Framebuffer));
        number as u32
    }

    pub fn is_shared(&self) -> bool {
        self.versions.is_shared()
    }

    /// A new period has begun, in which each object is counted as used anew.
    pub fn start_period(&mut self) {
        self.versions.period.set(self.counts.period().into());
        self.withdraw_summaries();
        self.textures_changed();
        self.mark_held_images_used();
        self.shaders.mark_linked_used(&mut self.counts);
    }

    /// Whatever has been cached of textures and samplers must be looked up again.
    pub fn textures_changed(&self) {
        self.versions.textures.raise();
        self.versions.blocks.raise();
    }

    /// The names of any kind but vertex arrays and feedback objects, as the context of this number has them.
    pub fn names_of(&self, kind: ObjectKind, context: u32) -> &dyn AnyNames {
        match kind {
            ObjectKind::Buffer => &self.names,
            ObjectKind::Framebuffer => &self.framebuffers[&context],
            ObjectKind::Renderbuffer => &self.renderbuffers,
            ObjectKind::Texture => &self.texture_names,
            ObjectKind::Sampler => &self.samplers,
            ObjectKind::Shader => &self.shaders.names,
            ObjectKind::Program => &self.shaders.programs,
            ObjectKind::VertexArray | ObjectKind::Feedback => unreachable!("the context's model has those"),
        }
    }

    /// `names_of`, with the counts that a change to them needs.
    pub fn names_mut(&mut self, kind: ObjectKind, context: u32) -> (&mut dyn AnyNames, &mut ObjectCounts) {
        let names: &mut dyn AnyNames = match kind {
            ObjectKind::Buffer => &mut self.names,
            ObjectKind::Framebuffer => self.framebuffers.get_mut(&context).expect("the context has joined"),
            ObjectKind::Renderbuffer => &mut self.renderbuffers,
            ObjectKind::Texture => &mut self.texture_names,
            ObjectKind::Sampler => &mut self.samplers,
            ObjectKind::Shader => &mut self.shaders.names,
            ObjectKind::Program => &mut self.shaders.programs,
            ObjectKind::VertexArray | ObjectKind::Feedback => unreachable!("the context's model has those"),
        };
        (names, &mut self.counts)
    }

    pub fn withdraw_summaries(&self) {
        self.summaries.withdraw_all();
        self.versions.end_draw_caches();
    }

    pub fn programs_changed(&self) {
        self.versions.end_draw_caches();
        self.versions.programs.raise();
    }

    /// Where the living object of this kind and name was made, in any of the group's contexts.
    pub fn creation_of(&self, kind: ObjectKind, name: u32) -> Option<Origin> {
        let creation =
            |names: &dyn AnyNames| (names.is_in_use(name) && names.was_generated(name)).then(|| names.created(name));
        if kind == ObjectKind::Framebuffer {
            return self.framebuffers.values().find_map(|names| creation(names));
        }
        if ObjectKind::SHARED.contains(&kind) {
            return creation(self.names_of(kind, 0));
        }
        self.containers.range((kind, name, 0)..=(kind, name, u32::MAX)).next().map(|(_, &site)| Some(site))
    }
}

impl Drop for Objects {
    fn drop(&mut self) {
        for (_, buffer) in self.names.iter().filter(|(_, buffer)| buffer.exists()) {
            self.meter.remove_buffer(buffer.size());
        }
    }
}
