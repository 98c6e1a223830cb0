//! Query objects, which count nothing and are always ready.

use super::names::Naming;
use super::prelude::*;
use crate::registry::{Api, Limit};

#[derive(Default)]
pub struct Query {
    target: GLenum,
}

fn check_index(gl: &Gl, target: GLenum, index: GLuint) -> Answer {
    let is_by_stream = matches!(
        target,
        GL_PRIMITIVES_GENERATED | GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN | GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW
    );
    require(index == 0 || is_by_stream && index < gl.profile.limit(Limit::VertexStreams), ErrorCode::Value)
}

fn is_active(gl: &Gl, name: GLuint) -> bool {
    gl.own.active_queries.values().any(|&active| active == name)
}

/// Gives a query that is not running its target, or checks that it has it.
fn take_up(gl: &mut Gl, name: GLuint, target: GLenum) -> Answer {
    require(name != 0 && !is_active(gl, name), ErrorCode::Operation)?;
    let naming = if gl.profile.api == Api::Compatibility { Naming::Any } else { Naming::Generated };
    let query = gl.own.queries.bind(name, naming)?;
    require(query.target == 0 || query.target == target, ErrorCode::Operation)?;
    query.target = target;
    Ok(())
}

pub fn glGenQueries(gl: &mut Gl, n: GLsizei, out: Out<GLuint>) -> Answer {
    gl.own.queries.generate(n, out, || None)
}

pub fn glCreateQueries(gl: &mut Gl, target: GLenum, n: GLsizei, out: Out<GLuint>) -> Answer {
    gl.own.queries.generate(n, out, || Some(Query { target }))
}

pub fn glDeleteQueries(gl: &mut Gl, n: GLsizei, names: In<GLuint>) -> Answer {
    let freed = gl.own.queries.delete(n, names)?;
    gl.own.active_queries.retain(|_, name| !freed.contains(name));
    Ok(())
}

pub fn glIsQuery(gl: &mut Gl, name: GLuint) -> Answer<bool> {
    Ok(gl.own.queries.exists(name))
}

pub fn glBeginQuery(gl: &mut Gl, target: GLenum, name: GLuint) -> Answer {
    glBeginQueryIndexed(gl, target, 0, name)
}

pub fn glBeginQueryIndexed(gl: &mut Gl, target: GLenum, index: GLuint, name: GLuint) -> Answer {
    check_index(gl, target, index)?;
    require(!gl.own.active_queries.contains_key(&(target, index)), ErrorCode::Operation)?;
    take_up(gl, name, target)?;
    gl.own.active_queries.insert((target, index), name);
    Ok(())
}

pub fn glEndQuery(gl: &mut Gl, target: GLenum) -> Answer {
    glEndQueryIndexed(gl, target, 0)
}

pub fn glEndQueryIndexed(gl: &mut Gl, target: GLenum, index: GLuint) -> Answer {
    check_index(gl, target, index)?;
    require(gl.own.active_queries.remove(&(target, index)).is_some(), ErrorCode::Operation)
}

pub fn glQueryCounter(gl: &mut Gl, name: GLuint, target: GLenum) -> Answer {
    take_up(gl, name, target)
}

pub fn glGetQueryiv(gl: &mut Gl, target: GLenum, query: GLenum, out: Out<GLint>) -> Answer {
    glGetQueryIndexediv(gl, target, 0, query, out)
}

pub fn glGetQueryIndexediv(gl: &mut Gl, target: GLenum, index: GLuint, query: GLenum, out: Out<GLint>) -> Answer {
    check_index(gl, target, index)?;
    match query {
        GL_CURRENT_QUERY => {
            give_all([gl.own.active_queries.get(&(target, index)).map_or(0, |&name| name as GLint)], out)
        }
        GL_QUERY_COUNTER_BITS => give_all([64], out),
        _ => Err(ErrorCode::Enum),
    }
}

/// The shim asks this for every form of the call, and puts the result where it belongs.
pub fn glGetQueryObjectui64v(gl: &mut Gl, name: GLuint, query: GLenum, out: Out<GLuint64>) -> Answer {
    require(!is_active(gl, name), ErrorCode::Operation)?;
    let target = gl.own.queries.existing(name)?.target;
    let value = match query {
        GL_QUERY_TARGET => target,
        GL_QUERY_RESULT_AVAILABLE => GL_TRUE,
        _ => 0,
    };
    give_all([value.into()], out)
}
