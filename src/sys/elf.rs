//! Reads a loaded module's dynamic section in place: what it needs, defines and imports. This takes no lock and
//! leaves `dlerror` alone, which the loader's own functions do not.

use super::arch;
use libc::{Elf64_Sym, c_char};
use std::ffi::CStr;

const DT_NEEDED: usize = 1;
const DT_PLTRELSZ: usize = 2;
const DT_HASH: usize = 4;
const DT_STRTAB: usize = 5;
const DT_SYMTAB: usize = 6;
const DT_RELA: usize = 7;
const DT_RELASZ: usize = 8;
const DT_SONAME: usize = 14;
const DT_JMPREL: usize = 23;
const DT_GNU_HASH: usize = 0x6fff_fef5;
const DT_RELACOUNT: usize = 0x6fff_fff9;
const STB_WEAK: u8 = 2;
const STT_OBJECT: u8 = 1;
const STT_GNU_IFUNC: u8 = 10;

#[repr(C)]
struct Tag {
    kind: usize,
    value: usize,
}

#[repr(C)]
struct Relocation {
    offset: usize,
    kind: u32,
    symbol: u32,
    addend: usize,
}

/// How a module takes a symbol from elsewhere.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ImportKind {
    /// A word that holds its address.
    Address,
    /// A slot for calls only, which the loader may not fill in until the first.
    Call,
    /// A copy of a variable of this many bytes.
    Copy(usize),
}

pub struct Import<'a> {
    pub name: &'a CStr,
    pub kind: ImportKind,
    /// Where the address or the copy goes.
    pub entry: usize,
    pub addend: usize,
    /// The module can do without it.
    pub weak: bool,
}

/// The tables of one module. Every unsafe block below reads within what the module itself describes.
pub struct Dynamic {
    base: usize,
    tags: usize,
    strings: usize,
    symbols: usize,
    gnu_hash: Option<usize>,
    hash: Option<usize>,
}

fn gnu_hash(name: &CStr) -> u32 {
    name.to_bytes().iter().fold(5381, |hash: u32, &byte| hash.wrapping_mul(33).wrapping_add(byte.into()))
}

fn sysv_hash(name: &CStr) -> u32 {
    name.to_bytes().iter().fold(0, |hash: u32, &byte| {
        let hash = (hash << 4).wrapping_add(byte.into());
        (hash ^ (hash & 0xf000_0000) >> 24) & 0x0fff_ffff
    })
}

impl Dynamic {
    /// # Safety
    /// `tags` must be the dynamic section of a module loaded at `base`, and still be whenever a method is called.
    pub unsafe fn new(base: usize, tags: usize) -> Option<Self> {
        let mut dynamic = Self { base, tags, strings: 0, symbols: 0, gnu_hash: None, hash: None };
        dynamic.strings = dynamic.table(DT_STRTAB)?;
        dynamic.symbols = dynamic.table(DT_SYMTAB)?;
        dynamic.gnu_hash = dynamic.table(DT_GNU_HASH);
        dynamic.hash = dynamic.table(DT_HASH);
        Some(dynamic)
    }

    fn values(&self, kind: usize) -> impl Iterator<Item = usize> {
        // SAFETY: see `Dynamic`. The list ends with a tag of kind 0.
        let tags = (0..).map(|number| unsafe { &*(self.tags as *const Tag).add(number) });
        tags.take_while(|tag| tag.kind != 0).filter(move |tag| tag.kind == kind).map(|tag| tag.value)
    }

    /// The loader relocates these addresses, unless the section is read-only.
    fn table(&self, kind: usize) -> Option<usize> {
        self.values(kind).next().map(|at| if at < self.base { at + self.base } else { at })
    }

    fn string(&self, offset: usize) -> &CStr {
        // SAFETY: see `Dynamic`.
        unsafe { CStr::from_ptr((self.strings + offset) as *const c_char) }
    }

    fn symbol(&self, number: u32) -> &Elf64_Sym {
        // SAFETY: see `Dynamic`.
        unsafe { &*(self.symbols as *const Elf64_Sym).add(number as usize) }
    }

    pub fn soname(&self) -> Option<&CStr> {
        self.values(DT_SONAME).next().map(|offset| self.string(offset))
    }

    pub fn needed(&self) -> impl Iterator<Item = &CStr> {
        self.values(DT_NEEDED).map(|offset| self.string(offset))
    }

    fn is_definition(&self, number: u32, name: &CStr) -> bool {
        let symbol = self.symbol(number);
        symbol.st_shndx != 0 && self.string(symbol.st_name as usize) == name
    }

