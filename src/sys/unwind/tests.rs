//! The unwinder on real stacks, on rubbish, and against that of the compiler's own runtime.

use std::collections::BTreeSet;
use std::ffi::{CStr, c_int, c_void};
use std::sync::Mutex;

use crate::sys::{loader, lock};

use super::{Effort, FrameEnd, PAGE, RULE_BITS, Registers, Rule, arch, walk};
use crate::sys::modules;
use std::hint::black_box;

#[inline(never)]
fn nested<T>(depth: usize, work: &dyn Fn(Registers) -> T) -> T {
    black_box(if depth == 0 { work(arch::registers_here()) } else { nested(black_box(depth - 1), work) })
}

fn stack_at(depth: usize) -> Vec<usize> {
    modules::own();
    nested(depth, &|start| walk(start, &mut [0; 200], Effort::Whole).to_vec())
}

#[test]
fn each_call_adds_one_frame_and_the_walk_reaches_the_start_of_the_thread() {
    let (shallow, deep) = (stack_at(1), stack_at(41));
    assert_eq!(deep.len(), shallow.len() + 40);
    assert!(deep[1..=41].iter().all(|&address| address == deep[1]));
    assert!(modules::Module::at(deep[deep.len() - 1]).unwrap().is_libc());
}

#[test]
fn a_bounded_walk_ends_at_a_function_with_a_long_table_and_a_whole_one_still_passes_it() {
    #[inline(never)]
    fn with_long_table(effort: Effort) -> usize {
        // SAFETY: these are no instructions, and each pair leaves the table's state as it was.
        unsafe { std::arch::asm!(".rept 2000", ".cfi_remember_state", ".cfi_restore_state", ".endr") };
        black_box(nested(0, &|start| walk(start, &mut [0; 200], effort).len()))
    }
    modules::own();
    super::prepare_bounded_walks();
    assert_eq!(with_long_table(Effort::Bounded), 2);
    assert!(with_long_table(Effort::Whole) > 4);
}

#[test]
fn a_stack_of_rubbish_beside_a_hole_only_ends_the_walk() {
    let (real, mut seed) = (stack_at(3), 1usize);
    let mut pages = memmap2::MmapMut::map_anon(3 * PAGE).unwrap();
    let start = pages.as_ptr() as usize;
    // SAFETY: the last page is this mapping's own.
    assert_eq!(unsafe { libc::mprotect((start + 2 * PAGE) as *mut _, PAGE, libc::PROT_NONE) }, 0);
    let mut deepest = 0;
    for _ in 0..300 {
        let mut rubbish = || {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            let any = seed >> 20;
            [seed, start + any % (3 * PAGE) / 8 * 8, real[any % real.len()], real[1]][seed >> 62]
        };
        for word in pages[..2 * PAGE].chunks_mut(8) {
            word.copy_from_slice(&rubbish().to_ne_bytes());
        }
        let stack_pointer = start + 2 * PAGE - rubbish() % 512 / 8 * 8;
        let frame = Registers { return_address: real[1], stack_pointer, frame_pointer: rubbish(), link: rubbish() };
        deepest = deepest.max(walk(frame, &mut [0; 64], Effort::Whole).len());
    }
    assert!(deepest > 2);
}

#[test]
fn the_rules_that_compilers_give_fit_in_a_row_and_no_other_is_mistaken_for_one() {
    let packed = |distance, saved_return, saved_frame_pointer| {
        let rule = Rule { end: FrameEnd::AboveStackPointer, distance, saved_return, saved_frame_pointer };
        rule.pack().map(|row| row >> RULE_BITS == 0 && Rule::unpack(row) == rule)
    };
    for (distance, saved_return, saved_frame_pointer) in
        [(1, 1, 0), (900, 1, 7), (0, 0, 0), (9000, 8995, 8996), (9000, 11, 12)]
    {
        assert_eq!(packed(distance, saved_return, saved_frame_pointer), Some(true));
    }
    assert_eq!([packed(1 << 20, 1, 2), packed(900, 450, 451), packed(9, 1, 40), packed(9, 4, 2)], [None; 4]);
}

/// Run by `make bench`.
#[test]
#[ignore = "a benchmark"]
fn bench_walk_against_the_c_librarys_backtrace() {
    let time = |work: &dyn Fn()| {
        let start = std::time::Instant::now();
        for _ in 0..100_000 {
            work();
        }
        start.elapsed().as_secs_f64() * 1e4
    };
    modules::own();
    let (ours, theirs) = nested(16, &|start| {
        let ours = time(&|| assert_eq!(walk(black_box(start), &mut [0; 16], Effort::Whole).len(), 16));
        // SAFETY: the array has room for that many addresses.
        (ours, time(&|| assert_eq!(unsafe { libc::backtrace([std::ptr::null_mut(); 16].as_mut_ptr(), 16) }, 16)))
    });
    println!("a stack of 16 frames: {ours:.0} ns, {:.3} of backtrace()'s time", ours / theirs);
}

