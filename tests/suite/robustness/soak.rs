//! Random abuse. `VENEER_SOAK` is the number of seeds to try, and `VENEER_SEED` the first.

use bevy::{
    core_pipeline::prepass::DepthPrepass,
    image::ToExtents,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use bevy_veneer::{VeneerProblems, VeneerStatus, editing::kinds};

use super::*;
use crate::scramble::Scrambler;

const ACTIONS: usize = 2000;
const ACTIONS_A_FRAME: usize = 25;
const MOST_ENTITIES: usize = 10;
/// Random values lead to problems, of a whole component or of a part.
const EXPECTED_MESSAGES: [&str; 2] = [" has no effect: ", " is drawn in part: "];

struct Soak<'a> {
    app: &'a mut TestApp,
    rng: fastrand::Rng,
    camera: Entity,
    entities: Vec<Entity>,
    images: Vec<Handle<Image>>,
    meshes: Vec<Handle<Mesh>>,
    materials: Vec<Handle<StandardMaterial>>,
    sheets: Vec<Handle<TextureAtlasLayout>>,
}

fn some_image(kind: usize) -> Image {
    let noise = |st: Vec2| [(st.x * 999.0) as u32 as u8, (st.y * 777.0) as u32 as u8, 128, 200];
    let volume = Extent3d { width: 4, height: 4, depth_or_array_layers: 4 };
    match kind % 7 {
        0 => image(UVec2::splat(16), TextureFormat::Rgba8UnormSrgb, noise),
        1 => image(UVec2::new(32, 16), TextureFormat::Rgba8Unorm, noise),
        2 => cubemap(4, TextureFormat::Rgba8UnormSrgb, |_, st| noise(st)),
        3 => image(UVec2::new(5, 3), TextureFormat::R32Float, |st| (1.0 / (st.x - 0.5)).to_le_bytes()),
        4 => image(UVec2::ONE, TextureFormat::R32Uint, noise),
        5 => Image::new_fill(volume, TextureDimension::D3, &[99], TextureFormat::R8Unorm, default()),
        _ => Image::new_uninit(
            UVec2::splat(8).to_extents(),
            TextureDimension::D2,
            TextureFormat::Rgba8Unorm,
            default(),
        ),
    }
}

fn some_mesh(kind: usize) -> Mesh {
    match kind % 5 {
        0 | 1 => square(2.0).into(),
        2 => Cuboid::from_length(1.0).into(),
        3 => triangles([Vec3::ZERO, Vec3::X, Vec3::Y]),
        _ => triangles([Vec3::ZERO; 3]).with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![Vec3::ZERO; 3]),
    }
}

impl<'a> Soak<'a> {
    fn new(app: &'a mut TestApp, seed: u64) -> Self {
        app.retarget(UVec2::new(48, 32), TextureFormat::Rgba8UnormSrgb);
        app.sun(Vec3::ONE, true);
        let texture = app.quarters();
        let materials = [AlphaMode::Opaque, AlphaMode::Mask(0.5), AlphaMode::Blend]
            .map(|alpha_mode| app.add_asset(StandardMaterial { alpha_mode, ..texture.clone().into() }));
        Self {
            rng: fastrand::Rng::with_seed(seed),
            camera: app.camera(at(0.0, 0.0, 5.0)),
            entities: vec![app.spawn((Transform::IDENTITY, Visibility::default())).id()],
            images: (0..7).map(|kind| app.add_asset(some_image(kind))).collect(),
            meshes: (0..5).map(|kind| app.add_asset(some_mesh(kind))).collect(),
            materials: materials.into(),
            sheets: [2, 0]
                .map(|columns| {
                    app.add_asset(TextureAtlasLayout::from_grid(UVec2::splat(8), columns, 2, None, None))
                })
                .into(),
            app,
        }
    }

