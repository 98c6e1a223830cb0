//! Walks a shader's tree, following its scopes and its control flow, to find its accesses to buffers.

use super::access::{Access, Body, Call, DeclaredBlock, Outline, Reach, Root, Signature, Step, Texture, Use};
use super::constants::evaluate_natural;
use super::syntax::{Declaration, Expression, Form, Function, InterfaceBlock, Item, Span, Statement, Variable};
use crate::registry::Target;
use std::collections::BTreeMap;

/// What a name stands for.
#[derive(Clone)]
enum Symbol {
    /// A member of a block with no instance name.
    Member(Root),
    Instance(Root),
    Texture {
        texture: Texture,
        is_image: bool,
    },
    Constant(i64),
    Subroutine,
    Other,
}

/// What one of the language's own functions does with the argument at `position`.
fn built_in_use(function: &str, position: usize) -> Use {
    match (function, position) {
        ("atomicExchange" | "atomicStore", 0) => Use::Write,
        ("atomicLoad", _) => Use::Read,
        (_, 0) if function.starts_with("atomic") && !function.starts_with("atomicCounter") => Use::Atomic,
        ("modf" | "frexp", 1) | ("uaddCarry" | "usubBorrow", 2) | ("umulExtended" | "imulExtended", 2..) => Use::Write,
        (_, 2..) if function.starts_with("sparse") => Use::Unknown,
        _ => Use::Read,
    }
}

/// What a function on a buffer texture does to the texel in its second argument.
fn texel_use(function: &str) -> Option<Use> {
    match function {
        "texelFetch" | "texelFetchBuffer" | "imageLoad" => Some(Use::Read),
        "imageStore" | "imageAtomicExchange" => Some(Use::Write),
        _ => function.starts_with("imageAtomic").then_some(Use::Atomic),
    }
}

fn parameter_use(parameter: &Declaration) -> Use {
    // A parameter with no name has its type in the name's place, so no qualifier is ever taken for one.
    let has = |word| parameter.words.contains(&word);
    if has("inout") || has("in") && has("out") {
        Use::Update
    } else if has("out") {
        Use::Write
    } else {
        Use::Read
    }
}

/// Whether the type is a buffer image, if it is that or a buffer sampler.
fn buffer_texture(declaration: &Declaration) -> Option<bool> {
    let kind = declaration.words.last()?;
    (kind.ends_with("imageBuffer") || kind.ends_with("samplerBuffer")).then(|| kind.ends_with("imageBuffer"))
}

#[derive(Default)]
struct Walker<'t> {
    /// For each name its meanings, innermost last.
    symbols: BTreeMap<&'t str, Vec<Symbol>>,
    /// The names of local variables, in the order of their declarations.
    locals: Vec<&'t str>,
    parameters: BTreeMap<Signature, Vec<Use>>,
    outline: Outline,
    body: Body,
    reach: Reach,
    /// The most that the rest of the function is reached, after the returns so far.
    rest: Reach,
    loops: usize,
    accesses: u32,
}

impl<'t> Walker<'t> {
    fn symbol(&self, name: &str) -> Option<&Symbol> {
        self.symbols.get(name)?.last()
    }

    fn declare(&mut self, name: &'t str, symbol: Symbol) {
        self.symbols.entry(name).or_default().push(symbol);
        self.locals.push(name);
    }

    fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        let outer = self.locals.len();
        walk(self);
        for name in self.locals.split_off(outer) {
            self.symbols.entry(name).or_default().pop();
        }
    }

    fn constant(&self, expression: &Expression) -> Option<i64> {
        evaluate_natural(expression, &|name| match (name, self.symbol(name)) {
            ("true", _) => Some(1),
            ("false", _) => Some(0),
            (_, Some(&Symbol::Constant(value))) => Some(value),
            _ => None,
        })
    }

    fn reach(&self) -> Reach {
        self.reach.min(self.rest)
    }

    fn is_in_main(&self) -> bool {
        self.body.signature.0 == "main"
    }

    /// Walks code that runs only if a condition holds, of which `holds` is what is known.
    fn guarded(&mut self, holds: Option<bool>, walk: impl FnOnce(&mut Self)) {
        let outer = self.reach;
        self.reach = outer.min(holds.map_or(Reach::Conditional, |holds| if holds { outer } else { Reach::Never }));
        self.scoped(walk);
        self.reach = outer;
    }

    fn condition(&mut self, condition: &Expression<'t>) -> Option<bool> {
        self.read(condition);
        self.constant(condition).map(|value| value != 0)
    }

    fn record(&mut self, root: Root, steps: Vec<Step>, usage: Use, span: Span, consumer: Span) {
        self.accesses += 1;
        let order = (self.is_in_main() && self.loops == 0).then_some(self.accesses);
        self.body.accesses.push(Access { root, steps, usage, span, consumer, reach: self.reach(), order });
    }

    fn index(&mut self, index: &Expression<'t>) -> Step {
        self.read(index);
        Step::Index { constant: self.constant(index).map(|value| value as u64), span: index.span.clone() }
    }

    /// Walks an expression that may name part of a block, and returns the way to that part.
    fn path(&mut self, expression: &Expression<'t>) -> Option<(Root, Vec<Step>)> {
        let (path, step) = match &expression.form {
            Form::Name(name) => {
                return match self.symbol(name) {
                    Some(Symbol::Member(root)) => Some((root.clone(), vec![Step::Field((*name).into())])),
                    Some(Symbol::Instance(root)) => Some((root.clone(), Vec::new())),
                    _ => {
                        self.note_evaluated(name);
                        None
                    }
                };
            }
            Form::Field(operand, field) => (self.path(operand), Step::Field((*field).into())),
            Form::Index(operand, index) => (self.path(operand), self.index(index.as_deref()?)),
            _ => {
                self.read(expression);
                return None;
            }
        };
        let (root, mut steps) = path?;
        steps.push(step);
        Some((root, steps))
    }

    fn note_evaluated(&mut self, name: &str) {
        let is_global = self.symbols.get(name).is_none_or(|meanings| meanings.len() < 2);
        if self.reach() == Reach::Always && is_global && !self.body.evaluated.contains(name) {
            self.body.evaluated.insert(name.into());
        }
    }

    fn operand(&mut self, expression: &Expression<'t>, usage: Use, consumer: &Span) {
        if let Some((root, steps)) = self.path(expression) {
            let consumer = if usage == Use::Read { &expression.span } else { consumer };
            self.record(root, steps, usage, expression.span.clone(), consumer.clone());
        }
    }

    /// The buffer texture that an argument is, and whether it is an image.
    fn texture(&self, argument: &Expression) -> Option<(Texture, bool)> {
        match &argument.form {
            Form::Name(name) => match self.symbol(name)? {
                Symbol::Texture { texture, is_image } => Some((texture.clone(), *is_image)),
                _ => None,
            },
            Form::Index(array, Some(index)) => {
                let (array, is_image) = self.texture(array)?;
                let element = match (array, self.constant(index)) {
                    (Texture::Uniform(name), Some(index)) => Texture::Uniform(format!("{name}[{index}]")),
                    _ => Texture::Unknown,
                };
                Some((element, is_image))
            }
            _ => None,
        }
    }

    fn texel_access(&mut self, function: &str, arguments: &[Expression<'t>], span: &Span) -> Option<()> {
        let (usage, [handle, texel, ..]) = (texel_use(function)?, arguments) else { return None };
        let (texture, is_image) = self.texture(handle)?;
        let step = Step::Index { constant: self.constant(texel).map(|value| value as u64), span: texel.span.clone() };
        let root = Root::Texels { texture, handle: handle.span.clone(), is_image };
        self.record(root, vec![step], usage, span.clone(), span.clone());
        Some(())
    }

    fn call(&mut self, function: &Expression<'t>, arguments: &[Expression<'t>], span: &Span) {
        let name = match &function.form {
            // `.length()` touches nothing.
            Form::Field(array, _) => return drop(self.path(array)),
            Form::Name(name) => *name,
            Form::Index(array, _) => {
                self.path(function);
                if let Form::Name(name) = array.form { name } else { "" }
            }
            _ => "",
        };
        let signature = (name.to_string(), arguments.len());
        let uses: Vec<Use> = match (self.symbol(name), self.parameters.get(&signature)) {
            (Some(Symbol::Subroutine), _) => vec![Use::Unknown; arguments.len()],
            (_, Some(declared)) => declared.clone(),
            _ => (0..arguments.len()).map(|position| built_in_use(name, position)).collect(),
        };
        let (inputs, outputs): (Vec<_>, Vec<_>) =
            arguments.iter().zip(uses).partition(|&(_, usage)| usage == Use::Read);
        for (argument, usage) in inputs.into_iter().chain(outputs) {
            self.operand(argument, usage, span);
        }
        self.texel_access(name, arguments, span);
        let texture = |(position, argument)| Some((position, self.texture(argument)?.0));
        let textures = arguments.iter().enumerate().filter_map(texture).collect();
        self.body.calls.push(Call { signature, reach: self.reach(), textures });
    }

    fn chain(&mut self, first: &Expression<'t>, rest: &[(&str, Expression<'t>)]) {
        let Some(&(operator @ ("&&" | "||"), _)) = rest.first() else {
            self.read(first);
            for (_, operand) in rest {
                self.read(operand);
            }
            return;
        };
        let outer = self.reach;
        for operand in std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand)) {
            self.reach = self.reach.min(match self.condition(operand) {
                Some(value) if value == (operator == "&&") => Reach::Always,
                Some(_) => Reach::Never,
                None => Reach::Conditional,
            });
        }
        self.reach = outer;
    }

    fn read(&mut self, expression: &Expression<'t>) {
        let span = &expression.span;
        match &expression.form {
            Form::Name(_) | Form::Field(..) | Form::Index(..) => self.operand(expression, Use::Read, span),
            Form::Number(_) => {}
            Form::Call(function, arguments) => self.call(function, arguments, span),
            Form::Unary(_, operand) => self.read(operand),
            Form::Increment(operand) => self.operand(operand, Use::Update, span),
            Form::Chain(first, rest) => self.chain(first, rest),
            Form::Choice(parts) => {
                let holds = self.condition(&parts[0]);
                self.guarded(holds, |walker| walker.read(&parts[1]));
                self.guarded(holds.map(|holds| !holds), |walker| walker.read(&parts[2]));
            }
            Form::Assignment(left, operator, right) => {
                self.read(right);
                self.operand(left, if *operator == "=" { Use::Write } else { Use::Update }, span);
            }
            Form::List(list) => {
                for element in list {
                    self.read(element);
                }
            }
        }
    }

    fn declaration(&mut self, declaration: &Declaration<'t>) {
        let words = &declaration.words;
        let is_constant = words.contains(&"const") && matches!(words.last(), Some(&("int" | "uint" | "bool")));
        for Variable { name, initializer, .. } in &declaration.variables {
            if let Some(initializer) = initializer {
                self.read(initializer);
            }
            let value = initializer.as_ref().filter(|_| is_constant).and_then(|value| self.constant(value));
            let symbol = match (value, buffer_texture(declaration)) {
                (Some(value), _) => Symbol::Constant(value),
                (_, Some(is_image)) => Symbol::Texture { texture: Texture::Uniform((*name).into()), is_image },
                _ if words.contains(&"subroutine") => Symbol::Subroutine,
                _ => Symbol::Other,
            };
            self.declare(name, symbol);
        }
    }

    fn statements(&mut self, statements: &[Statement<'t>]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn leave(&mut self) {
        if self.reach() > Reach::Never {
            self.rest = if self.reach() == Reach::Always { Reach::Never } else { Reach::Conditional };
        }
    }

    fn statement(&mut self, statement: &Statement<'t>) {
        match statement {
            Statement::Scope(statements) => self.scoped(|walker| walker.statements(statements)),
            Statement::Declaration(declaration) => self.declaration(declaration),
            Statement::Expression(expression) => self.read(expression),
            Statement::If(condition, then, otherwise) => {
                let holds = self.condition(condition);
                self.guarded(holds, |walker| walker.statement(then));
                if let Some(otherwise) = otherwise {
                    self.guarded(holds.map(|holds| !holds), |walker| walker.statement(otherwise));
                }
            }
            Statement::Loop { head, body } => self.scoped(|walker| {
                walker.loops += 1;
                walker.statements(head);
                walker.guarded(None, |walker| walker.statements(body));
                walker.loops -= 1;
            }),
            Statement::Switch(selector, body) => {
                self.read(selector);
                self.guarded(None, |walker| walker.statement(body));
            }
            Statement::Return(value, span) => {
                if let Some(value) = value {
                    self.read(value);
                }
                if self.is_in_main() {
                    self.outline.exits.push(span.clone());
                }
                self.leave();
            }
            Statement::Discard(span) => {
                self.outline.exits.push(span.clone());
                // After `demote` the invocation runs on.
                self.guarded(None, Self::leave);
            }
        }
    }

    fn function(&mut self, Function { name, is_subroutine, parameters, body }: &Function<'t>) {
        let signature = (name.to_string(), parameters.len());
        let declared = || parameters.iter().map(parameter_use);
        let uses = self.parameters.entry(signature.clone()).or_insert_with(|| declared().collect());
        for (position, (usage, declared)) in uses.iter_mut().zip(declared()).enumerate() {
            let built_in = built_in_use(name, position);
            if *usage != declared || built_in != Use::Read && built_in != declared {
                *usage = Use::Unknown;
            }
        }
        let Some((statements, end)) = body else { return };
        let own = Body { signature: signature.clone(), is_subroutine: *is_subroutine, ..Body::default() };
        let globals = std::mem::replace(&mut self.body, own);
        if self.is_in_main() {
            self.outline.end_of_main = Some(*end);
        }
        self.scoped(|walker| {
            for (position, parameter) in parameters.iter().enumerate() {
                let texture = Texture::Parameter(signature.clone(), position);
                let symbol =
                    buffer_texture(parameter).map_or(Symbol::Other, |is_image| Symbol::Texture { texture, is_image });
                for variable in &parameter.variables {
                    walker.declare(variable.name, symbol.clone());
                }
            }
            walker.statements(statements);
        });
        self.rest = Reach::Always;
        self.outline.bodies.push(std::mem::replace(&mut self.body, globals));
    }

    fn block(&mut self, InterfaceBlock { name, qualifiers, members, instance }: &InterfaceBlock<'t>) {
        let target = if qualifiers.contains(&"buffer") {
            Target::Storage
        } else if qualifiers.contains(&"uniform") {
            Target::Uniform
        } else {
            return;
        };
        let dimensions = instance.as_ref().map_or(0, |instance| instance.dimensions);
        let root = Root::Block { target, name: name.to_string(), dimensions };
        let has_binding = qualifiers.contains(&"binding");
        self.outline.blocks.push(DeclaredBlock { target, name: name.to_string(), has_binding });
        if let Some(instance) = instance {
            return self.declare(instance.name, Symbol::Instance(root));
        }
        for variable in members.iter().flat_map(|member| &member.variables) {
            self.declare(variable.name, Symbol::Member(root.clone()));
        }
    }
}

pub fn outline(items: &[Item]) -> Outline {
    let mut walker = Walker { reach: Reach::Always, rest: Reach::Always, ..Walker::default() };
    for item in items {
        match item {
            Item::Declaration(declaration) => walker.declaration(declaration),
            Item::Block(block) => walker.block(block),
            Item::Function(function) => walker.function(function),
        }
    }
    walker.outline.bodies.push(walker.body);
    walker.outline
}
