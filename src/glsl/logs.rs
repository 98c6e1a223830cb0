//! Finds the first error in a compiler's or a linker's log, and the line of source that it is about.

/// Of a message or a line of source, no more than this is shown.
const LONGEST: usize = 200;

#[derive(PartialEq, Debug)]
pub struct FirstError {
    pub message: String,
    /// The line's number, as the log counts, and its text.
    pub line: Option<(u32, String)>,
}

fn shortened(text: &str) -> String {
    let (start, rest) = text.trim().split_at(text.trim().floor_char_boundary(LONGEST));
    format!("{start}{}", if rest.is_empty() { "" } else { " ..." })
}

/// The file and the line in `0:12(5): error`, `ERROR: 0:12:` or `0(12) : error`, which are how drivers write them.
fn place(message: &str) -> Option<(u32, u32)> {
    let (file, rest) = message.trim_start_matches("ERROR: ").split_once([':', '('])?;
    Some((file.parse().ok()?, rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()?))
}

/// Each line with the file and the number that a log gives it. The source need not be valid, so this does not go
/// through the preprocessor, and takes any `#line` at its word.
fn numbered(source: &str) -> impl Iterator<Item = ((u32, u32), &str)> {
    let (mut file, mut next, mut counts_from_next_line) = (0, 1u32, false);
    source.lines().map(move |line| {
        let own = (file, next);
        next = next.saturating_add(1);
        let words: Vec<_> = line.trim_start().strip_prefix('#').unwrap_or("").split_whitespace().collect();
        let number = |at: usize| words.get(at)?.parse::<u32>().ok();
        match (words.first(), number(1)) {
            (Some(&"version"), Some(version)) => counts_from_next_line = version >= 300 || version == 100,
            (Some(&"line"), Some(given)) => {
                next = given.saturating_add((!counts_from_next_line).into());
                file = number(2).unwrap_or(file);
            }
            _ => {}
        }
        (own, line)
    })
}

/// A linker gives no line, but quotes a name. The line is the first that has it, if only one of the sources does.
fn declaration<'a>(message: &str, sources: &[&'a str]) -> Option<(u32, &'a str)> {
    let name = message.split(['`', '\'', '"']).nth(1).filter(|name| !name.is_empty())?;
    let has_name =
        |line: &str| line.split(|letter: char| !letter.is_alphanumeric() && letter != '_').any(|word| word == name);
    let mut found = sources.iter().filter_map(|source| numbered(source).find(|(_, line)| has_name(line)));
    let ((_, number), line) = found.next()?;
    found.next().is_none().then_some((number, line))
}

/// `None` for an empty log.
pub fn first_error(log: &str, sources: &[&str]) -> Option<FirstError> {
    let lines = || log.lines().map(str::trim).filter(|line| !line.is_empty());
    let message = lines().find(|line| line.to_lowercase().contains("error")).or(lines().next())?;
    let line = match (place(message), sources) {
        (Some(wanted), [source]) => {
            let mut fitting =
                numbered(source).filter(|&(place, line)| place == wanted && !line.trim_start().starts_with("#line"));
            fitting.next().filter(|_| fitting.next().is_none()).map(|((_, number), line)| (number, line))
        }
        _ => declaration(message, sources),
    };
    Some(FirstError { message: shortened(message), line: line.map(|(number, text)| (number, shortened(text))) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(log: &str, source: &str) -> Option<(u32, String)> {
        first_error(log, &[source]).unwrap().line
    }

    #[test]
    fn each_vendors_log_leads_to_its_line() {
        for log in ["0:1(1): warning: w\n0:2(5): error: e", "ERROR: 0:2: 'b' : undeclared", "0(2) : error C1008: e"] {
            assert_eq!(line(log, "#version 330\n  b;\nc;"), Some((2, "b;".into())));
        }
    }

    #[test]
    fn a_line_directive_renumbers_as_its_version_has_it() {
        assert_eq!(line("3:11(1): error", "#version 330\n#line 10 3\na;\nb;"), Some((11, "b;".into())));
        assert_eq!(line("0:11(1): error", "#version 120\n#line 10\na;\nb;"), Some((11, "a;".into())));
    }

    #[test]
    fn a_number_that_two_lines_have_quotes_neither() {
        assert_eq!(line("0:2(1): error", "#version 330\na;\n#line 2\nb;"), None);
    }

    #[test]
    fn a_link_error_quotes_the_one_shader_that_has_its_name() {
        let error = |other| first_error("error: input `fog' has no output", &["in float fog;", other]).unwrap().line;
        assert_eq!(error("out float foggy;"), Some((1, "in float fog;".into())));
        assert_eq!(error("out vec2 fog;"), None);
    }
}
