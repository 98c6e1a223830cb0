//! A binding point, with what findings say of how it came by its object.

use crate::gl::objects::{Id, Origin};
use std::fmt;

/// Two are equal if they hold the same object.
pub struct Binding<T> {
    pub id: Id<T>,
    /// The last call that bound its object, or the call that emptied it.
    pub set_by: Origin,
    /// What it held before it last changed.
    pub before: Id<T>,
}

impl<T> Binding<T> {
    pub const EMPTY: Self = Self::of(Id::NONE);

    /// One that no call has set.
    pub const fn of(id: Id<T>) -> Self {
        Self { id, set_by: None, before: Id::NONE }
    }

    /// Emptying an empty binding does not count as setting it.
    #[inline(always)]
    pub fn set(&mut self, id: Id<T>, origin: Origin) {
        if id != self.id {
            *self = Self { id, set_by: origin, before: self.id };
        } else if !id.is_none() {
            self.set_by = origin;
        }
    }

    /// For a call that sets more than the object, and so counts even if there was and is none.
    #[inline(always)]
    pub fn set_with_more(&mut self, id: Id<T>, origin: Origin) {
        self.set(id, origin);
        self.set_by = origin;
    }
}

// Derived, each of these would ask the same of `T`.
impl<T> Clone for Binding<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Binding<T> {}

impl<T> PartialEq for Binding<T> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<T> Default for Binding<T> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<T> fmt::Debug for Binding<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.id.fmt(f)
    }
}

/// A value, and the call that gave it.
#[derive(Clone, Copy, Default, Debug)]
pub struct Setting<T> {
    pub value: T,
    pub set_by: Origin,
}

impl<T: PartialEq> Setting<T> {
    pub fn initial(value: T) -> Self {
        Self { value, set_by: None }
    }

    /// Takes the driver's word for the value. No call is then known to have set it, unless it is the same.
    pub fn adopt(&mut self, value: T) {
        if value != self.value {
            *self = Self { value, set_by: None };
        }
    }
}

/// A binding of an object that only the driver judges, by its name. It may be out of date, so no finding rests on it
/// until the driver has been asked.
pub type Bound = Setting<u32>;
