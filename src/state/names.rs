//! Object names: a table that is dense for the names drivers give out and sparse for any other 32-bit value.

use std::collections::{BTreeMap, VecDeque};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum ObjectKind {
    Buffer,
    VertexArray,
    Feedback,
}

const PAGE: usize = 64;
const DENSE_NAMES: u32 = 1 << 22;

struct Page<T> {
    used: usize,
    slots: [Option<Box<T>>; PAGE],
}

/// Empty pages are freed, so memory stays flat under a driver that never reuses a name.
pub struct NameTable<T> {
    pages: Vec<Option<Box<Page<T>>>>,
    /// The last page that was emptied, for a program that makes and deletes one object after another.
    spare: Option<Box<Page<T>>>,
    sparse: BTreeMap<u32, Box<T>>,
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
        Self {
            pages: Vec::new(),
            spare: None,
            sparse: BTreeMap::new(),
            highest: 0,
            complete: true,
            made: 0,
            held: VecDeque::new(),
        }
    }
}

impl<T> NameTable<T> {
    /// Misses sparse names, and in return calls nothing.
    #[inline(always)]
    pub fn get_dense(&mut self, name: u32) -> Option<&mut T> {
        self.place(name)?.as_deref_mut()
    }

    /// The same without a mutable borrow.
    #[inline(always)]
    pub fn peek_dense(&self, name: u32) -> Option<&T> {
        self.pages.get(name as usize / PAGE)?.as_ref()?.slots[name as usize % PAGE].as_deref()
    }

    #[inline]
    pub fn get(&self, name: u32) -> Option<&T> {
        if name >= DENSE_NAMES {
            return self.sparse.get(&name).map(Box::as_ref);
        }
        self.peek_dense(name)
    }

    #[inline]
    pub fn get_mut(&mut self, name: u32) -> Option<&mut T> {
        if name >= DENSE_NAMES { self.sparse.get_mut(&name).map(Box::as_mut) } else { self.get_dense(name) }
    }

    pub fn insert(&mut self, name: u32, value: T) -> &mut T {
        self.insert_boxed(name, Box::new(value))
    }

    pub fn insert_boxed(&mut self, name: u32, value: Box<T>) -> &mut T {
        self.highest = self.highest.max(name);
        self.made += 1;
        if name >= DENSE_NAMES {
            self.sparse.remove(&name);
            return self.sparse.entry(name).or_insert(value);
        }
        let number = name as usize / PAGE;
        if number >= self.pages.len() {
            self.pages.resize_with(number + 1, || None);
        }
        let empty = || Box::new(Page { used: 0, slots: [const { None }; PAGE] });
        let page = self.pages[number].get_or_insert_with(|| self.spare.take().unwrap_or_else(empty));
        page.used += usize::from(page.slots[name as usize % PAGE].is_none());
        page.slots[name as usize % PAGE].insert(value)
    }

    pub fn remove(&mut self, name: u32) -> Option<Box<T>> {
        let Some(entry) = self.pages.get_mut(name as usize / PAGE) else { return self.sparse.remove(&name) };
        let page = entry.as_mut()?;
        let value = page.slots[name as usize % PAGE].take()?;
        page.used -= 1;
        if page.used == 0 {
            self.spare = entry.take();
        }
        Some(value)
    }

    /// Takes a value out for a while, if `is_wanted` holds of it. It misses sparse names, and in return calls nothing.
    #[inline(always)]
    pub fn lend_dense(&mut self, name: u32, is_wanted: impl FnOnce(&T) -> bool) -> Option<Box<T>> {
        self.place(name)?.take_if(|value| is_wanted(value))
    }

    pub fn lend(&mut self, name: u32) -> Option<Box<T>> {
        self.lend_dense(name, |_| true).or_else(|| self.sparse.remove(&name))
    }

    #[inline(always)]
    fn place(&mut self, name: u32) -> Option<&mut Option<Box<T>>> {
        Some(&mut self.pages.get_mut(name as usize / PAGE)?.as_mut()?.slots[name as usize % PAGE])
    }

    #[inline(always)]
    pub fn is_dense(name: u32) -> bool {
        name < DENSE_NAMES
    }

    /// Puts back the value of a dense name. It calls nothing.
    #[inline(always)]
    pub fn give_back_dense(&mut self, name: u32, value: Box<T>) {
        // The place is there, and is empty, so nothing is lost.
        match self.place(name) {
            Some(place) => std::mem::forget(place.replace(value)),
            None => std::mem::forget(value),
        }
    }

    pub fn give_back(&mut self, name: u32, value: Box<T>) {
        if Self::is_dense(name) {
            self.give_back_dense(name, value);
        } else {
            self.sparse.insert(name, value);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        let pages = (0..).step_by(PAGE).zip(&self.pages).filter_map(|(first, page)| Some((first, page.as_ref()?)));
        let dense = pages.flat_map(|(first, page)| (first..).zip(&page.slots));
        let dense = dense.filter_map(|(name, value)| Some((name, value.as_deref()?)));
        dense.chain(self.sparse.iter().map(|(&name, value)| (name, &**value)))
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        let dense = self.pages.iter().flatten().flat_map(|page| page.slots.iter().flatten());
        dense.chain(self.sparse.values()).map(Box::as_ref)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        let dense = self.pages.iter_mut().flatten().flat_map(|page| page.slots.iter_mut().flatten());
        dense.chain(self.sparse.values_mut()).map(Box::as_mut)
    }

    /// A name that is not in use. Names are reused only once they run out, so that a stale one stays an error.
    pub fn fresh_name(&self) -> u32 {
        let search = || (1..u32::MAX).find(|&name| self.get(name).is_none()).unwrap_or(0);
        self.highest.checked_add(1).unwrap_or_else(search)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_32_bit_name_can_be_stored_and_removed() {
        let mut table = NameTable::default();
        let names = [0, 1, 63, 64, DENSE_NAMES - 1, DENSE_NAMES, u32::MAX];
        for name in names {
            table.insert(name, name);
        }
        assert_eq!(table.values().copied().collect::<Vec<_>>(), names);
        assert_eq!(table.fresh_name(), 2);
        for name in names {
            assert_eq!(table.remove(name).as_deref(), Some(&name));
            assert_eq!(table.get(name), None);
        }
        assert!(table.pages.iter().all(Option::is_none));
    }
}
