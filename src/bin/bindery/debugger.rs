//! `bindery run --gdb`, and the hint for those who put the debugger round the launcher.

use crate::environment::Variables;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

/// The registers of a function's first two arguments.
const ARGUMENTS: [&str; 2] = if cfg!(target_arch = "aarch64") { ["$x0", "$x1"] } else { ["$rdi", "$rsi"] };

/// The library passes the return address of the user's frame, or one past the instruction that faulted, and how many
/// inlined frames to go up from there.
fn script() -> String {
    let [address, inlined] = ARGUMENTS;
    format!(
        "set breakpoint pending on
        break bindery_debugger_stop
        commands
            silent
            set language c
            set $bindery_address = (unsigned long) {address}
            set $bindery_inlined = (int) {inlined}
            while $bindery_address != 0 && $bindery_address - (unsigned long) $pc > 1
                up-silently
            end
            up-silently $bindery_inlined
            set language auto
            echo bindery: stopped at that finding; 'continue' goes on to the next\\n
            frame
        end
        set breakpoint pending auto
        "
    )
}

/// gdb, set to run `program`. It may use GL's libraries itself, so only the program gets the loader's variables.
pub fn command(program: &[OsString], variables: Variables, scratch: &Path) -> Result<Command, String> {
    let (mut command, path) = (Command::new("gdb"), scratch.join("commands.gdb"));
    std::fs::write(&path, script()).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    command.arg("--quiet");
    for (name, value) in variables.0 {
        if name.starts_with("LD_") {
            let mut setting = OsString::from(format!("set environment {name}="));
            setting.push(value);
            command.arg("-ex").arg(setting);
        } else {
            command.env(name, value);
        }
    }
    command.arg("-x").arg(path).args(["-ex", "run", "--args"]).args(program);
    Ok(command)
}

/// The debugger that the launcher itself runs under.
pub fn around_launcher() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let tracer = status.lines().find_map(|line| line.strip_prefix("TracerPid:"))?.trim();
    let name = std::fs::read_to_string(format!("/proc/{tracer}/comm")).ok()?;
    Some(name.trim().to_owned()).filter(|name| name.contains("gdb") || name.contains("lldb"))
}
