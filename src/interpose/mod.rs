//! How calls reach the shim: the exports, `dlsym`, GetProcAddress, and the tracking of GLX and EGL contexts.

#[cfg(not(test))]
mod api;
pub mod arch;
mod dispatch;
#[cfg(not(test))]
mod exports;
pub mod faults;
#[cfg(not(test))]
mod lifetime;
mod link_order;
mod lookup;
pub mod thread;
mod window;

#[cfg(not(test))]
pub use lifetime::watch_forks;
