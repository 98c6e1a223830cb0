//! Where `strict` mode comes into each call.

use crate::gl::PixelEvent;
use crate::gl::buffers::{BufferId, Extent, Mapping};
use crate::gl::context::Model;
use crate::gl::draw::Work;
use crate::gl::inspection::inspect;
use crate::gl::objects::ObjectKind;
use crate::gl::sync::Fence;
use crate::gl::{Finding, Hooks, Outcome, Reader, Uninspected};
use crate::registry::enums::GL_CLIENT_MAPPED_BUFFER_BARRIER_BIT;
use crate::registry::{Api, Property, Target};
use crate::report::describe;
use crate::strict::draws::index_offsets;
use crate::strict::draws::reads::note_reads;
use crate::strict::held_names::{release_held_names, replace_if_lately_deleted};
use crate::strict::inspection::StrictRules;
use crate::strict::mappings::calls::{
    after_map, before_flush, before_map, before_unmap, check_ended_mappings, end_guard,
};
use crate::strict::pictures;
use crate::strict::portability;
use crate::strict::programs::{images, misspellings, warnings};
use crate::strict::races::hazards::HazardFlags;
use crate::strict::races::image_stores;
use crate::strict::races::sharing::{note_change, note_rebinds};
use crate::strict::races::writes::reach;
use crate::strict::shaders::results::{collect_shader_results, put_off, yield_buffer_name};
use crate::strict::shaders::uniform_calls::list_may_set_uniforms;
use crate::strict::shaders::versions::{checking, forward_checked, wait_for_substitutions};
use crate::strict::state::StrictCall;
use crate::strict::wrong_kinds;
use crate::sys::bytes::{ByteRange, Strided};
use crate::sys::lock;
use std::sync::atomic::Ordering::Relaxed;

/// Applies a rule of portability. These go by the call alone, so there is nothing to confirm with the driver.
#[cold]
fn apply(call: &mut impl StrictCall, rule: impl FnOnce(&Model) -> Option<Finding>) {
    if let Some(finding) = rule(call.model()) {
        let debug_groups = call.model().debug_groups.clone();
        describe::emit(call.command(), call.frame(), Finding { debug_groups, ..finding });
    }
}

/// The command is one that the context has, and is about to be judged.
pub fn before_command(call: &mut impl StrictCall) {
    let command = call.command();
    if call.is_strict() && !call.strict().portable_commands.has(command) {
        apply(call, |model| portability::command(&model.profile, command));
    }
}

/// The model has taken the call.
#[inline]
pub fn after_command(call: &mut impl StrictCall) {
    if call.is_strict() && call.command().has(Property::SetsState) && call.model().versions.is_shared() {
        note_rebinds(call.model());
    }
}

impl<C: StrictCall> Hooks for C {
    type Rules = StrictRules;

    fn is_strict(&mut self) -> bool {
        self.strict().is_on
    }

    fn name_made(&mut self, kind: ObjectKind, name: u32, has_object: bool) -> u32 {
        let command = self.command();
        if !self.is_strict() {
            return name;
        }
        wrong_kinds::with_name_set_apart(self, kind, name, |call, name| {
            replace_if_lately_deleted(call, kind, name, has_object, command)
        })
    }

    fn bound(&mut self, kind: ObjectKind, name: u32) {
        wrong_kinds::check_bind(self, kind, name);
    }

    fn deleting(&mut self, kind: ObjectKind, names: &[u32]) {
        if !self.is_strict() {
            return;
        }
        wrong_kinds::check_delete(self, kind, names);
        for &name in names.iter().filter(|_| kind == ObjectKind::Texture) {
            self.strict().image_stores.forget(name);
        }
        if matches!(kind, ObjectKind::Texture | ObjectKind::Renderbuffer | ObjectKind::Framebuffer) {
            self.handling_pixels(PixelEvent::Retarget);
        }
        release_held_names(self, kind, names);
        for &name in names.iter().filter(|_| kind == ObjectKind::Buffer) {
            yield_buffer_name(self, name);
            let id = self.objects().names.id(name);
            if let Some(id) = id {
                end_guard(self, id);
                lock(&self.strict().group.unattached_since).remove(&id);
            }
        }
    }

    fn using_free_name(&mut self, name: u32) -> Option<Finding> {
        let is_ungenerated = self.is_strict() && self.objects().names.is_complete;
        yield_buffer_name(self, name);
        is_ungenerated.then(|| portability::ungenerated(name))
    }

    fn is_own_buffer(&mut self, name: u32) -> bool {
        self.strict().checks_shaders && lock(&self.strict().group.own_buffers).contains_key(&name)
    }

    fn using_target(&mut self, target: Target) {
        if self.is_strict() && !self.strict().portable_slots.have(target, 0, 0) {
            apply(self, |model| portability::target(&model.profile, target));
        }
    }

    fn binding_elements(&mut self, name: u32) {
        if self.model().advises {
            apply(self, |model| portability::element_binding(model, name));
        }
    }

    fn changing_attribute(&mut self, name: u32) {
        if name == 0 && self.is_strict() && self.profile().api == Api::Core {
            apply(self, portability::default_array);
        }
    }

    fn binding_slot(&mut self, target: Target, index: u32, extent: Extent) {
        let offset = extent.map_or(0, |(offset, _)| offset);
        if self.is_strict() && !self.strict().portable_slots.have(target, index, offset) {
            apply(self, |Model { profile, .. }| {
                portability::target(profile, target)
                    .or_else(|| portability::slot(profile, target, index))
                    .or_else(|| portability::offset(profile, target, offset))
            });
        }
    }

