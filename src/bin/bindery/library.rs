//! Finds `libbindery.so`, and gives it the names that the loader needs.

use crate::{embedded, inherited};

use std::path::{Path, PathBuf};

/// Where libraries lie within a prefix.
fn directories_in(prefix: &Path) -> [PathBuf; 3] {
    ["lib", &format!("lib/{}-linux-gnu", std::env::consts::ARCH), "lib64"].map(|name| prefix.join(name))
}

/// Takes the one that the launcher carries. With none, looks beside the launcher, as in a build tree, then in its prefix,
/// and then on the library path.
pub fn find(chosen: Option<&Path>, scratch: &Path) -> Result<PathBuf, String> {
    if let Some(path) = chosen.map(Path::to_owned).or(inherited("BINDERY_LIBRARY")) {
        let found =
            path.canonicalize().map_err(|error| format!("cannot use the library {}: {error}", path.display()))?;
        if !crate::program::is_elf(&found) {
            return Err(format!("{} is not a shared library", path.display()));
        }
        return Ok(found);
    }
    if !embedded::LIBRARY.is_empty() {
        return embedded::unpack(embedded::LIBRARY, embedded::cache().as_deref(), scratch);
    }
    let beside = std::env::current_exe().unwrap_or_default().with_file_name("");
    let near = [beside.clone()].into_iter().chain(directories_in(&beside.join("..")));
    let listed: Vec<_> = std::env::split_paths(&std::env::var_os("LD_LIBRARY_PATH").unwrap_or_default())
        .filter(|d| d.is_absolute())
        .collect();
    let directories = near
        .chain(listed)
        .chain(["/usr/local", "/usr"].into_iter().flat_map(|prefix| directories_in(Path::new(prefix))));
    let mut files =
        directories.flat_map(|directory| ["libbindery.so.0", "libbindery.so"].map(|name| directory.join(name)));
    files.find_map(|file| file.canonicalize().ok()).ok_or_else(|| {
        "cannot find libbindery.so, and this launcher was built without it: run `make install` or `cargo install` in \
         Bindery's source, or install its .deb, or name a built library with --library or BINDERY_LIBRARY"
            .into()
    })
}

/// The libraries that a program may ask for to get GL or EGL.
const GL_LIBRARIES: [&str; 6] =
    ["libGL.so.1", "libEGL.so.1", "libGLX.so.0", "libOpenGL.so.0", "libGLESv2.so.2", "libGLESv1_CM.so.1"];

/// Makes each of those a link to `library`, so that the machine needs none of its own.
pub fn replace_gl(library: &Path, scratch: &Path) -> Result<(), String> {
    for versioned in GL_LIBRARIES.map(Path::new) {
        for link in [scratch.join(versioned), scratch.join(versioned.with_extension(""))] {
            std::os::unix::fs::symlink(library, &link)
                .map_err(|error| format!("cannot make {}: {error}", link.display()))?;
        }
    }
    Ok(())
}

/// A path to `library` that `LD_PRELOAD`, which has no quoting, can hold.
pub fn preloadable(library: &Path, scratch: &Path) -> Result<PathBuf, String> {
    let splits = |path: &Path| path.to_string_lossy().contains([' ', ':', '$']);
    if !splits(library) {
        return Ok(library.into());
    }
    let link = scratch.join("libbindery.so");
    if splits(&link) || std::os::unix::fs::symlink(library, &link).is_err() {
        return Err(format!(
            "LD_PRELOAD cannot hold the space or colon in {}, and no link to it can be made in TMPDIR",
            library.display()
        ));
    }
    Ok(link)
}
