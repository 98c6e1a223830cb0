//! Binds each module's references to GL names as they would be bound without the shim, except that those that would
//! lead to the system's GL lead to the shim.
//!
//! The loader alone gets this wrong both ways. Our exports pre-empt a library's own variable or thunk of the same name,
//! and a plugin's own GL. And `RTLD_DEEPBIND`, or `-lEGL` before `-lbindery`, leads past them to the driver.

use super::{allocator, lookup};
use crate::config::{self, Mode};
use crate::driver::system::{self, Newcomer, Standing};
use crate::entry::current::note_bypass;
use crate::entry::faults;
use crate::registry::CommandId;
use crate::report::variables;
use crate::sys::elf::{Import, ImportKind};
use crate::sys::modules::{self, Arrival, Changes};
use crate::sys::{Module, loader, script, signals};
use libc::{RTLD_DEFAULT, RTLD_NEXT};
use std::ffi::CStr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static STANDS_IN: AtomicBool = AtomicBool::new(false);
static MASKS_SIGNALS: AtomicBool = AtomicBool::new(false);

/// Whether the program has GL through this library on purpose: linked to it, or to a library that it replaces.
pub fn stands_in() -> bool {
    STANDS_IN.load(Relaxed)
}

/// Whether the application itself, and not some GL below the shim, is what defines `name` in `module`.
fn is_private(module: &Module, name: &CStr) -> bool {
    module.dynamic().defines(name)
        && match system::standing(module) {
            Standing::Application => true,
            Standing::Layer => module.dynamic().function(name).is_none(),
            Standing::System | Standing::Bindery => false,
        }
}

/// Where a name would lead without the shim.
#[derive(Clone, Copy)]
pub enum Destination {
    Nowhere,
    Driver,
    Private(usize),
}

impl Destination {
    fn at(address: usize, name: &CStr) -> Self {
        match Module::at(address) {
            Some(module) if !is_private(module, name) => Self::Driver,
            _ => Self::Private(address),
        }
    }

