//! The names of one kind of object: those in use, with their objects, and those lately deleted.

use super::ObjectKind;
use crate::gl::objects::{Id, NameError, Origin};
use crate::gl::{ErrorCode, Rejection, Unknown, Verdict};
use crate::limits;
use crate::sys::Table;
use rangemap::RangeInclusiveSet;
use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};

/// What every object has, with the state `T` of its kind.
#[derive(Default)]
#[repr(C)]
pub struct Object<T> {
    /// 0 while the name is only reserved.
    pub serial: u32,
    /// The period of `ObjectCounts` in which a draw last used it.
    pub used_in: u16,
    /// It may have changed unseen, and is read back when it is next bound.
    pub is_stale: bool,
    pub state: T,
    pub created: Origin,
    // The second box keeps every object a word smaller.
    #[allow(clippy::box_collection)]
    label: Option<Box<String>>,
}

impl<T> Object<T> {
    pub fn exists(&self) -> bool {
        self.serial != 0
    }

    pub fn label(&self) -> Option<&str> {
        self.label.as_deref().map(String::as_str)
    }

    pub fn set_label(&mut self, text: String) {
        self.label = (!text.is_empty()).then(|| Box::new(text));
    }

    #[inline]
    fn is(&self, id: Id<T>) -> bool {
        self.exists() && self.serial == id.serial()
    }
}

impl<T> Deref for Object<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.state
    }
}

impl<T> DerefMut for Object<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.state
    }
}

pub struct Deleted<T> {
    pub id: Id<T>,
    pub object: Object<T>,
    pub deleted_by: Origin,
    /// How many names had been made by then.
    pub(super) names_made: u64,
}

const REMAINDERS: usize = 2 * limits::DELETED_OBJECTS.value;

pub struct Names<T> {
    kind: ObjectKind,
    pub(super) table: Table<Object<T>>,
    /// False once names may have been made unseen: an absent name then proves nothing.
    pub is_complete: bool,
    /// Every name that GL has ever given out. Those that it counted up from 1, as drivers do, are only `counted`.
    pub(super) generated: RangeInclusiveSet<u32>,
    pub(super) counted: u32,
    highest: u32,
    pub(super) made: u64,
    last_serial: u32,
    /// The oldest first.
    deleted: VecDeque<Deleted<T>>,
    /// How many of those have a name with each remainder, which spares most searches. Empty until one is deleted.
    deleted_remainders: Vec<u16>,
}

impl<T: Default> Names<T> {
    pub fn new(kind: ObjectKind) -> Self {
        Self {
            kind,
            table: Table::default(),
            is_complete: true,
            generated: RangeInclusiveSet::new(),
            counted: 0,
            highest: 0,
            made: 0,
            last_serial: 0,
            deleted: VecDeque::new(),
            deleted_remainders: Vec::new(),
        }
    }

    /// GL has given out `name`.
    pub fn reserve(&mut self, name: u32, origin: Origin) -> &mut Object<T> {
        if name > self.counted && name - self.counted == 1 {
            self.count_up_to(name);
        } else if name > self.counted {
            self.generated.insert(name..=name);
        }
        self.insert(name, origin)
    }

    /// Two threads may report their names out of order, so this one may close a gap.
    fn count_up_to(&mut self, name: u32) {
        self.counted = name;
        if let Some(run) = self.generated.get(&name.saturating_add(1)).cloned() {
            self.counted = *run.end();
            self.generated.remove(run);
        }
    }

    /// The name is in use from now on, whether or not GL gave it out.
    pub fn insert(&mut self, name: u32, origin: Origin) -> &mut Object<T> {
        self.highest = self.highest.max(name);
        self.made += 1;
        self.table.insert(name, Object { created: origin, ..Object::default() })
    }
}

impl<T> Names<T> {
    pub fn kind(&self) -> ObjectKind {
        self.kind
    }

    #[inline(always)]
    pub fn get(&self, name: u32) -> Option<&Object<T>> {
        self.table.get(name)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, name: u32) -> Option<&mut Object<T>> {
        self.table.get_mut(name)
    }

    /// The object that `name` stands for now.
    pub fn id(&self, name: u32) -> Option<Id<T>> {
        self.get(name).filter(|object| object.exists()).map(|object| Id::new(name, object.serial))
    }

    pub fn exists(&self, name: u32) -> bool {
        self.id(name).is_some()
    }

    /// Whether the object has not been deleted.
    pub fn is_alive(&self, id: Id<T>) -> bool {
        self.id(id.name()) == Some(id)
    }

    /// The object, alive or lately deleted.
    #[inline]
    pub fn object(&self, id: Id<T>) -> Option<&Object<T>> {
        self.live(id).or_else(|| Some(&self.deleted(id)?.object))
    }

    /// The object, unless it has been deleted.
    #[inline]
    pub fn live(&self, id: Id<T>) -> Option<&Object<T>> {
        self.get(id.name()).filter(|object| object.is(id))
    }

