// A game's own module, which calls Bevy's lighting. The tests register it as `game::light`.

import bevy_pbr::render::{pbr_functions, pbr_types};

fn light(pbr: pbr_types::PbrInput) -> vec4<f32> {
    var color = pbr.material.base_color;
    if (pbr.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT) == 0u {
        color = pbr_functions::apply_pbr_lighting(pbr);
    }
    return pbr_functions::main_pass_post_lighting_processing(pbr, color);
}
