//! Parses expressions. The driver has accepted the shader, so nothing here looks for its errors.

use super::syntax::{Expression, Form};
use super::tokens::Token;
use super::{Outcome, too_large, unreadable};
use crate::glsl::{Obstacle, Unchecked};
use crate::limits;

pub struct Parser<'t> {
    tokens: &'t [Token<'t>],
    pub(super) at: usize,
    depth: usize,
}

/// Higher binds tighter.
fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "||" => 1,
        "^^" => 2,
        "&&" => 3,
        "|" => 4,
        "^" => 5,
        "&" => 6,
        "==" | "!=" => 7,
        "<" | ">" | "<=" | ">=" => 8,
        "<<" | ">>" => 9,
        "+" | "-" => 10,
        "*" | "/" | "%" => 11,
        _ => return None,
    })
}

impl<'t> Parser<'t> {
    pub fn new(tokens: &'t [Token<'t>]) -> Self {
        Self { tokens, at: 0, depth: 0 }
    }

    pub fn is_at_end(&self) -> bool {
        self.at >= self.tokens.len()
    }

    /// The token that is `ahead` of the next one, or nothing past the end.
    pub(super) fn peek(&self, ahead: usize) -> &'t str {
        self.tokens.get(self.at + ahead).map_or("", |token| &token.text)
    }

    pub(super) fn behind(&self, distance: usize) -> &'t str {
        self.at.checked_sub(distance).map_or("", |at| &self.tokens[at].text)
    }

    pub(super) fn is_name(&self, ahead: usize) -> bool {
        self.tokens.get(self.at + ahead).is_some_and(Token::is_name)
    }

    pub(super) fn take(&mut self) -> &'t str {
        let text = self.peek(0);
        self.at += 1;
        text
    }

    pub(super) fn accept(&mut self, text: &str) -> bool {
        let is_there = self.peek(0) == text;
        self.at += usize::from(is_there);
        is_there
    }

    pub(super) fn unexpected(&self) -> Unchecked {
        self.tokens.get(self.at).map_or_else(|| Unchecked::new(Obstacle::Syntax, "it ends too soon"), unreadable)
    }

    pub(super) fn expect(&mut self, text: &str) -> Outcome {
        if self.accept(text) { Ok(()) } else { Err(self.unexpected()) }
    }

    pub(super) fn name(&mut self) -> Outcome<&'t str> {
        if self.is_name(0) { Ok(self.take()) } else { Err(self.unexpected()) }
    }

    fn descend(&mut self) -> Outcome {
        self.depth += 1;
        if self.depth > limits::SHADER_DEPTH.value {
            Err(too_large(limits::SHADER_DEPTH, "it nests too deeply"))
        } else {
            Ok(())
        }
    }

    /// Parses something one level further down the tree.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let depth = self.depth;
        self.descend()?;
        let parsed = parse(self)?;
        self.depth = depth;
        Ok(parsed)
    }

    fn since(&self, start: usize, form: Form<'t>) -> Expression<'t> {
        Expression { form, span: start..self.at }
    }

    /// Expressions with commas between them, up to and with `close`.
    fn list(&mut self, close: &str) -> Outcome<Vec<Expression<'t>>> {
        let mut list = Vec::new();
        while !self.accept(close) {
            list.push(self.assignment()?);
            if self.peek(0) != close {
                self.expect(",")?;
            }
        }
        Ok(list)
    }

    fn primary(&mut self) -> Outcome<Expression<'t>> {
        let start = self.at;
        let form = if self.is_name(0) {
            Form::Name(self.take())
        } else if self.peek(0).trim_start_matches('.').starts_with(|c: char| c.is_ascii_digit()) {
            Form::Number(self.take())
        } else if self.accept("{") {
            Form::List(self.list("}")?)
        } else {
            self.expect("(")?;
            let inside = self.expression()?;
            self.expect(")")?;
            inside.form
        };
        Ok(self.since(start, form))
    }

    fn postfix(&mut self) -> Outcome<Expression<'t>> {
        let (start, mut expression) = (self.at, self.primary()?);
        while matches!(self.peek(0), "[" | "." | "(" | "++" | "--") {
            self.descend()?;
            let operand = Box::new(expression);
            let form = match self.take() {
                "[" => {
                    let index = if self.peek(0) == "]" { None } else { Some(Box::new(self.expression()?)) };
                    self.expect("]")?;
                    Form::Index(operand, index)
                }
                "." => Form::Field(operand, self.name()?),
                "(" => {
                    self.accept("void");
                    Form::Call(operand, self.list(")")?)
                }
                _ => Form::Increment(operand),
            };
            expression = self.since(start, form);
        }
        Ok(expression)
    }

    fn unary(&mut self) -> Outcome<Expression<'t>> {
        let start = self.at;
        if !matches!(self.peek(0), "++" | "--" | "+" | "-" | "!" | "~") {
            return self.nested(Self::postfix);
        }
        let (operator, operand) = (self.take(), Box::new(self.nested(Self::unary)?));
        let form = if operator.len() == 2 { Form::Increment(operand) } else { Form::Unary(operator, operand) };
        Ok(self.since(start, form))
    }

    /// An expression whose operators all bind tighter than `above`.
    fn binary(&mut self, above: u8) -> Outcome<Expression<'t>> {
        let (start, mut expression) = (self.at, self.unary()?);
        while let Some(level) = precedence(self.peek(0)).filter(|&level| level > above) {
            let mut rest = Vec::new();
            while precedence(self.peek(0)) == Some(level) {
                rest.push((self.take(), self.nested(|parser| parser.binary(level))?));
            }
            expression = self.since(start, Form::Chain(Box::new(expression), rest));
        }
        Ok(expression)
    }

    pub(super) fn assignment(&mut self) -> Outcome<Expression<'t>> {
        let (start, left) = (self.at, self.binary(0)?);
        let form = if self.accept("?") {
            let if_true = self.nested(Self::expression)?;
            self.expect(":")?;
            Form::Choice(Box::new([left, if_true, self.nested(Self::assignment)?]))
        } else if self.peek(0).ends_with('=') {
            Form::Assignment(Box::new(left), self.take(), Box::new(self.nested(Self::assignment)?))
        } else {
            return Ok(left);
        };
        Ok(self.since(start, form))
    }

    pub fn expression(&mut self) -> Outcome<Expression<'t>> {
        let (start, first) = (self.at, self.assignment()?);
        if self.peek(0) != "," {
            return Ok(first);
        }
        let mut list = vec![first];
        while self.accept(",") {
            list.push(self.assignment()?);
        }
        Ok(self.since(start, Form::List(list)))
    }
}
