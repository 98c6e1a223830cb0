//! `shader-warning`: the compiler or the linker has warned, and the program has not read the log by its first draw.

use std::sync::atomic::Ordering::Relaxed;

use crate::config;
use crate::driver::logs;
use crate::gl::programs::Linked;
use crate::gl::{Finding, Rule};
use crate::glsl::{FirstError, first_error};

use crate::strict::state::StrictCall;

/// A shader may ask for an extension that it can do without.
fn is_warning(line: &&str) -> bool {
    let line = line.to_lowercase();
    line.contains("warning") && !line.contains("extension")
}

/// The finding for the log of the shader at `position`, or past the last for the linker's.
fn finding(program: &str, linked: &Linked, position: usize, log: &str) -> Option<Finding> {
    let mut warnings = Vec::from_iter(log.lines().filter(is_warning));
    warnings.dedup();
    let sources = linked.sources.as_deref().ok()?;
    let (speaker, getter, is_read, made_by, about) = match sources.get(position) {
        Some(source) => {
            let compile = linked.compiles.get(position);
            let is_read = compile.map_or(&linked.is_log_read, |compile| &compile.is_log_read);
            let made_by = (
                format!("the {} shader was compiled by", source.stage.name()),
                compile.and_then(|own| own.compiled_by),
            );
            ("compiler", "glGetShaderInfoLog", is_read, made_by, &sources[position..=position])
        }
        None => (
            "linker",
            "glGetProgramInfoLog",
            &linked.is_log_read,
            ("the program was linked by".into(), linked.origin),
            sources,
        ),
    };
    let texts = Vec::from_iter(about.iter().map(|source| source.text.as_str()));
    let FirstError { message, line } = first_error(warnings.first().filter(|_| !is_read.load(Relaxed))?, &texts)?;
    let words = message.split_once("warning").map_or(&*message, |(_, rest)| rest.trim_start_matches([':', ' ']));
    let more = if warnings.len() > 1 { format!(" (and {} more)", warnings.len() - 1) } else { String::new() };
    let headline = format!("uses {program}, of which the {speaker} warned in a log that was never read");
    let mut finding = Finding::new(
        Rule::ShaderWarning,
        headline,
        format!("correct the shader, and print {getter} even after success"),
    )
    .detail(format!("it says: {words}{more}"));
    // Mesa miscounts lines after a macro call that spans several, so the line must have the name that it speaks of.
    let name = words.split_once('`').and_then(|(_, rest)| rest.split_once('\'')).map_or("", |(name, _)| name);
    if let Some((number, text)) = line.filter(|(_, text)| text.contains(name)) {
        finding = finding.detail(format!("line {number} of the shader: {text}"));
    }
    Some(finding.after(made_by.0, made_by.1).caused_by(words))
}

#[inline]
pub fn check_draw(call: &mut impl StrictCall) {
    if config::get().why {
        look(call);
    }
}

#[inline(never)]
fn look(call: &mut impl StrictCall) {
    let can_ask = call.can_ask();
    let Some(usage) = call.model().programs.usage().filter(|_| can_ask).cloned() else { return };
    for part in &usage.parts {
        let linked = call.objects().shaders.linked.get(&part.program).cloned();
        let Some(linked) = linked.filter(|linked| !linked.is_heard.swap(true, Relaxed)) else { continue };
        let Ok(sources) = &linked.sources else { continue };
        let logs = call.unseen(|call| logs::of_copy(call.profile(), sources, linked.is_separable));
        let program = call.objects().shaders.title(part.program);
        let found =
            logs.iter().flatten().enumerate().find_map(|(position, log)| finding(&program, &linked, position, log));
        call.report_earlier(found);
    }
}
