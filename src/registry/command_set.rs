//! Sets of followed commands.

use crate::registry::{COUNT, CommandId};

/// One bit for each command.
pub struct CommandSet([u64; COUNT.div_ceil(64)]);

impl CommandSet {
    /// Of the commands that the model follows, those that `belongs` picks.
    pub fn of(belongs: impl Fn(CommandId) -> bool) -> Self {
        let mut set = Self([0; _]);
        for command in CommandId::all().filter(|&command| command.family().is_some() && belongs(command)) {
            set.0[command.number() / 64] |= 1 << (command.number() % 64);
        }
        set
    }

    #[inline]
    pub fn has(&self, command: CommandId) -> bool {
        self.0[command.number() / 64] >> (command.number() % 64) & 1 != 0
    }
}
