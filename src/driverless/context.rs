//! The state that the stand-in keeps for a context, and for its share group.

use super::framebuffers::{Framebuffer, Renderbuffer};
use super::names::Names;
use super::programs::{Pipeline, Program};
use super::query_objects::Query;
use super::shaders::Shader;
use super::textures::Texture;
use crate::gl::ErrorCode;
use crate::registry::Profile;
use crate::registry::enums::*;
use crate::sys::lock;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

#[derive(Default)]
pub struct Shared {
    pub textures: Names<Texture>,
    pub renderbuffers: Names<Renderbuffer>,
    pub samplers: Names<()>,
    /// These two share their names.
    pub shaders: BTreeMap<u32, Shader>,
    pub programs: BTreeMap<u32, Program>,
    pub last_shader_or_program: u32,
    pub last_list: u32,
}

#[derive(Default)]
pub struct Own {
    pub error: Option<ErrorCode>,
    pub enabled: BTreeSet<u32>,
    /// What `glPushAttrib` has saved of those.
    pub pushed: Vec<BTreeSet<u32>>,
    /// What has been set of the state that only queries show, by its query.
    pub settings: BTreeMap<u32, Vec<f64>>,
    pub framebuffers: Names<Framebuffer>,
    /// It is current with one.
    pub has_surface: bool,
    pub draw_framebuffer: u32,
    pub read_framebuffer: u32,
    pub renderbuffer: u32,
    pub active_unit: u32,
    /// By unit and target.
    pub bound_textures: BTreeMap<(u32, u32), u32>,
    /// The texture of name 0, by target.
    pub default_textures: BTreeMap<u32, Texture>,
    pub queries: Names<Query>,
    /// By target and index.
    pub active_queries: BTreeMap<(u32, u32), u32>,
    pub program: u32,
    pub pipelines: Names<Pipeline>,
    pub pipeline: u32,
    /// The current values that have been set, by attribute.
    pub attributes: BTreeMap<u32, [f64; 4]>,
}

pub struct Context {
    pub profile: Profile,
    /// Its limits are the least that its version allows.
    pub is_minimal: bool,
    pub shared: Arc<Mutex<Shared>>,
    own: Mutex<Own>,
}

/// A context during one call.
pub struct Gl<'a> {
    pub profile: &'a Profile,
    pub is_minimal: bool,
    pub shared: &'a mut Shared,
    pub own: &'a mut Own,
}

impl Context {
    pub fn new(profile: Profile, is_minimal: bool, shared: Arc<Mutex<Shared>>) -> Self {
        let own = Own { enabled: [GL_DITHER, GL_MULTISAMPLE].into(), ..Own::default() };
        Self { profile, is_minimal, shared, own: Mutex::new(own) }
    }

    pub fn with_gl<T>(&self, work: impl FnOnce(&mut Gl) -> T) -> T {
        let (mut own, mut shared) = (lock(&self.own), lock(&self.shared));
        work(&mut Gl { profile: &self.profile, is_minimal: self.is_minimal, shared: &mut shared, own: &mut own })
    }
}
