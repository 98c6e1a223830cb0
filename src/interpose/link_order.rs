//! Makes `-lEGL -lbindery` work as `-lbindery -lEGL` does. A module that was linked against Bindery, but after one of
//! the system's GL libraries, has that library's functions in its import table, and its contexts would go unseen.
//! Those entries are pointed at our exports when the library is loaded.

use super::lookup;
use crate::backend::driver;
use crate::registry::{Class, Command};
use crate::sys::arch;
use crate::sys::loader::{self, Imports, Module};
use crate::sys::memory::PAGE;

fn redirect(imports: &Imports, entry: usize, function: usize) {
    let page = (entry & !(PAGE - 1)) as *mut libc::c_void;
    let sealed = imports.sealed.contains(&entry);
    // SAFETY: the entry is a word of the module's import table, which is writable unless the loader has sealed it,
    // and none of the module's code has run yet.
    unsafe {
        if !sealed || libc::mprotect(page, PAGE, libc::PROT_READ | libc::PROT_WRITE) == 0 {
            (entry as *mut usize).write(function);
        }
        if sealed {
            libc::mprotect(page, PAGE, libc::PROT_READ);
        }
    }
}

pub fn correct() {
    for imports in loader::dependents(c"libbindery.so.0") {
        for (name, entry) in imports.entries(&arch::IMPORT_RELOCATIONS) {
            let Some(command) = Command::from_name(name).filter(|command| command.class() != Class::PassThrough) else {
                continue;
            };
            let first = Module::at(loader::symbol(libc::RTLD_DEFAULT, name));
            if first.is_some_and(|module| module.base != loader::own().base && driver::is_system(&module)) {
                redirect(&imports, entry, lookup::export(command));
            }
        }
        loader::clear_error();
    }
}
