//! What it costs on the CPU when each entity has its own numbers, and when those change in every frame.

use bevy::{diagnostic::FrameCount, prelude::*};
use bevy_veneer::prelude::*;
use veneer_testkit::TestApp;

use crate::{
    table,
    timing::{measure, spiral, variant},
};

pub fn cpu() {
    print_table(1000, 301);
}

pub fn large() {
    print_table(10_000, 101);
}

/// A number that differs from entity to entity and from frame to frame.
pub fn phase(index: usize, frame: &FrameCount) -> f32 {
    (index as f32 * 0.618 + frame.0 as f32 * 0.01).fract()
}

/// Tiny meshes under four point lights and a sun. With `own_materials`, no two share a material.
pub fn scene<B: Bundle>(
    count: u32,
    own_materials: bool,
    look: impl Fn(f32) -> B,
    extend: impl FnOnce(&mut App),
) -> TestApp {
    let mut app = variant(UVec2::new(160, 90), true, extend);
    app.camera(Transform::from_xyz(0.0, 80.0, 0.0).looking_at(Vec3::ZERO, Vec3::Z));
    app.spawn(DirectionalLight::default());
    for index in 0..4 {
        app.spawn((
            PointLight::default(),
            Transform::from_translation(spiral(index, 4, 20.0) + Vec3::Y * 3.0),
        ));
    }
    let material = StandardMaterial::from(crate::surfaces::texture(&mut app, 1));
    let (mesh, shared) = (
        app.add_asset::<Mesh>(Rectangle::new(0.2, 0.2)),
        app.add_asset::<StandardMaterial>(material.clone()),
    );
    for index in 0..count {
        let material = if own_materials { app.add_asset(material.clone()) } else { shared.clone() };
        let transform =
            Transform::from_translation(spiral(index, count, 25.0)).looking_to(Vec3::NEG_Y, Vec3::Z);
        app.spawn((
            Mesh3d(mesh.clone()),
            MeshMaterial3d(material),
            transform,
            look(index as f32 / count as f32),
        ));
    }
    app
}

pub fn turn_meshes(mut meshes: Query<&mut Transform, With<Mesh3d>>, frame: Res<FrameCount>) {
    let facing_up = Transform::IDENTITY.looking_to(Vec3::NEG_Y, Vec3::Z).rotation;
    for (index, mut transform) in meshes.iter_mut().enumerate() {
        transform.rotation = facing_up * Quat::from_rotation_z(phase(index, &frame));
    }
}

pub fn edit<C: Component<Mutability = bevy::ecs::component::Mutable>>(
    change: fn(&mut C, f32),
) -> impl FnOnce(&mut App) {
    move |app| {
        app.add_systems(Update, move |mut components: Query<&mut C>, frame: Res<FrameCount>| {
            components
                .iter_mut()
                .enumerate()
                .for_each(|(index, mut component)| change(&mut component, phase(index, &frame)));
        });
    }
}

fn recolor_materials(
    meshes: Query<&MeshMaterial3d<StandardMaterial>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
    frame: Res<FrameCount>,
) {
    for (index, handle) in meshes.iter().enumerate() {
        if let Some(mut material) = materials.get_mut(handle) {
            material.base_color = Color::linear_rgb(phase(index, &frame), 0.5, 0.5);
        }
    }
}

fn print_table(count: u32, rounds: usize) {
    table::header(&["Draw calls"]);
    let print_row = |name: &str, count: u32, own: TestApp, baseline: TestApp| {
        let mut variants = [own, baseline];
        let [own, baseline] = measure(&mut variants, rounds);
        table::row(format!("{count} {name}"), &own, &baseline, &[&variants[0].opaque_batches()]);
    };
    let turned = || scene(count, false, |_| (), |app| _ = app.add_systems(Update, turn_meshes));
    let mapping = || TexGen::planar(Vec4::X, Vec4::Y);

    let rolled = scene(
        count,
        false,
        |_| Billboard::screen(),
        edit::<Billboard>(|billboard, phase| billboard.roll = phase),
    );
    print_row("`Billboard`s, rolled", count, rolled, turned());

    let still = scene(count, false, |own| mapping().with_offset(Vec2::splat(own)), |_| {});
    print_row("still `TexGen`s", count, still, scene(count, false, |_| (), |_| {}));

    let (materials, recolor) =
        (count * 3 / 10, |app: &mut App| _ = app.add_systems(Update, recolor_materials));
    print_row(
        "materials, recoloured",
        materials,
        scene(materials, true, |_| mapping(), recolor),
        scene(materials, true, |_| (), recolor),
    );

    let moved = scene(
        count,
        false,
        |_| mapping(),
        edit::<TexGen>(|mapping, phase| mapping.transform.offset.x = phase),
    );
    print_row("`TexGen`s, moved", count, moved, turned());

    let fade = edit::<TextureLayers>(|layers, phase| layers.layers[0].strength = phase);
    let faded = scene(count, false, |_| TextureLayers::from(Layer::of(Pattern::wood())), fade);
    print_row("pattern layers, faded", count, faded, turned());
}