    fn find_by_gnu_hash(&self, table: usize, name: &CStr) -> Option<u32> {
        // SAFETY: see `Dynamic`.
        let word = |number: u32| unsafe { (table as *const u32).add(number as usize).read() };
        let (buckets, first_hashed, filter_words, hash) = (word(0), word(1), word(2), gnu_hash(name));
        let first_bucket = 4 + 2 * filter_words;
        let mut number = word(first_bucket + hash.checked_rem(buckets)?);
        if number == 0 {
            return None;
        }
        loop {
            let link = word(first_bucket + buckets + number.checked_sub(first_hashed)?);
            if link | 1 == hash | 1 && self.is_definition(number, name) {
                return Some(number);
            }
            if link & 1 != 0 {
                return None;
            }
            number += 1;
        }
    }

    fn find_by_sysv_hash(&self, table: usize, name: &CStr) -> Option<u32> {
        // SAFETY: see `Dynamic`.
        let word = |number: u32| unsafe { (table as *const u32).add(number as usize).read() };
        let first = word(2 + sysv_hash(name).checked_rem(word(0))?);
        let chain = std::iter::successors(Some(first), |&number| Some(word(2 + word(0) + number)));
        chain.take_while(|&number| number != 0).find(|&number| self.is_definition(number, name))
    }

    fn find(&self, name: &CStr) -> Option<&Elf64_Sym> {
        let number = match self.gnu_hash {
            Some(table) => self.find_by_gnu_hash(table, name),
            None => self.find_by_sysv_hash(self.hash?, name),
        };
        Some(self.symbol(number?))
    }

    pub fn defines(&self, name: &CStr) -> bool {
        self.find(name).is_some()
    }

    /// The address of the module's own function or variable `name`.
    pub fn address_of(&self, name: &CStr) -> Option<usize> {
        let symbol = self.find(name)?;
        let address = self.base + symbol.st_value as usize;
        if symbol.st_info & 0xf != STT_GNU_IFUNC {
            return Some(address);
        }
        // SAFETY: such a symbol is a function that chooses the real one.
        Some(unsafe { arch::call(address, &[], &[]) })
    }

    /// The address of the symbol, unless it is a variable.
    pub fn function(&self, name: &CStr) -> Option<usize> {
        if self.find(name)?.st_info & 0xf == STT_OBJECT { None } else { self.address_of(name) }
    }

    fn relocations(&self, table: usize, size: usize) -> &[Relocation] {
        let Some((at, size)) = self.table(table).zip(self.values(size).next()) else { return &[] };
        // SAFETY: see `Dynamic`.
        unsafe { std::slice::from_raw_parts(at as *const Relocation, size / size_of::<Relocation>()) }
    }

    /// The references that the loader binds by name, including those to the module's own symbols. Every process pays
    /// for this at start-up, so only names with one of these first letters are looked at.
    pub fn imports(&self, initials: &'static [u8]) -> impl Iterator<Item = Import<'_>> {
        // Most relocations have no symbol, and those come first.
        let nameless = self.values(DT_RELACOUNT).next().unwrap_or(0);
        let data = self.relocations(DT_RELA, DT_RELASZ).iter().skip(nameless);
        data.chain(self.relocations(DT_JMPREL, DT_PLTRELSZ)).filter_map(|relocation| {
            let symbol = self.symbol(relocation.symbol);
            // SAFETY: see `Dynamic`.
            let initial = unsafe { *((self.strings + symbol.st_name as usize) as *const u8) };
            if !initials.contains(&initial) {
                return None;
            }
            let kind = match relocation.kind {
                arch::RELOCATE_WORD | arch::RELOCATE_GLOBAL_DATA => ImportKind::Address,
                arch::RELOCATE_JUMP_SLOT => ImportKind::Call,
                arch::RELOCATE_COPY => ImportKind::Copy(symbol.st_size as usize),
                _ => return None,
            };
            Some(Import {
                name: self.string(symbol.st_name as usize),
                kind,
                entry: self.base + relocation.offset,
                addend: relocation.addend,
                weak: symbol.st_info >> 4 == STB_WEAK,
            })
        })
    }
}

/// The GNU build id among some notes.
pub fn build_id(mut notes: &[u8]) -> Option<&[u8]> {
    const NT_GNU_BUILD_ID: usize = 3;
    loop {
        let word = |at: usize| Some(u32::from_ne_bytes(*notes.get(at..)?.first_chunk()?) as usize);
        let (name_length, length, kind) = (word(0)?, word(4)?, word(8)?);
        let (name, rest) = notes.get(12..)?.split_at_checked(name_length.next_multiple_of(4))?;
        if kind == NT_GNU_BUILD_ID && name == b"GNU\0" {
            return rest.get(..length);
        }
        notes = rest.get(length.next_multiple_of(4)..)?;
    }
}

#[cfg(test)]
mod tests {
    use super::ImportKind;
    use crate::sys::{Module, arch, loader, modules};
    use object::read::elf::{Dyn, ElfFile64};
    use object::{
        Endianness, Object, ObjectSymbol, ObjectSymbolTable, RelocationFlags, RelocationTarget, SymbolFlags, elf,
    };
    use std::collections::{BTreeMap, BTreeSet};
    use std::ffi::CString;

