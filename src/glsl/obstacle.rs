//! Shaders as programs give them, and the reasons for which one may go unchecked.

use crate::registry::Stage;

#[derive(Clone, Debug)]
pub struct Source {
    pub stage: Stage,
    pub text: String,
}

macro_rules! obstacles {
    ($($obstacle:ident: $name:expr, $reason:expr;)*) => {
        /// What keeps a program's shaders from being checked.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Obstacle { $($obstacle),* }
        const OBSTACLES: &[(&str, &str)] = &[$(($name, $reason)),*];
    };
}

obstacles! {
    Context: "context", "the context lacks storage blocks, or a way to fill in another program";
    Binary: "binary", "it was loaded as a binary";
    NoSource: "no-source", "it is SPIR-V, or has a vendor's stage";
    Deleted: "deleted", "it was deleted while in use";
    TooLarge: "too-large", "it is past a limit";
    Syntax: "syntax", "Bindery cannot parse it";
    Preprocessor: "preprocessor", "the driver may preprocess it in another way";
    Order: "order", "a check could change the order in which an expression is worked out";
    Loops: "loops", "with checks it could pass the driver's limit on the turns of loops";
    Unsupported: "unsupported", "it cannot be rewritten";
    Layout: "layout", "its blocks' layout is not known";
    Compile: "compile", "the driver refused the checked version";
    Interface: "interface", "the checked version needs something that the program need not supply";
    Binding: "binding", "there is no storage binding to borrow";
    Feedback: "feedback", "it ran during transform feedback, when the program cannot be changed";
    Unseen: "unseen", "calls may be going round Bindery";
}

impl Obstacle {
    pub fn name(self) -> &'static str {
        let (name, _) = OBSTACLES[self as usize];
        name
    }

    pub fn reason(self) -> &'static str {
        let (_, reason) = OBSTACLES[self as usize];
        reason
    }
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Unchecked {
    pub obstacle: Obstacle,
    pub detail: String,
}

impl Unchecked {
    pub fn new(obstacle: Obstacle, detail: impl Into<String>) -> Self {
        Self { obstacle, detail: detail.into() }
    }
}

impl From<Obstacle> for Unchecked {
    fn from(obstacle: Obstacle) -> Self {
        Self::new(obstacle, "")
    }
}
