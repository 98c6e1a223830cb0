//! Binds the program's imports of the allocator to the hooks that follow its heap. Only the launcher asks for that, and
//! only in `strict` mode.

use crate::sys::client::heap::Role;
use crate::sys::client::{self, heap};
use crate::sys::{Module, modules};

fn libc() -> Option<&'static Module> {
    modules::from_the_start().find(|module| module.is_libc())
}

/// Whether `module` has an allocator of its own under the C library's names.
fn is_allocator(module: &Module) -> bool {
    !module.is_libc() && [c"malloc", c"free"].iter().any(|name| module.dynamic().defines(name))
}

const RUNTIMES: [&str; 3] = ["libc.so", "libstdc++.so", "libc++"];
/// How the names of drivers, and of their compilers, start.
const DRIVERS: [&str; 11] = [
    "libGLdispatch",
    "libGLX",
    "libEGL",
    "libglapi",
    "libgallium",
    "libLLVM",
    "libvulkan",
    "libnvidia-",
    "libdrm",
    "libmali",
    "libSPIRV-Tools",
];

fn role(module: &Module) -> Option<Role> {
    let name = module.file_name();
    let is_among = |names: &[&str]| names.iter().any(|start| name.starts_with(start.as_bytes()));
    if is_among(&DRIVERS) || name.ends_with(b"_dri.so") {
        Some(Role::Driver)
    } else {
        is_among(&RUNTIMES).then_some(Role::Runtime)
    }
}

/// `may_bind_elsewhere` is set if a call that is not bound yet might have been bound to another allocator.
fn hook_module(module: &'static Module, may_bind_elsewhere: bool) {
    if let Some(role) = role(module) {
        heap::give_role(module, role);
    }
    for import in module.dynamic().imports(heap::INITIALS) {
        let Some(hook) = heap::hook(import.name) else { continue };
        let Some(original) = libc().and_then(|libc| libc.dynamic().function(import.name)) else { continue };
        let target = match module.binding(&import) {
            // Our own calls must not come back to the hooks, as they would through a program's stand-in for the
            // function.
            _ if module.is(modules::own()) => original,
            Some(bound) if bound == original => hook,
            None if !may_bind_elsewhere => hook,
            _ => continue,
        };
        // SAFETY: the hook has the function's signature, and the module is relocated.
        unsafe { module.bind(&import, target) };
    }
}

/// Called once, when the library is loaded.
pub fn start() {
    let is_wanted = std::env::var_os("BINDERY_HEAP").is_some_and(|value| value == "1");
    if !is_wanted || client::is_watched_closely() || modules::from_the_start().any(is_allocator) {
        return;
    }
    hook_module(modules::own(), false);
    heap::follow();
    for module in modules::from_the_start().filter(|module| !module.is(modules::own())) {
        hook_module(module, false);
    }
}

/// Deals with a module that was opened later.
pub fn consider(module: &'static Module, loaded: &[&'static Module]) {
    if heap::is_followed() && !module.is(modules::own()) {
        hook_module(module, loaded.iter().any(|other| is_allocator(other)));
    }
}
