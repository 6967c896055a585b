//! Showing what the plugin works with, in place of the picture.

use bevy::prelude::*;

/// A resource that replaces every camera's image with a debug visualisation.
///
/// The last three variants appear only on meshes whose surface the plugin changes, such as those with a `TexGen` or a
/// `BumpMap`.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::DebugView};
/// fn show_coordinates(mut view: ResMut<DebugView>) {
///     *view = DebugView::Coordinates;
/// }
/// ```
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DebugView {
    /// Shows the normal image. This is the default.
    #[default]
    Off,
    /// Shows each reflection in a flat colour by its number of bounces: red, yellow, green, cyan, blue, magenta, and
    /// then red again.
    Stencil,
    /// Shows texture coordinates as a grid, whose cells are labelled with their tenths of s and t (U and V).
    Coordinates,
    /// Shows the mipmap level of the base colour texture or the bump map, whichever is larger, in the same six colours
    /// from level 0. A mesh with neither shows the level that a texture 256 pixels wide would have.
    MipLevel,
    /// Shows the world-space normal after all bump mapping, with -1 to 1 mapped to colours from 0 to 1.
    Normals,
}
