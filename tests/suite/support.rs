//! Builds the C tests, and runs programs with and without the library.

pub use crate::machine::*;
use serde_json::Value;
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

pub const APIS: [&str; 3] = ["core", "compat", "es"];

pub const MODES: [&str; 3] = ["fast", "check", "strict"];

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// `target`.
pub fn builds() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap()
}

pub fn make(arguments: &[String]) {
    let target = format!("TARGET={}", foreign_target().unwrap_or_default());
    succeed(Command::new("make").arg("-C").arg(root()).arg(target).args(arguments));
}

/// `target/release`, freshly built.
pub fn release() -> &'static Path {
    static BUILT: LazyLock<PathBuf> = LazyLock::new(|| {
        make(&["all".into()]);
        builds().join(foreign_target().unwrap_or_default()).join("release")
    });
    &BUILT
}

pub fn library() -> PathBuf {
    release().join("libbindery.so")
}

/// A new, empty directory. Those of the last run are removed when the next one starts.
pub fn scratch() -> PathBuf {
    static BASE: LazyLock<PathBuf> = LazyLock::new(|| {
        let base = Path::new(env!("CARGO_TARGET_TMPDIR")).join("suite");
        for old in std::fs::read_dir(&base).into_iter().flatten().flatten() {
            if !Path::new("/proc").join(old.file_name()).exists() {
                std::fs::remove_dir_all(old.path()).ok();
            }
        }
        base.join(std::process::id().to_string())
    });
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    let directory = BASE.join(NEXT.fetch_add(1, Relaxed).to_string());
    std::fs::create_dir_all(&directory).unwrap();
    directory
}

pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{command:?} failed:\n{stdout}{}", String::from_utf8_lossy(&output.stderr));
    stdout
}

/// Runs the C compiler once for each name and list of arguments, and returns the file that it made.
pub fn cc(name: &str, arguments: &[String]) -> PathBuf {
    static MADE: Mutex<BTreeMap<Vec<String>, Arc<OnceLock<PathBuf>>>> = Mutex::new(BTreeMap::new());
    let cell = MADE.lock().unwrap().entry([&[name.into()], arguments].concat()).or_default().clone();
    let compile = || {
        let output = scratch().join(name);
        let flags = "-g -Wall -Wextra -Werror -Iinclude -Iexamples -Itests-c/harness -pthread -o".split(' ');
        let compiler = words(&compiler());
        succeed(
            Command::new(&compiler[0])
                .args(&compiler[1..])
                .current_dir(root())
                .args(flags)
                .arg(&output)
                .args(arguments),
        );
        output
    };
    cell.get_or_init(compile).clone()
}

pub fn words(text: &str) -> Vec<String> {
    text.split_whitespace().map(String::from).collect()
}

/// The C files at `path` in `tests-c/`: one, or a directory of them.
pub fn sources(path: &str) -> Vec<String> {
    let Ok(entries) = std::fs::read_dir(root().join("tests-c").join(path)) else {
        return vec![Path::new("tests-c").join(format!("{path}.c")).display().to_string()];
    };
    let mut files: Vec<_> =
        entries.map(|entry| format!("tests-c/{path}/{}", entry.unwrap().file_name().display())).collect();
    files.retain(|file| file.ends_with(".c"));
    files.sort();
    files
}

#[derive(Clone, Copy, PartialEq)]
pub enum Link {
    /// To the system's GL.
    System,
    /// With `-lbindery` in place of `-lGL` and `-lEGL`.
    Bindery,
    Driverless,
}

pub fn link_flags() -> Vec<String> {
    vec![format!("-L{}", release().display()), format!("-Wl,-rpath,{}", release().display()), "-lbindery".into()]
}

/// Builds `parts` of `tests-c/` with the harness.
pub fn build(parts: &[&str], link: Link) -> PathBuf {
    let platform = if link == Link::Driverless { "harness/driverless" } else { "harness/window" };
    let files = parts.iter().copied().chain(["harness/harness", platform]).flat_map(sources);
    let mut arguments: Vec<_> = files.map(|file| cc("part.o", &["-c".into(), file]).display().to_string()).collect();
    arguments.extend(match link {
        Link::System => words("-lEGL -lGL -lX11"),
        Link::Bindery => [link_flags(), words("-lX11")].concat(),
        Link::Driverless => link_flags(),
    });
    cc(parts[0].rsplit('/').next().unwrap(), &arguments)
}

/// A program to run, with a time limit.
pub struct Run {
    command: Command,
    pub directory: PathBuf,
}

pub struct Ran {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
    pub directory: PathBuf,
    command: String,
}

/// `argument`, after the emulator if it is a program that needs that.
fn runnable(argument: &OsStr) -> Vec<OsString> {
    let before = if is_foreign_program(Path::new(argument)) { words(&emulator()) } else { Vec::new() };
    before.into_iter().map(OsString::from).chain([argument.into()]).collect()
}

