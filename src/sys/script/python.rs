//! Reads the calling thread's frames out of CPython 3.7 to 3.13.
//!
//! ctypes and cffi give up the interpreter's lock for a call, and taking it back could deadlock or run finalizers. But
//! the thread's own frames stand still until the call returns, so they are read in place.

use super::{Line, frame_for, splice};
use crate::sys::{Module, arch, memory, modules};
use std::ffi::{CStr, c_char};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Offsets in the structures that change from version to version.
struct Layout {
    minor: std::ops::RangeInclusive<u32>,
    /// The pointers to follow from a thread's state to its innermost frame.
    to_frame: &'static [usize],
    previous: usize,
    code: usize,
    /// `None` where a frame is an object that knows its own line.
    instruction: Option<usize>,
    /// Where the characters of an ASCII string start.
    characters: usize,
}

const LAYOUTS: [Layout; 4] = [
    Layout { minor: 7..=10, to_frame: &[24], previous: 24, code: 32, instruction: None, characters: 48 },
    Layout { minor: 11..=11, to_frame: &[56, 8], previous: 48, code: 32, instruction: Some(56), characters: 48 },
    Layout { minor: 12..=12, to_frame: &[56, 0], previous: 8, code: 0, instruction: Some(56), characters: 40 },
    Layout { minor: 13..=13, to_frame: &[72], previous: 8, code: 0, instruction: Some(56), characters: 40 },
];

// These are the same in every version.
const OBJECT_TYPE: usize = 8;
const TYPE_SIZE: usize = 32;
const TYPE_MEMBERS: usize = 240;
const MEMBER_BYTES: usize = 40;
const MEMBER_OFFSET: usize = 16;
const STRING_LENGTH: usize = 16;
const STRING_STATE: usize = 32;
const LONGEST_NAME: usize = 4096;
const DEEPEST: usize = 256;

/// Modules that only carry a script's calls to C.
const BRIDGES: [&[u8]; 3] = [b"libffi", b"_ctypes", b"_cffi_backend"];

struct Python {
    layout: &'static Layout,
    thread_state: usize,
    is_initialized: usize,
    line_of_frame: usize,
    line_of_offset: usize,
    code_type: usize,
    file: usize,
    name: usize,
    /// One walk has found what the layout says. Until then each read is checked, as builds can differ.
    is_proven: AtomicBool,
}

static MODULE: OnceLock<&'static Module> = OnceLock::new();

#[inline]
pub(super) fn is_present() -> bool {
    MODULE.get().is_some()
}

pub(super) fn consider(module: &'static Module) {
    if module.dynamic().defines(c"PyGILState_GetThisThreadState") {
        MODULE.get_or_init(|| module);
    }
}

/// Whether the process is the interpreter itself, and not a program that embeds it.
pub fn is_the_program() -> bool {
    let is_main = |program: &Module| {
        let names = [c"Py_BytesMain", c"_Py_UnixMain"];
        let dynamic = program.dynamic();
        names.iter().any(|name| dynamic.defines(name))
            || dynamic.imports(b"P_").any(|import| names.contains(&import.name))
    };
    MODULE.get().is_some() && modules::from_the_start().next().is_some_and(is_main)
}

fn checked_word(address: usize) -> Option<usize> {
    // SAFETY: the word has just been found to be readable.
    (address.is_multiple_of(size_of::<usize>()) && memory::is_readable(address as u64))
        .then(|| unsafe { *(address as *const usize) })
}

/// The offset of a code object's attribute, from its type's own table.
fn member(code_type: usize, name: &CStr) -> Option<usize> {
    let mut row = checked_word(code_type + TYPE_MEMBERS)?;
    loop {
        let text = checked_word(row).filter(|&text| memory::is_readable(text as u64))?;
        // SAFETY: each row starts with a C string.
        if unsafe { CStr::from_ptr(text as *const c_char) } == name {
            return checked_word(row + MEMBER_OFFSET);
        }
        row += MEMBER_BYTES;
    }
}

impl Python {
    fn new(module: &'static Module) -> Option<Self> {
        let find = |name| module.dynamic().address_of(name);
        // SAFETY: it takes nothing, and returns a C string such as "3.11.2 (main, ...)".
        let version =
            unsafe { CStr::from_ptr(arch::call(find(c"Py_GetVersion")?, &[], &[]) as *const c_char) }.to_str().ok()?;
        let minor = version.strip_prefix("3.")?.split('.').next()?.parse().ok()?;
        // With no global lock, every object has a larger header.
        if version.contains("free-threading") {
            return None;
        }
        let code_type = find(c"PyCode_Type")?;
        Some(Self {
            layout: LAYOUTS.iter().find(|layout| layout.minor.contains(&minor))?,
            thread_state: find(c"PyGILState_GetThisThreadState")?,
            is_initialized: find(c"Py_IsInitialized")?,
            line_of_frame: find(c"PyFrame_GetLineNumber")?,
            line_of_offset: find(c"PyCode_Addr2Line")?,
            code_type,
            file: member(code_type, c"co_filename")?,
            name: member(code_type, c"co_qualname").or_else(|| member(code_type, c"co_name"))?,
            is_proven: AtomicBool::new(false),
        })
    }

