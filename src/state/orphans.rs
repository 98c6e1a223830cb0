//! Deleted buffers, which live on without their names.

use super::{Buffer, BufferId, Origin};
use std::collections::{BTreeMap, VecDeque};

/// How many are remembered, for contexts that still use them and for findings that name them.
const REMEMBERED: usize = 1024;

pub struct Orphan {
    pub id: BufferId,
    pub buffer: Buffer,
    pub deleted: Origin,
    /// What `NameTable::made` was then.
    pub names_made: u64,
}

/// The latest lie side by side in order, since a program may delete a buffer for every draw.
#[derive(Default)]
pub struct Orphans {
    /// Each has the number of the one before it that has the same row of `latest`. They are numbered from 1.
    recent: VecDeque<(Orphan, u64)>,
    /// How many have left `recent`.
    forgotten: u64,
    /// The number of the latest orphan, by the low bits of its serial number.
    latest: Vec<u64>,
    /// Those that have left `recent` while a driverless context held them, by serial number.
    held: BTreeMap<u32, Orphan>,
}

impl Orphans {
    fn position(&self, serial: u32) -> Option<usize> {
        let mut number = *self.latest.get(serial as usize % REMEMBERED)?;
        loop {
            let position = number.checked_sub(self.forgotten + 1)? as usize;
            let (orphan, earlier) = self.recent.get(position)?;
            if orphan.id.serial() == serial {
                return Some(position);
            }
            number = *earlier;
        }
    }

    pub fn get(&self, serial: u32) -> Option<&Orphan> {
        self.position(serial).map(|position| &self.recent[position].0).or_else(|| self.held.get(&serial))
    }

    pub fn get_mut(&mut self, serial: u32) -> Option<&mut Orphan> {
        self.position(serial).map(|position| &mut self.recent[position].0).or_else(|| self.held.get_mut(&serial))
    }

    /// The oldest makes room, and is forgotten unless `is_held` holds of its serial number.
    #[inline]
    pub fn add(&mut self, orphan: Orphan, is_held: impl Fn(u32) -> bool) {
        if self.recent.len() == REMEMBERED
            && let Some((oldest, _)) = self.recent.pop_front()
        {
            self.forgotten += 1;
            if is_held(oldest.id.serial()) {
                self.held.insert(oldest.id.serial(), oldest);
            }
        }
        self.latest.resize(REMEMBERED, 0);
        let number = self.forgotten + self.recent.len() as u64 + 1;
        let earlier = std::mem::replace(&mut self.latest[orphan.id.serial() as usize % REMEMBERED], number);
        self.recent.push_back((orphan, earlier));
    }

    /// Nothing holds it any more.
    pub fn release(&mut self, serial: u32) {
        self.held.remove(&serial);
    }

    /// The remembered ones, the latest first.
    #[inline]
    pub fn latest_first(&self) -> impl ExactSizeIterator<Item = &Orphan> {
        self.recent.iter().rev().map(|(orphan, _)| orphan)
    }

    pub fn buffers_mut(&mut self) -> impl Iterator<Item = &mut Buffer> {
        self.recent.iter_mut().map(|(orphan, _)| orphan).chain(self.held.values_mut()).map(|orphan| &mut orphan.buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
