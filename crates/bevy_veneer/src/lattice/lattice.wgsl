#define_import_path bevy_veneer::lattice

#import bevy_veneer::{bindings::surface, point::Point, source, texgen::Lookups}

fn is_hole(point: Point, inherited: Lookups) -> bool {
#ifdef VENEER_LATTICE
    let reader = source::reader_of(#{VENEER_LATTICE}u, #{VENEER_LATTICE_TEXGEN}u, surface.lattice.source);
    let lookups = source::lookups_of(reader, point, inherited, vec4(0.0));
    // Holes cannot be blended, so a triplanar mapping gives its strongest side.
    let weights = lookups.weights;
    let rival = select(lookups.second.st, lookups.third.st, weights.z > weights.y);
    let st = select(lookups.first.st, rival, max(weights.y, weights.z) > weights.x);
    return all(fract(st) >= surface.lattice.bar) && lookups.coverage > 0.5;
#else
    return false;
#endif
}
