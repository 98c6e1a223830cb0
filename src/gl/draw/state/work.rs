//! All that one valid draw or dispatch call has the GPU do.

use crate::gl::Verdict;
use crate::gl::draw::{Draw, IndexType, Indirect};
use crate::sys::bytes::Strided;
use crate::sys::client::pointer::In;

/// The arrays of a multi-draw.
#[derive(Clone, Copy)]
pub struct MultiDraw<'call> {
    pub counts: In<'call, i32>,
    pub starts: Starts<'call>,
}

#[derive(Clone, Copy)]
pub enum Starts<'call> {
    Vertices(In<'call, i32>),
    Indices { kind: IndexType, pointers: In<'call, usize>, bases: In<'call, i32> },
}

impl MultiDraw<'_> {
    /// Each draw, or the error that it earns. The arrays are not to be read unless the call is otherwise valid.
    #[inline]
    pub fn draws(self) -> impl Iterator<Item = Verdict<Draw>> {
        (0..).map_while(move |number| {
            let count = self.counts.get(number)?;
            Some(match self.starts {
                Starts::Vertices(firsts) => Draw::arrays(firsts.get(number)?, count),
                Starts::Indices { kind, pointers, bases } => {
                    Draw::indexed(count, kind, pointers.get(number)?, bases.get(number).unwrap_or(0))
                }
            })
        })
    }
}

#[derive(Clone, Copy)]
pub enum Work<'call> {
    One(Draw),
    Many(MultiDraw<'call>),
    Indirect(Indirect),
    /// As many vertices as a feedback object captured.
    Captured {
        instances: u32,
    },
    Dispatch {
        groups: u64,
    },
    /// The command is in the indirect buffer.
    DispatchIndirect(Strided),
}

impl Work<'_> {
    pub fn is_draw(&self) -> bool {
        !matches!(self, Self::Dispatch { .. } | Self::DispatchIndirect(_))
    }

    pub fn is_indexed(&self) -> bool {
        match self {
            Self::One(draw) => draw.index_type().is_some(),
            Self::Many(many) => many.draws().flatten().any(|draw| draw.index_type().is_some()),
            Self::Indirect(indirect) => indirect.indexed.is_some(),
            Self::Captured { .. } | Self::Dispatch { .. } | Self::DispatchIndirect(_) => false,
        }
    }

    /// Its vertices or work groups, or 0 where the call itself does not say.
    pub fn size(&self) -> u64 {
        match self {
            Self::One(draw) => draw.vertex_count(),
            Self::Many(many) => many.draws().flatten().map(|draw| draw.vertex_count()).fold(0, u64::saturating_add),
            Self::Dispatch { groups } => *groups,
            Self::Indirect(_) | Self::Captured { .. } | Self::DispatchIndirect(_) => 0,
        }
    }
}
