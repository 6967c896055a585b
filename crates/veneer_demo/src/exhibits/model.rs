//! The user's glTF file, or else the pot, with each component on its root.

use bevy::{camera::primitives::Aabb, world_serialization::WorldInstanceReady};
use bevy_veneer::prelude::*;

use super::*;

pub const EXHIBIT: Exhibit = Exhibit {
    name: "model",
    title: "Your model",
    code: "WorldAssetRoot(scene), TexGen::triplanar(size)   Try --model FILE",
    eye: Vec3::new(0.4, 2.4, 7.0),
    focus: Vec3::new(0.0, 1.2, 0.0),
    build,
};

/// The longest side of a model, once it is fitted to its plinth.
const SIZE: f32 = 1.9;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (spawn_scenes, fit_model)).add_observer(play_animations);
}

/// An entity that waits for the user's model.
#[derive(Component)]
struct Vacant;

/// A scene that has yet to be scaled to its plinth.
#[derive(Component)]
struct Unfitted;

fn build(builder: &mut ExhibitBuilder) {
    let [marble, heights] = [art::stone::marble(0x4a5560, [0xd9d4cc, 0xf4f1ea]), art::stone::dimples()]
        .map(|image| builder.paint(image));
    let carved = TextureLayers::from(Layer::image(marble).with_combine(bevy_veneer::Combine::Replace));
    let gold =
        EnvironmentMap::of(builder.surroundings()).with_tint(art::color(0xffcf70)).with_roughness(0.12);
    let stands = [(-2.5, "as it is"), (0.0, "triplanar marble"), (2.5, "hammered gold")].map(|(x, words)| {
        builder.plinth(words, at(x, 0.6, 0.0), 0.8);
        let stand = builder.spawn(words, at(x, 0.6, 0.0));
        if builder.world.resource::<Inputs>().model.is_some() {
            builder.world.entity_mut(stand).insert((Vacant, turned(at(x, 0.6, 0.0), 0.9)));
        } else {
            let pot = builder.put(
                "Pot",
                art::pot::pot(),
                glossy(art::color(0xe8e0d0)),
                Transform::from_scale(Vec3::splat(1.45)),
            );
            builder.world.entity_mut(pot).insert(ChildOf(stand));
        }
        stand
    });
    builder.world.entity_mut(stands[1]).insert((TexGen::triplanar(1.2), carved, Featured));
    builder.world.entity_mut(stands[2]).insert((
        TexGen::triplanar(0.9),
        BumpMap::height(heights).with_strength(0.008),
        gold,
    ));

    let (size, place) = (Vec2::new(7.6, 2.7), at(0.0, 1.42, -2.0));
    builder.put(
        "Mirror",
        Rectangle::from_size(size),
        art::color(0xaab2b8),
        (Mirror::default().with_tint(art::color(0xc4ccd0)), place),
    );
    builder.frame(size, place);
}

fn spawn_scenes(
    mut commands: Commands,
    inputs: Res<Inputs>,
    models: Res<Assets<Gltf>>,
    stands: Query<Entity, With<Vacant>>,
) {
    let model = inputs.model.as_ref().and_then(|model| models.get(model));
    let Some(scene) = model.and_then(|model| model.default_scene.as_ref().or(model.scenes.first())) else {
        return;
    };
    for stand in &stands {
        commands.entity(stand).remove::<Vacant>().with_child((WorldAssetRoot(scene.clone()), Unfitted));
    }
}

/// A file's own cameras and lights would upset the gallery's.
fn play_animations(
    ready: On<WorldInstanceReady>,
    mut commands: Commands,
    (inputs, models): (Res<Inputs>, Res<Assets<Gltf>>),
    children: Query<&Children>,
    mut players: Query<&mut AnimationPlayer>,
    mut graphs: ResMut<Assets<AnimationGraph>>,
) {
    let clip = inputs.model.as_ref().and_then(|model| models.get(model)?.animations.first());
    for part in children.iter_descendants(ready.entity) {
        commands.entity(part).remove::<(Camera3d, Camera, DirectionalLight, PointLight, SpotLight)>();
        if let (Ok(mut player), Some(clip)) = (players.get_mut(part), clip) {
            let (graph, node) = AnimationGraph::from_clip(clip.clone());
            player.play(node).repeat();
            commands.entity(part).insert(AnimationGraphHandle(graphs.add(graph)));
        }
    }
}

fn fit_model(
    mut commands: Commands,
    mut scenes: Query<(Entity, &GlobalTransform, &mut Transform), With<Unfitted>>,
    children: Query<&Children>,
    meshes: Query<(&Aabb, &GlobalTransform)>,
) {
    for (scene, place, mut transform) in &mut scenes {
        let corners =
            meshes.iter_many(children.iter_descendants(scene)).matched().flat_map(|(bounds, part)| {
                let in_scene = place.affine().inverse() * part.affine();
                let (center, reach) =
                    (in_scene.transform_point3a(bounds.center), in_scene.matrix3.abs() * bounds.half_extents);
                [center - reach, center + reach]
            });
        let Some(bounds) = Aabb::enclosing(corners.map(Vec3::from)) else { continue };
        let scale = SIZE / (2.0 * bounds.half_extents.max_element()).max(1e-9);
        *transform = Transform::from_translation(-Vec3::from(bounds.center.with_y(bounds.min().y)) * scale)
            .with_scale(Vec3::splat(scale));
        commands.entity(scene).remove::<Unfitted>();
    }
}
