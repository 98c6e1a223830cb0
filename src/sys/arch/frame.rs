//! A C call's arguments as the entry stubs save them, and calls made from such words.

use super::{Registers, WORD_REGISTERS};

/// A call's argument registers, as `saving_entry!` saves them, and the stack above them.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Saved {
    words: [usize; WORD_REGISTERS],
    floats: [f64; 8],
    frame_pointer: usize,
    return_address: usize,
}

/// The arguments of a call in progress.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Frame(*const Saved);

static NO_ARGUMENTS: Saved = Saved { words: [0; _], floats: [0.0; 8], frame_pointer: 0, return_address: 0 };

impl Frame {
    /// The frame of a call that has no arguments and comes from nowhere.
    pub const NONE: Self = Self(&raw const NO_ARGUMENTS);

    fn registers(&self) -> &Saved {
        // SAFETY: a frame is static, or made by `saving_entry!` and outlives the dispatch.
        unsafe { &*self.0 }
    }

    /// The integer or pointer argument numbered `index` among those, which the command must have.
    #[inline(always)]
    pub fn word(&self, index: usize) -> usize {
        match self.registers().words.get(index) {
            Some(&word) => word,
            // SAFETY: further arguments follow the return address.
            None => unsafe { self.0.add(1).cast::<usize>().add(index - WORD_REGISTERS).read() },
        }
    }

    pub fn float(&self, index: usize) -> f32 {
        f32::from_bits(self.registers().floats[index].to_bits() as u32)
    }

    pub fn double(&self, index: usize) -> f64 {
        self.registers().floats[index]
    }

    pub fn first_float(&self) -> f32 {
        self.float(0)
    }

    /// Where the arguments lie.
    pub fn address(&self) -> usize {
        self.0 as usize
    }

    pub fn return_address(&self) -> usize {
        self.registers().return_address
    }

    /// The caller's frame.
    #[inline]
    pub fn caller(&self) -> Registers {
        let Saved { return_address, frame_pointer, .. } = *self.registers();
        Registers { return_address, stack_pointer: self.0 as usize + size_of::<Saved>(), frame_pointer, link: 0 }
    }

    /// Makes the same call, of `words` integer and pointer arguments, to `function`.
    ///
    /// # Safety
    /// `function` must take the arguments that this frame's command does.
    #[inline]
    pub unsafe fn forward(&self, function: usize, words: usize) -> usize {
        let registers = self.registers();
        // SAFETY: passed on to the caller.
        unsafe {
            if words <= 6 {
                return call(function, &registers.words[..6], &registers.floats);
            }
            call(function, &std::array::from_fn::<_, 16, _>(|i| if i < words { self.word(i) } else { 0 }), &[])
        }
    }
}

/// A copy of a call's arguments, which outlasts the call. What its pointers lead to does not.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct KeptFrame {
    saved: Saved,
    /// They lie where a stack would have them.
    further_words: [usize; 16 - WORD_REGISTERS],
}

impl KeptFrame {
    /// Copies a call that has `words` integer and pointer arguments, and up to six others.
    #[inline(always)]
    pub fn copy(&mut self, frame: Frame, words: usize) {
        let saved = frame.registers();
        self.saved.words = saved.words;
        self.saved.floats[..6].copy_from_slice(&saved.floats[..6]);
        self.saved.return_address = saved.return_address;
        for (at, word) in (WORD_REGISTERS..words).zip(&mut self.further_words) {
            *word = frame.word(at);
        }
    }

    #[inline(always)]
    pub fn set<const N: usize>(&mut self, words: [usize; N], caller: Caller) {
        for (kept, word) in self.saved.words.iter_mut().chain(&mut self.further_words).zip(words) {
            *kept = word;
        }
        self.saved.return_address = caller.address();
    }

    pub fn return_address(&self) -> usize {
        self.saved.return_address
    }

    /// # Safety
    /// The frame must not be used once this copy has moved or gone. It has no stack to walk.
    pub unsafe fn frame(&self) -> Frame {
        Frame(std::ptr::from_ref(self).cast())
    }
}

/// Calls a C function with up to 16 integer arguments, or up to 6 and 6 floating-point registers. Arguments that it
/// does not take do no harm, since the caller removes them.
///
/// # Safety
/// The arguments must be right for `function`.
#[inline(always)]
pub unsafe fn call(function: usize, words: &[usize], floats: &[f64]) -> usize {
    type W = usize;
    type Short = unsafe extern "C-unwind" fn(W, W, W, W, W, W, f64, f64, f64, f64, f64, f64) -> W;
    type Long = unsafe extern "C-unwind" fn(W, W, W, W, W, W, W, W, W, W, W, W, W, W, W, W) -> W;
    let (w, f) = (|i: usize| words.get(i).copied().unwrap_or(0), |i: usize| floats.get(i).copied().unwrap_or(0.0));
    // SAFETY: passed on to the caller.
    unsafe {
        match words.len() {
            ..=2 if floats.is_empty() => {
                std::mem::transmute::<W, unsafe extern "C-unwind" fn(W, W) -> W>(function)(w(0), w(1))
            }
            ..=6 => std::mem::transmute::<W, Short>(function)(
                w(0),
                w(1),
                w(2),
                w(3),
                w(4),
                w(5),
                f(0),
                f(1),
                f(2),
                f(3),
                f(4),
                f(5),
            ),
            _ => std::mem::transmute::<W, Long>(function)(
                w(0),
                w(1),
                w(2),
                w(3),
                w(4),
                w(5),
                w(6),
                w(7),
                w(8),
                w(9),
                w(10),
                w(11),
                w(12),
                w(13),
                w(14),
                w(15),
            ),
        }
    }
}

/// How a stub ends, in two registers.
#[repr(C)]
pub struct Exit {
    value: usize,
    jump: usize,
}

impl Exit {
    pub fn with(value: usize) -> Self {
        Self { value, jump: 0 }
    }

    /// The function that it goes on to.
    pub fn destination(&self) -> Option<usize> {
        Some(self.jump).filter(|&jump| jump != 0)
    }

    /// Goes on to `function` with the caller's own arguments and return address. With none, returns zero.
    pub fn to(function: Option<usize>) -> Self {
        Self { value: 0, jump: function.unwrap_or(0) }
    }
}

/// A return address or a stack pointer, in a register that the call has no other use for.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Caller(f64);

impl Caller {
    #[inline(always)]
    pub fn address(self) -> usize {
        self.0.to_bits() as usize
    }
}

/// Words that the compiler must keep on the stack.
pub struct Spilled<const N: usize>([usize; N]);

impl<const N: usize> Spilled<N> {
    #[inline(always)]
    pub fn new(words: [usize; N]) -> Self {
        Self(words)
    }

    #[inline(always)]
    pub fn get(&self) -> [usize; N] {
        let mut words = [0; N];
        for (word, kept) in words.iter_mut().zip(&self.0) {
            // SAFETY: it is a reference.
            *word = unsafe { std::ptr::read_volatile(kept) };
        }
        words
    }
}
