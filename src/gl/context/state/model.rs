//! The model of one context: Bindery's own copy of the state that explains a mistake.

use crate::gl::Touched;
use crate::gl::buffers::{BufferBindings, Summaries};
use crate::gl::consequences::RejectedCalls;
use crate::gl::context::{DebugGroups, GroupVersions, Objects, ShareGroup};
use crate::gl::draw::DrawCaches;
use crate::gl::feedback::Feedback;
use crate::gl::framebuffers::FramebufferBindings;
use crate::gl::legacy::{Client, DisplayList};
use crate::gl::objects::{AnyNames, Containers, ObjectKind, Origin};
use crate::gl::programs::Programs;
use crate::gl::raster::Raster;
use crate::gl::sync::Fence;
use crate::gl::textures::Units;
use crate::gl::vertex_arrays::VertexArray;
use crate::registry::Profile;
use crate::registry::enums::*;
use std::sync::Arc;

pub struct Model {
    pub profile: Profile,
    pub group: Arc<ShareGroup>,
    /// The group's own, one step nearer.
    pub versions: Arc<GroupVersions>,
    pub summaries: Arc<Summaries>,
    /// Tells the contexts of a group apart.
    pub number: u32,
    /// The call that the careful entry is running, which becomes the origin of all that it sets.
    pub origin: Origin,
    pub buffers: BufferBindings,
    pub arrays: Containers<VertexArray>,
    pub feedbacks: Containers<Feedback>,
    pub programs: Programs,
    pub units: Units,
    pub framebuffers: FramebufferBindings,
    pub raster: Raster,
    pub client: Client,
    pub draw_caches: DrawCaches,
    pub debug_groups: DebugGroups,
    pub rejected: RejectedCalls,
    /// The attributes that have been seen to hold a constant of the program's.
    pub constant_attributes: u32,
    /// For each bit of `glMemoryBarrier`, the tick of the last barrier that had it.
    pub barriers: [u64; 16],
    /// What the context's next commands wait for on the server.
    pub awaited: Fence,
    /// The display list being compiled.
    pub list: Option<DisplayList>,
    /// A driverless context has begun a list. Its calls run at once there, and are not kept.
    pub has_open_list: bool,
    /// Set from `glBegin` on, when the driver cannot be asked anything. It holds what to read back afterwards.
    pub in_begin_end: Option<Vec<Touched>>,
    /// A driverless context's error flag, or an error that verification took from the driver.
    pub error: u32,
    /// A command that may do anything has run.
    pub ran_anything: bool,
    /// The program has enabled `GL_RASTERIZER_DISCARD` at some time, so the driver is asked whether it still is.
    pub may_discard: bool,
    /// Whether findings are made. They end where the model can no longer follow.
    pub checks: bool,
    pub advises: bool,
    /// Only findings, verification and a context with no driver have a use for what is known of buffers' bytes and
    /// mappings.
    pub follows_contents: bool,
}

impl Model {
    pub fn new(profile: Profile, group: Arc<ShareGroup>) -> Self {
        let number = group.lock().join();
        Self {
            profile,
            versions: group.versions.clone(),
            summaries: group.summaries.clone(),
            number,
            origin: None,
            buffers: BufferBindings::default(),
            arrays: Containers::new(ObjectKind::VertexArray),
            feedbacks: Containers::new(ObjectKind::Feedback),
            programs: Programs::default(),
            units: Units::default(),
            framebuffers: FramebufferBindings::default(),
            raster: Raster::default(),
            client: Client::default(),
            draw_caches: DrawCaches::default(),
            debug_groups: DebugGroups::default(),
            rejected: RejectedCalls::default(),
            constant_attributes: 0,
            barriers: [0; 16],
            awaited: Fence::default(),
            list: None,
            has_open_list: false,
            in_begin_end: None,
            error: GL_NO_ERROR,
            ran_anything: false,
            may_discard: false,
            checks: false,
            advises: false,
            follows_contents: true,
            group,
        }
    }

    /// The names of one kind that this context has. `objects` are its group's.
    pub fn names<'a>(&'a self, kind: ObjectKind, objects: &'a Objects) -> &'a dyn AnyNames {
        match kind {
            ObjectKind::VertexArray => &*self.arrays,
            ObjectKind::Feedback => &*self.feedbacks,
            _ => objects.names_of(kind, self.number),
        }
    }

    /// Sets the error flag, unless an earlier error has it.
    pub fn raise(&mut self, error: u32) {
        if self.error == GL_NO_ERROR {
            self.error = error;
        }
    }
}
