//! Values by 32-bit key: dense for the low keys, and sparse for the rest. The values lie in the pages themselves, so
//! that they are not scattered among the driver's objects. Empty pages are freed, so memory stays flat while keys only
//! ever rise.

use std::cell::{Cell, UnsafeCell};
use std::collections::BTreeMap;
use std::ptr::NonNull;
use std::rc::Rc;

const PAGE: usize = 32;
const DENSE_KEYS: u32 = 1 << 22;

/// Its value is read only through `&Table`, and written only through `&mut Table`.
type Slot<T> = UnsafeCell<Option<T>>;

struct Page<T> {
    used: Cell<usize>,
    slots: [Slot<T>; PAGE],
}

/// No `Rc` is ever cloned. Unlike a `Box`, it lets `selected` point into it.
pub struct Table<T> {
    pages: Vec<Option<Rc<Page<T>>>>,
    /// The last page that was emptied, for a user that adds and removes one value after another.
    spare: Option<Rc<Page<T>>>,
    sparse: BTreeMap<u32, Rc<Slot<T>>>,
    /// A slot that has a value.
    selected: Option<NonNull<Slot<T>>>,
}

// SAFETY: the table owns all that it points to.
unsafe impl<T: Send> Send for Table<T> {}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { pages: Vec::new(), spare: None, sparse: BTreeMap::new(), selected: None }
    }
}

impl<T> Table<T> {
    #[inline(always)]
    fn slot(&self, key: u32) -> Option<&Slot<T>> {
        match self.pages.get(key as usize / PAGE) {
            Some(page) => Some(&page.as_ref()?.slots[key as usize % PAGE]),
            None => sparse_slot(&self.sparse, key),
        }
    }

    fn slots(&self) -> impl Iterator<Item = (u32, &Slot<T>)> {
        let pages = (0..).step_by(PAGE).zip(&self.pages).filter_map(|(first, page)| Some((first, page.as_ref()?)));
        let dense = pages.flat_map(|(first, page)| (first..).zip(&page.slots));
        dense.chain(self.sparse.iter().map(|(&key, slot)| (key, &**slot)))
    }

    #[inline(always)]
    pub fn get(&self, key: u32) -> Option<&T> {
        // SAFETY: the table is borrowed.
        unsafe { &*self.slot(key)?.get() }.as_ref()
    }

    #[inline(always)]
    pub fn get_mut(&mut self, key: u32) -> Option<&mut T> {
        // SAFETY: the table is borrowed mutably.
        unsafe { &mut *self.slot(key)?.get() }.as_mut()
    }

    /// Makes `selected` give the value of `key` from now on, with no search, if it has one that `is_fit`.
    #[inline(always)]
    pub fn select(&mut self, key: u32, is_fit: impl FnOnce(&T) -> bool) -> Option<&T> {
        let slot = self.slot(key)?;
        // SAFETY: the table is borrowed.
        unsafe { &*slot.get() }.as_ref().filter(|value| is_fit(value))?;
        self.selected = Some(slot.into());
        self.selected()
    }

    /// `None` once it has been removed.
    #[inline(always)]
    pub fn selected(&self) -> Option<&T> {
        // SAFETY: the slot lasts until its value is removed, and the table is borrowed.
        self.selected.map(|slot| unsafe { (*slot.as_ref().get()).as_ref().unwrap_unchecked() })
    }

    #[inline(always)]
    pub fn selected_mut(&mut self) -> Option<&mut T> {
        // SAFETY: as above, and the borrow is mutable.
        self.selected.map(|slot| unsafe { (*slot.as_ref().get()).as_mut().unwrap_unchecked() })
    }

    pub fn insert(&mut self, key: u32, value: T) -> &mut T {
        let slot = if key >= DENSE_KEYS {
            &**self.sparse.entry(key).or_default()
        } else {
            let (number, is_new) = (key as usize / PAGE, self.get(key).is_none());
            if number >= self.pages.len() {
                self.pages.resize_with(number + 1, || None);
            }
            let page = self.pages[number].get_or_insert_with(|| self.spare.take().unwrap_or_else(Page::empty));
            page.used.update(|used| used + usize::from(is_new));
            &page.slots[key as usize % PAGE]
        };
        // SAFETY: the table is borrowed mutably. A panic in the old value's drop finds the new one in place.
        unsafe { &mut *slot.get() }.insert(value)
    }

    pub fn remove(&mut self, key: u32) -> Option<T> {
        let slot = NonNull::from(self.slot(key)?);
        self.selected.take_if(|selected| *selected == slot);
        // SAFETY: the table is borrowed mutably.
        let value = unsafe { &mut *slot.as_ref().get() }.take()?;
        match self.pages.get_mut(key as usize / PAGE) {
            Some(entry) => {
                let used = &entry.as_ref()?.used;
                used.update(|used| used - 1);
                if used.get() == 0 {
                    self.spare = entry.take();
                }
            }
            None => drop(self.sparse.remove(&key)),
        }
        Some(value)
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        // SAFETY: the table is borrowed.
        self.slots().filter_map(|(key, slot)| Some((key, unsafe { &*slot.get() }.as_ref()?)))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        // SAFETY: the table is borrowed mutably, and each slot comes once.
        self.slots().filter_map(|(_, slot)| unsafe { &mut *slot.get() }.as_mut())
    }
}

impl<T> Page<T> {
    #[cold]
    fn empty() -> Rc<Self> {
        Rc::new(Self { used: Cell::new(0), slots: [const { UnsafeCell::new(None) }; PAGE] })
    }
}

#[cold]
#[inline(never)]
fn sparse_slot<T>(sparse: &BTreeMap<u32, Rc<Slot<T>>>, key: u32) -> Option<&Slot<T>> {
    sparse.get(&key).map(|slot| &**slot)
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

    #[test]
    fn the_selected_value_is_that_of_its_key_until_it_is_removed() {
        for key in [5, u32::MAX] {
            let mut table = Table::default();
            table.insert(key, 1);
            assert_eq!(table.select(key, |_| true), Some(&1));
            for other in 6..5000 {
                table.insert(other, 0);
                table.insert(u32::MAX - other, 0);
            }
            assert_eq!(table.select(4, |_| true).copied().or(table.select(6, |_| false).copied()), None);
            *table.insert(key, 2) += 1;
            *table.selected_mut().unwrap() += 1;
            assert_eq!((table.get(key), table.selected()), (Some(&4), Some(&4)));
            assert_eq!((table.remove(key), table.selected()), (Some(4), None));
        }
    }
}
