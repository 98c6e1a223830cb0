//! Programs and pipelines. Every program links.

use super::framebuffers;
use super::link::{self, Linked, Wishes};
use super::names::Naming;
use super::prelude::*;
use super::shaders;
use crate::glsl::Source;
use crate::registry::Api;
use crate::registry::{Limit, Stage};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Program {
    pub label: String,
    pub shaders: Vec<GLuint>,
    wishes: Wishes,
    pub linked: Option<Linked>,
    pub is_separable: bool,
    /// It lives on only while it is in use.
    pub is_deleted: bool,
}

#[derive(Default)]
pub struct Pipeline {
    programs: BTreeMap<Stage, GLuint>,
    active: GLuint,
}

impl Gl<'_> {
    pub fn program(&mut self, name: GLuint) -> Answer<&mut Program> {
        let error = if self.shared.shaders.contains_key(&name) { ErrorCode::Operation } else { ErrorCode::Value };
        self.shared.programs.get_mut(&name).ok_or(error)
    }

    pub fn linked(&mut self, name: GLuint) -> Answer<&mut Linked> {
        self.program(name)?.linked.as_mut().ok_or(ErrorCode::Operation)
    }

    /// What supplies a stage now.
    fn running(&mut self, stage: Stage) -> Option<&Linked> {
        let name = match self.own.program {
            0 => *self.own.pipelines.existing(self.own.pipeline).ok()?.programs.get(&stage)?,
            name => name,
        };
        self.shared.programs.get(&name)?.linked.as_ref().filter(|linked| linked.stages.contains(&stage))
    }

    fn release_program(&mut self, name: GLuint) {
        let is_in_pipeline =
            self.own.pipelines.objects().any(|pipeline| pipeline.programs.values().any(|&used| used == name));
        let is_free =
            name != self.own.program && !is_in_pipeline && self.program(name).is_ok_and(|program| program.is_deleted);
        if is_free && let Some(program) = self.shared.programs.remove(&name) {
            self.release_shaders(&program.shaders);
        }
    }
}

pub fn glCreateProgram(gl: &mut Gl) -> Answer<GLuint> {
    let name = gl.new_shader_or_program_name();
    gl.shared.programs.insert(name, Program::default());
    Ok(name)
}

pub fn glDeleteProgram(gl: &mut Gl, name: GLuint) -> Answer {
    if name != 0 {
        gl.program(name)?.is_deleted = true;
        gl.release_program(name);
    }
    Ok(())
}

pub fn glIsProgram(gl: &mut Gl, name: GLuint) -> Answer<bool> {
    Ok(gl.program(name).is_ok())
}

pub fn glAttachShader(gl: &mut Gl, name: GLuint, shader: GLuint) -> Answer {
    gl.shader(shader)?;
    let shaders = &mut gl.program(name)?.shaders;
    require(!shaders.contains(&shader), ErrorCode::Operation)?;
    shaders.push(shader);
    Ok(())
}

pub fn glDetachShader(gl: &mut Gl, name: GLuint, shader: GLuint) -> Answer {
    gl.shader(shader)?;
    gl.program(name)?.shaders.retain(|&attached| attached != shader);
    gl.release_shaders(&[shader]);
    Ok(())
}

pub fn glGetAttachedShaders(
    gl: &mut Gl,
    name: GLuint,
    room: GLsizei,
    length: Out<GLsizei>,
    out: Out<GLuint>,
) -> Answer {
    let shaders = &gl.program(name)?.shaders;
    let given = &shaders[..shaders.len().min(count(room)? as usize)];
    length.set(0, given.len() as GLsizei);
    give_all(given.iter().copied(), out)
}

pub fn glBindAttribLocation(gl: &mut Gl, name: GLuint, location: GLuint, input: Text) -> Answer {
    require(location < gl.profile.limit(Limit::Attributes), ErrorCode::Value)?;
    let input = input.read();
    require(!input.starts_with("gl_"), ErrorCode::Operation)?;
    gl.program(name)?.wishes.inputs.insert(input, location);
    Ok(())
}

pub fn glBindFragDataLocation(gl: &mut Gl, name: GLuint, location: GLuint, output: Text) -> Answer {
    gl.program(name)?.wishes.outputs.insert(output.read(), location);
    Ok(())
}

