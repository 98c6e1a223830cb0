//! Keeps one frame for the page: its picture, and its draw sites in order.

use std::collections::BTreeMap;

use super::sites::{self, Key};
use super::{pictures, target, unseen};
use crate::config::{self, ShownFrame};
use crate::driver::pipeline::rectangle;
use crate::driver::pixels;
use crate::driver::targets::{self, with_bound};
use crate::gl::framebuffers::DrawTarget;
use crate::limits;
use crate::registry::Api;
use crate::registry::Profile;
use crate::registry::enums::*;
use crate::report::shown::{Bitmap, KeptFrame, KeptSite};
use crate::report::{self, LIVE};
use crate::strict::state::StrictCall;

/// Those of one context's frame so far.
pub struct Sites {
    /// Each with its place in the order, and its number of draws.
    draws: BTreeMap<Key, (usize, u64)>,
    /// GL cannot be asked for a window's size. This reaches as far as any viewport on it has.
    extent: [i32; 2],
}

impl Sites {
    /// A new context's viewport is its window.
    pub fn new() -> Self {
        let mut sites = Self { draws: BTreeMap::new(), extent: [0; 2] };
        sites.note_viewport();
        sites
    }

    fn note_viewport(&mut self) {
        let [x, y, width, height] = rectangle(GL_VIEWPORT);
        self.extent = [self.extent[0].max(x.saturating_add(width)), self.extent[1].max(y.saturating_add(height))];
    }

    pub fn count(&mut self, key: Key) {
        let place = self.draws.len();
        if place < limits::DRAW_SITES.value || self.draws.contains_key(&key) {
            self.draws.entry(key).or_insert((place, 0)).1 += 1;
        }
    }
}

pub fn note_viewport(call: &mut impl StrictCall) {
    if let Some(sites) = &mut pictures(call).shown {
        sites.note_viewport();
    }
}

/// Without the rows and columns that lie outside the image.
fn bitmap(profile: &Profile, target: &DrawTarget, [width, height]: [i32; 2]) -> Option<Bitmap> {
    pixels::readable_type(profile, target).filter(|&kind| kind == GL_UNSIGNED_BYTE || profile.api != Api::Es)?;
    let all = pixels::read(target, [0, 0, width, height], GL_UNSIGNED_BYTE)?;
    let is_inside = |pixel: &[u8]| pixel[..4] != pixels::OUTSIDE;
    let rows = Vec::from_iter(all.chunks_exact(4 * width.max(1) as usize).take_while(|row| is_inside(row)));
    let width = rows.first()?.chunks_exact(4).take_while(|pixel| is_inside(pixel)).count();
    Some(Bitmap { width, pixels: Vec::from_iter(rows.iter().rev().map(|row| &row[..4 * width])).concat() })
}

/// A swap shows the window. Any other end of a frame leaves what is being drawn to.
pub fn keep_frame<C: StrictCall>(call: &mut C, is_swap: bool) {
    let is_wanted = config::get()
        .shown_frame
        .is_some_and(|frame| [ShownFrame::Last, ShownFrame::Number(LIVE.frame())].contains(&frame));
    let Some(shown) = &mut pictures(call).shown else { return };
    shown.note_viewport();
    let (mut draws, extent) = (Vec::from_iter(std::mem::take(&mut shown.draws)), shown.extent);
    if !is_wanted || call.model().list.is_some() {
        return;
    }
    let read = |call: &mut C| {
        let own = target(call);
        with_bound(GL_DRAW_FRAMEBUFFER, is_swap.then_some(0), || {
            let target = if is_swap { targets::for_draws(call.profile()).into() } else { own };
            bitmap(call.profile(), &target, extent)
        })
    };
    let picture = unseen(call, read).flatten();
    draws.sort_by_key(|&(_, (place, _))| place);
    let kept = |(key, (_, draws)): (Key, (usize, u64))| {
        let (verdict, loss) = sites::with(|sites| sites.verdict(key));
        KeptSite {
            site: key.site,
            program: if key.program == 0 { "fixed function".into() } else { call.objects().shaders.title(key.program) },
            draws,
            verdict,
            stage: loss.as_ref().map_or("", |loss| loss.stage.name()),
            reason: loss.map(|loss| loss.finding.details.join("; ")).unwrap_or_default(),
        }
    };
    report::show_frame(KeptFrame { number: LIVE.frame(), picture, sites: draws.into_iter().map(kept).collect() });
}
