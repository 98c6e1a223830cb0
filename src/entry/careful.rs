//! The careful entry: runs any call from start to end, and then whatever its verdict calls for.

use crate::config::{self, Mode};
use crate::driver;
use crate::entry::call::{CarefulCall, Ending};
use crate::entry::context::ContextState;
use crate::entry::deferred::Delivery;
use crate::entry::read_back::Effect;
use crate::entry::unfollowed::forward_unseen;
use crate::gl::PixelEvent;
use crate::gl::objects::ObjectKind;
use crate::gl::programs::commands::uniforms;
use crate::gl::{
    Call, Command, Hooks, LazyLock, Outcome, Quirk, Rejection, Stop, Touched, Unknown, consequences, rejected,
};
use crate::registry::{Class, CommandId, Family, Property, Role};
use crate::report::{self, Loss, describe};
use crate::strict::hooks;
use crate::strict::mappings::guard;
use crate::strict::programs::misspellings;
use crate::strict::shaders::results::yield_buffer_name;
use crate::strict::shaders::uniform_calls::note_uniform;
use crate::strict::state::StrictCall;
use crate::sys::arch::Exit;
use std::sync::atomic::Ordering::Relaxed;

/// Decodes the arguments of any followed command, and runs it.
pub type Handler = fn(&mut CarefulCall) -> Outcome<usize>;

/// A call that has been made.
pub struct Judged {
    pub result: usize,
    /// Why the model refused it or could not judge it.
    pub rejection: Option<Rejection>,
}

/// Whether a driver's context needs the shim to see this command at all, in the mode that the process runs in.
#[inline]
pub fn is_followed(command: CommandId) -> bool {
    let is_judged = || config::get().mode >= Mode::Check || config::get().verify;
    match command.class() {
        Class::Tracked(_) if command.has(Property::SwitchesAttribute) => is_judged(),
        Class::Tracked(Family::Sync) if command.has(Property::AwaitsResults) => config::get().mode >= Mode::Check,
        Class::Tracked(Family::Sync) => config::get().follows_waits(),
        Class::Tracked(Family::Program | Family::Switches) => is_judged(),
        Class::Tracked(Family::Framebuffer | Family::Images) => is_judged(),
        Class::Tracked(Family::Raster) => config::get().mode == Mode::Strict,
        Class::Uniform | Class::Debug => config::get().mode >= Mode::Check,
        class => class != Class::PassThrough,
    }
}

