//! Reads what a shader declares at its top level, with the types and sizes that a driver would otherwise report.

use super::constants::evaluate;
use super::parser::Parser;
use super::preprocess::preprocess;
use super::{Outcome, too_large, types};
use crate::limits;
use crate::registry::Profile;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

const STORAGES: [&str; 4] = ["in", "out", "uniform", "buffer"];

/// No type holds more scalars, vectors and matrices than this, not counting the elements of arrays, or nests deeper.
const MAX_LEAVES: usize = 4096;

/// A declaration's qualifiers, with those in `layout(...)`, in order.
#[derive(Clone, Default)]
pub struct Qualifiers(Vec<(String, Option<i64>)>);

impl Qualifiers {
    pub fn has(&self, word: &str) -> bool {
        self.last_of(&[word]).is_some()
    }

    /// Of words that exclude each other, the one that counts.
    pub fn last_of(&self, words: &[&str]) -> Option<&str> {
        self.0.iter().rev().map(|(word, _)| word.as_str()).find(|word| words.contains(word))
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(word, _)| word.as_str())
    }

    pub fn value(&self, name: &str) -> Option<u32> {
        self.0.iter().rev().find(|(word, _)| word == name)?.1?.try_into().ok()
    }
}

#[derive(Clone)]
pub enum Base {
    /// As GL's queries name it.
    BuiltIn(u32),
    Struct(Arc<[Variable]>),
}

impl Base {
    fn weight(&self) -> usize {
        match self {
            Self::BuiltIn(_) => 1,
            Self::Struct(fields) => 16 + fields.iter().map(|field| field.base.weight()).sum::<usize>(),
        }
    }
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub base: Base,
    /// From the outermost on; 0 where no size is given.
    pub dimensions: Vec<u32>,
    pub qualifiers: Qualifiers,
}

/// An interface block is a variable of a structure, under the name that the API knows it by.
#[derive(Clone)]
pub struct DeclaredBlock {
    pub variable: Variable,
    pub has_instance: bool,
}

#[derive(Clone, Default)]
pub struct Declarations {
    pub variables: Vec<Variable>,
    pub blocks: Vec<DeclaredBlock>,
    /// What statements such as `layout(std140) uniform;` have said, by their storage.
    pub defaults: BTreeMap<String, Qualifiers>,
    /// The names in the body of each function. Those in initializers are under "".
    pub mentions: BTreeMap<String, BTreeSet<String>>,
}

struct Reader<'t> {
    parser: Parser<'t>,
    constants: BTreeMap<&'t str, i64>,
    structures: BTreeMap<&'t str, Base>,
    result: Declarations,
}

impl<'t> Reader<'t> {
    fn constant(&mut self) -> Outcome<Option<i64>> {
        Ok(evaluate(&self.parser.assignment()?, &|name| self.constants.get(name).copied()))
    }

    fn base_named(&self, name: &str) -> Option<Base> {
        self.structures.get(name).cloned().or_else(|| types::built_in(name).map(Base::BuiltIn))
    }

    fn layout(&mut self, qualifiers: &mut Qualifiers) -> Outcome {
        self.parser.expect("(")?;
        while !self.parser.accept(")") {
            let name = self.parser.name()?.to_ascii_lowercase();
            qualifiers.0.push((name, if self.parser.accept("=") { self.constant()? } else { None }));
            self.parser.accept(",");
        }
        Ok(())
    }

    /// Any word counts that is no type, and has more of the declaration after it.
    fn qualifiers(&mut self) -> Outcome<Qualifiers> {
        let mut qualifiers = Qualifiers::default();
        loop {
            let word = self.parser.peek(0);
            let is_type = matches!(word, "struct" | "void") || self.base_named(word).is_some();
            if self.parser.accept("layout") {
                self.layout(&mut qualifiers)?;
            } else if word == "subroutine" && self.parser.peek(1) == "(" {
                self.parser.at += self.parser.past_brackets(1)?;
                qualifiers.0.push((word.into(), None));
            } else if STORAGES.contains(&word) || !is_type && self.parser.is_name(0) && self.parser.is_name(1) {
                qualifiers.0.push((self.parser.take().into(), None));
            } else {
                return Ok(qualifiers);
            }
        }
    }

    /// A size that cannot be worked out is taken as 1, so that no buffer seems too small for it.
    fn dimensions(&mut self) -> Outcome<Vec<u32>> {
        let mut dimensions = Vec::new();
        while self.parser.accept("[") {
            let size = if self.parser.peek(0) == "]" { Some(0) } else { self.constant()? };
            dimensions.push(size.and_then(|size| size.try_into().ok()).unwrap_or(1));
            self.parser.expect("]")?;
        }
        if dimensions.len() > 8 {
            Err(too_large(limits::SHADER_DEPTH, "an array has too many dimensions"))
        } else {
            Ok(dimensions)
        }
    }

    /// The members of a structure or a block, with its braces.
    fn members(&mut self, depth: usize) -> Outcome<Base> {
        self.parser.expect("{")?;
        let mut members = Vec::new();
        while !self.parser.accept("}") {
            let qualifiers = self.qualifiers()?;
            let base = self.base(depth + 1)?.ok_or_else(|| self.parser.unexpected())?;
            members.extend(self.variables(&qualifiers, &base)?);
        }
        let base = Base::Struct(members.into());
        if base.weight() > MAX_LEAVES {
            Err(too_large(limits::SHADER_DEPTH, "a structure has too many members"))
        } else {
            Ok(base)
        }
    }

