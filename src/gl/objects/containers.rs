//! What GL calls container objects: vertex arrays and feedback objects. They belong to one context, which always has
//! one of each kind bound, if only the default object 0.

use crate::gl::context::Objects;
use crate::gl::objects::{Binding, Id, Names, Object, ObjectKind, Origin};
use std::ops::{Deref, DerefMut};

pub struct Containers<T> {
    names: Names<T>,
    pub binding: Binding<T>,
}

impl<T: Default> Containers<T> {
    pub fn new(kind: ObjectKind) -> Self {
        let mut names = Names::new(kind);
        names.insert(0, None);
        names.create(0);
        names.table.select(0, Object::exists);
        Self { names, binding: Binding::EMPTY }
    }

    #[inline(always)]
    pub fn current_name(&self) -> u32 {
        self.binding.id.name()
    }

    #[inline(always)]
    pub fn current(&self) -> &Object<T> {
        self.names.table.selected().expect("the bound object is not deleted")
    }

    #[inline(always)]
    pub fn current_mut(&mut self) -> &mut Object<T> {
        self.names.table.selected_mut().expect("the bound object is not deleted")
    }

    /// Binds a name that is in use, which gives it its object.
    pub fn bind(&mut self, name: u32, origin: Origin) {
        self.names.create(name);
        self.bind_if_created(name, origin);
    }

    /// Returns false, with nothing changed, if the name has no object.
    #[inline]
    pub fn bind_if_created(&mut self, name: u32, origin: Origin) -> bool {
        if name == self.current_name() {
            self.binding.set(self.binding.id, origin);
            return true;
        }
        let Some(object) = self.names.table.select(name, Object::exists) else { return false };
        self.binding.set(if name == 0 { Id::NONE } else { Id::new(name, object.serial) }, origin);
        true
    }

    /// The driver has an object under `name`. One that the model lacks is read back when it is next bound.
    pub fn adopt(&mut self, name: u32) {
        if self.get(name).is_none() {
            self.reserve(name, None).is_stale = true;
        }
        self.create(name);
    }

    pub fn mark_others_stale(&mut self) {
        for object in self.names.objects_mut() {
            object.is_stale = true;
        }
        self.current_mut().is_stale = false;
    }

    /// Frees a name that is not bound.
    pub fn delete(&mut self, name: u32, context: u32, objects: &mut Objects, origin: Origin) {
        if name != 0
            && let Some(mut object) = self.names.remove(name)
        {
            objects.counts.deleted(object.created, object.used_in);
            objects.containers.remove(&(self.kind(), name, context));
            object.state = T::default();
            self.names.remember(name, object, origin);
        }
    }
}

impl<T> Deref for Containers<T> {
    type Target = Names<T>;
    fn deref(&self) -> &Names<T> {
        &self.names
    }
}

impl<T> DerefMut for Containers<T> {
    fn deref_mut(&mut self) -> &mut Names<T> {
        &mut self.names
    }
}
