//! 64-bit ARM, with the standard calling convention.
//!
//! A stub's number travels in x9, which no linker veneer touches. Jumps go through x16, since a function in a library
//! with branch target identification accepts no other.

use super::Registers;
use std::arch::{asm, naked_asm};
use std::ffi::CStr;

/// The oldest symbol version of the C library on this architecture.
pub const BASE_VERSION: &CStr = c"GLIBC_2.17";
pub const RELOCATE_WORD: u32 = object::elf::R_AARCH64_ABS64;
pub const RELOCATE_COPY: u32 = object::elf::R_AARCH64_COPY;
pub const RELOCATE_GLOBAL_DATA: u32 = object::elf::R_AARCH64_GLOB_DAT;
pub const RELOCATE_JUMP_SLOT: u32 = object::elf::R_AARCH64_JUMP_SLOT;
pub const STACK_POINTER: gimli::Register = gimli::AArch64::SP;
pub const FRAME_POINTER: gimli::Register = gimli::AArch64::X29;
pub const RETURN_ADDRESS: gimli::Register = gimli::AArch64::X30;
pub const RESULT_REGISTER: i32 = gimli::AArch64::X0.0 as i32;
pub const UNWIND_DIALECT: gimli::Vendor = gimli::Vendor::AArch64;
pub(super) const WORD_REGISTERS: usize = 8;
pub const LIBRARY_DIRECTORIES: [&str; 3] = ["/usr/lib/aarch64-linux-gnu", "/usr/lib64", "/usr/lib"];

/// This thread's record, which starts as all zeros.
#[inline(always)]
pub fn thread_record() -> *const u8 {
    let address;
    // SAFETY: reads the thread pointer and the offset that the loader stored.
    unsafe {
        asm!("adrp {0}, :gottprel:bindery_thread", "ldr {0}, [{0}, :gottprel_lo12:bindery_thread]",
            "mrs {1}, tpidr_el0", "add {0}, {0}, {1}",
            out(reg) address, out(reg) _, options(pure, readonly, nostack));
    }
    address
}

#[inline(always)]
pub fn registers_here() -> Registers {
    let (return_address, stack_pointer, frame_pointer);
    // SAFETY: it only reads registers. That it claims the link register has the function save that first.
    unsafe {
        asm!("adr {}, 2f", "2: mov {}, sp", "mov {}, x29",
            out(reg) return_address, out(reg) stack_pointer, out(reg) frame_pointer, out("x30") _,
            options(nomem, nostack));
    }
    Registers { return_address, stack_pointer, frame_pointer, link: 0 }
}

/// The address in a word that a function keeps its return address in, without the signature that it may have.
#[inline(always)]
pub fn code_address(mut word: usize) -> usize {
    // SAFETY: this is `xpaclri`, which does nothing on a processor that does not sign addresses.
    unsafe { asm!("hint #7", inout("x30") word, options(pure, nomem, nostack, preserves_flags)) };
    word
}

/// The body of a naked function that saves the arguments, calls `$dispatch` with the number from `numbered_jump!` and
/// the `Frame`, and then returns or jumps as its `Exit` says.
macro_rules! saving_entry {
    ($dispatch:path) => { std::arch::naked_asm!(
        ".cfi_startproc",
        "sub sp, sp, #144",
        ".cfi_def_cfa_offset 144",
        "stp x29, x30, [sp, #128]",
        ".cfi_offset x29, -16",
        ".cfi_offset x30, -8",
        "add x29, sp, #128",
        "stp x0, x1, [sp]; stp x2, x3, [sp, #16]; stp x4, x5, [sp, #32]; stp x6, x7, [sp, #48]",
        "stp d0, d1, [sp, #64]; stp d2, d3, [sp, #80]; stp d4, d5, [sp, #96]; stp d6, d7, [sp, #112]",
        "mov w0, w9",
        "mov x1, sp",
        "bl {dispatch}",
        "mov x16, x1",
        "movi d0, #0",
        "cbz x16, 2f",
        "ldp x0, x1, [sp]; ldp x2, x3, [sp, #16]; ldp x4, x5, [sp, #32]; ldp x6, x7, [sp, #48]",
        "ldp d0, d1, [sp, #64]; ldp d2, d3, [sp, #80]; ldp d4, d5, [sp, #96]; ldp d6, d7, [sp, #112]",
        "2: ldp x29, x30, [sp, #128]",
        "add sp, sp, #144",
        ".cfi_def_cfa_offset 0",
        ".cfi_restore x29",
        ".cfi_restore x30",
        "cbz x16, 3f",
        "br x16",
        "3: ret",
        ".cfi_endproc",
        dispatch = sym $dispatch,
        )
    };
}

