//! Works out what a call may change, from its command's properties and its arguments.

use crate::entry::call::CarefulCall;
use crate::entry::read_back::Effect;
use crate::gl::buffers::BufferId;
use crate::gl::legacy::state::client::is_modelled_capability;
use crate::gl::objects::ObjectKind;
use crate::gl::{Call, Touched};
use crate::limits;
use crate::registry::{Feature, Property, Role, Target, may_be_vendors};
use crate::sys::client::pointer::{Argument, In};

impl Touched {
    fn on(target: Target, id: BufferId) -> Self {
        id.known().map_or(Self::Behind(target), Self::Buffer)
    }
}

const NAME_LISTS: [(Role, ObjectKind); 3] = [
    (Role::BufferNames, ObjectKind::Buffer),
    (Role::VertexArrayNames, ObjectKind::VertexArray),
    (Role::FeedbackNames, ObjectKind::Feedback),
];

impl CarefulCall<'_> {
    fn narrow_argument(&self, role: Role) -> Option<u32> {
        self.argument(role).map(|word| word as u32)
    }

    fn touched_names(&mut self, touched: &mut Vec<Touched>, effect: Effect) {
        let Some(count) = self.narrow_argument(Role::NameCount) else { return };
        if (count as i32) < 0 || limits::UNREAD_NAMES.refuses(count as usize) {
            return;
        }
        for (role, kind) in NAME_LISTS {
            let Some(address) = self.argument(role) else { continue };
            if self.command.has(Property::DeletesNames) {
                // SAFETY: an argument of this call, which reads that many names.
                touched.extend(
                    unsafe { In::<u32>::new(address, count.into()) }.iter().map(|name| Touched::Freed(kind, name)),
                );
                touched.extend([Touched::Bindings, Touched::Array(self.model().arrays.current_name())]);
                touched.extend(Target::INDEXED.map(Touched::Slots));
            } else if effect == Effect::Unknown {
                touched.push(Touched::Generated(kind));
            }
        }
    }

    fn touched_buffers(&mut self, touched: &mut Vec<Touched>) {
        let changes_contents = self.command.has(Property::ChangesContents);
        if self.command.has(Property::FixesStorage) && !self.profile().has(Feature::BufferStorage) {
            self.objects().may_hide_immutable = true;
        }
        // A command that is not modelled may let something else write to the buffer from now on.
        let mut unfollowed = self.command.family().is_none();
        let value = self.narrow_argument(Role::BufferTarget);
        if let Some(target) = value.and_then(Target::from_value) {
            let id = self.model().bound(target);
            if self.argument(Role::BindingIndex).is_some() {
                touched.push(Touched::Slots(target));
            }
            if changes_contents {
                touched.push(Touched::on(target, id));
            }
            if unfollowed {
                touched.push(Touched::Volatile(id));
            }
            // A driver may accept a target that it does not advertise, and then calls on it are not followed.
            unfollowed |= !self.profile().has_target(target);
        } else if value.is_some_and(may_be_vendors) {
            unfollowed = true;
            if changes_contents {
                touched.push(Touched::BehindVendorTarget);
            }
        }
        for role in [Role::Buffer, Role::ReadBuffer, Role::WriteBuffer] {
            let Some(name) = self.narrow_argument(role) else { continue };
            touched.extend([Touched::Name(ObjectKind::Buffer, name), Touched::Bindings]);
            if changes_contents {
                touched.push(Touched::Named(name));
            }
            if unfollowed {
                touched.push(Touched::NamedVolatile(name));
            }
        }
    }

    fn touched_containers(&mut self, touched: &mut Vec<Touched>) {
        let (array, feedback) = (self.narrow_argument(Role::VertexArray), self.narrow_argument(Role::Feedback));
        // Whether a vertex array exists is not asked: after glIsVertexArray, Mesa accepts one that was never bound.
        if let Some(name) = feedback.or(self.narrow_argument(Role::BoundFeedback)) {
            touched.push(Touched::Name(ObjectKind::Feedback, name));
        }
        if self.command.has(Property::ChangesBindings) {
            touched.push(Touched::Bindings);
        }
        if self.command.has(Property::ChangesVertexArray) {
            touched.push(Touched::Array(array.unwrap_or(self.model().arrays.current_name())));
        }
        if self.command.has(Property::ChangesFeedback) {
            touched.push(Touched::Feedback(feedback.unwrap_or(self.model().feedbacks.current_name())));
        }
        if self.command.has(Property::ChangesClientState) {
            touched.push(Touched::Client);
        }
    }

    /// State that cannot be compared with the driver's, only forgotten.
    fn touched_beyond_comparison(&mut self, touched: &mut Vec<Touched>) {
        for (property, target) in
            [(Property::WritesPackBuffer, Target::PixelPack), (Property::WritesQueryBuffer, Target::Query)]
        {
            if self.command.has(property) {
                touched.push(Touched::on(target, self.model().bound(target)));
            }
        }
        if self.command.has(Property::ChangesProgram) {
            touched.push(Touched::Program);
        }
        if self.command.has(Property::ChangesSwitches)
            && self.narrow_argument(Role::Capability).is_none_or(is_modelled_capability)
        {
            touched.push(Touched::Switches);
        }
        if self.command.has(Property::RunsShaders) {
            self.model().shaders_may_write();
        }
    }

    /// The buffers that this call's target may hold, if calls since `glBegin` have changed the bindings.
    pub fn buffers_bound_since_begin(&mut self) -> Vec<Touched> {
        // To ask about a target that the context lacks would raise an error.
        let target = self.narrow_argument(Role::BufferTarget).and_then(|value| self.profile().target(value).ok());
        let (Some(target), Some(pending)) = (target, &self.model().in_begin_end) else { return Vec::new() };
        let buffer = |part: &Touched| match *part {
            Touched::Name(ObjectKind::Buffer, name) => Some(Touched::Named(name)),
            Touched::Bindings => Some(Touched::Behind(target)),
            _ => None,
        };
        pending.iter().filter_map(buffer).collect()
    }

    /// What this call may change. Where its effect is known, that is only the state that can be compared.
    pub fn touched(&mut self, effect: Effect) -> Vec<Touched> {
        let mut touched = Vec::new();
        if self.command.has(Property::OnlyReads) {
            return touched;
        }
        self.touched_names(&mut touched, effect);
        self.touched_buffers(&mut touched);
        self.touched_containers(&mut touched);
        if effect == Effect::Unknown {
            self.touched_beyond_comparison(&mut touched);
        }
        touched
    }
}
