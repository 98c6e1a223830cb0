//! Pixel transfers: the storage parameters, and the bytes that an image takes under them.

use crate::gl::buffers::{BufferError, BufferId, Storage};
use crate::gl::context::{Model, Objects};
use crate::gl::errors::require;
use crate::gl::objects::Origin;
use crate::gl::textures::PixelFormat;
use crate::gl::{ErrorCode, Rejection, Verdict};
use crate::registry::enums::*;
use crate::registry::{Feature, Profile, Target};
use crate::sys::bytes::Strided;

/// Alignment, row length, skipped rows, skipped pixels, image height and skipped images.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct PixelStore(pub [u32; 6]);

/// For packing and for unpacking, each parameter of a `PixelStore` and the feature that brings it.
pub const PIXEL_PARAMETERS: [[(u32, Feature); 6]; 2] = [
    [
        (GL_PACK_ALIGNMENT, Feature::Buffers),
        (GL_PACK_ROW_LENGTH, Feature::PackRows),
        (GL_PACK_SKIP_ROWS, Feature::PackRows),
        (GL_PACK_SKIP_PIXELS, Feature::PackRows),
        (GL_PACK_IMAGE_HEIGHT, Feature::Desktop),
        (GL_PACK_SKIP_IMAGES, Feature::Desktop),
    ],
    [
        (GL_UNPACK_ALIGNMENT, Feature::Buffers),
        (GL_UNPACK_ROW_LENGTH, Feature::UnpackRows),
        (GL_UNPACK_SKIP_ROWS, Feature::UnpackRows),
        (GL_UNPACK_SKIP_PIXELS, Feature::UnpackRows),
        (GL_UNPACK_IMAGE_HEIGHT, Feature::UnpackImages),
        (GL_UNPACK_SKIP_IMAGES, Feature::UnpackImages),
    ],
];

/// An uncompressed image. It has a depth only in a three-dimensional call.
#[derive(Clone, Copy, Debug)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    pub depth: Option<u32>,
    pub pixel: PixelFormat,
}

impl PixelStore {
    pub const DEFAULT: Self = Self([4, 0, 0, 0, 0, 0]);
    /// Positions among its parameters.
    pub const ALIGNMENT: usize = 0;
    pub const ROW_LENGTH: usize = 1;
    pub const IMAGE_HEIGHT: usize = 4;

    /// The rows of `image` at `offset`. Those of a volume are given as one solid run.
    pub fn rows(self, image: &Image, offset: u64) -> Strided {
        let [alignment, row_length, skip_rows, skip_pixels, image_height, skip_images] = self.0.map(u64::from);
        let or = |set: u64, otherwise: u32| if set > 0 { set } else { otherwise.into() };
        let pixel = image.pixel.width();
        let stride = (or(row_length, image.width) * pixel).next_multiple_of(alignment.max(1));
        let start = offset.saturating_add(skip_rows.saturating_mul(stride)).saturating_add(skip_pixels * pixel);
        let rows = Strided { start, stride, width: u64::from(image.width) * pixel, count: image.height.into() };
        let Some(depth) = image.depth else { return rows };
        let (first, stride) = (rows.extent(), or(image_height, image.height).saturating_mul(stride));
        let start = start.saturating_add(skip_images.saturating_mul(stride));
        Strided::solid(&Strided { start, stride, width: first.end - first.start, count: depth.into() }.extent())
    }
}

impl Profile {
    /// Where a storage parameter is kept: the direction, and its position in a `PixelStore`.
    pub fn pixel_parameter(&self, name: u32) -> Option<(usize, usize)> {
        let find = |row: &[(u32, Feature); 6]| row.iter().position(|&(n, feature)| n == name && self.has(feature));
        PIXEL_PARAMETERS.iter().enumerate().find_map(|(direction, row)| Some((direction, find(row)?)))
    }
}

impl Model {
    /// The call that set a parameter which is not at its default. Any other comes before the alignment.
    pub fn pixel_store_setter(&self, direction: usize) -> Origin {
        let store = self.client.pixel_store?[direction];
        let position = (0..store.0.len()).rfind(|&position| store.0[position] != PixelStore::DEFAULT.0[position])?;
        self.client.pixel_store_by[direction][position]
    }

    /// Parameters that do not bear on an image's size are left to the driver.
    pub fn set_pixel_store(&mut self, name: u32, value: i32) -> Verdict {
        let Some((direction, position)) = self.profile.pixel_parameter(name) else {
            let is_desktops = matches!(
                name,
                GL_UNPACK_SWAP_BYTES
                    | GL_UNPACK_LSB_FIRST
                    | GL_PACK_SWAP_BYTES
                    | GL_PACK_LSB_FIRST
                    | GL_UNPACK_COMPRESSED_BLOCK_WIDTH..=GL_PACK_COMPRESSED_BLOCK_SIZE
            );
            let may_exist = !self.profile.driverless || is_desktops && self.profile.has(Feature::Desktop);
            return require(may_exist, Rejection::Unrelated(ErrorCode::Enum));
        };
        require(
            if position == 0 { matches!(value, 1 | 2 | 4 | 8) } else { value >= 0 },
            Rejection::Unrelated(ErrorCode::Value),
        )?;
        self.client.pixel_store_by[direction][position] = self.origin;
        if let Some(stores) = &mut self.client.pixel_store {
            stores[direction].0[position] = value as u32;
        }
        Ok(())
    }
}

impl Objects {
    /// Validates a transfer of `rows` to or from the buffer on `target`, whose offset is a multiple of `unit`.
    pub fn check_transfer(&mut self, target: Target, id: BufferId, offset: u64, rows: Strided, unit: u32) -> Verdict {
        let (end, unpadded) = (rows.extent().end, rows.width.saturating_mul(rows.count));
        let (buffer, Storage { size, .. }) = self.known(id)?;
        require(
            end <= size,
            BufferError::Overrun { target, buffer: id, offset, length: end - offset, unpadded, size },
        )?;
        let misaligned =
            Rejection::Misaligned { code: ErrorCode::Operation, what: "offset", value: offset as i64, alignment: unit };
        require(offset.is_multiple_of(unit.into()), misaligned)?;
        require(buffer.blocking_mapping().is_none(), BufferError::Mapped { buffer: id })
    }
}
