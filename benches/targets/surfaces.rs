//! What a derived material costs, on the GPU and on the CPU.

use bevy::{
    image::{ImageSampler, ToExtents},
    prelude::*,
    render::render_resource::{TextureDimension, TextureFormat, TextureViewDescriptor, TextureViewDimension},
};
use bevy_veneer::{PhongMaterial, Shading, Source, prelude::*};
use veneer_testkit::TestApp;

use crate::{
    table,
    timing::{Times, measure, spiral, variant},
};

/// Noise, with mipmaps, so that Bevy's material filters as ours does.
pub fn texture(app: &mut TestApp, layers: u32) -> Handle<Image> {
    let size = bevy::render::render_resource::Extent3d {
        depth_or_array_layers: layers,
        ..UVec2::splat(512).to_extents()
    };
    let mut image = Image::new_uninit(size, TextureDimension::D2, TextureFormat::Rgba8UnormSrgb, default());
    image.texture_descriptor.mip_level_count = 10;
    let texels: u32 = (0..10).map(|level| layers << (2 * level)).sum();
    image.data = Some(
        (0..texels).flat_map(|index| (index.wrapping_mul(0x9e37_79b1) | 0xff00_0000).to_le_bytes()).collect(),
    );
    image.sampler = ImageSampler::linear();
    image.texture_view_descriptor = (layers == 6)
        .then(|| TextureViewDescriptor { dimension: Some(TextureViewDimension::Cube), ..default() });
    app.add_asset(image)
}

/// A lit, textured ball that fills the screen. `apply` gets the camera and the ball.
fn full_screen(apply: impl FnOnce(&mut TestApp, Entity, Entity)) -> TestApp {
    full_screen_with(|_| {}, apply)
}

pub fn full_screen_with(
    extend: impl FnOnce(&mut App),
    apply: impl FnOnce(&mut TestApp, Entity, Entity),
) -> TestApp {
    let mut app = variant(UVec2::new(960, 540), true, extend);
    let camera = app.camera(Transform::from_xyz(0.0, 0.0, 1.4));
    app.spawn(DirectionalLight::default());
    let material: StandardMaterial = texture(&mut app, 1).into();
    let ball = (
        Mesh3d(app.add_asset(
            Sphere::new(1.0).mesh().uv(32, 16).with_generated_tangents().expect("a sphere has UVs"),
        )),
        MeshMaterial3d::<StandardMaterial>(app.add_asset(material)),
    );
    let ball = app.spawn(ball).id();
    apply(&mut app, camera, ball);
    app
}

pub fn fill() {
    let mapped = |mapping: TexGen| full_screen(|app, _, ball| _ = app.entity_mut(ball).insert(mapping));
    let mut variants = [
        full_screen(|_, _, _| {}),
        mapped(TexGen::planar(Vec4::X, Vec4::Y)),
        mapped(TexGen::spherical()),
        mapped(TexGen::cylindrical()),
        mapped(TexGen::default()),
        full_screen(|app, camera, ball| {
            let (cube, metal) =
                (texture(app, 6), app.add_asset(StandardMaterial { metallic: 1.0, ..default() }));
            app.entity_mut(camera).insert(EnvironmentMapLight {
                diffuse_map: cube.clone(),
                specular_map: cube,
                intensity: 1e3,
                ..default()
            });
            app.entity_mut(ball).insert(MeshMaterial3d::<StandardMaterial>(metal));
        }),
        full_screen(|app, _, ball| {
            let chrome = EnvironmentMap::new(texture(app, 6));
            app.entity_mut(ball).insert(chrome);
        }),
    ];
    let [uvs, planar, spherical, cylindrical, triplanar, lit, chrome] = measure(&mut variants, 15);
    print_table(&[
        ("Planar", &planar, &uvs),
        ("Spherical", &spherical, &uvs),
        ("Cylindrical", &cylindrical, &uvs),
        ("Triplanar", &triplanar, &uvs),
        ("Chrome", &chrome, &lit),
    ]);
}

