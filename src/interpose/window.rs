//! The GLX and EGL calls that the shim follows.

use super::contexts::{self, Handle, Request};
use super::lookup;
use crate::config::{self, Mode};
use crate::driver;
use crate::driverless;
use crate::entry::call::CarefulCall;
use crate::entry::thread::Thread;
use crate::gl::Call;
use crate::gl::hooks::Hooks;
use crate::gl::objects::Origin;
use crate::gl::objects::rules::bad_names;
use crate::gl::sync::FenceKey;
use crate::gl::sync::state::waits;
use crate::registry::egl_enums::{EGL_CONDITION_SATISFIED, EGL_SIGNALED, EGL_SYNC_STATUS};
use crate::registry::{CommandId, WindowSystem};
use crate::report::describe;
use crate::report::{self, FrameEnd, Loss, stacks};
use crate::strict::pictures;
use crate::strict::races::writes;
use crate::strict::shaders::results::collect_shader_results;
use crate::sys::arch::{Exit, Frame};
use crate::sys::client::pointer::{Argument, In};
use crate::sys::exceptions;

/// What a window-system call means to the shim. The numbers are positions among its arguments.
#[derive(Clone, Copy)]
enum Meaning {
    Initialize,
    Create {
        share: usize,
        attributes: Option<usize>,
    },
    /// Makes a context of another process's, which cannot be followed.
    Import,
    Destroy,
    Terminate,
    /// With the position of its context, if it has one.
    MakeCurrent(Option<usize>),
    Swap,
    /// Copies client state from one context to another, of which the model would know nothing.
    Copy,
    /// Lets something other than GL commands read or write an image.
    ShareImage,
    GetProcAddress,
    Sync(Sync),
}

/// A call that bears on which commands have finished. Each number is the position of its fence.
#[derive(Clone, Copy)]
enum Sync {
    /// Waits for all the context's commands.
    Finish,
    Create,
    /// Puts an old fence into the stream again.
    Insert(usize),
    ClientWait(usize),
    /// The attribute and the pointer to its value follow the fence.
    Poll(usize),
    ServerWait(usize),
    /// Gives the program a way to wait that the shim cannot see.
    Export(usize),
    Destroy(usize),
}

fn meaning(command: CommandId) -> Option<Meaning> {
    Some(match command {
        CommandId::eglInitialize => Meaning::Initialize,
        CommandId::glXCreateContext => Meaning::Create { share: 2, attributes: None },
        CommandId::glXCreateNewContext | CommandId::glXCreateContextWithConfigSGIX => {
            Meaning::Create { share: 3, attributes: None }
        }
        CommandId::glXCreateContextAttribsARB => Meaning::Create { share: 2, attributes: Some(4) },
        CommandId::eglCreateContext => Meaning::Create { share: 2, attributes: Some(3) },
        CommandId::glXDestroyContext | CommandId::eglDestroyContext => Meaning::Destroy,
        CommandId::eglTerminate => Meaning::Terminate,
        CommandId::glXImportContextEXT => Meaning::Import,
        CommandId::glXMakeCurrent => Meaning::MakeCurrent(Some(2)),
        CommandId::glXMakeContextCurrent | CommandId::glXMakeCurrentReadSGI | CommandId::eglMakeCurrent => {
            Meaning::MakeCurrent(Some(3))
        }
        CommandId::eglReleaseThread => Meaning::MakeCurrent(None),
        CommandId::glXSwapBuffers | CommandId::glXSwapBuffersMscOML | CommandId::eglSwapBuffers => Meaning::Swap,
        CommandId::eglSwapBuffersWithDamageKHR | CommandId::eglSwapBuffersWithDamageEXT => Meaning::Swap,
        CommandId::glXCopyContext => Meaning::Copy,
        CommandId::eglCreateImage
        | CommandId::eglCreateImageKHR
        | CommandId::eglBindTexImage
        | CommandId::eglCopyBuffers => Meaning::ShareImage,
        CommandId::eglPostSubBufferNV | CommandId::eglSwapBuffersRegionNOK | CommandId::eglSwapBuffersRegion2NOK => {
            Meaning::ShareImage
        }
        CommandId::glXBindTexImageEXT | CommandId::glXCopySubBufferMESA | CommandId::glXCopyImageSubDataNV => {
            Meaning::ShareImage
        }
        CommandId::glXGetProcAddress | CommandId::glXGetProcAddressARB | CommandId::eglGetProcAddress => {
            Meaning::GetProcAddress
        }
        _ => Meaning::Sync(sync_meaning(command)?),
    })
}

