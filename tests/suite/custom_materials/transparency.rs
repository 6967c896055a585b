//! Which derived materials take part in order-independent transparency. Bevy's own drawing is the known answer.

use bevy::{
    core_pipeline::oit::OrderIndependentTransparencySettings, pbr::MaterialExtension,
    render::render_resource::AsBindGroup,
};
use bevy_veneer::VeneerStatus;

use super::*;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Sorted {}

impl MaterialExtension for Sorted {
    fn enable_oit() -> bool {
        false
    }
}

/// Bevy's picture of a sheet, which must stay the same when the sheet gets a derived material.
#[track_caller]
fn draw_both_ways<M: Material>(app: &mut TestApp, material: M) -> Picture {
    let sheet = put_custom(app, square(1.6), material, Transform::from_rotation(Quat::from_rotation_y(0.5)));
    let expected = app.render();

    // With no layers, the derived material adds nothing to the game's.
    app.set(sheet, TextureLayers::default());
    app.render().assert_matches(&expected, 1, 1.0);
    assert_eq!(app.resource::<VeneerStatus>().materials, 1);
    app.despawn(sheet);
    expected
}

#[test]
fn each_blended_mode_is_order_independent_as_in_bevy_unless_its_material_opts_out() {
    let mut app = TestApp::new(default(), |app| {
        app.add_plugins((
            MaterialPlugin::<Extended<Sorted>>::default(),
            VeneerExtensionPlugin::<Sorted>::default(),
        ));
    });
    app.camera((head_on(), OrderIndependentTransparencySettings::default()));
    app.put(square(4.0), paint(GREY), at(0.0, 0.0, -2.0));
    // The other sheet crosses this one, so no order of the two is right everywhere.
    let red = StandardMaterial { alpha_mode: AlphaMode::Blend, ..unlit(color(RED).with_alpha(0.6)) };
    app.put(square(1.6), red, ());

    for alpha_mode in [AlphaMode::Blend, AlphaMode::Premultiplied, AlphaMode::Add] {
        println!("{alpha_mode:?}");
        let base = StandardMaterial { alpha_mode, ..unlit(Color::linear_rgba(0.0, 0.4, 0.1, 0.5)) };
        let order_independent = draw_both_ways(&mut app, base.clone());
        let sorted = draw_both_ways(&mut app, Extended { base, extension: Sorted {} });
        sorted.assert_differs(&order_independent, 0.1);
    }
}
