//! Reads GLSL: which bytes of its blocks and buffer textures a program uses, and a version of it that checks each use.
//!
//! Source goes through `tokens`, `preprocess` and `parser`; `walk` finds the accesses in one shader, and `sources` puts
//! a program's shaders together. `places` turns an access into bytes, from which come the `footprint`, and the `plan`
//! that `rewrite` carries out. Where no driver describes a program, `declarations` and `packing` do.
#![forbid(unsafe_code)]

mod access;
mod channels;
mod constants;
mod declarations;
mod footprint;
mod images;
mod interface;
mod logs;
mod loose_ends;
mod macros;
mod nans;
mod obstacle;
mod outputs;
mod packing;
mod parser;
mod places;
mod plan;
mod position;
mod preprocess;
#[cfg(test)]
mod properties;
pub mod records;
mod rewrite;
mod samples;
mod sources;
mod statements;
mod syntax;
#[cfg(test)]
mod tests;
mod tokens;
mod turns;
mod types;
mod walk;

use crate::limits::Limit;

pub use access::Use;
pub use channels::used_channels;
pub use declarations::{Base, Declarations, DeclaredBlock, Qualifiers, Variable};
pub use images::{ImageUniform, ImageUse};
pub use interface::{Array, Block, Footprint, Grain, Member, TexelUniform};
pub use loose_ends::LooseEnds;
pub use nans::{NanTracer, Suspect};
pub use obstacle::{Obstacle, Source, Unchecked};
pub use outputs::{ColourOutput, colour_outputs};
pub use packing::{Leaf, Packing};
pub use plan::{Channel, Checkpoint, Indexed, Plan, Resource};
pub use rewrite::{CHANNELS_UNIFORM, RECORDS_BLOCK, rewrite};
pub use sources::Sources;

pub use logs::{FirstError, first_error};
pub use position::{may_discard, position_factors};
pub use samples::{Lookup, Samples};
pub use tokens::has_every_name;
pub use turns::stage_at_risk;
pub use types::{Returns, SamplerType, name_and_setter, shape};

type Outcome<T = ()> = Result<T, Unchecked>;

/// Counts a limit that a shader is past. They bound the time and the stack that reading it takes.
fn too_large(limit: Limit, why: &str) -> Unchecked {
    limit.reach();
    Unchecked::new(Obstacle::TooLarge, why)
}

fn unreadable(token: &tokens::Token) -> Unchecked {
    Unchecked::new(Obstacle::Syntax, format!("at {:?} on line {}", token.text, token.line))
}
