//! The identity of an object.

use std::cmp::Ordering;
use std::fmt;
use std::marker::PhantomData;

/// An object, not a name: drivers reuse names, and a deleted object lives on wherever it is still bound. It is the name
/// together with a serial number, which is 0 while the name has no object yet.
pub struct Id<T>(u64, PhantomData<fn() -> T>);

impl<T> Id<T> {
    pub const NONE: Self = Self::new(0, 0);
    /// What a binding holds when the model does not know.
    pub const UNKNOWN: Self = Self::new(0, u32::MAX);

    pub const fn new(name: u32, serial: u32) -> Self {
        Self((serial as u64) << 32 | name as u64, PhantomData)
    }

    pub const fn word(self) -> u64 {
        self.0
    }

    pub const fn name(self) -> u32 {
        self.0 as u32
    }

    pub const fn serial(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    pub fn known(self) -> Option<Self> {
        (self != Self::UNKNOWN).then_some(self)
    }
}

// Derived, each of these would ask the same of `T`.
impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Id<T> {}

impl<T> PartialOrd for Id<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Id<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl<T> Default for Id<T> {
    fn default() -> Self {
        Self::NONE
    }
}

impl<T> fmt::Debug for Id<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} (serial number {})", self.name(), self.serial())
    }
}
