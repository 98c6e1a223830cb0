"""Two mistakes behind one helper, through an extension module."""
import moderngl

context = moderngl.create_standalone_context(backend="egl")
context.simple_framebuffer((4, 4)).use()
program = context.program(
    vertex_shader="#version 330\nin vec4 p; void main() { gl_Position = p; }",
    fragment_shader="#version 330\nout vec4 c; void main() { c = vec4(1); }",
)


def load(vertices):
    return context.vertex_array(program, [(context.buffer(bytes(16 * vertices)), "4f", "p")])


def show(mesh, vertices):
    mesh.render(vertices=vertices)


crate = load(3)  # made first
barrel = load(6)  # made second
for _ in range(3):
    show(crate, 6)  # mistake first
    show(barrel, 60)  # mistake second
