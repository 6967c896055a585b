//! Helpers that spawn the meshes, lights and labels of an exhibit or a room.

use bevy::{light::CascadeShadowConfigBuilder, prelude::*};
use bevy_veneer::{Attribute, CrowdMember, Flipbook, Ramp, meshes::Revolution, prelude::*};

use crate::{
    art::{
        self,
        nature::{GLOW_FRAMES, TREE_FRAME, TREE_KINDS},
    },
    inputs::Inputs,
    motion::Circles,
};

/// A label at this entity's place.
#[derive(Component)]
pub struct ExhibitLabel(pub &'static str);

pub fn at(x: f32, y: f32, z: f32) -> Transform {
    Transform::from_xyz(x, y, z)
}

pub fn turned(place: Transform, yaw: f32) -> Transform {
    place.with_rotation(Quat::from_rotation_y(yaw))
}

pub fn glossy(base: impl Into<StandardMaterial>) -> StandardMaterial {
    StandardMaterial { perceptual_roughness: 0.25, ..base.into() }
}

pub fn matte(base: impl Into<StandardMaterial>) -> StandardMaterial {
    StandardMaterial { perceptual_roughness: 0.9, ..base.into() }
}

pub fn brass() -> StandardMaterial {
    // Not wholly metal, so that it is still gold in a room with little to reflect.
    StandardMaterial { metallic: 0.75, perceptual_roughness: 0.35, ..art::color(0xd9a95a).into() }
}

pub fn ball(radius: f32) -> Mesh {
    Sphere::new(radius).mesh().uv(64, 32).with_removed_attribute(Mesh::ATTRIBUTE_UV_0)
}

/// Spawns entities below the root of one exhibit or room.
pub struct ExhibitBuilder<'a> {
    pub world: &'a mut World,
    pub root: Entity,
}

impl<'a> ExhibitBuilder<'a> {
    pub fn new(world: &'a mut World, name: &'static str, parts: impl Bundle) -> Self {
        let root =
            world.spawn((Name::new(name), Transform::IDENTITY, Visibility::default())).insert(parts).id();
        Self { world, root }
    }

    pub fn add<A: Asset>(&mut self, asset: impl Into<A>) -> Handle<A> {
        self.world.add_asset(asset)
    }

    pub fn paint(&mut self, painting: art::Painting) -> Handle<Image> {
        self.world.resource_mut::<art::Painter>().add(painting)
    }

    pub fn spawn(&mut self, name: &'static str, parts: impl Bundle) -> Entity {
        self.world
            .spawn((Name::new(name), ChildOf(self.root), Transform::IDENTITY, Visibility::default()))
            .insert(parts)
            .id()
    }

    pub fn put(
        &mut self,
        name: &'static str,
        mesh: impl Into<Mesh>,
        material: impl Into<StandardMaterial>,
        parts: impl Bundle,
    ) -> Entity {
        let shape = (Mesh3d(self.add(mesh)), MeshMaterial3d::<StandardMaterial>(self.add(material)));
        self.spawn(name, (shape, parts))
    }

    pub fn surroundings(&self) -> Surroundings {
        self.world.resource::<Inputs>().surroundings.clone()
    }

    pub fn label(&mut self, words: &'static str, place: Transform) {
        self.world.spawn((ExhibitLabel(words), place, ChildOf(self.root)));
    }

    pub fn sun(&mut self, toward: Vec3, color: Color, illuminance: f32) {
        let light = DirectionalLight { illuminance, color, shadow_maps_enabled: true, ..default() };
        let cascades = CascadeShadowConfigBuilder {
            num_cascades: 2,
            first_cascade_far_bound: 13.0,
            maximum_distance: 40.0,
            ..default()
        };
        self.spawn("Sun", (light, cascades.build(), Transform::IDENTITY.looking_to(-toward, Vec3::Y)));
    }

    /// Plants that stand on the ground.
    pub fn plant(
        &mut self,
        name: &'static str,
        sprite: BillboardSprite,
        plants: impl Iterator<Item = CrowdMember>,
        parts: impl Bundle,
    ) {
        let foliage = StandardMaterial {
            alpha_mode: AlphaMode::Mask(0.5),
            perceptual_roughness: 1.0,
            reflectance: 0.0,
            ..default()
        };
        let foliage = MeshMaterial3d::<StandardMaterial>(self.add(foliage));
        let standing = Billboard::cylindrical(Dir3::Y)
            .with_pivot(Vec3::NEG_Y * 0.5)
            .with_roundness(0.8)
            .with_shadows(true);
        self.spawn(name, (BillboardCrowd::new(plants), sprite, standing, foliage, parts));
    }

