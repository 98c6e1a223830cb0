//! Turns the tables in `followed/` into exports, and into the `match` that gives a saved call to its function.

/// A function's result, as it goes back to C.
pub trait Word {
    fn into_word(self) -> usize;
}

impl Word for () {
    fn into_word(self) -> usize {
        0
    }
}

impl Word for usize {
    fn into_word(self) -> usize {
        self
    }
}

impl Word for bool {
    fn into_word(self) -> usize {
        self.into()
    }
}

/// Calls `$function` with `$first`, if any, and then the arguments that `$words` gives in order.
macro_rules! decode {
    ($function:path, [$($first:expr)?], $frame:expr, $words:expr, ($($parameter:ident: $kind:tt),*)) => {{
        let mut words = $words;
        // Every number is taken first, since a pointer may come before its length.
        $(let $parameter = decode!(@number $kind, $frame, words);)*
        $function($($first,)? $(decode!(@argument $parameter, $kind)),*)
    }};
    (@number GLfloat, $frame:expr, $words:ident) => { $frame.first_float() };
    (@number [$length:tt], $frame:expr, $words:ident) => { $words.next().unwrap_or(0) };
    (@number $kind:ident, $frame:expr, $words:ident) => { $words.next().unwrap_or(0) as $kind };
    (@argument $address:ident, [..]) => { decode!(@argument $address, [(-1)]) };
    (@argument $address:ident, [$length:tt]) => {
        // SAFETY: the table gives the length that GL does, and the function cannot keep the pointer.
        unsafe { Argument::new($address, $length as i64) }
    };
    (@argument $number:ident, $kind:ident) => { $number };
}

/// Runs a function of the table in the careful entry.
macro_rules! run {
    (quick, $function:path, $call:ident, $frame:ident, $parameters:tt) => {
        $call.run_command(decode!($function, [], $frame, (0..).map(|at| $frame.word(at)), $parameters))
    };
    ($kind:ident, $function:path, $call:ident, $frame:ident, $parameters:tt) => {
        decode!($function, [$call], $frame, (0..).map(|at| $frame.word(at)), $parameters).map(Word::into_word)
    };
}

/// The exports of one line of the table.
macro_rules! export {
    (driverless, $($unused:tt)*) => {};
    (by_role, $function:path, $parameters:tt, $own:ident $($name:ident)*) => {
        export!(careful, $function, $parameters, $($name)*);
    };
    (careful, $function:path, $parameters:tt, $($name:ident)*) => {$(
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name() {
            optional_stub!(CommandId::$name.number())
        }
    )*};
    (quick, $function:path, $parameters:tt, $($name:ident)*) => {
        $(export!(@quick $name, $function, $parameters);)*
    };
    (@quick $name:ident, $function:path, ($($parameter:ident: $kind:tt),*)) => {
        /// Every argument is passed on as the machine word that it came in.
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name() {
            type Function = unsafe extern "C-unwind" fn($($parameter: usize),*) -> usize;
            const ID: u32 = CommandId::$name.number() as u32;

            #[unsafe(naked)]
            unsafe extern "C-unwind" fn careful($($parameter: usize),*) -> usize {
                optional_stub!(CommandId::$name.number())
            }

            /// Every way out is a tail call, so that the driver and the careful entry see the program's own frame.
            #[inline(never)]
            unsafe extern "C-unwind" fn enter<const CHECKS: bool, const IS_USUAL: bool>(
                $($parameter: usize,)*
                caller: Caller,
            ) -> usize {
                const USUAL: Option<u32> = quick::usual_target(CommandId::$name);
                let words: &[usize] = &[$($parameter),*];
                if const { IS_USUAL && USUAL.is_some() } && words.first().map(|&target| target as u32) != USUAL {
                    // SAFETY: it takes the same arguments.
                    return unsafe { enter::<CHECKS, false>($($parameter,)* caller) };
                }
                // Kept in memory, the arguments take no register that would have to be saved.
                let kept = Spilled::new([$($parameter),*]);
                let command = || decode!($function, [], (), [$($parameter),*].into_iter(), ($($parameter: $kind),*));
                // SAFETY: each of these functions takes the command's own arguments.
                unsafe {
                    match quick::run::<ID, CHECKS, IS_USUAL, _>(command, |noted| noted.set(kept.get(), caller), caller) {
                        Next::Return => 0,
                        Next::Driver => {
                            let [$($parameter),*] = kept.get();
                            transmute::<usize, Function>(driver::resolved(CommandId::$name))($($parameter),*)
                        }
                        Next::Careful => {
                            let [$($parameter),*] = kept.get();
                            careful($($parameter),*)
                        }
                    }
                }
            }

            jump_by_mode!(quick::ENTRY, enter::<true, true>, enter::<false, true>, careful)
        }
    };
}

/// The commands that one line of the table is for, as a pattern.
macro_rules! commands {
    (by_role, $own:ident $($name:ident)*) => { $(CommandId::$name)|* };
    ($kind:ident, $($name:ident)*) => { $(CommandId::$name)|* };
}

macro_rules! followed {
    ($($($module:ident)::+ as $family:ident { $($lines:tt)* })*) => {
        followed! { @files $([$($module)::+] { $($lines)* })* }
    };
    (@files $($file:tt { $($kind:ident $function:ident $parameters:tt $(, $alias:ident)*;)* })*) => {
        use crate::interpose::handlers::{Word, commands, decode, export, in_file, run};
        use crate::interpose::stubs::optional_stub;
        use crate::entry::call::CarefulCall;
        use crate::entry::quick::{self, Next};
        use crate::gl::types::*;
        use crate::gl::{Call, Outcome};
        use crate::registry::CommandId;
        use crate::sys::arch::{Caller, Spilled, jump_by_mode};
        use crate::sys::client::pointer::Argument;
        use crate::driver;
        use std::mem::transmute;

        $($(
            #[cfg(not(test))]
            in_file!(export, $kind, $file, $function, $parameters, $function $($alias)*);
        )*)*

        /// Gives a command that is not in this table to `otherwise`.
        #[inline(always)]
        pub fn handle(
            call: &mut CarefulCall,
            otherwise: impl FnOnce(&mut CarefulCall) -> Outcome<usize>,
        ) -> Outcome<usize> {
            match call.command() {
                $($(commands!($kind, $function $($alias)*) => {
                    // A function for each arm leaves the match with no registers to save.
                    #[inline(never)]
                    fn decode_and_run(call: &mut CarefulCall) -> Outcome<usize> {
                        let frame = call.frame;
                        in_file!(run, $kind, $file, $function, call, frame, $parameters)
                    }
                    decode_and_run(call)
                })*)*
                _ => otherwise(call),
            }
        }
    };
}

/// Hands `$then!` the whole path of a function in a file of `gl/`.
macro_rules! in_file {
    ($then:ident, $kind:ident, [$($module:ident)::+], $function:ident, $($rest:tt)*) => {
        $then! { $kind, crate::gl::$($module::)+$function, $($rest)* }
    };
}

pub(super) use {commands, decode, export, followed, in_file, run};
