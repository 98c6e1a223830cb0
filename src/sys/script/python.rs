//! Reads the calling thread's frames out of CPython 3.7 or later.
//!
//! ctypes and cffi give up the interpreter's lock for a call, and taking it back could deadlock or run finalizers. But
//! the thread's own frames stand still until the call returns, so they are read in place.
//!
//! Their layout changes with each version. From 3.13 on it is found by looking, and all else is asked of public functions
//! that only read, so that a new version needs no change here.

use super::{Line, frame_for, splice};
use crate::sys::{Module, arch, memory, modules};
use std::ffi::{CStr, c_char};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Offsets in the structures that change from version to version.
#[derive(Clone, Copy)]
struct Layout {
    /// From a thread's state to its innermost frame, there are one or two pointers to follow.
    to_frame: (usize, Option<usize>),
    previous: usize,
    code: usize,
}

/// Those of later versions are found out.
const LAYOUTS: [(std::ops::RangeInclusive<u32>, Layout); 3] = [
    (7..=10, Layout { to_frame: (24, None), previous: 24, code: 32 }),
    (11..=11, Layout { to_frame: (56, Some(8)), previous: 48, code: 32 }),
    (12..=12, Layout { to_frame: (56, Some(0)), previous: 8, code: 0 }),
];

/// How to get a frame's line.
enum Lines {
    /// This function takes the frame.
    OfFrame(usize),
    /// In 3.11, this one takes the code and an offset in it.
    OfOffset(usize),
}

const WORD: usize = size_of::<usize>();
/// A frame may keep flags in these bits of a reference.
const TAGS: usize = WORD - 1;
/// So many words of a thread's state are searched for its frame, and so many of a frame or an object for a field.
const STATE_WORDS: usize = 32;
const FIELD_WORDS: usize = 8;

// These are part of the stable interface.
const SLOT_OF_MEMBERS: usize = 72;
const MEMBER_BYTES: usize = 40;
const MEMBER_OFFSET: usize = 16;
// And these are right for the old versions that need them.
const TYPE_SIZE: usize = 32;
const TYPE_MEMBERS: usize = 240;
const FRAME_INSTRUCTION: usize = 56;

const LONGEST_NAME: usize = 4096;
const DEEPEST: usize = 256;

/// Modules that only carry a script's calls to C.
const BRIDGES: [&[u8]; 3] = [b"libffi", b"_ctypes", b"_cffi_backend"];

struct Python {
    layout: OnceLock<Layout>,
    thread_state: usize,
    is_initialized: usize,
    lines: Lines,
    string_length: usize,
    string_character: usize,
    /// Where an object has its type.
    object_type: usize,
    code_type: usize,
    none: usize,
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

fn offsets(words: usize) -> impl Iterator<Item = usize> {
    (0..words).map(|word| word * WORD)
}

/// The offset of an attribute, from its type's table of them.
fn member(mut row: usize, name: &CStr) -> Option<usize> {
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
        let minor: u32 = version.strip_prefix("3.")?.split('.').next()?.parse().ok()?;
        let (code_type, type_type) = (find(c"PyCode_Type")?, find(c"PyType_Type")?);
        let members = match minor {
            ..10 => checked_word(code_type + TYPE_MEMBERS)?,
            // SAFETY: it only reads the type.
            _ => unsafe { arch::call(find(c"PyType_GetSlot")?, &[code_type, SLOT_OF_MEMBERS], &[]) },
        };
        let known = LAYOUTS.into_iter().find(|(minors, _)| minors.contains(&minor));
        Some(Self {
            layout: known.map_or_else(OnceLock::new, |(_, layout)| layout.into()),
            thread_state: find(c"PyGILState_GetThisThreadState")?,
            is_initialized: find(c"Py_IsInitialized")?,
            lines: match minor {
                ..7 => return None,
                7..=10 => Lines::OfFrame(find(c"PyFrame_GetLineNumber")?),
                11 => Lines::OfOffset(find(c"PyCode_Addr2Line")?),
                _ => Lines::OfFrame(
                    find(c"PyUnstable_InterpreterFrame_GetLine").or(find(c"PyInterpreterFrame_GetLine"))?,
                ),
            },
            string_length: find(c"PyUnicode_GetLength")?,
            string_character: find(c"PyUnicode_ReadChar")?,
            // With no global lock, every object has a larger header.
            object_type: offsets(FIELD_WORDS).find(|offset| checked_word(code_type + offset) == Some(type_type))?,
            code_type,
            none: find(c"_Py_NoneStruct")?,
            file: member(members, c"co_filename")?,
            name: member(members, c"co_qualname").or_else(|| member(members, c"co_name"))?,
            is_proven: AtomicBool::new(false),
        })
    }

