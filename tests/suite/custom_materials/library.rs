//! The shader library, in a material that is not registered. Each function must draw what its component does.

use bevy::{
    image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor},
    mesh::MeshVertexBufferLayoutRef,
    pbr::{MaterialPipeline, MaterialPipelineKey},
    render::render_resource::{AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError},
};
use bevy_veneer::{Mapping, Shape, TwoPart};

use super::*;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
#[bind_group_data(Function)]
struct LibraryUser {
    #[texture(1)]
    #[sampler(2)]
    image: Handle<Image>,
    #[texture(3, dimension = "cube")]
    cubemap: Handle<Image>,
    function: &'static str,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Function(&'static str);

impl From<&LibraryUser> for Function {
    fn from(material: &LibraryUser) -> Self {
        Self(material.function)
    }
}

impl Material for LibraryUser {
    shaders!(vertex_shader: "../tests/shaders/library.wesl", fragment_shader: "../tests/shaders/library.wesl");

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        descriptor.vertex.shader_defs.push(key.bind_group_data.0.into());
        descriptor.fragment.iter_mut().for_each(|stage| stage.shader_defs.push(key.bind_group_data.0.into()));
        Ok(())
    }
}

#[test]
fn each_function_of_the_library_draws_what_its_component_does() {
    let mut app =
        TestApp::new(default(), |app| _ = app.add_plugins(MaterialPlugin::<LibraryUser>::default()));
    app.camera(looking(Vec3::new(1.5, 1.2, -2.2), Vec3::ZERO));
    // It tiles, and is so smooth that its mipmaps do not matter.
    let wave = |turns: f32| (128.0 + 100.0 * (turns * std::f32::consts::TAU).cos()) as u8;
    let (image, cubemap) =
        (app.image(32, |st| [wave(st.x + 0.1), wave(st.y + 0.1), 128]), app.colored_cube());
    let mut sampler = ImageSamplerDescriptor::linear();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    app.resource_mut::<Assets<Image>>().get_mut(&image).unwrap().sampler = ImageSampler::Descriptor(sampler);
    let with_library = |app: &mut TestApp, mesh: Mesh, function| {
        let entity = put_custom(
            app,
            mesh,
            LibraryUser { image: image.clone(), cubemap: cubemap.clone(), function },
            (),
        );
        render_once(app, entity)
    };
    let ball = || Sphere::new(1.0).mesh().uv(48, 24);
    let compare = |app: &mut TestApp, function, entity, fraction| {
        let mesh = app.resource::<Assets<Mesh>>().get(app.get::<Mesh3d>(entity).unwrap()).unwrap().clone();
        let expected = render_once(app, entity);
        assert!(expected.count(BLACK) < 15_000);
        let agreement = with_library(app, mesh, function).agreement(&expected, 4);
        assert!(agreement >= fraction, "{function}: {agreement}");
    };

    let two_part = |shape| TexGen::new(Mapping::TwoPart(TwoPart::new(shape)));
    for (function, mapping) in [
        ("PLANAR", two_part(Shape::Plane)),
        ("SPHERICAL", TexGen::spherical()),
        ("CYLINDRICAL", TexGen::cylindrical()),
        ("CUBE", two_part(Shape::Cube)),
        ("SPHERE_MAP", TexGen::sphere_map()),
        ("TRIPLANAR", TexGen::triplanar(1.0)),
    ] {
        let entity = app.put(ball(), unlit(image.clone()), mapping);
        // The component filters with mipmaps at the outline, and does not repeat the image at its ends.
        compare(&mut app, function, entity, 0.98);
    }
    for (function, pattern) in [
        ("NOISE", Pattern::fbm()),
        ("TURBULENCE", Pattern::turbulence()),
        ("WOOD", Pattern::wood()),
        ("MARBLE", Pattern::marble()),
    ] {
        let pattern = pattern.with_size(1.0).with_seed(3).with_colors(Color::BLACK, Color::WHITE);
        let entity = app.put(ball(), paint(WHITE), TextureLayers::from(Layer::of(pattern)));
        compare(&mut app, function, entity, 0.999);
    }
    let chrome = app.put(ball(), paint(WHITE), EnvironmentMap::new(cubemap.clone()));
    // Only the component's copy of the cubemap has mipmaps, which soften the edges between its faces.
    compare(&mut app, "ENVIRONMENT", chrome, 0.93);
    let turned = app.put(square(2.0), unlit(image.clone()), Billboard::spherical());
    compare(&mut app, "BILLBOARD", turned, 0.99);

    let sheet = || Plane3d::new(Vec3::Y, Vec2::ONE).into();
    assert_color(
        with_library(&mut app, sheet(), "BUMP").center(),
        stored(0.5 + 0.5 * Vec3::new(-0.6, 0.8, 0.0)),
        1,
    );
    assert_color(
        with_library(&mut app, sheet(), "ROOM").center(),
        stored(0.25 * Vec3::new(2.0, 1.0, 1.0)),
        1,
    );
}