impl CarefulCall<'_> {
    #[inline(always)]
    pub fn run(&mut self, handler: Handler) -> Exit {
        self.note_caller();
        self.begin_hearing();
        let exit = self.route(handler);
        self.end_hearing(exit)
    }

    #[inline(always)]
    fn route(&mut self, handler: Handler) -> Exit {
        let command = self.command;
        if command.class() == Class::Uniform && self.model().checks && !self.is_driverless() {
            return self.run_uniform();
        }
        if self.state().awaits_verification.is_some() {
            return Exit::with(self.run_verified(handler));
        }
        self.state().count(command);
        if self.is_driverless() {
            return Exit::with(self.run_driverless(handler));
        }
        if !self.state().followed.has(command) && !is_followed(command) {
            let function = driver::function(command);
            driver::send_directly(command);
            return Exit::to(function);
        }
        if matches!(command.class(), Class::Uniform | Class::Debug) {
            return Exit::to(driver::function(command));
        }
        if !self.catch_up() {
            return forward_unseen(command);
        }
        if command.family().is_none() {
            return self.run_unmodelled(driver::function(command));
        }
        if self.model().in_begin_end.is_some() && !command.has(Property::RunsInBeginEnd) {
            return Exit::with(self.run_in_begin_end());
        }
        if self.state().verifies {
            return Exit::with(self.run_verified(handler));
        }
        self.ending = Ending::MayJump;
        let Judged { result, .. } = self.judged(handler);
        if self.ending == Ending::Jumps { Exit::to(Some(driver::resolved(command))) } else { Exit::with(result) }
    }

    fn run_uniform(&mut self) -> Exit {
        if self.model().list.is_some() {
            self.strict().group.lists_set_uniforms.store(true, Relaxed);
        }
        if self.strict().checks_shaders {
            note_uniform(self);
        }
        misspellings::note_value(self);
        self.ending = Ending::MayJump;
        // Its only finding is a warning, which never stops a call.
        uniforms::set(self).ok();
        if self.ending == Ending::Jumps { Exit::to(driver::function(self.command)) } else { Exit::with(0) }
    }

    /// Does what earlier calls and other threads have left to do. Returns false if the context is no longer followed.
    fn catch_up(&mut self) -> bool {
        let group = &self.context.group;
        if !self.state().driver.deferral().is_on() {
            if self.state().driver.may_defer {
                self.flush_all();
                if self.model().in_begin_end.is_none() {
                    self.state().driver.may_defer = false;
                    group.end_deferring();
                }
            }
            if group.is_abandoned() {
                return false;
            }
            if group.withholds.load(Relaxed) {
                self.delete_withheld();
            }
        }
        if !self.state().unread.is_empty() {
            let unread = std::mem::take(&mut self.state().unread);
            self.reconcile(unread, Effect::Unknown);
        }
        true
    }

    /// Runs a frequent command's steps, unless the quick entry has.
    #[inline(always)]
    pub fn run_command<C: Command>(&mut self, command: C) -> Outcome<usize> {
        self.may_fail_unseen |= C::MAY_FAIL_UNSEEN;
        let delivery = match self.state().awaits_verification.take() {
            Some(delivery) => delivery,
            None => self.run_steps(command)?,
        };
        if delivery == Delivery::NotNeeded {
            return Ok(0);
        }
        if !self.model().arrays.current().is_stale {
            return self.finish_with_result();
        }
        // Only the vertex array that is bound can be read back.
        let result = self.forwarded.unwrap_or_else(|| self.forward());
        self.read_back(vec![Touched::Bindings]);
        Ok(result)
    }

    #[inline(always)]
    fn run_steps<C: Command>(&mut self, command: C) -> Outcome<Delivery> {
        let group = &*self.context.group.model;
        command.look_up(self)?;
        let ContextState { model, driver, .. } = self.state();
        let mut valid = command.validate(model, &mut LazyLock::new(group))?;
        if let Some(bind) = driver.needed_first(command.bindings(&valid), model) {
            driver.take(bind);
            bind.send();
        }
        let passed = !model.checks || command.check(&valid, model, &mut LazyLock::new(group));
        command.inspect(&mut valid, passed, self)?;
        let ContextState { model, driver, .. } = self.state();
        let bindings = command.bindings(&valid);
        command.apply(valid, model, &mut LazyLock::new(group), model.origin);
        Ok(if model.profile.driverless {
            Delivery::Needed
        } else {
            driver.deliver(bindings, model, || command.answer(model))
        })
    }

    #[inline(always)]
    pub fn judged(&mut self, handler: Handler) -> Judged {
        let command = self.command;
        assert!(self.state().panics_in != Some(command), "BINDERY_TEST_PANIC asks for this");
        if !self.state().offered.has(command) && !self.is_driverless() {
            return self.stopped(Rejection::Unknown(Unknown::Function).into());
        }
        hooks::before_command(self);
        match handler(self) {
            Ok(result) => {
                hooks::after_command(self);
                Judged { result, rejection: None }
            }
            Err(stop) => self.stopped(stop),
        }
    }

    #[cold]
    fn stopped(&mut self, stop: Stop) -> Judged {
        match stop {
            Stop::Skipped => Judged { result: 0, rejection: None },
            Stop::Rejected(rejection) => Judged { result: self.reject(rejection), rejection: Some(rejection) },
        }
    }

    /// The model finds the call invalid or cannot judge it. The driver has it anyway, and is then asked what changed.
    #[cold]
    fn reject(&mut self, rejection: Rejection) -> usize {
        let mut finding = None;
        if self.model().checks {
            let targets = describe::targets(self.command, self.frame);
            finding = self.with_environment(|model, objects, environment| {
                rejected::explain(rejection, &targets, model, objects, environment)
            });
        }
        let is_explained = finding.is_some();
        let skip = self.report(finding).is_err();
        if is_explained {
            consequences::remember(self, rejection);
        }
        if self.is_driverless() {
            return self.refuse(rejection);
        }
        if let Rejection::Unknown(cause) = rejection {
            report::count_unknown(cause);
        }

        let halfway = rejection.code().is_some() && self.command.has(Property::SetsPointer);
        if halfway {
            report::count_unknown(Quirk::FailedPointerCall.into());
        }
        let predicted = rejection.code().is_some() && !halfway && rejection.leniency(self.command).is_none();
        let effect = if predicted { Effect::Known } else { Effect::Unknown };
        let touched = self.touched(effect);
        self.flush_all();
        for part in &touched {
            if let Touched::Name(ObjectKind::Buffer, name) = *part {
                yield_buffer_name(self, name);
            }
        }
        if !predicted {
            guard::save_before(self.command);
        }
        if !skip {
            self.count_if_bind();
        }
        let result = self.forwarded.unwrap_or_else(|| if skip { self.failure as usize } else { self.forward() });
        // Verification compares before it adopts, so it reads back for itself.
        if !self.state().verifies || !predicted || skip {
            self.reconcile(touched, effect);
        }
        result
    }

    /// The driver's call ended in an exception, and may have done any part of its work.
    #[cold]
    pub fn cut_short(&mut self) {
        if !self.is_driverless() {
            let touched = self.touched(Effect::Unknown);
            self.state().unread.extend(touched);
        }
    }

    /// A command that the registry does not describe is about to run. It may bind, write, wait or run shaders.
    pub fn expect_anything(&mut self) {
        self.state().driver.deferral().stop();
        self.flush_all();
        self.model().ran_anything = true;
        if self.model().checks {
            self.finish_all();
            self.objects().forget_contents();
            self.handling_pixels(PixelEvent::Anything);
        }
    }

    /// Counts a bind that reaches the driver without its handler's help.
    fn count_if_bind(&mut self) {
        if self.command.family() == Some(Family::Bind) {
            self.calls().binds_forwarded.raise();
        }
    }

    fn run_unmodelled(&mut self, function: Option<usize>) -> Exit {
        self.flush_all();
        if self.command.has(Property::DoesAnything) {
            guard::save_all();
            self.expect_anything();
        }
        if self.command.has(Property::Paints) {
            self.handling_pixels(PixelEvent::Paint);
        }
        if self.command.has(Property::MayWait) {
            self.finish_all();
        }
        if let Some(texture) = self.argument(Role::ExposedTexture) {
            self.objects().expose_texture(texture as u32);
            self.handling_pixels(PixelEvent::Expose(texture as u32));
        }
        if self.command.has(Property::UsesGpuAddresses) && self.model().checks {
            self.model().checks = false;
            report::lose_track(Loss::GpuAddresses);
        }
        if self.touched(Effect::Unknown).is_empty() {
            return Exit::to(function);
        }
        Exit::with(if self.model().in_begin_end.is_some() {
            self.run_in_begin_end()
        } else {
            self.reject(Rejection::Unknown(Unknown::Function))
        })
    }

    /// After `glBegin`, which may or may not have failed, a call may or may not be an error.
    #[cold]
    fn run_in_begin_end(&mut self) -> usize {
        let mut touched = self.touched(Effect::Unknown);
        if self.command.has(Property::ChangesContents) {
            touched.extend(self.buffers_bound_since_begin());
        }
        if !touched.is_empty() {
            report::count_unknown(Unknown::BeginEnd);
        }
        // By the time that the driver can be asked, any vertex array may have been bound, changed and left again.
        if touched.contains(&Touched::Bindings) {
            self.model().arrays.mark_others_stale();
            touched.push(Touched::Array(self.model().arrays.current_name()));
        }
        guard::save_before(self.command);
        self.count_if_bind();
        let result = self.forward();
        self.reconcile(touched, Effect::Unknown);
        result
    }
}