pub fn glTransformFeedbackVaryings(gl: &mut Gl, name: GLuint, n: GLsizei, varyings: Texts, mode: GLenum) -> Answer {
    require(matches!(mode, GL_INTERLEAVED_ATTRIBS | GL_SEPARATE_ATTRIBS), ErrorCode::Enum)?;
    let (n, is_separate) = (count(n)?, mode == GL_SEPARATE_ATTRIBS);
    require(!is_separate || n <= gl.profile.limit(Limit::SeparateFeedback), ErrorCode::Value)?;
    let varyings: Vec<_> = varyings.iter().take(n as usize).map(Text::read).collect();
    let slots = 1 + varyings.iter().filter(|name| *name == "gl_NextBuffer").count() as u32;
    let is_arranged = slots > 1 || varyings.iter().any(|name| name.starts_with("gl_SkipComponents"));
    require(!is_arranged || !is_separate && slots <= gl.profile.limit(Limit::FeedbackBuffers), ErrorCode::Operation)?;
    let wishes = &mut gl.program(name)?.wishes;
    wishes.varyings = varyings;
    wishes.are_separate = is_separate;
    Ok(())
}

pub fn glProgramParameteri(gl: &mut Gl, name: GLuint, parameter: GLenum, value: GLint) -> Answer {
    let program = gl.program(name)?;
    if parameter == GL_PROGRAM_SEPARABLE {
        program.is_separable = value != 0;
    }
    Ok(())
}

pub fn glLinkProgram(gl: &mut Gl, name: GLuint) -> Answer {
    let (profile, attached) = (gl.profile, gl.program(name)?.shaders.clone());
    let shaders = attached.iter().filter_map(|shader| gl.shared.shaders.get(shader));
    let sources: Vec<_> =
        shaders.filter_map(|shader| Some(Source { stage: shader.stage, text: shader.compiled.clone()? })).collect();
    let program = gl.program(name)?;
    program.linked = Some(link::link(name, &sources, &program.wishes, profile));
    Ok(())
}

/// There is no format of binaries, so none loads.
pub fn glProgramBinary(gl: &mut Gl, name: GLuint, _: GLenum, _: In<u8>, _: GLsizei) -> Answer {
    gl.program(name)?.linked = None;
    Err(ErrorCode::Enum)
}

pub fn glCreateShaderProgramv(gl: &mut Gl, kind: GLenum, strings: GLsizei, texts: Texts) -> Answer<GLuint> {
    count(strings)?;
    let (shader, name) = (shaders::glCreateShader(gl, kind)?, glCreateProgram(gl)?);
    shaders::glShaderSource(gl, shader, strings, texts, In::NULL)?;
    shaders::glCompileShader(gl, shader)?;
    gl.program(name)?.is_separable = true;
    glAttachShader(gl, name, shader)?;
    glLinkProgram(gl, name)?;
    glDetachShader(gl, name, shader)?;
    shaders::glDeleteShader(gl, shader)?;
    Ok(name)
}

pub fn glUseProgram(gl: &mut Gl, name: GLuint) -> Answer {
    if name != 0 {
        gl.linked(name)?;
    }
    let before = std::mem::replace(&mut gl.own.program, name);
    gl.release_program(before);
    Ok(())
}

pub fn glGenProgramPipelines(gl: &mut Gl, n: GLsizei, out: Out<GLuint>) -> Answer {
    gl.own.pipelines.generate(n, out, || None)
}

pub fn glCreateProgramPipelines(gl: &mut Gl, n: GLsizei, out: Out<GLuint>) -> Answer {
    gl.own.pipelines.generate(n, out, || Some(Pipeline::default()))
}

pub fn glDeleteProgramPipelines(gl: &mut Gl, n: GLsizei, names: In<GLuint>) -> Answer {
    if gl.own.pipelines.delete(n, names)?.contains(&gl.own.pipeline) {
        gl.own.pipeline = 0;
    }
    Ok(())
}

pub fn glIsProgramPipeline(gl: &mut Gl, name: GLuint) -> Answer<bool> {
    Ok(gl.own.pipelines.exists(name))
}

pub fn glBindProgramPipeline(gl: &mut Gl, name: GLuint) -> Answer {
    if name != 0 {
        gl.own.pipelines.bind(name, Naming::Generated)?;
    }
    gl.own.pipeline = name;
    Ok(())
}

