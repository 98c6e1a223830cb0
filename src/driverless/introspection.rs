//! The queries of a program's resources, in their general form and in the older ones, and its blocks' bindings.

use super::Index;
use super::link::Resource;
use super::prelude::*;
use super::properties::{check_interface, check_property};
use crate::driver::reflect::{LAYOUT, REFERS};
use crate::registry::Stage;

/// For an interface, the queries of how many resources it has and of their longest name.
const COUNTS: [(GLenum, GLenum, GLenum); 5] = [
    (GL_PROGRAM_INPUT, GL_ACTIVE_ATTRIBUTES, GL_ACTIVE_ATTRIBUTE_MAX_LENGTH),
    (GL_UNIFORM, GL_ACTIVE_UNIFORMS, GL_ACTIVE_UNIFORM_MAX_LENGTH),
    (GL_UNIFORM_BLOCK, GL_ACTIVE_UNIFORM_BLOCKS, GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH),
    (GL_TRANSFORM_FEEDBACK_VARYING, GL_TRANSFORM_FEEDBACK_VARYINGS, GL_TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH),
    (GL_ATOMIC_COUNTER_BUFFER, GL_ACTIVE_ATOMIC_COUNTER_BUFFERS, GL_NONE),
];

/// Each property of a block, and the older queries of it for a uniform block and for an atomic counter buffer.
#[rustfmt::skip]
const OF_BLOCKS: [[GLenum; 3]; 11] = [
    [GL_BUFFER_BINDING, GL_UNIFORM_BLOCK_BINDING, GL_ATOMIC_COUNTER_BUFFER_BINDING],
    [GL_BUFFER_DATA_SIZE, GL_UNIFORM_BLOCK_DATA_SIZE, GL_ATOMIC_COUNTER_BUFFER_DATA_SIZE],
    [GL_NAME_LENGTH, GL_UNIFORM_BLOCK_NAME_LENGTH, GL_NONE],
    [GL_NUM_ACTIVE_VARIABLES, GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS, GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS],
    [GL_ACTIVE_VARIABLES, GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES, GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES],
    [REFERS[0], GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER, GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER],
    [REFERS[1], GL_UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER, GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_CONTROL_SHADER],
    [REFERS[2], GL_UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER,
        GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_EVALUATION_SHADER],
    [REFERS[3], GL_UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER, GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_GEOMETRY_SHADER],
    [REFERS[4], GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER, GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER],
    [REFERS[5], GL_UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER, GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_COMPUTE_SHADER],
];

/// A program that is not linked has no resources.
fn list<'a>(gl: &'a mut Gl, program: GLuint, interface: GLenum) -> Answer<&'a [Resource]> {
    check_interface(interface)?;
    Ok(gl.program(program)?.linked.as_ref().map_or(&[], |linked| linked.list(interface)))
}

/// A program's resources, where only a vertex shader's inputs count as attributes.
fn older_list<'a>(gl: &'a mut Gl, program: GLuint, interface: GLenum) -> Answer<&'a [Resource]> {
    let resources = list(gl, program, interface)?;
    let is_of_later_stage = |input: &Resource| input.stages != Stage::Vertex.bit();
    Ok(if interface == GL_PROGRAM_INPUT && resources.iter().any(is_of_later_stage) { &[] } else { resources })
}

fn at(resources: &[Resource], index: GLuint) -> Answer<&Resource> {
    resources.get(index as usize).ok_or(ErrorCode::Value)
}

fn values(resource: &Resource, property: GLenum) -> Vec<GLint> {
    if let Some(stage) = REFERS.iter().position(|&refers| refers == property) {
        return vec![(resource.stages & Stage::ALL[stage].bit() != 0).into()];
    }
    match property {
        GL_NAME_LENGTH => vec![resource.name.len() as GLint + 1],
        GL_NUM_ACTIVE_VARIABLES => vec![resource.variables.len() as GLint],
        GL_ACTIVE_VARIABLES => resource.variables.clone(),
        _ => vec![resource.get(property)],
    }
}

fn greatest(resources: &[Resource], property: GLenum) -> GLint {
    resources.iter().flat_map(|resource| values(resource, property)).max().unwrap_or(0)
}

fn index_of(resources: &[Resource], name: &str) -> GLuint {
    let is_named = |resource: &Resource| resource.name == name || resource.name.strip_suffix("[0]") == Some(name);
    resources.iter().position(is_named).map_or(GL_INVALID_INDEX, |index| index as GLuint)
}

