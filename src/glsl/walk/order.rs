//! Finds expressions whose value a check could change.
//!
//! GLSL works operands out from left to right, but Mesa reads a variable only where its value is used, after any later
//! side effects in the same expression. A check is a call, so it has an index, or an operand of `?:`, `&&` or `||`, worked
//! out on the spot. That is the same only if nothing later changes what these read.

use crate::glsl::syntax::Span;

pub enum Changed<'t> {
    Variable(&'t str),
    AnyGlobal,
}

struct ForcedRead<'t> {
    name: &'t str,
    is_global: bool,
    /// The position at which it has been made.
    until: usize,
}

/// What one full expression reads and changes.
#[derive(Default)]
pub struct Effects<'t> {
    /// The end of the innermost part that is being walked and that a check would force.
    pub forced_until: Option<usize>,
    reads: Vec<ForcedRead<'t>>,
    /// Each with the position at which its assignment or call starts.
    changes: Vec<(Changed<'t>, usize)>,
}

impl<'t> Effects<'t> {
    pub fn read(&mut self, name: &'t str, is_global: bool) {
        if let Some(until) = self.forced_until {
            self.reads.push(ForcedRead { name, is_global, until });
        }
    }

    pub fn change(&mut self, changed: Changed<'t>, by: &Span) {
        self.changes.push((changed, by.start));
    }

    pub fn depend_on_order(&self) -> bool {
        self.changes.iter().any(|(changed, start)| {
            let mut earlier = self.reads.iter().filter(|read| read.until <= *start);
            earlier.any(|read| match changed {
                Changed::Variable(name) => read.name == *name,
                Changed::AnyGlobal => read.is_global,
            })
        })
    }
}
