//! Finds the expressions that name a block's members or a buffer texture's texels.

use super::tokens::{Shader, is_name};

/// One step into a variable.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Selector<'a> {
    Field(&'a str),
    Index(u64),
    /// Any index but a number.
    Computed,
}

pub struct Use<'a> {
    /// From the block's member inwards, or one index for a texel.
    pub path: Vec<Selector<'a>>,
    pub reads: bool,
    pub writes: bool,
    /// Every invocation makes it.
    pub certain: bool,
}

fn index<'a>(tokens: &[&str]) -> Selector<'a> {
    match tokens {
        // A number with a leading zero is octal.
        [number] if !number.starts_with('0') || number.trim_end_matches(['u', 'U']) == "0" => {
            number.trim_end_matches(['u', 'U']).parse().map_or(Selector::Computed, Selector::Index)
        }
        _ => Selector::Computed,
    }
}

/// The `[...]` and `.member` at the start, and the tokens after them.
fn selectors<'a, 't>(mut rest: &'t [&'a str]) -> (Vec<Selector<'a>>, &'t [&'a str]) {
    let mut path = Vec::new();
    loop {
        match rest {
            [".", field, after @ ..] => {
                path.push(Selector::Field(field));
                rest = after;
            }
            ["[", inside @ ..] => {
                let mut depth = 1;
                let closes = |token: &&str| {
                    depth += i32::from(*token == "[") - i32::from(*token == "]");
                    depth == 0
                };
                let Some(end) = inside.iter().position(closes) else { return (path, &[]) };
                path.push(index(&inside[..end]));
                rest = &inside[end + 1..];
            }
            _ => return (path, rest),
        }
    }
}

impl<'a> Shader<'a> {
    /// The uses of the variable `name` from token `start` on. Each path starts with the name.
    fn uses_of(&self, name: &'a str, start: usize) -> Vec<Use<'a>> {
        let mut uses = Vec::new();
        for at in (start..self.tokens.len()).filter(|&at| self.tokens[at] == name) {
            let (mut path, after) = selectors(&self.tokens[at + 1..]);
            path.insert(0, Selector::Field(name));
            let (reads, writes) = match (&self.tokens[..at], after.first().copied().unwrap_or("")) {
                ([.., "."], _) | (_, "(") => continue,
                // Another variable has the same name.
                ([.., kind], _) if is_name(kind) && !matches!(*kind, "return" | "else") => return Vec::new(),
                (_, "=") => (false, true),
                ([.., function, "("], _) if function.starts_with("atomic") => (false, true),
                ([.., "++" | "--"], _) | (_, "++" | "--") => (true, true),
                (_, next) => (true, next.ends_with('=') && !matches!(next, "==" | "!=" | "<=" | ">=")),
            };
            uses.push(Use { path, reads, writes, certain: self.certain[at] });
        }
        uses
    }

    /// `keyword` is `uniform` or `buffer`. `None` if the shader does not plainly declare the block.
    pub fn uses_of_block(&self, keyword: &str, block: &str) -> Option<Vec<Use<'a>>> {
        let open = self.tokens.windows(3).position(|three| three == [keyword, block, "{"])? + 3;
        let close = open + self.tokens[open..].iter().position(|&token| token == "}")?;
        let end = close + self.tokens[close..].iter().position(|&token| token == ";")?;
        if is_name(self.tokens[close + 1]) {
            let mut uses = self.uses_of(self.tokens[close + 1], end);
            for found in &mut uses {
                found.path.remove(0);
            }
            return Some(uses);
        }
        let members = &self.tokens[open..close];
        let is_declared =
            |&at: &usize| is_name(members[at]) && matches!(selectors(&members[at + 1..]), (_, [";" | ",", ..]));
        Some((0..members.len()).filter(is_declared).flat_map(|at| self.uses_of(members[at], end)).collect())
    }

    /// `None` if the shader does not mention the block. Only qualifiers that are all plain keywords rule a binding out.
    pub fn may_declare_binding(&self, keyword: &str, block: &str) -> Option<bool> {
        const PLAIN: &str = "layout ( ) , std140 std430 shared packed row_major column_major \
            readonly writeonly restrict coherent volatile";
        if !self.source.contains(block.split('[').next().unwrap_or(block)) {
            return None;
        }
        let Some(at) = self.tokens.windows(3).position(|three| three == [keyword, block, "{"]) else {
            return Some(self.source.contains("binding"));
        };
        let mut qualifiers = self.tokens[..at].iter().rev().take_while(|&&token| !matches!(token, ";" | "}"));
        let is_hidden = self.source.contains("#if") && self.source.contains("binding");
        Some(is_hidden || !qualifiers.all(|token| PLAIN.split_whitespace().any(|plain| plain == *token)))
    }

    /// The fetches, loads, stores and atomics on the buffer sampler or image `name`.
    pub fn uses_of_texels(&self, name: &str) -> Vec<Use<'a>> {
        let mut uses = Vec::new();
        for (at, call) in self.tokens.windows(6).enumerate() {
            let [function, "(", argument, ",", coordinate, next] = *call else { continue };
            let reads = matches!(function, "imageLoad" | "texelFetch");
            let writes = function == "imageStore" || function.starts_with("imageAtomic");
            if argument == name && (reads || writes) {
                let texel = if matches!(next, "," | ")") { index(&[coordinate]) } else { Selector::Computed };
                uses.push(Use { path: vec![texel], reads, writes, certain: self.certain[at] });
            }
        }
        uses
    }

    pub fn changes_atomic_counters(&self) -> bool {
        self.tokens
            .iter()
            .any(|token| token.strip_prefix("atomicCounter").is_some_and(|operation| !operation.is_empty()))
    }
}
