//! x86-64, with the System V calling convention.

use super::Registers;
use std::arch::{asm, naked_asm};
use std::ffi::CStr;

/// The oldest symbol version of the C library on this architecture.
pub const BASE_VERSION: &CStr = c"GLIBC_2.2.5";
pub const RELOCATE_WORD: u32 = object::elf::R_X86_64_64;
pub const RELOCATE_COPY: u32 = object::elf::R_X86_64_COPY;
pub const RELOCATE_GLOBAL_DATA: u32 = object::elf::R_X86_64_GLOB_DAT;
pub const RELOCATE_JUMP_SLOT: u32 = object::elf::R_X86_64_JUMP_SLOT;
pub const STACK_POINTER: gimli::Register = gimli::X86_64::RSP;
pub const FRAME_POINTER: gimli::Register = gimli::X86_64::RBP;
pub const RETURN_ADDRESS: gimli::Register = gimli::X86_64::RA;
pub const RESULT_REGISTER: i32 = gimli::X86_64::RAX.0 as i32;
pub const UNWIND_DIALECT: gimli::Vendor = gimli::Vendor::Default;
pub(super) const WORD_REGISTERS: usize = 6;
pub const LIBRARY_DIRECTORIES: [&str; 3] = ["/usr/lib/x86_64-linux-gnu", "/usr/lib64", "/usr/lib"];

/// This thread's record, which starts as all zeros.
#[inline(always)]
pub fn thread_record() -> *const u8 {
    let address;
    // SAFETY: reads the thread pointer and the offset that the loader stored.
    unsafe {
        asm!("mov {0}, fs:0", "add {0}, [rip + bindery_thread@GOTTPOFF]",
            out(reg) address, options(pure, readonly, nostack));
    }
    address
}

#[inline(always)]
pub fn registers_here() -> Registers {
    let (return_address, stack_pointer, frame_pointer);
    // SAFETY: it only reads registers.
    unsafe {
        asm!("lea {}, [rip]", "mov {}, rsp", "mov {}, rbp",
            out(reg) return_address, out(reg) stack_pointer, out(reg) frame_pointer, options(nomem, nostack));
    }
    Registers { return_address, stack_pointer, frame_pointer, link: 0 }
}

/// The address in a word that a function keeps its return address in.
#[inline(always)]
pub fn code_address(word: usize) -> usize {
    word
}

/// The body of a naked function that saves the arguments, calls `$dispatch` with the number from `numbered_jump!` and
/// the `Frame`, and then returns or jumps as its `Exit` says.
macro_rules! saving_entry {
    ($dispatch:path) => { std::arch::naked_asm!(
        ".cfi_startproc",
        "push rbp",
        ".cfi_def_cfa_offset 16",
        ".cfi_offset rbp, -16",
        "mov rbp, rsp",
        ".cfi_def_cfa_register rbp",
        "sub rsp, 112",
        "mov [rsp], rdi; mov [rsp + 8], rsi; mov [rsp + 16], rdx",
        "mov [rsp + 24], rcx; mov [rsp + 32], r8; mov [rsp + 40], r9",
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7; movsd [rsp + 48 + 8 * \\n], xmm\\n; .endr",
        "mov edi, r11d",
        "mov rsi, rsp",
        // Some programs call with a stack that is not aligned.
        "and rsp, -16",
        "call {dispatch}",
        "mov r11, rdx",
        "test rdx, rdx",
        "jnz 2f",
        "xorps xmm0, xmm0",
        ".cfi_remember_state",
        "leave",
        ".cfi_def_cfa rsp, 8",
        "ret",
        ".cfi_restore_state",
        "2: lea rsp, [rbp - 112]",
        "mov rdi, [rsp]; mov rsi, [rsp + 8]; mov rdx, [rsp + 16]",
        "mov rcx, [rsp + 24]; mov r8, [rsp + 32]; mov r9, [rsp + 40]",
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7; movsd xmm\\n, [rsp + 48 + 8 * \\n]; .endr",
        "leave",
        ".cfi_def_cfa rsp, 8",
        "jmp r11",
        ".cfi_endproc",
        dispatch = sym $dispatch,
        )
    };
}

/// The body of a naked function that goes to `$entry` with `$number`.
macro_rules! numbered_jump {
    ($number:expr, $entry:path) => {
        std::arch::naked_asm!("mov r11d, {}", "jmp {}", const $number, sym $entry)
    };
}

