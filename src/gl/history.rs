//! Adds to a finding the calls that set the bindings by which a command reached its buffer.

use crate::gl::Finding;
use crate::gl::buffers::{Buffer, BufferId};
use crate::gl::context::{Model, Objects};
use crate::gl::objects::rules::bad_names;
use crate::gl::objects::{Binding, ObjectKind, Origin, Site};
use crate::gl::vertex_arrays::StrayElements;
use crate::registry::{Property, Target, enum_name};

/// The way from a command to a buffer.
#[derive(Clone, Copy)]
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

pub fn is_by(origin: Origin, property: Property) -> bool {
    origin.and_then(Site::command).is_some_and(|command| command.has(property))
}

pub fn is_delete(origin: Origin) -> bool {
    is_by(origin, Property::DeletesNames)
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
    events: Vec<(String, Site)>,
}

impl Story<'_> {
    fn tell(&mut self, what: impl Into<String>, origin: Origin) {
        self.events.extend(origin.map(|site| (what.into(), site)));
    }

    fn binding(&mut self, point: &str, &Binding { id, set_by, before }: &Binding<Buffer>) {
        let told = if id == BufferId::UNKNOWN || id.is_none() && before == BufferId::UNKNOWN {
            format!("{point} was set by")
        } else if id.is_none() {
            format!("{point} had {} until", self.objects.title(before))
        } else {
            format!("{} was bound to {point} by", self.objects.title(id))
        };
        self.tell(told, set_by);
    }

    fn vertex_array(&mut self) {
        let arrays = &self.model.arrays;
        match arrays.current_name() {
            0 => self.tell("the last vertex array was unbound by", arrays.binding.set_by),
            name => self.tell(format!("{} was bound by", self.model.array_title(name)), arrays.binding.set_by),
        }
    }

    fn bound(&mut self, target: Target) {
        let model = self.model;
        self.binding(&enum_name(target.value()), model.binding(target));
        if target != Target::Element {
            return;
        }
        if let Some(StrayElements { array, buffer, bound_by }) = model.missed_elements() {
            let (buffer, array) = (self.objects.title(buffer), model.array_title(array));
            self.tell(format!("{buffer} became the element buffer of {array} instead, by"), bound_by);
        }
        self.vertex_array();
    }

    fn array(&mut self, location: u32) {
        let array = self.model.arrays.current();
        let number = array.attribute(location).binding;
        let (own, shared, binding) = (array.past(location), array.past(number), array.binding(number));
        if is_delete(binding.buffer.set_by) {
            self.binding("the array", &binding.buffer);
        } else {
            self.tell("the array was pointed by", binding.buffer.set_by);
            self.binding("GL_ARRAY_BUFFER", &Binding { id: binding.buffer.id, ..shared.captured });
        }
        if own.format_by != binding.buffer.set_by {
            self.tell("the array's format was set by", own.format_by);
        }
        self.tell(format!("the array was attached to vertex binding {number} by"), own.attached_by);
        self.tell("the array's divisor was set by", shared.divided_by);
        self.tell("the array was enabled by", own.enabled_by);
        self.vertex_array();
    }

    fn slot(&mut self, target: Target, index: u32) {
        let slot = self.model.slot(target, index);
        self.binding(&format!("{} binding {index}", enum_name(target.value())), &slot.buffer);
    }

    fn block(&mut self, target: Target, program: u32, index: u32, binding: u32) {
        self.slot(target, binding);
        let Some(bindings) = self.objects.shaders.block_bindings.get(&program) else { return };
        match bindings.set_by.get(&(target, index)) {
            Some(&origin) => self.tell(format!("the block was given binding {binding} by"), origin),
            None => self.tell("the program's block bindings were reset by", bindings.reset_by),
        }
    }

    fn feedback(&mut self, index: u32) {
        let feedbacks = &self.model.feedbacks;
        self.slot(Target::Feedback, index);
        if let Some(slot) = self.model.missed_feedback(index) {
            let title = self.objects.title(slot.buffer.id);
            self.tell(format!("{title} went to the default feedback object instead, by"), slot.buffer.set_by);
        }
        self.tell(format!("feedback object {} was bound by", feedbacks.current_name()), feedbacks.binding.set_by);
    }
}

impl Finding {
    /// Tells the story of `route` before whatever history the finding has.
    pub fn reached_by(mut self, route: Route, model: &Model, objects: &Objects) -> Self {
        let mut story = Story { model, objects, events: Vec::new() };
        match route {
            Route::Bound(target) => story.bound(target),
            Route::Array(location) => story.array(location),
            Route::Block { target, program, index, binding } => story.block(target, program, index, binding),
            Route::Feedback(index) => story.feedback(index),
        }
        story.events.retain(|event| !self.history.contains(event));
        self.history.splice(0..0, story.events);
        self
    }
}
