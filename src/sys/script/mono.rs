//! Asks Mono for the calling thread's methods. They have lines if the program runs under `mono --debug`.

use super::{Line, frame_for, splice};
use crate::sys::{Module, NoCancellation, arch};
use std::ffi::{CStr, c_char};
use std::sync::OnceLock;

const DEEPEST: usize = 32;

static MODULE: OnceLock<&'static Module> = OnceLock::new();

#[inline]
pub(super) fn is_present() -> bool {
    MODULE.get().is_some()
}

pub(super) fn consider(module: &'static Module) {
    if module.dynamic().defines(c"mono_stack_walk_no_il") {
        MODULE.get_or_init(|| module);
    }
}

/// The start of a `MonoDebugSourceLocation`.
#[repr(C)]
struct SourceLocation {
    file: usize,
    line: u32,
}

#[derive(Clone, Copy)]
struct Mono(&'static Module);

/// Takes one frame of a walk, and returns whether that is to stop. Mono's own wrappers are not `is_managed`.
extern "C" fn visit(method: usize, offset: i32, _: i32, is_managed: i32, found: &mut Vec<(usize, usize)>) -> i32 {
    if is_managed != 0 && method != 0 {
        found.push((method, offset as usize));
    }
    (found.len() == DEEPEST).into()
}

/// # Safety
/// `address` must be null or a C string.
unsafe fn text(address: usize) -> String {
    if address == 0 {
        return String::new();
    }
    // SAFETY: passed on to the caller.
    unsafe { CStr::from_ptr(address as *const c_char) }.to_string_lossy().into()
}

impl Mono {
    /// `None` if this Mono lacks the function.
    ///
    /// # Safety
    /// The arguments must be right for it.
    unsafe fn call(self, name: &CStr, arguments: &[usize]) -> Option<usize> {
        // SAFETY: passed on to the caller.
        Some(unsafe { arch::call(self.0.dynamic().function(name)?, arguments, &[]) })
    }

    fn describe(self, method: usize, offset: usize, domain: usize) -> Option<Line> {
        // SAFETY: the method is on this thread's stack, and its names last as long as it does.
        unsafe {
            let class = self.call(c"mono_method_get_class", &[method])?;
            let names = [
                (c"mono_class_get_namespace", class),
                (c"mono_class_get_name", class),
                (c"mono_method_get_name", method),
            ];
            let parts = names.into_iter().filter_map(|(getter, of)| self.call(getter, &[of])).map(|name| text(name));
            let function = Vec::from_iter(parts.filter(|part| !part.is_empty())).join(".");

            let location = self.call(c"mono_debug_lookup_source_location", &[method, offset, domain])?;
            let Some(&SourceLocation { file, line }) = (location as *const SourceLocation).as_ref() else {
                let assembly = self.call(c"mono_image_get_name", &[self.call(c"mono_class_get_image", &[class])?])?;
                return Some(Line { function, assembly: Some((text(assembly), offset as u64)), ..Line::default() });
            };
            let file = text(file);
            self.call(c"mono_debug_free_source_location", &[location]);
            Some(Line { function, file, line, assembly: None })
        }
    }

    fn lines(self) -> Option<Vec<usize>> {
        // SAFETY: each is given what Mono's headers ask for. The thread is Mono's, since it has a domain, and it is
        // marked as running in the runtime for as long as it does.
        unsafe {
            let domain = self.call(c"mono_domain_get", &[]).filter(|&domain| domain != 0)?;
            if self.call(c"mono_runtime_is_shutting_down", &[])? as i32 != 0 {
                return None;
            }
            let (mut mark, mut found) = ([0usize; 2], Vec::<(usize, usize)>::new());
            let cookie = self.call(c"mono_threads_enter_gc_unsafe_region", &[mark.as_mut_ptr() as usize])?;
            self.call(c"mono_stack_walk_no_il", &[visit as *const () as usize, &raw mut found as usize]);
            let line = |(method, offset)| frame_for([method, offset, domain], || self.describe(method, offset, domain));
            let lines = found.into_iter().filter_map(line).collect();
            self.call(c"mono_threads_exit_gc_unsafe_region", &[cookie, mark.as_mut_ptr() as usize]);
            Some(lines)
        }
    }
}

/// A native library's own frames stay, in front of Mono's.
#[inline]
pub(super) fn translate(frames: &mut [usize], depth: usize) -> Option<usize> {
    let (module, kept) = (*MODULE.get()?, depth - 1);
    // A walk that comes from managed code ends in generated code, which is in no module.
    if Module::last_known_at(frames[kept]).is_some() || !module.is_still_there() {
        return None;
    }
    let _uninterrupted = NoCancellation::new();
    splice(frames, kept, Mono(module).lines()?.into_iter())
}
