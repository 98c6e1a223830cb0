//! Reads the sizes of static variables from the modules' files. A GL call opens no file, so this is done when a context
//! is made, and after that when a module is loaded.

use super::images::Image;
use crate::sys::client::variables::{self, Variable};
use crate::sys::{KeptErrno, List, Module, modules, scarcity};
use object::{Object, ObjectSection, ObjectSymbol, SymbolKind};

/// Variables in any other section may have been put side by side on purpose, as those of a linker set are.
const SECTIONS: [&str; 3] = [".data", ".rodata", ".bss"];

fn read(module: &Module) -> Option<Vec<Variable>> {
    let image = Image::of(module, false)?;
    let file = object::File::parse(&*image.bytes).ok()?;
    let table = file.section_by_name(".symtab")?;
    // Each takes a few times the room of its entry.
    if !scarcity::can_spare(4 * table.size() as usize) {
        return None;
    }
    let variable = |symbol: object::Symbol| {
        let section = file.section_by_index(symbol.section_index()?).ok()?.name().ok()?;
        let start = module.base + symbol.address() as usize;
        let name = symbol.name().ok().filter(|_| SECTIONS.iter().any(|prefix| section.starts_with(prefix)))?;
        // GCC numbers the static variables of functions, as in `table.1`.
        let name = name.split_once('.').filter(|(own, _)| !own.is_empty()).map_or(name, |(own, _)| own);
        Some(Variable { name: name.into(), bytes: start..start + symbol.size() as usize })
    };
    Some(
        file.symbols()
            .filter(|symbol| symbol.kind() == SymbolKind::Data && symbol.size() > 0)
            .filter_map(variable)
            .collect(),
    )
}

/// Deals with each loaded module once.
pub fn learn() {
    static READ: List<&Module> = List::new();
    let _errno = KeptErrno::new();
    variables::follow();
    for module in modules::with_loaded(<[_]>::to_vec).unwrap_or_default() {
        if module.is(modules::own()) || READ.iter().any(|other| other.is(module)) {
            continue;
        }
        READ.push(module);
        if let Some(found) = read(module) {
            variables::add(module, found);
        }
    }
}
