//! What a checked shader leaves in Bindery's own buffer. `rewrite` has the code that writes it.
//!
//! Each draw or dispatch gets a run of zeroed words: some slots for faults, and then a map for each channel. An access
//! to element `e` stores `e + 1` at `e` modulo the map's length. That takes no atomic, and whatever a map holds was
//! really touched. A map that is shorter than its array may lose elements, but never invents one.

use super::Plan;
use crate::limits;
use std::ops::Range;

/// The checkpoint's number plus 1, the index, the length, the block in its array, and three for the invocation.
pub(super) const FAULT_WORDS: usize = 7;
/// Checkpoints share this many slots. The first fault to claim a slot keeps it.
const FAULT_SLOTS: usize = limits::SHADER_OVERRUNS.value;

/// An index that lay outside its array.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Fault {
    pub checkpoint: usize,
    /// A `uint` with its top bit set is taken for the negative number that it probably came from.
    pub index: i32,
    pub length: u32,
    pub block: u32,
    pub invocation: [u32; 3],
}

impl Plan {
    pub(super) fn fault_slots(&self) -> usize {
        self.checkpoints.len().min(FAULT_SLOTS)
    }

    pub fn fault_words(&self) -> usize {
        self.fault_slots() * FAULT_WORDS
    }

    /// The faults at the start of a run's words.
    pub fn faults(&self, words: &[u32]) -> Vec<Fault> {
        let (slots, _) = words[..self.fault_words()].as_chunks::<FAULT_WORDS>();
        let fault = |&[claim, index, length, block, x, y, z]: &[u32; FAULT_WORDS]| {
            let checkpoint = (claim as usize).checked_sub(1).filter(|&number| number < self.checkpoints.len())?;
            Some(Fault { checkpoint, index: index as i32, length, block, invocation: [x, y, z] })
        };
        let faults: Vec<_> = slots.iter().filter_map(fault).collect();
        // Another may have wanted the same slot, or been the third of its invocation.
        if faults.len() > 1 && self.checkpoints.len() > faults.len()
            || !faults.is_empty() && self.checkpoints.len() > FAULT_SLOTS
        {
            limits::SHADER_OVERRUNS.reach();
        }
        faults
    }
}

/// Where one channel of one draw records its elements.
#[derive(Clone, Copy, Default, Debug)]
pub struct Map {
    /// Its first word in the call's range of Bindery's buffer.
    pub start: u32,
    /// How many elements lie within the bound range.
    pub elements: u32,
    /// A power of two.
    period: u32,
}

impl Map {
    /// A map of no more than `most` words, which is a power of two.
    pub fn new(start: u32, elements: u64, most: u32) -> Self {
        let elements = elements.min(i32::MAX as u64) as u32;
        Self { start, elements, period: elements.next_power_of_two().min(most) }
    }

    pub fn moved(self, words: u32) -> Self {
        Self { start: self.start + words, ..self }
    }

    pub fn words(&self) -> u32 {
        self.elements.min(self.period)
    }

    /// The channel's entry in the shader's uniform. `length` is that of an array as long as its buffer.
    pub fn entry(&self, length: u32) -> [u32; 4] {
        [length, self.start, self.period.saturating_sub(1), self.elements]
    }

    /// The runs of elements that `words` show, in order, and whether they are all that were touched.
    pub fn runs(&self, words: &[u32]) -> (Vec<Range<u32>>, bool) {
        const SKIPPED: usize = 32;
        let mut runs: Vec<Range<u32>> = Vec::new();
        for chunk in words.chunks(SKIPPED).filter(|chunk| chunk.iter().fold(0, |any, word| any | word) != 0) {
            if let Some(run) = runs.last_mut().filter(|run| run.end + chunk.len() as u32 <= self.elements)
                && (run.end + 1..).zip(chunk).fold(0, |differs, (next, word)| differs | (next ^ word)) == 0
            {
                run.end += chunk.len() as u32;
                continue;
            }
            for &word in chunk.iter().filter(|word| (1..=self.elements).contains(word)) {
                match runs.last_mut() {
                    Some(run) if run.end == word - 1 => run.end = word,
                    _ => runs.push(word - 1..word),
                }
            }
            if limits::SHADER_RUNS.refuses(runs.len()) {
                break;
            }
        }
        if self.elements > self.period && !runs.is_empty() {
            limits::SHADER_ELEMENTS.reach();
        }
        let is_whole = self.elements <= self.period && runs.len() <= limits::SHADER_RUNS.most();
        runs.sort_unstable_by_key(|run| run.start);
        (runs, is_whole)
    }
}
