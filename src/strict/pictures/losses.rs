//! The ways in which a draw comes to nothing, and the words for each.

use super::dry_run;
use crate::driver::ask::{integer, is_enabled};
use crate::driver::pipeline::{Pipeline, floats, rectangle};
use crate::gl::context::Model;
use crate::gl::finding::listed;
use crate::gl::framebuffers::{DrawTarget, Plane};
use crate::gl::objects::Origin;
use crate::gl::{Finding, Rule};
use crate::registry::enums::*;
use crate::registry::{Feature, enum_name};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Matrix,
    EmptyViewport,
    RasterizerDiscard,
    WriteMask,
    DrawBuffers,
    StaleDepth,
    Erased,
    // From here on, a correct program may do the same.
    Clipped,
    NearOrFar,
    ClipPlane,
    Viewport,
    NoArea,
    Culled,
    Scissor,
    Discarded,
    Coverage,
    AlphaTest,
    Stencil,
    Depth,
    /// The draw could not be made again.
    Unknown,
    // From here on, samples pass.
    Blended,
    /// It writes only depth or stencil.
    NoColour,
    Unread,
    Unswapped,
}

impl Stage {
    pub fn bit(self) -> u32 {
        1 << self as u32
    }

    /// It cannot have been meant of every draw of a site.
    pub fn is_certain(self) -> bool {
        self.bit() <= Self::Erased.bit()
    }

    /// Of those that are not certain.
    pub fn passes_no_sample(self) -> bool {
        !self.is_certain() && self.bit() < Self::Blended.bit()
    }

    pub fn depends_on_shaders(self) -> bool {
        matches!(
            self,
            Self::Clipped | Self::NoArea | Self::Discarded | Self::AlphaTest | Self::Coverage | Self::Blended
        )
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Matrix => "a broken matrix",
            Self::EmptyViewport | Self::Viewport => "the viewport",
            Self::RasterizerDiscard => "rasterizer discard",
            Self::WriteMask | Self::NoColour => "a write mask",
            Self::DrawBuffers => "the draw buffers",
            Self::StaleDepth | Self::Depth => "the depth test",
            Self::Erased => "a later clear",
            Self::Clipped | Self::NearOrFar | Self::ClipPlane => "clipping",
            Self::NoArea => "rasterization",
            Self::Culled => "culling",
            Self::Scissor => "the scissor test",
            Self::Discarded => "the fragment shader",
            Self::Coverage => "alpha to coverage",
            Self::AlphaTest => "the alpha test",
            Self::Stencil => "the stencil test",
            Self::Unknown => "some stage",
            Self::Blended => "blending",
            Self::Unread => "a framebuffer that nothing reads",
            Self::Unswapped => "a missing swap",
        }
    }
}

/// The finding lacks only its headline, which is the site's.
#[derive(Clone)]
pub struct Loss {
    pub stage: Stage,
    pub finding: Finding,
}

impl Loss {
    pub fn new(stage: Stage, reason: impl Into<String>, help: impl Into<String>) -> Self {
        Self { stage, finding: Finding::new(Rule::NothingDrawn, "", help).detail(reason) }
    }

    pub fn after(self, what: impl Into<String>, origin: Origin) -> Self {
        Self { finding: self.finding.after(what, origin), ..self }
    }

    pub fn detail(self, detail: String) -> Self {
        Self { finding: self.finding.detail(detail), ..self }
    }

    /// All the sites that one call is behind make one finding.
    fn behind_many(self, origin: Origin) -> Self {
        Self { finding: self.finding.caused_by(format!("{} {origin:?}", self.stage.name())), ..self }
    }
}

pub fn erased(clear: Origin) -> Loss {
    Loss::new(
        Stage::Erased,
        "it draws, but is then cleared away in the same frame, before anything reads it",
        "clear first, and draw afterwards",
    )
    .after("its pixels were erased by", clear)
}

pub fn unswapped() -> Loss {
    let help = "end each frame with a swap, such as glfwSwapBuffers, SDL_GL_SwapWindow or eglSwapBuffers";
    Loss::new(
        Stage::Unswapped,
        "it draws to the back buffer, but the program never swaps after it, and reads nothing back",
        help,
    )
    .behind_many(None)
}

