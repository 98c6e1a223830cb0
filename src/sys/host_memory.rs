//! Numbered blocks of bytes, which hold the buffers of driverless contexts.

use super::bytes::{ByteRange, span};
use crate::sys::shared_memory::SharedBytes;
use std::alloc::{Layout, alloc_zeroed, dealloc};
use std::collections::BTreeMap;
use std::ptr::NonNull;

pub const DEFAULT_LIMIT: u64 = 2 << 30;

/// A buffer's bytes. They are reached only through raw pointers, since the program may hold a mapping of them.
struct Store {
    allocation: NonNull<u8>,
    layout: Layout,
    padding: usize,
    size: usize,
}

// SAFETY: a store owns its allocation.
unsafe impl Send for Store {}

impl Store {
    /// Aligning by hand keeps to `calloc`, which leaves a large allocation's pages untouched.
    fn new(size: usize, alignment: usize) -> Option<Self> {
        let layout = Layout::from_size_align(size.checked_add(alignment.max(1))?, 1).ok()?;
        // SAFETY: the layout is not empty.
        let allocation = NonNull::new(unsafe { alloc_zeroed(layout) })?;
        let address = allocation.as_ptr() as usize;
        Some(Self { allocation, layout, padding: address.next_multiple_of(alignment.max(1)) - address, size })
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        // SAFETY: allocated in `new` with this layout.
        unsafe { dealloc(self.allocation.as_ptr(), self.layout) }
    }
}

/// The stores of one share group, by their buffers' serial numbers.
pub struct HostMemory {
    stores: BTreeMap<u32, Store>,
    used: u64,
    pub limit: u64,
    /// A rough measure of what deleted buffers hold, since they were last swept up.
    garbage: u64,
}

impl Default for HostMemory {
    fn default() -> Self {
        Self { stores: BTreeMap::new(), used: 0, limit: DEFAULT_LIMIT, garbage: 0 }
    }
}

impl HostMemory {
    fn size(&self, key: u32) -> u64 {
        self.stores.get(&key).map_or(0, |store| store.size as u64)
    }

    /// Gives the buffer `size` bytes, which start as `data` or as zeros. On failure the old ones stay.
    pub fn allocate(&mut self, key: u32, size: u64, alignment: u32, data: Option<&[u8]>) -> bool {
        let used = (self.used - self.size(key)).saturating_add(size);
        if used > self.limit {
            return false;
        }
        let Some(store) = Store::new(size as usize, alignment as usize) else {
            return false;
        };
        // The data may be a mapping of the old store, which must outlive the copy.
        let _old = self.stores.insert(key, store);
        self.used = used;
        if let Some(data) = data {
            self.write(key, 0, data);
        }
        true
    }

    pub fn free(&mut self, keys: &[u32]) {
        self.garbage = 0;
        for key in keys {
            self.used -= self.stores.remove(key).map_or(0, |store| store.size as u64);
        }
    }

    /// Notes a deletion, and says whether enough has gathered to be worth looking for what nothing holds.
    pub fn deleted(&mut self, key: u32) -> bool {
        const OVERHEAD: u64 = 1024;
        self.garbage += self.size(key) + OVERHEAD;
        self.garbage > (1 << 20) + (self.used + self.stores.len() as u64 * OVERHEAD) / 4
    }

    /// The address of `range`, if the buffer has those bytes.
    pub fn address(&self, key: u32, range: &ByteRange) -> Option<*mut u8> {
        let store = self.stores.get(&key).filter(|store| span(range).end <= store.size)?;
        Some(store.allocation.as_ptr().wrapping_add(store.padding + span(range).start))
    }

    pub fn read(&self, key: u32, range: &ByteRange) -> Option<Vec<u8>> {
        // SAFETY: the range is in the store.
        self.address(key, range)
            .map(|bytes| unsafe { SharedBytes::new(bytes as usize..bytes as usize + span(range).len()) }.to_vec())
    }

    pub fn write(&self, key: u32, offset: u64, data: &[u8]) {
        if let Some(bytes) = self.address(key, &(offset..offset + data.len() as u64)) {
            // SAFETY: the range is in the store, and `copy_from` allows an overlap.
            unsafe { bytes.copy_from(data.as_ptr(), data.len()) };
        }
    }

    pub fn copy(&self, source: u32, from: &ByteRange, destination: u32, to: &ByteRange) {
        if let (Some(source), Some(destination)) = (self.address(source, from), self.address(destination, to)) {
            // SAFETY: each range is in its store.
            unsafe { destination.copy_from(source, span(from).len().min(span(to).len())) };
        }
    }

    /// Repeats `texel` over `range`, whose length is a multiple of the texel's.
    pub fn fill(&self, key: u32, range: &ByteRange, texel: &[u8]) {
        let block = texel.repeat(256);
        for start in range.clone().step_by(block.len()) {
            self.write(key, start, &block[..block.len().min((range.end - start) as usize)]);
        }
    }
}
