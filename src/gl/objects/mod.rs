//! TODO

pub mod commands;
pub mod containers;
pub mod counts;
pub mod history;
pub mod lost;
pub mod names;
pub mod origin;
pub mod orphans;
pub mod rules;

pub use commands::Birth;
pub use containers::Containers;
pub use counts::Census;
pub use history::{ArrayPast, DeletedContainer, DeletedContainers, History, Past, StrayElements};
pub use lost::{Elsewhere, LostNames};
pub use names::{NameTable, ObjectKind};
pub use origin::{Origin, Site, Whence};
pub use orphans::{Orphan, Orphans};
pub use rules::leaks::GroupLife;
