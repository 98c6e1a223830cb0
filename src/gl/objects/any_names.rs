//! The names of a kind of object that is chosen at run time.

use super::Object;
use super::{Names, ObjectCounts, Origin};

/// What a finding says of a deleted object.
pub struct Deletion {
    pub created: Origin,
    pub deleted_by: Origin,
    /// No name of its kind has been made since.
    pub is_latest: bool,
}

/// The names of any kind of object.
pub trait AnyNames {
    fn is_in_use(&self, name: u32) -> bool;
    fn has_object(&self, name: u32) -> bool;
    /// The call that made a name which is in use.
    fn created(&self, name: u32) -> Origin;
    fn was_generated(&self, name: u32) -> bool;
    /// Of the object that last had `name`.
    fn deletion(&self, name: u32) -> Option<Deletion>;
    /// Of the object that last had `name`, if GL gave that out and no other object can have it now.
    fn certain_deletion(&self, name: u32) -> Option<Deletion>;
    /// Of the object that has `name`, or else last had it.
    fn label(&self, name: u32) -> Option<&str>;
    fn set_label(&mut self, name: u32, text: String);
    /// The names in use that GL has given out.
    fn given_out(&self) -> Vec<u32>;
    /// GL has just given out `name`.
    fn make(&mut self, name: u32, origin: Origin, counts: &mut ObjectCounts);
    /// Frees `name`, and remembers its object. Returns false if it was not in use.
    fn free(&mut self, name: u32, origin: Origin, counts: &mut ObjectCounts) -> bool;
    fn mark_used(&mut self, name: u32, counts: &mut ObjectCounts);
}

impl<T: Default> AnyNames for Names<T> {
    fn is_in_use(&self, name: u32) -> bool {
        self.get(name).is_some()
    }

    fn has_object(&self, name: u32) -> bool {
        self.exists(name)
    }

    fn created(&self, name: u32) -> Origin {
        self.get(name)?.created
    }

    fn was_generated(&self, name: u32) -> bool {
        (1..=self.counted).contains(&name) || self.generated.contains(&name)
    }

    fn deletion(&self, name: u32) -> Option<Deletion> {
        let deleted = self.last_deleted(name)?;
        Some(Deletion {
            created: deleted.object.created,
            deleted_by: deleted.deleted_by,
            is_latest: deleted.names_made == self.made,
        })
    }

    fn certain_deletion(&self, name: u32) -> Option<Deletion> {
        if self.is_complete && !self.is_in_use(name) && self.was_generated(name) { self.deletion(name) } else { None }
    }

    fn label(&self, name: u32) -> Option<&str> {
        self.get(name).or_else(|| Some(&self.last_deleted(name)?.object))?.label()
    }

    fn set_label(&mut self, name: u32, text: String) {
        if let Some(object) = self.get_mut(name) {
            object.set_label(text);
        }
    }

    fn given_out(&self) -> Vec<u32> {
        self.names().filter(|&name| self.was_generated(name)).collect()
    }

    fn make(&mut self, name: u32, origin: Origin, counts: &mut ObjectCounts) {
        // Its last object may have been deleted unseen.
        self.free(name, None, counts);
        self.reserve(name, origin);
        counts.made(self.kind(), origin);
    }

    fn free(&mut self, name: u32, origin: Origin, counts: &mut ObjectCounts) -> bool {
        let Some(object) = self.remove(name) else { return false };
        counts.deleted(object.created, object.used_in);
        self.remember(name, object, origin);
        true
    }

    fn mark_used(&mut self, name: u32, counts: &mut ObjectCounts) {
        if let Some(object) = self.get_mut(name) {
            counts.used(object.created, &mut object.used_in);
        }
    }
}

impl<T: Default> Names<T> {
    /// The object that the driver has under `name`, which the program may have chosen itself.
    pub fn accepted(&mut self, name: u32, origin: Origin, counts: &mut ObjectCounts) -> &mut Object<T> {
        if self.get(name).is_none() {
            self.insert(name, origin);
            counts.made(self.kind(), origin);
        }
        self.create(name);
        self.get_mut(name).expect("the name is in use")
    }
}
