//! How calls reach the shim: the exports, `dlsym`, GetProcAddress, and the tracking of GLX and EGL contexts.

mod allocator;
#[cfg(not(test))]
mod api;

mod contexts;
mod dispatch;
#[cfg(not(test))]
mod exports;
mod followed;
mod handlers;

mod imports;
mod lifetime;
mod lookup;
mod stubs;
mod window;
