"""A test that draws more vertices than it has, through moderngl."""
import moderngl


def test_draws_a_mesh():
    context = moderngl.create_standalone_context(backend="egl")
    context.simple_framebuffer((4, 4)).use()
    program = context.program(
        vertex_shader="#version 330\nin vec4 p; void main() { gl_Position = p; }",
        fragment_shader="#version 330\nout vec4 c; void main() { c = vec4(1); }",
    )
    vertices = context.buffer(bytes(48))  # made
    context.vertex_array(program, [(vertices, "4f", "p")]).render(vertices=6)  # mistake
    assert context.error == "GL_NO_ERROR"
