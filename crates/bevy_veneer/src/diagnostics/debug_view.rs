//! Showing what the plugin works with, in place of the picture.

use bevy::prelude::*;

/// Replaces the picture, for every camera, with a view of the plugin's workings.
///
/// The last three show on the meshes that have one of the surface components.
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
    /// The picture itself.
    #[default]
    Off,
    /// Each reflection is one colour, by its depth of recursion: red, yellow, green, cyan, blue, magenta, and
    /// round again.
    Stencil,
    /// The entity's coordinates, as a grid whose cells are labelled with their tenths of s and t.
    Coordinates,
    /// The mipmap level of the base colour texture or the bump map, whichever is larger, in the same six
    /// colours from level 0. Without either, that of a texture of 256 texels.
    MipLevel,
    /// The normal in the world after all bumps, from -1 to 1 as the colour from 0 to 1.
    Normals,
}
