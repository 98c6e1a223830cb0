//! Reads from GLSL source whether a shader writes or reads a block or an image, which GL's queries do not tell.
//! Only plain evidence counts: code under `#if`, in a macro, or with a shadowed name shows nothing.

use crate::state::Access;

fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

fn tokens(mut rest: &str) -> Vec<&str> {
    const PAIRS: [&str; 17] =
        ["<<=", ">>=", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "==", "!=", "<=", ">=", "&&"];
    let (mut tokens, mut conditional) = (Vec::new(), 0usize);
    while let Some(first) = rest.chars().next() {
        let line = || rest.match_indices('\n').find(|(at, _)| !rest[..*at].trim_end_matches('\r').ends_with('\\'));
        let (length, counts) = match first {
            '#' => {
                let directive = rest[1..].trim_start();
                if directive.starts_with("if") {
                    conditional += 1;
                } else if directive.starts_with("endif") {
                    conditional = conditional.saturating_sub(1);
                }
                (line().map(|(at, _)| at), false)
            }
            '/' if rest.starts_with("//") => (line().map(|(at, _)| at), false),
            '/' if rest.starts_with("/*") => (rest[2..].find("*/").map(|at| at + 4), false),
            _ if first.is_ascii_alphanumeric() || first == '_' => {
                (rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_'), true)
            }
            _ => {
                let pair = PAIRS.iter().find(|pair| rest.starts_with(**pair));
                (Some(pair.map_or(first.len_utf8(), |pair| pair.len())), !first.is_whitespace())
            }
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        if counts && conditional == 0 {
            tokens.push(token);
        }
        rest = after;
    }
    tokens
}

/// The tokens after any `[...]` and `.member` at the start.
fn past_selectors<'a>(mut rest: &'a [&'a str]) -> &'a [&'a str] {
    let mut depth = 0;
    loop {
        (rest, depth) = match rest {
            ["[", after @ ..] => (after, depth + 1),
            ["]", after @ ..] if depth > 0 => (after, depth - 1),
            [_, after @ ..] if depth > 0 => (after, depth),
            [".", _, after @ ..] => (after, depth),
            _ => return rest,
        };
    }
}

/// How `code` uses the variable `name`.
fn uses(code: &[&str], name: &str) -> Access {
    let mut access = Access::default();
    for at in (0..code.len()).filter(|&at| code[at] == name) {
        match (&code[..at], past_selectors(&code[at + 1..]).first().copied().unwrap_or("")) {
            ([.., "."], _) | (_, "(") => {}
            ([.., kind], _) if is_name(kind) && !matches!(*kind, "return" | "else") => return Access::default(),
            (_, "=") => access.writes = true,
            ([.., function, "("], _) if function.starts_with("atomic") => access.writes = true,
            ([.., "++" | "--"], _) | (_, "++" | "--") => access = Access { reads: true, writes: true },
            (_, next) if next.ends_with('=') && !matches!(next, "==" | "!=" | "<=" | ">=") => {
                access = Access { reads: true, writes: true }
            }
            _ => access.reads = true,
        }
    }
    access
}

fn either(all: impl Iterator<Item = Access>) -> Access {
    all.fold(Access::default(), |a, b| Access { reads: a.reads || b.reads, writes: a.writes || b.writes })
}

fn block_access(tokens: &[&str], block: &str) -> Option<Access> {
    let body = &tokens[tokens.windows(3).position(|three| three == ["buffer", block, "{"])? + 3..];
    let (members, after) = body.split_at(body.iter().position(|&token| token == "}")?);
    let code = &after[after.iter().position(|&token| token == ";")?..];
    if is_name(after[1]) {
        return Some(uses(code, after[1]));
    }
    let declared = |at: usize| is_name(members[at]) && matches!(past_selectors(&members[at + 1..]), [";" | ",", ..]);
    Some(either((0..members.len()).filter(|&at| declared(at)).map(|at| uses(code, members[at]))))
}

/// The sources of one program's shaders.
pub struct Sources<'a>(Vec<Vec<&'a str>>);

impl<'a> Sources<'a> {
    pub fn new(sources: &'a [String]) -> Self {
        Self(sources.iter().map(|source| tokens(source)).collect())
    }

    /// An array of blocks shows nothing, since which of them is used is not known.
    pub fn storage_block(&self, name: &str) -> Access {
        either(self.0.iter().filter_map(|tokens| block_access(tokens, name)))
    }

    pub fn image(&self, name: &str) -> Access {
        let calls = self.0.iter().flat_map(|tokens| tokens.windows(3)).filter(|call| call[1..] == ["(", name]);
        let writes = |function: &str| function == "imageStore" || function.starts_with("imageAtomic");
        either(calls.map(|call| Access { reads: call[0] == "imageLoad", writes: writes(call[0]) }))
    }

    pub fn atomic_counters(&self) -> Access {
        let changes = |token: &&str| token.strip_prefix("atomicCounter").is_some_and(|operation| !operation.is_empty());
        Access { reads: false, writes: self.0.iter().flatten().any(changes) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn access(instance: &str, code: &str) -> (bool, bool) {
        let source =
            [format!("#version 450\nlayout(std430) buffer B {{ uint n, m[2]; vec4 v[]; }} {instance};\n{code}")];
        let Access { reads, writes } = Sources::new(&source).storage_block("B");
        (reads, writes)
    }

    #[test]
    fn assignments_and_atomics_are_writes_and_other_uses_are_reads() {
        assert_eq!(access("", "void main() { v[k[0]].x = 1.0; }"), (false, true));
        assert_eq!(access("", "void main() { c = v[0]; if (n == 1u || m[0] <= 2u) discard; }"), (true, false));
        assert_eq!(access("", "void main() { m[1] += 2u; }"), (true, true));
        assert_eq!(access("", "void main() { ++n; }"), (true, true));
        assert_eq!(access("", "void main() { atomicAdd(n, 1u); }"), (false, true));
        assert_eq!(access("b", "void main() { b.v[0] = v; }"), (false, true));
        assert_eq!(access("b", "void main() { v = b.v[0]; }"), (true, false));
    }

    #[test]
    fn comments_conditionals_lengths_and_shadowed_names_show_nothing() {
        assert_eq!(access("", "// n = 1;\n/* n = 2; */ void main() {\n#ifdef X\nn = 3u;\n#endif\n}"), (false, false));
        assert_eq!(access("", "#define SET \\\n n = 1u\nvoid main() { other.n = v.length(); }"), (false, false));
        assert_eq!(access("", "void main() { uint n; n = 1u; }"), (false, false));
        assert_eq!(access("", "/* é unfinished"), (false, false));
    }
}
