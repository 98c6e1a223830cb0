//! The syntax tree. Types and qualifiers are kept as plain words, so that those of any extension fit.

/// Positions among a shader's tokens.
pub type Span = std::ops::Range<usize>;

pub struct Expression<'t> {
    pub form: Form<'t>,
    pub span: Span,
}

impl<'t> Expression<'t> {
    /// The variable that it is, or is a part of.
    pub fn variable(&self) -> Option<&'t str> {
        match &self.form {
            Form::Name(name) => Some(name),
            Form::Field(whole, _) | Form::Index(whole, _) => whole.variable(),
            _ => None,
        }
    }
}

type Operand<'t> = Box<Expression<'t>>;

pub enum Form<'t> {
    Name(&'t str),
    Number(&'t str),
    /// With no index in `float[](1.0, 2.0)`.
    Index(Operand<'t>, Option<Operand<'t>>),
    Field(Operand<'t>, &'t str),
    Call(Operand<'t>, Vec<Expression<'t>>),
    Unary(&'t str, Operand<'t>),
    /// `++` or `--`, before or after.
    Increment(Operand<'t>),
    /// Operators of one precedence, from left to right.
    Chain(Operand<'t>, Vec<(&'t str, Expression<'t>)>),
    /// A condition, and the values for true and for false.
    Choice(Box<[Expression<'t>; 3]>),
    Assignment(Operand<'t>, &'t str, Operand<'t>),
    /// A sequence, or an initializer in braces.
    List(Vec<Expression<'t>>),
}

pub struct Variable<'t> {
    pub name: &'t str,
    /// How many pairs of brackets it or its type has.
    pub dimensions: usize,
    /// Its last pair is empty.
    pub is_unsized: bool,
    /// What is in the outermost pair.
    pub size: Option<Expression<'t>>,
    pub initializer: Option<Expression<'t>>,
}

/// Variables of one type, or a parameter.
#[derive(Default)]
pub struct Declaration<'t> {
    /// The qualifiers, with the names in `layout(...)` first, and then the type.
    pub words: Vec<&'t str>,
    pub variables: Vec<Variable<'t>>,
}

pub enum Statement<'t> {
    Scope(Vec<Statement<'t>>),
    Declaration(Declaration<'t>),
    Expression(Expression<'t>),
    If(Expression<'t>, Box<Statement<'t>>, Option<Box<Statement<'t>>>),
    Loop(Box<Loop<'t>>),
    Break,
    Switch(Expression<'t>, Box<Statement<'t>>),
    Return(Option<Expression<'t>>, Span),
    Discard(Span),
}

/// Any part that a loop lacks is an empty scope.
pub struct Loop<'t> {
    pub start: Statement<'t>,
    pub condition: Statement<'t>,
    pub step: Statement<'t>,
    pub body: Statement<'t>,
    /// It is a `do` loop.
    pub tests_last: bool,
    pub span: Span,
}

pub struct Function<'t> {
    pub name: &'t str,
    pub is_subroutine: bool,
    pub parameters: Vec<Declaration<'t>>,
    /// With the position of its closing brace. A prototype has none.
    pub body: Option<(Vec<Statement<'t>>, usize)>,
}

pub struct InterfaceBlock<'t> {
    pub name: &'t str,
    pub qualifiers: Vec<&'t str>,
    pub members: Vec<Declaration<'t>>,
    pub instance: Option<Variable<'t>>,
}

pub enum Item<'t> {
    Declaration(Declaration<'t>),
    Block(InterfaceBlock<'t>),
    Function(Function<'t>),
}
