//! Our own list of the loaded modules. Only `with_loaded` goes to the loader; reading the list takes no lock.

use super::elf::{Dynamic, Import, ImportKind, build_id};
use super::memory::{self, PAGE};
use super::reloads::Stay;
use super::{List, unwind};
use libc::{Elf64_Phdr, c_int, c_void, dl_phdr_info};
use std::collections::BTreeMap;
use std::ffi::{CStr, CString, OsStr};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

/// The program, or a shared library in it.
pub struct Module {
    /// Empty for the program.
    pub path: CString,
    pub soname: Option<CString>,
    pub base: usize,
    /// Its position in the order of loading.
    pub rank: usize,
    pub arrival: Arrival,
    /// From its first byte to its last.
    pub span: Range<usize>,
    /// What the linker has put in to tell this build from every other.
    pub build_id: Option<Box<[u8]>>,
    pub stay: Stay,
    /// The index of its unwinding tables, and the end of the segment that holds both.
    pub(super) unwind_tables: Option<Range<usize>>,
    dynamic: Dynamic,
    /// The pages that the loader made read-only once it had filled them in.
    sealed: Range<usize>,
    writable: Range<usize>,
    /// The address of its dynamic section, and a digest of what is there.
    fingerprint: (usize, u64),
    loaded: AtomicBool,
    /// Cleared when the module is loaded, for whoever must deal with each module once.
    pub handled: AtomicBool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    Preloaded,
    /// The program, and the libraries that it was linked against.
    Linked,
    /// By `dlopen`, so that it may be unloaded again.
    Opened,
}

static MODULES: List<Module> = List::new();

fn digest(dynamic_section: usize) -> u64 {
    // SAFETY: the caller has found the page to be readable, and this stays within it.
    let words = unsafe {
        std::slice::from_raw_parts(dynamic_section as *const u64, 16.min((PAGE - dynamic_section % PAGE) / 8))
    };
    words.iter().fold(0, |digest, word| (digest ^ word).wrapping_mul(0x0100_0000_01b3))
}

impl Module {
    /// # Safety
    /// `info` must be the loader's own record, and its lock held.
    unsafe fn describe(info: &dl_phdr_info, rank: usize) -> Option<Self> {
        let base = info.dlpi_addr as usize;
        // SAFETY: passed on to the caller.
        let (headers, path) = unsafe {
            (std::slice::from_raw_parts(info.dlpi_phdr, info.dlpi_phnum.into()), CStr::from_ptr(info.dlpi_name))
        };
        let extent = |header: &Elf64_Phdr| {
            let start = base.wrapping_add(header.p_vaddr as usize);
            start..start + header.p_memsz as usize
        };
        let segment = |kind| headers.iter().find(|header| header.p_type == kind).map(extent);
        let loads = || headers.iter().filter(|header| header.p_type == libc::PT_LOAD);
        let hull = |a: Range<usize>, b: Range<usize>| a.start.min(b.start)..a.end.max(b.end);
        let tags = segment(libc::PT_DYNAMIC)?.start;
        // SAFETY: every method that reads it is for a module that is known to be loaded.
        let dynamic = unsafe { Dynamic::new(base, tags) }?;
        let is_loaded =
            |notes: &Range<usize>| loads().map(extent).any(|load| load.start <= notes.start && notes.end <= load.end);
        let notes = headers.iter().filter(|header| header.p_type == libc::PT_NOTE).map(extent).filter(is_loaded);
        // SAFETY: the notes lie within a segment of the module.
        let mut notes = notes.map(|notes| unsafe { std::slice::from_raw_parts(notes.start as *const u8, notes.len()) });
        let build_id = notes.find_map(build_id).map(Box::from);
        let (sealed, page) = (segment(libc::PT_GNU_RELRO).unwrap_or_default(), memory::page_size());
        Some(Self {
            path: path.into(),
            soname: dynamic.soname().map(CString::from),
            base,
            rank,
            arrival: Arrival::Opened,
            span: loads().map(extent).reduce(hull)?,
            build_id,
            stay: Stay::default(),
            unwind_tables: segment(libc::PT_GNU_EH_FRAME)
                .and_then(|index| Some(index.start..loads().map(extent).find(|load| load.contains(&index.start))?.end)),
            dynamic,
            sealed: sealed.start / page * page..sealed.end / page * page,
            writable: loads()
                .filter(|header| header.p_flags & libc::PF_W != 0)
                .map(extent)
                .reduce(hull)
                .unwrap_or_default(),
            fingerprint: (tags, digest(tags)),
            loaded: AtomicBool::new(true),
            handled: AtomicBool::new(false),
        })
    }

    /// Whether this record serves for a module that has just been described.
    fn is_same_image(&self, other: &Self) -> bool {
        self.path == other.path
            && (self.arrival != Arrival::Opened
                || (&self.span, &self.unwind_tables, &self.sealed, self.fingerprint, &self.build_id)
                    == (&other.span, &other.unwind_tables, &other.sealed, other.fingerprint, &other.build_id))
    }

