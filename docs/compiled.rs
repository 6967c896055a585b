//! Makes each block of Rust in the manual a documentation test.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}

#[cfg(doctest)]
#[doc = include_str!("mirrors.md")]
mod mirrors {}

#[cfg(doctest)]
#[doc = include_str!("water.md")]
mod water {}

#[cfg(doctest)]
#[doc = include_str!("portals.md")]
mod portals {}

#[cfg(doctest)]
#[doc = include_str!("texturing.md")]
mod texturing {}

#[cfg(doctest)]
#[doc = include_str!("relief.md")]
mod relief {}

#[cfg(doctest)]
#[doc = include_str!("solids.md")]
mod solids {}

#[cfg(doctest)]
#[doc = include_str!("environment.md")]
mod environment {}

#[cfg(doctest)]
#[doc = include_str!("billboards.md")]
mod billboards {}

#[cfg(doctest)]
#[doc = include_str!("text.md")]
mod text {}

#[cfg(doctest)]
#[doc = include_str!("animation.md")]
mod animation {}

#[cfg(doctest)]
#[doc = include_str!("classic.md")]
mod classic {}

#[cfg(doctest)]
#[doc = include_str!("inspector.md")]
mod inspector {}

#[cfg(doctest)]
#[doc = include_str!("presets.md")]
mod presets {}

#[cfg(doctest)]
#[doc = include_str!("materials.md")]
mod materials {}

#[cfg(doctest)]
#[doc = include_str!("scenes.md")]
mod scenes {}
