//! The images that draws and clears go to, as the driver describes them.

use smallvec::SmallVec;

use crate::gl::context::Objects;
use crate::gl::textures::StoredImage;
use crate::registry::enums::*;

/// What holds pixels, by its name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Surface {
    /// Or a pbuffer: whatever the default framebuffer is.
    Window,
    Texture(u32),
    Renderbuffer(u32),
}

/// One image of a framebuffer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Output {
    /// Its attachment point, or which of the window's buffers it is.
    pub point: u32,
    pub surface: Surface,
    pub level: u32,
    /// Or its face.
    pub layer: u32,
}

impl Output {
    /// Whether it is the same image, wherever each is attached.
    pub fn is(self, other: Self) -> bool {
        self == Self { point: if self.surface == Surface::Window { other.point } else { self.point }, ..other }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Plane {
    Colour,
    Depth,
    Stencil,
}

impl Plane {
    pub const ALL: [Self; 3] = [Self::Colour, Self::Depth, Self::Stencil];

    pub fn bit(self) -> u32 {
        [GL_COLOR_BUFFER_BIT, GL_DEPTH_BUFFER_BIT, GL_STENCIL_BUFFER_BIT][self as usize]
    }

    /// The state that is its write mask.
    pub fn mask(self) -> u32 {
        [GL_COLOR_WRITEMASK, GL_DEPTH_WRITEMASK, GL_STENCIL_WRITEMASK][self as usize]
    }
}

#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct DrawTarget {
    pub framebuffer: u32,
    /// Each draw buffer that leads to an image, with its number.
    pub colours: SmallVec<[(u32, Output); 1]>,
    pub depth: Option<Output>,
    pub stencil: Option<Output>,
}

impl DrawTarget {
    pub fn outputs_of(&self, plane: Plane) -> impl Iterator<Item = Output> + use<> {
        let outputs: SmallVec<[Output; 2]> = match plane {
            Plane::Colour => self.colours.iter().map(|&(_, output)| output).collect(),
            Plane::Depth => self.depth.into_iter().collect(),
            Plane::Stencil => self.stencil.into_iter().collect(),
        };
        outputs.into_iter()
    }

    pub fn outputs(&self) -> impl Iterator<Item = Output> {
        Plane::ALL.into_iter().flat_map(|plane| self.outputs_of(plane))
    }
}

impl Objects {
    pub fn storage_of(&self, output: Output) -> Option<&StoredImage> {
        match output.surface {
            Surface::Window => None,
            Surface::Texture(name) => self.texture_names.get(name)?.image(output.level, None),
            Surface::Renderbuffer(name) => self.renderbuffers.get(name)?.image.as_ref(),
        }
    }

    /// Whether it is known that nothing has written to its storage.
    pub fn is_blank(&self, surface: Surface) -> bool {
        match surface {
            Surface::Window => false,
            Surface::Texture(name) => self.texture_names.get(name).is_some_and(|texture| texture.is_blank()),
            Surface::Renderbuffer(name) => {
                self.renderbuffers.get(name).and_then(|own| own.image.as_ref()).is_some_and(|image| image.is_blank)
            }
        }
    }

    pub fn mark_written(&mut self, surface: Surface) {
        match surface {
            _ if !self.is_blank(surface) => {}
            Surface::Window => {}
            Surface::Texture(name) => self.change_texture(name, None, |texture| texture.mark_written()),
            Surface::Renderbuffer(name) => {
                if let Some(image) = self.renderbuffers.get_mut(name).and_then(|own| own.image.as_mut()) {
                    image.is_blank = false;
                }
            }
        }
    }
}
