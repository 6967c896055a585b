#define_import_path bevy_veneer::bindings

// Each struct matches the Rust one of the same name, which documents it.

struct TexGenUniform {
    mapped_from_source: mat4x4<f32>,
    normal_transform: mat3x3<f32>,
    aim: vec4<f32>,
    transform_s: vec4<f32>,
    transform_t: vec4<f32>,
    frame: u32,
}

struct SamplingUniform {
    border: vec4<f32>,
    wrap: vec2<u32>,
    magnify: u32,
    minify: u32,
    mipmaps: u32,
    anisotropy: f32,
    spread: f32,
    supersampling: u32,
}

struct ReaderUniform {
    texgen: TexGenUniform,
    solid_from_mapped: mat4x4<f32>,
    drift: vec3<f32>,
    period: f32,
    window: vec2<f32>,
    repeat: vec2<f32>,
    clamps: vec2<f32>,
    seed: u32,
    octaves: u32,
    distortion: f32,
    line_width: f32,
}

struct BumpUniform {
    source: ReaderUniform,
    scale: vec2<f32>,
    steps: u32,
}

struct DisplacementUniform {
    source: ReaderUniform,
    falloff: vec4<f32>,
    strength: f32,
    level: f32,
}

struct LatticeUniform {
    source: ReaderUniform,
    bar: vec2<f32>,
}

struct EnvironmentUniform {
    cube_from_world: mat3x3<f32>,
    tint: vec3<f32>,
    reflectivity: f32,
    constant: vec3<f32>,
    fresnel: f32,
    room_min: vec3<f32>,
    blur: f32,
    room_max: vec3<f32>,
    bending: f32,
    viewpoint: vec3<f32>,
}

struct BillboardUniform {
    mesh_from_origin: mat4x4<f32>,
    axis: vec3<f32>,
    roll: f32,
    pivot: vec3<f32>,
    pixels: f32,
    center: vec2<f32>,
    curvature: vec2<f32>,
    softness: f32,
}

struct SpriteUniform {
    flipbook: vec4<u32>,
    directions: vec4<u32>,
    rate: f32,
}

struct Side {
    diffuse: vec4<f32>,
    emission: vec3<f32>,
    ambient: vec3<f32>,
    specular: vec3<f32>,
    shininess: f32,
}

struct PhongUniform {
    front: Side,
    back: Side,
    global_ambient: vec3<f32>,
}

struct SurfaceUniform {
    texgen: TexGenUniform,
    sampling: SamplingUniform,
    bump: BumpUniform,
    displacement: DisplacementUniform,
    lattice: LatticeUniform,
    environment: EnvironmentUniform,
    billboard: BillboardUniform,
    sprite: SpriteUniform,
    phong: PhongUniform,
}

struct LayerUniform {
    source: ReaderUniform,
    sampling: SamplingUniform,
    constant: vec4<f32>,
    line_color: vec4<f32>,
    strength: f32,
}

struct Light {
    // With a w of 0, the direction toward it.
    position: vec4<f32>,
    // A spot's axis, then the cosine at its edge, which for other lights is below -1.
    axis: vec4<f32>,
    // The attenuation, then a spot's exponent.
    falloff: vec4<f32>,
    // Ambient, diffuse and specular, for each arithmetic.
    linear_colors: mat3x3<f32>,
    srgb: mat3x3<f32>,
}

// What moves, and so stays out of the materials.
struct Scene {
    // From the world to the spaces of other entities.
    frames: array<mat4x4<f32>, 232>,
    light_count: vec4<u32>,
    lights: array<Light, 8>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> surface: SurfaceUniform;
@group(#{MATERIAL_BIND_GROUP}) @binding(101) var bump_texture: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(102) var bump_sampler: sampler;
@group(#{MATERIAL_BIND_GROUP}) @binding(103) var environment_texture: texture_cube<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(104) var shared_sampler: sampler;
@group(#{MATERIAL_BIND_GROUP}) @binding(105) var<uniform> scene: Scene;
@group(#{MATERIAL_BIND_GROUP}) @binding(106) var sprite_records: texture_2d<u32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(107) var sprite_sheet: texture_2d<u32>;

@group(#{MATERIAL_BIND_GROUP}) @binding(110) var<uniform> layer_settings: array<LayerUniform, 4>;
@group(#{MATERIAL_BIND_GROUP}) @binding(111) var layer_texture_a: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(112) var layer_texture_b: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(113) var layer_texture_c: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(114) var layer_texture_d: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(115) var layer_sampler_a: sampler;
@group(#{MATERIAL_BIND_GROUP}) @binding(116) var layer_sampler_b: sampler;
@group(#{MATERIAL_BIND_GROUP}) @binding(117) var volume_a: texture_3d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(118) var volume_b: texture_3d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(119) var displacement_texture: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(120) var seams: texture_2d<u32>;
