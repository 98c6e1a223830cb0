//! Whether a thread of HotSpot may call into it.
//!
//! A critical downcall runs native code with the thread still marked as running Java, and then any use of the tool
//! interface aborts the machine. No interface tells of that, but HotSpot exports its own layout for debuggers.

use crate::sys::Module;
use std::ffi::{CStr, c_char};

/// `_thread_in_native`.
const IN_NATIVE: u32 = 4;
/// A thread's record is shorter than this.
const LONGEST_THREAD: usize = 4096;
const THREAD_KEYS: libc::pthread_key_t = 1024;

/// The offset of a field, from the table `gHotSpotVMStructs`.
fn offset_of(module: &Module, class: &CStr, field: &CStr) -> Option<usize> {
    // SAFETY: each of these variables is a word, and each row has words where they say.
    let word = |address: usize| unsafe { *(address as *const usize) };
    let variable = |name| module.dynamic().address_of(name).map(word);
    let (class_at, field_at) =
        (variable(c"gHotSpotVMStructEntryTypeNameOffset")?, variable(c"gHotSpotVMStructEntryFieldNameOffset")?);
    // SAFETY: every row but the last has both names.
    let is = |address, name| unsafe { CStr::from_ptr(word(address) as *const c_char) } == name;
    let rows = (variable(c"gHotSpotVMStructs")?..).step_by(variable(c"gHotSpotVMStructEntryArrayStride")?);
    let row = rows
        .take_while(|row| word(row + class_at) != 0)
        .find(|row| is(row + class_at, class) && is(row + field_at, field))?;
    Some(word(row + variable(c"gHotSpotVMStructEntryOffsetOffset")?))
}

/// Where a thread's state lies, counted from its JNI environment, which is in the same record.
#[derive(Clone, Copy)]
pub struct ThreadState(isize);

impl ThreadState {
    /// `environment` is the calling thread's. `None` for another kind of machine.
    pub fn find(module: &Module, environment: usize) -> Option<Self> {
        // The record is the value of some key, and no other value can lie between its start and the environment.
        // SAFETY: glibc gives null for a key that is not in use.
        let values = (0..THREAD_KEYS).map(|key| unsafe { libc::pthread_getspecific(key) } as usize);
        let before = values
            .map(|value| environment.wrapping_sub(value))
            .filter(|distance| (1..LONGEST_THREAD).contains(distance))
            .min()?;
        Some(Self(offset_of(module, c"JavaThread", c"_thread_state")? as isize - before as isize))
    }

    /// # Safety
    /// `environment` must be the calling thread's.
    pub unsafe fn is_in_native(self, environment: usize) -> bool {
        // SAFETY: the record lasts as long as the thread is attached.
        unsafe { (environment.wrapping_add_signed(self.0) as *const u32).read_volatile() == IN_NATIVE }
    }
}
