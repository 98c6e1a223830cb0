//! A framebuffer of Bindery's own, which lasts no longer than one call. This needs version 3, and any bound
//! renderbuffer must still have its name. Each unsafe block has its command's arguments.

use crate::driver::ask::{integer, is_enabled, switch};
use crate::driver::gl;
use crate::driver::targets::with_bound;
use crate::registry::enums::*;

pub struct Scratch {
    pub name: u32,
    renderbuffers: Vec<u32>,
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // SAFETY: see the head of the file.
        unsafe {
            gl!(glDeleteFramebuffers, 1, &raw const self.name);
            gl!(glDeleteRenderbuffers, self.renderbuffers.len(), self.renderbuffers.as_ptr());
        }
    }
}

impl Scratch {
    /// `attach` runs while it is bound for drawing. `None` unless it is complete then.
    fn with(attach: impl FnOnce(&mut Self)) -> Option<Self> {
        let mut scratch = Self { name: 0, renderbuffers: Vec::new() };
        // SAFETY: see the head of the file.
        unsafe { gl!(glGenFramebuffers, 1, &raw mut scratch.name) };
        let status = with_bound(GL_DRAW_FRAMEBUFFER, Some(scratch.name), || {
            attach(&mut scratch);
            // SAFETY: see the head of the file.
            unsafe { gl!(glCheckFramebufferStatus, GL_DRAW_FRAMEBUFFER) as u32 }
        });
        (status == GL_FRAMEBUFFER_COMPLETE).then_some(scratch)
    }

    /// `images` are attachment points, each with a format. Colour attachment `n` is draw buffer `n`.
    pub fn new([width, height]: [i32; 2], images: &[(u32, u32)]) -> Option<Self> {
        let before = integer(GL_RENDERBUFFER_BINDING);
        let has = |point: &u32| images.iter().any(|(own, _)| own == point);
        let all = GL_COLOR_ATTACHMENT0..GL_COLOR_ATTACHMENT0 + integer(GL_MAX_DRAW_BUFFERS);
        let draw_buffers = Vec::from_iter(all.map(|point| Some(point).filter(has).unwrap_or(GL_NONE)));
        // SAFETY: see the head of the file.
        Self::with(|scratch| unsafe {
            for &(point, format) in images {
                let mut name = 0u32;
                gl!(glGenRenderbuffers, 1, &raw mut name);
                gl!(glBindRenderbuffer, GL_RENDERBUFFER, name);
                gl!(glRenderbufferStorage, GL_RENDERBUFFER, format, width, height);
                gl!(glFramebufferRenderbuffer, GL_DRAW_FRAMEBUFFER, point, GL_RENDERBUFFER, name);
                scratch.renderbuffers.push(name);
            }
            gl!(glBindRenderbuffer, GL_RENDERBUFFER, before);
            gl!(glDrawBuffers, draw_buffers.len(), draw_buffers.as_ptr());
        })
    }

    /// With one level of a texture as its first colour. `image` is the texture's target or face, or `None` for its first layer.
    pub fn of_texture(texture: u32, image: Option<u32>, level: u32) -> Option<Self> {
        // SAFETY: see the head of the file.
        Self::with(|_| unsafe {
            match image {
                Some(image) => {
                    gl!(glFramebufferTexture2D, GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, image, texture, level)
                }
                None => gl!(glFramebufferTextureLayer, GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, level, 0),
            };
        })
    }

    /// Copies the read framebuffer here, which turns its samples into pixels. `planes` is a mask of `glClear`'s bits.
    pub fn resolve(&self, [width, height]: [i32; 2], planes: u32, has_viewport_arrays: bool) {
        let (is_scissored, index) = (is_enabled(GL_SCISSOR_TEST), has_viewport_arrays.then_some(0));
        switch(GL_SCISSOR_TEST, index, false);
        // SAFETY: see the head of the file.
        with_bound(GL_DRAW_FRAMEBUFFER, Some(self.name), || unsafe {
            gl!(glBlitFramebuffer, 0, 0, width, height, 0, 0, width, height, planes, GL_NEAREST)
        });
        switch(GL_SCISSOR_TEST, index, is_scissored);
    }
}
