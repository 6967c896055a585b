//! Meshes, materials, images and checks that many tests use.

use bevy::{
    asset::RenderAssetUsages,
    camera::ScalingMode,
    image::ToExtents,
    mesh::{
        PrimitiveTopology, VertexAttributeValues,
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
    render::render_resource::{TextureDimension, TextureFormat, TextureViewDescriptor, TextureViewDimension},
};
use bevy_veneer::VeneerProblems;
use veneer_testkit::{Picture, TestApp};

pub type Rgb = [u8; 3];
pub const BLACK: Rgb = [0, 0, 0];
pub const WHITE: Rgb = [255, 255, 255];
pub const GREY: Rgb = [120, 120, 120];
pub const RED: Rgb = [255, 0, 0];
pub const GREEN: Rgb = [0, 255, 0];
pub const BLUE: Rgb = [0, 0, 255];
pub const YELLOW: Rgb = [255, 255, 0];
pub const CYAN: Rgb = [0, 255, 255];
pub const MAGENTA: Rgb = [255, 0, 255];
/// Those of a cubemap's faces, in their order: the world's +X, -X, +Y, -Y, -Z and +Z.
pub const FACE_COLORS: [Rgb; 6] = [RED, CYAN, GREEN, MAGENTA, BLUE, YELLOW];

pub fn color([red, green, blue]: Rgb) -> Color {
    Color::srgb_u8(red, green, blue)
}

pub fn unlit(base: impl Into<StandardMaterial>) -> StandardMaterial {
    StandardMaterial { unlit: true, alpha_mode: AlphaMode::Opaque, ..base.into() }
}

pub fn paint(rgb: Rgb) -> StandardMaterial {
    unlit(color(rgb))
}

pub fn matte() -> StandardMaterial {
    StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..default() }
}

pub trait Fixtures {
    /// Spawns a mesh.
    fn put(&mut self, mesh: impl Into<Mesh>, material: StandardMaterial, extras: impl Bundle) -> Entity;
    /// Spawns a light that shines from `direction`, under which a matte white surface is nearly white.
    fn sun(&mut self, direction: Vec3, shadow_maps_enabled: bool) -> Entity;
    fn set(&mut self, entity: Entity, components: impl Bundle);
    /// An sRGB image, by the colour at each (s, t).
    fn image(&mut self, size: u32, texel: impl Fn(Vec2) -> Rgb) -> Handle<Image>;
    /// Red, green, blue and yellow quarters, in reading order.
    fn quarters(&mut self) -> Handle<Image>;
    /// Each texel holds its own s and t, and a blue of 1.
    fn coordinates(&mut self) -> Handle<Image>;
    /// A cubemap of [`FACE_COLORS`].
    fn colored_cube(&mut self) -> Handle<Image>;
    /// `mesh`, bound to one joint that is posed as `pose`.
    fn skinned(&mut self, mesh: Mesh, pose: Transform) -> (Mesh, SkinnedMesh);
    /// The one active problem, which must have been logged once and must hold each of `words`.
    fn assert_one_problem(&mut self, words: &[&str]);
}

impl Fixtures for TestApp {
    fn put(&mut self, mesh: impl Into<Mesh>, material: StandardMaterial, extras: impl Bundle) -> Entity {
        let (mesh, material) = (self.add_asset::<Mesh>(mesh), self.add_asset::<StandardMaterial>(material));
        self.spawn((Mesh3d(mesh), MeshMaterial3d(material))).insert(extras).id()
    }

    fn sun(&mut self, direction: Vec3, shadow_maps_enabled: bool) -> Entity {
        let light = DirectionalLight { illuminance: 2800.0, shadow_maps_enabled, ..default() };
        self.spawn((light, looking(direction, Vec3::ZERO))).id()
    }

    fn set(&mut self, entity: Entity, components: impl Bundle) {
        self.entity_mut(entity).insert(components);
    }

    fn image(&mut self, size: u32, texel: impl Fn(Vec2) -> Rgb) -> Handle<Image> {
        let opaque = |st| <[u8; 4]>::try_from([&texel(st)[..], &[255]].concat()).unwrap();
        self.add_asset(image(UVec2::splat(size), TextureFormat::Rgba8UnormSrgb, opaque))
    }

    fn quarters(&mut self) -> Handle<Image> {
        self.image(64, |st| [[RED, GREEN], [BLUE, YELLOW]][usize::from(st.y > 0.5)][usize::from(st.x > 0.5)])
    }

    fn coordinates(&mut self) -> Handle<Image> {
        let texel = |st: Vec2| [(st.x * 256.0) as u8, (st.y * 256.0) as u8, 255, 255];
        self.add_asset(image(UVec2::splat(256), TextureFormat::Rgba8Unorm, texel))
    }

