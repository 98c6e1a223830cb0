//! `undefined-pixels`, for pixels that had values and have lost them: to an invalidation, or to a draw whose shader has no
//! output for them. Any later write to the image makes it whole again.

use super::reading::{fragment_program, reading};
use super::{pictures, sites, target};
use crate::driver::ask::{integer, is_enabled};
use crate::driver::pipeline::Pipeline;
use crate::gl::context::Model;
use crate::gl::framebuffers::Surface;
use crate::gl::textures::{Spoiling, Spoilt};
use crate::gl::{Finding, Rule};
use crate::registry::enums::{GL_BLEND, GL_BLEND_SRC_RGB, GL_ZERO};
use crate::strict::state::StrictCall;

/// `usage` starts the headline, as in `samples texture 3`.
pub fn finding(model: &Model, usage: &str, Spoilt { by, how }: Spoilt) -> Finding {
    let finding = match how {
        Spoiling::Invalidated { .. } => {
            let help = "invalidate it only after its last use, and list only the attachments that are not needed again";
            Finding::new(Rule::UndefinedPixels, format!("{usage}, which was invalidated and not written since"), help)
                .detail("some drivers keep its pixels all the same, and those of tiled GPUs do not")
                .after("it was invalidated by", by)
        }
        Spoiling::NoOutput { draw_buffer, program, listed_by } => {
            let program = model.group.lock().shaders.title(program);
            let help = format!(
                "write an output with layout(location = {draw_buffer}), or mask that buffer for the draw with glColorMaski"
            );
            Finding::new(Rule::UndefinedPixels, format!("{usage}, which a draw has left undefined"), help)
                .detail(format!(
                    "it was draw buffer {draw_buffer}, and the fragment shader of {program} has no output for that"
                ))
                .after("the draw was made by", by)
                .after("the draw buffers were listed by", listed_by)
        }
    };
    finding.caused_by(format!("spoilt {by:?}"))
}

/// The call reads or copies colours.
pub fn check_read(call: &mut impl StrictCall, surfaces: &[Surface]) {
    let found = surfaces.iter().find_map(|&surface| Some((surface, call.objects().spoilt(surface)?)));
    if let Some((surface, spoilt)) = found.filter(|_| !sites::is_blind()) {
        let model = &*call.model();
        let finding = finding(model, &format!("reads {}", model.surface_title(surface)), spoilt);
        call.report_earlier(Some(finding));
    }
}

/// For a draw to a target with a draw buffer past the first.
#[inline(never)]
pub fn follow_outputs(call: &mut impl StrictCall) {
    let (target, reading) = (target(call), reading(call));
    let is_lacking = |number: u32| reading.outputs.is_some() && reading.output(number).is_none();
    let lacks_any = target.colours.iter().any(|&(number, _)| is_lacking(number));
    if !std::mem::replace(&mut pictures(call).flow.has_lacked_output, lacks_any) && !lacks_any {
        return;
    }
    let written = Pipeline::ask(call.profile(), &target).written(&target);
    let keeps_pixels = is_enabled(GL_BLEND) && integer(GL_BLEND_SRC_RGB) == GL_ZERO;
    let (by, model) = (call.origin(), &*call.model());
    let (program, mut objects) = (model.programs.usage().and_then(|usage| fragment_program(usage)), model.group.lock());
    let own = objects.framebuffers.get(&model.number).and_then(|names| names.get(target.framebuffer));
    let listed_by = own.and_then(|own| own.draw_buffers_by);
    for &(draw_buffer, output) in target.colours.iter().filter(|(_, output)| written.contains(output)) {
        match program.filter(|_| is_lacking(draw_buffer) && !keeps_pixels) {
            Some(program) => objects
                .spoil(output.surface, Spoilt { by, how: Spoiling::NoOutput { draw_buffer, program, listed_by } }),
            None => objects.mark_written(output.surface),
        }
    }
}
