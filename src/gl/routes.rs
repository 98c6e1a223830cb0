//! Adds to a finding the calls that set the bindings by which a command reached its buffer.

use crate::gl::buffers::{Buffer, BufferId};
use crate::gl::context::{Model, Objects};
use crate::gl::history::is_delete;
use crate::gl::objects::rules::bad_names;
use crate::gl::objects::{Binding, ObjectKind};
use crate::gl::vertex_arrays::StrayElements;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::{Finding, History, Topic};
use crate::registry::{Target, enum_name};

/// The way from a command to a buffer.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Route {
    Bound(Target),
    /// Through the attribute at this location.
    Array(u32),
    /// Through the binding of a program's block.
    Block {
        target: Target,
        program: u32,
        index: u32,
        binding: u32,
    },
    Feedback(u32),
}

impl Model {
    /// `vertex array 2 "crate"`.
    pub fn array_title(&self, name: u32) -> String {
        bad_names::title(ObjectKind::VertexArray, name, self.arrays.get(name).and_then(|array| array.label()))
    }

    /// An element buffer that the current vertex array, which has never had one, was probably meant to get.
    pub fn missed_elements(&self) -> Option<StrayElements> {
        let stray = self.arrays.current().stray_elements.or_else(|| self.stray_elements())?;
        (self.binding(Target::Element).set_by.is_none() && stray.array != self.arrays.current_name()).then_some(stray)
    }
}

struct Story<'a> {
    model: &'a Model,
    objects: &'a Objects,
    history: &'a mut History,
}

impl Story<'_> {
    fn binding(&mut self, topic: Topic, point: &str, &Binding { id, set_by, before }: &Binding<Buffer>) {
        let told = if id == BufferId::UNKNOWN || id.is_none() && before == BufferId::UNKNOWN {
            format!("{point} was set by")
        } else if id.is_none() {
            format!("{point} had {} until", self.objects.title(before))
        } else {
            format!("{} was bound to {point} by", self.objects.title(id))
        };
        self.history.add(topic, told, set_by);
    }

    fn vertex_array(&mut self) {
        let arrays = &self.model.arrays;
        let told = match arrays.current_name() {
            0 => "the last vertex array was unbound by".into(),
            name => format!("{} was bound by", self.model.array_title(name)),
        };
        self.history.add(Topic::VertexArray, told, arrays.binding.set_by);
    }

    fn bound(&mut self, target: Target) {
        let model = self.model;
        self.binding(Topic::Binding, &enum_name(target.value()), model.binding(target));
        if target != Target::Element {
            return;
        }
        if let Some(StrayElements { array, buffer, bound_by }) = model.missed_elements() {
            let buffer = self.objects.title(buffer);
            let told = match array {
                0 => format!("{buffer} was bound while no vertex array was, by"),
                _ => format!("{buffer} went to {} instead, by", model.array_title(array)),
            };
            self.history.add(Topic::StrayBinding, told, bound_by);
        }
        self.vertex_array();
    }

    fn array(&mut self, location: u32) {
        let (array, name) = (self.model.arrays.current(), location::name(location));
        let number = array.attribute(location).binding;
        let (own, shared, binding) = (array.past(location), array.past(number), array.binding(number));
        if is_delete(binding.buffer.set_by) {
            self.binding(Topic::Pointer, &name, &binding.buffer);
        } else {
            self.history.add(Topic::Pointer, format!("{name} was set up by"), binding.buffer.set_by);
            self.binding(Topic::ArrayBuffer, "GL_ARRAY_BUFFER", &Binding { id: binding.buffer.id, ..shared.captured });
        }
        if own.format_by != binding.buffer.set_by {
            self.history.add(Topic::Format, format!("{name} got its format from"), own.format_by);
        }
        self.history.add(Topic::Background, format!("{name} was put on vertex binding {number} by"), own.attached_by);
        self.history.add(Topic::Divisor, format!("{name} got its divisor from"), shared.divided_by);
        self.history.add(Topic::Enable, format!("{name} was enabled by"), own.enabled_by);
        self.vertex_array();
    }

    fn slot(&mut self, topic: Topic, target: Target, index: u32) {
        let slot = self.model.slot(target, index);
        self.binding(topic, &format!("{} binding {index}", enum_name(target.value())), &slot.buffer);
    }

    fn block(&mut self, target: Target, program: u32, index: u32, binding: u32) {
        self.slot(Topic::Binding, target, binding);
        let Some(bindings) = self.objects.shaders.block_bindings.get(&program) else { return };
        let (told, origin) = match bindings.given.get(&(target, index)) {
            Some(given) => (format!("the block was given binding {binding} by"), given.by),
            None => ("the program's block bindings were reset by".into(), bindings.reset_by),
        };
        self.history.add(Topic::BlockBinding, told, origin);
    }

    fn feedback(&mut self, index: u32) {
        let feedbacks = &self.model.feedbacks;
        self.slot(Topic::Output, Target::Feedback, index);
        if let Some(slot) = self.model.missed_feedback(index) {
            let told =
                format!("{} went to the default feedback object instead, by", self.objects.title(slot.buffer.id));
            self.history.add(Topic::StrayBinding, told, slot.buffer.set_by);
        }
        let told = format!("feedback object {} was bound by", feedbacks.current_name());
        self.history.add(Topic::Background, told, feedbacks.binding.set_by);
    }
}

impl Finding {
    /// Adds the calls that made `route` lead where it does.
    pub fn reached_by(mut self, route: Route, model: &Model, objects: &Objects) -> Self {
        let mut story = Story { model, objects, history: &mut self.history };
        match route {
            Route::Bound(target) => story.bound(target),
            Route::Array(location) => story.array(location),
            Route::Block { target, program, index, binding } => story.block(target, program, index, binding),
            Route::Feedback(index) => story.feedback(index),
        }
        self.routes.push(route);
        self
    }
}
