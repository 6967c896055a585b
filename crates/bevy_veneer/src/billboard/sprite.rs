//! Billboards made from an image: single sprites, and crowds of them.

mod crowd;
mod playback;
mod sheet;
mod technique;

use bevy::{image::TextureAtlasPlugin, prelude::*, shader::load_shader_library};

pub(super) use self::crowd::ExtractCrowds;
#[cfg(feature = "picking")]
pub(super) use self::{crowd::PreparedCrowds, playback::Playbacks};
pub use self::{
    crowd::{BillboardCrowd, CrowdMember},
    playback::FlipbookEnded,
    sheet::{Directions, Flipbook, SheetTrim},
};
use super::{Billboard, quads::add_quad_kind};
use crate::{
    diagnostics::impl_finite,
    reflect::Unit,
    surface::{add_technique, track_asset},
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "sprite/sprite.wesl");
    if !app.is_plugin_added::<TextureAtlasPlugin>() {
        app.add_plugins(TextureAtlasPlugin);
    }
    let material = bevy::asset::uuid_handle!("c4a07e19-5b32-4d6f-9a81-2f7de0b6c354");
    add_quad_kind::<BillboardSprite>(app, material, AlphaMode::Mask(0.5));
    app.add_plugins((playback::plugin, crowd::plugin));
    track_asset::<TextureAtlasLayout>(app);
    add_technique::<BillboardSprite>(app);
}

/// A component that shows an image, or a frame of a sprite sheet, as a [`Billboard`]. It needs no mesh or material, and
/// takes its width from the image once that has loaded.
///
/// By default it is unlit, and pixels with an alpha below 0.5 are cut out. To light or blend it, give the entity a
/// `MeshMaterial3d<StandardMaterial>`. The image then replaces that material's base colour texture. The plugin supplies
/// the entity's `Mesh3d`. Sprites that differ only in numbers and colours are drawn in one batch.
///
/// Below another entity that has a `Billboard`, it turns with that group, unless its own `Billboard` sets more than
/// `pivot` and `roll`.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{Flipbook, prelude::*}};
/// fn populate(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn(BillboardSprite::new(assets.load("lantern.png")));
///
///     let frames = assets.add(TextureAtlasLayout::from_grid(UVec2::splat(24), 7, 1, None, None));
///     commands.spawn((
///         BillboardSprite::new(assets.load("runner.png"))
///             .with_height(1.8)
///             .with_sheet(frames)
///             .with_flipbook(Flipbook::new(7, 10.0))
///             .with_pixelated(true),
///         Billboard::cylindrical(Dir3::Y).with_pivot(Vec3::NEG_Y * 0.5),
///     ));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::sprite"]
#[require(Billboard, Transform, Visibility)]
#[non_exhaustive]
#[doc(alias("sprite3d", "sprite sheet", "texture atlas", "impostor"))]
pub struct BillboardSprite {
    /// The image or the sprite sheet to show. Default: plain white.
    pub image: Handle<Image>,
    /// The sprite's height, in the entity's local units. With a sheet, it is the height of the tallest frame, or of an
    /// untrimmed frame if `trim` is set. Default: 1.
    #[reflect(@0.05..=8.0_f32, @Unit::Length)]
    pub height: f32,
    /// The colour that multiplies the image. Its alpha fades the sprite. Default: white.
    pub tint: Color,
    /// The layout of the frames in the image, of which there may be 2048. Default: none, so the whole image is shown.
    pub sheet: Option<Handle<TextureAtlasLayout>>,
    /// The borders that a texture packer removed from the sheet's frames. Default: none.
    pub trim: Option<SheetTrim>,
    /// The index of the frame to show. The flipbook and the directions count from this frame. Default: 0.
    #[reflect(@0..=63_u32)]
    pub frame: u32,
    /// An animation of the sheet's frames, which plays on the GPU. Default: none.
    pub flipbook: Option<Flipbook>,
    /// An offset that is added to the flipbook's time, in seconds. Default: 0.
    #[reflect(@-4.0..=4.0_f32, @Unit::Seconds)]
    pub phase: f32,
    /// A request to start the flipbook from its first frame. The plugin then sets `phase` to minus the current time,
    /// and resets this field. Default: `false`.
    pub restart: bool,
    /// Frames that show a character from several angles, of which each camera and mirror sees the matching one.
    /// Default: none.
    pub directions: Option<Directions>,
    /// Whether the image is flipped horizontally. The pivot does not move. Default: `false`.
    pub flip_x: bool,
    /// Whether the image is flipped vertically. Default: `false`.
    pub flip_y: bool,
    /// Whether the image's pixels stay crisp squares when magnified, for pixel art. Default: `false`.
    pub pixelated: bool,
}

