//! What the components cost on a material extension.

use bevy::{
    diagnostic::FrameCount,
    pbr::{ExtendedMaterial, MaterialExtension},
    platform::collections::HashMap,
    prelude::*,
    render::render_resource::AsBindGroup,
    shader::ShaderRef,
};
use bevy_veneer::prelude::*;
use veneer_testkit::TestApp;

use crate::{
    animation::{edit, phase, scene, turn_meshes},
    surfaces::{full_screen_with, texture},
    table,
    timing::measure,
};

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Toon {
    #[uniform(100)]
    levels: f32,
}

impl MaterialExtension for Toon {
    fn fragment_shader() -> ShaderRef {
        "shaders/toon.wesl".into()
    }
}

type ToonMaterial = ExtendedMaterial<StandardMaterial, Toon>;

fn register(app: &mut App) {
    app.add_plugins((MaterialPlugin::<ToonMaterial>::default(), VeneerExtensionPlugin::<Toon>::default()));
}

/// Replaces each `StandardMaterial` with an extension of it.
fn with_toon(mut app: TestApp) -> TestApp {
    let meshes: Vec<_> = app
        .query::<(Entity, &MeshMaterial3d<StandardMaterial>)>()
        .iter(&app)
        .map(|(entity, material)| (entity, material.0.clone()))
        .collect();
    let mut extended = HashMap::<_, Handle<ToonMaterial>>::new();
    for (entity, material) in meshes {
        let base =
            app.resource::<Assets<StandardMaterial>>().get(&material).expect("it was just added").clone();
        let toon = extended
            .entry(material)
            .or_insert_with(|| app.add_asset(ToonMaterial { base, extension: Toon { levels: 4.0 } }));
        app.entity_mut(entity)
            .remove::<MeshMaterial3d<StandardMaterial>>()
            .insert(MeshMaterial3d(toon.clone()));
    }
    app
}

pub fn fill() {
    let looks: [(&str, fn(&mut TestApp, Entity)); 3] = [
        ("Spherical", |app, ball| _ = app.entity_mut(ball).insert(TexGen::spherical())),
        ("Triplanar", |app, ball| _ = app.entity_mut(ball).insert(TexGen::default())),
        ("Triplanar, a bump map and an environment map", |app, ball| {
            let maps = (
                BumpMap::height(texture(app, 1)).with_strength(0.002),
                EnvironmentMap::new(texture(app, 6)).with_reflectivity(0.3),
            );
            app.entity_mut(ball).insert((TexGen::default(), maps));
        }),
    ];
    table::header(&[]);
    for (name, apply) in looks {
        let standard = || full_screen_with(register, |app, _, ball| apply(app, ball));
        let [own, baseline] = measure(&mut [with_toon(standard()), standard()], 15);
        table::row(name, &own, &baseline, &[]);
    }
}

fn edit_extensions(mut materials: ResMut<Assets<ToonMaterial>>, frame: Res<FrameCount>) {
    for (index, (_, material)) in materials.iter_mut().enumerate() {
        material.extension.levels = 3.0 + phase(index, &frame);
    }
}

pub fn cpu() {
    table::header(&["Draw calls"]);
    let print_row = |name: &str, own: TestApp, baseline: TestApp| {
        let mut variants = [own, baseline];
        let [own, baseline] = measure(&mut variants, 201);
        table::row(name, &own, &baseline, &[&variants[0].opaque_batches()]);
    };
    let roll = |app: &mut App| {
        register(app);
        edit::<Billboard>(|billboard, phase| billboard.roll = phase)(app);
    };
    let rolled = || scene(1000, false, |_| Billboard::screen(), roll);
    let turned = scene(1000, false, |_| (), |app| register(app.add_systems(Update, turn_meshes)));
    print_row("1,000 `Billboard`s, rolled, against a `StandardMaterial`", with_toon(rolled()), rolled());
    print_row("The same, against turning their `Transform`s", with_toon(rolled()), with_toon(turned));

    let mapping = |own| TexGen::planar(Vec4::X, Vec4::Y).with_offset(Vec2::splat(own));
    let plain = scene(1000, false, |_| (), register);
    print_row(
        "1,000 still `TexGen`s, against none",
        with_toon(scene(1000, false, mapping, register)),
        with_toon(plain),
    );

    let edited = |app: &mut App| register(app.add_systems(Update, edit_extensions));
    let (own, plain) = (scene(300, true, mapping, edited), scene(300, true, |_| (), edited));
    print_row("300 extensions, edited under a `TexGen`, against none", with_toon(own), with_toon(plain));
}
