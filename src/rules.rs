//! The table of rules, in the order of `docs/rules.md`. The launcher compiles this file too.

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Severity {
    Error,
    Warning,
    Advice,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Advice => "advice",
        }
    }
}

/// The least that a run must have for a rule to apply.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Needs {
    Check,
    Strict,
    Why,
    Advice,
    Driverless,
    Verify,
}

macro_rules! rules {
    ($($rule:ident: $name:expr, $severity:ident, $needs:ident;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
        pub enum Rule { $($rule),* }
        const TABLE: &[(Rule, &str, Severity, Needs)] = &[$((Rule::$rule, $name, Severity::$severity, Needs::$needs)),*];
    };
}

rules! {
    BadTarget: "bad-target", Error, Check;
    UnknownName: "unknown-name", Error, Check;
    NoBufferBound: "no-buffer-bound", Error, Check;
    RangeOutsideBuffer: "range-outside-buffer", Error, Check;
    BadBindingIndex: "bad-binding-index", Error, Check;
    MisalignedOffset: "misaligned-offset", Error, Check;
    ImmutableStorage: "immutable-storage", Error, Check;
    BadMappingCall: "bad-mapping-call", Error, Check;
    NoVertexArray: "no-vertex-array", Error, Check;
    PixelOverrun: "pixel-overrun", Error, Check;
    BadFeedbackCall: "bad-feedback-call", Error, Check;
    BadArgument: "bad-argument", Error, Check;
    MissingFunction: "missing-function", Error, Driverless;
    GlError: "gl-error", Error, Check;
    ShaderFailed: "shader-failed", Error, Check;
    FramebufferIncomplete: "framebuffer-incomplete", Error, Check;
    NoProgram: "no-program", Error, Check;
    UniformMisdirected: "uniform-misdirected", Error, Check;
    SamplerConflict: "sampler-conflict", Error, Check;
    TextureIncomplete: "texture-incomplete", Warning, Check;
    TextureUnbound: "texture-unbound", Warning, Check;
    TextureLoop: "texture-loop", Error, Check;
    PixelLayout: "pixel-layout", Warning, Check;
    OffsetAsPointer: "offset-as-pointer", Error, Check;
    PointerAsOffset: "pointer-as-offset", Error, Check;
    VertexOverrun: "vertex-overrun", Error, Check;
    IndexOverrun: "index-overrun", Error, Check;
    IndirectOverrun: "indirect-overrun", Error, Check;
    BlockUnbound: "block-unbound", Error, Check;
    BlockTooSmall: "block-too-small", Error, Check;
    MappedInUse: "mapped-in-use", Error, Check;
    FeedbackLoop: "feedback-loop", Error, Check;
    FeedbackOverrun: "feedback-overrun", Warning, Check;
    AttributeType: "attribute-type", Error, Check;
    AttributeLocation: "attribute-location", Warning, Check;
    AttributeUnset: "attribute-unset", Warning, Check;
    AttributeOverlap: "attribute-overlap", Warning, Check;
    StaleDivisor: "stale-divisor", Warning, Check;
    BlockConflict: "block-conflict", Warning, Check;
    ClientOverrun: "client-overrun", Error, Check;
    StaleClientMemory: "stale-client-memory", Error, Check;
    NoContext: "no-context", Error, Check;
    DeletedName: "deleted-name", Warning, Check;
    UninitializedRead: "uninitialized-read", Warning, Check;
    UnflushedMapping: "unflushed-mapping", Warning, Check;
    Leak: "leak", Warning, Check;
    MappingOverrun: "mapping-overrun", Error, Strict;
    StaleMapping: "stale-mapping", Error, Strict;
    UnsynchronizedWrite: "unsynchronized-write", Error, Strict;
    MissingBarrier: "missing-barrier", Error, Strict;
    ImageMismatch: "image-mismatch", Error, Strict;
    StaleBinding: "stale-binding", Warning, Strict;
    SuspectIndices: "suspect-indices", Warning, Strict;
    PartialPrimitive: "partial-primitive", Warning, Strict;
    ShaderOverrun: "shader-overrun", Error, Strict;
    UndefinedPixels: "undefined-pixels", Warning, Strict;
    NothingDrawn: "nothing-drawn", Warning, Strict;
    ClearMasked: "clear-masked", Warning, Strict;
    StencilMissing: "stencil-missing", Warning, Strict;
    UniformUnset: "uniform-unset", Warning, Strict;
    ViewportMismatch: "viewport-mismatch", Warning, Strict;
    Unportable: "unportable", Warning, Strict;
    Crash: "crash", Error, Strict;
    NanOutput: "nan-output", Advice, Why;
    ShaderWarning: "shader-warning", Advice, Why;
    TransparentDepth: "transparent-depth", Advice, Why;
    MissingChannel: "missing-channel", Advice, Why;
    BlankReadback: "blank-readback", Advice, Why;
    UploadStall: "upload-stall", Advice, Advice;
    StaticBufferUpdated: "static-buffer-updated", Advice, Advice;
    RedundantUpload: "redundant-upload", Advice, Advice;
    ModelMismatch: "model-mismatch", Error, Verify;
    InternalError: "internal-error", Warning, Check;
}

impl Rule {
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|&(rule, ..)| rule)
    }

    pub fn names() -> Vec<&'static str> {
        Self::all().map(Self::name).collect()
    }

    pub fn name(self) -> &'static str {
        let (_, name, ..) = TABLE[self as usize];
        name
    }

    /// A finding may have a lesser one, where its evidence is weaker.
    pub fn severity(self) -> Severity {
        let (.., severity, _) = TABLE[self as usize];
        severity
    }

    #[allow(dead_code, reason = "only the launcher tells of it")]
    pub fn needs(self) -> Needs {
        let (.., needs) = TABLE[self as usize];
        needs
    }
}
