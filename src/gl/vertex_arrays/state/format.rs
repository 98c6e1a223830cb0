//! Vertex formats: which sizes and types each kind of array takes, and how many bytes an element has.

use crate::gl::errors::require;
use crate::gl::vertex_arrays::errors::{BAD_BGRA, BAD_PACKED_SIZE, BAD_SIZE, BAD_TYPE};
use crate::gl::{Quirk, Verdict};
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Profile};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ArrayKind {
    Float,
    Integer,
    Double,
    Vertex,
    Normal,
    Color,
    SecondaryColor,
    Fog,
    Index,
    EdgeFlag,
    PointSize,
    TexCoord,
}

/// Laid out as `word` has it, so that it is compared and stored in one step.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(C)]
pub struct Format {
    /// 1 to 4, or `GL_BGRA`.
    pub size: u16,
    pub component: u16,
    pub normalized: bool,
    pub kind: ArrayKind,
    /// Bytes in one element.
    pub width: u16,
}

// A set of component types is a mask. The unpacked types are `GL_BYTE` and the twelve enums after it.
const BYTE: u32 = 1;
const UBYTE: u32 = 1 << 1;
const SHORT: u32 = 1 << 2;
const INT: u32 = 1 << 4;
const UINT: u32 = 1 << 5;
const INTEGERS: u32 = 0x3f;
const FLOAT: u32 = 1 << 6;
const DOUBLE: u32 = 1 << 10;
const HALF: u32 = 1 << 11;
const FIXED: u32 = 1 << 12;
const PACKED: u32 = 1 << 13;
const PACKED_FLOAT: u32 = 1 << 14;
const HALF_OES: u32 = 1 << 15;
const PLAIN_TYPES: u32 = INTEGERS & !(INT | UINT) | FLOAT;
const REALS: u32 = HALF | FLOAT | DOUBLE;

/// A type's bit, and the bytes in one component; a packed type has 4 bytes in all.
fn describe(component: u32) -> (u32, u8) {
    const WIDTHS: [u8; 13] = [1, 1, 2, 2, 4, 4, 4, 0, 0, 0, 8, 2, 4];
    match component {
        GL_BYTE..=GL_FIXED => (1 << (component - GL_BYTE), WIDTHS[(component - GL_BYTE) as usize]),
        GL_INT_2_10_10_10_REV | GL_UNSIGNED_INT_2_10_10_10_REV => (PACKED, 4),
        GL_UNSIGNED_INT_10F_11F_11F_REV => (PACKED_FLOAT, 4),
        GL_HALF_FLOAT_OES => (HALF_OES, 2),
        _ => (0, 0),
    }
}

impl ArrayKind {
    /// The least and greatest size, whether `GL_BGRA` is one, and the types.
    #[inline]
    fn rules(self, profile: &Profile) -> (i32, i32, bool, u32) {
        match self {
            Self::Float => (1, 4, true, INTEGERS | REALS | FIXED | PACKED | PACKED_FLOAT | HALF_OES),
            Self::Integer => (1, 4, false, INTEGERS),
            Self::Double => (1, 4, false, DOUBLE),
            Self::Vertex | Self::TexCoord if profile.is_es1() => (2, 4, false, BYTE | SHORT | FLOAT | FIXED),
            Self::Normal if profile.is_es1() => (3, 3, false, BYTE | SHORT | FLOAT | FIXED),
            Self::Color if profile.is_es1() => (4, 4, false, UBYTE | FLOAT | FIXED),
            Self::Vertex => (2, 4, false, SHORT | INT | REALS | PACKED),
            Self::TexCoord => (1, 4, false, SHORT | INT | REALS | PACKED),
            Self::Normal => (3, 3, false, BYTE | SHORT | INT | REALS | PACKED),
            Self::Color | Self::SecondaryColor => (3, 4, true, INTEGERS | REALS | PACKED),
            Self::Fog => (1, 1, false, REALS),
            Self::Index => (1, 1, false, UBYTE | SHORT | INT | FLOAT | DOUBLE),
            Self::EdgeFlag => (1, 1, false, UBYTE),
            Self::PointSize => (1, 1, false, FLOAT | FIXED),
        }
    }
}