pub fn glUseProgramStages(gl: &mut Gl, pipeline: GLuint, stages: GLbitfield, name: GLuint) -> Answer {
    let known = Stage::ALL.into_iter().fold(0, |bits, stage| bits | stage.bit());
    require(stages == GL_ALL_SHADER_BITS || stages & !known == 0, ErrorCode::Value)?;
    require(name == 0 || gl.program(name)?.is_separable, ErrorCode::Operation)?;
    let supplied = if name == 0 { Default::default() } else { gl.linked(name)?.stages.clone() };
    let programs = &mut gl.own.pipelines.bind(pipeline, Naming::Generated)?.programs;
    for stage in Stage::ALL.into_iter().filter(|stage| stages & stage.bit() != 0) {
        programs.insert(stage, if supplied.contains(&stage) { name } else { 0 });
    }
    Ok(())
}

pub fn glActiveShaderProgram(gl: &mut Gl, pipeline: GLuint, name: GLuint) -> Answer {
    gl.own.pipelines.bind(pipeline, Naming::Generated)?.active = name;
    Ok(())
}

pub fn glGetProgramPipelineiv(gl: &mut Gl, name: GLuint, query: GLenum, out: Out<GLint>) -> Answer {
    let pipeline = gl.own.pipelines.bind(name, Naming::Generated)?;
    let value = match query {
        GL_ACTIVE_PROGRAM => pipeline.active,
        GL_VALIDATE_STATUS => GL_TRUE,
        GL_INFO_LOG_LENGTH => 0,
        _ => pipeline.programs.get(&Stage::from_value(query).ok_or(ErrorCode::Enum)?).copied().unwrap_or(0),
    };
    give_all([value as GLint], out)
}

/// The kind of primitive that a geometry shader gets from a draw in `mode`.
fn input_kind(mode: GLenum) -> GLenum {
    match mode {
        GL_LINE_LOOP | GL_LINE_STRIP => GL_LINES,
        GL_TRIANGLE_STRIP | GL_TRIANGLE_FAN => GL_TRIANGLES,
        GL_LINE_STRIP_ADJACENCY => GL_LINES_ADJACENCY,
        GL_TRIANGLE_STRIP_ADJACENCY => GL_TRIANGLES_ADJACENCY,
        _ => mode,
    }
}

/// Judges whether the framebuffer can be drawn to, and the mode suits the shaders. The shim asks this for every form of draw.
pub fn glDrawArrays(gl: &mut Gl, mode: GLenum, _: GLint, _: GLsizei) -> Answer {
    framebuffers::require_complete(gl, GL_DRAW_FRAMEBUFFER)?;
    let (controls, evaluates) =
        (gl.running(Stage::TessellationControl).is_some(), gl.running(Stage::TessellationEvaluation).is_some());
    require((controls || evaluates) == (mode == GL_PATCHES), ErrorCode::Operation)?;
    require(controls == evaluates || gl.profile.api != Api::Es, ErrorCode::Operation)?;
    let mut parameter = |stage, query| Some(gl.running(stage)?.parameters.get(&query)?.first()?.cast_unsigned());
    let given = match parameter(Stage::TessellationEvaluation, GL_TESS_GEN_MODE) {
        Some(_) if parameter(Stage::TessellationEvaluation, GL_TESS_GEN_POINT_MODE) == Some(GL_TRUE) => GL_POINTS,
        Some(GL_ISOLINES) => GL_LINES,
        Some(_) => GL_TRIANGLES,
        None => input_kind(mode),
    };
    require(parameter(Stage::Geometry, GL_GEOMETRY_INPUT_TYPE).is_none_or(|taken| taken == given), ErrorCode::Operation)
}

/// Of capture and dispatches, only the need for a program is judged here.
pub fn glBeginTransformFeedback(gl: &mut Gl, mode: GLenum) -> Answer {
    require(matches!(mode, GL_POINTS | GL_LINES | GL_TRIANGLES), ErrorCode::Enum)?;
    let stages = [Stage::Geometry, Stage::TessellationEvaluation, Stage::Vertex];
    let captures = stages.into_iter().find_map(|stage| Some(gl.running(stage)?.may_capture));
    require(captures == Some(true), ErrorCode::Operation)
}

pub fn glDispatchCompute(gl: &mut Gl, _: GLuint, _: GLuint, _: GLuint) -> Answer {
    glDispatchComputeIndirect(gl, 0)
}

pub fn glDispatchComputeIndirect(gl: &mut Gl, _: GLintptr) -> Answer {
    require(gl.running(Stage::Compute).is_some(), ErrorCode::Operation)
}
