//! Which phase draws glass and blended meshes in a mirror. The known answers follow from the blend equations.

use bevy::{
    core_pipeline::oit::OrderIndependentTransparencySettings, pbr::ScreenSpaceTransmission,
    render::view::ViewTarget,
};

use super::*;

fn full_views(app: &TestApp) -> usize {
    app.render_world().iter_entities().filter(|entity| entity.contains::<ViewTarget>()).count() - 1
}

#[test]
fn reflected_glass_shows_what_is_behind_it_only_while_the_camera_has_transmission() {
    let mut app = TestApp::shared();
    for (alpha_mode, alpha) in
        [(AlphaMode::Opaque, 1.0), (AlphaMode::Mask(0.5), 1.0), (AlphaMode::Blend, 0.5)]
    {
        app.clear();
        let camera = app.camera(at(0.0, 0.0, 3.0));
        let mirror = app.put(square(9.0), paint(GREY), ());
        app.put(Cuboid::from_length(3.0), paint(RED), at(0.0, 0.0, 7.0));
        let glowing_glass = StandardMaterial {
            base_color: Color::WHITE.with_alpha(alpha),
            emissive: LinearRgba::BLUE,
            specular_transmission: 1.0,
            perceptual_roughness: 0.0,
            reflectance: 0.0,
            alpha_mode,
            ..default()
        };
        app.put(Cuboid::new(1.0, 1.0, 0.1), glowing_glass, at(0.0, 0.0, 4.0));

        for has_transmission in [false, true, false] {
            if has_transmission {
                app.set(camera, ScreenSpaceTransmission::default());
            } else {
                app.entity_mut(camera).remove::<ScreenSpaceTransmission>();
            }

            // Bevy scales the glow by the alpha, and then blends by it.
            let transmitted = if has_transmission { linear(RED) } else { Vec3::ZERO };
            let expected = stored(linear(RED).lerp(alpha * linear(BLUE) + transmitted, alpha));
            for settings in [Mirror::default(), through_texture()] {
                app.set(mirror, settings);
                assert_color(app.render().center(), expected, 3);
                assert_eq!(full_views(&app), usize::from(has_transmission), "{alpha_mode:?}");
            }
        }
    }
}

#[test]
fn premultiplied_and_additive_meshes_take_part_in_reflected_order_independent_transparency() {
    let mut app = TestApp::shared();
    app.camera((at(0.0, 0.0, 3.0), OrderIndependentTransparencySettings::default()));
    let mirror = app.put(square(9.0), paint(GREY), ());

    // The mirror sees them in this order. Their biases make Bevy sort them the wrong way round.
    for (z, depth_bias, alpha_mode, tint) in [
        (4.0, 0.0, AlphaMode::Premultiplied, LinearRgba::new(0.5, 0.0, 0.0, 0.5)),
        (5.0, 10.0, AlphaMode::Add, LinearRgba::new(0.0, 1.0, 0.0, 0.5)),
        (6.0, 20.0, AlphaMode::Blend, LinearRgba::new(0.0, 0.0, 1.0, 0.5)),
    ] {
        let film = StandardMaterial { alpha_mode, depth_bias, cull_mode: None, ..unlit(Color::from(tint)) };
        app.put(square(2.0), film, at(0.0, 0.0, z));
    }

    for (is_on, expected) in [(true, Vec3::new(0.5, 0.25, 0.25)), (false, Vec3::new(0.25, 0.25, 0.5))] {
        let effects = MirrorEffects::all().with_order_independent_transparency(is_on);
        for settings in [Mirror::default(), through_texture()] {
            app.set(mirror, (settings, MirrorQuality::default().with_effects(effects.clone())));
            assert_color(app.render().center(), stored(expected), 3);
        }
    }
}
