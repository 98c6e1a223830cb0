//! Writes a version of a fragment shader that gives, in place of its colour, the number of the first function or division
//! that made NaN of values that were none.

use super::parser::Parser;
use super::plan::spelled;
use super::rewrite::{Wrapping, body, header};
use super::sources::{Shader, Sources};
use super::syntax::{Expression, Form, Item, Span, Statement};
use super::{ColourOutput, Source};
use crate::registry::{Profile, Stage};

/// Each with the arguments that GLSL gives it no value for, and what to do.
const FUNCTIONS: [(&str, &str, &str); 14] = [
    ("pow", "a negative base, or 0 to a power of 0 or less", "keep the base from going negative, as with max(x, 0.0)"),
    ("sqrt", "a negative number", "keep its argument from going negative, as with max(x, 0.0)"),
    ("inversesqrt", "0 or a negative number", "keep its argument above 0"),
    ("log", "0 or a negative number", "keep its argument above 0"),
    ("log2", "0 or a negative number", "keep its argument above 0"),
    (
        "normalize",
        "a vector of length 0",
        "check where the vector comes from: an unset normal, or two points that are the same",
    ),
    ("asin", "a number outside -1 to 1", "clamp its argument to -1.0 and 1.0"),
    ("acos", "a number outside -1 to 1", "clamp its argument to -1.0 and 1.0"),
    ("acosh", "a number under 1", "keep its argument at 1.0 or more"),
    ("atanh", "a number outside -1 to 1", "keep its argument between -1.0 and 1.0"),
    ("atan", "0 and 0", "test for the case that both arguments are 0"),
    ("mod", "a divisor of 0", "keep the divisor from being 0"),
    ("smoothstep", "two edges that are the same", "keep the first edge under the second"),
    ("/", "0 divided by 0, or one infinity by another", "keep the divisor from being 0, as with max(x, 1e-6)"),
];

/// A place in the shader that can give NaN.
pub struct Suspect {
    /// `/` for a division.
    pub function: &'static str,
    pub undefined_for: &'static str,
    pub help: &'static str,
    pub line: i64,
    pub text: String,
}

pub struct NanTracer {
    /// All those of the program.
    pub shaders: Vec<Source>,
    /// The shader gives the position of one plus 1, or less than 1 if none is at fault.
    pub suspects: Vec<Suspect>,
}

struct Marker<'a> {
    shader: &'a Shader<'a>,
    suspects: Vec<Suspect>,
    wrappings: Vec<Wrapping>,
}

impl Marker<'_> {
    fn wrap(&mut self, span: &Span, number: i64) {
        let before = format!("bindery_watch({number}.0,");
        self.wrappings.push(Wrapping { span: span.clone(), before, after: ")".into() });
    }

    fn suspect<'e>(&mut self, name: &str, span: &Span, operands: impl Iterator<Item = &'e Expression<'e>>) {
        let Some(&(function, undefined_for, help)) = FUNCTIONS.iter().find(|(listed, ..)| *listed == name) else {
            return;
        };
        let (_, line) = self.shader.text.place_of(self.shader.text.tokens[span.start].line);
        self.suspects.push(Suspect { function, undefined_for, help, line, text: spelled(self.shader, span) });
        self.wrap(span, self.suspects.len() as i64);
        for operand in operands {
            self.wrap(&operand.span, -1);
        }
    }

    fn expression(&mut self, expression: &Expression) {
        let parts: Vec<&Expression> = match &expression.form {
            Form::Call(function, arguments) => {
                if let Form::Name(name) = function.form {
                    self.suspect(name, &expression.span, arguments.iter());
                }
                arguments.iter().collect()
            }
            Form::Chain(first, rest) => {
                let operands = || std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
                if rest.iter().any(|(operator, _)| *operator == "/") {
                    self.suspect("/", &expression.span, operands());
                }
                operands().collect()
            }
            Form::Assignment(_, operator, value) => {
                if *operator == "/=" {
                    self.suspect("/", &expression.span, std::iter::once(&**value));
                }
                vec![value]
            }
            // An index may have to be a constant.
            Form::Index(operand, _) | Form::Field(operand, _) | Form::Unary(_, operand) => vec![operand],
            Form::Choice(parts) => parts.iter().collect(),
            Form::List(parts) => parts.iter().collect(),
            Form::Name(_) | Form::Number(_) | Form::Increment(_) => Vec::new(),
        };
        for part in parts {
            self.expression(part);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Scope(statements) => {
                for statement in statements {
                    self.statement(statement);
                }
            }
            Statement::Declaration(declaration) if !declaration.words.contains(&"const") => {
                for value in declaration.variables.iter().filter_map(|variable| variable.initializer.as_ref()) {
                    self.expression(value);
                }
            }
            Statement::Expression(expression) | Statement::Return(Some(expression), _) => self.expression(expression),
            Statement::If(_, then, otherwise) => {
                for branch in [then].into_iter().chain(otherwise) {
                    self.statement(branch);
                }
            }
            Statement::Loop(whole) => self.statement(&whole.body),
            Statement::Switch(_, body) => self.statement(body),
            _ => {}
        }
    }
}

