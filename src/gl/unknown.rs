//! Why the model leaves a call to the driver. The report counts such calls under these names, and a test holds the
//! tables in `docs/conformance.md` equal to the two here.

use crate::gl::{Rejection, Verdict};
use crate::registry::{Profile, is_enum, may_be_vendors};

macro_rules! causes {
    ($(#[$about:meta])* $kind:ident, $table:ident $(, or $other:ident)?; $($cause:ident: $name:literal, $reason:literal;)*) => {
        $(#[$about])*
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum $kind {
            $(#[doc = $reason] $cause,)*
            $($other($other),)?
        }

        impl $kind {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$cause => $name,)*
                    $(Self::$other(other) => other.name(),)?
                }
            }
        }

        #[cfg(test)]
        const $table: &[(&str, &str)] = &[$(($name, $reason)),*];
    };
}

causes! {
    /// A way in which Mesa departs from the specification.
    Quirk, QUIRKS;
    DeleteOfIndexedBuffer: "delete-of-indexed-buffer",
        "Deleting a buffer also clears the generic point of a target on which it held an indexed slot";
    FailedCallCreatesObject: "failed-call-creates-object", "A bind that fails can still create the object";
    FailedPointerCall: "failed-pointer-call",
        "A pointer call with a bad stride, buffer or vertex array raises its error, and is then applied";
    NegativeOffset: "negative-offset", "`glBindBufferRange` accepts a negative offset on some targets";
    RangeOfBufferZero: "range-of-buffer-0",
        "The range that comes with buffer 0 is checked, and sometimes kept, where it should be ignored";
    RebindOfDeletedName: "rebind-of-deleted-name",
        "Multi-bind and `glBindVertexBuffer` keep a slot's deleted object when given its old name";
    NeverBoundVertexArray: "never-bound-vertex-array",
        "Direct state access accepts a name that is only reserved, just after `glIsVertexArray` on it";
    NeverBoundInFeedbackCall: "never-bound-in-feedback-call",
        "`glTransformFeedbackBuffer*` accepts names that are only reserved";
    EarlyTarget: "early-target", "Older ES contexts take the targets of later versions";
    StrideLimit: "stride-limit", "Pointer calls in ES 3.1 accept a stride over the limit";
    FixedFormatInEs: "fixed-format-in-es", "`glVertexAttribFormat` in ES refuses `GL_FIXED`";
    BgraInEs: "bgra-in-es", "`GL_BGRA`, which is no size in ES, is judged as in desktop GL";
    PackedNormal: "packed-normal", "`glNormalPointer` refuses packed types";
}

causes! {
    /// Why the model cannot judge a call.
    Unknown, UNKNOWNS, or Quirk;
    BeginEnd: "begin-end", "Came between `glBegin` and `glEnd`";
    DisplayList: "display-list", "Was compiled into a display list";
    Function: "function", "Is not modelled, or is not one that the context advertises";
    Name: "name", "Uses a name that may have been generated unseen";
    Binding: "binding", "Depends on a binding that an earlier such call left unknown";
    Storage: "storage", "Depends on a buffer's storage that an earlier such call left unknown";
    Feedback: "feedback", "Depends on transform feedback that may or may not be running";
    Attribute: "attribute", "Goes past the 32 attributes that the model holds";
    TextureUnit: "texture-unit", "Goes past the 8 texture coordinate arrays that the model holds";
    ClientStack: "client-stack", "Goes past either end of the 16 saved client states that the model holds";
    FailedMapping: "failed-mapping", "Is a valid mapping that the driver did not make";
    NoError: "no-error", "Is invalid, in a context that raises no errors";
    PinnedMemory: "pinned-memory", "Makes a buffer of the program's own memory";
    Capability: "capability", "Switches primitive restart in a context that does not advertise it";
    InterleavedArrays: "interleaved-arrays", "Sets several arrays, and may fail part of the way";
    MappableSparseStorage: "mappable-sparse-storage", "Asks for sparse storage that can be mapped";
    NegativeStride: "negative-stride", "Is an indirect draw with a negative stride";
    TexelFormat: "texel-format", "Has a texel format that only some profiles or extensions have";
    VendorEnum: "vendor-enum", "Has a target, type, usage, format or flag that may be a vendor's";
}

impl From<Quirk> for Unknown {
    fn from(quirk: Quirk) -> Self {
        Self::Quirk(quirk)
    }
}

impl Profile {
    /// Call this before refusing an enum that the model does not know.
    #[cold]
    pub fn allow_for_vendor(&self, value: u32) -> Verdict {
        if may_be_vendors(value) { self.leave_to_driver(Unknown::VendorEnum) } else { Ok(()) }
    }

    /// `allow_for_vendor`, for bits. Vendors take theirs from the low ones, and an enum in place of a mask is a plain
    /// mistake.
    #[cold]
    pub fn allow_for_vendor_bits(&self, mask: u32) -> Verdict {
        if mask < 0x8000 || mask < 0x1_0000 && !is_enum(mask) {
            self.leave_to_driver(Unknown::VendorEnum)
        } else {
            Ok(())
        }
    }

    /// Marks a case that drivers treat in different ways: a driver judges it, and without one the specification does.
    pub fn leave_to_driver(&self, cause: impl Into<Unknown>) -> Verdict {
        if self.driverless { Ok(()) } else { Err(Rejection::Unknown(cause.into())) }
    }
}

#[cfg(test)]
mod tests {
    use super::{QUIRKS, UNKNOWNS};

    #[test]
    fn the_manual_has_every_cause_with_its_reason() {
        for table in [QUIRKS, UNKNOWNS] {
            let rows: String = table.iter().map(|(name, reason)| format!("| `{name}` | {reason} |\n")).collect();
            let manual = include_str!("../../docs/conformance.md");
            assert!(manual.contains(&format!("|---|---|\n{rows}")), "docs/conformance.md should have:\n{rows}");
        }
    }
}
