//! Turns return addresses into functions, files and lines.

use super::format::Frame;
use super::stacks::Stack;
use crate::sys::{Module, scarcity, script};
use object::{Object, ObjectSymbol, SymbolKind};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const CACHED_ADDRESSES: usize = 1 << 16;

/// One module's symbols and debug information, which may be in a file of their own.
struct Reader {
    image: Option<memmap2::Mmap>,
    dwarf: Option<addr2line::Loader>,
}

fn debug_file(path: &Path, image: &[u8]) -> Option<PathBuf> {
    let (file, directory) = (object::File::parse(image).ok()?, path.parent()?);
    let by_id = file.build_id().ok().flatten().and_then(<[u8]>::split_first).map(|(first, rest)| {
        let rest: String = rest.iter().map(|byte| format!("{byte:02x}")).collect();
        PathBuf::from(format!("/usr/lib/debug/.build-id/{first:02x}/{rest}.debug"))
    });
    let link = file.gnu_debuglink().ok().flatten().and_then(|(name, _)| str::from_utf8(name).ok());
    let by_link = link.into_iter().flat_map(|name| [directory.join(name), directory.join(".debug").join(name)]);
    by_id.into_iter().chain(by_link).find(|candidate| candidate.exists())
}

impl Reader {
    fn new(path: &Path) -> Self {
        // SAFETY: the file is one that the loader has mapped too; changing it would already break the program.
        let image = std::fs::File::open(path).and_then(|file| unsafe { memmap2::Mmap::map(&file) }).ok();
        let separate = image.as_ref().and_then(|image| debug_file(path, image));
        let path = separate.as_deref().unwrap_or(path);
        // Debug information takes a few times its size once it is read.
        let is_affordable = path.metadata().is_ok_and(|about| scarcity::has_room_for(4 * about.len() as usize));
        Self { dwarf: is_affordable.then(|| addr2line::Loader::new(path).ok()).flatten(), image }
    }

    /// The nearest symbol is often another function's in a stripped module, so the address must lie inside it.
    fn symbol(&self, offset: u64) -> Option<String> {
        let file = object::File::parse(&**self.image.as_ref()?).ok()?;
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

/// The frames that addresses have been turned into.
#[derive(Default)]
pub struct Symbolizer(BTreeMap<usize, Vec<Frame>>);

/// Holds debug information, which can be very large, for as long as a few stacks need it.
pub struct Session<'a> {
    known: &'a mut BTreeMap<usize, Vec<Frame>>,
    readers: BTreeMap<usize, Reader>,
}

impl Symbolizer {
    pub fn session(&mut self) -> Session<'_> {
        if self.0.len() > CACHED_ADDRESSES {
            self.0.clear();
        }
        Session { known: &mut self.0, readers: BTreeMap::new() }
    }
}

impl Session<'_> {
    fn frames_at(&mut self, call: usize, module: Option<&Module>) -> &[Frame] {
        self.known.entry(call).or_insert_with(|| {
            let Some(module) = module else { return vec![Frame { offset: call as u64, ..Frame::default() }] };
            let path =
                if module.is_program() { std::env::current_exe().unwrap_or_default() } else { module.file().into() };
            let bare = Frame {
                module: path.to_string_lossy().into(),
                offset: (call - module.base) as u64,
                ..Frame::default()
            };
            self.readers.entry(module.base).or_insert_with(|| Reader::new(&path)).frames(bare)
        })
    }

    /// The frames of a stack, as far out as `main` or the start of the thread.
    pub fn frames(&mut self, stack: &Stack) -> Vec<Frame> {
        let (mut frames, mut in_program) = (Vec::new(), false);
        for &address in stack.frames() {
            if let Some(script::Line { function, file, line }) = script::line_of(address) {
                frames.push(Frame { function, file, line, ..Frame::default() });
                continue;
            }
            // A return address is just past its call, and may belong to the next line.
            let call = address.wrapping_sub(1);
            let module = Module::at(call);
            let in_libc = module.is_some_and(Module::is_libc);
            if in_libc && in_program {
                break;
            }
            in_program |= !in_libc;
            frames.extend_from_slice(self.frames_at(call, module));
            if frames.last().is_some_and(|frame| frame.function == "main") {
                break;
            }
        }
        frames
    }
}
