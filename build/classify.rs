//! Sorts every command into tracked, flush-then-forward, pass-through or window-system.

use crate::registry::Command;
use crate::table::{self, Line};

pub enum Class {
    /// The table of followed commands has it.
    Tracked(&'static Line),
    Flush,
    Uniform,
    Debug,
    PassThrough,
    Glx,
    Egl,
}

pub fn classify(command: &Command) -> Class {
    if command.name.starts_with("glX") {
        Class::Glx
    } else if command.name.starts_with("egl") {
        Class::Egl
    } else if let Some(line) = table::line_of(command).filter(|line| !line.is_driverless()) {
        Class::Tracked(line)
    } else if sets_uniform(command) {
        Class::Uniform
    } else if sees_debug_output(command) {
        Class::Debug
    } else if may_see_bindings(command) || may_wait(command) {
        Class::Flush
    } else {
        Class::PassThrough
    }
}

fn sets_uniform(command: &Command) -> bool {
    let takes = |name: &str| command.parameters.iter().any(|parameter| parameter.name == name);
    let is_setter = command.name.starts_with("glUniform") || command.name.starts_with("glProgramUniform");
    is_setter && takes("location") && !takes("buffer")
}

fn sees_debug_output(command: &Command) -> bool {
    let is_of_messages = command.name.starts_with("glDebugMessage") || command.name.starts_with("glGetDebugMessageLog");
    is_of_messages && !["AMD", "OES"].iter().any(|vendor| command.name.ends_with(vendor))
        || command.name == "glIsEnabled"
}

pub fn may_wait(command: &Command) -> bool {
    const WORDS: &str = "TestFence GetFence FinishFence FinishObject TestObject SignalSemaphore SignalVk \
        GetOcclusionQuery FinishAsync PollAsync ReleaseKeyedMutex RenderMode GetPerfMonitorCounterData GetPerfQueryData";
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
