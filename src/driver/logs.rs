//! Reads the logs of shaders and programs.

use crate::driver::gl;
use crate::driver::reflect::{Program, shader_parameter, shader_source};
use crate::gl::objects::Origin;
use crate::gl::programs::CompileFailure;
use crate::glsl::Source;
use crate::registry::enums::*;
use crate::registry::{Profile, Stage};
use std::time::SystemTime;

/// Only a log's first error is shown, though warnings may come before it.
const LOG_BYTES: u32 = 1 << 16;

/// The text of up to `length` bytes that `ask` has the driver write.
fn text(length: u32, ask: impl FnOnce(usize, *mut u8) -> usize) -> String {
    let mut bytes = vec![0u8; length.min(LOG_BYTES) as usize + 1];
    ask(bytes.len(), bytes.as_mut_ptr());
    String::from_utf8_lossy(&bytes).trim_end_matches('\0').into()
}

pub fn of_program(program: &Program) -> String {
    // SAFETY: there is that much room.
    text(program.parameter(GL_INFO_LOG_LENGTH), |room, out| unsafe {
        gl!(glGetProgramInfoLog, program.name, room, 0, out)
    })
}

/// The first of the shaders that is not compiled. One that the driver is still at work on is not waited for.
pub fn first_failure(
    profile: &Profile,
    shaders: &[u32],
    compiled_by: impl Fn(u32) -> Origin,
) -> Option<CompileFailure> {
    let is_parallel = ["GL_KHR_parallel_shader_compile", "GL_ARB_parallel_shader_compile"]
        .iter()
        .any(|name| profile.has_extension(name));
    let has_failed = |&shader: &u32| {
        (!is_parallel || shader_parameter(shader, GL_COMPLETION_STATUS_KHR) != 0)
            && shader_parameter(shader, GL_COMPILE_STATUS) == 0
    };
    let shader = shaders.iter().copied().find(has_failed)?;
    Some(CompileFailure {
        shader,
        stage: Stage::from_value(shader_parameter(shader, GL_SHADER_TYPE)),
        // SAFETY: there is that much room.
        log: text(shader_parameter(shader, GL_INFO_LOG_LENGTH), |room, out| unsafe {
            gl!(glGetShaderInfoLog, shader, room, 0, out)
        }),
        source: shader_source(shader),
        compiled_by: compiled_by(shader),
    })
}

/// The logs that compiling and linking these shaders gives: one for each, and then the linker's. Mesa's cache leaves
/// them empty for any source that it has seen, so copies are compiled, which end in a comment that no others have had.
pub fn of_copy(profile: &Profile, sources: &[Source], is_separable: bool) -> Vec<String> {
    let salt = format!("\n// {:?}\n", SystemTime::now());
    // SAFETY: each source is one string of that length, and each log has that much room.
    unsafe {
        let (program, mut logs) = (gl!(glCreateProgram) as u32, Vec::new());
        for source in sources {
            let (shader, salted) = (gl!(glCreateShader, source.stage.value()) as u32, source.text.clone() + &salt);
            let (start, length) = (salted.as_ptr(), salted.len() as i32);
            gl!(glShaderSource, shader, 1, &raw const start, &raw const length);
            gl!(glCompileShader, shader);
            logs.push(text(shader_parameter(shader, GL_INFO_LOG_LENGTH), |room, out| {
                gl!(glGetShaderInfoLog, shader, room, 0, out)
            }));
            gl!(glAttachShader, program, shader);
            gl!(glDeleteShader, shader);
        }
        if is_separable {
            gl!(glProgramParameteri, program, GL_PROGRAM_SEPARABLE, GL_TRUE);
        }
        gl!(glLinkProgram, program);
        logs.extend(Program::new(profile, program).as_ref().map(of_program));
        gl!(glDeleteProgram, program);
        logs
    }
}