/// The body of a naked function with no floating-point argument. It goes on to `$positive` or `$negative`, which take a
/// `Caller` after the same arguments, or to `$zero`, as the byte `$mode` is.
macro_rules! jump_by_mode {
    ($mode:path, $positive:path, $negative:path, $zero:path) => {
        std::arch::naked_asm!(
            "movq xmm0, [rsp]",
            "cmp byte ptr [rip + {mode}], 0",
            "jg {positive}",
            "jl {negative}",
            "jmp {zero}",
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
            "mov rax, [rip + bindery_thread@GOTTPOFF]",
            "cmp byte ptr fs:[rax + {detour}], 0",
            "jne 2f",
            "mov rax, [rip + {table} + 8 * {number}]",
            "test rax, rax",
            "jz 2f",
            "jmp rax",
            "2: mov r11d, {number}",
            "jmp {entry}",
            detour = const $detour,
            table = sym $table,
            number = const $number,
            entry = sym $entry,
        )
    };
}

pub const NUMBERED_JUMP_BYTES: usize = 11;

/// `$count` numbered jumps in a row, numbered from `$first`, each of `NUMBERED_JUMP_BYTES`.
macro_rules! numbered_jumps {
    ($first:expr, $count:expr, $entry:path) => {
        // The jump is spelled out so that the assembler cannot shorten it.
        std::arch::naked_asm!(
            ".set .Lbindery_spare, {first}",
            ".rept {count}",
            ".byte 0x41, 0xbb; .long .Lbindery_spare",
            ".byte 0xe9; .long {entry} - . - 4",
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
        std::arch::naked_asm!("mov ecx, r11d", "jmp {}", sym $function)
    };
}

/// The body of a hook with up to three arguments. It calls `$decide` with them and the return address, and returns or
/// jumps as the `Exit` says. A jump keeps the return address, by which the loader judges `RTLD_NEXT`.
macro_rules! deciding_hook {
    ($decide:path) => {
        std::arch::naked_asm!(
            ".cfi_startproc",
            "mov rcx, [rsp]",
            "push rdi; push rsi; push rdx",
            ".cfi_adjust_cfa_offset 24",
            "call {}",
            "mov r11, rdx",
            "pop rdx; pop rsi; pop rdi",
            ".cfi_adjust_cfa_offset -24",
            "test r11, r11",
            "jz 2f",
            "jmp r11",
            "2: ret",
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
            "push rax",
            ".cfi_adjust_cfa_offset 8",
            "call rsi",
            "pop rcx",
            ".cfi_adjust_cfa_offset -8",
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
    // SAFETY: the rotations add up to none, and the exchange changes nothing.
    unsafe {
        asm!("rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") request.as_ptr(), inout("rdx") answer, out("rdi") _, options(nostack, readonly));
    }
    answer
}

/// Calls `run(work)` on the stack that ends at `top`.
#[unsafe(naked)]
pub(super) unsafe extern "C" fn switch_stack(work: &mut &mut dyn FnMut(), top: *mut u8) {
    naked_asm!("push rbp", "mov rbp, rsp", "mov rsp, rsi", "call {}", "leave", "ret", sym super::run)
}

/// Runs `work`, which should be inlined here, with AVX2 where the processor has it.
#[inline(always)]
pub fn with_widest_vectors<T>(work: impl FnOnce() -> T) -> T {
    #[target_feature(enable = "avx2")]
    fn avx2<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[cold]
    #[inline(never)]
    fn without<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    // SAFETY: the feature was just detected.
    if is_x86_feature_detected!("avx2") { unsafe { avx2(work) } } else { without(work) }
}

/// The frame that a signal interrupted.
pub fn interrupted(context: &libc::ucontext_t) -> Registers {
    let register = |number: i32| context.uc_mcontext.gregs[number as usize] as usize;
    Registers {
        return_address: register(libc::REG_RIP) + 1,
        stack_pointer: register(libc::REG_RSP),
        frame_pointer: register(libc::REG_RBP),
        link: 0,
    }
}

/// Whether a page fault was on a write.
pub fn faulted_writing(context: &libc::ucontext_t) -> bool {
    context.uc_mcontext.gregs[libc::REG_ERR as usize] & 2 != 0
}
