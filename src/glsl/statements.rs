//! Parses declarations, statements and functions.

use super::Outcome;
use super::parser::Parser;
use super::syntax::{Declaration, Expression, Function, InterfaceBlock, Item, Loop, Statement, Variable};

/// The words that a declaration starts with, which end in the first variable's name if it has one.
#[derive(Default)]
struct Head<'t> {
    words: Vec<&'t str>,
    dimensions: usize,
    size: Option<Expression<'t>>,
}

impl<'t> Parser<'t> {
    /// How far ahead the token is that follows the brackets which open at `ahead`.
    pub(super) fn past_brackets(&self, mut ahead: usize) -> Outcome<usize> {
        let mut depth = 0;
        loop {
            match self.peek(ahead) {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                "" => return Err(self.unexpected()),
                _ => {}
            }
            ahead += 1;
            if depth == 0 {
                return Ok(ahead);
            }
        }
    }

    /// Passes over the sizes of an array, which are constants, and counts them.
    fn dimensions(&mut self) -> Outcome<usize> {
        let mut count = 0;
        while self.peek(0) == "[" {
            self.at += self.past_brackets(0)?;
            count += 1;
        }
        Ok(count)
    }

    /// What is in the brackets that come next, if any do. Nothing is passed over.
    fn coming_size(&mut self) -> Option<Expression<'t>> {
        if self.peek(0) != "[" || self.peek(1) == "]" {
            return None;
        }
        let start = self.at;
        self.at += 1;
        let size = self.assignment().ok();
        self.at = start;
        size
    }

    fn head(&mut self) -> Outcome<Head<'t>> {
        let mut head = Head::default();
        while self.is_name(0) {
            let word = self.take();
            if matches!(word, "layout" | "subroutine") && self.peek(0) == "(" {
                let end = self.past_brackets(0)?;
                if word == "layout" {
                    head.words.extend((0..end).filter(|&ahead| self.is_name(ahead)).map(|ahead| self.peek(ahead)));
                }
                self.at += end;
            } else if word == "struct" {
                self.at += usize::from(self.is_name(0));
                self.at += self.past_brackets(0)?;
            }
            head.words.push(word);
            head.size = self.coming_size().or(head.size);
            head.dimensions += self.dimensions()?;
        }
        if head.words.is_empty() { Err(self.unexpected()) } else { Ok(head) }
    }

    fn variable(&mut self, name: &'t str, dimensions: usize) -> Outcome<Variable<'t>> {
        let size = self.coming_size();
        let dimensions = dimensions + self.dimensions()?;
        let is_unsized = dimensions > 0 && self.behind(2) == "[";
        let initializer = if self.accept("=") { Some(self.assignment()?) } else { None };
        Ok(Variable { name, dimensions, is_unsized, size, initializer })
    }

    /// The one variable that a head ends in. In `precision highp float` and its like, that is a keyword.
    fn single(&mut self, Head { mut words, dimensions, size }: Head<'t>) -> Outcome<Declaration<'t>> {
        let name = words.pop().unwrap_or_default();
        let variable = Variable { size, ..self.variable(name, dimensions)? };
        // `invariant x` qualifies a variable that is already there.
        let declares = !matches!(words[..], ["invariant" | "precise"]);
        Ok(Declaration { words, variables: if declares { vec![variable] } else { Vec::new() } })
    }

    fn declaration(&mut self, head: Head<'t>) -> Outcome<Declaration<'t>> {
        let mut declaration = self.single(head)?;
        while self.accept(",") {
            let name = self.name()?;
            declaration.variables.push(self.variable(name, 0)?);
        }
        Ok(declaration)
    }

    /// A declaration, an expression or nothing, up to and with `end`.
    fn simple(&mut self, end: &str) -> Outcome<Statement<'t>> {
        let mut ahead = 1;
        while self.is_name(0) && self.peek(ahead) == "[" {
            ahead = self.past_brackets(ahead)?;
        }
        let statement = if self.peek(0) == end {
            Statement::Scope(Vec::new())
        } else if self.is_name(0) && self.is_name(ahead) || self.peek(0) == "struct" {
            let head = self.head()?;
            Statement::Declaration(self.declaration(head)?)
        } else {
            Statement::Expression(self.expression()?)
        };
        self.expect(end)?;
        Ok(statement)
    }

    /// The statements up to and with a closing brace.
    fn scope(&mut self) -> Outcome<Vec<Statement<'t>>> {
        let mut statements = Vec::new();
        while !self.accept("}") {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Outcome<Statement<'t>> {
        self.nested(Self::any_statement)
    }

    fn branching(&mut self, keyword: &str) -> Outcome<Statement<'t>> {
        self.expect("(")?;
        let condition = self.expression()?;
        self.expect(")")?;
        let body = Box::new(self.statement()?);
        if keyword == "switch" {
            return Ok(Statement::Switch(condition, body));
        }
        let otherwise = if self.accept("else") { Some(Box::new(self.statement()?)) } else { None };
        Ok(Statement::If(condition, body, otherwise))
    }

    fn looping(&mut self, keyword: &str) -> Outcome<Statement<'t>> {
        let (first, mut start, mut step) = (self.at, Statement::Scope(Vec::new()), Statement::Scope(Vec::new()));
        let (condition, body);
        if keyword == "do" {
            body = self.statement()?;
            self.expect("while")?;
            condition = self.simple(";")?;
        } else {
            self.expect("(")?;
            if keyword == "for" {
                start = self.simple(";")?;
                condition = self.simple(";")?;
                step = self.simple(")")?;
            } else {
                condition = self.simple(")")?;
            }
            body = self.statement()?;
        }
        Ok(Statement::Loop(Box::new(Loop {
            start,
            condition,
            step,
            body,
            tests_last: keyword == "do",
            span: first..self.at,
        })))
    }

    fn any_statement(&mut self) -> Outcome<Statement<'t>> {
        // Attributes such as `[[unroll]]`.
        self.dimensions()?;
        let start = self.at;
        match self.take() {
            "{" => Ok(Statement::Scope(self.scope()?)),
            keyword @ ("if" | "switch") => self.branching(keyword),
            keyword @ ("for" | "while" | "do") => self.looping(keyword),
            "case" | "default" => self.simple(":").map(|_| Statement::Scope(Vec::new())),
            "break" => self.expect(";").map(|()| Statement::Break),
            "continue" => self.expect(";").map(|()| Statement::Scope(Vec::new())),
            "discard" | "demote" | "terminateInvocation" if self.accept(";") => Ok(Statement::Discard(start..self.at)),
            "return" => {
                let value = if self.peek(0) == ";" { None } else { Some(self.expression()?) };
                self.expect(";")?;
                Ok(Statement::Return(value, start..self.at))
            }
            _ => {
                self.at = start;
                self.simple(";")
            }
        }
    }

    fn function(&mut self, Head { words, .. }: Head<'t>) -> Outcome<Function<'t>> {
        let mut parameters = Vec::new();
        self.accept("void");
        while !self.accept(")") {
            let head = self.head()?;
            parameters.push(self.single(head)?);
            self.accept(",");
        }
        let body = if self.accept("{") { Some((self.scope()?, self.at - 1)) } else { None };
        let (name, is_subroutine) = (words.last().copied().unwrap_or_default(), words.contains(&"subroutine"));
        Ok(Function { name, is_subroutine, parameters, body })
    }

    fn block(&mut self, Head { words: mut qualifiers, .. }: Head<'t>) -> Outcome<InterfaceBlock<'t>> {
        let mut members = Vec::new();
        while !self.accept("}") {
            let head = self.head()?;
            members.push(self.declaration(head)?);
            self.expect(";")?;
        }
        let instance = if self.is_name(0) { Some(self.name().and_then(|name| self.variable(name, 0))?) } else { None };
        Ok(InterfaceBlock { name: qualifiers.pop().unwrap_or_default(), qualifiers, members, instance })
    }

    /// Everything at the top level of a shader.
    pub fn items(&mut self) -> Outcome<Vec<Item<'t>>> {
        let mut items = Vec::new();
        while !self.is_at_end() {
            if self.accept(";") {
                continue;
            }
            let head = self.head()?;
            items.push(if self.accept("(") {
                Item::Function(self.function(head)?)
            } else if self.accept("{") {
                Item::Block(self.block(head)?)
            } else {
                Item::Declaration(self.declaration(head)?)
            });
        }
        Ok(items)
    }
}
