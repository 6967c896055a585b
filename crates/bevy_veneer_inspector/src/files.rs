//! Writing a file, on disk or in a browser.

#[cfg(not(target_arch = "wasm32"))]
mod disk;
#[cfg(target_arch = "wasm32")]
mod download;

#[cfg(not(target_arch = "wasm32"))]
pub(crate) use self::disk::write;
#[cfg(target_arch = "wasm32")]
pub(crate) use self::download::write;
