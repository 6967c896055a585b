#define_import_path bevy_veneer::bindings

// Each struct matches the Rust one of the same name, which documents it.

struct TexGenUniform {
    mapped_from_source: mat4x4<f32>,
    normal_transform: mat3x3<f32>,
    transform_s: vec4<f32>,
    transform_t: vec4<f32>,
    sharpness: f32,
}

struct BumpUniform {
    scale: vec2<f32>,
    repeat: vec2<f32>,
}

struct EnvironmentUniform {
    cube_from_world: mat3x3<f32>,
    tint: vec3<f32>,
    reflectivity: f32,
    fresnel: f32,
    blur: f32,
}

struct BillboardUniform {
    mesh_from_pivot: mat4x4<f32>,
    axis: vec3<f32>,
}

struct SurfaceUniform {
    texgen: TexGenUniform,
    bump: BumpUniform,
    environment: EnvironmentUniform,
    billboard: BillboardUniform,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> surface: SurfaceUniform;
@group(#{MATERIAL_BIND_GROUP}) @binding(101) var bump_texture: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(102) var bump_sampler: sampler;
@group(#{MATERIAL_BIND_GROUP}) @binding(103) var environment_texture: texture_cube<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(104) var environment_sampler: sampler;