fn sync_meaning(command: CommandId) -> Option<Sync> {
    Some(match command {
        CommandId::glXWaitGL | CommandId::glXWaitForSbcOML | CommandId::eglWaitGL | CommandId::eglWaitClient => {
            Sync::Finish
        }
        CommandId::eglCreateSync
        | CommandId::eglCreateSyncKHR
        | CommandId::eglCreateSync64KHR
        | CommandId::eglCreateFenceSyncNV => Sync::Create,
        CommandId::eglFenceNV => Sync::Insert(0),
        CommandId::eglClientWaitSync | CommandId::eglClientWaitSyncKHR => Sync::ClientWait(1),
        CommandId::eglClientWaitSyncNV => Sync::ClientWait(0),
        CommandId::eglGetSyncAttrib | CommandId::eglGetSyncAttribKHR => Sync::Poll(1),
        CommandId::eglGetSyncAttribNV => Sync::Poll(0),
        CommandId::eglWaitSync | CommandId::eglWaitSyncKHR => Sync::ServerWait(1),
        CommandId::eglDupNativeFenceFDANDROID => Sync::Export(1),
        CommandId::eglDestroySync | CommandId::eglDestroySyncKHR => Sync::Destroy(1),
        CommandId::eglDestroySyncNV => Sync::Destroy(0),
        _ => return None,
    })
}

/// Whether the shim needs to see the command in some mode.
pub fn may_be_followed(command: CommandId) -> bool {
    meaning(command).is_some()
}

pub fn is_followed(command: CommandId) -> bool {
    meaning(command).is_some_and(|meaning| match meaning {
        Meaning::Sync(_) => config::get().follows_waits(),
        Meaning::ShareImage => config::get().mode == Mode::Strict,
        _ => true,
    })
}

/// A GLX or EGL call in progress.
struct WindowCall<'a> {
    command: CommandId,
    system: WindowSystem,
    frame: Frame,
    function: usize,
    thread: &'a Thread,
    forwarded: &'a mut Option<usize>,
}

impl<'a> WindowCall<'a> {
    /// The thread stays busy: the driver and the layers below the shim make GL calls of their own in here.
    fn forward(&mut self) -> usize {
        let (frame, function, words) = (self.frame, self.function, self.command.words());
        self.thread.restore_errno();
        // SAFETY: the function is the driver's for this very command.
        let outcome = exceptions::catch(|| unsafe { frame.forward(function, words) });
        self.thread.save_errno();
        *self.forwarded.insert(outcome.unwrap_or_else(|thrown| thrown.raise()))
    }

