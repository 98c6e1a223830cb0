//! How an image lies in memory: `pixel-layout`, and the help for an image that is larger than the memory it is given.

use crate::gl::buffers::{BadMemory, Proof};
use crate::gl::context::Model;
use crate::gl::textures::state::pixels::PIXEL_PARAMETERS;
use crate::gl::textures::{Image, PixelStore};
use crate::gl::{Finding, Rule};
use crate::registry::enum_name;

/// An image, and the storage parameters that it is moved under.
#[derive(Clone, Copy)]
pub struct Layout {
    pub image: Image,
    pub store: PixelStore,
    /// 0 for packing, and 1 for unpacking.
    pub direction: usize,
}

impl Layout {
    fn name(&self, position: usize) -> String {
        enum_name(PIXEL_PARAMETERS[self.direction][position].0)
    }

    fn with_setter(&self, finding: Finding, model: &Model, position: usize) -> Finding {
        let what = format!("{} was set to {} by", self.name(position), self.store.0[position]);
        finding.after(what, model.client.pixel_store_by[self.direction][position])
    }

    /// The bytes in one row, and those from its start to the next one's.
    fn row(&self) -> (u64, u64) {
        let rows = self.store.rows(&Image { depth: None, ..self.image }, 0);
        (rows.width, rows.stride)
    }

    /// The finding for rows, or layers, that each start within the one before.
    pub fn overlap(&self, model: &Model) -> Option<Finding> {
        let (Image { width, height, depth, .. }, (row, stride)) = (self.image, self.row());
        let has_layers = depth.is_some_and(|depth| depth > 1);
        let (position, parts, size) = if stride < row && (height > 1 || has_layers) {
            (PixelStore::ROW_LENGTH, "rows", format!("{width} pixels"))
        } else if has_layers && (1..height).contains(&self.store.0[PixelStore::IMAGE_HEIGHT]) {
            (PixelStore::IMAGE_HEIGHT, "layers", format!("{height} rows"))
        } else {
            return None;
        };
        let (name, verb) = (self.name(position), ["writes", "reads"][self.direction]);
        let headline = format!("{verb} {parts} of {size} that overlap, since {name} is {}", self.store.0[position]);
        let help =
            format!("it stays until it is set again: call glPixelStorei({name}, 0) after the call that needs it");
        Some(self.with_setter(Finding::new(Rule::PixelLayout, headline, help), model, position))
    }

    /// The help for memory that holds exactly these pixels in another format.
    fn other_format(&self, pixels: u64, held: u64) -> Option<String> {
        let (channels, unit) = (self.image.pixel.channel_count()?, u64::from(self.image.pixel.unit));
        let Image { width, height, .. } = self.image;
        if let Some(fewer) = (1..channels).find(|fewer| held == pixels * fewer * unit) {
            let (format, noun) =
                [("GL_RED", "channel"), ("GL_RG", "channels"), ("GL_RGB", "channels")][fewer as usize - 1];
            return Some(format!(
                "the memory holds {width} x {height} pixels of {fewer} {noun}, and the format has {channels}: pass {format}"
            ));
        }
        (unit > 1 && held == pixels * channels).then(|| {
            format!("the memory holds one byte for each channel, and the type takes {unit}: pass GL_UNSIGNED_BYTE")
        })
    }

    /// Gives `finding` the reason why the image at `pointer` reaches `bad` memory, where the sizes show one.
    pub fn explain_overrun(&self, finding: Finding, model: &Model, pointer: u64, bad: &BadMemory) -> Finding {
        let (held, (row, stride)) = (bad.at.saturating_sub(pointer), self.row());
        let rows = u64::from(self.image.height) * u64::from(self.image.depth.unwrap_or(1));
        if bad.is_stale {
            return finding;
        }
        if row.saturating_mul(rows) > held {
            let is_exact = matches!(bad.proof, Proof::Heap { .. } | Proof::Variable { .. } | Proof::Sanitizer(_));
            let help = self.other_format(rows.saturating_mul(self.image.width.into()), held).filter(|_| is_exact);
            return Finding { help: help.unwrap_or(finding.help), ..finding };
        }
        // The pixels alone would fit.
        let changed = (PixelStore::ROW_LENGTH..self.store.0.len()).find(|&position| self.store.0[position] != 0);
        let (position, name) = (changed.unwrap_or(PixelStore::ALIGNMENT), |position| self.name(position));
        let help = match changed {
            Some(position) => format!("the pixels alone would fit: call glPixelStorei({}, 0) first", name(position)),
            None => format!(
                "GL pads each row of {row} bytes to {stride}: call glPixelStorei({}, 1) first",
                name(PixelStore::ALIGNMENT)
            ),
        };
        self.with_setter(finding.with_help(help), model, position)
    }
}