impl Run {
    pub fn new(program: impl AsRef<OsStr>, arguments: &str) -> Self {
        let (start, directory) = (runnable(program.as_ref()), scratch());
        let mut command = Command::new(&start[0]);
        command.args(&start[1..]).args(words(arguments)).current_dir(&directory).env("BINDERY_REPORT", "report.json");
        // Cargo's path leads to a debug build of the library.
        command.env_remove("LD_LIBRARY_PATH").envs(driver_libraries().map(|path| ("LD_LIBRARY_PATH", path)));
        // SAFETY: both calls may be made between fork and exec.
        let limit = || unsafe {
            libc::alarm(300);
            libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
            Ok(())
        };
        // SAFETY: see above.
        unsafe { std::os::unix::process::CommandExt::pre_exec(&mut command, limit) };
        Self { command, directory }
    }

    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.command.args(runnable(argument.as_ref()));
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    /// Sets variables given as `A=1 B=2`.
    pub fn with(self, variables: &str) -> Self {
        variables
            .split_whitespace()
            .filter_map(|pair| pair.split_once('='))
            .fold(self, |run, (name, value)| run.env(name, value))
    }

    /// Puts `directory` first on the library path, which still leads to the driver under test.
    pub fn finding_libraries_in(self, directory: impl AsRef<OsStr>) -> Self {
        let mut path = directory.as_ref().to_owned();
        if let Some(driver) = driver_libraries() {
            path.push(format!(":{driver}"));
        }
        self.env("LD_LIBRARY_PATH", path)
    }

    pub fn preloaded(self) -> Self {
        self.env("LD_PRELOAD", library())
    }

    /// Preloaded as the launcher would for `mode`, which may also be `advice` or `why`.
    pub fn in_mode(self, mode: &str) -> Self {
        match mode {
            "strict" => self.preloaded().with("BINDERY_MODE=strict BINDERY_HEAP=1"),
            "why" => self.in_mode("strict").with("BINDERY_WHY=1"),
            "advice" => self.preloaded().with("BINDERY_ADVICE=1"),
            _ => self.preloaded().env("BINDERY_MODE", mode),
        }
    }

    pub fn into_command(self) -> Command {
        self.command
    }

    pub fn run(mut self) -> Ran {
        let command = format!("{:?}", self.command);
        let output = self.command.output().unwrap_or_else(|error| panic!("cannot run {command}: {error}"));
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ran { status: output.status, stdout, stderr, directory: self.directory, command }
    }

    /// Runs a program that must succeed.
    pub fn pass(self) -> Ran {
        let ran = self.run();
        assert!(ran.status.success(), "{ran}");
        ran
    }

    /// Runs a program that must succeed, and draw no output from the library.
    pub fn pass_silently(self) -> Ran {
        let ran = self.pass();
        assert!(!ran.stderr.contains("bindery: "), "{ran}");
        ran
    }
}

pub fn json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))).unwrap()
}

/// The name of the file, and the line, of every frame anywhere in a part of a report.
pub fn lines_in(part: &Value) -> Vec<(String, usize)> {
    match part {
        Value::Array(items) => items.iter().flat_map(lines_in).collect(),
        Value::Object(fields) => match (part["file"].as_str(), part["line"].as_u64()) {
            (Some(file), Some(line)) => vec![(file.rsplit('/').next().unwrap().into(), line as usize)],
            _ => fields.values().flat_map(lines_in).collect(),
        },
        _ => Vec::new(),
    }
}

impl Ran {
    pub fn report(&self) -> Value {
        json(&self.directory.join("report.json"))
    }

    pub fn calls(&self, counter: &str) -> u64 {
        self.report()["calls"][counter].as_u64().unwrap()
    }

    /// The rule of each finding on standard error.
    pub fn rules(&self) -> Vec<&str> {
        let severities = ["error[", "warning[", "advice["];
        let lines = self.stderr.lines().filter_map(|line| line.strip_prefix("bindery: "));
        let heads = lines.filter_map(|line| severities.iter().find_map(|severity| line.strip_prefix(severity)));
        heads.filter_map(|head| Some(head.split_once("]: ")?.0)).collect()
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.stderr.contains(text), "expected {text:?} from {self}");
        self
    }
}

impl std::fmt::Display for Ran {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}\n{}\n{}{}", self.command, self.status, self.stdout, self.stderr)
    }
}

/// A scenario of `tests-c/life/scenarios.c`: its name, its API, and any further arguments.
pub fn scenario(arguments: &str) -> Run {
    Run::new(build(&["life/scenarios"], Link::System), arguments)
}

/// A case of `tests-c/mistakes/`: its name, its API, and `bug` or `fixed`.
pub fn mistake(arguments: &str) -> Run {
    Run::new(build(&["mistakes"], Link::System), arguments)
}

pub fn launcher(arguments: &str) -> Run {
    Run::new(release().join("bindery"), arguments).env("BINDERY_REPORT", "")
}

/// `(FILE:LINE)`, for the line of a file in `tests-c/` that has `mark`.
pub fn marked(path: &str, mark: &str) -> String {
    let source = std::fs::read_to_string(root().join("tests-c").join(path)).unwrap();
    format!(
        "({}:{})",
        path.rsplit('/').next().unwrap(),
        source.lines().position(|line| line.contains(mark)).unwrap() + 1
    )
}

/// The code blocks of a page of the manual that are in C.
pub fn c_examples(page: &str) -> impl Iterator<Item = &str> {
    page.split("```c\n").skip(1).filter_map(|block| block.split("```").next())
}

/// A page as a browser has it once it has loaded.
pub fn in_browser(page: &Path) -> String {
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --user-data-dir=profile --virtual-time-budget=60000 --dump-dom";
    // SAFETY: it has no preconditions.
    let as_root = if unsafe { libc::geteuid() } == 0 { " --no-sandbox" } else { "" };
    Run::new("chromium", &format!("{flags}{as_root}")).arg(page).pass().stdout
}
