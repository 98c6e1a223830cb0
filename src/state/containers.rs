//! The names of vertex arrays and feedback objects, which belong to one context and have a default object 0.

use super::{
    Census, DeletedContainer, DeletedContainers, ErrorCode, NameTable, ObjectKind, Objects, Origin, Rejection, Unknown,
    Verdict,
};

pub struct Container<T> {
    pub object: T,
    /// False while the name is only reserved.
    pub exists: bool,
    /// The object may have changed unseen, and is read again when next bound.
    pub stale: bool,
    pub used_in: u16,
    pub created: Origin,
    pub label: Option<Box<str>>,
}

pub struct Containers<T> {
    pub names: NameTable<Container<T>>,
    /// Always in `names`.
    pub(super) current: u32,
    /// The call that made it current.
    pub bound_by: Origin,
    pub deleted: DeletedContainers,
    kind: ObjectKind,
}

impl<T: Default> Containers<T> {
    pub fn new(kind: ObjectKind) -> Self {
        let mut containers = Self {
            names: NameTable::default(),
            current: 0,
            bound_by: None,
            deleted: DeletedContainers::default(),
            kind,
        };
        containers.insert(0, None).exists = true;
        containers
    }

    pub fn insert(&mut self, name: u32, created: Origin) -> &mut Container<T> {
        self.names.insert(
            name,
            Container { object: T::default(), exists: false, stale: false, used_in: 0, created, label: None },
        )
    }

    #[inline(always)]
    pub fn current_name(&self) -> u32 {
        self.current
    }

    #[inline(always)]
    pub fn current(&self) -> &T {
        &self.names.get(self.current).expect("the current object has a name").object
    }

    #[inline(always)]
    pub fn current_mut(&mut self) -> &mut T {
        &mut self.names.get_mut(self.current).expect("the current object has a name").object
    }

    pub fn objects(&self) -> impl Iterator<Item = &T> {
        self.names.values().map(|container| &container.object)
    }

    pub fn exists(&self, name: u32) -> bool {
        self.names.get(name).is_some_and(|container| container.exists)
    }

    /// The deleted object that last had `name`, unless another may have it now.
    pub fn lately_deleted(&self, name: u32) -> Option<DeletedContainer> {
        if self.names.complete && self.names.get(name).is_none() { self.deleted.find(name) } else { None }
    }

    pub fn is_current_stale(&self) -> bool {
        self.names.get(self.current).is_some_and(|container| container.stale)
    }

    pub fn mark_others_stale(&mut self) {
        for container in self.names.values_mut() {
            container.stale = true;
        }
        if let Some(container) = self.names.get_mut(self.current) {
            container.stale = false;
        }
    }

    /// The container of a generated name.
    #[inline(always)]
    pub fn generated(&mut self, name: u32) -> Verdict<&mut Container<T>> {
        let unknown = Rejection::UnknownName { code: ErrorCode::Operation, kind: self.kind, name };
        let rejection = if self.names.complete { unknown } else { Rejection::Unknown(Unknown::Name) };
        self.names.get_mut(name).ok_or(rejection)
    }

    /// Checks that `name` has an object, as direct state access needs.
    pub fn existing(&mut self, name: u32) -> Verdict<u32> {
        let never_bound = Rejection::NeverBound { code: ErrorCode::Operation, kind: self.kind, name };
        if self.generated(name)?.exists { Ok(name) } else { Err(never_bound) }
    }

    #[inline(always)]
    pub fn bind(&mut self, name: u32) -> Verdict<&mut Container<T>> {
        self.generated(name)?;
        self.current = name;
        let container = self.generated(name)?;
        container.exists = true;
        Ok(container)
    }

    /// Frees a name that is not bound.
    pub fn delete(&mut self, name: u32, context: u32, objects: &mut Objects, deleted: Origin) {
        if name != 0
            && name != self.current
            && let Some(container) = self.names.remove(name)
        {
            objects.census.deleted(container.created, container.used_in);
            objects.containers.remove(&(self.kind, name, context));
            self.deleted.add(DeletedContainer {
                name,
                created: container.created,
                deleted,
                names_made: self.names.made,
            });
        }
    }

    /// Whether the census has counted the current object as used in `window`.
    pub fn is_current_counted(&self, window: u64) -> bool {
        self.names.get(self.current).is_some_and(|container| u64::from(container.used_in) == window)
    }

    pub fn mark_used(&mut self, census: &mut Census) {
        if let Some(container) = self.names.get_mut(self.current) {
            census.used(container.created, &mut container.used_in);
        }
    }
}
