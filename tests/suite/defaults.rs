//! What a Bevy programmer would write first gives the right picture, with no second setting.

mod billboards;
mod mirrors;
mod presets;
mod surfaces;
mod texts;

use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::prelude::*;
use veneer_testkit::{Picture, TestApp};

use crate::fixtures::*;

/// A white disc with clear corners.
fn disc(app: &mut TestApp) -> Handle<Image> {
    let texel = |st: Vec2| [255, 255, 255, 255 * u8::from(st.distance(Vec2::splat(0.5)) < 0.5)];
    app.add_asset(image(UVec2::splat(128), TextureFormat::Rgba8UnormSrgb, texel))
}

/// The mean of the picture's linear green.
fn brightness(picture: &Picture) -> f32 {
    picture.pixels().map(|(_, rgb)| linear(rgb).y).sum::<f32>() / picture.pixels().count() as f32
}
