//! `uniform-unset`: a value goes to location -1, under a name that is a slip for that of a uniform which nothing sets.
//!
//! Programs ask for optional uniforms all the time. So a failed lookup is only a suspicion, which a value that is sent
//! nowhere strengthens, and the program's next draw judges.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::driver::{programs, uniforms};
use crate::gl::finding::quoted;
use crate::gl::objects::Origin;
use crate::gl::programs::commands::uniforms::SetUniform;
use crate::gl::programs::{Shaders, Uniform};
use crate::gl::{Finding, Rule};
use crate::glsl::{self, SamplerType, name_and_setter};
use crate::limits;
use crate::report::describe::PastCall;
use crate::strict::state::StrictCall;
use crate::sys::lock;

const MOST_EDITS: usize = 2;

struct Suspicion {
    program: u32,
    name: String,
    asked_by: Origin,
    /// The location of the uniform that it is like, and that uniform's type.
    meant: i32,
    kind: u32,
    /// A call that has sent a value of that type nowhere.
    sent_by: Option<PastCall>,
}

/// Those of a share group.
#[derive(Default)]
pub struct Misspellings {
    /// By program, the names that it has been found to lack.
    lacking: Mutex<BTreeMap<u32, BTreeSet<String>>>,
    suspicions: Mutex<Vec<Suspicion>>,
    has_suspicions: AtomicBool,
}

impl Misspellings {
    /// The program is about to be linked or deleted.
    pub fn forget(&self, program: u32) {
        lock(&self.lacking).remove(&program);
        lock(&self.suspicions).retain(|suspicion| suspicion.program != program);
    }
}

/// How many letters must be added, removed or replaced to make one name of the other.
fn edits(a: &str, b: &str) -> usize {
    let mut row = Vec::from_iter(0..=b.len());
    for (done, letter) in a.bytes().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], done + 1);
        for (at, other) in b.bytes().enumerate() {
            let best = (diagonal + usize::from(letter != other)).min(row[at] + 1).min(row[at + 1] + 1);
            diagonal = std::mem::replace(&mut row[at + 1], best);
        }
    }
    row[b.len()]
}

/// `edits`, if the names are alike. Those that differ only in digits are members of one family.
fn likeness(a: &str, b: &str) -> Option<usize> {
    let letters = |name: &str| String::from_iter(name.chars().filter(|letter| !letter.is_ascii_digit()));
    let may_be_near = a.len().abs_diff(b.len()) <= MOST_EDITS && letters(a) != letters(b);
    may_be_near.then(|| edits(a, b)).filter(|&edits| edits <= MOST_EDITS)
}

/// `weights` for `weights[2]`.
fn without_index(name: &str) -> &str {
    name.strip_suffix(']').and_then(|name| name.rsplit_once('[')).map_or(name, |(array, _)| array)
}

/// Samplers and images start on unit 0, and many programs leave them there.
fn holds_values(uniform: &Uniform) -> bool {
    SamplerType::of(uniform.kind).is_none() && name_and_setter(uniform.kind).is_some()
}

fn is_untouched(shaders: &Shaders, uniform: &Uniform) -> bool {
    let locations = (uniform.location..).take(uniform.count as usize);
    let mut asked = locations.flat_map(|location| shaders.lookups.at(location));
    !shaders.lookups.are_incomplete
        && lock(&uniform.set_by).is_none()
        && !asked.any(|(name, _)| without_index(name) == uniform.name)
}

