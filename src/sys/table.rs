//! Values by 32-bit key: dense for the low keys, and sparse for the rest. Empty pages are freed, so memory stays flat while
//! keys only ever rise.

use std::collections::BTreeMap;
use std::ptr::NonNull;

const PAGE: usize = 64;
const DENSE_KEYS: u32 = 1 << 22;

/// A box that a second pointer may lead into, which a `Box` does not allow.
struct Owned<T>(NonNull<T>);

impl<T> Owned<T> {
    fn new(value: Box<T>) -> Self {
        Self(NonNull::from(Box::leak(value)))
    }

    fn into_box(self) -> Box<T> {
        // SAFETY: the pointer came from a box, and is not dropped here.
        unsafe { Box::from_raw(std::mem::ManuallyDrop::new(self).0.as_ptr()) }
    }

    #[inline(always)]
    fn get(&self) -> &T {
        // SAFETY: the value lives as long as this, and the second pointer is used only under a borrow of the table.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    fn get_mut(&mut self) -> &mut T {
        // SAFETY: as in `get`.
        unsafe { self.0.as_mut() }
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the pointer came from a box.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

struct Page<T> {
    used: usize,
    slots: [Option<Owned<T>>; PAGE],
}

/// With `HAS_CURRENT`, one value is current at all times. It is reached with no look-up, and cannot be removed.
pub struct Table<T, const HAS_CURRENT: bool = false> {
    pages: Vec<Option<Box<Page<T>>>>,
    /// The last page that was emptied, for a user that adds and removes one value after another.
    spare: Option<Box<Page<T>>>,
    sparse: BTreeMap<u32, Owned<T>>,
    /// The value of `current_key`. Neither means anything without `HAS_CURRENT`.
    current: NonNull<T>,
    current_key: u32,
}

// SAFETY: the table owns all that its pointers lead to, as it would through boxes.
unsafe impl<T: Send, const HAS_CURRENT: bool> Send for Table<T, HAS_CURRENT> {}

impl<T, const HAS_CURRENT: bool> Table<T, HAS_CURRENT> {
    fn empty() -> Self {
        Self { pages: Vec::new(), spare: None, sparse: BTreeMap::new(), current: NonNull::dangling(), current_key: 0 }
    }

    #[inline(always)]
    fn dense(&self, key: u32) -> Option<&Owned<T>> {
        self.pages.get(key as usize / PAGE)?.as_ref()?.slots[key as usize % PAGE].as_ref()
    }

    #[inline(always)]
    fn place(&mut self, key: u32) -> Option<&mut Option<Owned<T>>> {
        Some(&mut self.pages.get_mut(key as usize / PAGE)?.as_mut()?.slots[key as usize % PAGE])
    }

    #[inline(always)]
    fn owned(&self, key: u32) -> Option<&Owned<T>> {
        if key >= DENSE_KEYS { self.sparse.get(&key) } else { self.dense(key) }
    }

    /// Misses sparse keys, and in return calls nothing.
    #[inline(always)]
    pub fn get_dense(&mut self, key: u32) -> Option<&mut T> {
        self.place(key)?.as_mut().map(Owned::get_mut)
    }

    /// The same without a mutable borrow.
    #[inline(always)]
    pub fn peek_dense(&self, key: u32) -> Option<&T> {
        self.dense(key).map(Owned::get)
    }

    #[inline]
    pub fn get(&self, key: u32) -> Option<&T> {
        self.owned(key).map(Owned::get)
    }

    #[inline]
    pub fn get_mut(&mut self, key: u32) -> Option<&mut T> {
        if key >= DENSE_KEYS { self.sparse.get_mut(&key).map(Owned::get_mut) } else { self.get_dense(key) }
    }

    /// A value that takes the current one's place is current.
    pub fn put(&mut self, key: u32, value: Box<T>) -> &mut T {
        let value = Owned::new(value);
        if HAS_CURRENT && key == self.current_key {
            self.current = value.0;
        }
        if key >= DENSE_KEYS {
            return self.sparse.entry(key).insert_entry(value).into_mut().get_mut();
        }
        let number = key as usize / PAGE;
        if number >= self.pages.len() {
            self.pages.resize_with(number + 1, || None);
        }
        let empty = || Box::new(Page { used: 0, slots: [const { None }; PAGE] });
        let page = self.pages[number].get_or_insert_with(|| self.spare.take().unwrap_or_else(empty));
        page.used += usize::from(page.slots[key as usize % PAGE].is_none());
        page.slots[key as usize % PAGE].insert(value).get_mut()
    }

    pub fn remove(&mut self, key: u32) -> Option<Box<T>> {
        if HAS_CURRENT && key == self.current_key {
            return None;
        }
        let Some(entry) = self.pages.get_mut(key as usize / PAGE) else {
            return self.sparse.remove(&key).map(Owned::into_box);
        };
        let page = entry.as_mut()?;
        let value = page.slots[key as usize % PAGE].take()?;
        page.used -= 1;
        if page.used == 0 {
            self.spare = entry.take();
        }
        Some(value.into_box())
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        let pages = (0..).step_by(PAGE).zip(&self.pages).filter_map(|(first, page)| Some((first, page.as_ref()?)));
        let dense = pages.flat_map(|(first, page)| (first..).zip(&page.slots));
        let dense = dense.filter_map(|(key, value)| Some((key, value.as_ref()?.get())));
        dense.chain(self.sparse.iter().map(|(&key, value)| (key, value.get())))
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.iter().map(|(_, value)| value)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        let dense = self.pages.iter_mut().flatten().flat_map(|page| page.slots.iter_mut().flatten());
        dense.chain(self.sparse.values_mut()).map(Owned::get_mut)
    }
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self::empty()
    }
}

impl<T> Table<T> {}

impl<T> Table<T, true> {
    /// `first` has the key 0, and is current.
    pub fn starting_with(first: T) -> Self {
        let mut table = Self::empty();
        table.put(0, Box::new(first));
        table
    }

