//! The buffer into which a context's checked shaders write.

use crate::driver::gl;
use crate::registry::enums::*;
use crate::registry::{Profile, Target};
use crate::strict::shaders::borrowed::BorrowedTarget;

const WORD: usize = size_of::<u32>();

pub struct RecordBuffer {
    pub name: u32,
    /// In words, as `used` is. Those past `used` are all 0.
    pub capacity: u32,
    pub used: u32,
}

/// The words of one call. Binding them as a range spares calls that are alike a new value for the shader's uniform.
#[derive(Clone, Copy)]
pub struct RecordRange {
    pub name: u32,
    pub first: u32,
    pub words: u32,
}

impl RecordRange {
    /// Its offset and size.
    pub fn in_bytes(self) -> (u64, u64) {
        (u64::from(self.first) * WORD as u64, u64::from(self.words) * WORD as u64)
    }
}

/// The length of a range that holds `words`, and after which another can start.
#[inline]
pub fn padded(words: u32, profile: &Profile) -> u32 {
    let bytes = profile.range_alignment(Target::Storage).max(1);
    let unit = if bytes.is_multiple_of(WORD as u32) { bytes / WORD as u32 } else { bytes };
    words.max(1).next_multiple_of(unit)
}

/// Hands `work` the first `words` of the buffer on `target`, and then zeroes them.
fn with_words(target: &BorrowedTarget, words: u32, access: u32, work: impl FnOnce(&[u32])) -> bool {
    let (target, words) = (target.target.value(), words as usize);
    // SAFETY: a mapping that is not null has that many words, is aligned, and is the shim's alone.
    unsafe {
        let mapped = gl!(glMapBufferRange, target, 0, words * WORD, access) as *mut u32;
        if mapped.is_null() {
            return false;
        }
        work(std::slice::from_raw_parts(mapped, words));
        mapped.write_bytes(0, words);
        gl!(glUnmapBuffer, target) as u8 != 0
    }
}

impl RecordBuffer {
    /// Gives the buffer `name` room for `capacity` words.
    pub fn new(target: &BorrowedTarget, name: u32, capacity: u32) -> Option<Self> {
        target.bind(name);
        // SAFETY: no data is given.
        unsafe { gl!(glBufferData, target.target.value(), capacity as usize * WORD, 0, GL_STREAM_READ) };
        with_words(target, capacity, GL_MAP_WRITE_BIT, |_| ()).then_some(Self { name, capacity, used: 0 })
    }

    /// Waits for the shaders, and hands `read` what they wrote. Returns false if the buffer is of no further use.
    pub fn drain(&mut self, target: &BorrowedTarget, read: impl FnOnce(&[u32])) -> bool {
        target.bind(self.name);
        // SAFETY: it takes an integer.
        unsafe { gl!(glMemoryBarrier, GL_BUFFER_UPDATE_BARRIER_BIT) };
        with_words(target, std::mem::take(&mut self.used).max(1), GL_MAP_READ_BIT | GL_MAP_WRITE_BIT, read)
    }
}

pub fn delete(name: u32) {
    // SAFETY: it reads one name.
    unsafe { gl!(glDeleteBuffers, 1, &raw const name) };
}
