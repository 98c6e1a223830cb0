//! The terms in which commands are described. `build/describe.rs` compiles this file too, and works out which apply
//! to each command; `build/commands.txt` shows the result.

/// Something that a command is or does.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Property {
    /// It works on buffers or vertex arrays.
    UsesBuffers,
    /// It changes nothing that the model holds.
    OnlyReads,
    /// It frees the names in its list. Any other command with such a list makes them.
    DeletesNames,
    /// It may change the storage or the bytes of the buffers that it is given.
    ChangesContents,
    /// It gives a buffer immutable storage.
    FixesStorage,
    /// It may change generic binding points, or which vertex array or feedback object is bound.
    ChangesBindings,
    /// It binds one buffer to an indexed binding point, and to the generic point too.
    BindsSlot,
    /// It switches an attribute of the bound vertex array on or off, which no deferred bind depends on.
    SwitchesAttribute,
    /// It may change the vertex array that it is given, or else the current one.
    ChangesVertexArray,
    /// It may change the feedback object that it is given, or else the current one.
    ChangesFeedback,
    /// It pushes or pops client state.
    ChangesClientState,
    ChangesProgram,
    /// It may change primitive restart or pixel storage.
    ChangesSwitches,
    WritesPackBuffer,
    WritesQueryBuffer,
    /// It may run shaders, which write to whatever they can reach.
    RunsShaders,
    /// It draws or dispatches, by itself or through a display list.
    Submits,
    /// It runs a compute shader.
    Dispatches,
    /// The registry does not describe it.
    DoesAnything,
    /// It waits for earlier commands, or lets the program learn that they have finished, in a way that is not followed.
    MayWait,
    /// It blocks until earlier commands have finished, which in a program that never swaps ends a frame.
    AwaitsResults,
    /// Findings may show it as the origin of something that it set.
    SetsState,
    /// It sets an array's source, which Mesa does even when it raises an error.
    SetsPointer,
    /// It makes draws take vertices or uniforms from GPU addresses.
    UsesGpuAddresses,
    /// Its handler runs between `glBegin` and `glEnd` too, since it may show where that stretch starts or ends.
    RunsInBeginEnd,
    /// A null image, with no buffer bound, only allocates or is ignored.
    AcceptsNullImage,
    /// Programs call it to find out which version they were given.
    ProbesVersion,
    /// It gives a texture or a renderbuffer an image, or all its storage.
    DefinesImage,
    /// It reads the framebuffer that is bound for reading, and draws nothing.
    ReadsFramebuffer,
    /// It draws or copies pixels in a way that is not followed.
    Paints,
    /// The program that it is given must have been linked.
    NeedsLink,
    /// It only asks whether a name has an object.
    TestsName,
    /// It is not tracked, but has a `driverless` line in the table of followed commands.
    IsAnsweredWithoutDriver,
}

/// What an argument is to the shim.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    /// The length of the list of names.
    NameCount,
    BufferNames,
    VertexArrayNames,
    FeedbackNames,
    /// The buffer target that the command binds or writes to.
    BufferTarget,
    /// The first indexed binding point.
    BindingIndex,
    Buffer,
    ReadBuffer,
    WriteBuffer,
    /// The object that the command works on.
    VertexArray,
    Feedback,
    /// The feedback object that the command binds.
    BoundFeedback,
    Capability,
    /// What a query asks for, or which parameter is set.
    Parameter,
    /// A texture that shaders can write to from now on, through a handle.
    ExposedTexture,
    /// The objects that it names. A program is also the one whose uniform is set, in place of the current one.
    Program,
    Shader,
    TextureName,
    Sampler,
    Renderbuffer,
    Framebuffer,
    UniformLocation,
    UniformCount,
    /// The one integer that a uniform is set to.
    UniformValue,
    TextureUnit,
    FramebufferTarget,
    Attachment,
    InternalFormat,
    Levels,
    Samples,
    /// What a copy reads and what it writes, each with its kind, and the buffers that a blit copies.
    Source,
    SourceTarget,
    Destination,
    DestinationTarget,
    Planes,
    /// The target of a texture's image.
    ImageTarget,
    /// A texture's name or unit, given in place of the one that is bound.
    Texture,
    Level,
    Width,
    Height,
    Depth,
    PixelFormat,
    PixelType,
    /// The size of a compressed image.
    ImageSize,
    /// How many bytes a robust read may write.
    Room,
    Pixels,
}

pub const ROLES: usize = Role::Pixels as usize + 1;

/// How a parameter is passed and printed.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ParameterKind {
    Pointer,
    Enum,
    /// `GL_TRIANGLES` and its like, whose small values other enums share.
    Primitive,
    Mask,
    /// The access bits of a mapping, or the flags of a buffer's storage.
    BufferBits,
    /// The buffers that are cleared or copied.
    ClearBits,
    Boolean,
    Signed,
    Unsigned,
    Float,
    Double,
    /// A signed integer as wide as a pointer.
    Word,
}

impl ParameterKind {
    /// Whether it is passed in a floating-point register.
    pub fn is_real(self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }
}

/// A GLSL type as a buffer holds it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Shape {
    pub columns: u8,
    pub rows: u8,
    /// Bytes in one component.
    pub scalar: u8,
}

/// What an enum stands for, where the shim needs to know.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Meaning {
    Other,
    /// A target that only tests whether an image would fit.
    ProxyTarget,
    GlslType(Shape),
    BufferImage,
    BufferSampler,
}
