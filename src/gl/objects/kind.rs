//! The kinds of object.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum ObjectKind {
    Buffer,
    VertexArray,
    Feedback,
    Framebuffer,
    Renderbuffer,
    Texture,
    Sampler,
    Shader,
    Program,
}

impl ObjectKind {
    pub const COUNT: usize = Self::Program as usize + 1;

    /// Those that belong to a share group. Each of the others belongs to one context.
    pub const SHARED: [Self; 6] =
        [Self::Buffer, Self::Renderbuffer, Self::Texture, Self::Sampler, Self::Shader, Self::Program];
}
