//! Finds the files that a module's symbols and lines are in. A file of another build is never taken for one.

use crate::sys::Module;
use crate::sys::modules::{self, Arrival};
use memmap2::Mmap;
use object::Object;
use once_cell::race::OnceBox;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// A file as the kernel has it mapped.
struct MappedFile {
    path: PathBuf,
    is_deleted: bool,
    /// Its addresses, as `/proc/self/map_files` names them.
    range: String,
}

impl MappedFile {
    fn parse(line: &[u8], address: usize) -> Option<Self> {
        let range = str::from_utf8(line.split(|&byte| byte == b' ').next()?).ok()?;
        let (start, end) = range.split_once('-')?;
        let (start, end) = (usize::from_str_radix(start, 16).ok()?, usize::from_str_radix(end, 16).ok()?);
        let name = &line[line.iter().position(|&byte| byte == b'/').filter(|_| (start..end).contains(&address))?..];
        let path = name.strip_suffix(b" (deleted)").unwrap_or(name);
        Some(Self {
            path: OsStr::from_bytes(path).into(),
            is_deleted: path != name,
            range: format!("{start:x}-{end:x}"),
        })
    }

    fn of(module: &Module) -> Option<Self> {
        let mut lines = BufReader::new(File::open("/proc/self/maps").ok()?).split(b'\n').map_while(Result::ok);
        lines.find_map(|line| Self::parse(&line, module.span.start))
    }
}

/// The path of the program. `/proc/self/exe` is the loader's, if that was run by name.
pub fn program() -> &'static Path {
    static PATH: OnceBox<PathBuf> = OnceBox::new();
    PATH.get_or_init(|| {
        let mapped = modules::from_the_start().find(|module| module.is_program()).and_then(MappedFile::of);
        Box::new(mapped.map(|mapped| mapped.path).or_else(|| std::env::current_exe().ok()).unwrap_or_default())
    })
}

/// The path that a frame gives for a module.
pub fn path_of(module: &Module) -> &Path {
    if module.is_program() { program() } else { module.file() }
}

pub struct Image {
    pub path: PathBuf,
    pub bytes: Mmap,
    pub written: Option<SystemTime>,
}

/// Where a module's debug information is.
pub enum DebugFile {
    /// In its own file, if anywhere.
    Own,
    Separate(PathBuf),
    /// There is such a file, of another build.
    Stale(PathBuf),
}

impl Image {
    fn open(path: PathBuf) -> Option<Self> {
        // Opening a pipe or a device could wait for ever.
        let written = path.metadata().ok().filter(|about| about.is_file())?.modified().ok();
        // SAFETY: it is the file of a module, or its debug information. Linkers replace those, and do not change them.
        let bytes = File::open(&path).and_then(|file| unsafe { Mmap::map(&file) }).ok()?;
        Some(Self { path, bytes, written })
    }

    fn build_id(&self) -> Option<&[u8]> {
        object::File::parse(&*self.bytes).ok()?.build_id().ok()?
    }

    pub fn has_lines(&self) -> bool {
        object::File::parse(&*self.bytes).is_ok_and(|file| file.has_debug_symbols())
    }

    /// The file that a module was loaded from, if that can still be had.
    pub fn of(module: &Module, is_loaded: bool) -> Option<Self> {
        let mapped = if is_loaded { MappedFile::of(module) } else { None };
        let mut paths = Vec::new();
        match &mapped {
            Some(MappedFile { path, is_deleted: false, .. }) => paths.push(path.clone()),
            Some(MappedFile { path, range, .. }) => {
                let running = std::fs::read_link("/proc/self/exe").unwrap_or_default();
                if running.as_os_str().as_bytes().starts_with(path.as_os_str().as_bytes()) && module.is_program() {
                    paths.push("/proc/self/exe".into());
                }
                paths.push(Path::new("/proc/self/map_files").join(range));
            }
            None => {}
        }
        // With no id, and no word from the kernel, only what came with the program is taken to be as it was.
        if module.build_id.is_some() || mapped.is_none() && module.arrival != Arrival::Opened {
            paths.push(path_of(module).into());
        }
        let is_same_build = |image: &Self| module.build_id.as_deref().is_none_or(|id| image.build_id() == Some(id));
        paths.into_iter().filter_map(Self::open).find(is_same_build)
    }

    /// `directory` is that of the module, where a debug link leads.
    pub fn debug_file(&self, directory: &Path) -> DebugFile {
        let Ok(file) = object::File::parse(&*self.bytes) else { return DebugFile::Own };
        let by_id = self.build_id().and_then(<[u8]>::split_first).map(|(first, rest)| {
            let rest: String = rest.iter().map(|byte| format!("{byte:02x}")).collect();
            PathBuf::from(format!("/usr/lib/debug/.build-id/{first:02x}/{rest}.debug"))
        });
        let link = file.gnu_debuglink().ok().flatten().map(|(name, checksum)| (OsStr::from_bytes(name), checksum));
        let by_link =
            link.into_iter().flat_map(|(name, _)| [directory.join(name), directory.join(".debug").join(name)]);
        let belongs = |other: &Self| match (self.build_id(), other.build_id()) {
            (Some(own), Some(others)) => own == others,
            _ => link.is_some_and(|(_, checksum)| crc32fast::hash(&other.bytes) == checksum),
        };

        let mut found = DebugFile::Own;
        for other in by_id.into_iter().chain(by_link).filter_map(Self::open) {
            if belongs(&other) {
                return DebugFile::Separate(other.path);
            }
            found = DebugFile::Stale(other.path);
        }
        found
    }
}