pub fn area([x, y, width, height]: [i32; 4]) -> String {
    format!("{width} x {height} at ({x}, {y})")
}

/// Too many enums share the values 0 and 1.
pub fn factor(query: u32) -> String {
    match integer(query) {
        GL_ZERO => "GL_ZERO".into(),
        GL_ONE => "GL_ONE".into(),
        value => enum_name(value),
    }
}

/// The state of one draw, which the driver still has.
pub struct Scene<'a> {
    pub model: &'a Model,
    pub target: &'a DrawTarget,
    pub pipeline: &'a Pipeline,
}

impl Scene<'_> {
    fn by(&self, state: u32) -> Origin {
        self.model.raster.set_by(state)
    }

    fn title(&self) -> String {
        self.model.framebuffer_title(self.target.framebuffer)
    }

    pub fn size(&self) -> Option<[i32; 2]> {
        self.model.target_size(self.target)
    }

    fn title_and_size(&self) -> String {
        self.size().map_or(self.title(), |[width, height]| format!("{}, which is {width} x {height}", self.title()))
    }

    fn enabled(&self, loss: Loss, capability: u32) -> Loss {
        loss.after(format!("{} was enabled by", enum_name(capability)), self.by(capability))
    }

    fn colour_loss(&self, mask: Stage, buffers: Stage, rest: &str) -> Loss {
        if !self.target.colours.is_empty() {
            let help = "call glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE) before it";
            return Loss::new(mask, format!("GL_COLOR_WRITEMASK is all GL_FALSE, {rest}"), help)
                .after("the mask was set by", self.by(GL_COLOR_WRITEMASK));
        }
        let (title, bound, point) = (self.title(), self.model.framebuffers.draw, integer(GL_DRAW_BUFFER0));
        let own = || {
            self.model.group.lock().framebuffers.get(&self.model.number)?.get(self.target.framebuffer)?.draw_buffers_by
        };
        let (reason, help) = match (point, self.target.framebuffer) {
            (GL_NONE, 0) => ("GL_NONE".into(), "choose GL_BACK with glDrawBuffer"),
            (GL_NONE, _) => (
                "GL_NONE".into(),
                "each framebuffer keeps its own draw buffers: choose GL_COLOR_ATTACHMENT0 while it is bound",
            ),
            _ => (
                format!("{}, which has no image", enum_name(point)),
                "attach an image there, or choose the attachment that has one",
            ),
        };
        Loss::new(buffers, format!("the draw buffer of {title} is {reason}, {rest}"), help)
            .after(
                "the draw buffers were set by",
                if self.target.framebuffer == 0 { self.by(GL_DRAW_BUFFER) } else { own() },
            )
            .after(format!("{title} was bound by"), bound.set_by.filter(|_| bound.value != 0))
    }

    pub fn writing_nowhere(&self) -> Option<Loss> {
        if self.pipeline.discards {
            let reason = "GL_RASTERIZER_DISCARD is on, and no transform feedback is running";
            let loss = Loss::new(
                Stage::RasterizerDiscard,
                reason,
                "disable GL_RASTERIZER_DISCARD for it: that drops its depth and stencil too",
            );
            return Some(self.enabled(loss, GL_RASTERIZER_DISCARD));
        }
        let writes = Plane::ALL.into_iter().any(|plane| self.pipeline.writes(plane));
        let rest = match self.target.depth {
            None if is_enabled(GL_DEPTH_TEST) => "and there is no depth buffer for it to write to",
            _ => "and it writes no depth or stencil either",
        };
        (!writes).then(|| self.colour_loss(Stage::WriteMask, Stage::DrawBuffers, rest))
    }

    pub fn without_colour(&self) -> Loss {
        self.colour_loss(Stage::NoColour, Stage::NoColour, "so it writes only depth or stencil")
    }

    pub fn empty_viewport(&self) -> Option<Loss> {
        let viewport @ ([_, _, 0, _] | [_, _, _, 0]) = rectangle(GL_VIEWPORT) else { return None };
        let size = self.size().map_or("width, height".into(), |[width, height]| format!("{width}, {height}"));
        let loss = Loss::new(
            Stage::EmptyViewport,
            format!("the viewport is {}", area(viewport)),
            format!("call glViewport(0, 0, {size}) before it"),
        );
        let loss = match self.by(GL_VIEWPORT) {
            None => loss.detail(
                "it was never set, and a context that is first made current with no surface has an empty one".into(),
            ),
            origin => loss.after("it was set by", origin),
        };
        Some(loss.behind_many(self.by(GL_VIEWPORT)))
    }

    pub fn stale_depth(&self, clear: Origin) -> Loss {
        let reason = format!(
            "the depth test hides it behind old values: {} has its colour cleared, but not its depth",
            self.title()
        );
        let loss =
            Loss::new(Stage::StaleDepth, reason, "clear with GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT in each frame");
        self.enabled(loss.after("only colour was cleared by", clear), GL_DEPTH_TEST).behind_many(clear)
    }

    pub fn unread(&self) -> Loss {
        let (title, name, bound_by) = (self.title(), self.target.framebuffer, self.model.framebuffers.draw.set_by);
        if name == 0 {
            return unswapped();
        }
        let help = "bind framebuffer 0 to draw to the window; or else sample, blit or read what was drawn";

        Loss::new(Stage::Unread, format!("it draws to {title}, which never reaches the window: nothing reads it"), help)
            .after(format!("{title} was bound by"), bound_by)
            .behind_many(bound_by)
    }

    fn culled(&self) -> Loss {
        let (face, front) = (integer(GL_CULL_FACE_MODE), integer(GL_FRONT_FACE));
        let help = match (face, front) {
            (GL_FRONT_AND_BACK, _) => "call glCullFace(GL_BACK), or disable GL_CULL_FACE".into(),
            (_, front) => {
                let other = if front == GL_CCW { "GL_CW" } else { "GL_CCW" };
                format!(
                    "reverse its vertices, call glFrontFace({other}), or disable GL_CULL_FACE; a mirroring matrix reverses them too"
                )
            }
        };
        let reason = format!(
            "GL_CULL_FACE drops every triangle: it culls {}, and the front is {}",
            enum_name(face),
            enum_name(front)
        );
        self.enabled(Loss::new(Stage::Culled, reason, help), GL_CULL_FACE)
            .after("the front was chosen by", self.by(GL_FRONT_FACE))
            .after("the face to cull was chosen by", self.by(GL_CULL_FACE_MODE))
    }

    fn depth(&self) -> Loss {
        let (function, [cleared_to]) = (integer(GL_DEPTH_FUNC), floats(GL_DEPTH_CLEAR_VALUE));
        let wants_nearer = matches!(function, GL_LESS | GL_LEQUAL);
        let is_cleared_wrongly = if wants_nearer {
            cleared_to == 0.0
        } else {
            matches!(function, GL_GREATER | GL_GEQUAL) && cleared_to == 1.0
        };
        let help = match function {
            _ if is_cleared_wrongly => format!("depth is cleared to {cleared_to}, which nothing can pass: clear it to {}", 1.0 - cleared_to),
            GL_LESS => "it lies behind earlier draws, or at their very depth, which needs GL_LEQUAL; or disable the test for it".into(),
            _ => "check its depth against that of earlier draws, or disable the test for it".into(),
        };
        let loss =
            Loss::new(Stage::Depth, format!("GL_DEPTH_TEST stops every fragment, with {}", enum_name(function)), help)
                .after(
                    "the depth to clear to was set by",
                    self.by(GL_DEPTH_CLEAR_VALUE).filter(|_| is_cleared_wrongly),
                );
        self.enabled(loss, GL_DEPTH_TEST).after("its function was set by", self.by(GL_DEPTH_FUNC))
    }

    /// A capability that stops every fragment, with the state that says how.
    fn test(&self, stage: Stage, capability: u32, (how, state): (String, u32), help: &str) -> Loss {
        let loss = Loss::new(stage, format!("{} stops every fragment: {how}", enum_name(capability)), help);
        self.enabled(loss.after("that was set by", self.by(state)), capability)
    }

    fn unknown(&self) -> Loss {
        let suspects = dry_run::suspects(&self.model.profile);
        let names = listed(suspects.iter().map(|&capability| enum_name(capability)));
        let (reason, help) = match suspects[..] {
            [] => (
                "no test is on, so it lies outside the view, or has no area".into(),
                "check its vertices and both matrices",
            ),
            _ => (
                format!("it lies outside the view, or is stopped by what is on: {names}"),
                "disable those one at a time; what is between glBegin and glEnd cannot be drawn again to find which",
            ),
        };
        suspects
            .into_iter()
            .fold(Loss::new(Stage::Unknown, format!("no sample passes: {reason}"), help), |loss, capability| {
                self.enabled(loss, capability)
            })
    }

    /// `may_discard` is whether the fragment shader has a `discard`.
    pub fn stopped_by(&self, stage: Stage, may_discard: bool) -> Loss {
        let simple = |reason: &str, help: &str| Loss::new(stage, reason, help);
        match stage {
            Stage::Culled => self.culled(),
            Stage::Depth => self.depth(),
            Stage::Scissor => {
                let how = format!("the box is {}, on {}", area(rectangle(GL_SCISSOR_BOX)), self.title_and_size());
                let help = "give the box in the target's pixels, from its lower left corner, or disable the test";
                self.test(stage, GL_SCISSOR_TEST, (how, GL_SCISSOR_BOX), help)
            }
            Stage::Stencil => {
                let how = format!(
                    "its function is {}, with {}",
                    enum_name(integer(GL_STENCIL_FUNC)),
                    integer(GL_STENCIL_REF)
                );
                self.test(
                    stage,
                    GL_STENCIL_TEST,
                    (how, GL_STENCIL_FUNC),
                    "set the function that this draw needs, or disable the test for it",
                )
            }
            Stage::AlphaTest => {
                let how = format!(
                    "its function is {}, with {}",
                    enum_name(integer(GL_ALPHA_TEST_FUNC)),
                    floats::<1>(GL_ALPHA_TEST_REF)[0]
                );
                self.test(stage, GL_ALPHA_TEST, (how, GL_ALPHA_TEST_FUNC), "check the alpha of its colour and texture")
            }
            Stage::Coverage => self.test(
                stage,
                GL_SAMPLE_ALPHA_TO_COVERAGE,
                ("alpha is 0".into(), 0),
                "check the alpha of its colour and texture",
            ),
            Stage::Blended => {
                let how = format!("{} and {}", factor(GL_BLEND_SRC_RGB), factor(GL_BLEND_DST_RGB));
                let reason = format!("its fragments pass, but with GL_BLEND, by {how}, they change no pixel");
                let loss = simple(
                    &reason,
                    "check the alpha of its colour and texture, which is probably 0; or disable GL_BLEND for it",
                );
                self.enabled(loss, GL_BLEND).after("the factors were set by", self.by(GL_BLEND_SRC_RGB))
            }
            Stage::Viewport => {
                let reason = format!(
                    "the viewport, {}, puts it outside {}",
                    area(rectangle(GL_VIEWPORT)),
                    self.title_and_size()
                );
                simple(&reason, "call glViewport with the target's own size whenever another is bound")
                    .after("the viewport was set by", self.by(GL_VIEWPORT))
            }
            Stage::NearOrFar => simple(
                "clipping drops it: it lies before the near plane or past the far one",
                "keep z between -w and w, even with the depth test off, or move the planes of the projection",
            ),
            Stage::ClipPlane => simple(
                "a GL_CLIP_DISTANCE that is enabled clips all of it",
                "disable it, or give it a plane or a distance for this draw",
            ),
            Stage::NoArea => simple(
                "its triangles are in view, but too small or too thin to cover a pixel",
                "check its scale, and that its vertices differ: their data, stride and indices",
            ),
            Stage::Discarded => {
                simple("the fragment shader discards every fragment", "check what its discard depends on")
            }
            Stage::Clipped => {
                let is_open = may_discard && !self.model.profile.has(Feature::PipelineStatistics);
                let or = if is_open { ", or is discarded by the fragment shader" } else { "" };
                let reason = format!(
                    "with every test off it still leaves nothing: it lies outside the view, or has no area{or}"
                );
                simple(
                    &reason,
                    "x, y and z of gl_Position must lie between -w and w: check the camera, which looks down -z",
                )
            }
            _ => self.unknown(),
        }
    }
}
