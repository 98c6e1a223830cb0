//! Sorts every command into tracked, flush-then-forward, pass-through or window-system.

use crate::registry::Command;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

pub enum Class<'a> {
    /// Handled by `function` in `src/gl/{module}.rs`.
    Tracked {
        module: &'a str,
        function: &'a str,
    },
    /// Handled by `unpack` or `pack` in `src/gl/pixels.rs`, which find their arguments by role.
    Pixels(&'static str),
    Flush,
    Uniform,
    PassThrough,
    Glx,
    Egl,
}

/// The entry points written in `src/gl/`: each `pub fn glName` handles that command and its aliases.
#[derive(Default)]
pub struct Handlers {
    modules: BTreeMap<String, String>,
    fast_paths: BTreeSet<String>,
    /// Those of `driverless.rs`, which leave their commands untracked.
    driverless: BTreeSet<String>,
}

impl Handlers {
    pub fn scan(directory: &str) -> Self {
        let mut handlers = Self::default();
        for path in entries(Path::new(directory)) {
            let module = path.file_stem().expect("a file name").to_string_lossy();
            for file in if path.is_dir() { entries(&path) } else { vec![path.clone()] } {
                handlers.add(&module, &fs::read_to_string(file).expect("readable"));
            }
        }
        handlers
    }

    fn add(&mut self, module: &str, source: &str) {
        for rest in source.lines().filter_map(|line| line.strip_prefix("pub fn gl")) {
            let name = format!("gl{}", rest.split('(').next().unwrap_or(rest));
            if let Some(handler) = name.strip_suffix("_fast") {
                self.fast_paths.insert(handler.into());
            } else if module == "driverless" {
                self.driverless.insert(name);
            } else {
                self.modules.insert(name, module.into());
            }
        }
    }

    pub fn has_fast_path(&self, function: &str) -> bool {
        self.fast_paths.contains(function)
    }

    /// The function that only a driverless context runs for the command.
    pub fn driverless(&self, command: &Command) -> Option<&String> {
        command.names().find_map(|name| self.driverless.get(name))
    }

    pub fn classify(&self, command: &Command) -> Class<'_> {
        if command.name.starts_with("glX") {
            Class::Glx
        } else if command.name.starts_with("egl") {
            Class::Egl
        } else if let Some((function, module)) = command.names().find_map(|name| self.modules.get_key_value(name)) {
            Class::Tracked { module, function }
        } else if let Some(direction) = pixel_direction(command) {
            Class::Pixels(direction)
        } else if sets_uniform(command) {
            Class::Uniform
        } else if may_see_bindings(command) || may_wait(command) {
            Class::Flush
        } else {
            Class::PassThrough
        }
    }
}

pub fn entries(directory: &Path) -> Vec<PathBuf> {
    fs::read_dir(directory).expect("the entry points exist").map(|entry| entry.expect("listed").path()).collect()
}

fn sets_uniform(command: &Command) -> bool {
    let takes = |name: &str| command.parameters.iter().any(|parameter| parameter.name == name);
    let is_setter = command.name.starts_with("glUniform") || command.name.starts_with("glProgramUniform");
    is_setter && takes("location") && !takes("buffer")
}

fn pixel_direction(command: &Command) -> Option<&'static str> {
    const TRANSFERS: &str = "TexImage TexSubImage TextureImage TextureSubImage DrawPixels ReadPixels ReadnPixels \
        glBitmap PolygonStipple PixelMap ColorTable ColorSubTable ConvolutionFilter SeparableFilter Histogram Minmax";
    let name = &command.name;
    let last = command.parameters.last().filter(|last| last.pointers == 1)?;
    let transfers = TRANSFERS.split_whitespace().any(|word| name.contains(word));
    let excepted = name.contains("Parameter") || name.starts_with("glClear");
    (transfers && !excepted).then_some(if last.constant { "unpack" } else { "pack" })
}

pub fn may_wait(command: &Command) -> bool {
    const WORDS: &str = "TestFence GetFence FinishFence FinishObject TestObject SignalSemaphore SignalVk \
        GetOcclusionQuery FinishAsync PollAsync ReleaseKeyedMutex";
    WORDS.split_whitespace().any(|word| command.name.contains(word))
}

/// Errs towards yes: a needless flush costs nanoseconds, a missing one changes the program.
fn may_see_bindings(command: &Command) -> bool {
    const WORDS: &str = "Pointer VertexArray ClientAttrib ClientState DrawArrays DrawElement DrawRange DrawMesh \
        DrawCommands Dispatch TransformFeedback AddressRange glGetBoolean glGetInteger glGetFloat glGetDouble \
        glGetFixed glGetUnsignedByte glRect EvalMesh CopyPixels GetImageHandle";
    let takes = |test: fn(&str) -> bool| {
        let mut parameters = command.parameters.iter();
        parameters.any(|p| test(&p.name.to_lowercase()) && (p.base != "GLenum" || command.name.contains("Buffer")))
    };
    // `glClearBuffer*` clears a framebuffer's attachment, which it also calls a buffer.
    !command.name.starts_with("glClearBuffer")
        && (!command.registered
            || WORDS.split_whitespace().any(|word| command.name.contains(word))
            || takes(|name| matches!(name, "buffer" | "buffers" | "readbuffer" | "pointer" | "indirect"))
            || takes(|name| name.ends_with("target")))
}
