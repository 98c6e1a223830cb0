//! Decodes a call's arguments by what the registry says of its parameters.

use super::Call;
use crate::checks::{Finding, Rule};
use crate::registry::{Command, ParameterKind, enum_name};
use crate::report::{self, Occasion, sites};
use crate::sys::arch::Frame;
use crate::sys::unwind;

const PRIMITIVES: &str = "POINTS LINES LINE_LOOP LINE_STRIP TRIANGLES TRIANGLE_STRIP TRIANGLE_FAN QUADS QUAD_STRIP \
    POLYGON LINES_ADJACENCY LINE_STRIP_ADJACENCY TRIANGLES_ADJACENCY TRIANGLE_STRIP_ADJACENCY PATCHES";
const BUFFER_BITS: &str = "MAP_READ MAP_WRITE MAP_INVALIDATE_RANGE MAP_INVALIDATE_BUFFER MAP_FLUSH_EXPLICIT \
    MAP_UNSYNCHRONIZED MAP_PERSISTENT MAP_COHERENT DYNAMIC_STORAGE CLIENT_STORAGE";

fn buffer_bits(mask: u32) -> String {
    let named = BUFFER_BITS
        .split(' ')
        .zip(0..)
        .filter(|(_, bit)| mask >> bit & 1 != 0)
        .map(|(name, _)| format!("GL_{name}_BIT"));
    let others = mask & u32::MAX << BUFFER_BITS.split(' ').count();
    named.chain((others != 0).then(|| format!("{others:#x}"))).reduce(|a, b| a + " | " + &b).unwrap_or("0".into())
}

fn argument(command: Command, kind: ParameterKind, name: &str, word: usize) -> String {
    let narrow = word as u32;
    match (kind, name) {
        (ParameterKind::Enum, "mode" | "primitiveMode") if narrow < 15 => {
            format!("GL_{}", PRIMITIVES.split(' ').nth(narrow as usize).unwrap_or(""))
        }
        (ParameterKind::Enum, _) | (ParameterKind::Signed, "internalformat") => enum_name(narrow),
        (ParameterKind::Mask, _) if command.name().contains("Buffer") => buffer_bits(narrow),
        (ParameterKind::Mask, _) => format!("{narrow:#x}"),
        (ParameterKind::Boolean, _) => (if word as u8 == 0 { "GL_FALSE" } else { "GL_TRUE" }).into(),
        (ParameterKind::Signed, _) => (narrow as i32).to_string(),
        (ParameterKind::Unsigned, _) => narrow.to_string(),
        (ParameterKind::Pointer, _) if word > 0xffff => format!("{word:#x}"),
        _ => (word as isize).to_string(),
    }
}

/// `glDrawArrays(GL_TRIANGLES, 0, 12)`.
fn decode(command: Command, frame: Frame) -> String {
    let (mut words, mut floats) = (0.., 0..);
    let arguments = command.parameters().map(|(kind, name)| match kind {
        ParameterKind::Float => frame.float(floats.next().unwrap_or(0)).to_string(),
        _ => argument(command, kind, name, frame.word(words.next().unwrap_or(0))),
    });
    format!("{}({})", command.name(), arguments.collect::<Vec<_>>().join(", "))
}

/// Reports a finding at this call, and returns whether the call is to be skipped.
pub fn emit(command: Command, frame: Frame, finding: Finding) -> bool {
    let caller = sites::in_program(frame.return_address());
    let stack = || unwind::stack(caller, sites::FINDING_DEPTH);
    report::emit(
        finding,
        &Occasion { function: command.name(), subject: &|| decode(command, frame), caller, stack: &stack },
    )
}

/// Says that the shim has failed, at this call.
pub fn report_panic(command: Command, frame: Frame, cause: &str) {
    let help = "this is a fault in Bindery, not in the program; every call is now forwarded unchecked";
    emit(command, frame, Finding::new(Rule::InternalError, "made Bindery fail", help).detail(cause));
}

impl Call<'_> {
    /// The integer or pointer argument of that name in the registry, if the command has one.
    pub fn argument(&self, name: &str) -> Option<usize> {
        let mut words = self.command.parameters().filter(|&(kind, _)| kind != ParameterKind::Float);
        words.position(|(_, parameter)| parameter == name).map(|index| self.frame.word(index))
    }

    pub fn last_argument(&self) -> usize {
        self.command.words().checked_sub(1).map_or(0, |last| self.frame.word(last))
    }
}