impl_finite!(BillboardSprite {
    height, tint, trim, flipbook, phase; image, sheet, frame, restart, directions, flip_x, flip_y, pixelated
});

impl BillboardSprite {
    /// Creates a sprite that shows the whole image, one unit high.
    pub fn new(image: Handle<Image>) -> Self {
        Self {
            image,
            height: 1.0,
            tint: Color::WHITE,
            sheet: None,
            trim: None,
            frame: 0,
            flipbook: None,
            phase: 0.0,
            restart: false,
            directions: None,
            flip_x: false,
            flip_y: false,
            pixelated: false,
        }
    }

    /// Starts `flipbook` from its first frame, without delay. If it does not loop, it triggers [`FlipbookEnded`].
    pub fn play(&mut self, flipbook: Flipbook) {
        (self.flipbook, self.restart) = (Some(flipbook), true);
    }

    /// Plays `flipbook` from its first frame when the sprite is spawned.
    #[must_use]
    pub fn playing(mut self, flipbook: Flipbook) -> Self {
        self.play(flipbook);
        self
    }

    /// Sets [`height`](Self::height).
    pub fn with_height(self, height: f32) -> Self {
        Self { height, ..self }
    }

    /// Sets [`tint`](Self::tint).
    pub fn with_tint(self, tint: impl Into<Color>) -> Self {
        Self { tint: tint.into(), ..self }
    }

    /// Sets [`sheet`](Self::sheet).
    pub fn with_sheet(self, sheet: Handle<TextureAtlasLayout>) -> Self {
        Self { sheet: Some(sheet), ..self }
    }

    /// Sets [`trim`](Self::trim).
    #[must_use]
    pub fn with_trim(self, trim: SheetTrim) -> Self {
        Self { trim: Some(trim), ..self }
    }

    /// Sets [`frame`](Self::frame).
    pub fn with_frame(self, frame: u32) -> Self {
        Self { frame, ..self }
    }

    /// Sets [`flipbook`](Self::flipbook).
    pub fn with_flipbook(self, flipbook: Flipbook) -> Self {
        Self { flipbook: Some(flipbook), ..self }
    }

    /// Sets [`phase`](Self::phase).
    pub fn with_phase(self, phase: f32) -> Self {
        Self { phase, ..self }
    }

    /// Sets [`directions`](Self::directions).
    pub fn with_directions(self, directions: Directions) -> Self {
        Self { directions: Some(directions), ..self }
    }

    /// Sets [`flip_x`](Self::flip_x).
    #[must_use]
    pub fn with_flip_x(self, flip_x: bool) -> Self {
        Self { flip_x, ..self }
    }

    /// Sets [`flip_y`](Self::flip_y).
    #[must_use]
    pub fn with_flip_y(self, flip_y: bool) -> Self {
        Self { flip_y, ..self }
    }

    /// Sets [`pixelated`](Self::pixelated).
    pub fn with_pixelated(self, pixelated: bool) -> Self {
        Self { pixelated, ..self }
    }
}

impl Default for BillboardSprite {
    fn default() -> Self {
        Self::new(default())
    }
}
