//! Works out what a call may change, from its family and the names of its parameters.

use super::{Call, Effect, In};
use crate::registry::{Class, Family};
use crate::state::{BufferId, ObjectKind, Target, is_modelled_capability};

/// A part of the state, in the order in which the parts are read back.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Touched {
    /// Names of this kind may have been generated.
    Generated(ObjectKind),
    /// The name may have been freed.
    Freed(ObjectKind, u32),
    /// The name may have gained an object.
    Name(ObjectKind, u32),
    /// The current vertex array and feedback object, and the generic binding points.
    Bindings,
    Slots(Target),
    Array(u32),
    Feedback(u32),
    /// The storage and contents of the buffer with this name.
    Named(u32),
    Buffer(BufferId),
    /// The same of the buffer on a target whose binding is not known.
    Behind(Target),
    /// Bytes of the buffer will go on changing unseen.
    Volatile(BufferId, u32),
    Program,
    /// Primitive restart and pixel storage.
    Switches,
    Client,
    /// Whether a display list is being compiled.
    List,
}

impl Touched {
    fn on(target: Target, id: BufferId) -> Self {
        id.known().map_or(Self::Behind(target), Self::Buffer)
    }
}

/// More names than this in one call are not read back.
const NAMES: u32 = 1 << 16;

impl Call<'_> {
    fn name_argument(&self, name: &str) -> Option<u32> {
        self.argument(name).map(|word| word as u32)
    }

    fn touched_names(&mut self, touched: &mut Vec<Touched>, effect: Effect) {
        let (name, count) = (self.command.name(), self.name_argument("n").filter(|&count| count <= NAMES));
        for (parameter, kind) in
            [("buffers", ObjectKind::Buffer), ("arrays", ObjectKind::VertexArray), ("ids", ObjectKind::Feedback)]
        {
            let Some((address, count)) = self.argument(parameter).zip(count) else { continue };
            if name.starts_with("glDelete") {
                // SAFETY: an argument of this call, which reads that many names.
                touched.extend(unsafe { In::<u32>::new(address) }.iter(count).map(|name| Touched::Freed(kind, name)));
                touched.extend([Touched::Bindings, Touched::Array(self.model().arrays.current_name())]);
                touched.extend(Target::INDEXED.map(Touched::Slots));
            } else if effect == Effect::Unknown {
                touched.push(Touched::Generated(kind));
            }
        }
    }

    fn touched_buffers(&mut self, touched: &mut Vec<Touched>, family: Option<Family>) {
        let changes_data = matches!(family, None | Some(Family::Data | Family::Mapping | Family::QueryObject));
        let about_buffers = self.command.name().contains("Buffer");
        let value = self.name_argument("writeTarget").or(self.name_argument("target")).filter(|_| about_buffers);
        let target = value.and_then(Target::from_value);
        if let Some(target) = target {
            let id = self.model().bound[target as usize];
            touched.extend(self.argument("index").or(self.argument("first")).map(|_| Touched::Slots(target)));
            touched.extend(changes_data.then_some(Touched::on(target, id)));
            touched.extend(family.is_none().then_some(Touched::Volatile(id, 0)));
        }
        // A driver may accept a target that it does not advertise, and then calls on it are not followed.
        let unfollowed = family.is_none() || target.is_some_and(|target| !self.profile().has(target.feature()));
        for name in
            ["buffer", "readBuffer", "writeBuffer"].into_iter().filter_map(|parameter| self.name_argument(parameter))
        {
            touched.extend([Touched::Name(ObjectKind::Buffer, name), Touched::Bindings]);
            touched.extend(changes_data.then_some(Touched::Named(name)));
            touched.extend(unfollowed.then_some(Touched::Volatile(BufferId::NONE, name)));
        }
    }

    /// `sure` says that the model knows the call's outcome, so that only state that can be compared is wanted.
    pub fn touched(&mut self, effect: Effect) -> Vec<Touched> {
        use Family::*;
        let (name, mut touched) = (self.command.name(), Vec::new());
        let family = if let Class::Tracked(family) = self.command.class() { Some(family) } else { None };
        let only_reads = name.starts_with("glGet") || name.starts_with("glIs");
        if only_reads && !matches!(family, Some(Pixels | QueryObject))
            || self.command.parameters().next().is_none() && family.is_none()
        {
            return touched;
        }
        self.touched_names(&mut touched, effect);
        self.touched_buffers(&mut touched, family);
        let (array, feedback) = (self.name_argument("vaobj"), self.name_argument("xfb"));
        let bound_array = self.name_argument("array").filter(|_| name.starts_with("glBindVertexArray"));
        let bound_feedback = self.name_argument("id").filter(|_| name.starts_with("glBindTransformFeedback"));
        // Whether a vertex array exists is not asked: after glIsVertexArray, Mesa accepts one that was never bound.
        touched.extend(feedback.or(bound_feedback).map(|name| Touched::Name(ObjectKind::Feedback, name)));
        let switches_matter = self.name_argument("cap").is_none_or(is_modelled_capability);
        let model = self.model();
        let (array, bound) = (Touched::Array(array.unwrap_or(model.arrays.current_name())), model.bound);
        let written = |target: Target| [Touched::on(target, bound[target as usize])];
        match family {
            Some(Attributes | FixedFunction) => touched.push(array),
            Some(VertexArray) => {
                touched.extend([Touched::Bindings, array].into_iter().take(if bound_array.is_some() { 1 } else { 2 }))
            }
            Some(Bind) => touched.push(Touched::Bindings),
            Some(Feedback) => touched
                .extend([Touched::Bindings, Touched::Feedback(feedback.unwrap_or(model.feedbacks.current_name()))]),
            _ if name.contains("ClientAttrib") => touched.extend([Touched::Bindings, array, Touched::Client]),
            None if name.contains("Pointer") => touched.push(array),
            None if bound_array.or(bound_feedback).is_some() => touched.push(Touched::Bindings),
            _ if effect == Effect::Known => {}
            Some(Pixels) if name.starts_with("glGet") || name.starts_with("glRead") => {
                touched.extend(written(Target::PixelPack))
            }
            Some(QueryObject) => touched.extend(written(Target::Query)),
            Some(Program) => touched.push(Touched::Program),
            Some(Switches) if switches_matter => touched.push(Touched::Switches),
            Some(Draw) | None => model.shaders_may_write(),
            _ => {}
        }
        touched
    }
}
