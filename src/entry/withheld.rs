//! Deletes that must wait. A context defers binds only while it shares with none, but another thread can create a
//! sharer at any moment and delete a buffer whose bind is still waiting. The driver then keeps that buffer until
//! the bind has reached it.

use crate::driver::gl;
use crate::entry::call::Call;
use crate::entry::context::ContextState;
use crate::entry::read_back::Effect;
use crate::entry::touched::Touched;
use crate::registry::{Property, Role, Target};
use crate::sys::{arch, lock};
use std::sync::atomic::Ordering::Relaxed;

impl Call<'_> {
    /// Forwards `glDeleteBuffers`, without the names that another context's deferred binds still need.
    pub fn forward_deletes(&mut self, names: &[u32]) {
        let mut members = lock(&self.context.group.members);
        let needed = |name: &u32| members.is_waiting(*name);
        if !names.iter().any(needed) {
            drop(members);
            self.mark_all_sent();
            self.forward();
            return;
        }
        let (kept, freed): (Vec<u32>, Vec<u32>) = names.iter().copied().partition(needed);
        members.withheld.extend(kept);
        self.context.group.withholds.store(true, Relaxed);
        drop(members);
        // The driver will not unbind what it is not asked to delete.
        let ContextState { model, driver, .. } = self.state();
        for target in Target::ALL {
            driver.flush(target, model.bound[target as usize]);
        }
        let arguments = [freed.len(), freed.as_ptr() as usize];
        // SAFETY: the function is the driver's glDeleteBuffers, and `freed` has that many names.
        self.forward_with(move |function| unsafe { arch::call(function, &arguments, &[]) });
    }

    pub fn is_withheld(&self, name: u32) -> bool {
        self.context.group.withholds.load(Relaxed) && lock(&self.context.group.members).withheld.contains(&name)
    }

    /// Makes the deletes that need wait no longer. A delete unbinds in the context that makes it, so one that holds
    /// the buffer leaves it to another, unless this call uses the name afresh.
    pub fn settle_withheld(&mut self) {
        if self.state().in_begin_end.is_some() {
            return;
        }
        let group = &self.context.group;
        let used = if self.command.has(Property::TestsName) { None } else { self.argument(Role::Buffer) };
        let reused = used.map(|name| name as u32);
        let array = Touched::Array(self.model().arrays.current_name());
        self.reconcile(vec![array], Effect::Known);
        let model = self.model();
        let slots = Target::INDEXED.into_iter().flat_map(|target| model.slots(target)).map(|slot| slot.buffer);
        let held: Vec<u32> =
            slots.chain(model.bound).chain(model.arrays.current().buffers()).map(|id| id.name()).collect();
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
