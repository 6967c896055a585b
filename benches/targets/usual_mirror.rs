//! The usual technique: a full-size camera and texture for each mirror, sampled by window position.

use bevy::{
    asset::uuid_handle,
    camera::{RenderTarget, visibility::RenderLayers},
    light::NotShadowCaster,
    prelude::*,
    render::render_resource::{AsBindGroup, TextureFormat},
    shader::ShaderRef,
};
use veneer_math::mirror::Plane;
use veneer_testkit::TestApp;

const SHADER: Handle<Shader> = uuid_handle!("e4c1d9a2-0b57-4a3e-8c6f-71d2b9035fe8");
const SOURCE: &str = "
    @group(constants::MATERIAL_BIND_GROUP) @binding(0) var reflection: texture_2d<f32>;
    @fragment fn fragment(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
        return textureLoad(reflection, vec2<i32>(pixel.xy), 0);
    }";
/// The viewer must see this layer, on which the mirror is.
pub const LAYER: usize = 1;

#[derive(Asset, TypePath, AsBindGroup, Clone)]
struct Screen {
    #[texture(0)]
    reflection: Handle<Image>,
}

impl Material for Screen {
    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }
}

pub fn plugin(app: &mut App) {
    app.add_plugins(MaterialPlugin::<Screen>::default());
    app.world_mut()
        .resource_mut::<Assets<Shader>>()
        .insert(&SHADER, Shader::from_wesl(SOURCE, "screen.wesl"))
        .unwrap();
}

/// Gives the mirror's camera.
pub fn spawn(
    app: &mut TestApp,
    mesh: Mesh3d,
    place: Transform,
    eye: Transform,
    size: UVec2,
    format: TextureFormat,
) -> Entity {
    let plane = Plane::new(place.translation, *place.back()).unwrap();
    let virtual_eye = Mat4::from(plane.reflection() * eye.compute_affine());
    let reflection = app.add_asset(Image::new_target_texture(size.x, size.y, format, None));
    let camera = app.camera((
        Camera { order: -1, invert_culling: true, ..default() },
        RenderTarget::Image(reflection.clone().into()),
        Projection::from(PerspectiveProjection {
            near_clip_plane: virtual_eye.transpose() * plane.coefficients(),
            ..default()
        }),
        Transform::from_matrix(virtual_eye),
    ));
    let material = MeshMaterial3d::<Screen>(app.add_asset(Screen { reflection }));
    app.spawn((mesh, material, place, RenderLayers::layer(LAYER), NotShadowCaster));
    camera
}
