//! Which test a finding comes from.

use super::format::Frame;
use super::names;

/// The first of these that is set names it. A test runner may change them while the process runs.
const VARIABLES: [&str; 3] = ["PYTEST_CURRENT_TEST", "NEXTEST_TEST_NAME", "BINDERY_TEST_NAME"];
const PYTEST_PHASES: [&str; 3] = [" (setup)", " (call)", " (teardown)"];

fn in_variables() -> Option<String> {
    let value = VARIABLES.iter().find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))?;
    Some(PYTEST_PHASES.iter().find_map(|phase| value.strip_suffix(phase)).unwrap_or(&value).into())
}

/// Rust's runner calls a test through a closure of the same name, and GoogleTest makes a class of each.
fn in_stack(stack: &[Frame]) -> Option<String> {
    if let Some(runner) =
        stack.iter().position(|frame| frame.function.starts_with("test::__rust_begin_short_backtrace"))
    {
        let path = stack[..runner].iter().rev().find_map(|frame| frame.function.strip_suffix("::{{closure}}"))?;
        return Some(path.split_once("::").map_or(path, |(_, within_crate)| within_crate).into());
    }
    stack.iter().find_map(|frame| match &names::path(&frame.function)[..] {
        [.., class, method] if method == "TestBody" => class.strip_suffix("_Test").map(String::from),
        _ => None,
    })
}

/// Empty if it is not known.
pub fn name(stack: &[Frame]) -> String {
    in_stack(stack).or_else(in_variables).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::{Frame, in_stack};

    #[test]
    fn a_test_of_googletests_is_named_by_its_class() {
        let stack = ["draw()", "scene::Hills_AreGreen_Test::TestBody()", "testing::Test::Run()"]
            .map(|function| Frame { function: function.into(), ..Frame::default() });
        assert_eq!((in_stack(&stack).as_deref(), in_stack(&stack[..1])), (Some("Hills_AreGreen"), None));
    }
}
