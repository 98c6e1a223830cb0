//! The dynamic loader: the C library's own `dlsym` and `dlopen`, loaded modules, and the library search path.

use super::arch;
use libc::{RTLD_LAZY, RTLD_NEXT, RTLD_NOLOAD, c_char, c_int, c_void, dl_phdr_info};
use once_cell::race::OnceNonZeroUsize;
use std::ffi::{CStr, CString, OsStr};
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// A function of the C library itself. Asking by version passes over every unversioned hook, ours included.
fn in_libc(cell: &OnceNonZeroUsize, name: &CStr) -> usize {
    // SAFETY: both strings end in a NUL.
    let find = || unsafe { libc::dlvsym(RTLD_NEXT, name.as_ptr(), arch::BASE_VERSION.as_ptr()) };
    // When this library comes after the C library in the search order, nothing is next.
    // SAFETY: as above.
    let find_first = || unsafe { libc::dlvsym(libc::RTLD_DEFAULT, name.as_ptr(), arch::BASE_VERSION.as_ptr()) };
    let found = || NonZeroUsize::new(find() as usize).or_else(|| NonZeroUsize::new(find_first() as usize));
    cell.get_or_init(|| found().unwrap_or_else(|| std::process::abort())).get()
}

pub fn libc_dlsym() -> usize {
    static ADDRESS: OnceNonZeroUsize = OnceNonZeroUsize::new();
    in_libc(&ADDRESS, c"dlsym")
}

/// Looks `name` up as this library, past all hooks; 0 if it is not there. `handle` is open, or a pseudo-handle.
#[inline(never)]
pub fn symbol(handle: *mut c_void, name: &CStr) -> usize {
    // SAFETY: the address is that of dlsym, which has this type.
    let dlsym: extern "C" fn(*mut c_void, *const c_char) -> usize = unsafe { std::mem::transmute(libc_dlsym()) };
    // RTLD_NEXT goes by the return address, so this must not become a tail call.
    std::hint::black_box(dlsym(handle, name.as_ptr()))
}

/// Opens a library past any hook on `dlopen`.
pub fn open(name: &CStr, flags: c_int) -> Option<*mut c_void> {
    static ADDRESS: OnceNonZeroUsize = OnceNonZeroUsize::new();
    // SAFETY: the address is that of dlopen, which has this type.
    let dlopen: extern "C" fn(*const c_char, c_int) -> *mut c_void =
        unsafe { std::mem::transmute(in_libc(&ADDRESS, c"dlopen")) };
    Some(dlopen(name.as_ptr(), RTLD_LAZY | flags)).filter(|handle| !handle.is_null())
}

/// Drops the error of a failed lookup of ours, which the program's `dlerror` must not see.
pub fn clear_error() {
    // SAFETY: dlerror has no preconditions.
    unsafe { libc::dlerror() };
}

/// The program, or a shared library in it.
#[derive(Clone)]
pub struct Module {
    /// Empty for the program.
    pub path: CString,
    pub base: usize,
    /// Its place in the order of loading.
    pub rank: usize,
}

/// Calls `visit` on each loaded module, in order, until it returns a value.
fn find_module<T>(mut visit: impl FnMut(&dl_phdr_info, &[libc::Elf64_Phdr], usize) -> Option<T>) -> Option<T> {
    unsafe extern "C" fn step(info: *mut dl_phdr_info, _: usize, visit: *mut c_void) -> c_int {
        // SAFETY: the loader passes a valid record, and `visit` is the closure from below.
        unsafe { (*visit.cast::<&mut dyn FnMut(&dl_phdr_info) -> bool>())(&*info).into() }
    }
    let (mut found, mut rank) = (None, 0);
    let mut each: &mut dyn FnMut(&dl_phdr_info) -> bool = &mut |info| {
        // SAFETY: the loader keeps this many headers there while it holds its lock.
        found = visit(info, unsafe { std::slice::from_raw_parts(info.dlpi_phdr, info.dlpi_phnum.into()) }, rank);
        rank += 1;
        found.is_some()
    };
    // SAFETY: `step` gets the type of data that it expects.
    unsafe { libc::dl_iterate_phdr(Some(step), (&raw mut each).cast()) };
    found
}

impl Module {
    /// The module whose code is at `address`. Data belongs to none.
    pub fn at(address: usize) -> Option<Self> {
        find_module(|info, headers, rank| {
            let offset = (address as u64).wrapping_sub(info.dlpi_addr);
            let mut code = headers.iter().filter(|h| h.p_type == libc::PT_LOAD && h.p_flags & libc::PF_X != 0);
            code.any(|header| offset.wrapping_sub(header.p_vaddr) < header.p_memsz).then(|| {
                // SAFETY: the loader names every module with a C string.
                Self { path: unsafe { CStr::from_ptr(info.dlpi_name) }.into(), base: info.dlpi_addr as usize, rank }
            })
        })
    }

    pub fn file(&self) -> &Path {
        Path::new(OsStr::from_bytes(self.path.to_bytes()))
    }

    pub fn is_libc(&self) -> bool {
        self.file().ends_with("libc.so.6")
    }

    pub fn is_program(&self) -> bool {
        self.rank == 0
    }

    /// Looks `name` up in the module and in the libraries that it needs.
    pub fn lookup(&self, name: &CStr) -> usize {
        let Some(handle) = open(&self.path, RTLD_NOLOAD).filter(|_| !self.is_program()) else { return 0 };
        let found = symbol(handle, name);
        // SAFETY: this closes only the reference just taken.
        unsafe { libc::dlclose(handle) };
        found
    }