    fn word(&self, object: usize, offset: usize) -> Option<usize> {
        let word = match object {
            0 => return None,
            // SAFETY: the object is one of this thread's frames, or is kept alive by one.
            _ if self.is_proven.load(Relaxed) => unsafe { *((object + offset) as *const usize) },
            _ => checked_word(object + offset)?,
        };
        Some(word)
    }

    fn text(&self, string: usize) -> Option<String> {
        let (length, state) = (self.word(string, STRING_LENGTH)?, self.word(string, STRING_STATE)?);
        let (width, is_compact, is_ascii) = (state >> 2 & 7, state >> 5 & 1 != 0, state >> 6 & 1 != 0);
        if !is_compact || length > LONGEST_NAME || ![1, 2, 4].contains(&width) {
            return None;
        }
        // Any other string has two more words before its characters, and up to 3.11 three.
        let extra = if is_ascii {
            0
        } else if self.layout.characters == 48 {
            24
        } else {
            16
        };
        // SAFETY: a compact string holds its characters after its header.
        let bytes = unsafe {
            std::slice::from_raw_parts((string + self.layout.characters + extra) as *const u8, length * width)
        };
        let character = |unit: &[u8]| char::from_u32(unit.iter().rfold(0, |value, &byte| value << 8 | u32::from(byte)));
        Some(bytes.chunks(width).map(|unit| character(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
    }

    /// `None` for a frame that the interpreter keeps for itself.
    fn line(&self, frame: usize) -> Option<usize> {
        let code = self.word(frame, self.layout.code)?;
        if self.word(code, OBJECT_TYPE)? != self.code_type {
            return None;
        }
        // SAFETY: both functions only read the code's table of lines.
        let line = unsafe {
            match self.layout.instruction {
                None => arch::call(self.line_of_frame, &[frame], &[]),
                Some(instruction) => {
                    let offset =
                        self.word(frame, instruction)?.wrapping_sub(code + self.word(self.code_type, TYPE_SIZE)?);
                    arch::call(self.line_of_offset, &[code, offset], &[])
                }
            }
        };
        let (line, file, name) =
            (u32::try_from(line as i32).ok()?, self.word(code, self.file)?, self.word(code, self.name)?);
        frame_for([file, name, line as usize], || {
            let (function, file) = (self.text(name)?, self.text(file)?);
            (file != "<shim>").then_some(Line { function, file, line })
        })
    }

    /// Once the interpreter is being finalized, it frees the frames of every thread but the one that does that.
    fn has_frames(&self) -> bool {
        // SAFETY: none of these takes an argument, or needs the interpreter's lock.
        unsafe {
            arch::call(self.is_initialized, &[], &[]) as i32 != 0
                || libc::gettid() == libc::getpid() && is_the_program()
        }
    }

    fn lines(&self) -> impl Iterator<Item = usize> {
        // SAFETY: it takes nothing, and needs no lock.
        let state = unsafe { arch::call(self.thread_state, &[], &[]) };
        let innermost = self
            .layout
            .to_frame
            .iter()
            .try_fold(if self.has_frames() { state } else { 0 }, |object, &offset| self.word(object, offset));
        let frames = std::iter::successors(innermost, |&frame| self.word(frame, self.layout.previous));
        frames.take(DEEPEST).take_while(|_| self.has_frames()).filter_map(|frame| self.line(frame))
    }
}

fn is_bridge(address: usize) -> bool {
    Module::last_known_at(address).is_some_and(|module| BRIDGES.iter().any(|name| module.file_name().starts_with(name)))
}

/// An extension module's own frames stay, in front of the script's.
#[inline]
pub(super) fn translate(frames: &mut [usize], depth: usize) -> Option<usize> {
    static PYTHON: OnceLock<Option<Python>> = OnceLock::new();
    let module = *MODULE.get()?;
    let interpreter = frames[..depth].iter().position(|frame| module.span.contains(frame))?;
    if !module.is_still_there() {
        return None;
    }
    let python = PYTHON.get_or_init(|| Python::new(module)).as_ref()?;
    let kept = frames[..interpreter].iter().position(|&frame| is_bridge(frame)).unwrap_or(interpreter);
    let depth = splice(frames, kept, python.lines())?;
    python.is_proven.store(true, Relaxed);
    Some(depth)
}
