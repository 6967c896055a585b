//! Our mirrors, the usual technique and no mirrors, with one bounce.

use bevy::{
    camera::visibility::RenderLayers,
    light::{Atmosphere, NotShadowCaster, atmosphere::ScatteringMedium},
    pbr::{AtmosphereSettings, ScreenSpaceAmbientOcclusion},
    prelude::*,
    render::render_resource::TextureFormat,
};
use bevy_veneer::prelude::*;
use veneer_testkit::TestApp;

use crate::{
    table,
    timing::{measure, spiral, target_size, variant},
    usual_mirror,
};

#[derive(Clone, Copy)]
pub struct Scene {
    pub size: UVec2,
    mirrors: u32,
    balls: u32,
    msaa: Msaa,
    sun_shadows: bool,
    is_closed: bool,
    /// Whether every camera has the atmosphere and SSAO.
    has_effects: bool,
}

const FIELD: Scene = Scene {
    size: UVec2::new(960, 540),
    mirrors: 4,
    balls: 1000,
    msaa: Msaa::Off,
    sun_shadows: false,
    is_closed: false,
    has_effects: false,
};

const ROOM: Scene = Scene { is_closed: true, balls: 200, ..FIELD };
/// It has few enough spheres for its floor to be seen.
pub const SPARSE_ROOM: Scene = Scene { balls: 30, ..ROOM };

#[derive(Clone, Copy, PartialEq)]
enum Technique {
    None,
    Usual,
    Ours,
}

pub fn frames() {
    table::header(&["Pixels equal"]);
    for (name, scene) in [
        ("4 mirrors", FIELD),
        ("8 mirrors", Scene { mirrors: 8, ..FIELD }),
        ("4 mirrors, 4x MSAA", Scene { msaa: Msaa::Sample4, ..FIELD }),
        ("4 mirrors, sun shadows", Scene { sun_shadows: true, ..FIELD }),
        ("4 mirrors, closed room", ROOM),
    ] {
        compare(name, scene);
    }
}

pub fn effects() {
    let scene = Scene { has_effects: true, ..FIELD };
    let mut variants =
        [Technique::None, Technique::Usual, Technique::Ours].map(|technique| scene.build(technique));
    let [none, usual, ours] = measure(&mut variants, 9);
    let [bare, expected, actual] = variants.each_ref().map(|variant| variant.read(&variant.target()));
    // Bevy's prepass culls the wrong faces for the usual technique's cameras, so its picture is no known answer here.
    [expected, actual].iter().for_each(|picture| picture.assert_differs(&bare, 0.03));
    let [base, usual_total, our_total] = variants.each_ref().map(|variant| variant.gpu_bytes() as f64 / 1e6);
    let (usual_added, our_added) = (usual_total - base, our_total - base);

    table::header(&["GPU memory added"]);
    let memory = format!("{usual_added:.1} / {our_added:.1} MB = {:.1}", usual_added / our_added);
    table::row("4 mirrors, atmosphere and SSAO: usual / ours", &usual, &ours, &[&memory]);
    table::row("4 mirrors, atmosphere and SSAO: ours / none", &ours, &none, &[&""]);
}

fn compare(name: &str, scene: Scene) {
    let mut variants =
        [Technique::None, Technique::Usual, Technique::Ours].map(|technique| scene.build(technique));
    let [none, usual, ours] = measure(&mut variants, 9);
    let [bare, expected, actual] = variants.each_ref().map(|variant| variant.read(&variant.target()));
    actual.assert_matches(&expected, 2, 0.995);
    actual.assert_differs(&bare, 0.03);

    let equal = format!("{:.2}%", 100.0 * actual.agreement(&expected, 2));
    table::row(format!("{name}: usual / ours"), &usual, &ours, &[&equal]);
    table::row(format!("{name}: ours / none"), &ours, &none, &[&""]);
}