    /// The first definition in a list of modules.
    pub fn among(scope: &[&'static Module], name: &CStr) -> Self {
        let mut others = scope.iter().filter(|module| system::standing(module) != Standing::Bindery);
        others.find_map(|module| module.dynamic().address_of(name)).map_or(Self::Nowhere, |at| Self::at(at, name))
    }

    /// The definition that ours hides in the global scope, and otherwise `local`.
    pub fn past_the_shim(name: &CStr, local: Self) -> Self {
        let next = loader::symbol(RTLD_NEXT, name);
        loader::take_error();
        next.map_or(local, |address| Self::at(address, name))
    }
}

/// An import whose name the application also defines. Only the loader knows which modules are in the global scope, and
/// it cannot be asked while its list is being read.
struct Contested {
    module: &'static Module,
    import: Import<'static>,
    command: CommandId,
    /// Where it leads among the modules that were opened together with this one.
    local: Destination,
}

fn bind(module: &Module, import: &Import, target: usize) {
    if module.binding(import) != Some(target) {
        // SAFETY: the target is a definition of the imported name, or a hook with its signature.
        unsafe { module.bind(import, target) };
    }
}

/// An import that would lead to the system's GL.
fn lead_to_the_shim(module: &Module, import: &Import, command: CommandId) {
    if !lookup::may_be_followed(command) || matches!(import.kind, ImportKind::Copy(_)) {
        return;
    }
    let own = modules::own();
    if own.arrival == Arrival::Opened && !module.needs(own) {
        return note_bypass();
    }
    match module.binding(import) {
        Some(bound) if system::standing_at(bound) != Standing::System => {}
        // A layer in front of the shim stays there.
        None if is_defined_ahead(import.name) => {}
        _ => bind(module, import, lookup::export(command)),
    }
}

fn is_defined_ahead(name: &CStr) -> bool {
    let mut ahead = modules::from_the_start().filter(|module| module.rank < modules::own().rank);
    ahead.any(|module| {
        !module.is_libc() && system::standing(module) != Standing::System && module.dynamic().defines(name)
    })
}

impl Contested {
    fn rebind(self) {
        let Self { module, import, command, local } = self;
        let (own, ours) = (modules::own(), lookup::export(command));
        let first = loader::symbol(RTLD_DEFAULT, import.name);
        // A copy is taken from the first definition after the program's own.
        let is_pre_empted = first == Some(ours) || matches!(import.kind, ImportKind::Copy(_));
        if is_pre_empted && module.binding(&import).is_none_or(|bound| bound == ours) {
            // A module that was linked against Bindery means Bindery, unless it has a definition of its own.
            let means_the_shim = module.needs(own) && !module.dynamic().defines(import.name);
            match Destination::past_the_shim(import.name, local) {
                Destination::Private(address) if !means_the_shim => return bind(module, &import, address),
                Destination::Nowhere => return,
                Destination::Private(_) | Destination::Driver => {}
            }
        }
        loader::take_error();
        let leads_to_system =
            |address: Option<usize>| address.is_some_and(|at| system::standing_at(at) == Standing::System);
        match (module.binding(&import), local) {
            (None, Destination::Driver) if first == Some(ours) => lead_to_the_shim(module, &import, command),
            (bound, _) if leads_to_system(bound.or(first)) => lead_to_the_shim(module, &import, command),
            // Whether it will be bound to the application's definition or to the driver depends on RTLD_DEEPBIND.
            (None, Destination::Driver) if module.arrival == Arrival::Opened && lookup::may_be_followed(command) => {
                note_bypass()
            }
            _ => {}
        }
    }
}

/// Whether a hook can take over `import` and forward to `function`, which is what that name means to the shim.
fn can_hook(module: &Module, import: &Import, function: usize) -> bool {
    // If the module has the function, or stands for it, the hook would call itself.
    !module.span.contains(&function) && module.binding(import).is_none_or(|bound| bound == function)
}

fn mask_signals(module: &Module) {
    for import in module.dynamic().imports(signals::INITIALS) {
        if let Some(signals::Replacement { original, hook }) = signals::replacement(import.name)
            && can_hook(module, &import, original)
        {
            bind(module, &import, hook);
        }
    }
}

/// Deals with an import of a function through which a module could come by the driver's own pointers.
fn hook_lookups(module: &Module, import: &Import) {
    let own = modules::own();
    if own.arrival == Arrival::Opened && !module.needs(own) {
        return;
    }
    if import.name == c"dlsym" && !is_defined_ahead(import.name) && can_hook(module, import, loader::libc_dlsym()) {
        bind(module, import, own.dynamic().function(import.name).unwrap_or(loader::libc_dlsym()));
    } else if import.name == c"dlvsym" && can_hook(module, import, libc::dlvsym as *const () as usize) {
        bind(module, import, lookup::dlvsym_hook as *const () as usize);
    }
}

fn bind_module(module: &'static Module, loaded: &[&'static Module], contested: &mut Vec<Contested>) {
    let standing = system::standing(module);
    if matches!(standing, Standing::Bindery | Standing::System) {
        return;
    }
    if module.needs(modules::own()) {
        STANDS_IN.store(true, Relaxed);
    }
    if MASKS_SIGNALS.load(Relaxed) {
        mask_signals(module);
    }
    let mut scope = None;
    // GL, GLX, EGL, and the loader's own functions.
    for import in module.dynamic().imports(b"ged") {
        let Some(command) = lookup::command_named(import.name) else {
            if standing == Standing::Application && [c"dlsym", c"dlvsym"].contains(&import.name) {
                hook_lookups(module, &import);
            }
            continue;
        };
        let is_ours = module.binding(&import).is_none_or(|bound| bound == lookup::export(command));
        if standing == Standing::Layer {
            if is_ours
                && let Some(address) = module.dynamic().address_of(import.name)
                && !is_defined_ahead(import.name)
            {
                bind(module, &import, address);
            }
        } else if loaded.iter().any(|other| is_private(other, import.name) && !is_copy(module, other, &import)) {
            let scope = scope.get_or_insert_with(|| local_scope(module, loaded));
            contested.push(Contested { module, local: Destination::among(scope, import.name), import, command });
        } else if let Destination::Driver = Destination::among(loaded, import.name) {
            lead_to_the_shim(module, &import, command);
        } else if import.weak && is_ours && import.kind == ImportKind::Address && !stands_in() {
            // This is how the module finds out whether the process has GL.
            bind(module, &import, 0);
        }
    }
}

