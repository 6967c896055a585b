//! Displacement is compared with meshes that have the same shape for real.

use std::time::Duration;

use bevy::{
    core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass, NormalPrepass},
    prelude::*,
};
use bevy_veneer::{meshes::subdivide, prelude::*};
use veneer_testkit::{Picture, TestApp};

use crate::{
    bump::{hills, lit, real_hills},
    fixtures::*,
    mirror::assert_reflected,
};

fn fine(mesh: impl Into<Mesh>) -> Mesh {
    subdivide(&mesh.into(), 0.04).unwrap()
}

#[test]
fn a_displaced_sheet_has_the_outline_light_and_shadows_of_the_real_one() {
    let mut app = TestApp::shared();
    let displacement = Displacement::height(hills(&mut app, 256)).with_strength(0.5);
    let [real, displaced] = [None, Some(displacement)].map(|displacement| {
        app.clear();
        let eye = looking(Vec3::new(0.5, -3.0, 2.0), Vec3::ZERO);
        app.camera((eye, DepthPrepass, NormalPrepass, MotionVectorPrepass));
        app.sun(Vec3::new(1.0, 0.2, 0.4), true);
        app.put(square(6.0), matte(), at(0.0, 0.0, -0.1));
        match displacement {
            Some(displacement) => app.put(fine(square(2.0)), matte(), displacement),
            None => app.put(real_hills(0.5), matte(), ()),
        };
        app.render()
    });
    assert!(real.count(BLACK) > 3000);
    displaced.assert_matches(&real, 8, 0.988);
}

#[test]
fn displacement_opens_no_cracks_at_hard_edges_or_uv_seams() {
    let mut app = TestApp::shared();
    let ramp = app.image(32, |st| [(100.0 + st.x * 155.0) as u8; 3]);
    for mesh in [fine(Cuboid::from_length(1.0)), Sphere::new(0.6).mesh().uv(48, 24)] {
        app.clear();
        app.camera((orthographic(3.0), looking(Vec3::new(3.0, 1.0, 2.0), Vec3::ZERO)));
        // The core can be seen only through a crack.
        app.put(Sphere::new(0.45), paint(RED), ());
        let shell = app.put(mesh, paint(GREEN), ());
        let before = app.render().count(GREEN);
        app.set(shell, Displacement::height(ramp.clone()).with_strength(0.4));
        let after = app.render();
        assert!(after.count(GREEN) > before * 3 / 2);
        assert_eq!(after.count(RED), 0, "{}", after.keep("actual").display());
    }
}

#[test]
fn what_displacement_lifts_into_view_is_not_culled() {
    let mut app = TestApp::shared();
    app.camera((orthographic(2.0), looking(Vec3::new(0.0, 4.0, 5.0), Vec3::Y * 3.0)));
    let floor = app.put(
        ground(1.0),
        paint(GREEN),
        Displacement::of(bevy_veneer::Source::default()).with_strength(3.0),
    );
    let lifted = app.render();
    app.entity_mut(floor).remove::<Displacement>();
    assert_eq!(app.render().count(GREEN), 0);
    app.set(floor, at(0.0, 3.0, 0.0));
    assert!(lifted.count(GREEN) > 500);
    lifted.assert_matches(&app.render(), 0, 0.999);
}

#[test]
fn displacement_waves_travel_and_a_flag_stays_at_its_pole() {
    let mut app = TestApp::shared();
    let from_the_side = |app: &mut TestApp, displacement: Displacement| {
        app.clear();
        app.camera((orthographic(1.0), looking(Vec3::Y * 5.0, Vec3::ZERO)));
        let strip = Transform::from_rotation(Quat::from_rotation_x(-0.05));
        app.put(
            fine(square(2.0)),
            StandardMaterial { cull_mode: None, ..paint(GREEN) },
            (displacement, strip),
        );
        let before = app.render();
        app.advance(Duration::from_millis(200));
        [before, app.render()]
    };
    let [before, after] = from_the_side(&mut app, Displacement::waves(1.0, 1.0));
    after.assert_differs(&before, 0.03);
    after.crop(URect::new(24, 0, 160, 120)).assert_matches(
        &before.crop(URect::new(0, 0, 136, 120)),
        2,
        0.999,
    );

    let [before, after] = from_the_side(&mut app, Displacement::flag(0.0, 1.0));
    let left = |picture: &Picture| picture.crop(URect::new(0, 0, 75, 120));
    after.assert_differs(&before, 0.01);
    left(&after).assert_matches(&left(&before), 0, 1.0);
}

#[test]
fn displacement_patterns_and_lattices_work_on_a_model_inside_a_mirror() {
    let mut app = TestApp::shared();
    app.sun(Vec3::new(1.0, 1.0, -1.0), false);
    let looks = (
        Displacement::default().with_strength(0.4),
        TextureLayers::from(Layer::of(Pattern::marble())),
        Lattice::new(Vec2::splat(4.0), Vec2::splat(0.6)),
    );
    let model = app.spawn((looks, at(0.8, 0.0, 5.0), Visibility::default())).id();
    app.put(Sphere::new(1.0).mesh().uv(48, 24), matte(), ChildOf(model));
    let with_techniques = assert_reflected(&mut app, (), 0.993);
    app.entity_mut(model).remove::<Displacement>();
    with_techniques.assert_differs(&assert_reflected(&mut app, (), 0.999), 0.03);
}

#[test]
fn bad_displacement_gets_one_message_and_the_plain_material() {
    let mut app = TestApp::shared();
    let bare = Mesh::from(square(2.0)).with_removed_attribute(Mesh::ATTRIBUTE_NORMAL);
    for (mesh, displacement, cause) in [
        (bare, Displacement::default(), "normals"),
        (square(2.0).into(), Displacement::default().with_level(f32::NAN), "`level`"),
        (square(2.0).into(), Displacement::of(Pattern::noise().with_size(0.0)), "`size`"),
    ] {
        let plain = lit(&mut app, mesh.clone(), paint(RED), ());
        lit(&mut app, mesh, paint(RED), (displacement, Name::new("Sea"))).assert_matches(&plain, 0, 1.0);
        app.assert_one_problem(&["Displacement", "Sea", cause]);
    }
}