impl Scene {
    fn build(self, technique: Technique) -> TestApp {
        let mut app = variant(self.size, technique == Technique::Ours, usual_mirror::plugin);
        app.insert_resource(GlobalAmbientLight::default());
        let eye = Transform::from_xyz(0.0, 2.5, 6.0).looking_at(Vec3::new(0.0, 1.5, -4.0), Vec3::Y);
        let layers = RenderLayers::default().with(usual_mirror::LAYER);
        let camera = app.camera((eye, layers, MirrorLimits::default().with_bounces(1)));
        self.equip(&mut app, camera);
        self.spawn_scene(&mut app);
        if self.has_effects {
            let air = Atmosphere::earth(app.add_asset(ScatteringMedium::earth(256, 256)));
            app.spawn(air);
            // Bevy uploads the atmosphere for lighting only while one camera has it.
            app.settle();
        }

        let glass = Mesh3d(app.add_asset(Rectangle::new(1.6, 2.6)));
        let silver = MeshMaterial3d::<StandardMaterial>(app.add_asset(Color::WHITE));
        for index in 0..self.mirrors {
            let x = 1.8 * (index as f32 - (self.mirrors - 1) as f32 / 2.0);
            let place =
                Transform::from_xyz(x, 1.4, -4.0).with_rotation(Quat::from_rotation_y(0.15 - 0.06 * x));
            match technique {
                Technique::None => {}
                Technique::Usual => {
                    let format = if self.has_effects {
                        TextureFormat::Rgba16Float
                    } else {
                        TextureFormat::Rgba8UnormSrgb
                    };
                    let size = target_size(&app);
                    let camera = usual_mirror::spawn(&mut app, glass.clone(), place, eye, size, format);
                    self.equip(&mut app, camera);
                }
                Technique::Ours => {
                    // As with the usual technique, no mirror shows in another.
                    let mirror = Mirror::default().with_layers(default());
                    let apart = (RenderLayers::layer(usual_mirror::LAYER), NotShadowCaster);
                    app.spawn((glass.clone(), silver.clone(), place, mirror, apart));
                }
            }
        }
        app
    }

    fn equip(self, app: &mut TestApp, camera: Entity) {
        app.entity_mut(camera).insert(self.msaa);
        if self.has_effects {
            app.entity_mut(camera)
                .insert((AtmosphereSettings::default(), ScreenSpaceAmbientOcclusion::default()));
        }
    }

    pub fn spawn_scene(self, app: &mut TestApp) {
        let (shell, height): (Mesh, _) = match self.is_closed {
            true => (
                Mesh::from(Cuboid::new(18.0, 5.0, 18.0))
                    .with_inverted_winding()
                    .unwrap()
                    .with_computed_normals(),
                2.5,
            ),
            false => (Plane3d::new(Vec3::Y, Vec2::splat(40.0)).into(), 0.0),
        };
        let shell = (
            Mesh3d(app.add_asset(shell)),
            MeshMaterial3d::<StandardMaterial>(app.add_asset(Color::srgb(0.5, 0.5, 0.45))),
        );
        app.spawn((shell, Transform::from_xyz(0.0, height, 0.0)));

        let ball = Mesh3d(app.add_asset(Sphere::new(0.3).mesh().uv(16, 8)));
        let paints: [Handle<StandardMaterial>; 12] =
            std::array::from_fn(|hue| app.add_asset(Color::hsl(30.0 * hue as f32, 0.8, 0.5)));
        for index in 0..self.balls {
            let place = spiral(index, self.balls, if self.is_closed { 8.5 } else { 25.0 })
                .with_y(0.3 * (1 + index % 3) as f32);
            app.spawn((
                ball.clone(),
                MeshMaterial3d(paints[index as usize % 12].clone()),
                Transform::from_translation(place),
            ));
        }
        for x in [-6.0, -2.0, 2.0, 6.0] {
            app.spawn((
                PointLight { intensity: 3e5, range: 8.0, ..default() },
                Transform::from_xyz(x, 2.0, 0.0),
            ));
        }
        let sun =
            DirectionalLight { illuminance: 3000.0, shadow_maps_enabled: self.sun_shadows, ..default() };
        app.spawn((sun, Transform::from_xyz(3.0, 8.0, -2.0).looking_at(Vec3::ZERO, Vec3::Y)));
    }
}