/// A program's copy of a library's variable is a definition too, but not the one that it is copied from.
fn is_copy(module: &Module, definer: &Module, import: &Import) -> bool {
    definer.is(module) && matches!(import.kind, ImportKind::Copy(_))
}

/// What the loader searches for `module` after the global scope: all that came with it in one `dlopen`.
fn local_scope(module: &'static Module, loaded: &[&'static Module]) -> Vec<&'static Module> {
    if module.arrival != Arrival::Opened {
        return Vec::new();
    }
    let opened = loaded.iter().filter(|root| root.arrival == Arrival::Opened);
    let mut scopes = opened.map(|root| modules::scope(root, loaded));
    scopes.find(|scope| scope.iter().any(|other| other.is(module))).unwrap_or_default()
}

/// Deals with the modules that `chosen` picks, which the loader must have finished relocating.
fn bind_new_modules(chosen: impl Fn(&Module) -> bool) {
    let contested = modules::with_loaded(|loaded| {
        let mut new = Vec::new();
        for &module in loaded {
            if chosen(module) && !module.handled.swap(true, Relaxed) {
                new.push(module);
            }
        }
        for module in &new {
            script::consider(module);
            allocator::consider(module, loaded);
            if system::consider(module, loaded) == Newcomer::SecondWayIn {
                note_bypass();
            }
        }
        let mut contested = Vec::new();
        for module in &new {
            bind_module(module, loaded, &mut contested);
        }
        contested
    });
    for import in contested.into_iter().flatten() {
        import.rebind();
    }
}

/// A module's initializer is about to run: the loader has relocated it, and all that was loaded with it.
pub fn module_is_starting(address: usize) {
    static CHANGES: Changes = Changes::new();
    // The first of those that came with the program has dealt with them all.
    if Module::at(address).is_some_and(|module| module.arrival != Arrival::Opened && module.handled.load(Relaxed)) {
        return;
    }
    if CHANGES.take() {
        bind_new_modules(|_| true);
        if MASKS_SIGNALS.load(Relaxed) {
            variables::learn();
        }
    }
    // Opening any other module now could run its constructors early.
    system::pin(|module| module.span.contains(&address));
}

/// Deals with any module that has started without our knowing. This goes to the loader if there is one.
pub fn catch_up() {
    static CHANGES: Changes = Changes::new();
    if CHANGES.take() {
        let missed = modules::with_loaded(|loaded| {
            loaded.iter().copied().filter(|module| !module.handled.load(Relaxed)).collect::<Vec<_>>()
        });
        let held: Vec<_> =
            missed.into_iter().flatten().filter_map(|module| Some((module, loader::hold(&module.path)?))).collect();
        if !held.is_empty() {
            bind_new_modules(|module| held.iter().any(|(other, _)| other.is(module)));
        }
    }
    system::pin(|_| true);
}

/// A context is about to be made. In `strict` mode its mappings will need a fault handler that the program cannot see.
pub fn prepare_for_context() {
    catch_up();
    if config::get().mode != Mode::Strict || MASKS_SIGNALS.swap(true, Relaxed) {
        return;
    }
    modules::with_loaded(|loaded| {
        for module in loaded.iter().filter(|module| module.handled.load(Relaxed) && !module.is(modules::own())) {
            mask_signals(module);
        }
    });
    variables::learn();
    faults::watch_crashes();
}
