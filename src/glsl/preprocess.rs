//! Carries out a shader's directives.

use super::constants::{evaluate, evaluate_narrow};
use super::macros::{Macros, Setting};
use super::parser::Parser;
use super::tokens::{Token, join, tokens};
use super::{Outcome, too_large, unreadable};
use crate::limits;
use crate::registry::{Api, Profile};
use std::collections::BTreeMap;

/// A version of GLSL: 450, or 310 for ES.
#[derive(Clone, Default, Debug)]
pub struct Language {
    pub version: u32,
    pub is_es: bool,
    pub is_compatibility: bool,
}

/// What a `#line` has said.
#[derive(Clone, Default)]
struct Renumbering {
    /// What it adds to line numbers.
    shift: i64,
    /// The file's number, or its name in quotes, if any directive has given one.
    file: Option<String>,
}

/// A shader with no macros or conditions left in it.
#[derive(Default)]
pub struct Preprocessed<'a> {
    pub language: Language,
    /// The `#extension` and `#pragma` lines.
    pub directives: Vec<String>,
    pub tokens: Vec<Token<'a>>,
    /// The names that were taken to be the driver's macros, or not to be.
    pub assumed: BTreeMap<String, bool>,
    /// The first thing in the source over which drivers differ.
    pub doubt: Option<String>,
    /// By the line from which each holds.
    renumberings: BTreeMap<u32, Renumbering>,
}

impl Preprocessed<'_> {
    /// The file and the number that the driver's log would give a line of the source.
    pub fn place_of(&self, line: u32) -> (Option<String>, i64) {
        let last = self.renumberings.range(..=line).next_back();
        let Renumbering { shift, file } = last.map(|(_, renumbering)| renumbering.clone()).unwrap_or_default();
        (file, i64::from(line) + shift)
    }

    pub fn names_extension(&self, name: &str) -> bool {
        self.directives.iter().any(|directive| directive.split(' ').any(|word| word == name))
    }
}

/// Where an `#if` has got to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    /// None has been taken yet.
    Sought,
    /// One has been taken, or the whole `#if` is skipped.
    Past,
}

struct Preprocessor<'a> {
    macros: Macros<'a>,
    branches: Vec<Branch>,
    result: Preprocessed<'a>,
}

fn language(first_line: &[Token], profile: &Profile) -> Language {
    let words: Vec<&str> = first_line.iter().map(|token| &*token.text).collect();
    let (version, flavour) = match words[..] {
        ["#", "version", number, ref rest @ ..] => (number.parse().unwrap_or(0), rest.first().copied()),
        _ => (if profile.api == Api::Es { 100 } else { 110 }, None),
    };
    let is_es = version == 100 || flavour == Some("es");
    Language { version, is_es, is_compatibility: flavour == Some("compatibility") }
}

impl<'a> Preprocessor<'a> {
    fn new(language: Language) -> Self {
        let mut macros = Macros::default();
        macros.predefine("__VERSION__".into(), language.version);
        let flags = [
            ("GL_ES", language.is_es),
            ("GL_FRAGMENT_PRECISION_HIGH", language.is_es || language.version >= 130),
            ("GL_core_profile", !language.is_es && language.version >= 150 && !language.is_compatibility),
            ("GL_compatibility_profile", language.is_compatibility),
        ];
        for (name, _) in flags.into_iter().filter(|&(_, is_set)| is_set) {
            macros.predefine(name.into(), 1);
        }
        Self { macros, branches: Vec::new(), result: Preprocessed { language, ..Preprocessed::default() } }
    }

    fn is_skipping(&self) -> bool {
        self.branches.last().is_some_and(|&branch| branch != Branch::Taken)
    }

