//! The names of one kind of object, and the kinds that have nothing but a name here.

use super::prelude::*;
use crate::registry::Api;
use std::collections::BTreeMap;

/// Which names a bind takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    Any,
    Generated,
}

impl Gl<'_> {
    /// For textures, framebuffers and renderbuffers.
    pub fn naming(&self) -> Naming {
        if self.profile.api == Api::Core { Naming::Generated } else { Naming::Any }
    }
}

/// Names count up from 1, and are not given out again.
pub struct Names<T> {
    /// `None` while a name is only reserved.
    objects: BTreeMap<u32, Option<T>>,
    labels: BTreeMap<u32, String>,
    last: u32,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { objects: BTreeMap::new(), labels: BTreeMap::new(), last: 0 }
    }
}

impl<T: Default> Names<T> {
    /// `object` gives `None` to only reserve each name.
    pub fn generate(&mut self, n: GLsizei, out: Out<GLuint>, object: impl Fn() -> Option<T>) -> Answer {
        for index in 0..count(n)? {
            while self.last == 0 || self.objects.contains_key(&self.last) {
                self.last = self.last.wrapping_add(1);
            }
            self.objects.insert(self.last, object());
            out.set(index, self.last);
            self.last = self.last.wrapping_add(1);
        }
        Ok(())
    }

    /// Returns the names that were freed.
    pub fn delete(&mut self, n: GLsizei, names: In<GLuint>) -> Answer<Vec<u32>> {
        let freed: Vec<_> =
            names.iter().take(count(n)? as usize).filter(|name| self.objects.remove(name).is_some()).collect();
        for name in &freed {
            self.labels.remove(name);
        }
        Ok(freed)
    }

    /// `None` unless the name is in use.
    pub fn label(&mut self, name: u32) -> Option<&mut String> {
        self.is_in_use(name).then(|| self.labels.entry(name).or_default())
    }

    /// The object, made now if this is its first use.
    pub fn bind(&mut self, name: u32, naming: Naming) -> Answer<&mut T> {
        require(naming == Naming::Any || self.is_in_use(name), ErrorCode::Operation)?;
        Ok(self.objects.entry(name).or_default().get_or_insert_default())
    }

    pub fn existing(&mut self, name: u32) -> Answer<&mut T> {
        self.objects.get_mut(&name).and_then(Option::as_mut).ok_or(ErrorCode::Operation)
    }

    pub fn objects(&self) -> impl Iterator<Item = &T> {
        self.objects.values().flatten()
    }

    /// Whether it has an object, or is reserved for one.
    pub fn is_in_use(&self, name: u32) -> bool {
        self.objects.contains_key(&name)
    }

    pub fn exists(&self, name: u32) -> bool {
        self.objects.get(&name).is_some_and(Option::is_some)
    }
}

pub fn glGenSamplers(gl: &mut Gl, n: GLsizei, out: Out<GLuint>) -> Answer {
    gl.shared.samplers.generate(n, out, || Some(()))
}

pub fn glCreateSamplers(gl: &mut Gl, n: GLsizei, out: Out<GLuint>) -> Answer {
    glGenSamplers(gl, n, out)
}

pub fn glDeleteSamplers(gl: &mut Gl, n: GLsizei, names: In<GLuint>) -> Answer {
    gl.shared.samplers.delete(n, names).map(drop)
}

pub fn glIsSampler(gl: &mut Gl, name: GLuint) -> Answer<bool> {
    Ok(gl.shared.samplers.exists(name))
}

pub fn glGenLists(gl: &mut Gl, n: GLsizei) -> Answer<GLuint> {
    let first = gl.shared.last_list.saturating_add(1);
    let Some(last) = gl.shared.last_list.checked_add(count(n)?).filter(|_| n > 0) else { return Ok(0) };
    gl.shared.last_list = last;
    Ok(first)
}

pub fn glIsList(gl: &mut Gl, name: GLuint) -> Answer<bool> {
    Ok((1..=gl.shared.last_list).contains(&name))
}
