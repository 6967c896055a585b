//! `opengl::lighting` checks the sums. These check all that is around them.

use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::{
    Attribute, Combine, Evaluation, MaterialColor, PhongMaterial, Shading, VeneerStatus, prelude::*,
};
use veneer_testkit::{Picture, TestApp, real_asset};

use crate::{fixtures::*, mirror::assert_reflected};

fn plain(color: impl Into<Color>) -> Phong {
    Phong::new(PhongMaterial::new(color)).with_global_ambient(Color::BLACK)
}

fn shiny() -> Phong {
    Phong::new(PhongMaterial::new(color([200, 90, 40])).with_specular(Color::WHITE, 20.0))
}

#[test]
fn each_shading_lights_where_it_says() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.spawn((PhongLight::positional(), at(0.0, 0.0, 1.0)));
    let sheet = app.put(square(2.0), default(), plain(Color::WHITE));
    // Every corner is at the same slant to the light.
    assert_color(app.render().center(), stored(Vec3::splat(3.0_f32.sqrt().recip())), 1);
    app.set(sheet, plain(Color::WHITE).with_shading(Shading::PerFragment));
    assert_color(app.render().center(), WHITE, 1);

    app.despawn(sheet);
    let colors = [Shading::Flat, Shading::Gouraud].map(|shading| {
        let ball = app.put(
            Sphere::new(0.6).mesh().ico(0).unwrap(),
            default(),
            plain(Color::WHITE).with_shading(shading),
        );
        let colors: std::collections::HashSet<Rgb> = app.render().pixels().map(|(_, rgb)| rgb).collect();
        app.despawn(ball);
        colors.len()
    });
    assert!((2..=11).contains(&colors[0]) && colors[1] > 50, "{colors:?}");
}

#[test]
fn the_vertex_colour_stands_in_for_the_chosen_colour_alone() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.spawn(
        PhongLight::directional()
            .with_color(color(GREEN))
            .with_specular(color(BLUE))
            .with_ambient(color(RED)),
    );
    let half = Vec3::splat(0.5);
    let mesh =
        Mesh::from(square(2.0)).with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, vec![half.extend(1.0); 4]);
    let sheet = app.put(mesh, default(), plain(Color::WHITE));
    assert_color(app.render().center(), YELLOW, 1);
    for (stands_for, share) in [
        (MaterialColor::Ambient, Vec3::X),
        (MaterialColor::Diffuse, Vec3::Y),
        (MaterialColor::Specular, Vec3::Z),
        (MaterialColor::AmbientAndDiffuse, Vec3::X + Vec3::Y),
        (MaterialColor::Emission, Vec3::ONE),
    ] {
        app.set(sheet, plain(Color::BLACK).with_vertex_color(stands_for));
        assert_color(app.render().center(), stored(half * share), 1);
    }
}

#[test]
fn layers_go_over_the_lit_colour_and_a_gloss_map_dims_the_highlight() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.spawn(PhongLight::directional());
    let (stripes, green) =
        (app.image(64, |st| if st.x < 0.5 { WHITE } else { BLACK }), app.image(4, |_| GREEN));
    let gloss = Layer::image(stripes).with_attribute(Attribute::Specular);
    let added = Layer::image(green)
        .with_combine(Combine::Add)
        .with_coordinates(TexGen::mesh_uvs().with_evaluation(Evaluation::Affine));
    let mut phong = plain(color(RED));
    phong.front = phong.front.with_specular(color(BLUE), 5.0);
    app.put(square(2.0), default(), (phong, TextureLayers::new([gloss, added])));
    let picture = app.render();
    assert_eq!((picture.at(50, 60), picture.at(110, 60)), (WHITE, YELLOW));
}

#[test]
fn a_bump_tilts_the_normal_that_is_lit() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.spawn((PhongLight::directional(), looking(Vec3::X, Vec3::ZERO)));
    // The normal (0.6, 0, 0.8).
    let tilted = app.add_asset(image(UVec2::splat(4), TextureFormat::Rgba8Unorm, |_| [204, 128, 230, 255]));
    app.put(square(2.0), default(), (plain(Color::WHITE), BumpMap::normal(tilted)));
    assert_color(app.render().center(), stored(Vec3::splat(0.6)), 2);
}

