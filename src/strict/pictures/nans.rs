//! `nan-output`: a fragment's colour is NaN. A replica shows that, and a second, made with a shader that traces it,
//! shows where it came from.

use std::time::Instant;

use super::budget::Budget;
use super::reading::{fragment_program, reading};
use super::replica::Subject;
use super::sites::Key;
use super::{pictures, values};
use crate::driver::reflect::Program;
use crate::driver::{ask, uniforms};
use crate::gl::finding::quoted;
use crate::gl::programs::Selection;
use crate::gl::{Finding, Rule};
use crate::glsl::{ColourOutput, NanTracer, Suspect};

use crate::registry::enums::GL_DELETE_STATUS;
use crate::strict::shaders::borrowed::BorrowedShaders;
use crate::strict::shaders::checked_program::{self, CheckedProgram};
use crate::strict::shaders::uniform_changes::Stale;
use crate::strict::shaders::versions::Substitution;
use crate::strict::state::StrictCall;
use crate::sys::arch;
use crate::sys::cache::Cache;

/// Once time is short, a site's draws are looked at ever more rarely, down to one in so many.
const LONGEST_WAIT: u64 = 1021;
/// So many of the pixels with NaN are tried, for one at which the draw is not hidden.
const TRIED_PIXELS: usize = 8;

/// How many draws a site has made, and which is the next to look at.
#[derive(Clone, Copy, Default)]
struct Turn {
    draws: u64,
    next: u64,
}

pub struct Nans {
    budget: Budget,
    turns: Cache<Key, Turn, { 1 << 14 }>,
}

impl Default for Nans {
    fn default() -> Self {
        Self { budget: Budget::for_replicas(), turns: Cache::default() }
    }
}

impl Nans {
    fn takes_turn(&mut self, key: Key) -> bool {
        let Turn { draws, next } = self.turns.get(&key).copied().unwrap_or_default();
        if next == u64::MAX {
            return false;
        }
        let takes_turn = self.budget.is_ample() || self.budget.allows_starting() && draws >= next;
        let next = if takes_turn { draws + (draws + 1).min(LONGEST_WAIT) } else { next };
        self.turns.insert(key, Turn { draws: draws + 1, next });
        takes_turn
    }
}

/// The place in the shader that first gives NaN for `pixel`. `Some(None)` if it is none of the suspects.
fn trace(
    call: &mut impl StrictCall,
    subject: &Subject,
    output: &ColourOutput,
    pixel: usize,
) -> Option<Option<Suspect>> {
    let (profile, usage) = (call.profile().clone(), call.model().programs.usage()?.clone());
    let Selection::Program(name) = call.model().programs.selection()? else { return None };
    let _in_its_place = Substitution::new(&call.strict().group);
    // A deleted program would end once it was out of use, and subroutines would have to be chosen again.
    let original = Program::new(&profile, name).filter(|program| {
        checked_program::is_possible(&profile)
            && program.parameter(GL_DELETE_STATUS) == 0
            && checked_program::subroutines(program, &profile).is_empty()
    })?;
    let linked = call.objects().shaders.linked.get(&name)?.clone();
    let tracer = arch::on_large_stack(|| NanTracer::new(linked.sources.as_deref().ok()?, &profile, output))?;
    let replica = call.unseen(|call| {
        let mut program = CheckedProgram::build(&profile, (&original, &linked, &usage), &tracer.shaders, 0).ok()?;
        program.uniforms.copy(Stale::All);
        program.copy_bindings(&usage, name);
        let borrowed = BorrowedShaders::program(name, program.name, Vec::new());
        // Whatever the driver has refused so far is no error of the program's.
        ask::take_errors();
        let replica = subject.replica(call, output.location.unwrap_or(0), None);
        drop(borrowed);
        checked_program::delete(program.name);
        replica
    })??;
    let (_, &[number, ..]) = replica.fragments().find(|&(at, _)| at == pixel)?;
    Some((number as usize).checked_sub(1).and_then(|position| tracer.suspects.into_iter().nth(position)))
}

/// Says which uniform holds NaN, if one does.
fn with_uniform(call: &mut impl StrictCall, program: u32, finding: Finding) -> Finding {
    let holds_nan = |values: Vec<f32>| values.iter().any(|value| value.is_nan());
    let all = values::uniforms_of(call.model(), program);
    match all
        .iter()
        .flat_map(|all| all.iter())
        .find(|uniform| uniforms::floats(program, uniform).is_some_and(holds_nan))
    {
        Some(uniform) => finding
            .detail(format!("uniform {} holds NaN", quoted(&uniform.name)))
            .after("it was set by", values::last_setter(call.model(), uniform))
            .with_help("look for a division by zero where that value is worked out"),
        None => finding,
    }
}

fn judge(call: &mut impl StrictCall, subject: &Subject, output: &ColourOutput, mask: [bool; 4]) -> Option<Finding> {
    let replica = subject.replica(call, output.location?, None)?;
    let is_nan = |colour: &[f32; 4]| {
        colour.iter().zip(mask).take(output.floats).any(|(value, is_written)| is_written && value.is_nan())
    };
    let pixels = Vec::from_iter(replica.fragments().filter(|(_, colour)| is_nan(colour)).map(|(pixel, _)| pixel));
    let mut tried = pixels.iter().copied().step_by(pixels.len().div_ceil(TRIED_PIXELS).max(1)).peekable();
    tried.peek()?;
    let pixel = subject.dry_run(call, |mut run| tried.find(|&pixel| run.passes_at(subject.position(pixel))))?;

    let program = fragment_program(call.model().programs.usage()?)?;
    let ([x, y], title) = (subject.position(pixel), call.objects().shaders.title(program));
    let more = if pixels.len() > 1 { format!(" and {} more", pixels.len() - 1) } else { String::new() };
    let headline = format!("with {title} gives NaN as {}, for the pixel ({x}, {y}){more}", quoted(&output.name));
    let finding = |help| Finding::new(Rule::NanOutput, headline, help).told_apart_by(title);
    let general = "check the arguments of pow, sqrt, log, normalize and acos, and every divisor";
    Some(match trace(call, subject, output, pixel) {
        Some(Some(Suspect { function, undefined_for, help, line, text })) => {
            let function = if function == "/" { "a division" } else { function };
            finding(help)
                .detail(format!("{function} first gives it, on line {line} of the fragment shader: {text}"))
                .detail(format!("that has no value for {undefined_for}, and GPUs differ in what they show for NaN"))
        }
        Some(None) => {
            let help = "check the vertex shader, the vertices and the textures that it reads";
            with_uniform(
                call,
                program,
                finding(help).detail("no function or division of the fragment shader is the first to give it"),
            )
        }
        None => with_uniform(call, program, finding(general)),
    })
}

pub fn check_draw(call: &mut impl StrictCall, key: Key) {
    if key.program == 0 || !pictures(call).nans.takes_turn(key) {
        return;
    }
    let (start, reading) = (Instant::now(), reading(call));
    let finding = Subject::new(call).and_then(|subject| {
        let mut buffers = subject.target.colours.iter().zip(&subject.pipeline.colour_masks);
        buffers.find_map(|(&(number, _), &mask)| {
            judge(call, &subject, reading.output(number).filter(|output| output.floats > 0)?, mask)
        })
    });
    let nans = &mut pictures(call).nans;
    nans.budget.spend_since(start);
    if finding.is_some() {
        nans.turns.insert(key, Turn { draws: 0, next: u64::MAX });
    }
    call.report_earlier(finding);
}
