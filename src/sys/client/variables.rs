//! Where the program's static variables and stack frames end. Only `strict` mode looks at these.

use super::{Fault, Witness};
use crate::sys::{List, Module, unwind};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub struct Variable {
    /// As the linker has it.
    pub name: Box<str>,
    pub bytes: Range<usize>,
}

/// In the order of their addresses. None overlaps another.
static KNOWN: List<(&Module, Box<[Variable]>)> = List::new();
static ARE_FOLLOWED: AtomicBool = AtomicBool::new(false);

pub fn follow() {
    ARE_FOLLOWED.store(true, Relaxed);
}

/// Variables that overlap count as one, under the name of the first.
pub fn add(module: &'static Module, mut variables: Vec<Variable>) {
    variables.sort_by_key(|variable| variable.bytes.start);
    variables.dedup_by(|next, kept| {
        let overlaps = next.bytes.start < kept.bytes.end;
        if overlaps {
            kept.bytes.end = kept.bytes.end.max(next.bytes.end);
        }
        overlaps
    });
    KNOWN.push((module, variables.into()));
}

fn past_variable(range: &Range<usize>) -> Option<Fault> {
    let (module, variables) = KNOWN.iter().find(|(module, _)| module.was_last_known_at(range.start))?;
    let variable = variables[..variables.partition_point(|variable| variable.bytes.start <= range.start)].last()?;
    let is_past = variable.bytes.contains(&range.start) && range.end > variable.bytes.end && module.is_still_there();
    is_past.then_some(Fault { at: variable.bytes.end, is_stale: false, witness: Witness::Variable(variable) })
}

fn past_frame(range: &Range<usize>) -> Option<Fault> {
    let at = unwind::end_of_locals(range.start).filter(|&end| range.end > end)?;
    Some(Fault { at, is_stale: false, witness: Witness::StackFrame })
}

pub(super) fn fault_in(range: &Range<usize>) -> Option<Fault> {
    if ARE_FOLLOWED.load(Relaxed) { past_variable(range).or_else(|| past_frame(range)) } else { None }
}

#[inline]
pub fn is_overrun(range: &Range<usize>) -> bool {
    ARE_FOLLOWED.load(Relaxed) && fault_in(range).is_some()
}