#[test]
fn a_light_on_the_camera_follows_it_onto_a_billboard_and_rebuilds_nothing() {
    let mut app = TestApp::shared();
    let camera = app.camera(head_on());
    app.spawn((PhongLight::spot(0.5, 0.0), ChildOf(camera)));
    let chrome = EnvironmentMap::new(app.colored_cube()).with_reflectivity(0.0);
    let sheet = app.put(square(0.2), default(), (plain(color(CYAN)), Billboard::spherical(), chrome));
    assert_color(app.render().center(), CYAN, 1);
    let (tick, pipelines) = (
        |app: &TestApp| app.entity(sheet).get_change_ticks::<Mesh3d>().unwrap().changed,
        app.pipeline_count(),
    );
    let before = tick(&app);
    app.set(camera, looking(Vec3::new(4.0, 1.0, -3.0), Vec3::ZERO));
    assert_color(app.next_frame().center(), CYAN, 1);
    assert_eq!(
        (tick(&app), app.pipeline_count(), app.resource::<VeneerStatus>().materials),
        (before, pipelines, 1)
    );
}

#[test]
fn bevys_own_lights_light_it_much_as_they_light_a_matte_material() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let sheet = app.put(square(2.0), matte(), ());
    let lights: [fn(&mut TestApp) -> Entity; 2] = [
        |app| app.sun(Vec3::new(1.0, 0.0, 1.0), false),
        |app| app.spawn((PointLight { intensity: 2e4, ..default() }, at(0.0, 0.0, 2.0))).id(),
    ];
    for light in lights {
        let light = light(&mut app);
        let expected = app.render().center();
        app.set(sheet, plain(Color::WHITE).with_shading(Shading::PerFragment));
        assert!(expected[0] > 80);
        assert_color(app.render().center(), expected, 12);
        app.entity_mut(sheet).remove::<Phong>();
        app.despawn(light);
    }
}

#[test]
fn both_sides_are_lit_in_a_mirror_as_they_are_from_behind_the_glass() {
    let mut app = TestApp::shared();
    app.spawn((PhongLight::positional(), at(2.0, 2.0, 1.0)));
    app.put(Sphere::new(0.9), default(), (shiny(), at(0.3, 0.0, 5.0)));
    app.put(
        Sphere::new(0.7),
        default(),
        (shiny().with_shading(Shading::PerFragment).with_local_viewer(true), at(2.2, -1.0, 5.0)),
    );
    app.put(square(7.0), default(), (shiny().with_back(PhongMaterial::new(color(BLUE))), at(1.5, -0.5, 7.0)));
    let seen = assert_reflected(&mut app, (), 0.999);
    assert!(seen.pixels().filter(|(_, [red, _, blue])| *red == 0 && *blue > 100).count() > 1000);
}

#[test]
fn a_ninth_light_is_named_until_another_goes_out() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.put(square(2.0), default(), plain(Color::WHITE));
    let dim = PhongLight::directional().with_color(LinearRgba::gray(0.1));
    let lights: Vec<Entity> = (0..9).map(|_| app.spawn((dim.clone(), Name::new("Lamp"))).id()).collect();
    assert_color(app.render().center(), stored(Vec3::splat(0.8)), 1);
    app.assert_one_problem(&["PhongLight", "Lamp", "eight", "Hide"]);
    app.set(lights[3], Visibility::Hidden);
    assert_color(app.render().center(), stored(Vec3::splat(0.8)), 1);
    assert_eq!(app.resource::<bevy_veneer::VeneerProblems>().iter().count(), 0);
    app.set(lights[0], dim.with_color(LinearRgba::gray(f32::NAN)));
    assert_color(app.render().center(), stored(Vec3::splat(0.7)), 1);
    app.assert_one_problem(&["diffuse", "NaN"]);
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn it_reaches_a_skinned_scene_without_normals() {
    let mut app = TestApp::shared();
    app.camera(looking(Vec3::new(200.0, 60.0, 0.0), Vec3::Y * 40.0));
    let fox = WorldAssetRoot(app.load(real_asset("models/Fox.glb"), Some("Scene0")));
    app.spawn((fox, plain(Color::WHITE)));
    app.spawn((PhongLight::directional().with_color(color(GREEN)), looking(Vec3::X, Vec3::ZERO)));
    let picture: Picture = app.render();
    assert!(picture.pixels().all(|(_, [red, _, blue])| red == 0 && blue == 0));
    assert!(picture.pixels().filter(|(_, rgb)| rgb[1] > 60).count() > 800);
}
