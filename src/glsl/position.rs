//! Which uniforms a vertex shader multiplies every position by. If one of them is all zeros or holds NaN, nothing can be
//! drawn. A uniform that is added, or used on only some paths, is not among them.

use std::collections::{BTreeMap, BTreeSet};

use super::Source;
use super::parser::Parser;
use super::preprocess::preprocess;
use super::syntax::{Expression, Form, Function, Item, Statement};
use crate::registry::{Profile, Stage};

/// Calls are followed this deep, and this many are.
const DEEPEST: usize = 4;
const MOST_CALLS: usize = 256;

type Factors = BTreeSet<String>;

/// The factors of each variable that has been assigned. Any other name is its own factor.
type Variables<'t> = BTreeMap<&'t str, Factors>;

struct Follower<'a, 't> {
    functions: Vec<&'a Function<'t>>,
    depth: usize,
    calls: usize,
}

/// What one function has done so far.
struct Run<'t> {
    variables: Variables<'t>,
    /// What all its results have in common.
    result: Option<Factors>,
}

/// `camera.view`.
fn path(expression: &Expression) -> Option<String> {
    match &expression.form {
        Form::Name(name) => Some((*name).into()),
        Form::Field(whole, field) => Some(format!("{}.{field}", path(whole)?)),
        _ => None,
    }
}

/// Leaves only what holds in `other` too.
fn meet<'t>(variables: &mut Variables<'t>, other: &Variables<'t>) {
    for (name, factors) in other {
        let own = variables.entry(name).or_insert_with(|| factors.clone());
        *own = &*own & factors;
    }
}

impl<'t> Follower<'_, 't> {
    fn factors(&mut self, expression: &Expression<'t>, run: &mut Run<'t>) -> Factors {
        match &expression.form {
            Form::Name(_) | Form::Field(..)
                if expression.variable().is_some_and(|name| !run.variables.contains_key(name)) =>
            {
                path(expression).into_iter().collect()
            }
            Form::Name(name) => run.variables[name].clone(),
            Form::Field(operand, _) | Form::Unary("-", operand) => self.factors(operand, run),
            Form::Chain(first, rest) => rest.iter().fold(self.factors(first, run), |left, (operator, right)| {
                combine(left, operator, self.factors(right, run))
            }),
            Form::Choice(parts) => &self.factors(&parts[1], run) & &self.factors(&parts[2], run),
            Form::Call(function, arguments) => self.call(function.variable().unwrap_or(""), arguments, run),
            Form::Assignment(place, operator, value) => self.assign(place, operator, value, run),
            Form::List(parts) => parts.iter().fold(Factors::new(), |_, part| self.factors(part, run)),
            _ => Factors::new(),
        }
    }

    fn assign(&mut self, place: &Expression<'t>, operator: &str, value: &Expression<'t>, run: &mut Run<'t>) -> Factors {
        let value = self.factors(value, run);
        let Some(name) = place.variable() else { return value };
        let old = run.variables.get(name).cloned().unwrap_or_default();
        let new = match (&place.form, operator.trim_end_matches('=')) {
            (Form::Name(_), "") => value,
            (Form::Name(_), operator) => combine(old, operator, value),
            // A position that has only its depth changed is still nowhere.
            (Form::Field(_, "z"), _) | (_, "*" | "/") => old,
            _ => &old & &value,
        };
        run.variables.insert(name, new.clone());
        new
    }

    fn call(&mut self, name: &str, arguments: &[Expression<'t>], run: &mut Run<'t>) -> Factors {
        let given: Vec<_> = arguments.iter().map(|argument| self.factors(argument, run)).collect();
        let defined: Vec<_> = self.functions.iter().copied().filter(|function| function.name == name).collect();
        match (name, &defined[..]) {
            ("ftransform", []) => ["gl_ModelViewProjectionMatrix".into()].into(),
            ("vec3" | "vec4" | "mat3" | "mat4" | "transpose" | "inverse", []) if arguments.len() <= 2 => {
                given.into_iter().next().unwrap_or_default()
            }
            (_, []) => Factors::new(),
            (_, [function]) if self.depth < DEEPEST && self.calls < MOST_CALLS => {
                let names = function.parameters.iter().flat_map(|parameter| &parameter.variables);
                let mut inner = Run { variables: run.variables.clone(), result: None };
                inner.variables.extend(names.map(|variable| variable.name).zip(given));
                self.run(function, &mut inner);
                run.variables.extend(inner.variables.remove_entry(POSITION));
                let outputs = function.parameters.iter().zip(arguments);
                for (_, argument) in
                    outputs.filter(|(parameter, _)| parameter.words.iter().any(|word| word.ends_with("out")))
                {
                    run.variables.extend(argument.variable().map(|name| (name, Factors::new())));
                }
                inner.result.unwrap_or_default()
            }
            _ => Factors::new(),
        }
    }

    fn run(&mut self, function: &Function<'t>, run: &mut Run<'t>) {
        (self.depth, self.calls) = (self.depth + 1, self.calls + 1);
        for statement in function.body.iter().flat_map(|(statements, _)| statements) {
            self.statement(statement, run);
        }
        self.depth -= 1;
    }

    /// Follows statements that may or may not run.
    fn perhaps(&mut self, statement: &Statement<'t>, run: &mut Run<'t>) {
        let before = run.variables.clone();
        self.statement(statement, run);
        meet(&mut run.variables, &before);
    }

    fn statement(&mut self, statement: &Statement<'t>, run: &mut Run<'t>) {
        match statement {
            Statement::Scope(statements) => {
                for statement in statements {
                    self.statement(statement, run);
                }
            }
            Statement::Declaration(declaration) => {
                for variable in &declaration.variables {
                    let factors = variable.initializer.as_ref().map(|value| self.factors(value, run));
                    run.variables.insert(variable.name, factors.unwrap_or_default());
                }
            }
            Statement::Expression(expression) => _ = self.factors(expression, run),
            Statement::If(_, then, Some(otherwise)) => {
                let before = run.variables.clone();
                self.statement(then, run);
                let first = std::mem::replace(&mut run.variables, before);
                self.statement(otherwise, run);
                meet(&mut run.variables, &first);
            }
            Statement::If(_, body, None) | Statement::Switch(_, body) => self.perhaps(body, run),
            Statement::Loop(parts) => self.perhaps(&parts.body, run),
            Statement::Return(value, _) => {
                let position = run.variables.get(POSITION).cloned().unwrap_or_default();
                let factors = value.as_ref().map_or(position, |value| self.factors(value, run));
                run.result = Some(run.result.as_ref().map_or(factors.clone(), |earlier| earlier & &factors));
            }
            Statement::Break | Statement::Discard(_) => {}
        }
    }
}

