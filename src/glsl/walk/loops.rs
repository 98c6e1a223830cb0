//! Walks loops, and works out what a compiler can know of how often they turn.

use super::{Symbol, Walker};
use crate::glsl::access::{CountedLoop, Turns};
use crate::glsl::constants::evaluate_narrow;
use crate::glsl::syntax::{Expression, Form, Loop, Statement};

/// These can give a compiler a bound on a value that it does not know.
const BOUNDING_FUNCTIONS: [&str; 3] = ["min", "clamp", "mod"];

/// A `for` loop's variable, and its first value.
fn counter<'s, 't>(start: &'s Statement<'t>) -> Option<(&'t str, &'s Expression<'t>)> {
    match start {
        Statement::Declaration(declaration) => {
            let first = declaration.variables.first()?;
            Some((first.name, first.initializer.as_ref()?))
        }
        Statement::Expression(Expression { form: Form::Assignment(left, "=", right), .. }) => {
            Some((left.variable()?, right))
        }
        _ => None,
    }
}

/// Whether a branch ends by leaving its loop.
pub(super) fn leaves_loop(branch: &Statement) -> bool {
    match branch {
        Statement::Scope(statements) => statements.last().is_some_and(leaves_loop),
        other => matches!(other, Statement::Break | Statement::Return(..)),
    }
}

impl<'t> Walker<'t> {
    /// Whether it is certain that a compiler knows neither the value nor a small bound on it.
    pub(super) fn varies(&self, expression: &Expression) -> bool {
        match &expression.form {
            Form::Name(name) => match self.symbol(name) {
                Some(symbol) => !matches!(symbol, Symbol::Constant(_) | Symbol::Subroutine | Symbol::Other),
                None => name.starts_with("gl_") && !name.starts_with("gl_Max") && *name != "gl_WorkGroupSize",
            },
            Form::Index(whole, index) => self.varies(whole) || index.as_ref().is_some_and(|index| self.varies(index)),
            Form::Field(operand, _) | Form::Unary(_, operand) | Form::Increment(operand) => self.varies(operand),
            Form::Chain(first, rest) => {
                let mut operands = std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
                if rest.iter().any(|(operator, _)| matches!(*operator, "&&" | "||" | "&" | "%")) {
                    operands.all(|operand| self.varies(operand))
                } else {
                    operands.any(|operand| self.varies(operand))
                }
            }
            Form::Call(function, arguments) => match function.form {
                Form::Name(name) if BOUNDING_FUNCTIONS.contains(&name) => {
                    arguments.iter().all(|argument| self.varies(argument))
                }
                Form::Name(name) => {
                    !self.functions.contains_key(&(name.into(), arguments.len()))
                        && arguments.iter().any(|argument| self.varies(argument))
                }
                _ => false,
            },
            Form::Number(_) | Form::Choice(_) | Form::Assignment(..) | Form::List(_) => false,
        }
    }

    /// A variable no longer varies once it is given a value that does not.
    pub(super) fn note_assignment(&mut self, left: &Expression, operator: &str, right: &Expression) {
        if matches!(operator, "=" | "&=" | "%=")
            && !self.varies(right)
            && let Some(symbol @ Symbol::Varying) =
                left.variable().and_then(|name| self.symbols.get_mut(name)?.last_mut())
        {
            *symbol = Symbol::Other;
        }
    }

    /// The turns of a loop that takes its variable from one constant to another by even steps.
    fn counted_turns(&self, Loop { start, condition, step, .. }: &Loop) -> Option<u64> {
        let value = |expression| evaluate_narrow(expression, &|name| self.value_of(name));
        let ((name, first), Statement::Expression(condition), Statement::Expression(step)) =
            (counter(start)?, condition, step)
        else {
            return None;
        };
        let Form::Chain(compared, rest) = &condition.form else { return None };
        let [(operator @ ("<" | "<=" | ">" | ">=" | "!="), last)] = &rest[..] else { return None };
        let (stepped, length) = match &step.form {
            Form::Increment(stepped) => (stepped, 1),
            Form::Assignment(stepped, "+=" | "-=", length) => (stepped, value(length)?.unsigned_abs()),
            _ => return None,
        };
        let is_counter = |expression: &Expression| matches!(expression.form, Form::Name(other) if other == name);
        let distance = value(first)?.abs_diff(value(last)?) + u64::from(matches!(*operator, "<=" | ">="));
        (is_counter(compared) && is_counter(stepped) && length > 0).then(|| distance.div_ceil(length))
    }

    /// The variable of a counted loop that goes upwards from 0 or more, and the highest value that its body sees.
    fn rising_counter(&self, Loop { start, condition, .. }: &Loop<'t>) -> Option<(&'t str, i64)> {
        let (name, first) = counter(start)?;
        let Statement::Expression(Expression { form: Form::Chain(_, rest), .. }) = condition else { return None };
        let [(operator @ ("<" | "<="), last)] = &rest[..] else { return None };
        self.constant(first)?;
        Some((name, self.constant(last)? - i64::from(*operator == "<")))
    }

    pub(super) fn looping(&mut self, whole: &Loop<'t>) {
        self.statement(&whole.start);
        let outer_way_out = std::mem::take(&mut self.has_known_way_out);
        let indexed_before = std::mem::take(&mut self.own.indexes_sized_array);
        let counted = self.counted_turns(whole);
        let varies = matches!(&whole.condition, Statement::Expression(condition) if self.varies(condition));
        self.loops += 1;
        if !whole.tests_last {
            self.statement(&whole.condition);
        }
        let changed_before = self.changed.len();
        let rising = counted.and(self.rising_counter(whole)).map(|(name, highest)| (self.meaning(name), highest));
        let bounded_before = self.bounded_accesses.len();
        self.counters.extend(rising);
        self.guarded(None, |walker| walker.statement(&whole.body));
        if let Some((meaning, _)) = rising {
            self.counters.remove(&meaning);
        }
        let keeps_count =
            counter(&whole.start).is_some_and(|(name, _)| !self.changed[changed_before..].contains(&name));
        if !keeps_count && rising.is_some() {
            self.body.accesses.extend(self.bounded_accesses.drain(bounded_before..));
        }
        self.guarded(None, |walker| walker.statement(if whole.tests_last { &whole.condition } else { &whole.step }));
        self.loops -= 1;

        let runs_once =
            matches!(&whole.condition, Statement::Expression(condition) if self.constant(condition) == Some(0));
        let turns = match counted.filter(|_| keeps_count) {
            _ if runs_once => Turns::AtMost(0),
            Some(turns) if !self.has_known_way_out => Turns::AtMost(turns),
            // A compiler may take the size of an array for the number of turns, and unroll that many.
            _ if varies && !self.has_known_way_out && !self.own.indexes_sized_array => Turns::Varying,
            _ => Turns::Unknown,
        };
        self.has_known_way_out = outer_way_out;
        self.own.indexes_sized_array |= indexed_before;
        self.body.loops.push(CountedLoop { span: whole.span.clone(), turns });
    }
}
