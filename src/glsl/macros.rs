//! Macros: their definitions, and their expansion within a budget.

use super::tokens::{Token, tokens};
use super::{Outcome, too_large, unreadable};
use crate::limits;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// Pasting could otherwise double a token's length at each step.
const LONGEST_PASTED: usize = 1024;

struct Macro<'a> {
    /// `None` if it is used without parentheses.
    parameters: Option<Vec<Cow<'a, str>>>,
    body: Vec<Token<'a>>,
}

/// What is still to be scanned.
enum Pending<'a> {
    Token(Token<'a>),
    /// The expansion of this macro ends here.
    EndOf(Cow<'a, str>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Code,
    /// In an `#if`, where `defined` is an operator.
    Condition,
}

#[derive(Default)]
pub struct Macros<'a> {
    defined: BTreeMap<Cow<'a, str>, Rc<Macro<'a>>>,
    /// Those whose expansion is being scanned.
    active: BTreeSet<Cow<'a, str>>,
    /// How many bytes of tokens expansion has handled.
    work: usize,
    /// Every name that the source has defined or undefined itself.
    own: BTreeSet<Cow<'a, str>>,
    /// Other names that a condition asked about, and whether they were taken to be the driver's macros.
    pub assumed: BTreeMap<String, bool>,
    /// What `#line` has added to the source's line numbers, and made the number of the source string.
    pub line_shift: i64,
    pub file: i64,
    /// The first thing in the source over which drivers differ.
    pub doubt: Option<String>,
}

impl<'a> Macros<'a> {
    /// Defines one of the driver's macros.
    pub fn predefine(&mut self, name: String, value: u32) {
        let text = value.to_string().into();
        let body = vec![Token { text, line: 0, starts_line: false, follows_space: true, is_spent: false }];
        self.defined.insert(name.into(), Rc::new(Macro { parameters: None, body }));
    }

