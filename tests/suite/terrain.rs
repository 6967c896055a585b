//! Mappings and masks see the displaced surface.

use bevy::{mesh::VertexAttributeValues, prelude::*};
use bevy_veneer::{ColorMap, Combine, Mapping, Planes, Preset, Ramp, Scalar, Shading, prelude::*};
use veneer_testkit::{Picture, TestApp};

use crate::fixtures::*;

/// The tangent of 72°.
const STEEP: f32 = 3.077_683_5;

/// Raises the ground by `slope` for each unit of x between `from` and `to`.
fn ramp(from: f32, to: f32, slope: f32) -> Displacement {
    let along_x = TexGen::new(Mapping::Planar(Planes::default().with_r(Vec4::X)));
    Displacement::of(ColorMap::new(Scalar::Coordinate, from..=to, Ramp::grey()))
        .with_coordinates(along_x)
        .with_strength((to - from) * slope)
}

/// The same picture of a displaced plane and of a real ramp, which are both stretched along z and turned.
fn displaced_and_real(
    app: &mut TestApp,
    material: &StandardMaterial,
    look: impl Bundle + Clone,
) -> [Picture; 2] {
    let mut real = Mesh::from(ground(1.0));
    let Some(VertexAttributeValues::Float32x3(positions)) = real.attribute_mut(Mesh::ATTRIBUTE_POSITION)
    else {
        panic!("a plane has positions")
    };
    positions.iter_mut().for_each(|position| position[1] = position[0] * STEEP);
    let transform = Transform::from_scale(Vec3::new(1.0, 1.0, 2.0)).with_rotation(Quat::from_rotation_y(0.3));
    let displaced = app.put(
        ground(1.0),
        material.clone(),
        (look.clone(), transform, ramp(-1.0, 1.0, STEEP).with_level(0.5)),
    );
    let first = app.render();
    app.despawn(displaced);
    let real = app.put(real.with_computed_normals(), material.clone(), (look, transform));
    let second = app.render();
    app.despawn(real);
    assert!(second.count(BLACK) < 160 * 120 - 4000, "see {}", second.keep("real").display());
    [first, second]
}

#[test]
fn every_mapping_of_a_displaced_ramp_equals_that_of_a_real_one() {
    let mut app = TestApp::shared();
    app.camera(looking(Vec3::new(-3.5, 1.0, 1.0), Vec3::ZERO));
    let material = unlit(app.coordinates());
    for mapping in [
        TexGen::triplanar(1.3).in_space(Space::World),
        TexGen::triplanar(1.3),
        TexGen::planar(Vec4::Y / 4.0 + Vec4::W / 2.0, Vec4::Z + Vec4::W / 2.0)
            .with_evaluation(bevy_veneer::Evaluation::PerVertex),
        TexGen::new(Mapping::Normal).with_scale(Vec2::splat(0.4)).with_offset(Vec2::splat(0.5)),
        TexGen::sphere_map(),
    ] {
        let [displaced, real] = displaced_and_real(&mut app, &material, mapping);
        displaced.assert_matches(&real, 3, 0.999);
    }
}

#[test]
fn classic_lighting_of_a_displaced_ramp_equals_that_of_a_real_one() {
    let mut app = TestApp::shared();
    app.camera(looking(Vec3::new(-3.5, 1.0, 1.0), Vec3::ZERO));
    app.spawn((PhongLight::directional(), looking(Vec3::new(-1.0, 0.1, 0.2), Vec3::ZERO)));
    for shading in [Shading::Flat, Shading::Gouraud] {
        let [displaced, real] =
            displaced_and_real(&mut app, &default(), Phong::default().with_shading(shading));
        displaced.assert_matches(&real, 2, 0.999);
    }
}

fn colored(app: &mut TestApp, rgb: Rgb) -> Layer {
    Layer::image(app.image(1, |_| rgb)).with_combine(Combine::Replace)
}

#[test]
fn one_plane_gets_grass_on_its_flats_rock_on_its_cliff_and_snow_on_its_top() {
    let mut app = TestApp::shared();
    app.camera((orthographic(2.0), looking(Vec3::Y * 9.0, Vec3::ZERO)));
    let layers = [
        colored(&mut app, GREEN),
        colored(&mut app, GREY).with_slope(1.0.., 0.1),
        colored(&mut app, WHITE).with_height(1.0.., 0.1).with_slope(..0.5, 0.1),
    ];
    let fine = ground(2.0).mesh().subdivisions(19);
    app.put(fine, paint(RED), (ramp(-0.3, 0.3, STEEP), TextureLayers::new(layers)));
    let picture = app.render();
    for (columns, rgb) in [(20..60, GREEN), (64..96, GREY), (100..140, WHITE)] {
        let area = URect::new(columns.start, 0, columns.end, 120);
        assert_eq!(
            picture.crop(area).count(rgb),
            columns.len() * 120,
            "see {}",
            picture.keep("actual").display()
        );
    }
}

#[test]
fn a_mask_is_whole_within_its_range_and_fades_smoothly_over_its_softness() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let white = colored(&mut app, WHITE);
    let ball = app.put(Sphere::new(1.0).mesh().uv(128, 128), paint(BLACK), ());
    let masks: [(Layer, fn(f32) -> f32); 2] = [
        (white.clone().with_height(-0.1..0.2, 0.5), |y| (-0.1 - y).max(y - 0.2) / 0.5),
        (white.with_slope(1.2..1.5, 0.6), |y| (1.2 - y.acos()).max(y.acos() - 1.5) / 0.6),
    ];
    for (layer, outside) in masks {
        app.set(ball, TextureLayers::from(layer));
        let picture = app.render();
        for row in 6..114 {
            let fade = outside(1.0 - (row as f32 + 0.5) / 60.0).clamp(0.0, 1.0);
            let expected = 1.0 - fade * fade * (3.0 - 2.0 * fade);
            assert!(
                (linear(picture.at(80, row)).x - expected).abs() < 0.012,
                "row {row}: see {}",
                picture.keep("actual").display()
            );
        }
    }
}

#[test]
fn a_mask_whose_range_is_backwards_is_named() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let mut layer = colored(&mut app, GREEN).with_height(0.0..1.0, 0.0);
    layer.height.as_mut().unwrap().min = 3.0;
    app.put(square(2.0), paint(RED), (TextureLayers::from(layer), Name::new("Hill")));
    assert_eq!(app.render().center(), RED);
    app.assert_one_problem(&["Hill", "layers[0]", "`height.min` is 3", "at most its `max`"]);
}

#[test]
fn a_preset_keeps_a_layers_mask() {
    let mut app = TestApp::shared();
    let mut saved = |layer: Layer| {
        let entity = app.spawn((Transform::IDENTITY, TextureLayers::from(layer))).id();
        Preset::of(&app, entity).to_ron().unwrap()
    };
    let masked = saved(Layer::of(Pattern::noise()).with_slope(0.25..0.5, 0.125));
    assert!(masked.contains("slope: Some((min: 0.25, max: 0.5, softness: 0.125))"), "{masked}");
}
