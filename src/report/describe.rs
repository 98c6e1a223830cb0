//! Reports findings at a call, with its arguments decoded.

use crate::gl::context::DebugGroups;
use crate::gl::objects::{Origin, Site};
use crate::gl::{Finding, Rule};
use crate::registry::{CommandId, ParameterKind, Target, enum_name};
use crate::report::stacks::{self, Stack};
use crate::report::{self, LIVE, Occasion};
use crate::sys::arch::Frame;
use crate::sys::script;

const PRIMITIVES: &str = "POINTS LINES LINE_LOOP LINE_STRIP TRIANGLES TRIANGLE_STRIP TRIANGLE_FAN QUADS QUAD_STRIP \
    POLYGON LINES_ADJACENCY LINE_STRIP_ADJACENCY TRIANGLES_ADJACENCY TRIANGLE_STRIP_ADJACENCY PATCHES";
const BUFFER_BITS: &str = "MAP_READ MAP_WRITE MAP_INVALIDATE_RANGE MAP_INVALIDATE_BUFFER MAP_FLUSH_EXPLICIT \
    MAP_UNSYNCHRONIZED MAP_PERSISTENT MAP_COHERENT DYNAMIC_STORAGE CLIENT_STORAGE";

const CLEAR_BITS: [(u32, &str); 3] = [(14, "COLOR_BUFFER"), (8, "DEPTH_BUFFER"), (10, "STENCIL_BUFFER")];

/// `names` has the position of each bit that has one.
fn bits(mask: u32, names: impl IntoIterator<Item = (u32, &'static str)>) -> String {
    let (mut parts, mut others) = (Vec::new(), mask);
    for (bit, name) in names {
        if mask >> bit & 1 != 0 {
            parts.push(format!("GL_{name}_BIT"));
            others &= !(1 << bit);
        }
    }
    if others != 0 {
        parts.push(format!("{others:#x}"));
    }
    if parts.is_empty() { "0".into() } else { parts.join(" | ") }
}

fn argument(kind: ParameterKind, word: usize) -> String {
    let narrow = word as u32;
    match kind {
        ParameterKind::Primitive => match PRIMITIVES.split(' ').nth(narrow as usize) {
            Some(name) => format!("GL_{name}"),
            None => enum_name(narrow),
        },
        // Too many enums share these values for any one name to be right.
        ParameterKind::Enum if narrow < 0x100 => narrow.to_string(),
        ParameterKind::Enum => enum_name(narrow),
        ParameterKind::BufferBits => bits(narrow, (0..).zip(BUFFER_BITS.split(' '))),
        ParameterKind::ClearBits => bits(narrow, CLEAR_BITS),
        ParameterKind::Mask => format!("{narrow:#x}"),
        ParameterKind::Boolean => (if word as u8 == 0 { "GL_FALSE" } else { "GL_TRUE" }).into(),
        ParameterKind::Signed => (narrow as i32).to_string(),
        ParameterKind::Unsigned => narrow.to_string(),
        ParameterKind::Pointer if word > 0xffff => format!("{word:#x}"),
        ParameterKind::Pointer | ParameterKind::Word | ParameterKind::Float | ParameterKind::Double => {
            (word as isize).to_string()
        }
    }
}

/// `glDrawArrays(GL_TRIANGLES, 0, 12)`. `frame` has the floating-point arguments.
fn decode_with(command: CommandId, word: impl Fn(usize) -> usize, frame: Frame) -> String {
    let (mut words, mut reals) = (0.., 0..);
    let arguments = command.parameters().iter().map(|&kind| match kind {
        ParameterKind::Float => frame.float(reals.next().unwrap_or(0)).to_string(),
        ParameterKind::Double => frame.double(reals.next().unwrap_or(0)).to_string(),
        _ => argument(kind, word(words.next().unwrap_or(0))),
    });
    format!("{}({})", command.name(), arguments.collect::<Vec<_>>().join(", "))
}

pub fn decode(command: CommandId, frame: Frame) -> String {
    decode_with(command, |at| frame.word(at), frame)
}

/// The buffer targets among the call's arguments.
pub fn targets(command: CommandId, frame: Frame) -> Vec<Target> {
    let words = command.parameters().iter().filter(|&&kind| !kind.is_real()).enumerate();
    let enums = words.filter(|&(_, &kind)| kind == ParameterKind::Enum);
    enums.filter_map(|(position, _)| Target::from_value(frame.word(position) as u32)).collect()
}

/// Reports a finding at this call, and returns whether the call is to be skipped.
pub fn emit(command: CommandId, frame: Frame, finding: Finding) -> bool {
    let native_stack = Stack::native(frame.caller());
    let stack = native_stack.in_users_terms(script::Moment::InCall);
    report::emit(
        finding,
        &Occasion {
            function: command.name(),
            subject: &|| decode(command, frame),
            stack,
            native_stack,
            frame: LIVE.frame(),
            times: 1,
        },
    )
}

/// Reports a finding at an earlier call, of which only the stack is left.
pub fn emit_at(site: Site, finding: Finding) {
    let (function, stack) = (site.command_name(), Stack::of_site(site));
    report::emit(
        finding,
        &Occasion { function, subject: &|| function.into(), stack, native_stack: stack, frame: LIVE.frame(), times: 1 },
    );
}

/// A call that has returned, at which a finding can still be made.
#[derive(Clone)]
pub struct PastCall {
    command: CommandId,
    /// Its first integer and pointer arguments. No draw has more.
    words: [usize; 8],
    site: Site,
    frame: u64,
    debug_groups: DebugGroups,
}

impl PastCall {
    /// The stack is taken here if `origin` lacks it.
    pub fn new(command: CommandId, frame: Frame, origin: Origin, debug_groups: DebugGroups) -> Self {
        let words = std::array::from_fn(|at| if at < command.words() { frame.word(at) } else { 0 });
        let site = origin.unwrap_or_else(|| stacks::site(command, frame.caller()));
        Self { command, words, site, frame: LIVE.frame(), debug_groups }
    }

    pub fn emit(&self, finding: Finding) {
        let (function, stack) = (self.command.name(), Stack::of_site(self.site));
        let is_whole = self.command.parameters().len() <= self.words.len().min(self.command.words());
        let subject =
            || if is_whole { decode_with(self.command, |at| self.words[at], Frame::NONE) } else { function.into() };
        let finding = Finding { debug_groups: self.debug_groups.clone(), ..finding };
        report::emit(
            finding,
            &Occasion { function, subject: &subject, stack, native_stack: stack, frame: self.frame, times: 1 },
        );
    }
}

/// Says that the shim has failed, at this call.
pub fn report_panic(command: CommandId, frame: Frame, cause: &str) {
    let help = "this is a fault in Bindery, not in the program; every call is now forwarded unchecked";
    emit(command, frame, Finding::new(Rule::InternalError, "made Bindery fail", help).detail(cause));
}