    fn attaching_texels(&mut self, offset: i64) {
        if self.is_strict() {
            apply(self, |model| portability::offset(&model.profile, Target::Texture, offset));
        }
    }

    fn asking(&mut self, query: u32) {
        if self.is_strict() {
            portability::note_query(query);
        }
    }

    fn asking_for_layout(&mut self) {
        portability::note_layout_query();
    }

    fn accessing(&mut self, id: BufferId, bytes: &ByteRange) -> Outcome {
        if !self.is_strict()
            || self.model().summaries.get(id).is_some_and(|summary| !HazardFlags::of(summary).shaders_wrote())
        {
            return Ok(());
        }
        inspect(self, |inspection| inspection.check_barrier(id, Strided::solid(bytes), Reader::Update))
    }

    /// Other contexts need not see the change until they bind the buffer again.
    fn changing(&mut self, id: BufferId, bytes: ByteRange) {
        if self.is_strict() && self.model().versions.is_shared() {
            self.origin();
            note_change(self.model(), id, bytes);
        }
    }

    fn gpu_will_write(&mut self, id: BufferId) {
        if self.is_strict() && self.objects().get(id).is_some_and(|buffer| buffer.blocking_mapping().is_some()) {
            let (model, strict) = self.parts();
            strict.guards.detach(model.group.key(id));
        }
    }

    fn ending_storage(&mut self, id: BufferId) {
        if self.is_strict() {
            end_guard(self, id);
        }
    }

    fn mapping(&mut self, id: BufferId, bytes: &ByteRange, access: u32) -> Outcome {
        if self.is_strict() { before_map(self, id, bytes, access) } else { Ok(()) }
    }

    fn mapped(&mut self, id: BufferId, mapping: &Mapping) -> usize {
        if self.is_strict() { after_map(self, id, mapping) } else { mapping.memory.address() }
    }

    fn mapped_address(&mut self, id: BufferId, address: usize) -> usize {
        let (model, strict) = self.parts();
        if strict.is_on { strict.guards.address(model.group.key(id)).unwrap_or(address) } else { address }
    }

    fn flushing(&mut self, id: BufferId, bytes: &ByteRange) {
        if self.is_strict() {
            before_flush(self, id, bytes);
        }
    }

    fn unmapping(&mut self, id: BufferId) {
        if self.is_strict() {
            before_unmap(self, id);
        }
    }

    fn lacking_uniform(&mut self, program: u32, name: String) {
        misspellings::note_lookup(self, program, name);
    }

    fn replacing_program(&mut self, name: u32) {
        self.strict().group.misspellings.forget(name);
        if lock(&self.strict().group.uniform_changes).remove(&name).is_some() {
            wait_for_substitutions(self);
        }
    }

    fn placing_barrier(&mut self, bits: u32) {
        self.strict().image_stores.place_barrier(bits);
        if bits & GL_CLIENT_MAPPED_BUFFER_BARRIER_BIT != 0 {
            self.strict().group.has_mapping_barrier.store(true, Relaxed);
        }
    }

    fn calling_list(&mut self) {
        list_may_set_uniforms(self);
    }

    fn finish_all(&mut self) {
        if self.is_strict() || self.model().advises {
            let fence = self.model().fence();
            self.fence_reached(&fence);
            self.model().awaited = Fence::default();
        }
    }

    fn awaiting_on_server(&mut self, fence: Fence) {
        if self.is_strict() || self.model().advises {
            self.model().await_on_server(fence);
        }
    }

    fn fence_reached(&mut self, fence: &Fence) {
        check_ended_mappings();
        collect_shader_results(self);
        reach(fence, self.command(), self.frame());
    }

    #[inline]
    fn drawing_within_limits(&mut self, mode: u32, work: &Work) -> Outcome<Uninspected> {
        if self.is_strict() { note_reads(self, mode, work) } else { Ok(Uninspected::Nothing) }
    }

    fn rules(&mut self, work: Option<&Work>) -> Option<StrictRules> {
        if !self.is_strict() {
            return None;
        }

        let checking = work.map(|work| checking(self, work.is_draw(), work.size())).unwrap_or_default();
        let mut rules = StrictRules::new(self.origin(), self.strict(), checking);
        rules.is_direct = matches!(work, Some(Work::One(_) | Work::Many(_)));
        Some(rules)
    }

    fn inspected(&mut self, rules: &mut StrictRules) {
        put_off(self, std::mem::take(&mut rules.questions));
        if rules.wants_results && rules.shader_runs.is_empty() {
            collect_shader_results(self);
        }
    }

    #[inline]
    fn drawing(&mut self, work: Option<&Work>) {
        if !self.is_strict() {
            return;
        }
        if let Some(work) = work {
            index_offsets::follow(self, work);
        }
        misspellings::check_draw(self);
        images::check(self, work.is_none_or(Work::is_draw));
        warnings::check_draw(self);
        pictures::drawing(self, work);
    }

    #[inline]
    fn drawn(&mut self) {
        pictures::drawn(self);
    }

    fn handling_pixels(&mut self, event: PixelEvent) {
        image_stores::follow_transfer(self, event);
        pictures::flow::handle(self, event);
    }

    fn changing_matrix(&mut self) {
        pictures::changing_matrix(self);
    }

    fn submitting(&mut self, rules: StrictRules, work: &Work) {
        if !rules.shader_runs.is_empty() {
            forward_checked(self, rules.shader_runs, work.is_draw());
            if rules.wants_results {
                collect_shader_results(self);
            }
        }
    }
}
