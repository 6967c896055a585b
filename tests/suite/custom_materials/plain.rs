//! Materials that do not extend `StandardMaterial`.

use bevy::{
    core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass, NormalPrepass},
    image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor},
};
use bevy_veneer::CrowdMember;

use super::*;

/// The mesh must look, and cast its shadow, as with an unlit `StandardMaterial` that has the same image.
#[track_caller]
fn assert_as_standard<const CAN_BE_ADAPTED: bool>(
    app: &mut TestApp,
    mesh: Mesh,
    image: &Handle<Image>,
    look: impl Bundle + Clone,
    fraction: f32,
) {
    let empty = app.render();
    let standard = app.put(mesh.clone(), unlit(image.clone()), look.clone());
    let expected = render_once(app, standard);
    expected.assert_differs(&empty, 0.03);
    let custom = put_custom(app, mesh, Textured::<CAN_BE_ADAPTED> { image: image.clone() }, look);
    render_once(app, custom).assert_matches(&expected, 3, fraction);
}

fn stage() -> (TestApp, Handle<Image>) {
    let mut app = custom_app(default());
    app.camera((
        looking(Vec3::new(2.0, 1.5, 2.5), Vec3::ZERO),
        DepthPrepass,
        NormalPrepass,
        MotionVectorPrepass,
    ));
    app.sun(Vec3::new(-0.5, 1.0, 0.6), true);
    app.put(ground(8.0), matte(), at(0.0, -1.0, 0.0));
    app.put(square(3.0), paint(BLACK), (Mirror::default(), at(-0.5, 0.0, -1.5)));
    // It is magnified everywhere, so that it does not matter that only the plugin makes mipmaps.
    let image = app.image(8, |st| [(st.x * 255.0) as u8, (st.y * 255.0) as u8, 255]);
    app.resource_mut::<Assets<Image>>().get_mut(&image).unwrap().sampler = ImageSampler::linear();
    (app, image)
}

#[test]
fn billboards_crowds_and_displacement_move_a_plain_material_with_its_shadow() {
    let (mut app, image) = stage();
    let sheet = || Plane3d::new(Vec3::Z, Vec2::splat(0.7)).mesh().subdivisions(12).build();
    let crowd = (
        BillboardSprite::new(image.clone()),
        BillboardCrowd::new([-0.6, 0.6].map(|x| CrowdMember::at(Vec3::X * x))),
    );
    let (billboard, hills) =
        (Billboard::spherical().with_shadows(true), Displacement::of(Pattern::noise()).with_strength(0.5));
    assert_as_standard::<true>(&mut app, sheet(), &image, billboard.clone(), 1.0);
    assert_as_standard::<true>(&mut app, sheet(), &image, hills.clone(), 1.0);
    assert_as_standard::<true>(&mut app, sheet(), &image, crowd.clone(), 1.0);
    assert_as_standard::<false>(&mut app, sheet(), &image, (billboard, hills), 1.0);
    assert_as_standard::<false>(&mut app, sheet(), &image, crowd, 1.0);
}

#[test]
fn a_texgen_arrives_as_the_uvs_of_a_plain_material_on_a_mesh_that_has_none() {
    let (mut app, image) = stage();
    let planar = TexGen::planar(Vec4::new(0.0, 0.4, 0.0, 0.5), Vec4::new(0.4, 0.0, 0.0, 0.5));
    let (block, ball) = (|| without_uvs(Cuboid::from_length(1.2)), || without_uvs(Sphere::new(0.8)));
    assert_as_standard::<true>(&mut app, block(), &image, planar.clone(), 1.0);
    assert_as_standard::<false>(&mut app, block(), &image, planar, 1.0);
    // The image is minified at the poles and at the outline.
    assert_as_standard::<true>(&mut app, ball(), &image, TexGen::spherical(), 0.995);
}

#[test]
fn no_line_shows_where_a_plain_material_samples_across_a_seam() {
    let mut app = custom_app(default());
    app.camera((orthographic(2.0), looking(Vec3::new(0.05, 0.0, -5.0), Vec3::X * 0.02)));
    // Only the first of its mipmap levels is green.
    let mut image =
        image(UVec2::splat(8), bevy::render::render_resource::TextureFormat::Rgba8UnormSrgb, |_| {
            [0, 255, 0, 255]
        });
    image.texture_descriptor.mip_level_count = 4;
    image.data.as_mut().unwrap().extend([255, 0, 0, 255].repeat(16 + 4 + 1));
    let address_mode_u = ImageAddressMode::Repeat;
    image.sampler = ImageSampler::Descriptor(ImageSamplerDescriptor {
        address_mode_u,
        ..ImageSamplerDescriptor::linear()
    });
    let image = app.add_asset(image);
    put_custom(&mut app, without_uvs(Sphere::new(1.0)), Textured::<true> { image }, TexGen::spherical());
    assert_eq!(app.render().crop(URect::new(50, 30, 110, 90)).count(GREEN), 60 * 60);
}

#[test]
fn a_plain_material_on_a_billboard_is_picked() {
    let mut app = custom_app(default());
    let camera = app.camera(looking(Vec3::X * 5.0, Vec3::ZERO));
    let image = app.quarters();
    let sheet = put_custom(&mut app, square(1.0), Textured::<true> { image }, Billboard::spherical());
    app.settle();
    let cast = move |billboards: bevy_veneer::BillboardRayCast| {
        billboards.cast_ray(Ray3d::new(Vec3::new(5.0, 0.2, 0.3), Dir3::NEG_X), camera)
    };
    let hits = bevy::ecs::system::RunSystemOnce::run_system_once(&mut *app, cast).unwrap();
    assert!(
        matches!(&hits[..], [(entity, hit)] if *entity == sheet && (hit.depth - 5.0).abs() < 1e-3),
        "{hits:?}"
    );
}
