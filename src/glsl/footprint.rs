//! Turns the uses in a program's source into bytes, by the layout that the driver gives.

use super::tokens::Shader;
use super::uses::{Selector, Use};
use crate::state::{Footprint, Member, Strided, Target};

/// A member's own path. Its name has the block's in front if the block has an instance name.
fn own_path<'a>(member: &'a Member, block: &str) -> Vec<Selector<'a>> {
    let name = member.name.strip_prefix(block).and_then(|rest| rest.strip_prefix('.')).unwrap_or(&member.name);
    let step = |part: &'a str| part.parse().map_or(Selector::Field(part), Selector::Index);
    name.split(['.', '[', ']']).filter(|part| !part.is_empty()).map(step).collect()
}

/// The elements of `member` that `path` may mean; `None` if it means another member.
fn elements(member: &Member, own: &[Selector], path: &[Selector]) -> Option<Strided> {
    let mut bytes = Strided::solid(&(member.offset..member.offset + member.width));
    for (depth, &step) in own.iter().enumerate() {
        // GL lists only the first element of the outermost and the innermost array, and each of those between.
        let array = match step {
            Selector::Index(_) if depth + 1 == own.len() => member.inner,
            Selector::Index(_) if depth == 1 => member.outer,
            _ => None,
        };
        match (array, path.get(depth).copied()) {
            (Some(array), Some(Selector::Index(index))) => {
                bytes.start = bytes.start.saturating_add(index.saturating_mul(array.stride))
            }
            (Some(array), _) if bytes.count == 1 => {
                (bytes.stride, bytes.count) = (array.stride, array.length.unwrap_or(u64::MAX))
            }
            // Two indices are open, so it may be any word from here on.
            (Some(_), _) => bytes = Strided { start: bytes.start, stride: 4, width: 4, count: u64::MAX },
            (None, None | Some(Selector::Computed)) => {}
            (None, Some(used)) if used == step => {}
            (None, Some(_)) => return None,
        }
    }
    Some(bytes)
}

/// `places` gives the elements that a use may mean.
fn footprint(uses: &[Use], places: impl Fn(&Use) -> Vec<Strided>) -> Footprint {
    let (mut footprint, mut all_writes) = (Footprint::default(), Vec::new());
    for found in uses {
        let places = places(found);
        let is_exact = !found.path.contains(&Selector::Computed);
        if found.reads
            && found.certain
            && is_exact
            && let [place @ Strided { count: 1, .. }] = places[..]
            && !footprint.reads.contains(&place.extent())
        {
            footprint.reads.push(place.extent());
        }
        if found.writes {
            all_writes.extend(&places);
            if found.certain {
                footprint.add_write(places);
            }
        }
    }
    footprint.add_write(all_writes);
    footprint
}

/// The sources of one program's shaders.
pub struct Sources<'a>(Vec<Shader<'a>>);

impl<'a> Sources<'a> {
    pub fn new(sources: &'a [String]) -> Self {
        Self(sources.iter().map(|source| Shader::new(source)).collect())
    }

    /// An array of blocks shows nothing, since which of them is used is not known.
    pub fn block(&self, target: Target, name: &str, members: &[Member]) -> Footprint {
        let keyword = if target == Target::Storage { "buffer" } else { "uniform" };
        let uses: Vec<_> = self.0.iter().filter_map(|shader| shader.uses_of_block(keyword, name)).flatten().collect();
        let paths: Vec<_> = members.iter().map(|member| own_path(member, name)).collect();
        footprint(&uses, |found| {
            members.iter().zip(&paths).filter_map(|(member, own)| elements(member, own, &found.path)).collect()
        })
    }

    /// False only if some shader plainly declares the block, and none may give it a binding.
    pub fn may_declare_binding(&self, target: Target, name: &str) -> bool {
        let keyword = if target == Target::Storage { "buffer" } else { "uniform" };
        let mut verdicts = self.0.iter().filter_map(|shader| shader.may_declare_binding(keyword, name)).peekable();
        verdicts.peek().is_none() || verdicts.any(|may| may)
    }

    /// Whether every invocation of some shader evaluates the variable `name`.
    pub fn always_evaluates(&self, name: &str) -> bool {
        let name = name.split('[').next().unwrap_or(name);
        self.0
            .iter()
            .any(|shader| shader.tokens.iter().zip(&shader.certain).any(|(&token, &certain)| certain && token == name))
    }

    /// In texels, not bytes.
    pub fn texels(&self, name: &str) -> Footprint {
        let uses: Vec<_> = self.0.iter().flat_map(|shader| shader.uses_of_texels(name)).collect();
        footprint(&uses, |found| match found.path[..] {
            [Selector::Index(texel)] => vec![Strided { start: texel, stride: 1, width: 1, count: 1 }],
            _ => vec![Strided { start: 0, stride: 1, width: 1, count: u64::MAX }],
        })
    }