/// The body of a naked function that goes to `$entry` with `$number`.
macro_rules! numbered_jump {
    ($number:expr, $entry:path) => {
        std::arch::naked_asm!("mov w9, #{}", "b {}", const $number, sym $entry)
    };
}

/// The body of a naked function with no floating-point argument. It goes on to `$positive` or `$negative`, which take a
/// `Caller` after the same arguments, or to `$zero`, as the byte `$mode` is.
macro_rules! jump_by_mode {
    ($mode:path, $positive:path, $negative:path, $zero:path) => {
        std::arch::naked_asm!(
            "fmov d0, x30",
            "adrp x16, {mode}",
            "ldrsb w16, [x16, :lo12:{mode}]",
            "cbz w16, 2f",
            "tbnz w16, #31, 3f",
            "b {positive}",
            "2: b {zero}",
            "3: b {negative}",
            mode = sym $mode,
            positive = sym $positive,
            negative = sym $negative,
            zero = sym $zero,
        )
    };
}

/// The body of a naked function that jumps to `$table[$number]`. If that is 0, or the byte at `$detour` in the thread
/// record is set, it is a `numbered_jump!` instead.
macro_rules! table_jump {
    ($number:expr, $table:path, $detour:expr, $entry:path) => {
        std::arch::naked_asm!(
            "adrp x16, :gottprel:bindery_thread",
            "ldr x16, [x16, :gottprel_lo12:bindery_thread]",
            "mrs x17, tpidr_el0",
            "add x16, x16, x17",
            "ldrb w16, [x16, #{detour}]",
            "cbnz w16, 2f",
            "adrp x16, {table} + 8 * {number}",
            "ldr x16, [x16, :lo12:{table} + 8 * {number}]",
            "cbz x16, 2f",
            "br x16",
            "2: mov w9, #{number}",
            "b {entry}",
            detour = const $detour,
            table = sym $table,
            number = const $number,
            entry = sym $entry,
        )
    };
}

pub const NUMBERED_JUMP_BYTES: usize = 8;

/// `$count` numbered jumps in a row, numbered from `$first`, each of `NUMBERED_JUMP_BYTES`.
macro_rules! numbered_jumps {
    ($first:expr, $count:expr, $entry:path) => {
        std::arch::naked_asm!(
            ".set .Lbindery_spare, {first}",
            ".rept {count}",
            "movz w9, #.Lbindery_spare",
            "b {entry}",
            ".set .Lbindery_spare, .Lbindery_spare + 1",
            ".endr",
            first = const $first,
            count = const $count,
            entry = sym $entry,
        )
    };
}

/// The body of a naked function that `numbered_jump!` leads to, which goes on to `$function` with three arguments and
/// the number.
macro_rules! number_as_fourth_argument {
    ($function:path) => {
        std::arch::naked_asm!("mov w3, w9", "b {}", sym $function)
    };
}

/// The body of a hook with up to three arguments. It calls `$decide` with them and the return address, and returns or
/// jumps as the `Exit` says. A jump keeps the return address, by which the loader judges `RTLD_NEXT`.
macro_rules! deciding_hook {
    ($decide:path) => {
        std::arch::naked_asm!(
            ".cfi_startproc",
            "stp x29, x30, [sp, #-48]!",
            ".cfi_def_cfa_offset 48",
            ".cfi_offset x29, -48",
            ".cfi_offset x30, -40",
            "mov x29, sp",
            "stp x0, x1, [sp, #16]; str x2, [sp, #32]",
            "mov x3, x30",
            "bl {}",
            "mov x16, x1",
            "cbz x16, 2f",
            "ldp x0, x1, [sp, #16]; ldr x2, [sp, #32]",
            "2: ldp x29, x30, [sp], #48",
            ".cfi_def_cfa_offset 0",
            ".cfi_restore x29",
            ".cfi_restore x30",
            "cbz x16, 3f",
            "br x16",
            "3: ret",
            ".cfi_endproc",
            sym $decide,
        )
    };
}

