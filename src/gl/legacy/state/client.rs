//! Client state besides vertex arrays: primitive restart, pixel storage, and the stack that saves them.

use crate::gl::buffers::BufferId;
use crate::gl::context::Model;
use crate::gl::draw::IndexType;
use crate::gl::objects::Origin;
use crate::gl::textures::PixelStore;
use crate::gl::vertex_arrays::VertexArray;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::{ErrorCode, Rejection, Unknown, Verdict};
use crate::registry::Target;
use crate::registry::enums::*;

pub const STACK_DEPTH: usize = 16;

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Restart {
    pub enabled: bool,
    pub fixed: bool,
    pub index: u32,
}

impl Restart {
    #[inline]
    pub fn value(self, kind: IndexType) -> Option<u32> {
        if self.fixed { Some(kind.max()) } else { Some(self.index).filter(|&i| self.enabled && i <= kind.max()) }
    }
}

/// Whether `glEnable` with this capability changes something that the model holds.
pub fn is_modelled_capability(capability: u32) -> bool {
    matches!(capability, GL_PRIMITIVE_RESTART | GL_PRIMITIVE_RESTART_FIXED_INDEX)
        || location::of_capability(capability).is_some()
}

struct SavedArrays {
    name: u32,
    array: VertexArray,
    bound: [BufferId; 2],
    texture: u32,
    restart: Option<Restart>,
}

struct SavedPixels {
    store: Option<[PixelStore; 2]>,
    bound: [BufferId; 2],
}

struct Saved {
    arrays: Option<SavedArrays>,
    pixels: Option<SavedPixels>,
}

/// `None` stands for state that must be read from the driver before use.
pub struct Client {
    pub restart: Option<Restart>,
    /// For packing and unpacking.
    pub pixel_store: Option<[PixelStore; 2]>,
    /// The unit that `glTexCoordPointer` means.
    pub texture: Option<u32>,
    /// The last calls to `glPrimitiveRestartIndex`, and to switch either kind of restart on or off.
    pub restart_index_by: Origin,
    pub restart_switched_by: Origin,
    /// The last change to the pixel storage for packing, and for unpacking.
    pub pixel_store_by: [[Origin; 6]; 2],
    stack: Vec<Saved>,
    /// The driver's stack has entries that this one lacks, so it is not known whether a push fits.
    is_deeper: bool,
}

impl Default for Client {
    fn default() -> Self {
        let pixel_store = Some([PixelStore::DEFAULT; 2]);
        Self {
            restart: Some(Restart::default()),
            pixel_store,
            texture: Some(0),
            restart_index_by: None,
            restart_switched_by: None,
            pixel_store_by: [[None; 6]; 2],
            stack: Vec::new(),
            is_deeper: false,
        }
    }
}

impl Client {
    pub fn depth(&self) -> usize {
        self.stack.len()
    }

    pub fn saved_buffers(&self) -> impl Iterator<Item = BufferId> {
        let arrays = self.stack.iter().flat_map(|saved| &saved.arrays);
        let pixels = self.stack.iter().flat_map(|saved| &saved.pixels).flat_map(|saved| saved.bound);
        arrays.flat_map(|saved| saved.array.buffers().chain(saved.bound)).chain(pixels)
    }

    /// A driver's stack may have changed unseen, and now has `depth` entries.
    pub fn forget(&mut self, depth: u32) {
        self.restart = None;
        self.pixel_store = None;
        self.texture = None;
        self.stack.clear();
        self.is_deeper = depth > 0;
    }

    /// Restart that is not known stays so.
    pub fn switch_restart(&mut self, origin: Origin, switch: impl FnOnce(&mut Restart)) {
        self.restart_switched_by = origin;
        if let Some(restart) = &mut self.restart {
            switch(restart);
        }
    }
}

const ARRAY_TARGETS: [Target; 2] = [Target::Array, Target::Element];
const PIXEL_TARGETS: [Target; 2] = [Target::PixelPack, Target::PixelUnpack];

