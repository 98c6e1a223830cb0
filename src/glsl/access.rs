//! What is known of one shader: its accesses to buffers, and the functions that they are in.

use super::syntax::Span;
use crate::registry::Target;
use std::collections::BTreeSet;

/// What an access does to its bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Use {
    Read,
    Write,
    /// Reads, and then writes.
    Update,
    /// Reads and writes in one step.
    Atomic,
    /// An argument of one of several functions, which differ in what they do with it.
    Unknown,
}

impl Use {
    pub fn reads(self) -> bool {
        matches!(self, Self::Read | Self::Update | Self::Atomic)
    }

    /// Atomics on the same bytes may follow each other with no barrier.
    pub fn needs_barrier(self) -> bool {
        matches!(self, Self::Read | Self::Update)
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::Write | Self::Update | Self::Atomic)
    }

    pub fn may_write(self) -> bool {
        self != Self::Read
    }
}

/// Whether invocations get to some code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub enum Reach {
    #[default]
    Never,
    /// Through one of several overloads or subroutines.
    Doubtful,
    Conditional,
    Always,
}

/// One step into a variable.
#[derive(Clone, Debug)]
pub enum Step {
    Field(String),
    Index { constant: Option<u64>, span: Span },
}

/// A function's name, and how many parameters it has.
pub type Signature = (String, usize);

/// A sampler or an image.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Texture {
    /// As GL names it: `heights`, or `layers[2]`.
    Uniform(String),
    Parameter(Signature, usize),
    /// One of several.
    Unknown,
}

#[derive(Clone, Debug)]
pub enum Root {
    /// The first `dimensions` steps choose from an array of blocks.
    Block { target: Target, name: String, dimensions: usize },
    /// `handle` is the expression for the texture. The one step is the texel.
    Texels { texture: Texture, handle: Span, is_image: bool },
    /// A constant, uniform or shared array outside any block. The first `dimensions` steps choose from it.
    Array { name: String, dimensions: usize },
}

#[derive(Clone, Debug)]
pub struct Access {
    pub root: Root,
    pub steps: Vec<Step>,
    pub usage: Use,
    pub span: Span,
    /// The smallest expression round it that need not be an l-value.
    pub consumer: Span,
    pub reach: Reach,
    /// Its place in the order of accesses, if it is in `main` and in no loop.
    pub order: Option<u32>,
}

pub struct Call {
    pub signature: Signature,
    pub reach: Reach,
    /// The arguments that are buffer textures, by position.
    pub textures: Vec<(usize, Texture)>,
    /// The arguments that may be samplers or images of any other kind.
    pub samplers: Vec<(usize, Texture)>,
    /// It is through a subroutine uniform.
    pub is_indirect: bool,
    /// A condition on uniforms alone decides whether it is made, so no invocation may make it.
    pub is_switched: bool,
    pub span: Span,
}

/// How often a loop turns.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Turns {
    AtMost(u64),
    /// That depends on what the shader is given, so no compiler can unroll it.
    Varying,
    /// A compiler may be able to count them.
    Unknown,
}

pub struct CountedLoop {
    pub span: Span,
    pub turns: Turns,
}

/// A function, or the initializers of a shader's globals. What is in it has its reach from the function's start.
#[derive(Default)]
pub struct Body {
    pub signature: Signature,
    pub is_subroutine: bool,
    pub calls: Vec<Call>,
    pub accesses: Vec<Access>,
    pub loops: Vec<CountedLoop>,
    /// The statements in it that end an invocation.
    pub exits: Vec<Span>,
    /// The inputs that it always evaluates.
    pub evaluated: BTreeSet<String>,
}

pub struct DeclaredBlock {
    pub target: Target,
    pub name: String,
    pub has_binding: bool,
}

#[derive(Default)]
pub struct Outline {
    pub blocks: Vec<DeclaredBlock>,
    pub bodies: Vec<Body>,
    /// An expression with an access, in which a check could change when a variable is read.
    pub order_matters_in: Option<Span>,
    /// Another, whose accesses are all to arrays outside blocks.
    pub order_matters_for_arrays_in: Option<Span>,
    /// The position of the brace that closes `main`.
    pub end_of_main: Option<usize>,
}
