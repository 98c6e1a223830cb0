//! `unknown-name`, for a name of the wrong kind. Every kind counts from 1, so such a name often works by luck. Under
//! `--why`, the kinds that are mistaken for textures count from elsewhere. The others are left alone, since programs
//! index tables by them.

use crate::config;
use crate::driver::{self, system};
use crate::gl::objects::ObjectKind;
use crate::gl::objects::rules::bad_names::{noun, other_kind};
use crate::gl::{Finding, Rule};
use crate::registry::CommandId;
use crate::strict::state::StrictCall;

/// A kind, its first name, and the commands that reserve and free its names.
const SET_APART: [(ObjectKind, u32, CommandId, CommandId); 3] = [
    (ObjectKind::Framebuffer, 1001, CommandId::glGenFramebuffers, CommandId::glDeleteFramebuffers),
    (ObjectKind::Renderbuffer, 2001, CommandId::glGenRenderbuffers, CommandId::glDeleteRenderbuffers),
    (ObjectKind::Sampler, 3001, CommandId::glGenSamplers, CommandId::glDeleteSamplers),
];

/// Drivers give out the lowest names that are free, or count upwards. For either this is enough.
const MOST_ROUNDS: usize = 4;

fn is_on(call: &mut impl StrictCall) -> bool {
    config::get().why && !call.is_driverless() && !system::is_bypassed()
}

fn with_names(command: CommandId, names: &mut [u32]) {
    // SAFETY: each of these commands takes a count and a list.
    unsafe { driver::call(command, [names.len(), names.as_mut_ptr() as usize]) };
}

/// Gives `choose` a name that is set apart, in place of `name`, which this call has just made. All the lower ones are
/// taken until it has returned, and no longer, so that the program finds nothing under them.
pub fn with_name_set_apart<C: StrictCall>(
    call: &mut C,
    kind: ObjectKind,
    name: u32,
    choose: impl FnOnce(&mut C, u32) -> u32,
) -> u32 {
    let row = SET_APART.into_iter().find(|&(listed, first, ..)| listed == kind && name < first);
    let Some((_, first, reserve, free)) = row.filter(|_| is_on(call)) else { return choose(call, name) };
    let mut taken = vec![name];
    for _ in 0..MOST_ROUNDS {
        let mut more = vec![0; (first - 1).saturating_sub(taken[taken.len() - 1]) as usize];
        with_names(reserve, &mut more);
        taken.extend(more);
    }
    let mut new = [0];
    with_names(call.command(), &mut new);
    let chosen = choose(call, new[0]);
    with_names(free, &mut taken);
    chosen
}

/// The finding for a name that GL takes for one of `kind` with no error, if it is clearly another kind's.
fn mistaken(call: &mut impl StrictCall, kind: ObjectKind, name: u32, verb: &str, effect: &str) -> Option<Finding> {
    let model = &*call.model();
    let objects = model.group.lock();
    let is_set_apart = |other: ObjectKind| {
        let first = SET_APART.into_iter().find(|&(listed, ..)| listed == other).map(|(_, first, ..)| first);
        let given_out = || model.names(other, &objects).given_out();
        // A program that has never asked for a name of a kind chooses its own.
        first.is_some_and(|first| {
            if other == kind {
                name < first && !given_out().is_empty()
            } else {
                name >= first && given_out().contains(&name)
            }
        })
    };
    if name == 0
        || model.names(kind, &objects).is_in_use(name)
        || !SET_APART.into_iter().any(|(other, ..)| is_set_apart(other))
    {
        return None;
    }
    let (help, noun) = (other_kind(model, &objects, kind, name)?, noun(kind));
    let finding =
        Finding::new(Rule::UnknownName, format!("{verb} {noun} {name}, which this context does not have"), help);
    Some(finding.detail(effect).warning_if(true))
}

pub fn check_delete(call: &mut impl StrictCall, kind: ObjectKind, names: &[u32]) {
    if is_on(call) {
        let effect = "GL ignores the name, and the object that was meant lives on";
        let finding = names.iter().find_map(|&name| mistaken(call, kind, name, "deletes", effect));
        call.report_earlier(finding);
    }
}

/// The driver has accepted a bind.
pub fn check_bind(call: &mut impl StrictCall, kind: ObjectKind, name: u32) {
    if is_on(call) {
        let finding = mistaken(call, kind, name, "binds", "GL makes a new, empty object under the name");
        call.report_earlier(finding);
    }
}
