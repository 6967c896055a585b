import package::{
    surface::{parameters::parameter, point::Point},
    texture::{source::source, texgen::texgen},
};

// The length of the bars between 0 and `st`.
fn bars_up_to(st: vec2<f32>, bar: vec2<f32>) -> vec2<f32> {
    return floor(st) * bar + min(fract(st), bar);
}

fn coverage(point: Point, inherited: texgen::Lookups) -> f32 {
    @if(VENEER_LATTICE) {
        let grid = source::unpack(constants::VENEER_LATTICE_SOURCE, constants::VENEER_LATTICE_MAPPING);
        let lookups = source::lookups_at_fragment(grid, point, inherited, vec4(0.0));
        // Holes cannot be blended, so a triplanar mapping gives only its strongest side.
        let lookup = texgen::strongest(lookups, lookups.weights);
        let bar = saturate(parameter(constants::VENEER_LATTICE).xy);
        let st = fract(lookup.st);
        @if(VENEER_SOFT_HOLES) {
            let width = max(sqrt(lookup.dx * lookup.dx + lookup.dy * lookup.dy), vec2(1e-4));
            let covered = (bars_up_to(st + 0.5 * width, bar) - bars_up_to(st - 0.5 * width, bar)) / width;
            // The margin keeps rounding from opening a bar, or from filling a hole.
            let open = saturate((1.0 - covered) * 1.02 - 0.01);
        } @else {
            let open = vec2<f32>(st >= bar);
        }
        return 1.0 - open.x * open.y * f32(lookups.coverage > 0.5);
    } @else {
        return 1.0;
    }
}
