//! What the source alone shows a program to do to a block or a buffer texture.

use std::collections::BTreeMap;

use super::access::{Access, Reach, Root, Step, Texture};
use super::places::Layout;
use super::sources::Sources;
use crate::glsl::{Footprint, Member};
use crate::registry::{Stage, Target};
use crate::sys::bytes::{Strided, joined};

/// An access, and the elements that it may be to.
struct Located<'a> {
    stage: Stage,
    access: &'a Access,
    /// `None` if they are not known.
    bytes: Option<Strided>,
    /// It is to all of one scalar, vector, matrix or texel.
    is_exact: bool,
}

/// An access that a shader only may make is no evidence.
fn footprint<'a>(accesses: impl Iterator<Item = Located<'a>>) -> Footprint {
    let (mut footprint, mut reads) =
        (Footprint { is_read_only: true, ..Footprint::default() }, BTreeMap::<_, Vec<_>>::new());
    for Located { stage, access: &Access { usage, reach, .. }, bytes, is_exact } in accesses {
        footprint.is_read_only &= !usage.may_write();
        if reach >= Reach::Conditional {
            footprint.stages |= stage.bit();
        }
        footprint.is_always_used |= reach == Reach::Always;
        let Some(bytes) = bytes.filter(|_| reach == Reach::Always) else { continue };
        if usage.needs_barrier() && is_exact {
            reads.entry(stage).or_default().push(bytes.extent());
        }
        if usage.writes() && !footprint.writes.contains(&(stage, bytes)) {
            footprint.writes.push((stage, bytes));
        }
    }
    for (stage, reads) in reads {
        footprint.reads.extend(joined(reads).into_iter().map(|read| (stage, read)));
    }
    footprint
}

/// Whether the steps into an array of blocks are constants that lead to the block `name`, such as `Lights[2]`.
/// `None` if one of them is computed.
fn leads_to(steps: &[Step], name: &str) -> Option<bool> {
    let mut indices = String::new();
    for step in steps {
        let Step::Index { constant: Some(index), .. } = step else { return None };
        indices += &format!("[{index}]");
    }
    Some(name.ends_with(&indices))
}

impl Sources<'_> {
    pub fn block(&self, target: Target, name: &str, members: &[Member]) -> Footprint {
        if self.bindings_of(target, name).next().is_none() {
            return Footprint::default();
        }
        let layout = Layout::new(name, members);
        footprint(self.accesses_to(target, name).filter_map(|(stage, access)| {
            let Root::Block { dimensions, .. } = access.root else { return None };
            let (choice, steps) = access.steps.split_at_checked(dimensions)?;
            let place = match leads_to(choice, name) {
                Some(false) => return None,
                Some(true) => layout.place(steps).filter(|place| !place.is_vague).map(|place| place.folded()),
                None => None,
            };
            let is_exact = place.as_ref().is_some_and(|place| place.is_whole_member && place.dimensions.is_empty());
            Some(Located { stage, access, bytes: place.map(|place| place.candidates()), is_exact })
        }))
    }

    /// A mask of the stages that get to an access to the block, or for an array's plain name to any in it.
    pub fn stages_using(&self, target: Target, name: &str) -> u32 {
        let reaches = |(_, access): &(Stage, &Access)| {
            let Root::Block { dimensions, .. } = access.root else { return false };
            let choice = access.steps.get(..dimensions).filter(|_| name.ends_with(']'));
            access.reach >= Reach::Conditional && choice.and_then(|choice| leads_to(choice, name)) != Some(false)
        };
        self.accesses_to(target, name).filter(reaches).fold(0, |stages, (stage, _)| stages | stage.bit())
    }

    /// In texels, not bytes.
    pub fn texels(&self, name: &str) -> Footprint {
        let all = self.0.iter().flat_map(|shader| shader.accesses().map(|access| (shader.stage, access)));
        footprint(all.filter_map(|(stage, access)| {
            let (Root::Texels { texture, .. }, [Step::Index { constant, .. }]) = (&access.root, &access.steps[..])
            else {
                return None;
            };
            let count = if constant.is_some() { 1 } else { u64::MAX };
            let bytes = match texture {
                Texture::Uniform(used) if used != name => return None,
                Texture::Uniform(_) => Some(Strided { start: constant.unwrap_or(0), stride: 1, width: 1, count }),
                _ => None,
            };
            Some(Located { stage, access, bytes, is_exact: constant.is_some() })
        }))
    }

    /// A counter that is handed to a function may be changed there unseen.
    pub fn atomic_counters(&self, counters: &[Member]) -> Footprint {
        let layout = Layout::new("", counters);
        let seen = footprint(self.accesses_to(Target::Atomic, "").filter_map(|(stage, access)| {
            let bytes = layout.place(&access.steps)?.folded().candidates();
            Some(Located { stage, access, bytes: Some(bytes), is_exact: false })
        }));
        Footprint { is_read_only: false, ..seen }
    }
}