    fn on_context(&self) -> Option<CarefulCall<'a>> {
        // SAFETY: the context is current, the thread is busy, and the frame is this command's.
        self.thread.current().map(|context| unsafe { CarefulCall::new(self.command, self.frame, context) })
    }

    fn origin(&self) -> Origin {
        (config::get().mode >= Mode::Check).then(|| stacks::site(self.command, self.frame.caller()))
    }

    fn handle(&self, position: usize) -> Handle {
        Handle { system: self.system, address: self.frame.word(position) }
    }

    fn create(&mut self, share: usize, attributes: Option<usize>) -> usize {
        let group = contexts::prepare(self.handle(share));
        let address = self.forward();
        if address != 0 {
            // SAFETY: an argument of this call, which is read only as far as its terminator.
            let request =
                attributes.map(|at| Request::read(self.system, unsafe { In::new(self.frame.word(at), i64::MAX) }));
            contexts::created(
                Handle { system: self.system, address },
                self.frame.word(0),
                group,
                request.unwrap_or_default(),
            );
        }
        address
    }

    /// The call has succeeded.
    fn measure_window(&self) {
        if let Some(mut call) = self.on_context().filter(|call| call.context.system == Some(self.system)) {
            pictures::measure_window(&mut call, self.system);
        }
    }

    fn swap(&mut self) -> usize {
        report::count_frame(FrameEnd::Swap);
        let result = self.forward();
        if result as u32 != 0 || self.system == WindowSystem::Glx {
            self.measure_window();
        }
        result
    }

    fn make_current(&mut self) -> usize {
        let before = contexts::current_handle(self.system);
        let result = self.forward();
        // Asking for the context would clear the error that a failed call leaves for eglGetError.
        if result as u32 != 0 || self.system == WindowSystem::Glx {
            contexts::made_current(self.thread, before);
            if before.address != 0 && self.thread.current().is_none() {
                self.thread.released_by.set(self.origin());
            }
            self.measure_window();
        }
        result
    }

    fn synchronize(&mut self, sync: Sync) -> usize {
        let frame = self.frame;
        let key = |position| FenceKey::egl(frame.word(position));
        // Another thread may destroy the fence during a wait.
        let fence = match sync {
            Sync::ClientWait(at) | Sync::Poll(at) | Sync::ServerWait(at) | Sync::Export(at) => waits::find(key(at)),
            Sync::Finish | Sync::Create | Sync::Insert(_) => self.on_context().map(|mut call| call.model().fence()),
            Sync::Destroy(at) => waits::remove(key(at)),
        };
        let result = self.forward();
        let Some(fence) = fence else { return result };
        let is_reached = match sync {
            Sync::Finish | Sync::Export(_) => true,
            Sync::ClientWait(_) => result as u32 == EGL_CONDITION_SATISFIED,
            Sync::Poll(at) if result as u32 != 0 && frame.word(at + 1) as u32 == EGL_SYNC_STATUS => {
                // SAFETY: the call has just written there, and the value's low half comes first.
                unsafe { In::<u32>::new(frame.word(at + 2), 1) }.get(0) == Some(EGL_SIGNALED)
            }
            _ => false,
        };
        if is_reached {
            // The driver is only asked about GL, which leaves EGL's error as it is.
            if let Some(mut call) = self.on_context() {
                collect_shader_results(&mut call);
            }
            writes::reach(&fence, self.command, frame);
        }
        match (sync, self.on_context()) {
            (Sync::Create, _) if result != 0 => waits::insert(FenceKey::egl(result), fence),
            (Sync::Insert(at), _) => waits::insert(key(at), fence),
            (Sync::ServerWait(_), Some(mut call)) => call.awaiting_on_server(fence),
            _ => {}
        }
        result
    }

    /// EGL refuses a context that was never made, which shows that Bindery has not merely missed it. GLX may end the program.
    fn run(&mut self, meaning: Meaning) -> usize {
        let position = match meaning {
            Meaning::Create { share, .. } => Some(share),
            Meaning::Destroy => Some(1),
            Meaning::MakeCurrent(position) => position,
            _ => None,
        };
        let unknown = position
            .map(|at| self.handle(at))
            .filter(|&handle| config::get().mode >= Mode::Check && contexts::was_never_made(handle));
        let Some(Handle { system, address }) = unknown else { return self.follow(meaning) };
        let result = (system == WindowSystem::Egl).then(|| self.follow(meaning));
        if result.is_some_and(|result| result as u32 != 0) {
            return result.unwrap_or(0);
        }
        let is_skipped = describe::emit(self.command, self.frame, bad_names::unknown_context(address));
        result.unwrap_or_else(|| if is_skipped { 0 } else { self.follow(meaning) })
    }

    fn follow(&mut self, meaning: Meaning) -> usize {
        if matches!(meaning, Meaning::Swap) {
            if let Some(mut call) = self.on_context() {
                call.leave_begin_end();
            }
            pictures::sites::swap();
        }
        match (self.on_context(), meaning) {
            (Some(mut call), Meaning::Swap) => call.end_frame(),
            (Some(mut call), Meaning::MakeCurrent(_) | Meaning::Destroy | Meaning::Terminate) => {
                call.flush_all();
                call.gather_errors();
                pictures::leave(&mut call);
                collect_shader_results(&mut call);
                call.sweep_if_deleted();
            }
            (Some(mut call), _) => call.flush_all(),
            (None, _) => {}
        }
        match meaning {
            Meaning::Create { share, attributes } => return self.create(share, attributes),
            Meaning::MakeCurrent(_) => return self.make_current(),
            Meaning::Import => {
                let address = self.forward();
                contexts::created(
                    Handle { system: self.system, address },
                    self.frame.word(0),
                    None,
                    Request::default(),
                );
                return address;
            }
            Meaning::Sync(sync) => return self.synchronize(sync),
            Meaning::GetProcAddress => return lookup::proc_address(self.frame, self.forward()),
            Meaning::Initialize => contexts::display_initialized(self.frame.word(0)),
            Meaning::Destroy => contexts::destroy(self.handle(1), self.frame.word(0), self.origin()),
            Meaning::Terminate => contexts::terminate_display(self.frame.word(0), self.origin()),
            Meaning::Swap => return self.swap(),
            Meaning::ShareImage => pictures::sites::go_blind(),
            Meaning::Copy => {
                if let Some(group) = contexts::group_of(self.handle(2)) {
                    group.abandon(Loss::CopiedState);
                }
            }
        }
        self.forward()
    }
}

/// `forwarded` is set as soon as the driver has had the call.
pub fn run(
    command: CommandId,
    system: WindowSystem,
    frame: Frame,
    thread: &Thread,
    forwarded: &mut Option<usize>,
) -> Exit {
    if config::get().driverless {
        driver::stand_in_with(driverless::function);
    }
    match (meaning(command), driver::function(command)) {
        (Some(meaning), Some(function)) if is_followed(command) => {
            Exit::with(WindowCall { command, system, frame, function, thread, forwarded }.run(meaning))
        }
        (_, function) => Exit::to(function),
    }
}
