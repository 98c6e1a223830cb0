//! Asks a Java virtual machine for the calling thread's frames, through its tool interface. That makes no Java object
//! and no JNI call, so it may be used while the caller holds an array in a critical region.

use super::hotspot::ThreadState;
use super::{Line, frame_for, splice};
use crate::sys::{Module, NoCancellation, arch};
use std::ffi::{CStr, c_char};
use std::sync::OnceLock;

const JNI_VERSION: usize = 0x0001_0006;
const JVMTI_VERSION: usize = 0x3001_0000;
/// `can_get_source_file_name` and `can_get_line_numbers`.
const CAPABILITIES: [u32; 4] = [1 << 11 | 1 << 12, 0, 0, 0];
const DEEPEST: usize = 32;

// Positions in the interfaces' tables of functions.
const VM_GET_ENV: usize = 6;

const DEALLOCATE: usize = 46;
const GET_CLASS_SIGNATURE: usize = 47;
const GET_SOURCE_FILE_NAME: usize = 49;
const GET_METHOD_NAME: usize = 63;
const GET_METHOD_DECLARING_CLASS: usize = 64;
const GET_LINE_NUMBER_TABLE: usize = 69;
const GET_STACK_TRACE: usize = 103;
const ADD_CAPABILITIES: usize = 141;

static MODULE: OnceLock<&'static Module> = OnceLock::new();

#[inline]
pub fn is_present() -> bool {
    MODULE.get().is_some()
}

pub(super) fn consider(module: &'static Module) {
    if module.dynamic().defines(c"JNI_GetCreatedJavaVMs") {
        MODULE.get_or_init(|| module);
    }
}

/// A pointer to a pointer to a table of functions, each of which takes it first.
#[derive(Clone, Copy)]
struct Interface(usize);

#[repr(C)]
#[derive(Clone, Copy, Default)]
struct JavaFrame {
    method: usize,
    /// -1 in a native method.
    location: i64,
}

#[repr(C)]
struct LineStart {
    location: i64,
    line: u32,
}

/// The address at which a function is to put a result.
fn out<T>(result: &mut T) -> usize {
    std::ptr::from_mut(result) as usize
}

impl Interface {
    /// `None` if the function gives an error.
    ///
    /// # Safety
    /// The arguments must be right for it.
    unsafe fn call(self, position: usize, arguments: &[usize]) -> Option<()> {
        let mut words = [self.0, 0, 0, 0, 0, 0];
        words[1..=arguments.len()].copy_from_slice(arguments);
        // SAFETY: passed on to the caller.
        let error = unsafe { arch::call((*(self.0 as *const *const usize)).add(position).read(), &words, &[]) };
        if error as i32 == 0 { Some(()) } else { None }
    }

    /// One of the machine's other interfaces. JNI is there only on a thread that the machine knows.
    fn environment(self, version: usize) -> Option<Self> {
        let mut found = 0usize;
        // SAFETY: it writes one pointer.
        unsafe { self.call(VM_GET_ENV, &[out(&mut found), version]) }?;
        Some(Self(found))
    }

    /// The string that a function of the tool interface gives about `subject`. It is asked for no other.
    fn text(self, position: usize, subject: usize) -> Option<String> {
        let mut address = 0usize;
        // SAFETY: each such function writes a C string that is to be deallocated, and takes null for any others.
        unsafe {
            self.call(position, &[subject, out(&mut address)])?;
            let text = CStr::from_ptr(address as *const c_char).to_string_lossy().into_owned();
            self.call(DEALLOCATE, &[address]);
            Some(text)
        }
    }

    fn line_number(self, frame: JavaFrame) -> Option<u32> {
        let (mut count, mut table) = (0u32, 0usize);
        // SAFETY: it writes a count, and an array of that many that is to be deallocated.
        unsafe {
            self.call(GET_LINE_NUMBER_TABLE, &[frame.method, out(&mut count), out(&mut table)])?;
            let starts = (0..count as usize).map(|number| &*(table as *const LineStart).add(number));
            let line = starts
                .filter(|start| start.location <= frame.location)
                .max_by_key(|start| start.location)
                .map(|start| start.line);
            self.call(DEALLOCATE, &[table]);
            line
        }
    }

    /// The reference to the class lasts until the native method returns, since only JNI could delete it.
    fn describe(self, frame: JavaFrame) -> Option<Line> {
        let mut class = 0usize;
        // SAFETY: it writes one local reference.
        unsafe { self.call(GET_METHOD_DECLARING_CLASS, &[frame.method, out(&mut class)]) }?;
        let (signature, file) = (self.text(GET_CLASS_SIGNATURE, class), self.text(GET_SOURCE_FILE_NAME, class));

        let signature = signature?;
        let class = signature.strip_prefix('L')?.trim_end_matches(';');
        let package = &class[..class.rfind('/').map_or(0, |slash| slash + 1)];
        Some(Line {
            function: format!("{}.{}", class.replace('/', "."), self.text(GET_METHOD_NAME, frame.method)?),
            file: file.map_or_else(|| format!("{class}.class"), |file| format!("{package}{file}")),
            line: self.line_number(frame).unwrap_or(0),
            assembly: None,
        })
    }
}

fn machine(module: &Module) -> Option<Interface> {
    let (mut machine, mut count) = (0usize, 0u32);
    // SAFETY: it writes up to one pointer, and a count.
    unsafe {
        arch::call(module.dynamic().function(c"JNI_GetCreatedJavaVMs")?, &[out(&mut machine), 1, out(&mut count)], &[])
    };
    (count > 0).then_some(Interface(machine))
}

/// A native method's own frames stay, in front of Java's.
#[inline]
pub(super) fn translate(frames: &mut [usize], depth: usize) -> Option<usize> {
    static STATE: OnceLock<Option<ThreadState>> = OnceLock::new();
    static TOOLS: OnceLock<Option<Interface>> = OnceLock::new();
    let module = MODULE.get()?;
    // A walk that comes from Java ends in generated code, which is in no module.
    let kept = depth - 1;
    if Module::last_known_at(frames[kept]).is_some() {
        return None;
    }
    let (_uninterrupted, machine) = (NoCancellation::new(), machine(module)?);
    let Interface(jni) = machine.environment(JNI_VERSION)?;
    let state = (*STATE.get_or_init(|| ThreadState::find(module, jni)))?;
    // SAFETY: the machine has just given this thread's environment.
    if !unsafe { state.is_in_native(jni) } {
        return None;
    }
    let tools = (*TOOLS.get_or_init(|| {
        let tools = machine.environment(JVMTI_VERSION)?;
        // SAFETY: it reads one set of capabilities. Without them, frames lack their files and lines.
        unsafe { tools.call(ADD_CAPABILITIES, &[CAPABILITIES.as_ptr() as usize]) };
        Some(tools)
    }))?;
    let (mut found, mut count) = ([JavaFrame::default(); DEEPEST], 0u32);
    // SAFETY: the array has room for that many frames of the current thread.
    unsafe { tools.call(GET_STACK_TRACE, &[0, 0, DEEPEST, out(&mut found), out(&mut count)]) }?;
    let in_bytecode = found[..count as usize].iter().filter(|frame| frame.location >= 0);
    let line =
        |&frame: &JavaFrame| frame_for([frame.method, frame.location as usize, usize::MAX], || tools.describe(frame));
    splice(frames, kept, in_bytecode.filter_map(line))
}
