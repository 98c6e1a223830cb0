//! A share group: the objects that its contexts have in common, behind one lock.

use crate::gl::buffers::{Buffer, BufferId, BufferKey, Holders, Meter, MeterUser, Summaries, WasteTallies};
use crate::gl::context::GroupVersions;
use crate::gl::objects::{AnyNames, Names, ObjectCounts, ObjectKind, Origin, Site};
use crate::gl::programs::Shaders;
use crate::gl::sync::Timeline;
use crate::gl::textures::BufferTextures;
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
        number as u32
    }

    pub fn is_shared(&self) -> bool {
        self.versions.is_shared()
    }

    /// A new period has begun, in which each buffer and vertex array is counted as used anew.
    pub fn start_period(&self) {
        self.versions.period.set(self.counts.period().into());
        self.withdraw_summaries();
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
        if kind == ObjectKind::Buffer {
            return self.names.get(name).filter(|_| self.names.was_generated(name)).map(|buffer| buffer.created);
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
