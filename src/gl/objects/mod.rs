//! Names, ids, bindings and origins, written once for every kind of object.

pub mod any_names;
pub mod binding;
pub mod commands;
pub mod containers;
pub mod counts;
pub mod errors;
pub mod id;
pub mod judged;
pub mod kind;
pub mod lost;
pub mod names;
pub mod origin;
pub mod rules;

pub use any_names::{AnyNames, Deletion};
pub use binding::Binding;
pub use binding::{Bound, Setting};
pub use commands::Birth;
pub use containers::Containers;
pub use counts::FrameCount;
pub use counts::ObjectCounts;
pub use errors::NameError;
pub use id::Id;
pub use kind::ObjectKind;
pub use lost::{Elsewhere, LostNames};
pub use names::{Deleted, Names, Object};
pub use origin::{Origin, Site, Whence};
pub use rules::leaks::{GroupLife, Undeleted};
