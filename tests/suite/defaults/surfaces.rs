//! Environment maps, mappings and lattices.

use bevy::{camera::Exposure, core_pipeline::prepass::DepthPrepass};

use super::*;

#[test]
fn chrome_is_as_bright_as_its_sky_at_any_exposure_and_a_matcap_stays() {
    let mut app = TestApp::shared();
    let grey =
        app.add_asset(image(UVec2::new(64, 32), TextureFormat::Rgba8UnormSrgb, |_| [200, 200, 200, 255]));
    let ball = app.image(32, |_| GREY);
    let camera = app.camera((at(0.0, 0.0, 4.0), Sky::new(grey.clone())));
    app.put(Sphere::new(0.5), matte(), EnvironmentMap::new(grey));
    app.put(Sphere::new(0.5), matte(), (EnvironmentMap::matcap(ball), at(1.2, 0.0, 0.0)));
    for ev100 in [9.7, 12.5] {
        app.set(camera, Exposure { ev100 });
        let picture = app.render();
        assert_color(picture.center(), picture.at(5, 5), 1);
        assert_color(picture.center(), stored(linear([200; 3]) * ops::exp2(9.7 - ev100)), 1);
        assert_color(picture.at(124, 60), GREY, 1);
    }
}

#[test]
fn triplanar_tiles_are_square_on_a_scaled_cube_and_grow_with_an_even_scale() {
    let mut app = TestApp::shared();
    app.camera(looking(Vec3::new(2.5, 2.0, 4.0), Vec3::ZERO));
    let tiles = unlit(app.quarters());
    let mut picture = |size: Vec3, scale: Vec3, tile: f32, is_on_parent: bool| {
        let parent = app.spawn((Transform::from_scale(scale), Visibility::default())).id();
        let inner = if is_on_parent { Vec3::new(2.0, 0.5, 3.0) } else { Vec3::ONE };
        let cube = app.put(
            Cuboid::from_size(size / inner),
            tiles.clone(),
            (ChildOf(parent), Transform::from_scale(inner)),
        );
        app.set(if is_on_parent { parent } else { cube }, TexGen::triplanar(tile));
        let picture = app.render();
        app.despawn(parent);
        picture
    };

    let wall = Vec3::new(4.0, 2.0, 0.2);
    let expected = picture(wall, Vec3::ONE, 1.0, false);
    assert!(expected.count(RED) > 500);
    for is_on_parent in [false, true] {
        picture(Vec3::ONE, wall, 1.0, is_on_parent).assert_matches(&expected, 3, 0.998);
    }
    picture(wall / 2.0, Vec3::splat(2.0), 0.5, false).assert_matches(&expected, 3, 0.998);
}

#[test]
fn under_msaa_a_lattice_finer_than_a_pixel_is_near_a_supersampled_picture() {
    const FACTOR: u32 = 8;
    let mut app = TestApp::shared();
    let mut picture = |factor: u32, count: f32, camera: &dyn Fn(&mut TestApp, Entity)| {
        app.clear();
        app.retarget(UVec2::new(80, 60) * factor, TextureFormat::Rgba8UnormSrgb);
        let entity = app.camera(head_on());
        camera(&mut app, entity);
        app.put(square(9.0), paint(BLUE), at(0.0, 0.0, -1.0));
        let turned = Transform::from_rotation(Quat::from_rotation_z(0.2));
        app.put(square(4.0), paint(WHITE), (Lattice::new(Vec2::splat(count), Vec2::new(0.3, 0.15)), turned));
        app.render()
    };

    for count in [25.0, 170.0] {
        let fine = picture(FACTOR, count, &|_, _| {});
        let plain = picture(1, count, &|app, camera| app.set(camera, Msaa::Sample4));
        let error = |(pixel, rgb): (UVec2, Rgb)| {
            let expected = brightness(&fine.crop(URect::from_corners(pixel * FACTOR, (pixel + 1) * FACTOR)));
            (linear(rgb).y - expected).abs()
        };
        let mean = plain.pixels().map(error).sum::<f32>() / 4800.0;
        assert!(mean < 0.15 && (brightness(&plain) - brightness(&fine)).abs() < 0.02, "{mean} at {count}");
        assert!(plain.0.pixels().all(|pixel| pixel[3] == 255));

        let with_prepass = picture(1, count, &|app, camera| app.set(camera, (Msaa::Sample4, DepthPrepass)));
        assert!(
            with_prepass.pixels().all(|(_, rgb)| rgb[2] == 255),
            "see {:?}",
            with_prepass.keep("prepass")
        );
    }
}
