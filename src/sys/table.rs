//! Values by 32-bit key: dense for the low keys, and sparse for the rest. The values lie in the pages themselves, so
//! that they are not scattered among the driver's objects. Empty pages are freed, so memory stays flat while keys only
//! ever rise.

use std::collections::BTreeMap;

const PAGE: usize = 32;
const DENSE_KEYS: u32 = 1 << 22;

struct Page<T> {
    used: usize,
    slots: [Option<T>; PAGE],
}

pub struct Table<T> {
    pages: Vec<Option<Box<Page<T>>>>,
    /// The last page that was emptied, for a user that adds and removes one value after another.
    spare: Option<Box<Page<T>>>,
    sparse: BTreeMap<u32, T>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { pages: Vec::new(), spare: None, sparse: BTreeMap::new() }
    }
}

impl<T> Table<T> {
    #[inline(always)]
    pub fn get(&self, key: u32) -> Option<&T> {
        match self.pages.get(key as usize / PAGE) {
            Some(page) => page.as_ref()?.slots[key as usize % PAGE].as_ref(),
            None => sparse_value(&self.sparse, key),
        }
    }

    #[inline(always)]
    pub fn get_mut(&mut self, key: u32) -> Option<&mut T> {
        match self.pages.get_mut(key as usize / PAGE) {
            Some(page) => page.as_mut()?.slots[key as usize % PAGE].as_mut(),
            None => sparse_value_mut(&mut self.sparse, key),
        }
    }

    pub fn insert(&mut self, key: u32, value: T) -> &mut T {
        if key >= DENSE_KEYS {
            return self.sparse.entry(key).insert_entry(value).into_mut();
        }
        let number = key as usize / PAGE;
        if number >= self.pages.len() {
            self.pages.resize_with(number + 1, || None);
        }
        let page = self.pages[number].get_or_insert_with(|| self.spare.take().unwrap_or_else(Page::empty));
        let slot = &mut page.slots[key as usize % PAGE];
        if slot.is_none() {
            page.used += 1;
        }
        slot.insert(value)
    }

    pub fn remove(&mut self, key: u32) -> Option<T> {
        let Some(entry) = self.pages.get_mut(key as usize / PAGE) else { return self.sparse.remove(&key) };
        let page = entry.as_mut()?;
        let value = page.slots[key as usize % PAGE].take()?;
        page.used -= 1;
        if page.used == 0 {
            self.spare = entry.take();
        }
        Some(value)
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        let pages = (0..).step_by(PAGE).zip(&self.pages).filter_map(|(first, page)| Some((first, page.as_ref()?)));
        let dense = pages.flat_map(|(first, page)| (first..).zip(&page.slots));
        let dense = dense.filter_map(|(key, value)| Some((key, value.as_ref()?)));
        dense.chain(self.sparse.iter().map(|(&key, value)| (key, value)))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        let dense = self.pages.iter_mut().flatten().flat_map(|page| page.slots.iter_mut().flatten());
        dense.chain(self.sparse.values_mut())
    }
}

impl<T> Page<T> {
    #[cold]
    fn empty() -> Box<Self> {
        Box::new(Self { used: 0, slots: [const { None }; PAGE] })
    }
}

#[cold]
#[inline(never)]
fn sparse_value<T>(sparse: &BTreeMap<u32, T>, key: u32) -> Option<&T> {
    sparse.get(&key)
}

#[cold]
#[inline(never)]
fn sparse_value_mut<T>(sparse: &mut BTreeMap<u32, T>, key: u32) -> Option<&mut T> {
    sparse.get_mut(&key)
}

#[cfg(test)]
mod tests {
    use super::{DENSE_KEYS, Table};

    #[test]
    fn any_32_bit_key_can_be_stored_and_removed_and_empty_pages_are_freed() {
        let keys = [0, 1, 63, 64, DENSE_KEYS - 1, DENSE_KEYS, u32::MAX];
        let mut table = Table::default();
        for key in keys {
            table.insert(key, key);
        }
        assert_eq!(table.iter().map(|(_, &value)| value).collect::<Vec<_>>(), keys);
        for key in keys {
            assert_eq!(table.remove(key), Some(key));
            assert_eq!(table.get(key), None);
        }
        assert!(table.pages.iter().all(Option::is_none));
    }
}
