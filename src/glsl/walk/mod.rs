//! Walks a shader's tree, following its scopes and its control flow, to find its accesses to buffers.

mod arrays;
mod expressions;
mod loops;
mod order;

use expressions::built_in_use;
use loops::leaves_loop;
use order::Effects;

use crate::glsl::access::{Access, Body, DeclaredBlock, Outline, Reach, Root, Signature, Texture, Use};
use crate::glsl::constants::evaluate_natural;
use crate::glsl::syntax::{Declaration, Expression, Function, InterfaceBlock, Item, Statement, Variable};
use crate::registry::{Stage, Target};
use std::collections::{BTreeMap, BTreeSet};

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
    /// A parameter that is a sampler or an image of any other kind.
    Sampler(Texture),
    Constant(i64),
    Subroutine,
    /// An input of the stage.
    Input,
    Uniform,
    /// A variable whose value comes from what the shader is given.
    Varying,
    Other,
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

/// What is known of the functions with one signature.
#[derive(Default)]
struct Declared<'t> {
    parameters: Vec<Use>,
    /// How many have only a prototype so far, and so may do anything.
    undefined: usize,
    /// The globals that they change.
    changes: BTreeSet<&'t str>,
    changes_any: bool,
    may_discard: bool,
    /// They pick an element of an array of known size as they run.
    indexes_sized_array: bool,
}