/// `bindery_watch` returns its second argument, and notes its first if that is the first NaN.
fn declarations(shader: &Shader) -> String {
    let version = shader.text.language.version;
    let precision = if shader.text.language.is_es { "highp " } else { "" };
    let mut text = format!("{precision}float bindery_first = 0.0;\n");
    let mut watcher = |kind: &str, statement: &str| {
        text += &format!(
            "{precision}{kind} bindery_watch({precision}float number, {precision}{kind} x) {{ {statement} return x; }}\n"
        );
    };
    for (kind, whole) in [("float", "x"), ("vec2", "x.xyxy"), ("vec3", "x.xyzx"), ("vec4", "x")] {
        let test = match version {
            130.. => format!("any(isnan(vec4({whole})))"),
            _ => format!("any(notEqual(vec4({whole}), vec4({whole})))"),
        };
        watcher(kind, &format!("if (bindery_first == 0.0 && {test}) bindery_first = number;"));
    }
    let unsigned = ["uint", "uvec2", "uvec3", "uvec4"].into_iter().filter(|_| version >= 130);
    for kind in ["int", "ivec2", "ivec3", "ivec4", "mat2", "mat3", "mat4"].into_iter().chain(unsigned) {
        watcher(kind, "");
    }
    text
}

impl NanTracer {
    /// The number goes to each component of `output`. `None` unless the program has one fragment shader, which can be read.
    pub fn new(sources: &[Source], profile: &Profile, output: &ColourOutput) -> Option<Self> {
        let sources = Sources::read(sources, profile).ok()?;
        let [shader] = Vec::from_iter(sources.0.iter().filter(|shader| shader.stage == Stage::Fragment))[..] else {
            return None;
        };
        let mut marker = Marker { shader, suspects: Vec::new(), wrappings: Vec::new() };
        for item in Parser::new(&shader.text.tokens).items().ok()? {
            if let Item::Function(function) = item {
                marker
                    .statement(&Statement::Scope(function.body.map(|(statements, _)| statements).unwrap_or_default()));
            }
        }
        for (at, _) in shader.text.tokens.iter().enumerate().filter(|(_, token)| token.is("main")) {
            marker.wrappings.push(Wrapping { span: at..at + 1, before: String::new(), after: "_bindery".into() });
        }
        let kind = ["float", "vec2", "vec3", "vec4"].get(output.floats.checked_sub(1)?)?;
        let main = format!("void main() {{ main_bindery(); {} = {kind}(bindery_first); }}\n", output.name);
        let text =
            [header(shader, false).ok()?, declarations(shader), body(shader, marker.wrappings, false), main].concat();

        let mut shaders = vec![Source { stage: Stage::Fragment, text }];
        for other in sources.0.iter().filter(|other| other.stage != Stage::Fragment) {
            shaders.push(Source {
                stage: other.stage,
                text: header(other, false).ok()? + &body(other, Vec::new(), false),
            });
        }
        Some(Self { shaders, suspects: marker.suspects })
    }
}