    fn act(&mut self) {
        let Self { app, rng, .. } = self;
        let registry = app.resource::<AppTypeRegistry>().clone();
        let kind = rng.choice(kinds(&registry.read())).unwrap();
        let [entity, other] = [(); 2].map(|()| *rng.choice(&self.entities).unwrap());
        let is_for_cameras = ["Projection", "Limits", "Sky"].iter().any(|end| kind.name().ends_with(end));
        let owner = if is_for_cameras && rng.u8(..4) > 0 { self.camera } else { entity };
        let place = turned_about(rng);
        let shape = (
            Mesh3d(rng.choice(&self.meshes).unwrap().clone()),
            MeshMaterial3d(rng.choice(&self.materials).unwrap().clone()),
        );
        match rng.u8(..40) {
            0..4 if self.entities.len() < MOST_ENTITIES => self.entities.push(app.spawn((shape, place)).id()),
            0..6 if entity != self.entities[0] => {
                app.despawn(entity);
                self.entities.retain(|&entity| app.get_entity(entity).is_ok());
            }
            6..8 if entity != self.entities[0] => {
                let is_below =
                    std::iter::successors(Some(other), |&at| app.get::<ChildOf>(at).map(ChildOf::parent))
                        .any(|at| at == entity);
                match is_below {
                    true => _ = app.entity_mut(entity).remove::<ChildOf>(),
                    false => app.set(entity, ChildOf(other)),
                }
            }
            8 => app.set(entity, shape),
            9 => app.set(
                entity,
                place.with_scale(rng.choice([Vec3::ONE, Vec3::ONE, Vec3::ZERO, Vec3::NEG_ONE]).unwrap()),
            ),
            10 => app.set(
                entity,
                rng.choice([Visibility::Inherited, Visibility::Inherited, Visibility::Hidden]).unwrap(),
            ),
            11 => {
                let (image, mut images) =
                    (rng.choice(&self.images).unwrap(), app.resource_mut::<Assets<Image>>());
                match rng.usize(..9) {
                    7.. => drop(images.remove(image)),
                    kind => images.insert(image, some_image(kind)).unwrap(),
                }
            }
            12 => app.resource_mut::<Assets<Mesh>>().insert(&shape.0.0, some_mesh(rng.usize(..))).unwrap(),
            13 => {
                let (target, size) = (app.target(), UVec2::new(rng.u32(1..64), rng.u32(1..48)));
                app.resource_mut::<Assets<Image>>().get_mut(&target).unwrap().resize(size.to_extents());
            }
            14 => {
                app.despawn(self.camera);
                self.camera = app.camera(looking(place.translation + Vec3::Z * 5.0, Vec3::ZERO));
                if rng.bool() {
                    app.set(self.camera, DepthPrepass);
                }
            }
            15..28 => kind.set(app, owner, None),
            _ => {
                let mut value = kind.cloned(app, owner).unwrap_or_else(|| kind.default());
                let entities = &[&self.entities[..], &[Entity::PLACEHOLDER]].concat();
                let (registry, images, sheets) = (&registry.read(), &self.images, &self.sheets);
                Scrambler {
                    rng,
                    registry,
                    thoroughness: 0.4,
                    wildness: 0.05,
                    images,
                    scans: &[],
                    sheets,
                    entities,
                }
                .scramble(value.as_partial_reflect_mut(), None);
                kind.set(app, owner, Some(&*value));
            }
        }
    }
}

fn turned_about(rng: &mut fastrand::Rng) -> Transform {
    let mut vector = || Vec3::new(rng.f32(), rng.f32(), rng.f32()) * 2.0 - 1.0;
    Transform::from_translation(vector()).with_rotation(Quat::from_scaled_axis(vector()))
}

/// What is left after one run: entities in both worlds, images, materials and pipelines.
fn soak(app: &mut TestApp, seed: u64) -> [usize; 5] {
    let mut soak = Soak::new(app, seed);
    let mut most_materials = 0;
    for frame in 0..ACTIONS / ACTIONS_A_FRAME {
        (0..ACTIONS_A_FRAME).for_each(|_| soak.act());
        (0..2).for_each(|_| soak.app.update());
        let strange: Vec<_> = soak
            .app
            .take_log()
            .into_iter()
            .filter(|line| !EXPECTED_MESSAGES.iter().any(|words| line.contains(words)))
            .collect();
        assert!(strange.is_empty(), "seed {seed}, frame {frame}: {strange:#?}");
        most_materials = most_materials.max(soak.app.resource::<VeneerStatus>().materials);
    }
    drop(soak);
    app.clear();
    (0..8).for_each(|_| app.update());
    assert!(most_materials >= 2 && app.resource::<VeneerProblems>().iter().count() == 0);
    assert_eq!(*app.resource::<VeneerStatus>(), default(), "seed {seed}");
    let entities = |world: &World| world.archetypes().iter().map(|archetype| archetype.len() as usize).sum();
    let [images, materials] =
        [app.resource::<Assets<Image>>().len(), app.resource::<Assets<StandardMaterial>>().len()];
    [entities(app), entities(app.render_world()), images, materials, app.pipeline_count()]
}

#[test]
fn thousands_of_random_edits_break_nothing_and_leave_nothing_behind() {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect("a number"));
    let first = number("VENEER_SEED").unwrap_or(1);
    let mut app = TestApp::new(default(), |_| {});
    for seed in first..first + number("VENEER_SOAK").unwrap_or(1) {
        let [once, twice] = [(); 2].map(|()| soak(&mut app, seed));
        assert_eq!(once[..4], twice[..4], "seed {seed}");
        // Images are converted on other threads, so a look may last a frame longer in one run than in another.
        assert!(
            twice[4] - once[4] <= once[4] / 10,
            "seed {seed}: from {} pipelines to {}",
            once[4],
            twice[4]
        );
    }
}