    /// The module that `address` is in.
    pub fn at(address: usize) -> Option<&'static Self> {
        MODULES.iter().find(|module| module.span.contains(&address) && module.is_still_there())
    }

    /// `at`, without looking whether it is still there, for an address on the stack and a question about names.
    pub(super) fn last_known_at(address: usize) -> Option<&'static Self> {
        MODULES.iter().find(|module| module.was_last_known_at(address))
    }

    pub(super) fn was_last_known_at(&self, address: usize) -> bool {
        self.span.contains(&address) && self.loaded.load(Relaxed)
    }

    /// Nothing tells us of a `dlclose`, so a module that `dlopen` brought is looked for before it is read.
    pub(super) fn is_still_there(&self) -> bool {
        let (tags, expected) = self.fingerprint;
        self.arrival != Arrival::Opened
            || self.loaded.load(Relaxed) && memory::is_readable(tags as u64) && digest(tags) == expected
    }

    pub fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }

    pub fn file(&self) -> &Path {
        Path::new(OsStr::from_bytes(self.path.to_bytes()))
    }

    pub fn file_name(&self) -> &[u8] {
        self.file().file_name().unwrap_or_default().as_bytes()
    }

    pub fn is_libc(&self) -> bool {
        self.file_name() == b"libc.so.6"
    }

    pub fn is_program(&self) -> bool {
        self.rank == 0
    }

    /// Whether another module that needs `name` gets this one.
    pub fn answers_to(&self, name: &CStr) -> bool {
        self.soname.as_deref() == Some(name) || *self.path == *name || self.file_name() == name.to_bytes()
    }

    /// The module's tables. The module must be known to be loaded: it was there from the start, or is pinned, or
    /// holds code that is running, or `with_loaded` has given it.
    pub fn dynamic(&self) -> &Dynamic {
        &self.dynamic
    }

    pub fn needs(&self, other: &Self) -> bool {
        self.dynamic.needed().any(|name| other.answers_to(name))
    }

    /// What one of the module's imports is bound to; `None` for a copy, and for a call that is not bound yet.
    pub fn binding(&self, import: &Import) -> Option<usize> {
        // SAFETY: the entry is a word in this module.
        let read = || unsafe { (import.entry as *const usize).read_unaligned() }.wrapping_sub(import.addend);
        match import.kind {
            ImportKind::Copy(_) => None,
            ImportKind::Call if self.span.contains(&read()) && self.dynamic.address_of(import.name) != Some(read()) => {
                None
            }
            ImportKind::Call | ImportKind::Address => Some(read()),
        }
    }

    /// Binds one of the module's imports to `target`.
    ///
    /// # Safety
    /// `target` must be what the module takes that name to be, and the loader must have relocated the module.
    pub unsafe fn bind(&self, import: &Import, target: usize) {
        let address = target.wrapping_add(import.addend);
        let (source, length) = match import.kind {
            ImportKind::Copy(size) => (target as *const u8, size),
            ImportKind::Address | ImportKind::Call => ((&raw const address).cast(), size_of::<usize>()),
        };
        if !self.writable.contains(&import.entry) {
            return;
        }
        let sealed = self.sealed.contains(&import.entry);
        // SAFETY: the pages are the module's own, and end as the loader left them.
        let protect =
            |access| unsafe { libc::mprotect(self.sealed.start as *mut c_void, self.sealed.len(), access) == 0 };
        if sealed && !protect(libc::PROT_READ | libc::PROT_WRITE) {
            return;
        }
        // SAFETY: passed on to the caller. Another thread may be calling through an aligned word, so that is one store.
        unsafe {
            if length == size_of::<usize>() && import.entry.is_multiple_of(length) {
                (import.entry as *mut usize).write_volatile(source.cast::<usize>().read_unaligned());
            } else {
                (import.entry as *mut u8).copy_from(source, length);
            }
        }
        if sealed {
            protect(libc::PROT_READ);
        }
    }
}

/// Calls `visit` on each loaded module until it returns true. The loader can add or remove none meanwhile.
fn iterate(mut visit: &mut dyn FnMut(&dl_phdr_info) -> bool) {
    unsafe extern "C" fn step(info: *mut dl_phdr_info, _: usize, visit: *mut c_void) -> c_int {
        // SAFETY: the loader passes a valid record, and `visit` is the closure from below.
        let visit = || unsafe { (*visit.cast::<&mut dyn FnMut(&dl_phdr_info) -> bool>())(&*info) };
        // A panic must not unwind through the loader, which holds a lock.
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(visit)).unwrap_or(true).into()
    }
    // SAFETY: `step` gets the type of data that it expects.
    unsafe { libc::dl_iterate_phdr(Some(step), (&raw mut visit).cast()) };
}

