//! `transparent-depth`: see-through fragments write depth, and so hide a later draw that should show through them.
//!
//! A veil is a pixel at which such a fragment is the nearest. A later draw is hidden by it if it fails the depth test there,
//! and would have passed before.

use std::collections::BTreeSet;
use std::time::Instant;

use super::budget::Budget;
use super::replica::{Replica, Subject};
use super::sites::Key;
use super::{pictures, target};
use crate::driver::ask::{integer, is_enabled};
use crate::driver::pixels;
use crate::gl::framebuffers::Output;
use crate::gl::objects::Origin;
use crate::gl::{Finding, Rule};

use crate::registry::enums::*;
use crate::report::describe::PastCall;
use crate::strict::state::StrictCall;

/// Depths that are nearer to each other may be the same in a buffer of 16 bits.
const SAME_DEPTH: f32 = 1.0 / 32768.0;
/// Fewer may be only where two edges meet.
const FEWEST_HIDDEN: usize = 4;

/// Through a fragment with more alpha, next to nothing would show.
const MOST_ALPHA: f32 = 0.95;

/// Depths are given as distances, which are larger for what is further away.
#[derive(Clone, Copy)]
struct Veil {
    distance: f32,
    behind: f32,
    /// The position of its draw.
    draw: usize,
}

struct VeilingDraw {
    key: Key,
    call: PastCall,
    blended_by: Origin,
}

/// The veils of one depth buffer, since it was cleared.
struct Veiled {
    output: Output,
    pixels: Vec<Option<Veil>>,
    draws: Vec<VeilingDraw>,
}

pub struct Veils {
    budget: Budget,
    veiled: Option<Veiled>,
    told: BTreeSet<Key>,
}

impl Default for Veils {
    fn default() -> Self {
        Self { budget: Budget::for_replicas(), veiled: None, told: BTreeSet::new() }
    }
}

impl Veils {
    /// Depth is cleared, or the frame ends.
    pub fn forget(&mut self) {
        self.veiled = None;
    }
}

/// A draw's own fragments, and what its depth buffer holds before it.
struct Depths {
    replica: Replica,
    held: Vec<f32>,
    /// 1 if smaller depths are nearer, and else -1.
    sign: f32,
    passes_if_same: bool,
}

impl Depths {
    fn read(call: &mut impl StrictCall, subject: &Subject) -> Option<Self> {
        let function = subject.pipeline.depth_function?;
        let (sign, far) = match function {
            GL_LESS | GL_LEQUAL => (1.0, 1.0),
            GL_GREATER | GL_GEQUAL => (-1.0, 0.0),
            _ => return None,
        };
        let held = call.unseen(|call| pixels::depths(call.profile(), subject.target.framebuffer, subject.size))??;
        let replica = subject.replica(call, subject.target.colours.first()?.0, Some(far))?;
        Some(Self { replica, held, sign, passes_if_same: matches!(function, GL_LEQUAL | GL_GEQUAL) })
    }

    /// Each fragment's pixel, its alpha, its distance, and the distance that the buffer holds there.
    fn fragments(&self) -> impl Iterator<Item = (usize, f32, f32, f32)> {
        self.replica.fragments().map(|(pixel, colour)| {
            (pixel, colour[3], self.sign * self.replica.depths[pixel], self.sign * self.held[pixel])
        })
    }

    /// A draw that hides part of this one, and how many pixels that hides.
    fn hidden_by(&self, veils: &[Option<Veil>]) -> Option<(usize, usize)> {
        let hiders = self.fragments().filter_map(|(pixel, _, distance, held)| {
            let veil = (*veils.get(pixel)?).filter(|veil| (veil.distance - held).abs() <= SAME_DEPTH)?;
            let fails = distance - held > if self.passes_if_same { SAME_DEPTH } else { -SAME_DEPTH / 512.0 };
            (fails && distance < veil.behind - SAME_DEPTH).then_some(veil.draw)
        });
        let hiders = Vec::from_iter(hiders);
        let first = *hiders.first()?;
        Some((first, hiders.iter().filter(|&&draw| draw == first).count()))
            .filter(|&(_, pixels)| pixels >= FEWEST_HIDDEN)
    }
}

/// The alpha under which what is behind a fragment shows through it, if the draw is blended so that anything does.
fn see_through_alpha() -> Option<f32> {
    match integer(GL_BLEND_DST_RGB) {
        _ if !is_enabled(GL_BLEND) => None,
        GL_ONE_MINUS_SRC_ALPHA => Some(MOST_ALPHA),
        GL_ONE => Some(f32::INFINITY),
        _ => None,
    }
}

fn tell(call: &mut impl StrictCall, position: usize, pixels: usize) {
    let (later, veils) = (call.origin(), &mut pictures(call).veils);
    let Some(draw) =
        veils.veiled.as_ref().map(|veiled| &veiled.draws[position]).filter(|draw| veils.told.insert(draw.key))
    else {
        return;
    };
    let help = "draw what is solid first, and then what is see-through from far to near, with glDepthMask(GL_FALSE); or discard clear fragments";
    let headline = format!("writes depth for see-through fragments, which hides {pixels} pixels of a later draw");
    let finding = Finding::new(Rule::TransparentDepth, headline, help)
        .after("what should show through it is drawn by", later)
        .after("GL_BLEND was enabled by", draw.blended_by);
    let (past, finding) = (draw.call.clone(), finding.caused_by(format!("{:?} {}", draw.blended_by, draw.key.program)));
    past.emit(finding);
}

fn add_veils(call: &mut impl StrictCall, key: Key, output: Output, depths: &Depths, alpha: f32) {
    let draw = VeilingDraw { key, call: call.as_past(), blended_by: call.model().raster.set_by(GL_BLEND) };
    let veils = &mut pictures(call).veils;
    let mut veiling =
        depths.fragments().filter(|&(_, own, distance, held)| own < alpha && distance < held - SAME_DEPTH).peekable();
    if veiling.peek().is_none() {
        return;
    }
    veils.veiled.take_if(|veiled| veiled.output != output || veiled.pixels.len() != depths.held.len());
    let veiled =
        veils.veiled.get_or_insert_with(|| Veiled { output, pixels: vec![None; depths.held.len()], draws: Vec::new() });
    for (pixel, _, distance, behind) in veiling {
        veiled.pixels[pixel] = Some(Veil { distance, behind, draw: veiled.draws.len() });
    }
    veiled.draws.push(draw);
}

pub fn check_draw(call: &mut impl StrictCall, key: Key) {
    let Some(output) = target(call).depth.filter(|_| is_enabled(GL_DEPTH_TEST)) else { return };
    let veils = &mut pictures(call).veils;
    let may_be_hidden = veils.veiled.as_ref().is_some_and(|veiled| veiled.output == output);
    let alpha = see_through_alpha().filter(|_| integer(GL_DEPTH_WRITEMASK) != 0 && !veils.told.contains(&key));
    let is_allowed =
        if may_be_hidden { veils.budget.allows_finishing() } else { alpha.is_some() && veils.budget.allows_starting() };
    if !is_allowed {
        return;
    }
    let start = Instant::now();
    if let Some(depths) = Subject::new(call).and_then(|subject| Depths::read(call, &subject)) {
        let veiled = pictures(call).veils.veiled.as_ref().filter(|_| may_be_hidden);
        if let Some((position, pixels)) = veiled.and_then(|veiled| depths.hidden_by(&veiled.pixels)) {
            tell(call, position, pixels);
        }
        if let Some(alpha) = alpha {
            add_veils(call, key, output, &depths, alpha);
        }
    }
    pictures(call).veils.budget.spend_since(start);
}
