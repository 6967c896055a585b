//! The look that menus, captions and the game's notices share.

use bevy::{camera::CameraUpdateSystems, prelude::*, text::FontSize, ui::UiSystems};

pub const INK: Color = Color::srgb(0.98, 0.95, 0.88);
pub const BRASS: Color = Color::srgb(0.91, 0.72, 0.38);
pub const SHADE: Color = Color::srgba(0.03, 0.035, 0.06, 0.78);
/// Sizes are given for a picture this high, and shrink further in one that is narrower than this.
const DESIGNED_SIZE: Vec2 = Vec2::new(520.0, 720.0);

pub fn plugin(app: &mut App) {
    // Only buttons take the pointer, so that a caption or a notice covers none.
    app.insert_resource(UiPickingSettings { require_markers: true })
        .register_required_components::<Camera3d, UiPickingCamera>();

    // The camera has its new size only now, and the first frame after a resize must be laid out for it.
    app.add_systems(PostUpdate, scale_ui.after(CameraUpdateSystems).before(UiSystems::Prepare));
}

pub fn text(words: impl Into<String>, size: f32, color: Color) -> impl Bundle {
    (Text::new(words), TextFont { font_size: FontSize::Px(size), ..default() }, TextColor(color))
}

/// A dark column for text, placed by `place`.
pub fn card(place: Node) -> impl Bundle {
    let node = Node {
        position_type: PositionType::Absolute,
        flex_direction: FlexDirection::Column,
        row_gap: px(4),
        padding: UiRect::axes(px(16), px(10)),
        border_radius: BorderRadius::all(px(6)),
        ..place
    };
    (node, BackgroundColor(SHADE))
}

fn scale_ui(camera: Single<&Camera>, mut scale: ResMut<UiScale>) {
    let wanted = camera.logical_viewport_size().map_or(1.0, |size| (size / DESIGNED_SIZE).min_element());
    if scale.0 != wanted {
        scale.0 = wanted;
    }
}
