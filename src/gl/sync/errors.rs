//! The errors that a call on a fence or a barrier earns.

use crate::gl::Fault;

pub const WAIT_WITH_FLAGS: &Fault = &Fault::bad_value("has flags", "pass 0: only glClientWaitSync takes a flag");
pub const WAIT_WITH_TIMEOUT: &Fault =
    &Fault::bad_value("has a timeout", "pass GL_TIMEOUT_IGNORED: only glClientWaitSync takes a time");
pub const BAD_WAIT_FLAG: &Fault = &Fault::bad_value("has an unknown flag", "pass GL_SYNC_FLUSH_COMMANDS_BIT, or 0");
pub const BAD_BARRIER: &Fault =
    &Fault::bad_value("has a bit that is no barrier of this call's", "pass GL_*_BARRIER_BIT values, joined with |");
