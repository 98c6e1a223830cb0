//! Which call made a piece of state. An origin is one word, so that the quick entry can record it with one store.

use crate::registry::CommandId;
use crate::sys::reloads::{self, Epochs};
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
/// Then comes one more than the command's number.
const COMMAND_SHIFT: u32 = ADDRESS_BITS + 1;
const COMMAND_BITS: u32 = 12;
/// The last bits have the epoch of a caller's address, and `LAST_EPOCH` for that or any later one.
const EPOCH_SHIFT: u32 = COMMAND_SHIFT + COMMAND_BITS;
const LAST_EPOCH: u32 = 7;
/// A stack's number leaves room for its whole epoch.
const STACK_BITS: u32 = 20;
const _: () = assert!(crate::registry::COUNT + 1 < 1 << COMMAND_BITS);

impl Site {
    /// A call that is being made.
    #[inline]
    pub fn new(command: CommandId, whence: Whence) -> Self {
        Self::numbered(command.number(), whence, reloads::epoch())
    }

    /// A call to some function that is no GL command, which was made at any time.
    pub fn outside_gl(whence: Whence) -> Self {
        Self::numbered(crate::registry::COUNT, whence, 0)
    }

    #[inline]
    fn numbered(command: usize, whence: Whence, epoch: u32) -> Self {
        let place = match whence {
            Whence::Caller(address) => u64::from(epoch.min(LAST_EPOCH)) << EPOCH_SHIFT | address as u64,
            Whence::Stack(number) => HAS_STACK | ((u64::from(epoch) << STACK_BITS | u64::from(number)) % HAS_STACK),
        };
        let command = NonZeroU64::new((command as u64 + 1) << COMMAND_SHIFT).unwrap_or(NonZeroU64::MAX);
        Self(command | place)
    }

    pub fn command(self) -> Option<CommandId> {
        CommandId::from_number((self.0.get() >> COMMAND_SHIFT) as usize % (1 << COMMAND_BITS) - 1)
    }

    pub fn word(self) -> u64 {
        self.0.get()
    }

    pub fn command_name(self) -> &'static str {
        self.command().map_or("", CommandId::name)
    }

    pub fn whence(self) -> Whence {
        if self.0.get() & HAS_STACK != 0 {
            Whence::Stack(self.0.get() as u32 % (1 << STACK_BITS))
        } else {
            Whence::Caller((self.0.get() % HAS_STACK) as usize)
        }
    }

    /// When its addresses were taken.
    pub fn epochs(self) -> Epochs {
        match (self.whence(), (self.0.get() >> EPOCH_SHIFT) as u32) {
            _ if self.command().is_none() => Epochs::since(0),
            (Whence::Stack(_), _) => Epochs::only(((self.0.get() % HAS_STACK) >> STACK_BITS) as u32),
            (Whence::Caller(_), LAST_EPOCH) => Epochs::since(LAST_EPOCH),
            (Whence::Caller(_), epoch) => Epochs::only(epoch),
        }
    }
}