    /// The values of the expressions after `directive`.
    fn values(&mut self, directive: &Token, rest: &[Token<'a>]) -> Outcome<Vec<i64>> {
        let tokens = self.macros.expand(rest.to_vec(), Setting::Condition)?;
        let (mut parser, mut values) = (Parser::new(&tokens), Vec::new());
        while values.is_empty() || !parser.is_at_end() {
            let expression = parser.expression()?;
            if evaluate_narrow(&expression, &|_| Some(0)).is_none() {
                self.macros.note_doubt("a number of over 32 bits", directive.line);
            }
            values.push(evaluate(&expression, &|_| Some(0)).ok_or_else(|| unreadable(directive))?);
        }
        Ok(values)
    }

    fn branch(&mut self, directive: &Token, rest: &[Token<'a>]) -> Outcome<Branch> {
        let holds = match (&*directive.text, rest) {
            ("ifdef", [name, ..]) => self.macros.is_defined(name),
            ("ifndef", [name, ..]) => !self.macros.is_defined(name),
            ("else", _) => true,
            _ => self.values(directive, rest)?[0] != 0,
        };
        Ok(if holds { Branch::Taken } else { Branch::Sought })
    }

    fn renumber(&mut self, directive: &Token, rest: &[Token<'a>]) -> Outcome {
        // Some drivers take a file's name in quotes.
        let numbers = rest.split(|token| token.is("\"")).next().unwrap_or(rest);
        let (values, language) = (self.values(directive, numbers)?, &self.result.language);
        // Before GLSL 3.30 the number is that of the directive's own line.
        let numbered = directive.line + u32::from(language.is_es || language.version >= 330);
        self.macros.line_shift = i64::from(values[0] as i32) - i64::from(numbered);
        self.macros.file = values.get(1).copied().unwrap_or(self.macros.file);
        let name: String = rest[numbers.len()..].iter().map(|token| &*token.text).collect();
        let given = if name.is_empty() { values.get(1).map(i64::to_string) } else { Some(name) };
        let file = given.or_else(|| self.result.place_of(directive.line).0);
        self.result.renumberings.insert(directive.line, Renumbering { shift: self.macros.line_shift, file });
        Ok(())
    }

    fn directive(&mut self, directive: &Token<'a>, rest: &[Token<'a>]) -> Outcome {
        match (&*directive.text, rest) {
            ("if" | "ifdef" | "ifndef", _) => {
                let branch = if self.is_skipping() { Branch::Past } else { self.branch(directive, rest)? };
                self.branches.push(branch);
            }
            ("elif" | "else", _) => {
                let before = self.branches.pop().ok_or_else(|| unreadable(directive))?;
                let branch = if before == Branch::Sought { self.branch(directive, rest)? } else { Branch::Past };
                self.branches.push(branch);
            }
            ("endif", _) => {
                self.branches.pop().ok_or_else(|| unreadable(directive))?;
            }
            _ if self.is_skipping() => {}
            ("define", [name, rest @ ..]) => self.macros.define(name, rest)?,
            ("undef", [name, ..]) => self.macros.undefine(name),
            ("line", _) => self.renumber(directive, rest)?,
            ("extension", _) => self.result.directives.push(format!("#extension {}", join(rest))),
            ("pragma", _) => {
                // Drivers look for `invariant(all)` and its like as they are spelled.
                let spelled = |token: &Token| format!("{}{}", if token.follows_space { " " } else { "" }, token.text);
                self.result.directives.push(format!("#pragma{}", rest.iter().map(spelled).collect::<String>()));
            }
            ("version", _) => {}
            _ => return Err(unreadable(directive)),
        }
        Ok(())
    }

    fn emit(&mut self, code: &mut Vec<Token<'a>>) -> Outcome {
        self.result.tokens.append(&mut self.macros.expand(std::mem::take(code), Setting::Code)?);
        Ok(())
    }
}

/// The first line that ends in a backslash, and that some drivers join to the next while others do not.
fn doubtful_continuation(source: &str, language: &Language) -> Option<u32> {
    let has_continuations = language.version >= if language.is_es { 300 } else { 420 };
    let is_doubtful = |&at: &usize| match source.as_bytes()[at + 1..] {
        [b'\n', b'\r', ..] => true,
        // Before there were any, drivers allowed them in macros, and only some in comments.
        [b'\n', ..] | [b'\r', b'\n', ..] => {
            !has_continuations && source[..at].rsplit('\n').next().is_some_and(|line| line.contains("//"))
        }
        [b'\r', ..] => true,
        _ => false,
    };
    let at = source.match_indices('\\').map(|(at, _)| at).find(is_doubtful)?;
    Some(source[..at].matches('\n').count() as u32 + 1)
}

/// Each extension of the context is taken to have its macro.
pub fn preprocess<'a>(source: &'a str, profile: &Profile) -> Outcome<Preprocessed<'a>> {
    if source.len() > limits::SHADER_BYTES.value {
        return Err(too_large(limits::SHADER_BYTES, &format!("it has {} bytes of source", source.len())));
    }
    let tokens = tokens(source);
    let lines = || tokens.chunk_by(|_, next| !next.starts_line);
    let mut preprocessor = Preprocessor::new(language(lines().next().unwrap_or(&[]), profile));
    for token in tokens.iter().filter(|token| token.text.starts_with("GL_") && profile.has_extension(&token.text)) {
        preprocessor.macros.predefine(token.text.to_string(), 1);
    }
    if let Some(line) = doubtful_continuation(source, &preprocessor.result.language) {
        preprocessor.macros.note_doubt("a backslash", line);
    }
    let mut code = Vec::new();
    for line in lines() {
        match line {
            [hash] if hash.is("#") => {}
            [hash, directive, rest @ ..] if hash.is("#") => {
                preprocessor.emit(&mut code)?;
                preprocessor.directive(directive, rest)?;
            }
            _ if preprocessor.is_skipping() => {}
            _ => code.extend_from_slice(line),
        }
    }
    preprocessor.emit(&mut code)?;
    Ok(Preprocessed { assumed: preprocessor.macros.assumed, doubt: preprocessor.macros.doubt, ..preprocessor.result })
}
