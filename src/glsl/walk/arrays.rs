//! Finds the indices into constant, uniform and shared arrays that may lie outside them. Most are the counters of loops
//! with constant bounds, which need no check.

use super::Walker;
use crate::glsl::access::{Access, Root, Step, Use};
use crate::glsl::syntax::{Declaration, Expression, Form, Span, Variable};

#[derive(Clone, Copy)]
pub struct Array {
    dimensions: usize,
    /// That of the outermost, where it can be worked out.
    length: Option<i64>,
}

/// An index into an array of these must stay as it is written.
fn is_opaque(words: &[&str]) -> bool {
    words.contains(&"subroutine")
        || words.last().is_some_and(|kind| ["sampler", "image", "atomic_uint"].iter().any(|word| kind.contains(word)))
}

/// The index of the first step into a variable.
fn first_index<'e, 't>(expression: &'e Expression<'t>) -> Option<&'e Expression<'t>> {
    match &expression.form {
        Form::Index(whole, index) if matches!(whole.form, Form::Name(_)) => index.as_deref(),
        Form::Index(whole, _) | Form::Field(whole, _) => first_index(whole),
        _ => None,
    }
}

impl<'t> Walker<'t> {
    /// A name with how many meanings it has, which tells the innermost from those that it hides.
    pub(super) fn meaning(&self, name: &'t str) -> (&'t str, usize) {
        (name, self.symbols.get(name).map_or(0, Vec::len))
    }

    /// The variable has just been declared.
    pub(super) fn note_array(&mut self, Declaration { words, .. }: &Declaration, declared: &Variable<'t>) {
        let is_followed = ["const", "uniform", "shared"].iter().any(|word| words.contains(word)) && !is_opaque(words);
        if declared.dimensions == 0 || !is_followed {
            return;
        }
        let length = match (&declared.size, declared.initializer.as_ref().map(|value| &value.form)) {
            (Some(size), _) => self.constant(size),
            (None, Some(Form::Call(_, elements) | Form::List(elements))) => Some(elements.len() as i64),
            _ => None,
        };
        self.arrays.insert(self.meaning(declared.name), Array { dimensions: declared.dimensions, length });
    }

    pub(super) fn array_root(&self, name: &'t str) -> Option<Root> {
        Some(Root::Array { name: name.into(), dimensions: self.arrays.get(&self.meaning(name))?.dimensions })
    }

    /// The most that an expression can come to, if it cannot be negative either.
    fn highest(&self, expression: &Expression<'t>) -> Option<i64> {
        self.constant(expression).or_else(|| match &expression.form {
            Form::Name(name) => self.counters.get(&self.meaning(name)).copied(),
            Form::Chain(first, rest) => match &rest[..] {
                [("&", mask)] => self.constant(mask),
                _ => rest.iter().try_fold(self.highest(first)?, |left, (operator, right)| match *operator {
                    "+" => left.checked_add(self.highest(right)?),
                    "*" => left.checked_mul(self.highest(right)?),
                    _ => None,
                }),
            },
            _ => None,
        })
    }

    pub(super) fn record_array_access(
        &mut self,
        whole: &Expression<'t>,
        (root, steps): (Root, Vec<Step>),
        usage: Use,
        consumer: Span,
    ) {
        let Some(&Array { dimensions, length }) =
            whole.variable().and_then(|name| self.arrays.get(&self.meaning(name)))
        else {
            return;
        };
        // A compiler refuses a constant that is outside.
        if !steps.iter().take(dimensions).any(|step| matches!(step, Step::Index { constant: None, .. })) {
            return;
        }
        let highest = first_index(whole).and_then(|index| self.highest(index));
        let access =
            Access { root, steps, usage, span: whole.span.clone(), consumer, reach: self.reach(), order: None };
        if dimensions == 1 && highest.zip(length).is_some_and(|(highest, length)| highest < length) {
            self.bounded_accesses.push(access);
        } else {
            self.array_accesses += 1;
            self.body.accesses.push(access);
        }
    }
}
