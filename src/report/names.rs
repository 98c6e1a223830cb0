//! Shortens the names of C++ and Rust functions. The launcher compiles this file too.

const OPERATOR: &str = "operator";

/// The length of the brackets at the start of `text`, with all that is in them.
fn bracketed(text: &str) -> usize {
    let mut depth = 0;
    for (at, c) in text.char_indices() {
        match c {
            '<' | '(' | '[' | '{' => depth += 1,
            '>' if text[..at].ends_with('-') => {}
            '>' | ')' | ']' | '}' if depth <= 1 => return at + 1,
            '>' | ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
    }
    text.len()
}

/// The length of the symbol at the start of `text`, which follows the word `operator`.
fn operator_symbol(text: &str) -> usize {
    if text.starts_with("()") || text.starts_with("[]") {
        2
    } else {
        text.find(|c| !"<>=!+-*/%^&|~,".contains(c)).unwrap_or(text.len())
    }
}

/// Without parameters, template arguments and tags. A closure keeps a short name.
fn without_brackets(function: &str) -> String {
    let (mut plain, mut rest) = (String::new(), function);
    while let Some(at) = rest.find(['<', '(', '[', '{']) {
        plain += &rest[..at];
        rest = &rest[at..];
        let symbol = if plain.ends_with(OPERATOR) { operator_symbol(rest) } else { 0 };
        let (skipped, after) = rest.split_at(if symbol > 0 { symbol } else { bracketed(rest) });
        if symbol > 0 {
            plain += skipped;
        } else if skipped.starts_with("{lambda") {
            plain += "{lambda}";
        } else if skipped.trim_start_matches('{').starts_with("closure") {
            plain += "{closure}";
        } else if plain.is_empty() && skipped.starts_with('<') {
            // Rust's `<Type as Trait>::method`.
            let inner = skipped[1..].trim_start_matches('&').trim_start_matches("mut ");
            plain = without_brackets(inner.split(" as ").next().unwrap_or(inner).trim_end_matches('>'));
        }
        rest = after;
    }
    plain + rest
}

/// The namespaces, types and functions that lead to `function`, and then its own name.
pub fn path(function: &str) -> Vec<String> {
    // Python has names such as `<module>` and `load.<locals>.<lambda>`.
    if !function.contains("::") && (function.starts_with('<') || function.contains(".<")) {
        return vec![function.into()];
    }
    let plain = without_brackets(function).replace(" const", "").replace(" &", "");
    let plain = plain.trim();
    // What comes before a space is the return type.
    let before_operator = &plain[..plain.find(OPERATOR).unwrap_or(plain.len())];
    let name = &plain[before_operator.rfind(' ').map_or(0, |at| at + 1)..];
    let mut parts: Vec<_> = name.split("::").filter(|part| !part.is_empty()).map(String::from).collect();
    if let [.., lambda, call] = &parts[..]
        && (&**lambda, &**call) == ("{lambda}", "operator()")
    {
        parts.pop();
    }
    parts.dedup_by(|next, last| next == last && next.starts_with('{'));
    parts
}

/// `Mesh::draw`, for `void scene::Mesh<float>::draw(int) const`.
pub fn short(function: &str) -> String {
    let parts = path(function);
    let kept = if parts.last().is_some_and(|last| last.starts_with('{')) { 3 } else { 2 };
    if parts.is_empty() { function.into() } else { parts[parts.len().saturating_sub(kept)..].join("::") }
}

#[cfg(test)]
mod tests {
    use super::short;

    #[test]
    fn a_name_keeps_its_last_two_parts_and_no_arguments() {
        for (whole, expected) in [
            ("draw", "draw"),
            ("Viewer.draw", "Viewer.draw"),
            ("<module>", "<module>"),
            ("Scene.load.<locals>.<lambda>", "Scene.load.<locals>.<lambda>"),
            ("upload(std::vector<float, std::allocator<float> > const&)", "upload"),
            ("void scene::Mesh<float>::draw<3>(int) const", "Mesh::draw"),
            ("std::vector<int, std::allocator<int> > load<int>(char const*)", "load"),
            ("(anonymous namespace)::name[abi:cxx11](int) [clone .cold]", "name"),
            ("main::{lambda(Mesh&)#1}::operator()(Mesh&) const", "main::{lambda}"),
            ("Batch::operator<<(Quad const&)", "Batch::operator<<"),
            ("Batch::operator->()", "Batch::operator->"),
            ("Mesh::~Mesh()", "Mesh::~Mesh"),
            ("<game::mesh::Mesh<T> as core::ops::drop::Drop>::drop", "Mesh::drop"),
            ("game::scene::Scene::draw::{{closure}}::{{closure}}", "Scene::draw::{closure}"),
            ("game::run::<fn() -> u8>", "game::run"),
            ("gr\u{f6}\u{df}e::<(", "gr\u{f6}\u{df}e"),
        ] {
            assert_eq!(short(whole), expected);
        }
    }
}