    #[inline(always)]
    pub fn current_key(&self) -> u32 {
        self.current_key
    }

    #[inline(always)]
    pub fn current(&self) -> &T {
        // SAFETY: the table has the value, since `remove` leaves it and `put` follows its replacement.
        unsafe { self.current.as_ref() }
    }

    #[inline(always)]
    pub fn current_mut(&mut self) -> &mut T {
        // SAFETY: as in `current`.
        unsafe { self.current.as_mut() }
    }

    /// Makes the value of `key` current, if there is one.
    #[inline(always)]
    pub fn select(&mut self, key: u32) -> Option<()> {
        (self.current, self.current_key) = (self.owned(key)?.0, key);
        Some(())
    }

    /// The same if `is_wanted` holds of the value. It misses sparse keys, and in return calls nothing.
    #[inline(always)]
    pub fn select_dense(&mut self, key: u32, is_wanted: impl FnOnce(&T) -> bool) -> Option<()> {
        (self.current, self.current_key) = (self.dense(key).filter(|value| is_wanted(value.get()))?.0, key);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::{DENSE_KEYS, Table};
    use std::rc::Rc;

    const KEYS: [u32; 7] = [0, 1, 63, 64, DENSE_KEYS - 1, DENSE_KEYS, u32::MAX];

    #[test]
    fn any_32_bit_key_can_be_stored_and_removed() {
        let mut table = Table::default();
        for key in KEYS {
            table.put(key, Box::new(key));
        }
        assert_eq!(table.values().copied().collect::<Vec<_>>(), KEYS);
        for key in KEYS {
            assert_eq!(table.remove(key).as_deref(), Some(&key));
            assert_eq!(table.get(key), None);
        }
        assert!(table.pages.iter().all(Option::is_none));
    }

    #[test]
    fn the_current_value_can_be_replaced_but_not_removed_and_every_value_is_dropped_once() {
        let token = Rc::new(());
        let mut table = Table::starting_with((0, token.clone()));
        for key in KEYS {
            assert_eq!(table.select(key).is_some(), key == 0);
            table.put(key, Box::new((1, token.clone())));
            assert_eq!(table.select_dense(key, |_| false), None);
            assert_eq!(table.select_dense(key, |_| true).is_some(), key < DENSE_KEYS);
            table.select(key).unwrap();
            assert!(table.remove(key).is_none());
            table.put(key, Box::new((2, token.clone())));
            table.current_mut().0 += 1;
            table.get_mut(key).unwrap().0 += 1;
            assert_eq!((table.current_key(), table.current().0), (key, 4));
        }
        assert_eq!(Rc::strong_count(&token), 1 + KEYS.len());
        drop(table);
        assert_eq!(Rc::strong_count(&token), 1);
    }
}
