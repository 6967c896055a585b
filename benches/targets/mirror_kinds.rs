//! A wet floor, a lake and a portal, each against its simpler relative in the same closed room.

use bevy::{light::NotShadowCaster, prelude::*};
use bevy_veneer::prelude::*;
use veneer_testkit::TestApp;

use crate::{
    mirrors::SPARSE_ROOM,
    table,
    timing::{measure, target_size, variant},
};

/// The height of the floors and the lake, among the room's spheres.
const LEVEL: f32 = 0.45;

pub fn frames() {
    table::header(&["Target", "Of the screen"]);
    for roughness in [0.3, 0.5] {
        let rough = Mirror::default().with_reflectivity(0.1).with_fresnel(1.0).with_roughness(roughness);
        let name = format!("A wet floor of roughness {roughness}, against a rough mirror");
        compare(&name, 1.3, [floor(roughness, 0, Mirror::physical()), floor(roughness, 0, rough)]);
    }
    compare("A lake, against a plain plane", 2.0, [floor(0.5, 31, Water::default()), floor(0.5, 0, ())]);
    compare("A portal, against a mirror", 1.1, [doorway(true), doorway(false)]);
}

fn compare(name: &str, target: f32, mut variants: [TestApp; 2]) {
    let [own, baseline] = measure(&mut variants, 15);
    let [ours, other] = variants.each_ref().map(|variant| variant.read(&variant.target()));
    ours.assert_differs(&other, 0.01);
    // Painting the surface shows how much of the screen it takes.
    let app = &mut variants[0];
    let surface = app.query_filtered::<Entity, With<NotShadowCaster>>().single(app).unwrap();
    let marker = app.add_asset(StandardMaterial { unlit: true, ..Color::srgb(1.0, 0.0, 1.0).into() });
    app.entity_mut(surface)
        .remove::<(Mirror, Water, Portal)>()
        .insert(MeshMaterial3d::<StandardMaterial>(marker));
    let share = 100.0 * app.render().count([255, 0, 255]) as f32 / target_size(app).element_product() as f32;
    table::row(name, &own, &baseline, &[&target, &format!("{share:.0}%")]);
}

fn room(mesh: Mesh, perceptual_roughness: f32, place: Transform) -> (TestApp, Entity) {
    let mut app = variant(SPARSE_ROOM.size, true, |_| {});
    app.insert_resource(GlobalAmbientLight::default());
    let eye = Transform::from_xyz(0.0, 2.8, 8.0).looking_at(Vec3::new(0.0, LEVEL, -6.2), Vec3::Y);
    app.camera((eye, MirrorLimits::default().with_bounces(1)));
    SPARSE_ROOM.spawn_scene(&mut app);
    let material = StandardMaterial { perceptual_roughness, ..Color::srgb(0.2, 0.2, 0.22).into() };
    let shape = (Mesh3d(app.add_asset(mesh)), MeshMaterial3d::<StandardMaterial>(app.add_asset(material)));
    let surface = app.spawn((shape, place, NotShadowCaster)).id();
    (app, surface)
}

fn floor(roughness: f32, subdivisions: u32, components: impl Bundle) -> TestApp {
    let mesh = Plane3d::default().mesh().size(18.0, 18.0).subdivisions(subdivisions).into();
    let (mut app, surface) = room(mesh, roughness, Transform::from_xyz(0.0, LEVEL, 0.0));
    app.entity_mut(surface).insert(components);
    app
}

/// The portal's exit is in its own place, so that it shows the part of the room that the mirror does.
fn doorway(is_portal: bool) -> TestApp {
    let place = Transform::from_xyz(0.0, 1.6, -1.0);
    let (mut app, surface) = room(Rectangle::new(6.0, 3.0).into(), 0.5, place);
    let exit = app.spawn(place).id();
    match is_portal {
        true => app.entity_mut(surface).insert(Portal::to(exit)),
        false => app.entity_mut(surface).insert(Mirror::default()),
    };
    app
}
