//! Material types, as a game would write them.

use bevy::{
    mesh::MeshVertexBufferLayoutRef,
    pbr::{
        ExtendedMaterial, MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline,
        MaterialPipeline, MaterialPipelineKey,
    },
    render::render_resource::{AsBindGroup, Face, RenderPipelineDescriptor, SpecializedMeshPipelineError},
    shader::ShaderRef,
};

use super::*;

pub type Extended<E> = ExtendedMaterial<StandardMaterial, E>;

/// Implements the methods of `Material` or `MaterialExtension` that name shaders.
macro_rules! shaders {
    ($($method:ident: $path:literal),*) => {$(
        fn $method() -> bevy::shader::ShaderRef {
            $path.into()
        }
    )*};
}
pub(super) use shaders;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct Toon {
    #[uniform(100)]
    pub levels: f32,
}

impl MaterialExtension for Toon {
    shaders!(fragment_shader: "shaders/toon.wesl");
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct Dissolve {
    #[uniform(100)]
    pub amount: f32,
}

impl MaterialExtension for Dissolve {
    shaders!(fragment_shader: "shaders/dissolve.wesl", prepass_fragment_shader: "shaders/dissolve.wesl");

    fn alpha_mode() -> Option<AlphaMode> {
        Some(AlphaMode::Mask(0.5))
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
#[bind_group_data(SwapsChannels)]
pub struct Tinted {
    #[uniform(200)]
    pub tint: LinearRgba,
    #[uniform(200)]
    pub shift: Vec2,
    pub swaps_channels: bool,
}

impl Tinted {
    pub const NEUTRAL: Self = Self { tint: LinearRgba::WHITE, shift: Vec2::ZERO, swaps_channels: false };
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SwapsChannels(bool);

impl From<&Tinted> for SwapsChannels {
    fn from(tinted: &Tinted) -> Self {
        Self(tinted.swaps_channels)
    }
}

impl MaterialExtension for Tinted {
    shaders!(fragment_shader: "../tests/shaders/tinted.wesl", deferred_fragment_shader: "../tests/shaders/tinted.wesl");

    fn specialize(
        _: &MaterialExtensionPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        if let Some(fragment) = descriptor.fragment.as_mut().filter(|_| key.bind_group_data.0) {
            fragment.shader_defs.push("SWAP_CHANNELS".into());
        }
        Ok(())
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
#[bindless(index_table(range(50..52), binding(100)))]
pub struct Overlay {
    #[texture(50)]
    #[sampler(51)]
    pub image: Handle<Image>,
}

impl MaterialExtension for Overlay {
    shaders!(fragment_shader: "../tests/shaders/bindless.wesl");
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct Wind {}

impl MaterialExtension for Wind {
    shaders!(vertex_shader: "../tests/shaders/wind.wesl");
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct LateDerivative<const HAS_VERTEX_SHADER: bool = false> {}

impl<const HAS_VERTEX_SHADER: bool> MaterialExtension for LateDerivative<HAS_VERTEX_SHADER> {
    shaders!(fragment_shader: "../tests/shaders/late_derivative.wesl");

    fn vertex_shader() -> ShaderRef {
        if HAS_VERTEX_SHADER { Wind::vertex_shader() } else { ShaderRef::Default }
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct Textured<const CAN_BE_ADAPTED: bool = true> {
    #[texture(1)]
    #[sampler(2)]
    pub image: Handle<Image>,
}

impl<const CAN_BE_ADAPTED: bool> Material for Textured<CAN_BE_ADAPTED> {
    fn fragment_shader() -> ShaderRef {
        if CAN_BE_ADAPTED { "../tests/shaders/textured.wesl" } else { "../tests/shaders/locations.wesl" }
            .into()
    }

    /// Bevy's prepass would keep the back faces that its main pass culls, and leave a hole where a view sees them.
    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        _: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        descriptor.primitive.cull_mode = Some(Face::Back);
        Ok(())
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct Reflecting {
    #[uniform(0)]
    pub offset_and_blur: Vec3,
}

impl Material for Reflecting {
    shaders!(fragment_shader: "../tests/shaders/reflecting.wesl");
}

/// A game's module stays loaded only while it is held.
#[derive(Resource)]
struct LightModule(#[expect(dead_code)] Handle<Shader>);

/// An app in which all of these types are registered.
pub fn custom_app(options: Options) -> TestApp {
    TestApp::new(options, |app| {
        app.add_plugins((
            (MaterialPlugin::<Extended<Toon>>::default(), VeneerExtensionPlugin::<Toon>::default()),
            (VeneerExtensionPlugin::<Dissolve>::default(), MaterialPlugin::<Extended<Dissolve>>::default()),
            (MaterialPlugin::<Extended<Tinted>>::default(), VeneerExtensionPlugin::<Tinted>::default()),
            (MaterialPlugin::<Extended<Overlay>>::default(), VeneerExtensionPlugin::<Overlay>::default()),
            (MaterialPlugin::<Extended<Wind>>::default(), VeneerExtensionPlugin::<Wind>::default()),
            (
                MaterialPlugin::<Extended<LateDerivative>>::default(),
                VeneerExtensionPlugin::<LateDerivative>::default(),
            ),
            (
                MaterialPlugin::<Extended<LateDerivative<true>>>::default(),
                VeneerExtensionPlugin::<LateDerivative<true>>::default(),
            ),
            (VeneerMaterialPlugin::<Textured>::default(), MaterialPlugin::<Textured>::default()),
            (
                VeneerMaterialPlugin::<Textured<false>>::default(),
                MaterialPlugin::<Textured<false>>::default(),
            ),
            (MaterialPlugin::<Reflecting>::default(), VeneerMaterialPlugin::<Reflecting>::default()),
        ));
        let module =
            Shader::from_wesl(include_str!("../../shaders/light.wesl"), "embedded://game/light.wesl");
        let module = app.world_mut().resource_mut::<Assets<Shader>>().add(module);
        app.insert_resource(LightModule(module));
    })
}

pub fn put_custom<M: Material>(
    app: &mut TestApp,
    mesh: impl Into<Mesh>,
    material: M,
    extras: impl Bundle,
) -> Entity {
    let (mesh, material) = (app.add_asset::<Mesh>(mesh), app.add_asset::<M>(material));
    app.spawn((Mesh3d(mesh), MeshMaterial3d(material))).insert(extras).id()
}

pub fn edit<M: Material>(app: &mut TestApp, entity: Entity, change: impl FnOnce(&mut M)) {
    let handle = app.get::<MeshMaterial3d<M>>(entity).unwrap().0.clone();
    change(&mut app.resource_mut::<Assets<M>>().get_mut(&handle).unwrap());
}

/// The picture with `entity`, which it then despawns.
pub fn render_once(app: &mut TestApp, entity: Entity) -> Picture {
    let picture = app.render();
    app.despawn(entity);
    picture
}