pub fn glGetProgramiv(gl: &mut Gl, name: GLuint, query: GLenum, out: Out<GLint>) -> Answer {
    if let Some((interface, number, _)) =
        COUNTS.into_iter().find(|&(_, number, longest)| [number, longest].contains(&query))
    {
        let resources = older_list(gl, name, interface)?;
        return give_all(
            [if query == number { resources.len() as GLint } else { greatest(resources, GL_NAME_LENGTH) }],
            out,
        );
    }
    let program = gl.program(name)?;
    let value = match query {
        GL_LINK_STATUS | GL_VALIDATE_STATUS => program.linked.is_some().into(),
        GL_DELETE_STATUS => program.is_deleted.into(),
        GL_PROGRAM_SEPARABLE => program.is_separable.into(),
        GL_ATTACHED_SHADERS => program.shaders.len() as GLint,
        _ => match program.linked.as_ref().and_then(|linked| linked.parameters.get(&query)) {
            Some(values) => return give_all(values.iter().copied(), out),
            None if query == GL_TRANSFORM_FEEDBACK_BUFFER_MODE => GL_INTERLEAVED_ATTRIBS as GLint,
            None => 0,
        },
    };
    give_all([value], out)
}

pub fn glGetProgramInterfaceiv(
    gl: &mut Gl,
    program: GLuint,
    interface: GLenum,
    query: GLenum,
    out: Out<GLint>,
) -> Answer {
    let resources = list(gl, program, interface)?;
    let value = match query {
        GL_ACTIVE_RESOURCES => resources.len() as GLint,
        GL_MAX_NAME_LENGTH => greatest(resources, GL_NAME_LENGTH),
        GL_MAX_NUM_ACTIVE_VARIABLES => greatest(resources, GL_NUM_ACTIVE_VARIABLES),
        GL_MAX_NUM_COMPATIBLE_SUBROUTINES => 0,
        _ => return Err(ErrorCode::Enum),
    };
    give_all([value], out)
}

pub fn glGetProgramResourceIndex(gl: &mut Gl, program: GLuint, interface: GLenum, name: Text) -> Answer<Index> {
    Ok(Index(index_of(list(gl, program, interface)?, &name.read())))
}

pub fn glGetProgramResourceName(
    gl: &mut Gl,
    program: GLuint,
    interface: GLenum,
    index: GLuint,
    room: GLsizei,
    length: Out<GLsizei>,
    out: Out<u8>,
) -> Answer {
    give_text(&at(list(gl, program, interface)?, index)?.name, room, length, out)
}

pub fn glGetProgramResourceiv(
    gl: &mut Gl,
    program: GLuint,
    interface: GLenum,
    index: GLuint,
    n: GLsizei,
    properties: In<GLenum>,
    room: GLsizei,
    length: Out<GLsizei>,
    out: Out<GLint>,
) -> Answer {
    let resource = at(list(gl, program, interface)?, index)?;
    require(n > 0, ErrorCode::Value)?;
    for property in properties.iter().take(count(n)? as usize) {
        check_property(interface, property)?;
    }
    let all = properties.iter().take(count(n)? as usize).flat_map(|property| values(resource, property));
    let given: Vec<_> = all.take(count(room)? as usize).collect();
    length.set(0, given.len() as GLsizei);
    give_all(given, out)
}

pub fn glGetProgramResourceLocation(gl: &mut Gl, program: GLuint, interface: GLenum, name: Text) -> Answer<GLint> {
    let (resources, name) = (gl.linked(program)?.list(interface), name.read());
    let find = |name: &str, element: GLint| {
        let resource = at(resources, index_of(resources, name)).ok()?;
        let each = if interface == GL_UNIFORM { 1 } else { resource.columns() };
        let first = Some(resource.get(GL_LOCATION)).filter(|&first| first >= 0)?;
        (0..resource.get(GL_ARRAY_SIZE)).contains(&element).then(|| first.saturating_add(element.saturating_mul(each)))
    };
    let of_element = || {
        let (array, element) = name.strip_suffix(']')?.rsplit_once('[')?;
        find(&format!("{array}[0]"), element.parse().ok()?)
    };
    Ok(find(&name, 0).or_else(of_element).unwrap_or(-1))
}

pub fn glGetAttribLocation(gl: &mut Gl, program: GLuint, name: Text) -> Answer<GLint> {
    glGetProgramResourceLocation(gl, program, GL_PROGRAM_INPUT, name)
}

pub fn glGetUniformLocation(gl: &mut Gl, program: GLuint, name: Text) -> Answer<GLint> {
    glGetProgramResourceLocation(gl, program, GL_UNIFORM, name)
}

pub fn glGetFragDataLocation(gl: &mut Gl, program: GLuint, name: Text) -> Answer<GLint> {
    glGetProgramResourceLocation(gl, program, GL_PROGRAM_OUTPUT, name)
}

/// Gives a variable's size and type, and returns its name.
fn describe<'a>(resources: &'a [Resource], index: GLuint, size: Out<GLint>, kind: Out<GLenum>) -> Answer<&'a str> {
    let resource = at(resources, index)?;
    size.set(0, resource.get(GL_ARRAY_SIZE));
    kind.set(0, resource.get(GL_TYPE).cast_unsigned());
    Ok(&resource.name)
}

pub fn glGetActiveAttrib(
    gl: &mut Gl,
    program: GLuint,
    index: GLuint,
    room: GLsizei,
    length: Out<GLsizei>,
    size: Out<GLint>,
    kind: Out<GLenum>,
    out: Out<u8>,
) -> Answer {
    give_text(describe(older_list(gl, program, GL_PROGRAM_INPUT)?, index, size, kind)?, room, length, out)
}