    #[inline]
    pub fn object_mut(&mut self, id: Id<T>) -> Option<&mut Object<T>> {
        match self.table.get_mut(id.name()) {
            Some(object) if object.is(id) => Some(object),
            _ => {
                let position = position_among(&self.deleted, id)?;
                Some(&mut self.deleted[position].object)
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &Object<T>)> {
        self.table.iter()
    }

    pub fn names(&self) -> impl Iterator<Item = u32> {
        self.iter().map(|(name, _)| name)
    }

    /// Those that are lately deleted too.
    pub fn objects_mut(&mut self) -> impl Iterator<Item = &mut Object<T>> {
        self.table.values_mut().chain(self.deleted.iter_mut().map(|deleted| &mut deleted.object))
    }

    /// A name that is not in use. Names are reused only once they run out, so that a stale one stays an error.
    pub fn fresh_name(&self) -> u32 {
        let search = || (1..u32::MAX).find(|&name| self.get(name).is_none()).unwrap_or(0);
        self.highest.checked_add(1).unwrap_or_else(search)
    }

    /// Gives a name that is in use its object, as a first bind does, unless it has one.
    pub fn create(&mut self, name: u32) -> Option<Id<T>> {
        let object = self.table.get_mut(name)?;
        if !object.exists() {
            self.last_serial = self.last_serial % (u32::MAX - 1) + 1;
            object.serial = self.last_serial;
        }
        Some(Id::new(name, object.serial))
    }

    /// Why a name that is not in use cannot be used. `code` is the error.
    #[cold]
    fn refusal(&self, name: u32, code: ErrorCode) -> Rejection {
        if self.is_complete || name == 0 {
            NameError::Unknown { code, kind: self.kind, name }.into()
        } else {
            Rejection::Unknown(Unknown::Name)
        }
    }

    /// A name that must be in use, and need not have its object yet.
    #[inline(always)]
    pub fn generated(&self, name: u32) -> Verdict<&Object<T>> {
        self.get(name).ok_or_else(|| self.refusal(name, ErrorCode::Operation))
    }

    pub fn generated_mut(&mut self, name: u32) -> Verdict<&mut Object<T>> {
        self.generated(name)?;
        self.get_mut(name).ok_or(Rejection::Unknown(Unknown::Name))
    }

    /// A name that must have its object. `code` is the error if it has not.
    #[inline]
    pub fn existing(&self, name: u32, code: ErrorCode) -> Verdict<Id<T>> {
        match self.get(name) {
            Some(object) if object.exists() => Ok(Id::new(name, object.serial)),
            Some(_) => Err(NameError::NeverBound { code, kind: self.kind, name }.into()),
            None => Err(self.refusal(name, code)),
        }
    }

    /// Frees the name.
    pub fn remove(&mut self, name: u32) -> Option<Object<T>> {
        self.table.remove(name)
    }

    /// Remembers an object that has just been removed. Returns the oldest, if that has to make room.
    pub fn remember(&mut self, name: u32, object: Object<T>, deleted_by: Origin) -> Option<Deleted<T>> {
        let oldest =
            if limits::DELETED_OBJECTS.refuses(self.deleted.len() + 1) { self.deleted.pop_front() } else { None };
        self.deleted.push_back(Deleted { id: Id::new(name, object.serial), object, deleted_by, names_made: self.made });
        self.deleted_remainders.resize(REMAINDERS, 0);
        self.deleted_remainders[name as usize % REMAINDERS] += 1;
        if let Some(oldest) = &oldest {
            self.deleted_remainders[oldest.id.name() as usize % REMAINDERS] -= 1;
        }
        oldest
    }

    /// The latest first.
    pub fn lately_deleted(&self) -> impl ExactSizeIterator<Item = &Deleted<T>> {
        self.deleted.iter().rev()
    }

    pub fn deleted(&self, id: Id<T>) -> Option<&Deleted<T>> {
        self.deleted.get(position_among(&self.deleted, id)?)
    }

    /// The deleted object that last had `name`, if it is still remembered.
    pub fn last_deleted(&self, name: u32) -> Option<&Deleted<T>> {
        self.deleted_remainders.get(name as usize % REMAINDERS).filter(|&&count| count > 0)?;
        self.lately_deleted().find(|deleted| deleted.id.name() == name)
    }
}

#[cold]
fn position_among<T>(deleted: &VecDeque<Deleted<T>>, id: Id<T>) -> Option<usize> {
    if id.name() == 0 {
        return None;
    }
    deleted.iter().rposition(|deleted| deleted.id == id)
}

#[cfg(test)]
mod tests {
    use super::Names;
    use crate::gl::objects::{AnyNames, ObjectKind};

    const LATELY_DELETED: usize = crate::limits::DELETED_OBJECTS.value;

    #[test]
    fn only_the_latest_deleted_objects_are_remembered_and_a_reused_name_is_another_object() {
        let (mut names, mut ids) = (Names::<usize>::new(ObjectKind::Buffer), Vec::new());
        for number in 0..2 * LATELY_DELETED {
            names.reserve(7, None).state = number;
            ids.push(names.create(7).unwrap());
            assert!(names.certain_deletion(7).is_none());
            let object = names.remove(7).unwrap();
            assert_eq!(
                names.remember(7, object, None).map(|oldest| *oldest.object),
                number.checked_sub(LATELY_DELETED)
            );
        }
        for (number, &id) in ids.iter().enumerate() {
            assert_eq!(names.object(id).map(|object| object.state), (number >= LATELY_DELETED).then_some(number));
        }
        assert!(names.certain_deletion(7).is_some_and(|deletion| deletion.is_latest));
    }
}