    type File<'a> = ElfFile64<'a, Endianness>;

    fn names_under(file: &File, tag: u32) -> Vec<CString> {
        let (endian, sections) = (file.endian(), file.elf_section_table());
        let (entries, strings) = sections.dynamic(endian, file.data()).unwrap().unwrap();
        let strings = sections.strings(endian, file.data(), strings).unwrap();
        let chosen = entries.iter().filter(|entry| entry.tag32(endian) == Some(tag));
        chosen.map(|entry| CString::new(entry.string(endian, strings).unwrap()).unwrap()).collect()
    }

    fn compare_symbols(module: &Module, file: &File) {
        // A name may have a definition for each of several versions.
        let mut defined = BTreeMap::<_, Vec<_>>::new();
        for symbol in file.dynamic_symbols().filter(|symbol| symbol.is_global()) {
            let definitions = defined.entry(CString::new(symbol.name_bytes().unwrap()).unwrap()).or_default();
            definitions.extend(Some(symbol).filter(|symbol| !symbol.is_undefined()));
        }
        let is_resolved_by_a_call =
            |flags| matches!(flags, SymbolFlags::Elf { st_info, .. } if st_info & 0xf == elf::STT_GNU_IFUNC);
        for (name, definitions) in defined {
            assert_eq!(module.dynamic().defines(&name), !definitions.is_empty(), "{name:?} in {:?}", module.path);
            if !definitions.is_empty() && !definitions.iter().any(|symbol| is_resolved_by_a_call(symbol.flags())) {
                let offset = (module.dynamic().address_of(&name).unwrap() - module.base) as u64;
                assert!(definitions.iter().any(|symbol| symbol.address() == offset), "{name:?} in {:?}", module.path);
            }
        }
    }

    fn compare_imports(module: &Module, file: &File) {
        let mut expected = BTreeSet::new();
        for (offset, relocation) in file.dynamic_relocations().into_iter().flatten() {
            let (RelocationTarget::Symbol(index), RelocationFlags::Elf { r_type }) =
                (relocation.target(), relocation.flags())
            else {
                continue;
            };
            let symbol = file.dynamic_symbol_table().unwrap().symbol_by_index(index).unwrap();
            if [arch::RELOCATE_WORD, arch::RELOCATE_GLOBAL_DATA, arch::RELOCATE_JUMP_SLOT, arch::RELOCATE_COPY]
                .contains(&r_type)
            {
                let is_call = r_type == arch::RELOCATE_JUMP_SLOT;
                expected.insert((
                    module.base + offset as usize,
                    symbol.name_bytes().unwrap(),
                    relocation.addend() as usize,
                    is_call,
                    symbol.is_weak(),
                ));
            }
        }
        let imports = module.dynamic().imports(b"_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
        let found = imports.map(|import| {
            (import.entry, import.name.to_bytes(), import.addend, import.kind == ImportKind::Call, import.weak)
        });
        assert!(found.collect::<BTreeSet<_>>() == expected, "{:?}", module.path);
    }

    #[test]
    fn a_loaded_library_is_read_as_the_object_crate_reads_its_file() {
        for name in [c"libGL.so.1", c"libEGL_mesa.so.0", c"libstdc++.so.6", c"libOSMesa.so.8"] {
            assert!(loader::open(name, 0).is_some(), "{name:?} is not installed");
        }
        let mut compared = 0;
        modules::with_loaded(|loaded| {
            for module in loaded.iter().filter(|module| module.file().is_absolute()) {
                let bytes = std::fs::read(module.file()).unwrap();
                let (file, dynamic) = (File::parse(&bytes[..]).unwrap(), module.dynamic());
                assert_eq!(Vec::from_iter(dynamic.soname().map(CString::from)), names_under(&file, elf::DT_SONAME));
                assert_eq!(Vec::from_iter(dynamic.needed().map(CString::from)), names_under(&file, elf::DT_NEEDED));
                compare_symbols(module, &file);
                compare_imports(module, &file);
                compared += 1;
            }
            Some(())
        })
        .expect("every library is read alike");
        assert!(compared > 20, "{compared}");
    }
}