impl Format {
    pub const DEFAULT: Self = Self::new(ArrayKind::Float, 4, GL_FLOAT, false, 16);

    const fn new(kind: ArrayKind, size: i32, component: u32, normalized: bool, width: u8) -> Self {
        Self { size: size as u16, component: component as u16, normalized, kind, width: width as u16 }
    }

    /// Different for each format.
    pub fn word(&self) -> u64 {
        u64::from(self.size)
            | u64::from(self.component) << 16
            | u64::from(self.normalized) << 32
            | (self.kind as u64) << 40
            | u64::from(self.width) << 48
    }

    /// A packed type counts as one component.
    pub fn component_bytes(&self) -> u64 {
        describe(self.component.into()).1.max(1).into()
    }

    /// A format that is known to be valid.
    pub fn of(kind: ArrayKind, size: i32, component: u32, normalized: bool) -> Self {
        Self::described(kind, size, component, normalized, describe(component))
    }

    fn described(kind: ArrayKind, size: i32, component: u32, normalized: bool, (bit, width): (u32, u8)) -> Self {
        let components = if bit & (PACKED | PACKED_FLOAT) != 0 { 1 } else { size.clamp(1, 4) as u8 };
        Self::new(kind, size, component, normalized, width * components)
    }
}

impl Profile {
    fn has_component(&self, bit: u32) -> bool {
        match bit {
            INT | UINT => self.has(Feature::IntegerTypes),
            DOUBLE => self.api != Api::Es,
            HALF => self.has(Feature::HalfFloats),
            FIXED => self.has(Feature::FixedPoint),
            PACKED => self.has(Feature::PackedTypes),
            PACKED_FLOAT => self.has(Feature::PackedFloats),
            HALF_OES => self.has(Feature::HalfFloatsOes),
            _ => true,
        }
    }

    #[inline]
    pub fn format(&self, kind: ArrayKind, size: i32, component: u32, normalized: bool) -> Verdict<Format> {
        let (least, greatest, _, types) = kind.rules(self);
        let (bit, width) = describe(component);
        // Every context has these, in any size that the array takes.
        let is_plain = types & bit & PLAIN_TYPES != 0 && (least..=greatest).contains(&size);
        if !is_plain {
            self.check_other_format(kind, size, component, normalized)?;
        }
        Ok(Format::described(kind, size, component, normalized, (bit, width)))
    }

    #[inline(never)]
    fn check_other_format(&self, kind: ArrayKind, size: i32, component: u32, normalized: bool) -> Verdict {
        let (least, greatest, takes_bgra, types) = kind.rules(self);
        let (bit, _) = describe(component);
        let known = types & bit != 0 && self.has_component(bit);
        if bit == 0 {
            self.allow_for_vendor(component)?;
        }
        require(known, BAD_TYPE)?;
        if bit == PACKED && kind == ArrayKind::Normal {
            self.leave_to_driver(Quirk::PackedNormal)?;
        }
        if size == GL_BGRA as i32 && self.api == Api::Es {
            self.leave_to_driver(Quirk::BgraInEs)?;
        }
        if size == GL_BGRA as i32 && takes_bgra && self.has(Feature::Bgra) {
            require(bit & (UBYTE | PACKED) != 0 && normalized, BAD_BGRA)?;
        } else {
            require((least..=greatest).contains(&size), BAD_SIZE)?;
            let fits =
                if bit == PACKED { size == 4 || kind == ArrayKind::Normal } else { bit != PACKED_FLOAT || size == 3 };
            require(fits, BAD_PACKED_SIZE)?;
        }
        Ok(())
    }
}