    pub fn defines(&self, name: &CStr) -> bool {
        Self::at(self.lookup(name)).is_some_and(|module| module.base == self.base)
    }

    /// Whether this is Bindery, or another copy of it.
    pub fn is_bindery(&self) -> bool {
        self.base == own().base || self.defines(c"bindery_context_create")
    }
}

/// Whether the path of some loaded module contains one of `parts`.
pub fn has_module(parts: &[&str]) -> bool {
    find_module(|info, _, _| {
        // SAFETY: the loader names every module with a C string.
        let path = unsafe { CStr::from_ptr(info.dlpi_name) }.to_string_lossy();
        parts.iter().find(|&&part| path.contains(part))
    })
    .is_some()
}

pub fn own() -> &'static Module {
    static OWN: once_cell::race::OnceBox<Module> = once_cell::race::OnceBox::new();
    OWN.get_or_init(|| Box::new(Module::at(own as *const () as usize).expect("this code is in a module")))
}

/// A module's dynamic section, which lasts while the module is loaded.
pub struct Imports {
    base: usize,
    tags: &'static [[usize; 2]],
    /// The pages that the loader made read-only once it had filled them in.
    pub sealed: std::ops::Range<usize>,
}

impl Imports {
    const NEEDED: usize = 1;
    const STRINGS: usize = 5;
    const SYMBOLS: usize = 6;
    /// The tags of the address and the size of each table of relocations.
    const RELOCATIONS: [[usize; 2]; 2] = [[7, 8], [23, 2]];

    fn values(&self, tag: usize) -> impl Iterator<Item = usize> {
        self.tags.iter().take_while(|pair| pair[0] != 0).filter(move |pair| pair[0] == tag).map(|pair| pair[1])
    }

    /// The loader relocates these, unless the section is read-only.
    fn address(&self, tag: usize) -> Option<usize> {
        self.values(tag).next().map(|at| if at < self.base { at + self.base } else { at })
    }

    fn string(&self, offset: usize) -> Option<&CStr> {
        // SAFETY: the offset is one that the module gives for its own string table.
        Some(unsafe { CStr::from_ptr((self.address(Self::STRINGS)? + offset) as *const c_char) })
    }

    /// The name and the address of each entry that a relocation of one of `kinds` fills in.
    pub fn entries(&self, kinds: &[u32]) -> impl Iterator<Item = (&CStr, usize)> {
        let table = |[at, size]: [usize; 2]| {
            let (at, count) = (self.address(at)?, self.values(size).next()? / size_of::<[usize; 3]>());
            // SAFETY: a table holds an offset, a kind with a symbol's number, and an addend for each relocation.
            Some(unsafe { std::slice::from_raw_parts(at as *const [usize; 3], count) })
        };
        let relocations = Self::RELOCATIONS.into_iter().filter_map(table).flatten();
        relocations.filter(|[_, about, _]| kinds.contains(&(*about as u32))).filter_map(|[offset, about, _]| {
            // SAFETY: the number is one that the module gives for its own symbol table.
            let symbol = unsafe { &*(self.address(Self::SYMBOLS)? as *const libc::Elf64_Sym).add(about >> 32) };
            Some((self.string(symbol.st_name as usize).filter(|_| symbol.st_shndx == 0)?, self.base + offset))
        })
    }
}

/// The modules that were linked against `soname`.
pub fn dependents(soname: &CStr) -> Vec<Imports> {
    let mut found = Vec::new();
    find_module(|info, headers, _| {
        let base = info.dlpi_addr as usize;
        let segment = |kind| {
            let header = headers.iter().find(|header| header.p_type == kind)?;
            Some(base + header.p_vaddr as usize..base + (header.p_vaddr + header.p_memsz) as usize)
        };
        let (dynamic, sealed) = (segment(libc::PT_DYNAMIC)?, segment(libc::PT_GNU_RELRO).unwrap_or_default());
        // SAFETY: the dynamic segment is mapped, and is an array of pairs of words.
        let tags =
            unsafe { std::slice::from_raw_parts(dynamic.start as *const _, dynamic.len() / size_of::<[usize; 2]>()) };
        let imports = Imports { base, tags, sealed: sealed.start..sealed.end & !(super::memory::PAGE - 1) };
        if imports.values(Imports::NEEDED).any(|offset| imports.string(offset) == Some(soname)) {
            found.push(imports);
        }
        None::<()>
    });
    found
}

/// Every file called `soname` on the loader's search path, in order. The loader itself only ever offers the first.
pub fn search(soname: &str) -> Vec<PathBuf> {
    let variable = std::env::var_os("LD_LIBRARY_PATH").unwrap_or_default();
    let cache = std::fs::read("/etc/ld.so.cache").unwrap_or_default();
    let cached = cache.split(|&byte| byte == 0).map(|text| Path::new(OsStr::from_bytes(text)));
    let defaults = arch::LIBRARY_DIRECTORIES.iter().map(|directory| Path::new(directory).join(soname));
    let listed =
        std::env::split_paths(&variable).filter(|_| !variable.is_empty()).map(|directory| directory.join(soname));
    let cached = cached.filter(|path| path.is_absolute() && path.ends_with(soname)).map(Path::to_owned);
    listed.chain(cached).chain(defaults).filter(|path| path.exists()).collect()
}