    /// The innermost frame is the first thing that the state points to which has a code object near its start, and beside
    /// that a pointer to another frame. The outermost is always one of the interpreter's own, which has `None` for its code.
    fn find_layout(&self, state: usize) -> Option<Layout> {
        let field = |object: usize, offset: usize| checked_word(object.checked_add(offset)?);
        let object = |frame, offset| field(frame, offset).map(|word| word & !TAGS);
        let is_code = |object| field(object, self.object_type) == Some(self.code_type);
        offsets(STATE_WORDS).find_map(|to_frame| {
            let frame = field(state, to_frame)?;
            let code = offsets(FIELD_WORDS).find(|&offset| object(frame, offset).is_some_and(is_code))?;
            let is_frame =
                |other| other != frame && object(other, code).is_some_and(|own| own == self.none || is_code(own));
            let previous = offsets(FIELD_WORDS).find(|&offset| field(frame, offset).is_some_and(is_frame))?;
            Some(Layout { to_frame: (to_frame, None), previous, code })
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
        // SAFETY: it is a string, which both functions only read.
        unsafe {
            let length =
                Some(arch::call(self.string_length, &[string], &[])).filter(|&length| length <= LONGEST_NAME)?;
            let character = |at| char::from_u32(arch::call(self.string_character, &[string, at], &[]) as u32);
            Some((0..length).map(|at| character(at).unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
        }
    }

    /// `None` for a frame that the interpreter keeps for itself.
    fn line(&self, layout: &Layout, frame: usize) -> Option<usize> {
        let code = self.word(frame, layout.code)? & !TAGS;
        if self.word(code, self.object_type)? != self.code_type {
            return None;
        }
        // SAFETY: each of these functions only reads the code's table of lines.
        let line = unsafe {
            match self.lines {
                Lines::OfFrame(function) => arch::call(function, &[frame], &[]),
                Lines::OfOffset(function) => {
                    let start = code + self.word(self.code_type, TYPE_SIZE)?;
                    arch::call(function, &[code, self.word(frame, FRAME_INSTRUCTION)?.wrapping_sub(start)], &[])
                }
            }
        };
        let (line, file, name) =
            (u32::try_from(line as i32).ok()?, self.word(code, self.file)?, self.word(code, self.name)?);
        frame_for([file, name, line as usize], || {
            let (function, file) = (self.text(name)?, self.text(file)?);
            (file != "<shim>").then_some(Line { function, file, line, assembly: None })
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

    fn lines(&self) -> Option<impl Iterator<Item = usize>> {
        // SAFETY: it takes nothing, and needs no lock.
        let state = Some(unsafe { arch::call(self.thread_state, &[], &[]) })
            .filter(|&state| state != 0 && self.has_frames())?;
        let layout = match self.layout.get() {
            Some(layout) => layout,
            None => self.find_layout(state).map(|found| self.layout.get_or_init(|| found))?,
        };
        let (first, second) = layout.to_frame;
        let innermost =
            second.into_iter().try_fold(self.word(state, first)?, |object, offset| self.word(object, offset));
        let frames = std::iter::successors(innermost, |&frame| self.word(frame, layout.previous));
        Some(frames.take(DEEPEST).take_while(|_| self.has_frames()).filter_map(|frame| self.line(layout, frame)))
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
    let depth = splice(frames, kept, python.lines()?)?;
    python.is_proven.store(true, Relaxed);
    Some(depth)
}
