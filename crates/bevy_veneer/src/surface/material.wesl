// The game's `StandardMaterial`, read from the start of the mesh's row as `base_material.rs` writes it.

import bevy_pbr::render::pbr_types;
import package::surface::parameters::material_vector;

const FLAGS: u32 = constants::VENEER_MATERIAL_FLAGS;

fn has_flag(flag: u32) -> bool {
    return (FLAGS & flag) != 0u;
}

fn alpha_mode() -> u32 {
    return FLAGS & pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS;
}

fn uv_transform() -> mat3x3<f32> {
    let axes = material_vector(2u);
    return mat3x3(vec3(axes.xy, 0.0), vec3(axes.zw, 0.0), vec3(material_vector(3u).xy, 1.0));
}

// Whether the material's texture with this index holds data that the GPU decodes as sRGB.
fn is_data_in_srgb(index: u32) -> bool {
    return ((u32(material_vector(3u).w) >> index) & 1u) != 0u;
}

fn read_material() -> pbr_types::StandardMaterial {
    var material: pbr_types::StandardMaterial;
    material.flags = FLAGS;
    material.base_color = material_vector(0u);
    material.emissive = material_vector(1u);
    material.uv_transform = uv_transform();
    material.alpha_cutoff = material_vector(3u).z;
    material.reflectance = material_vector(4u).rgb;
    material.perceptual_roughness = material_vector(4u).w;
    material.metallic = material_vector(5u).x;
    material.diffuse_transmission = material_vector(5u).y;
    material.specular_transmission = material_vector(5u).z;
    material.thickness = material_vector(5u).w;
    material.attenuation_color = material_vector(6u);
    material.ior = material_vector(7u).x;
    material.attenuation_distance = material_vector(7u).y;
    material.clearcoat = material_vector(7u).z;
    material.clearcoat_perceptual_roughness = material_vector(7u).w;
    material.anisotropy_rotation = material_vector(8u).xy;
    material.anisotropy_strength = material_vector(8u).z;
    material.lightmap_exposure = material_vector(8u).w;
    material.parallax_depth_scale = material_vector(9u).x;
    material.max_parallax_layer_count = material_vector(9u).y;
    material.max_relief_mapping_search_steps = u32(material_vector(9u).z);
    material.deferred_lighting_pass_id = u32(material_vector(9u).w);
    return material;
}