pub fn relief() {
    let layered = |source: fn(&mut TestApp) -> Source| {
        full_screen(|app, _, ball| {
            let layers = TextureLayers::from(Layer::of(source(app)));
            app.entity_mut(ball).insert(layers);
        })
    };
    let mut variants = [
        full_screen(|app, _, ball| {
            let material =
                StandardMaterial { normal_map_texture: Some(texture(app, 1)), ..texture(app, 1).into() };
            let material = MeshMaterial3d::<StandardMaterial>(app.add_asset(material));
            app.entity_mut(ball).insert(material);
        }),
        full_screen(|app, _, ball| {
            let bump = BumpMap::height(texture(app, 1)).with_strength(0.002);
            app.entity_mut(ball).insert(bump);
        }),
        layered(|app| {
            Pattern::fbm().bake(64, &mut app.resource_mut()).expect("64 is within the limit").into()
        }),
        layered(|_| Pattern::noise().into()),
        layered(|_| Pattern::fbm().into()),
        layered(|_| Pattern::wood().into()),
        layered(|_| Pattern::marble().into()),
    ];
    let [mapped, bumped, baked, noise, fbm, wood, marble] = measure(&mut variants, 15);
    print_table(&[
        ("Height bump", &bumped, &mapped),
        ("Noise", &noise, &baked),
        ("fBm, 5 octaves", &fbm, &baked),
        ("Wood", &wood, &baked),
        ("Marble", &marble, &baked),
    ]);
}

/// The sun and three point lights, all of which reach the whole picture.
pub fn phong() {
    let mut variants = [None, Some(Shading::PerFragment), Some(Shading::Gouraud)].map(|shading| {
        full_screen(|app, _, ball| {
            for x in [-2.0, 0.0, 2.0] {
                app.spawn((PointLight::default(), Transform::from_xyz(x, 1.0, 4.0)));
            }
            if let Some(shading) = shading {
                let plastic = PhongMaterial::default().with_specular(Color::WHITE, 30.0);
                app.entity_mut(ball)
                    .insert(Phong::new(plastic).with_shading(shading).with_local_viewer(true));
            }
        })
    });
    let [standard, per_fragment, gouraud] = measure(&mut variants, 15);
    print_table(&[
        ("Phong, per fragment", &per_fragment, &standard),
        ("Phong, Gouraud", &gouraud, &standard),
    ]);
}

fn print_table(rows: &[(&str, &Times, &Times)]) {
    table::header(&[]);
    for (name, own, baseline) in rows {
        table::row(name, own, baseline, &[]);
    }
}

pub fn cpu() {
    let mut variants = [(false, false), (true, false), (true, true)].map(|(veneer, has_texgen)| {
        let mut app = variant(UVec2::splat(16), veneer, |_| {});
        app.camera(Transform::from_xyz(0.0, 80.0, 0.0).looking_at(Vec3::ZERO, Vec3::Z));
        let material: StandardMaterial = texture(&mut app, 1).into();
        let tile = (
            Mesh3d(app.add_asset(Plane3d::new(Vec3::Y, Vec2::splat(0.1)))),
            MeshMaterial3d::<StandardMaterial>(app.add_asset(material)),
        );
        for index in 0..10_000 {
            let mut entity =
                app.spawn((tile.clone(), Transform::from_translation(spiral(index, 10_000, 25.0))));
            if has_texgen {
                entity.insert(TexGen::spherical());
            }
        }
        app
    });
    let [bare, plain, mapped] = measure(&mut variants, 151);

    println!("The baseline is the plain scene without the plugin.\n");
    table::header(&["Draw calls"]);
    table::row("10,000 plain entities", &plain, &bare, &[&variants[1].opaque_batches()]);
    table::row("10,000 with a `TexGen`", &mapped, &bare, &[&variants[2].opaque_batches()]);
}