    fn colored_cube(&mut self) -> Handle<Image> {
        self.add_asset(cubemap(32, TextureFormat::Rgba8UnormSrgb, |face, _| {
            let [red, green, blue] = FACE_COLORS[face];
            [red, green, blue, 255]
        }))
    }

    fn skinned(&mut self, mesh: Mesh, pose: Transform) -> (Mesh, SkinnedMesh) {
        let count = mesh.count_vertices();
        let mesh = mesh
            .with_inserted_attribute(
                Mesh::ATTRIBUTE_JOINT_INDEX,
                VertexAttributeValues::Uint16x4(vec![[0; 4]; count]),
            )
            .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, vec![Vec4::X; count]);
        let inverse_bindposes = self.add_asset(SkinnedMeshInverseBindposes::from(vec![Mat4::IDENTITY]));
        (mesh, SkinnedMesh { inverse_bindposes, joints: vec![self.spawn(pose).id()] })
    }

    #[track_caller]
    fn assert_one_problem(&mut self, words: &[&str]) {
        let active: Vec<String> = self.resource::<VeneerProblems>().iter().map(ToString::to_string).collect();
        assert_eq!(active.len(), 1, "{active:?}");
        assert_eq!(self.take_log(), active);
        for word in words {
            assert!(active[0].contains(word), "{:?} lacks {word:?}", active[0]);
        }
    }
}

/// By the bytes of the texel at each (s, t).
pub fn image<const N: usize>(size: UVec2, format: TextureFormat, texel: impl Fn(Vec2) -> [u8; N]) -> Image {
    let places = (0..size.y)
        .flat_map(|y| (0..size.x).map(move |x| (UVec2::new(x, y).as_vec2() + 0.5) / size.as_vec2()));
    Image::new(size.to_extents(), TextureDimension::D2, places.flat_map(texel).collect(), format, default())
}

pub fn cubemap(side: u32, format: TextureFormat, texel: impl Fn(usize, Vec2) -> [u8; 4]) -> Image {
    let stacked = |st: Vec2| texel((st.y * 6.0) as usize, st.with_y((st.y * 6.0).fract()));
    let mut image = image(UVec2::new(side, side * 6), format, stacked);
    image.reinterpret_stacked_2d_as_array(6).unwrap();
    image.texture_view_descriptor =
        Some(TextureViewDescriptor { dimension: Some(TextureViewDimension::Cube), ..default() });
    image
}

/// Positions alone.
pub fn triangles(corners: impl IntoIterator<Item = Vec3>) -> Mesh {
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, corners.into_iter().collect::<Vec<_>>())
}

pub fn without_uvs(mesh: impl Into<Mesh>) -> Mesh {
    mesh.into().with_removed_attribute(Mesh::ATTRIBUTE_UV_0)
}

pub fn square(side: f32) -> Rectangle {
    Rectangle::new(side, side)
}

pub fn ground(side: f32) -> Plane3d {
    Plane3d::new(Vec3::Y, Vec2::splat(side / 2.0))
}

pub fn at(x: f32, y: f32, z: f32) -> Transform {
    Transform::from_xyz(x, y, z)
}

pub fn looking(eye: Vec3, target: Vec3) -> Transform {
    let is_vertical = (target - eye).xz() == Vec2::ZERO;
    Transform::from_translation(eye).looking_at(target, if is_vertical { Vec3::NEG_Z } else { Vec3::Y })
}

pub fn orthographic(viewport_height: f32) -> Projection {
    let scaling_mode = ScalingMode::FixedVertical { viewport_height };
    OrthographicProjection { scaling_mode, far: 100.0, ..OrthographicProjection::default_3d() }.into()
}

/// A camera on +Z in whose 120 rows the square from -1 to 1 just fits.
pub fn head_on() -> impl Bundle {
    (orthographic(2.0), at(0.0, 0.0, 5.0))
}

#[track_caller]
pub fn assert_color(found: Rgb, expected: Rgb, tolerance: u8) {
    assert!(
        Picture::gap(found, expected) <= tolerance,
        "{found:?} is not within {tolerance} of {expected:?}"
    );
}

/// The bytes that an sRGB target stores for a linear colour.
pub fn stored(linear: Vec3) -> Rgb {
    Srgba::from(LinearRgba::from_vec3(linear)).to_u8_array_no_alpha()
}

pub fn linear(rgb: Rgb) -> Vec3 {
    color(rgb).to_linear().to_vec3()
}

/// A perspective whose picture is the rectangle from `min` to `max`, one unit ahead.
pub fn off_center(min: Vec2, max: Vec2) -> Projection {
    let (min, max) = (min * 0.01, max * 0.01);
    Projection::custom(bevy_veneer::OffCenterProjection::new(min.x, max.x, min.y, max.y, 0.01, 1000.0))
}
