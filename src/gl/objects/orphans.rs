//! Deleted buffers, which live on without their names.

use crate::gl::buffers::{Buffer, BufferId};
use crate::gl::objects::Origin;
use crate::sys::arch;
use std::collections::BTreeMap;

/// How many are remembered, for contexts that still use them and for findings that name them.
const REMEMBERED: usize = 1024;

pub struct Orphan {
    pub id: BufferId,
    pub buffer: Buffer,
    pub deleted: Origin,
    /// What `NameTable::made` was then.
    pub names_made: u64,
}

/// The latest lie side by side in a ring, since a program may delete a buffer for every draw.
#[derive(Default)]
pub struct Orphans {
    /// They are numbered from 0, and a number's low bits choose its place.
    recent: Vec<Linked>,
    /// How many there have been.
    count: usize,
    /// The number of the latest orphan, by the low bits of its serial number.
    latest: Vec<usize>,
    /// Those that have left `recent` while a driverless context held them, by serial number.
    held: BTreeMap<u32, Orphan>,
}

struct Linked {
    orphan: Orphan,
    /// The number of the one before it that has the same row of `latest`.
    earlier: usize,
}

const NO_NUMBER: usize = usize::MAX;

impl Orphans {
    fn position(&self, serial: u32) -> Option<usize> {
        let mut number = *self.latest.get(serial as usize % REMEMBERED)?;
        while (self.count - self.recent.len()..self.count).contains(&number) {
            let Linked { orphan, earlier } = &self.recent[number % REMEMBERED];
            if orphan.id.serial() == serial {
                return Some(number % REMEMBERED);
            }
            number = *earlier;
        }
        None
    }

    pub fn get(&self, serial: u32) -> Option<&Orphan> {
        self.position(serial).map(|position| &self.recent[position].orphan).or_else(|| self.held.get(&serial))
    }

    #[cold]
    pub fn buffer_mut(&mut self, serial: u32) -> Option<&mut Buffer> {
        let recent = self.position(serial).map(|position| &mut self.recent[position].orphan);
        Some(&mut recent.or_else(|| self.held.get_mut(&serial))?.buffer)
    }

    /// The oldest makes room, and is forgotten unless `is_held` holds of its serial number.
    #[inline]
    pub fn add(&mut self, orphan: Orphan, is_held: impl Fn(u32) -> bool) {
        if self.latest.is_empty() {
            self.latest.resize(REMEMBERED, NO_NUMBER);
            self.recent.reserve_exact(REMEMBERED);
        }
        let number = self.count;
        self.count += 1;
        let earlier = std::mem::replace(&mut self.latest[orphan.id.serial() as usize % REMEMBERED], number);
        let Some(place) = self.recent.get_mut(number % REMEMBERED) else {
            return self.recent.push(Linked { orphan, earlier });
        };
        let serial = place.orphan.id.serial();
        if is_held(serial) {
            self.held.insert(serial, std::mem::replace(place, Linked { orphan, earlier }).orphan);
        } else {
            *place = Linked { orphan, earlier };
        }
        // The next to make room is too old to be in the cache.
        if let Some(next) = self.recent.get(self.count % REMEMBERED) {
            arch::prefetch(&next.orphan.buffer.written);
            arch::prefetch(&next.orphan.buffer.extras);
        }
    }

    /// Nothing holds it any more.
    pub fn release(&mut self, serial: u32) {
        self.held.remove(&serial);
    }

    /// The remembered ones, the latest first.
    pub fn latest_first(&self) -> impl ExactSizeIterator<Item = &Orphan> {
        (self.count - self.recent.len()..self.count).rev().map(|number| &self.recent[number % REMEMBERED].orphan)
    }

    pub fn buffers_mut(&mut self) -> impl Iterator<Item = &mut Buffer> {
        let recent = self.recent.iter_mut().map(|linked| &mut linked.orphan);
        recent.chain(self.held.values_mut()).map(|orphan| &mut orphan.buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use super::{Orphan, Orphans};
    use crate::gl::buffers::state::buffer::{Buffer, BufferId};

    #[test]
    fn the_latest_and_the_held_are_found_however_their_serial_numbers_collide() {
        let serial = |number: usize| (number % 3 * 5 + number * REMEMBERED / 2) as u32 + 1;
        let (mut orphans, all) = (Orphans::default(), 3 * REMEMBERED);
        for number in 0..all {
            let (id, buffer) = (BufferId::new(7, serial(number)), Buffer::default());
            orphans.add(Orphan { id, buffer, deleted: None, names_made: number as u64 }, |held| held == serial(9));
        }
        for number in 0..all {
            let expected = (number == 9 || number >= all - REMEMBERED).then_some(number as u64);
            assert_eq!(orphans.get(serial(number)).map(|orphan| orphan.names_made), expected);
        }
        orphans.release(serial(9));
        assert!(orphans.get(serial(9)).is_none() && orphans.get(0).is_none());
    }
}
