#define_import_path bevy_veneer::lattice

#import bevy_veneer::{parameters::parameter, point::Point, source, texgen}

fn is_hole(point: Point, inherited: texgen::Lookups) -> bool {
#ifdef VENEER_LATTICE
    let grid = source::unpack(#{VENEER_LATTICE_SOURCE}u, #{VENEER_LATTICE_MAPPING}u);
    let lookups = source::lookups_at_fragment(grid, point, inherited, vec4(0.0));
    // Holes cannot be blended, so a triplanar mapping gives only its strongest side.
    let st = texgen::strongest(lookups, lookups.weights).st;
    return all(fract(st) >= parameter(#{VENEER_LATTICE}u).xy) && lookups.coverage > 0.5;
#else
    return false;
#endif
}
