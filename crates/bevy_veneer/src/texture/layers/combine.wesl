const REPLACE: u32 = 0u;
const MODULATE: u32 = 1u;
const DECAL: u32 = 2u;
const BLEND: u32 = 3u;

fn combined(below: vec4<f32>, texel: vec4<f32>, mode: u32, constant: vec3<f32>) -> vec4<f32> {
    if mode == REPLACE {
        return texel;
    } else if mode == MODULATE {
        return below * texel;
    } else if mode == DECAL {
        return vec4(mix(below.rgb, texel.rgb, texel.a), below.a);
    } else if mode == BLEND {
        return vec4(mix(below.rgb, constant, texel.rgb), below.a * texel.a);
    }
    return vec4(below.rgb + texel.rgb, below.a * texel.a);
}