    /// Which of the counters changes is not worked out.
    pub fn atomic_counters(&self, counters: &[Member]) -> Footprint {
        let mut footprint = Footprint::default();
        if self.0.iter().any(Shader::changes_atomic_counters) {
            let words = |counter: &Member| Strided {
                start: counter.offset,
                stride: 4,
                width: 4,
                count: (counter.end() - counter.offset) / 4,
            };
            footprint.add_write(counters.iter().map(words).collect());
        }
        footprint
    }
}

#[cfg(test)]
mod tests {
    use super::Sources;
    use crate::state::{Array, Footprint, Member, Strided, Target};

    /// `uint n; uint m[2]; struct { vec4 a, b; } v[];` in std430.
    fn of(instance: &str, code: &str) -> Footprint {
        let prefix = if instance.is_empty() { "" } else { "B." };
        let member = |name, offset, width, inner, outer| Member {
            name: format!("{prefix}{name}"),
            offset,
            width,
            packed_width: width,
            inner,
            outer,
        };
        let unsized_array = Some(Array { stride: 32, length: None });
        let members = [
            member("n", 0, 4, None, None),
            member("m[0]", 4, 4, Some(Array { stride: 4, length: Some(2) }), None),
            member("v[0].a", 16, 16, None, unsized_array),
            member("v[0].b", 32, 16, None, unsized_array),
        ];
        let source = [format!("#version 450\nlayout(std430) buffer B {{ uint n, m[2]; S v[]; }} {instance};\n{code}")];
        Sources::new(&source).block(Target::Storage, "B", &members)
    }

    fn reads(code: &str) -> Vec<(u64, u64)> {
        of("", code).reads.into_iter().map(|range| (range.start, range.end)).collect()
    }

    /// The start and count of each place, for each write.
    fn writes(instance: &str, body: &str) -> Vec<Vec<(u64, u64)>> {
        let shown = |places: Vec<Strided>| places.into_iter().map(|place| (place.start, place.count)).collect();
        of(instance, &format!("void main() {{ {body} }}")).writes.into_iter().map(shown).collect()
    }

    #[test]
    fn assignments_and_atomics_are_writes_and_other_uses_are_reads() {
        for body in ["m[1] = 2u;", "m[1] += 2u;", "++m[1];", "m[1u]--;", "atomicAdd(m[1], 1u);"] {
            assert_eq!(writes("", body), [[(8, 1)]], "{body}");
        }
        assert_eq!(writes("b", "b.v[2].b.x = n;"), [[(96, 1)]]);
        assert!(writes("b", "n = b.n; if (b.n == 1u || b.m[0] <= 2u) discard;").is_empty());
        assert_eq!(
            reads("void main() { m[1] += 2u; n = 1u; c = v[1].a.x; atomicAdd(m[0], 1u); }"),
            [(8, 12), (48, 64)]
        );
    }

    #[test]
    fn a_computed_index_writes_some_element_and_may_read_none() {
        assert_eq!(writes("", "v[k[0]].a.x = 1.0;"), [[(16, u64::MAX)]]);
        assert_eq!(writes("", "m[1 - k] = 1u;"), [[(4, 2)]]);
        assert_eq!(writes("", "v[k] = s;"), [[(16, u64::MAX), (32, u64::MAX)]]);
        assert_eq!(reads("void main() { c = v[k].a + f(m) + g(v[0]) + m[010]; }"), []);
    }

    #[test]
    fn of_conditional_writes_it_is_only_known_that_one_of_them_happens() {
        assert_eq!(writes("", "if (k) n = 1u; else m[0] = 1u;"), [[(0, 1), (4, 1)]]);
        assert_eq!(writes("", "n = 1u; if (k) { m[0] = 1u; }"), [vec![(0, 1)], vec![(0, 1), (4, 1)]]);
    }

    #[test]
    fn a_read_counts_only_if_every_invocation_makes_it() {
        let certain = [
            "void main() { if (n > 0u) c = m[0]; }",
            "void main() { for (uint i = 0u; i < n; i++) { c += m[1]; } }",
            "uint f() { return n; } uint g() { return m[0]; } void main() { if (k) { g(); } c = f(); }",
            "void main() { c = k ? m[0] : m[1]; c += n; if (k) return; c = m[0]; }",
            "void main() { c = n;\n#ifdef X\ndiscard;\n#endif\nc = k && m[0]; c = m[1]; }",
        ];
        for code in certain {
            assert_eq!(reads(code), [(0, 4)], "{code}");
        }
    }

    #[test]
    fn comments_conditionals_lengths_and_shadowed_names_show_nothing() {
        let silent = [
            "// n = 1;\n/* n = 2; */ void main() {\n#ifdef X\nn = 3u;\n#endif\n}",
            "#define SET \\\n n = 1u\nvoid main() { other.n = v.length(); }",
            "void main() { uint n; n = 1u; }",
            "/* é unfinished",
            "void main() { } } ) { c = m[",
        ];
        for code in silent {
            assert_eq!(of("", code), Footprint::default(), "{code}");
        }
    }
}