#[derive(Default)]
struct Walker<'t> {
    /// For each name its meanings, innermost last.
    symbols: BTreeMap<&'t str, Vec<Symbol>>,
    /// The names of local variables, in the order of their declarations.
    locals: Vec<&'t str>,
    /// Where those of the current function start among them.
    first_local: usize,
    functions: BTreeMap<Signature, Declared<'t>>,
    is_fragment: bool,
    /// Those of the full expression that is being walked.
    effects: Effects<'t>,
    /// Each variable that the function has changed so far.
    changed: Vec<&'t str>,
    /// What a call of the function does, as far as it has been walked.
    own: Declared<'t>,
    /// The innermost loop can be left on a condition that a compiler may work out.
    has_known_way_out: bool,
    /// The members of storage blocks that have no size.
    unsized_arrays: BTreeSet<&'t str>,
    outline: Outline,
    body: Body,
    reach: Reach,
    /// The most that the rest of the function is reached, after the returns so far.
    rest: Reach,
    loops: usize,
    accesses: u32,
    /// These two are by `meaning`. A counter has its highest value.
    arrays: BTreeMap<(&'t str, usize), arrays::Array>,
    counters: BTreeMap<(&'t str, usize), i64>,
    array_accesses: u32,
    /// Those that stay within their arrays, unless a loop's body changes its counter.
    bounded_accesses: Vec<Access>,
    /// A condition on uniforms alone decides whether this code runs, or the rest of the function.
    is_switched: bool,
    is_rest_switched: bool,
}

impl<'t> Walker<'t> {
    fn symbol(&self, name: &str) -> Option<&Symbol> {
        self.symbols.get(name)?.last()
    }

    fn declare(&mut self, name: &'t str, symbol: Symbol) {
        self.symbols.entry(name).or_default().push(symbol);
        self.locals.push(name);
        self.arrays.remove(&self.meaning(name));
    }

    fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        let outer = self.locals.len();
        walk(self);
        for name in self.locals.split_off(outer) {
            self.symbols.entry(name).or_default().pop();
        }
    }

    fn value_of(&self, name: &str) -> Option<i64> {
        match (name, self.symbol(name)) {
            ("true", _) => Some(1),
            ("false", _) => Some(0),
            (_, Some(&Symbol::Constant(value))) => Some(value),
            _ => None,
        }
    }

    fn constant(&self, expression: &Expression) -> Option<i64> {
        evaluate_natural(expression, &|name| self.value_of(name))
    }

    fn is_local(&self, name: &str) -> bool {
        self.locals[self.first_local..].contains(&name)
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

    fn declaration(&mut self, declaration: &Declaration<'t>) {
        let words = &declaration.words;
        let is_constant = words.contains(&"const") && matches!(words.last(), Some(&("int" | "uint" | "bool")));
        for variable @ Variable { name, initializer, .. } in &declaration.variables {
            if let Some(initializer) = initializer {
                self.full_expression(initializer);
            }
            let value = initializer.as_ref().filter(|_| is_constant).and_then(|value| self.constant(value));
            let symbol = match (value, buffer_texture(declaration)) {
                (Some(value), _) => Symbol::Constant(value),
                (_, Some(is_image)) => Symbol::Texture { texture: Texture::Uniform((*name).into()), is_image },
                _ if words.contains(&"subroutine") => Symbol::Subroutine,
                _ if words.last() == Some(&"atomic_uint") => {
                    Symbol::Member(Root::Block { target: Target::Atomic, name: String::new(), dimensions: 0 })
                }
                _ if words.contains(&"uniform") => Symbol::Uniform,
                _ if words.contains(&"in") || words.contains(&"attribute") => Symbol::Input,
                _ if words.contains(&"shared") || initializer.as_ref().is_some_and(|value| self.varies(value)) => {
                    Symbol::Varying
                }
                _ => Symbol::Other,
            };
            self.declare(name, symbol);
            self.note_array(declaration, variable);
        }
    }

    fn statements(&mut self, statements: &[Statement<'t>]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn leave(&mut self) {
        if self.reach() > Reach::Never {
            self.is_rest_switched |= self.is_switched;
            self.rest = if self.reach() == Reach::Always { Reach::Never } else { Reach::Conditional };
        }
    }

    /// It is never certain: after `demote` the invocation runs on.
    fn may_discard(&mut self) {
        self.own.may_discard |= self.reach() > Reach::Never;
        self.guarded(None, Self::leave);
    }

    fn statement(&mut self, statement: &Statement<'t>) {
        match statement {
            Statement::Scope(statements) => self.scoped(|walker| walker.statements(statements)),
            Statement::Declaration(declaration) => self.declaration(declaration),
            Statement::Expression(expression) => self.full_expression(expression),
            Statement::If(condition, then, otherwise) => {
                self.full_expression(condition);
                let holds = self.constant(condition).map(|value| value != 0);
                self.has_known_way_out |=
                    !self.varies(condition) && (leaves_loop(then) || otherwise.as_deref().is_some_and(leaves_loop));
                let was_switched = self.is_switched;
                self.is_switched |= holds.is_none() && self.is_same_for_all(condition);
                self.guarded(holds, |walker| walker.statement(then));
                if let Some(otherwise) = otherwise {
                    self.guarded(holds.map(|holds| !holds), |walker| walker.statement(otherwise));
                }
                self.is_switched = was_switched;
            }
            Statement::Loop(whole) => self.scoped(|walker| walker.looping(whole)),
            Statement::Break => {}
            Statement::Switch(selector, body) => {
                self.full_expression(selector);
                let was_switched = self.is_switched;
                self.is_switched |= self.is_same_for_all(selector);
                self.guarded(None, |walker| walker.statement(body));
                self.is_switched = was_switched;
            }
            Statement::Return(value, span) => {
                if let Some(value) = value {
                    self.full_expression(value);
                }
                if self.is_in_main() {
                    self.body.exits.push(span.clone());
                }
                self.leave();
            }
            Statement::Discard(span) => {
                self.body.exits.push(span.clone());
                self.may_discard();
            }
        }
    }

    fn function(&mut self, Function { name, is_subroutine, parameters, body }: &Function<'t>) {
        let signature = (name.to_string(), parameters.len());
        let declared = || parameters.iter().map(parameter_use);
        let known = self
            .functions
            .entry(signature.clone())
            .or_insert_with(|| Declared { parameters: declared().collect(), ..Declared::default() });
        known.undefined = if body.is_some() { known.undefined.saturating_sub(1) } else { known.undefined + 1 };
        for (position, (usage, declared)) in known.parameters.iter_mut().zip(declared()).enumerate() {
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
        self.first_local = self.locals.len();
        self.changed.clear();
        self.own = Declared::default();
        self.scoped(|walker| {
            for (position, parameter) in parameters.iter().enumerate() {
                let texture = Texture::Parameter(signature.clone(), position);
                let symbol = match buffer_texture(parameter) {
                    Some(is_image) => Symbol::Texture { texture, is_image },
                    None if parameter
                        .words
                        .last()
                        .is_some_and(|kind| kind.contains("sampler") || kind.contains("image")) =>
                    {
                        Symbol::Sampler(texture)
                    }
                    None => Symbol::Other,
                };
                for variable in &parameter.variables {
                    walker.declare(variable.name, symbol.clone());
                }
            }
            walker.statements(statements);
        });
        let known = self.functions.entry(signature).or_default();
        known.changes.append(&mut self.own.changes);
        known.changes_any |= self.own.changes_any;
        known.may_discard |= self.own.may_discard;
        known.indexes_sized_array |= self.own.indexes_sized_array;
        self.is_rest_switched = false;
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
        let variables = || members.iter().flat_map(|member| &member.variables);
        self.unsized_arrays.extend(variables().filter(|variable| variable.is_unsized).map(|variable| variable.name));
        if let Some(instance) = instance {
            return self.declare(instance.name, Symbol::Instance(root));
        }
        for variable in variables() {
            self.declare(variable.name, Symbol::Member(root.clone()));
        }
    }
}

pub fn outline(items: &[Item], stage: Stage) -> Outline {
    let mut walker = Walker {
        is_fragment: stage == Stage::Fragment,
        reach: Reach::Always,
        rest: Reach::Always,
        ..Walker::default()
    };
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