    /// `rest` is what follows the name in a `#define`.
    pub fn define(&mut self, name: &Token<'a>, rest: &[Token<'a>]) -> Outcome {
        let (parameters, body) = match rest {
            [open, inside @ ..] if open.is("(") && !open.follows_space => {
                let close = inside.iter().position(|token| token.is(")")).ok_or_else(|| unreadable(open))?;
                let names = inside[..close].iter().filter(|token| token.is_name()).map(|token| token.text.clone());
                (Some(names.collect()), &inside[close + 1..])
            }
            _ => (None, rest),
        };
        self.own.insert(name.text.clone());
        self.defined.insert(name.text.clone(), Rc::new(Macro { parameters, body: body.to_vec() }));
        Ok(())
    }

    pub fn undefine(&mut self, name: &Token<'a>) {
        self.own.insert(name.text.clone());
        self.defined.remove(&name.text);
    }

    pub fn is_defined(&mut self, name: &Token) -> bool {
        let is_defined = self.defined.contains_key(&*name.text) || name.is("__LINE__") || name.is("__FILE__");
        if name.is_name() && !self.own.contains(&*name.text) {
            self.assumed.insert(name.text.to_string(), is_defined);
        }
        is_defined
    }

    pub fn note_doubt(&mut self, what: &str, line: u32) {
        self.doubt.get_or_insert_with(|| format!("{what} on line {line}"));
    }

    fn spend(&mut self, tokens: &[Token]) -> Outcome {
        self.work += 1 + tokens.iter().map(|token| token.text.len().div_ceil(16)).sum::<usize>();
        if self.work > limits::SHADER_TOKENS.value {
            Err(too_large(limits::SHADER_TOKENS, "its macros expand to too much"))
        } else {
            Ok(())
        }
    }

    fn next(&mut self, pending: &mut Vec<Pending<'a>>) -> Option<Token<'a>> {
        loop {
            match pending.pop()? {
                Pending::EndOf(name) => self.active.remove(&name),
                Pending::Token(mut token) => {
                    token.is_spent |= self.active.contains(&token.text);
                    return Some(token);
                }
            };
        }
    }

    /// The arguments of a use of the macro `name`; `None` if no parenthesis follows it.
    fn arguments(&mut self, name: &Token, pending: &mut Vec<Pending<'a>>) -> Outcome<Option<Vec<Vec<Token<'a>>>>> {
        let following = self.next(pending);
        if !following.as_ref().is_some_and(|token| token.is("(")) {
            pending.extend(following.map(Pending::Token));
            return Ok(None);
        }
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0);
        loop {
            let token = self.next(pending).ok_or_else(|| unreadable(name))?;
            if depth == 0 && (token.is(",") || token.is(")")) {
                self.spend(&argument)?;
                arguments.push(std::mem::take(&mut argument));
                if token.is(")") {
                    return Ok(Some(arguments));
                }
            } else {
                depth += i32::from(token.is("(")) - i32::from(token.is(")"));
                argument.push(token);
            }
        }
    }

    /// The macro's body with its arguments in place.
    fn substitute(
        &mut self,
        Macro { parameters, body }: &Macro<'a>,
        arguments: &[Vec<Token<'a>>],
        setting: Setting,
        depth: usize,
    ) -> Outcome<Vec<Token<'a>>> {
        let (mut result, mut is_left_empty) = (Vec::<Token>::new(), true);
        for (at, token) in body.iter().enumerate().filter(|(_, token)| !token.is("##")) {
            let pastes = at > 0 && body[at - 1].is("##");
            let is_pasted_to = body.get(at + 1).is_some_and(|next| next.is("##"));
            let position = parameters.iter().flatten().position(|parameter| *parameter == token.text);
            let mut part = match position.and_then(|position| arguments.get(position)) {
                None => vec![token.clone()],
                Some(argument) if pastes || is_pasted_to => argument.clone(),
                Some(argument) => self.expand_nested(argument.clone(), setting, depth + 1)?,
            };
            // Mesa expands an argument before it pastes it, and C does not.
            let is_macro = |token: &&Token| self.defined.contains_key(&token.text) || token.text.starts_with("__");
            if let Some(pasted) = part.iter().filter(|_| pastes || is_pasted_to).find(is_macro) {
                self.note_doubt("a macro beside ##", pasted.line);
            }
            self.work += parameters.as_ref().map_or(0, Vec::len) / 16;
            self.spend(&part)?;
            let joins = pastes && !is_left_empty;
            is_left_empty = part.is_empty() && !joins;
            if let (true, Some(left), Some(right)) = (joins, result.last_mut(), part.first()) {
                if left.text.len() + right.text.len() > LONGEST_PASTED {
                    return Err(too_large(limits::SHADER_TOKENS, "its macros expand to too much"));
                }
                *left = left.with_text(format!("{}{}", left.text, right.text));
                if tokens(&left.text).len() != 1 {
                    self.note_doubt("a ## that makes no token", token.line);
                }
                part.remove(0);
            }
            result.append(&mut part);
        }
        Ok(result)
    }

    /// The value of the `defined` that has just been taken from `pending`.
    fn test_defined(&mut self, operator: &Token, pending: &mut Vec<Pending<'a>>) -> Outcome<bool> {
        let mut next = || self.next(pending).ok_or_else(|| unreadable(operator));
        let mut name = next()?;
        if name.is("(") {
            name = next()?;
            next()?;
        }
        Ok(self.is_defined(&name))
    }

    fn expand_nested(&mut self, tokens: Vec<Token<'a>>, setting: Setting, depth: usize) -> Outcome<Vec<Token<'a>>> {
        if depth > limits::SHADER_DEPTH.value {
            return Err(too_large(limits::SHADER_DEPTH, "its macros nest too deeply"));
        }
        let mut result = Vec::with_capacity(tokens.len());
        let mut pending: Vec<_> = tokens.into_iter().rev().map(Pending::Token).collect();
        while let Some(token) = self.next(&mut pending) {
            let built_in = match &*token.text {
                "defined" if setting == Setting::Condition => Some(self.test_defined(&token, &mut pending)?.into()),
                "__LINE__" => Some(i64::from(token.line) + self.line_shift),
                "__FILE__" => Some(self.file),
                _ => None,
            };
            if let Some(value) = built_in {
                // Drivers number lines and source strings each in their own way, and C leaves this `defined` open.
                if !token.is("defined") {
                    self.note_doubt(&token.text, token.line);
                } else if !self.active.is_empty() {
                    self.note_doubt("a macro that expands to `defined`", token.line);
                }
                result.push(token.with_text(value.to_string()));
                continue;
            }
            let is_candidate = token.is_name() && !token.is_spent;
            if is_candidate && setting == Setting::Condition {
                self.is_defined(&token);
            }
            let Some(definition) = is_candidate.then(|| self.defined.get(&token.text).cloned()).flatten() else {
                result.push(token);
                continue;
            };
            let arguments =
                if definition.parameters.is_some() { self.arguments(&token, &mut pending)? } else { Some(Vec::new()) };
            let Some(arguments) = arguments else {
                result.push(token);
                continue;
            };
            self.work += definition.body.len();
            self.spend(&[])?;
            let body = self.substitute(&definition, &arguments, setting, depth)?;
            self.active.insert(token.text.clone());
            pending.push(Pending::EndOf(token.text));
            pending.extend(body.into_iter().rev().map(|part| Pending::Token(Token { line: token.line, ..part })));
        }
        Ok(result)
    }

    pub fn expand(&mut self, tokens: Vec<Token<'a>>, setting: Setting) -> Outcome<Vec<Token<'a>>> {
        self.expand_nested(tokens, setting, 0)
    }
}
