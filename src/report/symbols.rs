//! Turns return addresses into functions, files and lines.

use super::format::Frame;
use super::images::{self, DebugFile, Image};
use super::perf_map::PerfMap;
use super::stacks::Stack;
use crate::config;
use crate::sys::reloads::{self, Occupant};
use crate::sys::{Module, scarcity, script};
use object::{Object, ObjectSymbol, SymbolKind};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const CACHED_ADDRESSES: usize = 1 << 16;

/// What a frame's line rests on, or why it has none.
#[derive(Clone)]
pub enum Build {
    /// Its source was as the frame has it at this time.
    Made(SystemTime),
    /// The module's file is no longer the one that ran.
    Replaced,
    StaleDebugFile(PathBuf),
    /// A runtime has named it, and given no line.
    Generated,
    /// Any of several builds had the address.
    Unknown,
}

#[derive(Clone)]
pub struct Located {
    pub frame: Frame,
    pub build: Build,
}

/// One module's symbols and debug information, which may be in a file of their own.
struct Reader {
    image: Option<Image>,
    dwarf: Option<addr2line::Loader>,
    build: Build,
}

impl Reader {
    fn new(module: &Module, is_loaded: bool) -> Self {
        let Some(image) = Image::of(module, is_loaded) else {
            return Self { image: None, dwarf: None, build: Build::Replaced };
        };
        // Some package stores give every file the first day of 1970.
        let written = image.written.filter(|&time| time > SystemTime::UNIX_EPOCH + Duration::from_secs(24 * 3600));
        let made = Build::Made(written.unwrap_or(config::start().time));
        let (path, build) = match image.debug_file(images::path_of(module).parent().unwrap_or(Path::new(""))) {
            DebugFile::Own => (image.path.clone(), made),
            DebugFile::Separate(path) => (path, made),
            DebugFile::Stale(path) if !image.has_lines() => (image.path.clone(), Build::StaleDebugFile(path)),
            DebugFile::Stale(_) => (image.path.clone(), made),
        };
        // Debug information takes a few times its size once it is read.
        let is_affordable = path.metadata().is_ok_and(|about| scarcity::has_room_for(4 * about.len() as usize));
        Self { dwarf: is_affordable.then(|| addr2line::Loader::new(path).ok()).flatten(), image: Some(image), build }
    }

    /// The nearest symbol is often another function's in a stripped module, so the address must lie inside it.
    fn symbol(&self, offset: u64) -> Option<String> {
        let file = object::File::parse(&*self.image.as_ref()?.bytes).ok()?;
        let mut symbols =
            file.symbols().chain(file.dynamic_symbols()).filter(|symbol| symbol.kind() == SymbolKind::Text);
        let name = symbols.find(|symbol| offset.wrapping_sub(symbol.address()) < symbol.size())?.name().ok()?;
        Some(addr2line::demangle_auto(name.into(), None).into_owned())
    }

    /// One frame, and one more for each function inlined there.
    fn frames(&self, bare: Frame) -> Vec<Frame> {
        let mut frames = Vec::new();
        if let Some(mut found) = self.dwarf.as_ref().and_then(|dwarf| dwarf.find_frames(bare.offset).ok()) {
            while let Ok(Some(frame)) = found.next() {
                let function =
                    frame.function.as_ref().and_then(|name| name.demangle().ok()).unwrap_or_default().into_owned();
                let (file, line) = frame.location.map_or((None, None), |location| (location.file, location.line));
                frames.push(Frame {
                    function,
                    file: file.unwrap_or("").into(),
                    line: line.unwrap_or(0),
                    ..bare.clone()
                });
            }
        }
        if frames.is_empty() {
            frames.push(bare);
        }
        if let Some(outer) = frames.last_mut().filter(|outer| outer.function.is_empty()) {
            outer.function = self.symbol(outer.offset).unwrap_or_default();
        }
        frames
    }
}

/// One load of a module, or with `None` any that has ended.
type Load = (usize, Option<u32>);

/// The frames that addresses have been turned into.
#[derive(Default)]
pub struct Symbolizer(BTreeMap<(Load, usize), Vec<Located>>);

/// Holds debug information, which can be very large, for as long as a few stacks need it.
pub struct Session<'a> {
    known: &'a mut BTreeMap<(Load, usize), Vec<Located>>,
    readers: BTreeMap<Load, Reader>,
    perf_map: Option<PerfMap>,
}

impl Symbolizer {
    pub fn session(&mut self) -> Session<'_> {
        if self.0.len() > CACHED_ADDRESSES {
            self.0.clear();
        }
        Session { known: &mut self.0, readers: BTreeMap::new(), perf_map: None }
    }
}

impl Session<'_> {
    fn frames_in(&mut self, module: &'static Module, is_loaded: bool, call: usize) -> &[Located] {
        let load = (std::ptr::from_ref(module) as usize, is_loaded.then(|| module.stay.since()));
        self.known.entry((load, call)).or_insert_with(|| {
            let path = images::path_of(module).to_string_lossy().into();
            let bare = Frame { module: path, offset: (call - module.base) as u64, ..Frame::default() };
            let reader = self.readers.entry(load).or_insert_with(|| Reader::new(module, is_loaded));
            reader.frames(bare).into_iter().map(|frame| Located { frame, build: reader.build.clone() }).collect()
        })
    }

    /// The frames of a stack, as far out as `main` or the start of the thread.
    pub fn locate(&mut self, stack: &Stack) -> Vec<Located> {
        let (mut frames, mut in_program) = (Vec::new(), false);
        let started = Build::Made(config::start().time);
        for &address in stack.frames() {
            if let Some(script::Line { function, file, line, assembly }) = script::line_of(address) {
                let build = if assembly.is_some() { Build::Generated } else { started.clone() };
                let (module, offset) = assembly.unwrap_or_default();
                frames
                    .push(Located { frame: Frame { function, file, line, module, offset, ..Frame::default() }, build });
                continue;
            }

            // A return address is just past its call, and may belong to the next line.
            let call = address.wrapping_sub(1);
            let occupant = reloads::occupant(call, stack.when);
            let in_libc = matches!(occupant, Occupant::Loaded(module) if module.is_libc());
            // Beneath .NET's host is only the executable that started it.
            let in_host =
                matches!(occupant, Occupant::Loaded(module) if module.file_name().starts_with(b"libhostpolicy"));
            if in_libc && in_program || in_host {
                break;
            }
            in_program |= !in_libc;
            let bare = |build| Located { frame: Frame { offset: call as u64, ..Frame::default() }, build };
            match occupant {
                Occupant::Loaded(module) => frames.extend_from_slice(self.frames_in(module, true, call)),
                Occupant::Unloaded(module) => frames.extend_from_slice(self.frames_in(module, false, call)),
                Occupant::None => match self.perf_map.get_or_insert_with(PerfMap::read).frame(call) {
                    Some(frame) => frames.push(Located { frame, build: Build::Generated }),
                    None => frames.push(bare(started.clone())),
                },
                Occupant::Unknown => frames.push(bare(Build::Unknown)),
            }
            if frames.last().is_some_and(|located| ["main", "main.main"].contains(&&*located.frame.function)) {
                break;
            }
        }
        frames
    }

    pub fn frames(&mut self, stack: &Stack) -> Vec<Frame> {
        self.locate(stack).into_iter().map(|located| located.frame).collect()
    }
}
