//! The ways in which Bindery can lose track of a context.

#[derive(Clone, Copy)]
pub enum Loss {
    UnknownContext,
    Bypassed,
    Reset,
    CopiedState,
    GpuAddresses,
    EndlessPrimitive,
    DriverlessList,
    InternalError,
    OutOfMemory,
}

impl Loss {
    /// `None` where a finding has already said it.
    pub(super) fn reason(self) -> Option<&'static str> {
        Some(match self {
            Self::UnknownContext => "it, or one that it shares with, was made or made current behind Bindery's back",
            Self::Bypassed => "some calls reach the driver without passing through Bindery",
            Self::Reset => "the driver has reset it",
            Self::CopiedState => "glXCopyContext has changed it",
            Self::GpuAddresses => "it draws from GPU addresses, not from buffers",
            Self::EndlessPrimitive => "too many buffer calls have followed a glBegin with no glEnd",
            Self::DriverlessList => {
                "a display list changes its program or its arrays, and without a driver lists are not kept"
            }
            Self::OutOfMemory => "the process has run out of memory",
            Self::InternalError => return None,
        })
    }
}
