//! A cache for one thread, and the switch that turns every cache off.

use crate::sys::KeptErrno;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static ARE_OFF: AtomicBool = AtomicBool::new(false);

/// From now on nothing is cached, so that a test can show that no finding depends on a cache.
pub fn switch_off() {
    ARE_OFF.store(true, Relaxed);
}

pub fn are_on() -> bool {
    !ARE_OFF.load(Relaxed)
}

pub trait Key: PartialEq {
    /// A number whose low bits choose the key's row.
    fn hash(&self) -> usize;
}

/// Names are mostly consecutive, and so get consecutive rows.
impl Key for u32 {
    fn hash(&self) -> usize {
        *self as usize
    }
}

/// Spreads a number's differences over the low bits.
pub fn spread(number: u64) -> usize {
    (number.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize
}

const FEWEST_ROWS: usize = 16;

/// Each key has one row, which another key may take. The cache grows while that keeps happening, up to `MOST_ROWS`.
pub struct Cache<K, V, const MOST_ROWS: usize> {
    /// None, or a power of two of them.
    rows: Box<[Option<(K, V)>]>,
    evictions: usize,
}

impl<K, V, const MOST_ROWS: usize> Default for Cache<K, V, MOST_ROWS> {
    fn default() -> Self {
        Self { rows: Box::default(), evictions: 0 }
    }
}

impl<K: Key, V, const MOST_ROWS: usize> Cache<K, V, MOST_ROWS> {
    fn position(&self, key: &K) -> usize {
        key.hash() & self.rows.len().wrapping_sub(1)
    }

    #[inline(always)]
    pub fn get(&self, key: &K) -> Option<&V> {
        let (held, value) = self.rows.get(self.position(key))?.as_ref()?;
        (held == key).then_some(value)
    }

    pub fn insert(&mut self, key: K, value: V) {
        if !are_on() {
            return;
        }
        if self.evictions >= self.rows.len() / 2 && self.rows.len() < MOST_ROWS {
            self.grow();
        }
        let row = &mut self.rows[self.position(&key)];
        if row.as_ref().is_some_and(|(held, _)| *held != key) {
            self.evictions += 1;
        }
        *row = Some((key, value));
    }

    pub fn remove(&mut self, key: &K) {
        if self.get(key).is_some() {
            self.rows[self.position(key)] = None;
        }
    }

    pub fn clear(&mut self) {
        self.rows.fill_with(|| None);
    }

    #[cold]
    fn grow(&mut self) {
        let _errno = KeptErrno::new();
        let larger = std::iter::repeat_with(|| None).take((2 * self.rows.len()).max(FEWEST_ROWS)).collect();
        for (key, value) in std::mem::replace(&mut self.rows, larger).into_iter().flatten() {
            let position = self.position(&key);
            self.rows[position] = Some((key, value));
        }
        self.evictions = 0;
    }
}

/// Adds a word to a digest.
pub fn mix(digest: u64, word: u64) -> u64 {
    (digest ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
}

#[cfg(test)]
mod tests {
    use super::Cache;

    #[test]
    fn a_key_gives_its_own_latest_value_or_none_and_colliding_keys_make_room_for_each_other() {
        let mut cache = Cache::<u32, u32, 256>::default();
        for round in 0..200 {
            for key in [1, 65, 1 + 256] {
                cache.insert(key, key + round);
                assert_eq!(cache.get(&key), Some(&(key + round)));
            }
        }
        assert_eq!([1, 65, 257].map(|key| cache.get(&key).copied()), [None, Some(65 + 199), Some(257 + 199)]);
        assert_eq!(cache.rows.len(), 256);
        cache.remove(&1);
        cache.remove(&65);
        assert_eq!([65, 257].map(|key| cache.get(&key).is_some()), [false, true]);
    }
}
