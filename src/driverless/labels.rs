//! The labels of objects.

use super::prelude::*;

pub fn glObjectLabel(gl: &mut Gl, kind: GLenum, name: GLuint, length: GLsizei, text: Text) -> Answer {
    gl.shared.labels.insert((kind, name), text.first(length as u32));
    Ok(())
}

pub fn glGetObjectLabel(
    gl: &mut Gl,
    kind: GLenum,
    name: GLuint,
    room: GLsizei,
    length: Out<GLsizei>,
    out: Out<u8>,
) -> Answer {
    let label = gl.shared.labels.get(&(kind, name)).map_or("", String::as_str);
    // With nowhere to put it, the program is asking for its whole length.
    give_text(label, if out.is_null() && room >= 0 { GLsizei::MAX } else { room }, length, out)
}
