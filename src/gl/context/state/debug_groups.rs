//! The debug groups that a context is in. Findings name them.

use std::sync::Arc;

/// Every driver has room for this many, besides the default one.
const DEEPEST: usize = 63;

#[derive(Debug)]
struct Group {
    name: String,
    outer: DebugGroups,
    depth: usize,
}

/// A copy costs little, and stays as it was.
#[derive(Clone, Default, Debug)]
pub struct DebugGroups(Option<Arc<Group>>);

impl DebugGroups {
    pub fn push(&mut self, name: String) {
        let depth = self.0.as_ref().map_or(0, |group| group.depth) + 1;
        if depth <= DEEPEST {
            self.0 = Some(Arc::new(Group { name, outer: std::mem::take(self), depth }));
        }
    }

    pub fn pop(&mut self) {
        if let Some(group) = self.0.take() {
            *self = group.outer.clone();
        }
    }

    /// From the outermost on.
    pub fn names(&self) -> Vec<String> {
        let groups = std::iter::successors(self.0.as_ref(), |group| group.outer.0.as_ref());
        let mut names: Vec<_> = groups.map(|group| group.name.clone()).collect();
        names.reverse();
        names
    }
}
