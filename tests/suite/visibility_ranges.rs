//! Levels of detail that cross-fade, which Bevy does by discarding pixels in a pattern.

use bevy::{
    camera::visibility::VisibilityRange,
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass, NormalPrepass},
    pbr::DefaultOpaqueRendererMethod,
    post_process::dof::DepthOfField,
    prelude::*,
};
use bevy_veneer::prelude::*;
use veneer_testkit::{Picture, TestApp};

use crate::{custom_materials::types::*, fixtures::*};

/// From the distance of [`head_on`], a mesh with this range has half of its pixels.
pub fn half_faded() -> VisibilityRange {
    VisibilityRange { start_margin: 0.0..0.0, end_margin: 4.0..6.0, use_aabb: false }
}

/// Fading must take from `sheet` the pixels that it takes from a plain mesh, and leave the rest as they are.
#[track_caller]
fn assert_fades_as_in_bevy(app: &mut TestApp, sheet: Entity) {
    let whole = app.render();
    // Bevy does not choose a new pipeline for a new range alone.
    app.set(sheet, half_faded());
    app.get_mut::<Mesh3d>(sheet).unwrap().set_changed();
    let faded = render_once(app, sheet);

    let plain = app.put(square(2.0), paint(WHITE), half_faded());
    let pattern = render_once(app, plain);
    let kept = pattern.pixels().filter(|&(_, color)| color != BLACK).count();
    assert_eq!(kept, 120 * 120 / 2, "see {:?}", pattern.keep("pattern"));

    let expected = image::RgbaImage::from_fn(160, 120, |x, y| {
        let source = if pattern.at(x, y) == BLACK { &pattern } else { &whole };
        *source.0.get_pixel(x, y)
    });
    faded.assert_differs(&whole, 0.3);
    faded.assert_matches(&Picture(expected), 1, 1.0);
}

#[test]
fn a_bumped_mesh_keeps_its_shading_while_it_fades() {
    let mut app = custom_app(default());
    let camera = app.camera(head_on());
    app.sun(Vec3::new(0.5, 0.3, 1.0), false);
    let hills = app.image(64, |st| [(128.0 + 100.0 * (st.x * 25.13).sin()) as u8; 3]);
    let look = (TexGen::planar(Vec4::X / 2.0, Vec4::Y), BumpMap::height(hills).with_strength(0.03));

    let extension = Extended { base: matte(), extension: LateDerivative::<false> {} };
    let sheet = put_custom(&mut app, square(2.0), extension, look.clone());
    assert_fades_as_in_bevy(&mut app, sheet);

    let sheet = app.put(square(2.0), matte(), look.clone());
    assert_fades_as_in_bevy(&mut app, sheet);

    app.set(camera, (DepthPrepass, NormalPrepass));
    let sheet = app.put(square(2.0), matte(), look.clone());
    assert_fades_as_in_bevy(&mut app, sheet);

    app.insert_resource(DefaultOpaqueRendererMethod::deferred());
    app.set(camera, DeferredPrepass);
    let sheet = app.put(square(2.0), matte(), look);
    assert_fades_as_in_bevy(&mut app, sheet);
}

#[test]
fn a_billboard_and_its_mesh_cross_fade_in_a_mirror_by_the_whole_distance() {
    let mut app = TestApp::shared();
    // The way to the mirror and back to the meshes is 7 long, which is a quarter of the way through the fade.
    let camera = app.camera((orthographic(2.0), at(0.0, 0.0, 2.0)));
    let fade = 6.0..10.0;
    let near = VisibilityRange { start_margin: 0.0..0.0, end_margin: fade.clone(), use_aabb: false };
    let far = VisibilityRange { start_margin: fade, end_margin: 50.0..50.0, use_aabb: false };
    app.put(Cuboid::new(9.0, 9.0, 0.1), paint(RED), (near, at(0.0, 0.0, 5.0)));
    app.put(square(9.0), paint(GREEN), (far, Billboard::spherical(), at(0.0, 0.0, 5.0)));
    let glass = app.put(square(9.0), paint(GREY), ());

    let assert_cross_faded = |app: &mut TestApp| {
        let picture = app.render();
        let counts = [RED, GREEN].map(|color| picture.count(color));
        assert_eq!(counts, [160 * 120 * 3 / 4, 160 * 120 / 4], "see {:?}", picture.keep("actual"));
    };
    for mirror in [Mirror::default().with_reflectivity(0.9999), Mirror::default()] {
        app.set(glass, mirror);
        assert_cross_faded(&mut app);
    }
    // This gives the mirror a full view, and blurs nothing.
    app.set(camera, DepthOfField { aperture_f_stops: 1e6, ..default() });
    assert_cross_faded(&mut app);
}
