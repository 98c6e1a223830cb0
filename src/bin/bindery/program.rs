//! Looks at a program before it runs, for whatever would keep a preloaded library out of it.

use crate::Failure;
use object::read::elf::{FileHeader, ProgramHeader};
use object::{Endianness, FileKind, elf};
use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

pub fn is_elf(path: &Path) -> bool {
    let mut magic = [0; 4];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok() && magic == elf::ELFMAG
}

/// Whether a file is a binary, or a script that names its interpreter.
pub fn is_program(path: &Path) -> bool {
    let mut start = [0; 3];
    // Opening a pipe could wait for ever.
    path.is_file()
        && (is_elf(path)
            || std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && matches!(&start, b"#!/" | b"#! "))
}

/// The file that running `name` would run.
pub fn locate(name: &OsStr) -> Result<PathBuf, Failure> {
    let path = Path::new(name);
    if name.as_encoded_bytes().contains(&b'/') {
        return path
            .metadata()
            .map(|_| path.into())
            .map_err(|error| Failure(127, format!("cannot run {}: {error}", path.display())));
    }
    let directories = std::env::var_os("PATH").unwrap_or("/usr/bin:/bin".into());
    let runnable = |file: &PathBuf| file.metadata().is_ok_and(|about| about.is_file() && about.mode() & 0o111 != 0);
    std::env::split_paths(&directories).map(|directory| directory.join(name)).find(runnable).ok_or_else(|| {
        let hint =
            if path.is_file() { format!("; for the one here, write ./{}", path.display()) } else { String::new() };
        Failure(127, format!("cannot run {}: not found in PATH{hint}", path.display()))
    })
}

fn elf_obstacle(image: &[u8]) -> Option<&'static str> {
    if FileKind::parse(image).ok()? == FileKind::Elf32 {
        return Some("is a 32-bit program, and Bindery is a 64-bit library");
    }
    let header = elf::FileHeader64::<Endianness>::parse(image).ok()?;
    let endian = header.endian().ok()?;
    let is_static =
        header.program_headers(endian, image).ok()?.iter().all(|segment| segment.p_type(endian) != elf::PT_INTERP);
    is_static.then_some("is statically linked, so no library can be preloaded into it")
}

/// Why the library cannot be loaded into the program, if it cannot.
pub fn obstacle(path: &Path) -> Option<&'static str> {
    let about = path.metadata().ok().filter(|about| about.is_file())?;
    // SAFETY: neither has preconditions.
    let (user, group) = unsafe { (libc::getuid(), libc::getgid()) };
    if about.mode() & libc::S_ISUID != 0 && about.uid() != user
        || about.mode() & libc::S_ISGID != 0 && about.gid() != group
    {
        return Some("is setuid or setgid, so the loader ignores LD_PRELOAD; run a plain copy of it");
    }
    // SAFETY: the file is only read, for a moment, just before it is run.
    elf_obstacle(&unsafe { memmap2::Mmap::map(&std::fs::File::open(path).ok()?) }.ok()?)
}