    /// `None`, with nothing read, if no type comes next.
    fn base(&mut self, depth: usize) -> Outcome<Option<Base>> {
        if depth < 16 && self.parser.accept("struct") {
            let name = if self.parser.is_name(0) { self.parser.take() } else { "" };
            let base = self.members(depth)?;
            self.structures.insert(name, base.clone());
            return Ok(Some(base));
        }
        let base = self.base_named(self.parser.peek(0));
        self.parser.at += usize::from(base.is_some());
        Ok(base)
    }

    /// What follows a type, up to and with the semicolon.
    fn variables(&mut self, qualifiers: &Qualifiers, base: &Base) -> Outcome<Vec<Variable>> {
        let (inner, mut variables) = (self.dimensions()?, Vec::new());
        while !self.parser.accept(";") {
            let name = self.parser.name()?;
            let dimensions = [self.dimensions()?, inner.clone()].concat();
            if self.parser.accept("=") {
                self.mention("", self.statement_length()?);
                if let Some(value) = self.constant()?.filter(|_| qualifiers.has("const")) {
                    self.constants.insert(name, value);
                }
            }
            let mut qualifiers = qualifiers.clone();
            // An offset is that of the first, and the others follow it.
            qualifiers.0.retain(|(word, _)| word != "offset" || variables.is_empty());
            variables.push(Variable { name: name.into(), base: base.clone(), dimensions, qualifiers });
            self.parser.accept(",");
        }
        Ok(variables)
    }

    fn statement_length(&self) -> Outcome<usize> {
        let length = (0..).find(|&ahead| matches!(self.parser.peek(ahead), ";" | "")).unwrap_or(0);
        if self.parser.peek(length).is_empty() { Err(self.parser.unexpected()) } else { Ok(length) }
    }

    /// Notes the names among the next `length` tokens, other than those of fields.
    fn mention(&mut self, function: &str, length: usize) {
        let is_mention =
            |&ahead: &usize| self.parser.is_name(ahead) && (ahead == 0 || self.parser.peek(ahead - 1) != ".");
        let names = (0..length).filter(is_mention).map(|ahead| self.parser.peek(ahead).to_owned());
        self.result.mentions.entry(function.into()).or_default().extend(names);
    }

    /// Reads a function, if that is what comes next.
    fn function(&mut self, qualifiers: &Qualifiers) -> Outcome<bool> {
        let mut ahead = 1;
        while self.parser.peek(ahead) == "[" {
            ahead = self.parser.past_brackets(ahead)?;
        }
        // A type that is not known has been taken for a qualifier.
        let name = if self.parser.peek(1) == "(" { 0 } else { ahead };
        if !self.parser.is_name(name) || self.parser.peek(name + 1) != "(" {
            return Ok(false);
        }
        let function = if qualifiers.has("subroutine") { "" } else { self.parser.peek(name) };
        self.parser.at += self.parser.past_brackets(name + 1)?;
        if self.parser.peek(0) == "{" {
            let length = self.parser.past_brackets(0)?;
            self.mention(function, length);
            self.parser.at += length;
        }
        Ok(true)
    }

    fn block(&mut self, own: Qualifiers) -> Outcome {
        let defaults = own.last_of(&STORAGES).and_then(|storage| self.result.defaults.get(storage));
        let qualifiers = Qualifiers([defaults.cloned().unwrap_or_default().0, own.0].concat());
        let (name, base) = (self.parser.name()?.into(), self.members(0)?);
        let has_instance = self.parser.is_name(0);
        self.parser.at += usize::from(has_instance);
        let variable = Variable { name, base, dimensions: self.dimensions()?, qualifiers };
        self.result.blocks.push(DeclaredBlock { variable, has_instance });
        self.parser.expect(";")
    }

    fn item(&mut self) -> Outcome {
        let qualifiers = self.qualifiers()?;
        if self.parser.accept(";") {
            let storage = qualifiers.last_of(&STORAGES).unwrap_or("").into();
            self.result.defaults.entry(storage).or_default().0.extend(qualifiers.0);
        } else if self.parser.peek(1) == "{" && self.parser.peek(0) != "struct" {
            self.block(qualifiers)?;
        } else if !self.function(&qualifiers)? {
            match self.base(0)? {
                Some(base) => {
                    let variables = self.variables(&qualifiers, &base)?;
                    self.result.variables.extend(variables);
                }
                // It qualifies a variable that is there already, or has a type that is not known.
                None => self.parser.at += self.statement_length()? + 1,
            }
        }
        Ok(())
    }
}

impl Declarations {
    pub fn read(source: &str, profile: &Profile) -> Outcome<Self> {
        let text = preprocess(source, profile)?;
        let parser = Parser::new(&text.tokens);
        let mut reader =
            Reader { parser, constants: BTreeMap::new(), structures: BTreeMap::new(), result: Self::default() };
        while !reader.parser.is_at_end() {
            reader.item()?;
        }
        Ok(reader.result)
    }

    /// Adds another shader of the same stage.
    pub fn include(&mut self, other: Self) {
        self.variables.extend(other.variables);
        self.blocks.extend(other.blocks);
        self.defaults.extend(other.defaults);
        for (function, names) in other.mentions {
            self.mentions.entry(function).or_default().extend(names);
        }
    }

    /// The names in `main`, and in all that it may call.
    pub fn used_names(&self) -> BTreeSet<&str> {
        let (mut used, mut pending) = (BTreeSet::new(), vec!["main", ""]);
        while let Some(name) = pending.pop() {
            if used.insert(name) {
                pending.extend(self.mentions.get(name).into_iter().flatten().map(String::as_str));
            }
        }
        used
    }
}
