//! Walks expressions: what they read and change, and what they call.

use super::order::Changed;
use super::{Symbol, Walker};
use crate::glsl::Lookup;
use crate::glsl::access::{Access, Call, Reach, Root, Step, Texture, Use};
use crate::glsl::syntax::{Expression, Form, Span};
use crate::registry::Target;

/// What one of the language's own functions does with the argument at `position`.
pub(super) fn built_in_use(function: &str, position: usize) -> Use {
    match (function, position) {
        ("atomicExchange" | "atomicStore", 0) => Use::Write,
        ("atomicLoad" | "atomicCounter", _) => Use::Read,
        (_, 0) if function.starts_with("atomic") => Use::Atomic,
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

impl<'t> Walker<'t> {
    /// Walks an expression that is not part of another.
    pub(super) fn full_expression(&mut self, expression: &Expression<'t>) {
        let (accesses, array_accesses) = (self.accesses, self.array_accesses);
        self.read(expression);
        let effects = std::mem::take(&mut self.effects);
        if self.reach() == Reach::Never
            || (accesses, array_accesses) == (self.accesses, self.array_accesses)
            || !effects.depend_on_order()
        {
            return;
        }
        if self.accesses > accesses {
            self.outline.order_matters_in.get_or_insert(expression.span.clone());
        } else {
            self.outline.order_matters_for_arrays_in.get_or_insert(expression.span.clone());
        }
    }

    /// Walks a part of an expression that a check makes the driver work out on the spot.
    fn forced<T>(&mut self, span: &Span, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.effects.forced_until.replace(span.end);
        let result = walk(self);
        self.effects.forced_until = outer;
        result
    }

    /// `by` is the assignment, increment or call that uses the variable.
    fn note_use(&mut self, name: &'t str, usage: Use, by: &Span) {
        let is_global = !self.is_local(name);
        if usage != Use::Read {
            self.effects.change(Changed::Variable(name), by);
            self.changed.push(name);
            if is_global {
                self.own.changes.insert(name);
            }
        } else if !matches!(self.symbol(name), None | Some(Symbol::Constant(_) | Symbol::Input | Symbol::Uniform)) {
            self.effects.read(name, is_global);
        }
    }

    /// Notes what a call of one of the shader's own functions does, other than to its arguments.
    fn note_call(&mut self, call: &Call) {
        let declared = self.functions.get(&call.signature);
        let is_unknown = call.is_indirect || declared.is_some_and(|declared| declared.undefined > 0);
        if is_unknown || declared.is_some_and(|declared| declared.changes_any) {
            self.effects.change(Changed::AnyGlobal, &call.span);
            self.own.changes_any = true;
        }
        for &name in declared.iter().flat_map(|declared| &declared.changes) {
            self.effects.change(Changed::Variable(name), &call.span);
            self.own.changes.insert(name);
        }
        self.own.indexes_sized_array |= is_unknown || declared.is_some_and(|declared| declared.indexes_sized_array);
        if is_unknown && self.is_fragment || declared.is_some_and(|declared| declared.may_discard) {
            self.may_discard();
        }
    }

    fn record(&mut self, root: Root, steps: Vec<Step>, usage: Use, span: Span, consumer: Span) {
        self.accesses += 1;
        let order = (self.is_in_main() && self.loops == 0).then_some(self.accesses);
        self.body.accesses.push(Access { root, steps, usage, span, consumer, reach: self.reach(), order });
    }

    fn index(&mut self, array: &Expression<'t>, index: &Expression<'t>) -> Step {
        let is_unsized =
            matches!(array.form, Form::Name(name) | Form::Field(_, name) if self.unsized_arrays.contains(name));
        self.own.indexes_sized_array |= !is_unsized && self.constant(index).is_none();
        self.forced(&index.span, |walker| walker.read(index));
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
                        self.array_root(name).map(|root| (root, Vec::new()))
                    }
                };
            }
            Form::Field(operand, field) => (self.path(operand), Step::Field((*field).into())),
            Form::Index(operand, index) => (self.path(operand), self.index(operand, index.as_deref()?)),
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
        if self.reach() == Reach::Always
            && matches!(self.symbol(name), Some(Symbol::Input))
            && !self.body.evaluated.contains(name)
        {
            self.body.evaluated.insert(name.into());
        }
    }

    fn operand(&mut self, expression: &Expression<'t>, usage: Use, consumer: &Span) {
        if let Some(name) = expression.variable() {
            self.note_use(name, usage, consumer);
        }
        let Some((root, steps)) = self.path(expression) else { return };
        // A counter that is only handed on is not touched here.
        if matches!(root, Root::Block { target: Target::Atomic, .. }) && usage != Use::Atomic {
            return;
        }
        let consumer = if usage == Use::Read { &expression.span } else { consumer };
        if matches!(root, Root::Array { .. }) {
            return self.record_array_access(expression, (root, steps), usage, consumer.clone());
        }
        self.record(root, steps, usage, expression.span.clone(), consumer.clone());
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

    /// The parameter or the part of a uniform that an argument is, if only constants choose it.
    fn sampler(&self, argument: &Expression) -> Option<Texture> {
        let within = |whole: &Expression, step: String| match self.sampler(whole)? {
            Texture::Uniform(name) => Some(Texture::Uniform(name + &step)),
            _ => None,
        };
        match &argument.form {
            Form::Name(name) => match self.symbol(name)? {
                Symbol::Uniform => Some(Texture::Uniform((*name).into())),
                Symbol::Sampler(parameter) => Some(parameter.clone()),
                _ => None,
            },
            Form::Field(whole, field) => within(whole, format!(".{field}")),
            Form::Index(array, Some(index)) => within(array, format!("[{}]", self.constant(index)?)),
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
            Form::Field(array, _) => return self.guarded(None, |walker| drop(walker.path(array))),
            Form::Name(name) => *name,
            Form::Index(array, _) => {
                self.path(function);
                if let Form::Name(name) = array.form { name } else { "" }
            }
            _ => "",
        };
        let signature = (name.to_string(), arguments.len());
        let is_indirect = matches!(self.symbol(name), Some(Symbol::Subroutine));
        let uses: Vec<Use> = match self.functions.get(&signature) {
            _ if is_indirect => vec![Use::Unknown; arguments.len()],
            Some(declared) => declared.parameters.clone(),
            _ => (0..arguments.len()).map(|position| built_in_use(name, position)).collect(),
        };
        let (inputs, outputs): (Vec<_>, Vec<_>) =
            arguments.iter().zip(uses).partition(|&(_, usage)| usage == Use::Read);
        for (argument, usage) in inputs.into_iter().chain(outputs) {
            self.operand(argument, usage, span);
        }
        if !self.functions.contains_key(&signature) {
            self.texel_access(name, arguments, span);
        }
        let texture = |(position, argument)| Some((position, self.texture(argument)?.0));
        let textures = arguments.iter().enumerate().filter_map(texture).collect();
        let may_sample =
            self.functions.contains_key(&signature) || Lookup::of(name).is_some() || name.starts_with("image");
        let sampler = |(position, argument)| Some((position, self.sampler(argument)?));
        let samplers = arguments.iter().enumerate().filter(|_| may_sample).filter_map(sampler).collect();
        let is_switched = self.is_switched || self.is_rest_switched;
        let call =
            Call { signature, reach: self.reach(), textures, samplers, is_indirect, is_switched, span: span.clone() };
        self.note_call(&call);
        self.body.calls.push(call);
    }

    fn chain(&mut self, first: &Expression<'t>, rest: &[(&str, Expression<'t>)], span: &Span) {
        let Some(&(operator @ ("&&" | "||"), _)) = rest.first() else {
            self.read(first);
            for (_, operand) in rest {
                self.read(operand);
            }
            return;
        };
        let outer = self.reach;
        for operand in std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand)) {
            self.reach = self.reach.min(match self.forced(span, |walker| walker.condition(operand)) {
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
            Form::Chain(first, rest) => self.chain(first, rest, span),
            Form::Choice(parts) => self.forced(span, |walker| {
                let holds = walker.condition(&parts[0]);
                walker.guarded(holds, |walker| walker.read(&parts[1]));
                walker.guarded(holds.map(|holds| !holds), |walker| walker.read(&parts[2]));
            }),
            Form::Assignment(left, operator, right) => {
                self.read(right);
                self.operand(left, if *operator == "=" { Use::Write } else { Use::Update }, span);
                self.note_assignment(left, operator, right);
            }
            Form::List(list) => {
                for element in list {
                    self.read(element);
                }
            }
        }
    }

    /// Whether every invocation gets the same value for it, or for one of the things that must all hold for it to.
    pub(super) fn is_same_for_all(&self, expression: &Expression) -> bool {
        match &expression.form {
            Form::Name(name) => matches!(
                self.symbol(name),
                Some(Symbol::Uniform | Symbol::Constant(_) | Symbol::Member(_) | Symbol::Instance(_))
            ),
            Form::Number(_) => true,
            Form::Field(operand, _) | Form::Unary(_, operand) => self.is_same_for_all(operand),
            Form::Index(array, index) => {
                self.is_same_for_all(array) && index.iter().all(|index| self.is_same_for_all(index))
            }
            Form::Chain(first, rest) => {
                let mut operands = std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
                match rest.first() {
                    Some(("&&", _)) => operands.any(|operand| self.is_same_for_all(operand)),
                    _ => operands.all(|operand| self.is_same_for_all(operand)),
                }
            }
            Form::Call(_, arguments) => {
                !arguments.is_empty() && arguments.iter().all(|argument| self.is_same_for_all(argument))
            }
            _ => false,
        }
    }

    fn condition(&mut self, condition: &Expression<'t>) -> Option<bool> {
        self.read(condition);
        self.constant(condition).map(|value| value != 0)
    }
}
