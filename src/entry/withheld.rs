//! Deletes that must wait. A context defers binds only while it shares with none, but another thread can create a
//! sharer at any moment and delete a buffer whose bind is still waiting. The driver then keeps that buffer until
//! the bind has reached it.

use crate::driver::ask;
use crate::driver::gl;
use crate::entry::call::CarefulCall;
use crate::entry::read_back::Effect;
use crate::gl::{Call, Touched};
use crate::registry::{Property, Role, Target};
use crate::sys::{arch, lock};
use std::sync::atomic::Ordering::Relaxed;

impl CarefulCall<'_> {
    /// Forwards `glDeleteBuffers`, without the names that another context's deferred binds still need.
    pub fn forward_unless_withheld(&mut self, names: &[u32]) {
        let mut members = lock(&self.context.group.members);
        let needed = |name: &u32| members.is_waiting(*name);
        if !names.iter().any(needed) {
            drop(members);
            self.mark_all_sent();
            self.forward();
            return;
        }
        let (kept, freed): (Vec<u32>, Vec<u32>) = names.iter().copied().partition(needed);
        members.withheld.extend(&kept);
        self.context.group.withholds.store(true, Relaxed);
        drop(members);
        // The driver will not unbind what it is not asked to delete.
        for target in self
            .profile()
            .targets()
            .filter(|target| target.query().is_some_and(|query| kept.contains(&ask::integer(query))))
        {
            // SAFETY: it takes two integers.
            unsafe { gl!(glBindBuffer, target.value(), 0) };
        }
        self.mark_all_sent();
        let arguments = [freed.len(), freed.as_ptr() as usize];
        // SAFETY: the function is the driver's glDeleteBuffers, and `freed` has that many names.
        self.forward_with(move |function| unsafe { arch::call(function, &arguments, &[]) });
    }

    /// Makes the deletes that need wait no longer. A delete unbinds in the context that makes it, so one that holds
    /// the buffer leaves it to another, unless this call uses the name afresh.
    pub fn delete_withheld(&mut self) {
        if self.model().in_begin_end.is_some() {
            return;
        }
        let group = &self.context.group;
        let used = if self.command.has(Property::TestsName) { None } else { self.argument(Role::Buffer) };
        let reused = used.map(|name| name as u32);
        let array = Touched::Array(self.model().arrays.current_name());
        self.reconcile(vec![array], Effect::Known);
        let held: Vec<u32> = self.model().current_buffers().map(|id| id.name()).collect();
        let mut members = lock(&group.members);
        let is_due = |&name: &u32| reused == Some(name) || !held.contains(&name) && !members.is_waiting(name);
        let (due, kept): (Vec<u32>, Vec<u32>) = members.withheld.iter().copied().partition(is_due);
        members.withheld = kept;
        group.withholds.store(!members.withheld.is_empty(), Relaxed);
        drop(members);
        if !due.is_empty() {
            // SAFETY: `due` has that many names.
            unsafe { gl!(glDeleteBuffers, due.len(), due.as_ptr()) };
            let mut touched = vec![Touched::Bindings, array];
            touched.extend(Target::INDEXED.map(Touched::Slots));
            self.reconcile(touched, Effect::Known);
        }
    }
}
