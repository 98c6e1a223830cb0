//! Object names, and what is known of how they were made.

use crate::sys::Table;
use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum ObjectKind {
    Buffer,
    VertexArray,
    Feedback,
}

/// A table of objects by name.
pub struct NameTable<T> {
    table: Table<T>,
    highest: u32,
    /// False once names may have been made unseen: an absent name then proves nothing.
    pub complete: bool,
    /// How many names have been put in.
    pub made: u64,
    /// Deleted names that the driver keeps reserved for the shim, oldest first.
    pub held: VecDeque<u32>,
}

impl<T> Default for NameTable<T> {
    fn default() -> Self {
        Self::new(Table::default())
    }
}

impl<T> NameTable<T> {
    pub fn new(table: Table<T>) -> Self {
        Self { table, highest: 0, complete: true, made: 0, held: VecDeque::new() }
    }

    pub fn insert(&mut self, name: u32, value: T) -> &mut T {
        self.highest = self.highest.max(name);
        self.made += 1;
        self.table.insert(name, value)
    }

    /// A name that is not in use. Names are reused only once they run out, so that a stale one stays an error.
    pub fn fresh_name(&self) -> u32 {
        let search = || (1..u32::MAX).find(|&name| self.get(name).is_none()).unwrap_or(0);
        self.highest.checked_add(1).unwrap_or_else(search)
    }
}

impl<T> Deref for NameTable<T> {
    type Target = Table<T>;

    fn deref(&self) -> &Self::Target {
        &self.table
    }
}

impl<T> DerefMut for NameTable<T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.table
    }
}
