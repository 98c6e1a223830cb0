//! The machine code between an export and `dispatch`.

use super::dispatch::dispatch;
use crate::limits;
use crate::registry::COUNT;
use crate::sys::arch;

/// Every call that the quick entry does not take comes through here, with its command's number.
#[unsafe(naked)]
pub unsafe extern "C" fn enter() {
    arch::saving_entry!(dispatch)
}

/// The body of an export that goes to `dispatch`.
macro_rules! enter_stub {
    ($number:expr) => {
        $crate::sys::arch::numbered_jump!($number, $crate::interpose::stubs::enter)
    };
}

/// The body of an export that jumps to the driver, unless that is not yet found or the thread is driverless.
macro_rules! pass_through_stub {
    ($number:expr) => {
        $crate::interpose::stubs::pass_through_stub!($number, FUNCTIONS)
    };
    ($number:expr, $table:ident) => {
        $crate::sys::arch::table_jump!(
            $number,
            $crate::driver::$table,
            std::mem::offset_of!($crate::entry::thread::Thread, driverless),
            $crate::interpose::stubs::enter
        )
    };
}

/// `pass_through_stub!`, for a command that only some modes follow.
macro_rules! optional_stub {
    ($number:expr) => {
        $crate::interpose::stubs::pass_through_stub!($number, UNFOLLOWED)
    };
}
pub(crate) use {enter_stub, optional_stub, pass_through_stub};

pub const SPARE_STUBS: usize = limits::UNKNOWN_FUNCTIONS.value;

/// A stub for a function that the registry lacks. It enters with the number `COUNT + index`.
pub fn spare_stub(index: usize) -> usize {
    #[unsafe(naked)]
    unsafe extern "C" fn stubs() {
        arch::numbered_jumps!(COUNT, SPARE_STUBS, enter)
    }
    stubs as *const () as usize + index * arch::NUMBERED_JUMP_BYTES
}
