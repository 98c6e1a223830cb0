//! Whether the draws of an indirect call are right. What they reach together is cached while their bytes stay as they
//! are.

use crate::gl::buffers::{BufferId, Flag, Summary};
use crate::gl::context::Model;
use crate::gl::draw::limits::{arrays, indices, judge, summary_of};
use crate::gl::draw::{Draw, IndexFormat, Indirect, Judgement};
use crate::gl::vertex_arrays::Reach;
use crate::limits::INDIRECT_COMMANDS;
use crate::registry::Target;
use crate::sys::KeptErrno;
use crate::sys::bytes::{ByteRange, Strided, hull};
use crate::sys::cache::{Cache, Key, spread};
use smallvec::SmallVec;

/// Some indirect commands, and where their indices are.
#[derive(Clone, Copy, PartialEq)]
pub struct CommandsKey {
    pub buffer: BufferId,
    pub commands: Strided,
    pub elements: Option<(BufferId, IndexFormat)>,
}

impl Key for CommandsKey {
    fn hash(&self) -> usize {
        spread(self.commands.start ^ self.commands.count << 32) + self.buffer.name() as usize
    }
}

/// Those of the shadows of the commands and of the indices.
pub type ShadowVersions = [u64; 2];

/// What all the draws of a call read.
pub struct Reached {
    reach: Reach,
    index_bytes: Option<ByteRange>,
}

pub type KnownCommands = Cache<CommandsKey, (ShadowVersions, Reached), { 1 << 12 }>;

impl CommandsKey {
    /// `None` while primitive restart is unknown.
    pub fn new(gl: &Model, indirect: &Indirect) -> Option<Self> {
        let elements = match indirect.indexed {
            Some(kind) => Some((gl.bound(Target::Element), gl.index_format(kind)?)),
            None => None,
        };
        let commands = Strided { count: INDIRECT_COMMANDS.cut(indirect.commands.count), ..indirect.commands };
        Some(Self { buffer: gl.bound(Target::DrawIndirect), commands, elements })
    }

    /// `None` unless the commands have values, and the element buffer can be used.
    pub fn versions(&self, gl: &Model) -> Option<ShadowVersions> {
        let commands = defined(gl, self.buffer, &self.commands.extent())?;
        let elements = match self.elements {
            Some((id, format)) => summary_of(gl, id, &(0..u64::MAX), Some(format), |_| true)?.shadow_version(),
            None => 0,
        };
        Some([commands.shadow_version(), elements])
    }

    /// `None` unless the buffer's shadow has them.
    pub fn decode(&self, gl: &Model) -> Option<SmallVec<[Draw; 4]>> {
        let kind = self.elements.map(|(_, format)| format.kind);
        Draw::decode_all(gl.group.lock().seen_shadow(self.buffer)?.get(&self.commands.extent())?, self.commands, kind)
    }
}

fn defined<'a>(gl: &'a Model, id: BufferId, bytes: &ByteRange) -> Option<&'a Summary> {
    summary_of(gl, id, bytes, None, |summary| summary.covers(bytes))
}

/// Whether the commands, or their number, can only be known by reading them back. `None` if some have no values.
fn are_unseen(gl: &Model, key: &CommandsKey, count_at: Option<u64>) -> Option<bool> {
    let commands = gl.summaries.get(key.buffer)?;
    let Some(at) = count_at else { return Some(commands.has(Flag::Unseen)) };
    Some(
        defined(gl, gl.bound(Target::Parameter), &(at..at.checked_add(4)?))?.has(Flag::Unseen)
            || commands.has(Flag::Unseen),
    )
}

fn are_known_to_be_right(gl: &Model, key: &CommandsKey, versions: ShadowVersions) -> bool {
    let (Some((known_versions, reached)), Some(limits)) = (gl.draw_caches.commands.get(key), gl.limits()) else {
        return false;
    };
    let has_indices = |(bytes, (_, format))| indices::summary_with(gl, bytes, format).is_some();
    *known_versions == versions
        && !limits.has_client_arrays
        && limits.admit(&reached.reach)
        && reached.index_bytes.as_ref().zip(key.elements).is_none_or(has_indices)
}

/// Commands past a count that is in a buffer may well be rubbish, and then the inspection decides.
#[inline(never)]
fn judge_each(gl: &mut Model, key: CommandsKey, versions: ShadowVersions) -> bool {
    let _errno = KeptErrno::new();
    let Some(draws) = key.decode(gl) else { return false };
    let (mut reach, mut index_bytes, mut is_known) = (None::<Reach>, None::<ByteRange>, true);
    for draw in draws.iter().filter(|draw| !draw.is_empty()) {
        match judge(gl, *draw) {
            Judgement::Within(vertices) => {
                let own = Reach::new(draw, vertices);
                reach = Some(reach.map_or(own.clone(), |all| all.with(&own)));
            }
            Judgement::Unknown => is_known = false,
            Judgement::Refused => return false,
        }
        index_bytes = draw.index_bytes().map(|own| index_bytes.map_or(own.clone(), |all| hull(&all, &own)));
    }
    if is_known && let Some(reach) = reach {
        gl.draw_caches.commands.insert(key, (versions, Reached { reach, index_bytes }));
    }
    true
}

#[inline(never)]
pub fn are_right(gl: &mut Model, indirect: Indirect) -> bool {
    let Some(key) = CommandsKey::new(gl, &indirect) else { return false };
    let Some(versions) = key.versions(gl) else { return false };
    let Some(are_unseen) = are_unseen(gl, &key, indirect.count_at) else { return false };
    if !arrays::make_current(gl) {
        return false;
    }
    if are_unseen {
        return arrays::may_have(gl, None);
    }
    are_known_to_be_right(gl, &key, versions) || judge_each(gl, key, versions)
}