/// The return addresses that `_Unwind_Backtrace` finds, from this function's own on.
#[inline(never)]
fn runtimes_walk() -> Vec<usize> {
    type Visit = extern "C" fn(*mut c_void, *mut c_void) -> c_int;
    unsafe extern "C" {
        fn _Unwind_Backtrace(visit: Visit, found: *mut c_void) -> c_int;
        fn _Unwind_GetIP(context: *mut c_void) -> usize;
    }
    extern "C" fn visit(context: *mut c_void, found: *mut c_void) -> c_int {
        // SAFETY: both are what `_Unwind_Backtrace` was given, or gives.
        unsafe { (*found.cast::<Vec<usize>>()).push(_Unwind_GetIP(context)) };
        0
    }
    let mut found = Vec::<usize>::new();
    // SAFETY: `visit` takes such a list.
    unsafe { _Unwind_Backtrace(visit, (&raw mut found).cast()) };
    found.retain(|&address| address != 0);
    found
}

/// Each stack that `compare` was called on, as the two unwinders have it.
static COMPARED: Mutex<Vec<[Vec<usize>; 2]>> = Mutex::new(Vec::new());

#[inline(never)]
extern "C" fn compare() -> c_int {
    let ours = walk(arch::registers_here(), &mut [0; 200], Effort::Whole)[1..].to_vec();
    lock(&COMPARED).push([ours, runtimes_walk()[2..].to_vec()]);
    0
}

#[test]
fn a_walk_through_real_libraries_finds_what_the_runtimes_unwinder_does() {
    let function = |library: &CStr, name: &CStr| {
        let library = loader::open(library, 0).unwrap_or_else(|| panic!("{library:?} is not installed"));
        modules::with_loaded(|_| ());
        loader::symbol(library, name).unwrap()
    };
    let call = |library, name, arguments: &[usize]| {
        // SAFETY: each use below gives the function what it takes, and a callback that ignores its arguments.
        unsafe { arch::call(function(library, name), arguments, &[]) }
    };
    let (callback, mut numbers, mut once) = (compare as *const () as usize, [0u32; 64], 0u32);
    call(c"libc.so.6", c"qsort", &[numbers.as_mut_ptr() as usize, numbers.len(), 4, callback]);
    call(c"libc.so.6", c"pthread_once", &[&raw mut once as usize, callback]);
    call(c"libc.so.6", c"ftw", &[concat!(env!("CARGO_MANIFEST_DIR"), "/src\0").as_ptr() as usize, callback, 8]);
    call(c"libc.so.6", c"dl_iterate_phdr", &[callback, 0]);
    let parser = call(c"libexpat.so.1", c"XML_ParserCreate", &[0]);
    call(c"libexpat.so.1", c"XML_SetElementHandler", &[parser, callback, callback]);
    call(c"libexpat.so.1", c"XML_Parse", &[parser, c"<a><b/></a>".as_ptr() as usize, 11, 1]);

    // Mesa's compiler is C++, and reports its errors from deep within.
    let gl = |name: &CStr, arguments: &[usize]| {
        // SAFETY: as above.
        unsafe { arch::call(call(c"libEGL.so.1", c"eglGetProcAddress", &[name.as_ptr() as usize]), arguments, &[]) }
    };
    const SURFACELESS: usize = 0x31dd;
    const OPENGL: usize = 0x30a2;
    let display = gl(c"eglGetPlatformDisplayEXT", &[SURFACELESS, 0, 0]);
    gl(c"eglInitialize", &[display, 0, 0]);
    gl(c"eglBindAPI", &[OPENGL]);
    gl(c"eglMakeCurrent", &[display, 0, 0, gl(c"eglCreateContext", &[display, 0, 0, 0])]);
    gl(c"glEnable", &[0x92e0]);
    gl(c"glDebugMessageCallback", &[callback, 0]);
    let (shader, source) =
        (gl(c"glCreateShader", &[0x8b31]), c"void main() { if (true) { for (;;) f(1 + g(x[y])); } }".as_ptr());
    gl(c"glShaderSource", &[shader, 1, &raw const source as usize, 0]);
    gl(c"glCompileShader", &[shader]);

    let compared = lock(&COMPARED);
    let frames = compared.iter().flat_map(|[ours, _]| ours);
    let passed: BTreeSet<_> =
        frames.filter_map(|&frame| modules::Module::at(frame)).map(|module| &module.path).collect();
    assert!(compared.len() > 400 && passed.len() >= 4, "{} stacks through {passed:?}", compared.len());
    for [ours, theirs] in compared.iter() {
        assert_eq!(ours, theirs);
    }
}
