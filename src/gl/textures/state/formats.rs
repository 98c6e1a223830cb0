//! Pixel formats in client memory, the texel formats of buffers, and the conversion that a buffer clear makes.

use crate::gl::buffers::faults;
use crate::gl::errors::require;
use crate::gl::{ErrorCode, Rejection, Verdict};
use crate::registry::enums::*;
use half::f16;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Encoding {
    Unsigned,
    Signed,
    Float,
    /// The widths of the fields in component order, and whether the first is in the low bits.
    Packed(&'static [u32], bool),
    /// Not a colour that a clear can convert.
    Other,
}

/// A `format` and `type` pair.
#[derive(Clone, Copy, Debug)]
pub struct PixelFormat {
    /// For each component, its channel: 0 to 3 for red, green, blue and alpha, 4 for anything else.
    channels: &'static [usize],
    integer: bool,
    encoding: Encoding,
    /// Bytes in one component, or in a whole packed pixel.
    pub unit: u32,
}

fn channels(format: u32) -> Option<(&'static [usize], bool)> {
    const FORMATS: &[(u32, u32, &[usize])] = &[
        (GL_RED, GL_RED_INTEGER, &[0]),
        (GL_GREEN, GL_GREEN_INTEGER, &[1]),
        (GL_BLUE, GL_BLUE_INTEGER, &[2]),
        (GL_ALPHA, GL_ALPHA_INTEGER, &[3]),
        (GL_RG, GL_RG_INTEGER, &[0, 1]),
        (GL_RGB, GL_RGB_INTEGER, &[0, 1, 2]),
        (GL_BGR, GL_BGR_INTEGER, &[2, 1, 0]),
        (GL_RGBA, GL_RGBA_INTEGER, &[0, 1, 2, 3]),
        (GL_BGRA, GL_BGRA_INTEGER, &[2, 1, 0, 3]),
        (GL_LUMINANCE, GL_LUMINANCE_INTEGER_EXT, &[0]),
        (GL_LUMINANCE_ALPHA, GL_LUMINANCE_ALPHA_INTEGER_EXT, &[0, 3]),
    ];
    match format {
        GL_ABGR_EXT => Some((&[3, 2, 1, 0], false)),
        GL_DEPTH_COMPONENT | GL_STENCIL_INDEX | GL_COLOR_INDEX | GL_DEPTH_STENCIL => Some((&[4], false)),
        _ => {
            let &(_, integer, channels) =
                FORMATS.iter().find(|&&(normalized, integer, _)| format == normalized || format == integer)?;
            Some((channels, format == integer))
        }
    }
}

fn encoding(kind: u32) -> Option<(Encoding, u32)> {
    use Encoding::{Float, Other, Packed, Signed, Unsigned};
    Some(match kind {
        GL_UNSIGNED_BYTE => (Unsigned, 1),
        GL_BYTE => (Signed, 1),
        GL_UNSIGNED_SHORT => (Unsigned, 2),
        GL_SHORT => (Signed, 2),
        GL_UNSIGNED_INT => (Unsigned, 4),
        GL_INT => (Signed, 4),
        GL_HALF_FLOAT | GL_HALF_FLOAT_OES => (Float, 2),
        GL_FLOAT => (Float, 4),
        GL_UNSIGNED_BYTE_3_3_2 => (Packed(&[3, 3, 2], false), 1),
        GL_UNSIGNED_BYTE_2_3_3_REV => (Packed(&[3, 3, 2], true), 1),
        GL_UNSIGNED_SHORT_5_6_5 => (Packed(&[5, 6, 5], false), 2),
        GL_UNSIGNED_SHORT_5_6_5_REV => (Packed(&[5, 6, 5], true), 2),
        GL_UNSIGNED_SHORT_4_4_4_4 => (Packed(&[4, 4, 4, 4], false), 2),
        GL_UNSIGNED_SHORT_4_4_4_4_REV => (Packed(&[4, 4, 4, 4], true), 2),
        GL_UNSIGNED_SHORT_5_5_5_1 => (Packed(&[5, 5, 5, 1], false), 2),
        GL_UNSIGNED_SHORT_1_5_5_5_REV => (Packed(&[5, 5, 5, 1], true), 2),
        GL_UNSIGNED_INT_8_8_8_8 => (Packed(&[8, 8, 8, 8], false), 4),
        GL_UNSIGNED_INT_8_8_8_8_REV => (Packed(&[8, 8, 8, 8], true), 4),
        GL_UNSIGNED_INT_10_10_10_2 => (Packed(&[10, 10, 10, 2], false), 4),
        GL_UNSIGNED_INT_2_10_10_10_REV => (Packed(&[10, 10, 10, 2], true), 4),
        GL_UNSIGNED_INT_10F_11F_11F_REV => (Packed(SMALL_FLOATS, true), 4),
        GL_UNSIGNED_INT_5_9_9_9_REV => (Packed(SHARED_EXPONENT, true), 4),
        GL_UNSIGNED_INT_24_8 => (Other, 4),
        GL_FLOAT_32_UNSIGNED_INT_24_8_REV => (Other, 8),
        _ => return None,
    })
}

const SMALL_FLOATS: &[u32] = &[11, 11, 10];
const SHARED_EXPONENT: &[u32] = &[9, 9, 9];

fn highest(bits: u32) -> f64 {
    ((1u64 << bits) - 1) as f64
}

impl PixelFormat {
    pub fn new(format: u32, kind: u32) -> Option<Self> {
        let ((channels, integer), (encoding, unit)) = (channels(format)?, encoding(kind)?);
        let fits = match encoding {
            Encoding::Packed(SMALL_FLOATS | SHARED_EXPONENT, _) => format == GL_RGB,
            Encoding::Packed(fields, _) => fields.len() == channels.len() && !matches!(format, GL_BGR | GL_BGR_INTEGER),
            Encoding::Other => format == GL_DEPTH_STENCIL,
            _ => format != GL_DEPTH_STENCIL && !(integer && encoding == Encoding::Float),
        };
        fits.then_some(Self { channels, integer, encoding, unit })
    }

    /// `new`, with the error that a transfer of pixels earns.
    pub fn checked(format: u32, kind: u32) -> Verdict<Self> {
        require(channels(format).is_some() && encoding(kind).is_some(), Rejection::Unrelated(ErrorCode::Enum))?;
        Self::new(format, kind).ok_or(Rejection::Unrelated(ErrorCode::Operation))
    }

    /// Bytes in one pixel.
    pub fn width(&self) -> u64 {
        let packed = matches!(self.encoding, Encoding::Packed(..));
        u64::from(self.unit) * if packed { 1 } else { self.channels.len() as u64 }
    }

    /// `None` for a packed type.
    pub fn channel_count(&self) -> Option<u64> {
        (!matches!(self.encoding, Encoding::Packed(..))).then_some(self.channels.len() as u64)
    }

    fn component(&self, pixel: &[u8], number: usize) -> f64 {
        let (unit, bits) = (self.unit as usize, self.unit * 8);
        let word = |at: usize| pixel[at * unit..][..unit].iter().rfold(0u32, |word, &byte| word << 8 | u32::from(byte));
        let scaled = |value: f64, bits: u32| if self.integer { value } else { (value / highest(bits)).max(-1.0) };
        match self.encoding {
            Encoding::Signed => scaled(((word(number) << (32 - bits)) as i32 >> (32 - bits)).into(), bits - 1),
            Encoding::Float if unit == 2 => f16::from_bits(word(number) as u16).into(),
            Encoding::Float => f32::from_bits(word(number)).into(),
            Encoding::Packed(fields, low_first) => {
                let (before, width) = (fields[..number].iter().sum::<u32>(), fields[number]);
                let field = word(0) >> if low_first { before } else { bits - before - width } & ((1 << width) - 1);
                match fields {
                    SMALL_FLOATS => f16::from_bits((field << (15 - width)) as u16).into(),
                    SHARED_EXPONENT => f64::from(field) * 2f64.powi((word(0) >> 27) as i32 - 24),
                    _ => scaled(field.into(), width),
                }
            }
            Encoding::Unsigned | Encoding::Other => scaled(word(number).into(), bits),
        }
    }
}

/// The internal format of a buffer texture or a buffer clear.
#[derive(Clone, Copy, Debug)]
pub struct TexelFormat {
    /// As in a `PixelFormat`.
    channels: &'static [usize],
    integer: bool,
    encoding: Encoding,
    unit: usize,
}

/// Four formats with the same kind of component, or 0 where there is none; whether that is an integer, how it is
/// encoded, and its bytes.
type TexelRow = ([u32; 4], bool, Encoding, usize);

impl TexelFormat {
    pub fn new(internal: u32) -> Option<Self> {
        use Encoding::{Float, Signed, Unsigned};

        const FORMATS: &[TexelRow] = &[
            ([GL_R8, GL_RG8, 0, GL_RGBA8], false, Unsigned, 1),
            ([GL_R16, GL_RG16, 0, GL_RGBA16], false, Unsigned, 2),
            ([GL_R16F, GL_RG16F, 0, GL_RGBA16F], false, Float, 2),
            ([GL_R32F, GL_RG32F, GL_RGB32F, GL_RGBA32F], false, Float, 4),
            ([GL_R8I, GL_RG8I, 0, GL_RGBA8I], true, Signed, 1),
            ([GL_R16I, GL_RG16I, 0, GL_RGBA16I], true, Signed, 2),
            ([GL_R32I, GL_RG32I, GL_RGB32I, GL_RGBA32I], true, Signed, 4),
            ([GL_R8UI, GL_RG8UI, 0, GL_RGBA8UI], true, Unsigned, 1),
            ([GL_R16UI, GL_RG16UI, 0, GL_RGBA16UI], true, Unsigned, 2),
            ([GL_R32UI, GL_RG32UI, GL_RGB32UI, GL_RGBA32UI], true, Unsigned, 4),
        ];
        Self::find(internal, FORMATS, [&[0], &[0, 1], &[0, 1, 2], &[0, 1, 2, 3]])
    }

    /// The formats that only compatibility contexts have.
    pub fn legacy(internal: u32) -> Option<Self> {
        use Encoding::{Float, Signed, Unsigned};
        #[rustfmt::skip]
        const FORMATS: &[TexelRow] = &[
            ([GL_ALPHA8, GL_LUMINANCE8, GL_LUMINANCE8_ALPHA8, GL_INTENSITY8], false, Unsigned, 1),
            ([GL_ALPHA16, GL_LUMINANCE16, GL_LUMINANCE16_ALPHA16, GL_INTENSITY16], false, Unsigned, 2),
            ([GL_ALPHA16F_ARB, GL_LUMINANCE16F_ARB, GL_LUMINANCE_ALPHA16F_ARB, GL_INTENSITY16F_ARB], false, Float, 2),
            ([GL_ALPHA32F_ARB, GL_LUMINANCE32F_ARB, GL_LUMINANCE_ALPHA32F_ARB, GL_INTENSITY32F_ARB], false, Float, 4),
            ([GL_ALPHA8I_EXT, GL_LUMINANCE8I_EXT, GL_LUMINANCE_ALPHA8I_EXT, GL_INTENSITY8I_EXT], true, Signed, 1),
            ([GL_ALPHA16I_EXT, GL_LUMINANCE16I_EXT, GL_LUMINANCE_ALPHA16I_EXT, GL_INTENSITY16I_EXT], true, Signed, 2),
            ([GL_ALPHA32I_EXT, GL_LUMINANCE32I_EXT, GL_LUMINANCE_ALPHA32I_EXT, GL_INTENSITY32I_EXT], true, Signed, 4),
            ([GL_ALPHA8UI_EXT, GL_LUMINANCE8UI_EXT, GL_LUMINANCE_ALPHA8UI_EXT, GL_INTENSITY8UI_EXT], true, Unsigned, 1),
            ([GL_ALPHA16UI_EXT, GL_LUMINANCE16UI_EXT, GL_LUMINANCE_ALPHA16UI_EXT, GL_INTENSITY16UI_EXT], true, Unsigned, 2),
            ([GL_ALPHA32UI_EXT, GL_LUMINANCE32UI_EXT, GL_LUMINANCE_ALPHA32UI_EXT, GL_INTENSITY32UI_EXT], true, Unsigned, 4),
        ];
        Self::find(internal, FORMATS, [&[3], &[0], &[0, 3], &[0]])
    }

    /// `columns` has the channels of each format in a row.
    fn find(internal: u32, rows: &[TexelRow], columns: [&'static [usize]; 4]) -> Option<Self> {
        rows.iter().find_map(|&(names, integer, encoding, unit)| {
            let column = names.iter().position(|&name| name == internal && name != 0)?;
            Some(Self { channels: columns[column], integer, encoding, unit })
        })
    }

    pub fn width(&self) -> u32 {
        (self.channels.len() * self.unit) as u32
    }

    /// The format of the value that a clear to this format is given.
    pub fn check_source(&self, format: u32, kind: u32) -> Verdict<PixelFormat> {
        let integer = channels(format).is_some_and(|(_, integer)| integer);
        require(integer == self.integer, faults::MIXED_FORMATS)?;
        let colour = PixelFormat::new(format, kind).filter(|pixel| pixel.channels != [4]);
        colour.ok_or(faults::BAD_CLEAR_FORMAT.into())
    }

    pub fn convert(&self, source: &PixelFormat, pixel: &[u8]) -> Vec<u8> {
        if (source.encoding, source.unit as usize) == (self.encoding, self.unit) && source.channels == self.channels {
            return pixel.to_vec();
        }
        let mut colour = [0.0, 0.0, 0.0, 1.0];
        for (number, &channel) in source.channels.iter().enumerate() {
            colour[channel] = source.component(pixel, number);
        }
        let bits = self.unit as u32 * 8;
        let encode = |value: f64| match self.encoding {
            Encoding::Float if self.unit == 2 => f16::from_f64(value).to_bits().into(),
            Encoding::Float => (value as f32).to_bits(),
            Encoding::Signed => value.clamp(-highest(bits - 1) - 1.0, highest(bits - 1)) as i32 as u32,
            _ if self.integer => value.clamp(0.0, highest(bits)) as u32,
            _ => (value.clamp(0.0, 1.0) * highest(bits)).round_ties_even() as u32,
        };
        let texel = self.channels.iter().map(|&channel| colour[channel]);
        texel.flat_map(|value| encode(value).to_le_bytes().into_iter().take(self.unit)).collect()
    }
}
