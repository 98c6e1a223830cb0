//! Which call made a piece of state. An origin is one word, so that the quick entry can record it with one store.

use crate::registry::CommandId;
use std::num::NonZeroU64;

/// Where a call was made. Addresses become names only when a finding is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Whence {
    /// Its return address.
    Caller(usize),
    /// The number of its whole stack, among those that the report keeps.
    Stack(u32),
}

/// A command, and where it was called.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Site(NonZeroU64);

/// `None` for state that no call has set, and in `fast` mode.
pub type Origin = Option<Site>;

/// User space has no higher addresses, unless a program asks for them.
const ADDRESS_BITS: u32 = 48;
const HAS_STACK: u64 = 1 << ADDRESS_BITS;
const COMMAND_SHIFT: u32 = ADDRESS_BITS + 1;
const PRESENT: NonZeroU64 = NonZeroU64::new(1 << 63).unwrap();

impl Site {
    pub fn new(command: CommandId, whence: Whence) -> Self {
        Self::numbered(command.number(), whence)
    }

    /// A call to some function that is no GL command.
    pub fn outside_gl(whence: Whence) -> Self {
        Self::numbered(crate::registry::COUNT, whence)
    }

    fn numbered(command: usize, whence: Whence) -> Self {
        let place = match whence {
            Whence::Caller(address) => address as u64,
            Whence::Stack(number) => HAS_STACK | u64::from(number),
        };
        Self(PRESENT | (command as u64) << COMMAND_SHIFT | place)
    }

    /// The same place, where another command was called.
    pub fn with_command(self, command: CommandId) -> Self {
        Self(PRESENT | (command.number() as u64) << COMMAND_SHIFT | (self.0.get() % (1 << COMMAND_SHIFT)))
    }

    pub fn command(self) -> Option<CommandId> {
        CommandId::from_number(((self.0.get() & !PRESENT.get()) >> COMMAND_SHIFT) as usize)
    }

    pub fn command_name(self) -> &'static str {
        self.command().map_or("", CommandId::name)
    }

    pub fn whence(self) -> Whence {
        if self.0.get() & HAS_STACK != 0 {
            Whence::Stack(self.0.get() as u32)
        } else {
            Whence::Caller((self.0.get() % HAS_STACK) as usize)
        }
    }
}
