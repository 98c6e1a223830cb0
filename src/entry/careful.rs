//! Runs a call from start to end: its handler, and then whatever its verdict calls for.

use crate::config::{self, Mode};
use crate::driver;
use crate::entry::call::{Call, Ending, Outcome, Stop};
use crate::entry::read_back::Effect;
use crate::entry::touched::Touched;
use crate::entry::unfollowed::forward_unseen;
use crate::gl::objects::ObjectKind;
use crate::gl::{Quirk, Rejection, Unknown, rejected};
use crate::registry::enums::GL_NO_ERROR;
use crate::registry::{Class, CommandId, Family, Property, Role};
use crate::report::{self, Loss, describe};
use crate::strict::mappings::guard;
use crate::strict::portability;
use crate::sys::arch::Exit;
use std::sync::atomic::Ordering::Relaxed;

/// Decodes the arguments of any tracked command, and runs its entry point.
pub type Handler = fn(&mut Call) -> Outcome<usize>;

/// A call that has been made.
pub struct Judged {
    pub result: usize,
    /// Why the model refused it or could not judge it.
    pub rejection: Option<Rejection>,
}

/// Whether a driver's context needs the shim to see this command at all, in the mode that the process runs in.
#[inline]
pub fn is_followed(command: CommandId) -> bool {
    match command.class() {
        Class::Tracked(Family::Sync) if command.has(Property::AwaitsResults) => config::get().mode >= Mode::Check,
        Class::Tracked(Family::Sync) => config::get().follows_waits(),
        Class::Tracked(Family::Program | Family::Switches) => config::get().mode >= Mode::Check || config::get().verify,
        Class::Uniform => config::get().shaders,
        class => class != Class::PassThrough,
    }
}

impl Call<'_> {
    /// Counts the call, and makes it the origin of what it sets.
    fn begin(&mut self) {
        match self.command.class() {
            Class::Tracked(Family::Bind) => self.calls().binds.raise(),
            Class::Tracked(Family::Draw) => self.calls().draws.raise(),
            _ => {}
        }
        self.note_caller();
    }

    fn begin_with_stack(&mut self) {
        self.begin();
        if self.state().keeps_all_stacks && self.command.has(Property::SetsState) {
            self.take_stack();
        }
    }

    fn exit(&self, result: usize) -> Exit {
        if self.ending == Ending::Jumps { Exit::to(Some(driver::resolved(self.command))) } else { Exit::with(result) }
    }

    /// The same as `run_plainly` in a context that has fast paths, and so is not in `strict` mode.
    pub fn run_lightly(&mut self, handler: Handler) -> Exit {
        self.begin();
        self.ending = Ending::MayJump;
        let result = handler(self).unwrap_or_else(|stop| self.stopped(stop).result);
        self.exit(result)
    }

    /// For a command of which `Context::needs_only_handler` holds.
    pub fn run_plainly(&mut self, handler: Handler) -> Exit {
        self.begin_with_stack();
        self.ending = Ending::MayJump;
        let Judged { result, .. } = self.judged_as_offered(handler);
        self.exit(result)
    }

    pub fn run(&mut self, handler: Handler) -> Exit {
        let (command, group) = (self.command, &self.context.group);
        if command.class() == Class::Uniform && self.state().checks_shaders {
            return self.set_uniform(driver::function(command));
        }
        self.begin_with_stack();
        if self.is_driverless() {
            return Exit::with(self.run_driverless(handler));
        }
        let function = driver::function(command);
        if !is_followed(command) {
            driver::send_directly(command);
            return Exit::to(function);
        }
        if !self.state().driver.deferral().is_on() {
            self.flush_all();
            if self.state().in_begin_end.is_none() && std::mem::take(&mut self.state().may_defer) {
                group.end_deferring();
            }
            if group.is_abandoned() {
                return forward_unseen(command);
            }
            if group.withholds.load(Relaxed) {
                self.settle_withheld();
            }
        }
        if !self.state().unread.is_empty() {
            let unread = std::mem::take(&mut self.state().unread);
            self.reconcile(unread, Effect::Unknown);
        }
        if command.family().is_none() {
            return self.run_unmodelled(function);
        }
        if self.state().in_begin_end.is_some() && !command.has(Property::RunsInBeginEnd) {
            return Exit::with(self.run_in_begin_end());
        }
        Exit::with(if self.state().verifies { self.run_verified(handler) } else { self.judged(handler).result })
    }

    pub fn judged(&mut self, handler: Handler) -> Judged {
        let command = self.command;
        assert!(config::get().panic_in != Some(command), "BINDERY_TEST_PANIC asks for this");
        if self.is_driverless() || self.state().driver_offers(command) {
            return self.judged_as_offered(handler);
        }
        let rejection = Rejection::Unknown(Unknown::Function);
        Judged { result: self.reject(rejection), rejection: Some(rejection) }
    }

    fn judged_as_offered(&mut self, handler: Handler) -> Judged {
        let command = self.command;
        if !self.state().is_assured(command) {
            self.strictly(move |model| portability::command(&model.profile, command));
        }
        match handler(self) {
            Ok(result) => {
                if self.state().strict && command.has(Property::SetsState) {
                    self.model().note_rebinds();
                }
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

    pub fn raise(&mut self, error: u32) {
        if self.state().error == GL_NO_ERROR {
            self.state().error = error;
        }
    }

    /// The model finds the call invalid or cannot judge it. The driver has it anyway, and is then asked what changed.
    #[cold]
    fn reject(&mut self, rejection: Rejection) -> usize {
        let mut finding = None;
        if self.state().checks {
            let targets = describe::targets(self.command, self.frame);
            finding = self.with_environment(|model, objects, environment| {
                rejected::explain(rejection, &targets, model, objects, environment)
            });
        }
        let skip = self.report(finding).is_err();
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
                self.yield_buffer_name(name);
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
        self.state().ran_anything = true;
        if self.state().checks {
            self.finish_all();
            self.objects().forget_contents();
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
        if self.command.has(Property::MayWait) {
            self.finish_all();
        }
        if let Some(texture) = self.argument(Role::ExposedTexture) {
            self.objects().expose_texture(texture as u32);
        }
        if self.command.has(Property::UsesGpuAddresses) && self.state().checks {
            self.state().checks = false;
            report::lose_track(Loss::GpuAddresses);
        }
        if self.touched(Effect::Unknown).is_empty() {
            return Exit::to(function);
        }
        Exit::with(if self.state().in_begin_end.is_some() {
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
        guard::save_before(self.command);
        self.count_if_bind();
        let result = self.forward();
        self.reconcile(touched, Effect::Unknown);
        result
    }
}