/// Works out which of the first modules came with the program. The loader's order is the program, the preloaded
/// libraries, the program's own, and then theirs.
fn mark_arrivals(modules: &mut [Module]) {
    let Some(program) = modules.first() else { return };
    let direct: Vec<bool> = modules.iter().map(|module| program.needs(module)).collect();
    let last_direct = direct.iter().rposition(|&is_direct| is_direct).unwrap_or(0);
    for position in 0..modules.len() {
        let (earlier, module) = (&modules[..position], &modules[position]);
        modules[position].arrival = if position == 0 || direct[position] {
            Arrival::Linked
        } else if position < last_direct {
            Arrival::Preloaded
        } else if earlier.iter().any(|other| other.arrival != Arrival::Opened && other.needs(module)) {
            Arrival::Linked
        } else {
            Arrival::Opened
        };
    }
}

/// Brings the list up to date, and returns the loaded modules in the loader's order.
fn refresh() -> Vec<&'static Module> {
    static ADDED: AtomicU64 = AtomicU64::new(0);
    static REMOVED: AtomicU64 = AtomicU64::new(0);
    let (mut present, mut added, mut removed) = (Vec::new(), 0, 0);
    iterate(&mut |info| {
        added = info.dlpi_adds;
        removed = info.dlpi_subs;
        // SAFETY: `iterate` gives the loader's records under its lock.
        present.extend(unsafe { Module::describe(info, present.len()) });
        false
    });
    if MODULES.iter().next().is_none() {
        mark_arrivals(&mut present);
    }
    let mut known: BTreeMap<usize, Vec<&Module>> = BTreeMap::new();
    for module in MODULES.iter() {
        known.entry(module.span.start).or_default().push(module);
    }
    let (mut loaded, mut arrived) = (Vec::new(), Vec::new());
    for module in present {
        let mut here = known.remove(&module.span.start).unwrap_or_default();
        let same = here.iter().position(|other| other.is_same_image(&module)).map(|at| here.swap_remove(at));
        known.insert(module.span.start, here);
        let module = same.unwrap_or_else(|| MODULES.push(module));
        if !module.loaded.swap(true, Relaxed) || same.is_none() {
            arrived.push((module, same.is_none()));
        }
        loaded.push(module);
    }
    let gone = || known.values().flatten();
    for module in gone().filter(|module| module.loaded.swap(false, Relaxed)) {
        module.stay.end();
    }
    for (module, is_new) in arrived {
        module
            .stay
            .begin(is_new, gone().any(|old| old.span.start < module.span.end && module.span.start < old.span.end));
    }
    // One that was unloaded and loaded again often looks the same. But the loader lists its latest additions last.
    for module in loaded.iter().rev().take((added - ADDED.swap(added, Relaxed)) as usize) {
        if module.arrival == Arrival::Opened && module.handled.swap(false, Relaxed) && module.build_id.is_none() {
            module.stay.begin(false, true);
        }
    }
    if REMOVED.swap(removed, Relaxed) != removed {
        unwind::forget_rules();
    }
    loaded
}

/// Runs `work` on the loaded modules, in the loader's order. This holds a lock of the loader's, so it is not for use in
/// a GL call, and `work` must not open a library or look a symbol up through the loader.
pub fn with_loaded<T>(work: impl FnOnce(&[&'static Module]) -> T) -> Option<T> {
    let (mut work, mut outcome) = (Some(work), None);
    iterate(&mut |_| {
        outcome = work.take().map(|work| work(&refresh()));
        true
    });
    outcome
}

/// How many modules the loader has added and removed so far.
pub struct Changes(AtomicU64);

impl Changes {
    pub const fn new() -> Self {
        Self(AtomicU64::new(0))
    }

    /// Whether a module has come or gone since the last call.
    pub fn take(&self) -> bool {
        let mut changed = false;
        iterate(&mut |info| {
            let now = info.dlpi_adds + info.dlpi_subs;
            changed = self.0.swap(now, Relaxed) != now;
            true
        });
        changed
    }
}

pub(super) fn ever_loaded() -> impl Iterator<Item = &'static Module> {
    MODULES.iter()
}

/// The modules that came with the program. They are never unloaded.
pub fn from_the_start() -> impl Iterator<Item = &'static Module> {
    MODULES.iter().filter(|module| module.arrival != Arrival::Opened)
}

/// `root` and all that it needs, in the order in which the loader searches them.
pub fn scope(root: &'static Module, loaded: &[&'static Module]) -> Vec<&'static Module> {
    let (mut scope, mut next) = (vec![root], 0);
    while let Some(&module) = scope.get(next) {
        for name in module.dynamic.needed() {
            let needed = loaded.iter().find(|other| other.answers_to(name));
            scope.extend(needed.filter(|needed| !scope.iter().any(|known| known.is(needed))));
        }
        next += 1;
    }
    scope
}

/// This library, which is never unloaded.
pub fn own() -> &'static Module {
    static OWN: once_cell::race::OnceRef<Module> = once_cell::race::OnceRef::new();
    OWN.get_or_init(|| {
        let find = || Module::at(own as *const () as usize);
        find().or_else(|| with_loaded(|_| find())?).expect("this code is in a module")
    })
}