/// The body of a naked function that calls its second argument with its first, in a frame with this personality.
macro_rules! call_with_personality {
    ($personality:path) => {
        std::arch::naked_asm!(
            ".cfi_startproc",
            ".cfi_personality 0x1b, {}",
            "stp x29, x30, [sp, #-16]!",
            ".cfi_def_cfa_offset 16",
            ".cfi_offset x29, -16",
            ".cfi_offset x30, -8",
            "mov x29, sp",
            "blr x1",
            "ldp x29, x30, [sp], #16",
            ".cfi_def_cfa_offset 0",
            ".cfi_restore x29",
            ".cfi_restore x30",
            "ret",
            ".cfi_endproc",
            sym $personality,
        )
    };
}

pub(crate) use {
    call_with_personality, deciding_hook, jump_by_mode, number_as_fourth_argument, numbered_jump, numbered_jumps,
    saving_entry, table_jump,
};

/// Makes one of Valgrind's client requests. A real processor does nothing, and the answer is 0.
pub fn valgrind_request(code: usize, [first, second]: [usize; 2]) -> usize {
    let (request, mut answer) = ([code, first, second, 0, 0, 0], 0usize);
    // SAFETY: the rotations add up to none, and the last instruction changes nothing.
    unsafe {
        asm!("ror x12, x12, #3", "ror x12, x12, #13", "ror x12, x12, #51", "ror x12, x12, #61", "orr x10, x10, x10",
            in("x4") request.as_ptr(), inout("x3") answer, out("x12") _, options(nostack, readonly));
    }
    answer
}

/// Calls `run(work)` on the stack that ends at `top`.
#[unsafe(naked)]
pub(super) unsafe extern "C" fn switch_stack(work: &mut &mut dyn FnMut(), top: *mut u8) {
    naked_asm!(
        "stp x29, x30, [sp, #-16]!", "mov x29, sp", "mov sp, x1", "bl {}", "mov sp, x29", "ldp x29, x30, [sp], #16", "ret",
        sym super::run
    )
}

/// Runs `work`. Every processor has NEON, so the compiler uses that everywhere.
#[inline(always)]
pub fn with_widest_vectors<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// The frame that a signal interrupted.
pub fn interrupted(context: &libc::ucontext_t) -> Registers {
    let machine = &context.uc_mcontext;
    Registers {
        return_address: machine.pc as usize + 1,
        stack_pointer: machine.sp as usize,
        frame_pointer: machine.regs[29] as usize,
        link: machine.regs[30] as usize,
    }
}

/// The syndrome of a fault, from the records that follow the registers. An emulator may not give one.
fn syndrome(machine: &libc::mcontext_t) -> Option<u64> {
    const SYNDROME_RECORD: u32 = 0x4553_5201;
    const RECORD_BYTES: usize = 4096;
    let records = (std::ptr::from_ref(machine) as usize + size_of_val(machine) - RECORD_BYTES) as *const u8;
    let mut at = 0;
    while at + 16 <= RECORD_BYTES {
        // SAFETY: these 16 bytes lie within `machine`, at a multiple of 8.
        let ([kind, size], value) = unsafe { (*records.add(at).cast::<[u32; 2]>(), *records.add(at + 8).cast()) };
        match kind {
            SYNDROME_RECORD => return Some(value),
            _ if size == 0 || !size.is_multiple_of(8) => break,
            _ => at += size as usize,
        }
    }
    None
}

/// Whether an instruction that touches memory writes to it.
fn is_store(instruction: u32) -> bool {
    let is = |mask: u32, pattern: u32| instruction & mask == pattern;
    let zeroes_a_line = is(0xffff_ffe0, 0xd50b_7420);
    let is_scalable_store = is(0xfe00_0000, 0xe400_0000);
    let is_atomic = is(0x3f20_0c00, 0x3820_0000) || is(0x3f20_7c00, 0x0820_7c00);
    let is_load_or_store = is(0x0a00_0000, 0x0800_0000);
    let is_literal_load = is(0x3b00_0000, 0x1800_0000);
    let is_signed_load = is(0x3c80_0000, 0x3880_0000);
    let has_load_bit = instruction >> 22 & 1 != 0;
    zeroes_a_line
        || is_scalable_store
        || is_atomic
        || is_load_or_store && !(has_load_bit || is_literal_load || is_signed_load)
}

/// Whether a page fault was on a write.
pub fn faulted_writing(context: &libc::ucontext_t) -> bool {
    const WRITE_NOT_READ: u64 = 1 << 6;
    let machine = &context.uc_mcontext;
    match syndrome(machine) {
        Some(syndrome) => syndrome & WRITE_NOT_READ != 0,
        // SAFETY: the instruction has just been found readable.
        None => crate::sys::memory::is_readable(machine.pc) && is_store(unsafe { *(machine.pc as *const u32) }),
    }
}