impl Model {
    pub fn push_client(&mut self, mask: u32) -> Verdict {
        if self.client.stack.len() == STACK_DEPTH || self.client.is_deeper {
            self.profile.leave_to_driver(Unknown::ClientStack)?;
            return Err(Rejection::Unrelated(ErrorCode::StackOverflow));
        }
        let arrays = (mask & GL_CLIENT_VERTEX_ARRAY_BIT != 0).then(|| SavedArrays {
            name: self.arrays.current_name(),
            array: self.arrays.current().state.clone(),
            bound: ARRAY_TARGETS.map(|target| self.bound(target)),
            texture: self.client.texture.unwrap_or(0),
            restart: self.client.restart,
        });
        let pixels = (mask & GL_CLIENT_PIXEL_STORE_BIT != 0).then(|| SavedPixels {
            store: self.client.pixel_store,
            bound: PIXEL_TARGETS.map(|target| self.bound(target)),
        });
        self.client.stack.push(Saved { arrays, pixels });
        Ok(())
    }

    /// Gives the state that `mask` names its initial values.
    pub fn reset_client(&mut self, mask: u32) {
        let mut unbound = Vec::new();
        if mask & GL_CLIENT_PIXEL_STORE_BIT != 0 {
            self.client.pixel_store = Client::default().pixel_store;
            unbound.extend(PIXEL_TARGETS);
        }
        if mask & GL_CLIENT_VERTEX_ARRAY_BIT != 0 {
            self.arrays.current_mut().state =
                VertexArray { element: *self.binding(Target::Element), ..VertexArray::default() };
            self.client.texture = Some(0);
            self.client.restart = Some(Restart::default());
            unbound.extend(ARRAY_TARGETS);
        }
        for target in unbound {
            self.rebind_if_changed(target, BufferId::NONE);
        }
    }

    /// Drivers differ over objects deleted since the push, so a driver's bindings are read back afterwards.
    pub fn pop_client(&mut self) -> Verdict {
        let Some(saved) = self.client.stack.pop() else {
            self.profile.leave_to_driver(Unknown::ClientStack)?;
            return Err(Rejection::Unrelated(ErrorCode::StackUnderflow));
        };
        let (group, lost) =
            (self.group.clone(), if self.profile.driverless { BufferId::NONE } else { BufferId::UNKNOWN });
        let objects = group.lock();
        let surviving =
            |id: BufferId| if id == BufferId::NONE || objects.names.id(id.name()) == Some(id) { id } else { lost };
        let mut restored = Vec::new();
        if let Some(SavedPixels { store, bound }) = saved.pixels {
            self.client.pixel_store = store;
            restored.extend(PIXEL_TARGETS.into_iter().zip(bound));
        }
        if let Some(mut saved) = saved.arrays.filter(|saved| self.arrays.exists(saved.name)) {
            self.bind_array(saved.name, self.origin);
            if !self.profile.driverless {
                // Mesa leaves the arrays as they are if the saved array binding's buffer has been deleted.
                let is_restored = saved.name == 0 || surviving(saved.bound[0]) != lost;
                saved.array.replace_buffers(|id| if is_restored { surviving(id) } else { lost });
            }
            saved.array.element = *self.binding(Target::Element);
            self.arrays.current_mut().state = saved.array;
            self.client.texture = Some(saved.texture);
            self.client.restart = saved.restart;
            restored.extend(ARRAY_TARGETS.into_iter().zip(saved.bound));
        }
        for (target, id) in restored {
            self.rebind_if_changed(target, surviving(id));
        }

        Ok(())
    }
}

/// A display list that is being compiled.
#[derive(Clone, Copy)]
pub struct DisplayList {
    pub executes: bool,
    /// It has a `glBegin` that no `glEnd` has followed yet.
    pub in_primitive: bool,
}
