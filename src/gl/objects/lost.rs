//! What findings may say of the names of other contexts, living or destroyed.

use crate::gl::objects::{ObjectKind, Origin};
use rangemap::RangeInclusiveSet;

/// A name that this context lacks, as another has or had it.
#[derive(Clone, Copy)]
pub enum Elsewhere {
    Alive {
        created: Origin,
    },
    /// The context, or the last one of its share group, is gone.
    Destroyed {
        by: Origin,
    },
}

/// The names that went with a context or a share group.
pub struct LostNames {
    names: [RangeInclusiveSet<u32>; ObjectKind::COUNT],
    pub destroyed: Origin,
}

impl LostNames {
    /// A program that leaves more separate runs of names than this has only the lowest remembered.
    const RUNS: usize = 1024;

    pub fn new(destroyed: Origin) -> Self {
        Self { names: Default::default(), destroyed }
    }

    pub fn add(&mut self, kind: ObjectKind, names: impl Iterator<Item = u32>) {
        let set = &mut self.names[kind as usize];
        for name in names.filter(|&name| name != 0) {
            if set.len() == Self::RUNS {
                return;
            }
            set.insert(name..=name);
        }
    }

    pub fn has(&self, kind: ObjectKind, name: u32) -> bool {
        self.names[kind as usize].contains(&name)
    }
}
