//! The names of vertex arrays and feedback objects, which belong to one context and have a default object 0.

use crate::gl::context::Objects;
use crate::gl::objects::{Census, DeletedContainer, DeletedContainers, NameTable, ObjectKind, Origin};
use crate::gl::{ErrorCode, Rejection, Unknown, Verdict};
use crate::sys::Table;
use std::collections::VecDeque;

/// What a bind and a draw read comes first, here and in the object, so that it takes two cache lines.
#[repr(C, align(64))]
pub struct Container<T> {
    /// False while the name is only reserved.
    pub exists: bool,
    /// The object may have changed unseen, and is read again when next bound.
    pub stale: bool,
    pub used_in: u16,
    pub object: T,
    pub created: Origin,
    pub label: Option<Box<str>>,
}

pub struct Containers<T> {
    table: NameTable<Container<T>>,
    current: u32,
    /// The call that made it current.
    pub bound_by: Origin,
    pub deleted: DeletedContainers,
    kind: ObjectKind,
}

impl<T: Default> Container<T> {
    fn reserved(created: Origin) -> Self {
        Self { object: T::default(), exists: false, stale: false, used_in: 0, created, label: None }
    }
}

impl<T: Default> Containers<T> {
    pub fn new(kind: ObjectKind) -> Self {
        let mut table = Table::default();
        table.insert(0, Container { exists: true, ..Container::reserved(None) });
        let table = NameTable::new(table);
        Self { table, current: 0, bound_by: None, deleted: DeletedContainers::default(), kind }
    }

    pub fn insert(&mut self, name: u32, created: Origin) -> &mut Container<T> {
        self.table.insert(name, Container::reserved(created))
    }

    #[inline]
    pub fn get(&self, name: u32) -> Option<&Container<T>> {
        self.table.get(name)
    }

    #[inline]
    pub fn get_mut(&mut self, name: u32) -> Option<&mut Container<T>> {
        self.table.get_mut(name)
    }

    pub fn names(&self) -> impl Iterator<Item = u32> {
        self.table.iter().map(|(name, _)| name)
    }

    /// False once names may have been made unseen.
    pub fn is_complete(&self) -> bool {
        self.table.complete
    }

    pub fn mark_incomplete(&mut self) {
        self.table.complete = false;
    }

    /// `NameTable::made`.
    pub fn names_made(&self) -> u64 {
        self.table.made
    }

    /// `NameTable::held`.
    pub fn held_names(&mut self) -> &mut VecDeque<u32> {
        &mut self.table.held
    }

    pub fn fresh_name(&self) -> u32 {
        self.table.fresh_name()
    }

    pub fn current_name(&self) -> u32 {
        self.current
    }

    pub fn current(&self) -> &T {
        &self.table.get(self.current).expect("the bound one exists").object
    }

    pub fn current_mut(&mut self) -> &mut T {
        &mut self.table.get_mut(self.current).expect("the bound one exists").object
    }

    pub fn objects(&self) -> impl Iterator<Item = &T> {
        self.table.values().map(|container| &container.object)
    }

    pub fn exists(&self, name: u32) -> bool {
        self.get(name).is_some_and(|container| container.exists)
    }

    /// The deleted object that last had `name`, unless another may have it now.
    pub fn lately_deleted(&self, name: u32) -> Option<DeletedContainer> {
        if self.is_complete() && self.get(name).is_none() { self.deleted.find(name) } else { None }
    }

    pub fn is_current_stale(&self) -> bool {
        self.table.get(self.current).expect("the bound one exists").stale
    }

    pub fn mark_others_stale(&mut self) {
        for container in self.table.values_mut() {
            container.stale = true;
        }
        self.table.get_mut(self.current).expect("the bound one exists").stale = false;
    }

    /// The container of a generated name.
    pub fn generated(&mut self, name: u32) -> Verdict<&mut Container<T>> {
        let unknown = Rejection::UnknownName { code: ErrorCode::Operation, kind: self.kind, name };
        let rejection = if self.is_complete() { unknown } else { Rejection::Unknown(Unknown::Name) };
        self.get_mut(name).ok_or(rejection)
    }

    /// Checks that `name` has an object, as direct state access needs.
    pub fn existing(&mut self, name: u32) -> Verdict<u32> {
        let never_bound = Rejection::NeverBound { code: ErrorCode::Operation, kind: self.kind, name };
        if self.generated(name)?.exists { Ok(name) } else { Err(never_bound) }
    }

    pub fn bind(&mut self, name: u32) -> Verdict<&mut Container<T>> {
        self.generated(name)?.exists = true;
        self.current = name;
        Ok(self.table.get_mut(self.current).expect("the bound one exists"))
    }

    /// Frees a name that is not bound.
    pub fn delete(&mut self, name: u32, context: u32, objects: &mut Objects, deleted: Origin) {
        if name != 0
            && let Some(container) = self.table.remove(name)
        {
            objects.census.deleted(container.created, container.used_in);
            objects.containers.remove(&(self.kind, name, context));
            self.deleted.add(DeletedContainer {
                name,
                created: container.created,
                deleted,
                names_made: self.table.made,
            });
        }
    }

    /// Whether the census has counted the current object as used in `window`.
    pub fn is_current_counted(&self, window: u64) -> bool {
        u64::from(self.table.get(self.current).expect("the bound one exists").used_in) == window
    }

    pub fn mark_used(&mut self, census: &mut Census) {
        let current = self.table.get_mut(self.current).expect("the bound one exists");
        census.used(current.created, &mut current.used_in);
    }
}
