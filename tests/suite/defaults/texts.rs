//! Texts, and the groups that hold them.

use bevy::{
    anti_alias::taa::TemporalAntiAliasing,
    post_process::dof::{DepthOfField, DepthOfFieldMode},
};

use super::*;

#[test]
fn a_small_font_with_large_pixels_is_a_large_font_with_small_ones() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let [small, large] = [(0.5, 1.0), (50.0, 0.01)].map(|(font_size, pixel_size)| {
        let text = BillboardText::new("One\nTwo\nSix").with_pixel_size(pixel_size);
        let text = app.spawn((text, TextFont::from_font_size(font_size))).id();
        let picture = app.render();
        app.despawn(text);
        picture
    });
    assert!(large.count(WHITE) > 300);
    small.assert_matches(&large, 2, 1.0);
}

#[test]
fn a_text_in_focus_is_sharp_before_a_blurred_wall() {
    let mut app = TestApp::shared();
    let camera = app.camera(at(0.0, 0.0, 2.0));
    app.put(square(90.0), paint(BLACK), at(0.0, 0.0, -20.0));
    app.spawn((BillboardText::new("Hi"), TextFont::from_font_size(120.0)));
    let sharp = app.render().count(WHITE);

    let lens = DepthOfField {
        mode: DepthOfFieldMode::Gaussian,
        focal_distance: 2.0,
        aperture_f_stops: 0.005,
        ..default()
    };
    app.set(camera, lens);
    let picture = app.render();
    assert!(sharp > 500 && picture.count(WHITE) >= sharp, "not {sharp}: see {:?}", picture.keep("actual"));
}

#[test]
fn a_moving_text_smears_no_more_than_a_moving_card_under_taa() {
    let mut app = TestApp::shared();
    let text = || (BillboardText::new("HEM"), TextFont::from_font_size(50.0));
    let wall = app.image(64, |st| if (st * 32.0).floor().element_sum() % 2.0 == 0.0 { BLUE } else { BLACK });
    let mut smear = |has_opaque_material: bool| {
        let mut last_frame = |speed: f32| {
            app.clear();
            app.camera((at(0.0, 0.0, 2.0), TemporalAntiAliasing::default()));
            app.put(square(6.0), unlit(wall.clone()), at(0.0, 0.0, -1.0));
            let label = app.spawn((text(), at(-speed * 24.0, 0.0, 0.0))).id();
            if has_opaque_material {
                let opaque = MeshMaterial3d::<StandardMaterial>(app.add_asset(paint(WHITE)));
                app.set(label, opaque);
            }
            app.settle();
            for frame in (0..24).rev() {
                app.set(label, at(-speed * frame as f32, 0.0, 0.0));
                app.update();
            }
            app.read(&app.target())
        };
        let [moving, still] = [0.02, 0.0].map(&mut last_frame);
        assert!(brightness(&still) > 0.01);
        moving
            .pixels()
            .zip(still.pixels())
            .map(|((_, a), (_, b))| (linear(a).y - linear(b).y).abs())
            .sum::<f32>()
    };
    let [found, of_card] = [false, true].map(&mut smear);
    assert!(found < 1.2 * of_card, "{found} against {of_card}");
}

#[test]
fn a_name_tag_and_its_bar_read_the_same_way_in_a_mirror() {
    let mut app = TestApp::shared();
    let mut tag_at = |z: f32| {
        app.clear();
        app.camera(at(0.0, 0.0, 0.5));
        app.sun(Vec3::new(0.0, 0.2, -z.signum()), false);
        if z > 0.0 {
            app.put(square(20.0), paint(BLACK), Mirror::default());
        }
        let tag = app.spawn((Billboard::screen(), at(0.2, 0.0, z), Visibility::default())).id();
        app.spawn((BillboardText::new("Rook"), at(-0.2, 0.3, 0.0), ChildOf(tag)));
        app.put(Rectangle::new(1.0, 0.2), paint(RED), ChildOf(tag));
        app.put(Rectangle::new(0.4, 0.2), matte(), (at(-0.3, 0.0, 0.0), ChildOf(tag)));
        app.render()
    };
    let [mirrored, direct] = [1.5, -1.5].map(&mut tag_at);
    assert!(direct.count(RED) > 400);
    mirrored.assert_matches(&direct, 3, 0.998);
}
