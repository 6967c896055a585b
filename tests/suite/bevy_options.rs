//! Options of Bevy's that change how the plugin's pictures get to the screen.

use bevy::{
    camera::MainPassResolutionOverride,
    prelude::*,
    render::{
        error_handler::{RenderErrorHandler, RenderErrorPolicy},
        render_asset::RenderAssetBytesPerFrame,
        render_resource::{BufferDescriptor, BufferUsages, TextureFormat},
        renderer::RenderDevice,
        sync_world::RenderEntity,
    },
};
use bevy_veneer::{CrowdMember, MirrorDiagnostics, VeneerStatus, prelude::*};
use veneer_testkit::{TestApp, chosen_device};

use crate::fixtures::*;

#[test]
fn a_mirror_follows_the_resolution_of_an_upscaled_main_pass() {
    let mut app = TestApp::shared();
    let size = UVec2::new(160, 120);
    let ripples = || BumpMap::of(Pattern::noise().with_size(0.4));
    let finishes: [&dyn Fn(&mut TestApp, Entity); 4] = [
        &|app, floor| app.set(floor, Mirror::default()),
        &|app, floor| app.set(floor, (Mirror::default().with_roughness(0.3), ripples())),
        &|app, floor| app.set(floor, (Mirror::physical(), ripples())),
        &|app, floor| app.set(floor, Water::default().with_waves(0.0, 2.0)),
    ];
    for finish in finishes {
        let [(found, pixels), (expected, expected_pixels)] = [2, 1].map(|factor| {
            app.clear();
            app.retarget(size * factor, TextureFormat::Rgba8UnormSrgb);
            let camera = app.camera(looking(Vec3::new(0.3, 1.2, 3.0), Vec3::ZERO));
            app.put(Cuboid::from_length(0.6), paint(RED), at(-0.4, 0.5, -0.5));
            let marker = Billboard::screen().with_pixels_per_unit(12.0 * factor as f32);
            app.put(square(1.0), paint(GREEN), (marker, at(0.8, 0.5, 0.0)));
            let metal = StandardMaterial { metallic: 1.0, perceptual_roughness: 0.25, ..default() };
            let floor = app.put(ground(8.0), metal, ());
            finish(&mut app, floor);

            app.update();
            let view = app.get::<RenderEntity>(camera).unwrap().id();
            if factor > 1 {
                app.render_world_mut().entity_mut(view).insert(MainPassResolutionOverride(size));
            }
            let picture = app.render().crop(URect::from_corners(UVec2::ZERO, size));
            (picture, app.diagnostic(&MirrorDiagnostics::PIXELS))
        });
        found.assert_matches(&expected, 2, 0.998);
        assert_eq!(pixels, expected_pixels);
    }
}

#[test]
fn while_uploads_are_delayed_a_mesh_never_shows_a_stand_in() {
    let mut app = TestApp::new(default(), |_| {});
    app.camera(head_on());
    let red = unlit(app.image(256, |_| RED));
    let sheet = app.put(square(2.0), red, ());
    app.settle();
    app.insert_resource(RenderAssetBytesPerFrame::new(1));

    // Each of these takes a frame, before the new image and then before its mipmaps.
    let mut others: Vec<_> = (0..8).map(|_| app.image(4, |_| BLUE)).collect();
    app.update();
    let layer = Layer::image(app.image(256, |_| GREEN)).with_combine(bevy_veneer::Combine::Replace);
    app.set(sheet, (TexGen::triplanar(1.0), TextureLayers::from(layer)));
    let mut shown = Vec::new();
    while shown.len() < 20 || !app.resource::<VeneerStatus>().is_ready() {
        if shown.len() < 20 {
            others.push(app.image(4, |_| BLUE));
        }
        shown.push(app.next_frame().center());
    }
    shown.dedup();
    assert_eq!(shown, [RED, GREEN]);
}

#[test]
fn after_bevy_recovers_from_a_lost_device_the_picture_is_as_it_was() {
    let mut app = TestApp::new(default(), |_| {});
    let sky = app.add_asset(image(UVec2::new(64, 32), TextureFormat::Rgba8UnormSrgb, |st| {
        [(st.x * 255.0) as u8, 90, 200, 255]
    }));
    app.camera((looking(Vec3::new(0.0, 1.0, 4.0), Vec3::ZERO), Sky::new(sky.clone())));
    app.spawn((PointLight::default(), at(0.0, 2.0, 2.0)));
    app.spawn(PhongLight::default());
    let quarters = app.quarters();
    app.put(ground(8.0), matte(), (Mirror::default().with_mask(quarters.clone()), at(0.0, -0.6, 0.0)));
    app.put(Cuboid::from_length(0.7), quarters.clone().into(), (TexGen::triplanar(0.2), at(-1.5, 0.0, 0.0)));
    app.put(Sphere::new(0.4), matte(), (EnvironmentMap::new(sky), at(-0.5, 0.0, 0.0)));
    app.put(Sphere::new(0.3), matte(), (Phong::default(), at(-1.0, 1.0, 0.0)));
    let ball = app.put(Sphere::new(0.4), matte(), (EnvironmentProbe::default(), at(0.5, 0.0, 0.0)));
    app.set(ball, EnvironmentMap::of(Surroundings::Probe(ball)));
    app.spawn((BillboardCrowd::new([CrowdMember::at(Vec3::X * 1.5)]), BillboardSprite::new(quarters)));
    app.spawn((BillboardText::new("Back"), TextFont::from_font_size(60.0), at(0.5, 1.0, 0.0)));
    let before = app.render();

    app.insert_resource(RenderErrorHandler(|_, _, _| RenderErrorPolicy::Recover(chosen_device().into())));
    let device = app.resource::<RenderDevice>().clone();
    device.create_buffer(&BufferDescriptor {
        label: None,
        size: 4,
        usage: BufferUsages::empty(),
        mapped_at_creation: false,
    });
    (0..6).for_each(|_| app.update());
    let after = app.render();

    let log = app.take_log();
    let errors: Vec<_> = log.iter().filter(|line| !line.contains("software rendering")).collect();
    assert!(errors.len() == 1 && errors[0].contains("create_buffer"), "{errors:#?}");
    after.assert_matches(&before, 2, 0.995);
}

/// It has the type path of Bevy's component, whose feature is off here.
#[derive(Component, Reflect)]
#[type_path = "bevy_pbr::meshlet"]
struct MeshletMesh3d;

#[test]
fn beside_meshlets_a_mirror_is_drawn_through_a_texture_and_says_that_it_lacks_them() {
    let mut app = TestApp::new(default(), |app| _ = app.register_type::<MeshletMesh3d>());
    app.camera(looking(Vec3::new(0.3, 1.2, 3.0), Vec3::ZERO));
    app.put(Cuboid::from_length(0.6), paint(RED), at(0.0, 0.5, -0.5));
    for x in [-2.0, 2.0] {
        app.put(ground(4.0), paint(BLUE), (Mirror::default(), at(x, 0.0, 0.0)));
    }
    let through_stencil = app.render();
    let composites = |app: &TestApp| {
        let pipelines =
            app.render_world().resource::<bevy::render::render_resource::PipelineCache>().pipelines();
        pipelines.filter(|pipeline| format!("{:?}", pipeline.descriptor).contains("mirror_composite")).count()
    };
    assert_eq!(composites(&app), 0);

    app.spawn((MeshletMesh3d, Transform::IDENTITY));
    app.render().assert_matches(&through_stencil, 1, 0.999);
    assert!(composites(&app) > 0);
    app.assert_one_problem(&["MeshletMesh3d", "plain copy"]);
}