    pub fn forest(&mut self, trees: impl Iterator<Item = CrowdMember>, parts: impl Bundle) {
        let kinds = self.add(TextureAtlasLayout::from_grid(TREE_FRAME, TREE_KINDS, 1, None, None));
        let tree = BillboardSprite::new(self.paint(art::nature::trees())).with_sheet(kinds).with_height(2.5);
        self.plant("Forest", tree, trees, parts);
    }

    pub fn fireflies(&mut self, swarm: impl Iterator<Item = CrowdMember>, parts: impl Bundle) {
        let pulses = self.add(TextureAtlasLayout::from_grid(UVec2::splat(48), GLOW_FRAMES, 1, None, None));
        let firefly = BillboardSprite::new(self.paint(art::nature::glow()))
            .with_sheet(pulses)
            .with_flipbook(Flipbook::new(GLOW_FRAMES, 6.0))
            .with_height(0.13)
            .with_tint(LinearRgba::rgb(9.0, 7.0, 1.2));
        let light = StandardMaterial { unlit: true, alpha_mode: AlphaMode::Add, ..default() };
        let look = (
            firefly,
            Billboard::spherical().with_softness(0.1),
            MeshMaterial3d::<StandardMaterial>(self.add(light)),
        );
        let drift = Circles { about: None, radians_per_second: 0.08 };
        self.spawn("Fireflies", (BillboardCrowd::new(swarm), look, drift, parts));
    }

    /// Dark stones with puddles among them, and the components that go with that material.
    pub fn wet_paving(&mut self) -> (StandardMaterial, impl Bundle + use<>) {
        let [colors, heights] = art::stone::paving().map(|image| self.paint(image));
        let stones = StandardMaterial {
            base_color: art::color(0x74767c),
            perceptual_roughness: 0.24,
            ..colors.into()
        };
        let dryness = Ramp::new([(0.42, Color::linear_rgb(0.3, 0.3, 0.3)), (0.56, Color::WHITE)]);
        let puddles =
            Layer::of(Pattern::fbm().with_size(0.8).with_ramp(dryness)).with_attribute(Attribute::Roughness);
        let from_above = TexGen::planar(Vec4::X / 2.0, Vec4::Z / 2.0);
        (stones, (from_above, TextureLayers::from(puddles), BumpMap::height(heights).with_strength(0.002)))
    }

    /// A round pedestal, whose top is at `top`.
    pub fn plinth(&mut self, words: &'static str, top: Transform, radius: f32) {
        let height = top.translation.y;
        let corners = [
            (-radius, 0.0),
            (0.06, 0.0),
            (0.06, 0.06),
            (0.0, 0.11),
            (0.0, height - 0.14),
            (0.08, height - 0.08),
            (0.08, height),
        ];
        let profile = corners.into_iter().flat_map(|(beyond, below)| [Vec2::new(radius + beyond, -below); 2]);
        let stone = StandardMaterial { perceptual_roughness: 0.55, ..art::color(0x3b3d45).into() };
        self.put("Plinth", Revolution::new(profile).with_segments(40), stone, top);
        if !words.is_empty() {
            self.label(words, top * at(0.0, -0.5 * height, radius));
        }
    }

    /// A brass frame around a rectangle of `size`.
    pub fn frame(&mut self, size: Vec2, place: Transform) {
        for side in [-0.5, 0.5] {
            self.put(
                "Frame",
                Cuboid::new(0.08, size.y + 0.08, 0.1),
                brass(),
                place * at(side * size.x, 0.0, 0.0),
            );
            self.put(
                "Frame",
                Cuboid::new(size.x - 0.08, 0.08, 0.1),
                brass(),
                place * at(0.0, side * size.y, 0.0),
            );
        }
        self.put(
            "Backing",
            Cuboid::new(size.x, size.y, 0.03),
            art::color(0x33261c),
            place * at(0.0, 0.0, -0.03),
        );
    }
}
