#define_import_path bevy_veneer::holes

#import bevy_veneer::{point::Point, texgen::Lookups}

// Whether any technique cuts the surface away here. Every pass asks this, and so do mirrors.
fn is_hole(point: Point, lookups: Lookups) -> bool {
    var is_cut = false;
#ifdef VENEER_HOLES
    is_cut |= bevy_veneer::lattice::is_hole(point, lookups);
#endif
    return is_cut;
}