const POSITION: &str = "gl_Position";

fn combine(left: Factors, operator: &str, right: Factors) -> Factors {
    match operator {
        "*" => &left | &right,
        "/" => left,
        "+" | "-" => &left & &right,
        _ => Factors::new(),
    }
}

fn of_shader(source: &Source, profile: &Profile) -> Option<Factors> {
    let text = preprocess(&source.text, profile).ok().filter(|text| text.doubt.is_none())?;
    let items = Parser::new(&text.tokens).items().ok()?;
    let defined = items.iter().filter_map(|item| match item {
        Item::Function(function) if function.body.is_some() => Some(function),
        _ => None,
    });
    let mut follower = Follower { functions: defined.collect(), depth: 0, calls: 0 };
    let main = follower.functions.iter().copied().find(|function| function.name == "main")?;
    let mut run = Run { variables: [(POSITION, Factors::new())].into(), result: None };
    follower.run(main, &mut run);
    let at_end = run.variables.remove(POSITION)?;
    Some(run.result.map_or(at_end.clone(), |early| &early & &at_end))
}

/// The names also include those of inputs and constants. There are none if the shader cannot be read.
pub fn position_factors(sources: &[Source], profile: &Profile) -> BTreeSet<String> {
    let shaders = sources.iter().filter(|source| source.stage == Stage::Vertex);
    shaders.filter_map(|source| of_shader(source, profile)).flatten().collect()
}

/// Whether a fragment shader has a `discard`, or cannot be read.
pub fn may_discard(sources: &[Source], profile: &Profile) -> bool {
    let has_discard = |source: &Source| {
        preprocess(&source.text, profile).map_or(true, |text| text.tokens.iter().any(|token| token.text == "discard"))
    };
    sources.iter().filter(|source| source.stage == Stage::Fragment).any(has_discard)
}

#[cfg(test)]
mod tests {
    use super::{Profile, Source, Stage, position_factors};
    use crate::registry::{Api, Version};

    #[test]
    fn only_what_every_position_is_multiplied_by_is_a_factor() {
        let cases = [
            ("gl_Position = a * b * p;", "a b p"),
            ("vec3 w = vec3(a * p); gl_Position = b * vec4(w, 1.0);", "a b p"),
            ("uv = (a * p).xy; gl_Position = p;", "p"),
            ("gl_Position = a * p + b * p;", "p"),
            ("vec4 q = p; if (on) q = a * q; gl_Position = b * q;", "b p"),
            ("if (on) gl_Position = a * b * p; else gl_Position = a * p;", "a p"),
            ("if (on) { gl_Position = p; return; } gl_Position = a * p;", "p"),
            ("gl_Position = place(p); gl_Position.y = -gl_Position.y; gl_Position.z = 0.0;", "camera.view p"),
            ("gl_Position = a * p; gl_Position.xy = p.xy;", ""),
            ("gl_Position = (on ? a : b) * p;", "p"),
            ("gl_Position = ftransform();", "gl_ModelViewProjectionMatrix"),
        ];
        for (body, expected) in cases {
            let text = format!("vec4 place(vec4 v) {{ return camera.view * v; }} void main() {{ {body} }}");
            let profile = Profile::new(Api::Core, Version(45), []);
            let found = position_factors(&[Source { stage: Stage::Vertex, text }], &profile);
            assert_eq!(Vec::from_iter(found).join(" "), expected, "{body}");
        }
    }
}
