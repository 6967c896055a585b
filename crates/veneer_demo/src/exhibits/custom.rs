//! A game's own shaders, under the components. The shaders are those of the examples.

use bevy::{
    asset::uuid_handle,
    pbr::{ExtendedMaterial, MaterialExtension},
    render::render_resource::AsBindGroup,
    shader::ShaderRef,
};
use bevy_veneer::prelude::*;

use super::{motion::SPIN, *};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "custom",
    title: "Your own shaders",
    code: "VeneerExtensionPlugin::<Toon>::default()",
    eye: Vec3::new(0.0, 2.6, 8.6),
    focus: Vec3::new(0.0, 0.9, 0.0),
    build,
};

const TOON: Handle<Shader> = uuid_handle!("5b0e6c1e-7f43-4c55-9d0a-1c6e2f9a7b01");
const DISSOLVE: Handle<Shader> = uuid_handle!("5b0e6c1e-7f43-4c55-9d0a-1c6e2f9a7b02");
const HOLOGRAM: Handle<Shader> = uuid_handle!("5b0e6c1e-7f43-4c55-9d0a-1c6e2f9a7b03");
const PLANET: Handle<Shader> = uuid_handle!("5b0e6c1e-7f43-4c55-9d0a-1c6e2f9a7b04");
const POND: Handle<Shader> = uuid_handle!("5b0e6c1e-7f43-4c55-9d0a-1c6e2f9a7b05");

type Extended<E> = ExtendedMaterial<StandardMaterial, E>;

pub fn plugin(app: &mut App) {
    // The demo has no asset folder, so it carries them within.
    let sources = [
        (TOON, "shaders/toon.wesl", include_str!("../../../../assets/shaders/toon.wesl")),
        (DISSOLVE, "shaders/dissolve.wesl", include_str!("../../../../assets/shaders/dissolve.wesl")),
        (HOLOGRAM, "shaders/hologram.wesl", include_str!("../../../../assets/shaders/hologram.wesl")),
        (PLANET, "shaders/planet.wesl", include_str!("../../../../assets/shaders/planet.wesl")),
        (POND, "shaders/pond.wesl", include_str!("../../../../assets/shaders/pond.wesl")),
    ];
    let mut shaders = app.world_mut().resource_mut::<Assets<Shader>>();
    for (handle, path, source) in sources {
        shaders.insert(&handle, Shader::from_wesl(source, path)).expect("a UUID is a valid id");
    }

    app.add_plugins((
        (MaterialPlugin::<Extended<Toon>>::default(), VeneerExtensionPlugin::<Toon>::default()),
        (MaterialPlugin::<Extended<Dissolve>>::default(), VeneerExtensionPlugin::<Dissolve>::default()),
        (MaterialPlugin::<Hologram>::default(), VeneerMaterialPlugin::<Hologram>::default()),
        (MaterialPlugin::<Pond>::default(), VeneerMaterialPlugin::<Pond>::default()),
        MaterialPlugin::<Planet>::default(),
    ))
    .add_systems(Update, animate_dissolve);
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Toon {
    #[uniform(100)]
    levels: f32,
}

impl MaterialExtension for Toon {
    fn fragment_shader() -> ShaderRef {
        TOON.into()
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Dissolve {
    #[uniform(100)]
    amount: f32,
}

impl MaterialExtension for Dissolve {
    fn fragment_shader() -> ShaderRef {
        DISSOLVE.into()
    }

    fn prepass_fragment_shader() -> ShaderRef {
        DISSOLVE.into()
    }

    fn alpha_mode() -> Option<AlphaMode> {
        Some(AlphaMode::Mask(0.5))
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Hologram {
    #[uniform(0)]
    color: LinearRgba,
}

impl Material for Hologram {
    fn fragment_shader() -> ShaderRef {
        HOLOGRAM.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Blend
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Planet {
    #[uniform(0)]
    seed: u32,
}

impl Material for Planet {
    fn vertex_shader() -> ShaderRef {
        PLANET.into()
    }

    fn fragment_shader() -> ShaderRef {
        PLANET.into()
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Pond {
    #[uniform(0)]
    color: LinearRgba,
}

impl Material for Pond {
    fn fragment_shader() -> ShaderRef {
        POND.into()
    }
}

fn put<M: Material>(
    builder: &mut ExhibitBuilder,
    name: &'static str,
    mesh: Mesh,
    material: M,
    parts: impl Bundle,
) {
    let shape = (Mesh3d(builder.add(mesh)), MeshMaterial3d::<M>(builder.add(material)));
    builder.spawn(name, (shape, parts));
}

fn build(builder: &mut ExhibitBuilder) {
    let [toon, dissolve, hologram, planet] = [-2.7, -0.9, 0.9, 2.7].map(|x| at(x, 0.55, -1.0));
    let above = at(0.0, 0.7, 0.0);

    builder.plinth("extension", toon, 0.5);
    let material = Extended { base: glossy(art::color(0xff7a3c)), extension: Toon { levels: 4.0 } };
    let shine = EnvironmentMap::of(builder.surroundings()).with_reflectivity(0.08).with_fresnel(0.6);
    let dents = BumpMap::of(Pattern::noise().with_size(0.22));
    put(builder, "Toon ball", ball(0.62), material, (dents, shine, Featured, SPIN, toon * above));

    builder.plinth("dissolve", dissolve, 0.5);
    let base = StandardMaterial { double_sided: true, cull_mode: None, ..glossy(Color::WHITE) };
    let marble = (TextureLayers::from(Layer::of(Pattern::marble().with_size(0.4))), TexGen::spherical());
    let material = Extended { base, extension: Dissolve { amount: 0.0 } };
    put(builder, "Dissolving ball", ball(0.62), material, (marble, SPIN, dissolve * above));

    builder.plinth("billboard", hologram, 0.5);
    let material = Hologram { color: LinearRgba::rgb(0.2, 2.0, 4.0) };
    put(
        builder,
        "Hologram",
        Rectangle::new(1.35, 1.35).into(),
        material,
        (Billboard::spherical(), hologram * above),
    );

    builder.plinth("library", planet, 0.5);
    put(builder, "Planet", ball(0.62), Planet { seed: 7 }, (SPIN, planet * above));

    let water = Plane3d::new(Vec3::Y, Vec2::new(3.4, 1.5)).mesh().build();
    let place = at(0.0, 0.04, 1.3);
    put(
        builder,
        "Pond",
        water,
        Pond { color: LinearRgba::rgb(0.01, 0.06, 0.09) },
        (Mirror::default(), place),
    );
    builder
        .frame(Vec2::new(6.8, 3.0), place.with_rotation(Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2)));
    builder.label("reflection as an input", at(0.0, 0.05, 2.0));
}

fn animate_dissolve(
    time: Res<Time>,
    meshes: Query<(&MeshMaterial3d<Extended<Dissolve>>, &InheritedVisibility)>,
    mut materials: ResMut<Assets<Extended<Dissolve>>>,
) {
    let amount = 0.35 + 0.3 * (0.7 * time.elapsed_secs()).sin();
    for (material, _) in meshes.iter().filter(|(_, visibility)| visibility.get()) {
        if let Some(mut material) =
            materials.get_mut(material).filter(|material| material.extension.amount != amount)
        {
            material.extension.amount = amount;
        }
    }
}