pub fn glGetActiveUniform(
    gl: &mut Gl,
    program: GLuint,
    index: GLuint,
    room: GLsizei,
    length: Out<GLsizei>,
    size: Out<GLint>,
    kind: Out<GLenum>,
    out: Out<u8>,
) -> Answer {
    give_text(describe(older_list(gl, program, GL_UNIFORM)?, index, size, kind)?, room, length, out)
}

pub fn glGetTransformFeedbackVarying(
    gl: &mut Gl,
    program: GLuint,
    index: GLuint,
    room: GLsizei,
    length: Out<GLsizei>,
    size: Out<GLint>,
    kind: Out<GLenum>,
    out: Out<u8>,
) -> Answer {
    give_text(describe(older_list(gl, program, GL_TRANSFORM_FEEDBACK_VARYING)?, index, size, kind)?, room, length, out)
}

pub fn glGetUniformIndices(gl: &mut Gl, program: GLuint, n: GLsizei, names: Texts, out: Out<GLuint>) -> Answer {
    let resources = list(gl, program, GL_UNIFORM)?;
    give_all(names.iter().take(count(n)? as usize).map(Text::read).map(|name| index_of(resources, &name)), out)
}

pub fn glGetActiveUniformName(
    gl: &mut Gl,
    program: GLuint,
    index: GLuint,
    room: GLsizei,
    length: Out<GLsizei>,
    out: Out<u8>,
) -> Answer {
    glGetProgramResourceName(gl, program, GL_UNIFORM, index, room, length, out)
}

pub fn glGetActiveUniformsiv(
    gl: &mut Gl,
    program: GLuint,
    n: GLsizei,
    indices: In<GLuint>,
    query: GLenum,
    out: Out<GLint>,
) -> Answer {
    let property = match query {
        GL_UNIFORM_NAME_LENGTH => GL_NAME_LENGTH,
        GL_UNIFORM_BLOCK_INDEX => GL_BLOCK_INDEX,
        GL_UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX => GL_ATOMIC_COUNTER_BUFFER_INDEX,
        _ => LAYOUT.into_iter().find(|&(_, older)| older == query).ok_or(ErrorCode::Enum)?.0,
    };
    let resources = list(gl, program, GL_UNIFORM)?;
    let chosen =
        indices.iter().take(count(n)? as usize).map(|index| at(resources, index)).collect::<Answer<Vec<_>>>()?;
    give_all(chosen.into_iter().flat_map(|resource| values(resource, property)), out)
}

pub fn glGetUniformBlockIndex(gl: &mut Gl, program: GLuint, name: Text) -> Answer<Index> {
    glGetProgramResourceIndex(gl, program, GL_UNIFORM_BLOCK, name)
}

pub fn glGetActiveUniformBlockName(
    gl: &mut Gl,
    program: GLuint,
    index: GLuint,
    room: GLsizei,
    length: Out<GLsizei>,
    out: Out<u8>,
) -> Answer {
    glGetProgramResourceName(gl, program, GL_UNIFORM_BLOCK, index, room, length, out)
}

fn describe_block(block: &Resource, query: GLenum, out: Out<GLint>) -> Answer {
    require(query != GL_NONE, ErrorCode::Enum)?;
    let [property, ..] = OF_BLOCKS.into_iter().find(|row| row[1..].contains(&query)).ok_or(ErrorCode::Enum)?;
    give_all(values(block, property), out)
}

pub fn glGetActiveUniformBlockiv(
    gl: &mut Gl,
    program: GLuint,
    index: GLuint,
    query: GLenum,
    out: Out<GLint>,
) -> Answer {
    describe_block(at(list(gl, program, GL_UNIFORM_BLOCK)?, index)?, query, out)
}

pub fn glGetActiveAtomicCounterBufferiv(
    gl: &mut Gl,
    program: GLuint,
    index: GLuint,
    query: GLenum,
    out: Out<GLint>,
) -> Answer {
    describe_block(at(list(gl, program, GL_ATOMIC_COUNTER_BUFFER)?, index)?, query, out)
}

fn bind_block(gl: &mut Gl, program: GLuint, interface: GLenum, index: GLuint, binding: GLuint) -> Answer {
    let block = gl.linked(program)?.resources.entry(interface).or_default().get_mut(index as usize);
    block.ok_or(ErrorCode::Value)?.properties.insert(GL_BUFFER_BINDING, binding.cast_signed());
    Ok(())
}

pub fn glUniformBlockBinding(gl: &mut Gl, program: GLuint, index: GLuint, binding: GLuint) -> Answer {
    bind_block(gl, program, GL_UNIFORM_BLOCK, index, binding)
}

pub fn glShaderStorageBlockBinding(gl: &mut Gl, program: GLuint, index: GLuint, binding: GLuint) -> Answer {
    bind_block(gl, program, GL_SHADER_STORAGE_BLOCK, index, binding)
}
