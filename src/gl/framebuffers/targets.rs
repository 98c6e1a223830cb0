//! The images that draws and clears go to, as the driver describes them.

use smallvec::SmallVec;

use crate::gl::context::{Model, Objects};
use crate::gl::objects::ObjectKind;
use crate::gl::textures::{Spoilt, StoredImage};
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

impl Model {
    pub fn size_of(&self, output: Output) -> Option<[i32; 2]> {
        if output.surface == Surface::Window {
            return self.framebuffers.window_size;
        }
        let objects = self.group.lock();
        let image = objects.storage_of(output)?;
        let halvings = output.level.saturating_sub(image.levels.start).min(31);
        Some(image.size?.map(|side| (side >> halvings).max(1) as i32))
    }

    /// The part of a target that all its images have.
    pub fn target_size(&self, target: &DrawTarget) -> Option<[i32; 2]> {
        let mut sizes = target.outputs().map(|output| self.size_of(output));
        let first = sizes.next()??;
        sizes.try_fold(first, |[width, height], size| size.map(|[x, y]| [width.min(x), height.min(y)]))
    }

    /// `the window`, or `framebuffer 2 "shadows"`.
    pub fn framebuffer_title(&self, name: u32) -> String {
        if name == 0 { "the window".into() } else { self.title(&self.group.lock(), ObjectKind::Framebuffer, name) }
    }

    pub fn surface_title(&self, surface: Surface) -> String {
        match surface {
            Surface::Window => "the window".into(),
            Surface::Texture(name) => self.title(&self.group.lock(), ObjectKind::Texture, name),
            Surface::Renderbuffer(name) => self.title(&self.group.lock(), ObjectKind::Renderbuffer, name),
        }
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

    /// What has made its pixels undefined, if anything has since they were last written.
    pub fn spoilt(&self, surface: Surface) -> Option<Spoilt> {
        match surface {
            Surface::Window => None,
            Surface::Texture(name) => self.texture_names.get(name)?.spoilt(),
            Surface::Renderbuffer(name) => self.renderbuffers.get(name)?.image.as_ref()?.spoilt,
        }
    }

    fn change_images(&mut self, surface: Surface, change: impl Fn(&mut StoredImage)) {
        match surface {
            Surface::Texture(name) if self.texture_names.get(name).is_some() => {
                self.change_texture(name, None, |texture| {
                    for image in &mut texture.images {
                        change(image);
                    }
                })
            }
            Surface::Renderbuffer(name) => {
                if let Some(image) = self.renderbuffers.get_mut(name).and_then(|own| own.image.as_mut()) {
                    change(image);
                }
            }
            _ => {}
        }
    }

    pub fn spoil(&mut self, surface: Surface, spoilt: Spoilt) {
        self.change_images(surface, |image| image.spoilt = Some(spoilt));
    }

    pub fn mark_written(&mut self, surface: Surface) {
        if self.is_blank(surface) || self.spoilt(surface).is_some() {
            self.change_images(surface, |image| (image.is_blank, image.spoilt) = (false, None));
        }
    }
}
