//! Names generated code from the file that a runtime keeps for `perf`. Each line has a start, a length and a name.

use super::format::Frame;
use crate::sys::scarcity;
use std::ops::Range;
use std::path::PathBuf;

pub struct PerfMap(Vec<(Range<usize>, String)>);

fn entry(line: &str) -> Option<(Range<usize>, String)> {
    let number = |text: &str| usize::from_str_radix(text.trim_start_matches("0x"), 16).ok();
    let mut fields = line.splitn(3, ' ');
    let (start, length) = (number(fields.next()?)?, number(fields.next()?)?);
    Some((start..start.checked_add(length)?, fields.next()?.into()))
}

/// The assembly and the method, of a name of .NET's such as `instance void [Game] Hills.Mesh::Draw(int32)[Optimized]`.
fn managed(name: &str) -> Option<(&str, String)> {
    let (before, rest) = name.split_once("::")?;
    let (assembly, class) = before.rsplit_once("] ")?;
    let method = rest.split(['(', '[']).next()?;
    Some((assembly.rsplit('[').next()?, format!("{}.{method}", class.split('[').next()?)))
}

impl PerfMap {
    /// It is empty if the process has none.
    pub fn read() -> Self {
        let directories = std::env::var_os("DOTNET_PerfMapJitDumpPath").into_iter().chain(["/tmp".into()]);
        let mut paths =
            directories.map(|directory| PathBuf::from(directory).join(format!("perf-{}.map", std::process::id())));
        // One that is older than the process is that of an earlier process with the same id.
        let is_usable = |about: std::fs::Metadata| {
            about.is_file()
                && about
                    .modified()
                    .is_ok_and(|time| time + std::time::Duration::from_secs(1) >= crate::config::start().time)
                && scarcity::has_room_for(3 * about.len() as usize)
        };
        let bytes = paths.find(|path| path.metadata().is_ok_and(is_usable)).and_then(|path| std::fs::read(path).ok());
        Self(String::from_utf8_lossy(&bytes.unwrap_or_default()).lines().filter_map(entry).collect())
    }

    /// A runtime's own stubs get no name.
    pub fn frame(&self, address: usize) -> Option<Frame> {
        let (code, name) = self.0.iter().rfind(|(code, _)| code.contains(&address))?;
        if name.starts_with("stub<") || name.contains("IL_STUB_") {
            return None;
        }
        let (module, function) = managed(name).unwrap_or(("generated", name.clone()));
        Some(Frame { function, module: module.into(), offset: (address - code.start) as u64, ..Frame::default() })
    }
}

#[cfg(test)]
mod tests {
    use super::{PerfMap, entry};

    #[test]
    fn the_latest_entry_for_an_address_names_it() {
        let text = "1000 20 old\n0x1000 20 instance class [mscorlib]System.String [Game] Hills.Mesh`1[int32]::Draw(int32)[Optimized]\n\
            rubbish\n2000 8 stub<3> Thunk\n3000 8 JS:draw app.js:3";
        let map = PerfMap(text.lines().filter_map(entry).collect());
        let names = [0x1004, 0x1020, 0x2000, 0x3001].map(|address| map.frame(address).map(|frame| frame.describe()));
        let expected = [Some("Hills.Mesh`1.Draw (Game+0x4)"), None, None, Some("JS:draw app.js:3 (generated+0x1)")];
        assert_eq!(names.each_ref().map(Option::as_deref), expected);
    }
}