/// The program has asked for a uniform, and been given -1.
pub fn note_lookup(call: &mut impl StrictCall, program: u32, name: String) {
    let (group, model) = (call.strict().group.clone(), &*call.model());
    {
        let mut lacking = lock(&group.misspellings.lacking);
        let names = lacking.entry(program).or_default();
        if names.contains(&name) || limits::UNIFORM_LOOKUPS.refuses(names.len() + 1) {
            return;
        }
        names.insert(name.clone());
    }
    let mut objects = model.group.lock();
    let Some(all) = uniforms::of(&model.profile, &mut objects.shaders, program) else { return };
    let alike = all.iter().filter_map(|uniform| Some((likeness(without_index(&name), &uniform.name)?, uniform)));
    let unset = alike.filter(|(_, uniform)| holds_values(uniform) && is_untouched(&objects.shaders, uniform));
    let Some((_, uniform)) = unset.min_by_key(|&(edits, _)| edits) else { return };
    let Some(Ok(sources)) = objects.shaders.linked.get(&program).map(|linked| &linked.sources) else { return };
    if glsl::has_every_name(sources, &name) {
        return;
    }
    drop(objects);
    let (meant, kind, asked_by) = (uniform.location, uniform.kind, call.origin());
    lock(&group.misspellings.suspicions).push(Suspicion { program, name, asked_by, meant, kind, sent_by: None });
    group.misspellings.has_suspicions.store(true, Relaxed);
}

/// Whether a command such as `glUniform4fv` can set a uniform of this type.
fn suits(command: &str, kind: u32) -> bool {
    let Some((type_name, setter)) = name_and_setter(kind) else { return false };
    // Booleans take values of any type.
    let wanted = if type_name.starts_with('b') { &setter[..1] } else { setter.as_str() };
    command.contains(&format!("Uniform{wanted}"))
}

/// The call is about to set a uniform.
#[inline]
pub fn note_value(call: &mut impl StrictCall) {
    if !call.strict().group.misspellings.has_suspicions.load(Relaxed) || call.model().in_begin_end.is_some() {
        return;
    }
    let SetUniform { program, location: -1, .. } = SetUniform::new(|role| call.argument(role)) else { return };
    let program = program.unwrap_or_else(|| programs::uniform_owner(call.model()));
    let (command, past) = (call.command(), call.as_past());
    for suspicion in lock(&call.strict().group.misspellings.suspicions).iter_mut() {
        if suspicion.program == program && suits(command.name(), suspicion.kind) {
            suspicion.sent_by.get_or_insert_with(|| past.clone());
        }
    }
}

impl Suspicion {
    fn finding(&self, shaders: &Shaders) -> Option<Finding> {
        let uniform = shaders.uniforms.get(&self.program)?.at(self.meant).filter(|own| is_untouched(shaders, own))?;
        let (name, meant, program) = (quoted(&self.name), quoted(&uniform.name), shaders.title(self.program));
        let headline = format!("sends a value nowhere, and {meant} of {program} is never set");
        let finding = Finding::new(Rule::UniformUnset, headline, format!("look up {meant} in place of {name}"))
            .detail(format!("{name} is in none of its shaders, so its location is -1, which GL ignores"))
            .after(format!("{name} was looked up by"), self.asked_by);
        Some(finding.told_apart_by(self.name.clone()))
    }
}

#[inline]
pub fn check_draw(call: &mut impl StrictCall) {
    if call.strict().group.misspellings.has_suspicions.load(Relaxed) {
        judge(call);
    }
}

#[inline(never)]
fn judge(call: &mut impl StrictCall) {
    let (model, strict) = call.parts();
    let (Some(usage), misspellings) = (model.programs.usage(), &strict.group.misspellings) else { return };
    let is_due = |suspicion: &mut Suspicion| {
        suspicion.sent_by.is_some() && usage.parts.iter().any(|part| part.program == suspicion.program)
    };
    let mut suspicions = lock(&misspellings.suspicions);
    let due = Vec::from_iter(suspicions.extract_if(.., is_due));
    misspellings.has_suspicions.store(!suspicions.is_empty(), Relaxed);
    drop(suspicions);
    for suspicion in due {
        let finding = suspicion.finding(&model.group.lock().shaders);
        if let Some((sent_by, finding)) = suspicion.sent_by.zip(finding) {
            sent_by.emit(finding);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::likeness;

    #[test]
    fn names_are_alike_within_two_edits_that_are_not_of_digits_alone() {
        let pairs =
            [("u_color", "u_colour"), ("modle", "model"), ("MVP", "mvp"), ("tint1", "tint12"), ("a[1].x", "a[2].x")];
        assert_eq!(pairs.map(|(a, b)| likeness(a, b)), [Some(1), Some(2), None, None, None]);
    }
}
