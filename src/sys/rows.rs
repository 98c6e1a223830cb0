//! The rows of a cache in which each key has one place, found with no test of bounds.

/// Always a power of two of them, and at least one.
pub struct Rows<T> {
    rows: Box<[T]>,
    /// One less than their number.
    mask: usize,
}

impl<T: Clone> Rows<T> {
    /// At least `count` copies of `empty`.
    pub fn new(empty: T, count: usize) -> Self {
        let count = count.next_power_of_two();
        Self { rows: vec![empty; count].into(), mask: count - 1 }
    }
}

impl<T> Rows<T> {
    /// The row that the low bits of `hash` choose.
    #[inline(always)]
    pub fn row(&self, hash: usize) -> &T {
        // SAFETY: there are `mask + 1` rows.
        unsafe { self.rows.get_unchecked(hash & self.mask) }
    }

    #[inline(always)]
    pub fn row_mut(&mut self, hash: usize) -> &mut T {
        // SAFETY: there are `mask + 1` rows.
        unsafe { self.rows.get_unchecked_mut(hash & self.mask) }
    }

    #[inline(always)]
    pub fn all(&self) -> &[T] {
        &self.rows
    }
}

#[cfg(test)]
mod tests {
    use super::Rows;

    #[test]
    fn every_hash_has_a_row_and_shares_it_only_with_those_of_the_same_low_bits() {
        for (wanted, count) in [(0, 1), (1, 1), (3, 4), (64, 64), (65, 128)] {
            let mut rows = Rows::new(false, wanted);
            *rows.row_mut(usize::MAX) = true;
            assert_eq!(rows.all().len(), count);
            assert!((0..300).all(|hash| *rows.row(hash) == (hash % count == count - 1)));
        }
    }
}
