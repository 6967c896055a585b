//! Every public item of each release, with its types and derives. If this stops compiling, so does someone's game.
//! Lines are only ever added.

use std::{
    any::TypeId,
    error::Error,
    fmt::{Debug, Display},
    hash::Hash,
    ops::RangeInclusive,
    path::PathBuf,
};

use bevy::{
    camera::{CameraProjection, visibility::RenderLayers},
    diagnostic::DiagnosticPath,
    ecs::system::SystemParam,
    mesh::{MeshVertexAttribute, UvChannel},
    prelude::*,
    reflect::{NamedField, TypeInfo, TypeRegistration, TypeRegistry},
};
use bevy_egui::egui::Ui;
use bevy_veneer::{editing::*, meshes::*, *};
use bevy_veneer_inspector::*;

macro_rules! implements {
    ($type:ty: $($bound:path),*) => {
        const _: fn() = || {
            fn check<T: $($bound +)*>() {}
            check::<$type>();
        };
    };
}

macro_rules! has_fields {
    ($type:ty, $($field:ident: $field_type:ty),*) => {
        $(const _: for<'a> fn(&'a mut $type) -> &'a mut $field_type = |value| &mut value.$field;)*
    };
}

mod math;
mod scene;
mod sources;
mod texture;
mod tools;

#[expect(unused_imports, reason = "the import itself is the test")]
mod prelude {
    use bevy_veneer::prelude::{
        Billboard, BillboardCrowd, BillboardSprite, BumpMap, Displacement, EnvironmentMap, EnvironmentProbe,
        Lattice, Layer, Mirror, MirrorLimits, Pattern, Phong, PhongLight, Sampling, Sky, Space, Surroundings,
        TexGen, TextureLayers, VeneerPlugin, VeneerPreset, Volume,
    };
}

implements!(Source: From<ColorMap>, From<Isolines>, From<Pattern>, From<Volume>);
implements!(veneer_math::environment::Layout: From<EnvironmentLayout>);

/// Bevy's scene files name a type by its path, so the path must stay when the type moves to another module.
#[test]
fn reflected_types_keep_their_paths() {
    let paths = [
        (Billboard::type_path(), "bevy_veneer::billboard::Billboard"),
        (Facing::type_path(), "bevy_veneer::billboard::Facing"),
        (BumpMap::type_path(), "bevy_veneer::bump::BumpMap"),
        (BumpSource::type_path(), "bevy_veneer::bump::BumpSource"),
        (ObliqueProjection::type_path(), "bevy_veneer::camera::oblique::ObliqueProjection"),
        (OffCenterProjection::type_path(), "bevy_veneer::camera::off_center::OffCenterProjection"),
        (ViewReference::type_path(), "bevy_veneer::camera::view_reference::ViewReference"),
        (Displacement::type_path(), "bevy_veneer::displacement::Displacement"),
        (Unit::type_path(), "bevy_veneer::editing::Unit"),
        (EnvironmentMap::type_path(), "bevy_veneer::environment::EnvironmentMap"),
        (Anchor::type_path(), "bevy_veneer::environment::Anchor"),
        (Room::type_path(), "bevy_veneer::environment::Room"),
        (Sky::type_path(), "bevy_veneer::environment::sky::Sky"),
        (Surroundings::type_path(), "bevy_veneer::environment::surroundings::Surroundings"),
        (EnvironmentLayout::type_path(), "bevy_veneer::environment::surroundings::EnvironmentLayout"),
        (Lattice::type_path(), "bevy_veneer::lattice::Lattice"),
        (TextureLayers::type_path(), "bevy_veneer::layers::TextureLayers"),
        (Layer::type_path(), "bevy_veneer::layers::Layer"),
        (Combine::type_path(), "bevy_veneer::layers::combine::Combine"),
        (Attribute::type_path(), "bevy_veneer::layers::combine::Attribute"),
        (Mirror::type_path(), "bevy_veneer::mirror::Mirror"),
        (MirrorPlane::type_path(), "bevy_veneer::mirror::MirrorPlane"),
        (MirrorLimits::type_path(), "bevy_veneer::mirror::limits::MirrorLimits"),
        (Phong::type_path(), "bevy_veneer::phong::Phong"),
        (PhongMaterial::type_path(), "bevy_veneer::phong::PhongMaterial"),
        (Shading::type_path(), "bevy_veneer::phong::Shading"),
        (MaterialColor::type_path(), "bevy_veneer::phong::MaterialColor"),
        (PhongLight::type_path(), "bevy_veneer::phong::lights::PhongLight"),
        (PhongLightKind::type_path(), "bevy_veneer::phong::lights::PhongLightKind"),
        (VeneerPreset::type_path(), "bevy_veneer::preset::wear::VeneerPreset"),
        (EnvironmentProbe::type_path(), "bevy_veneer::probe::EnvironmentProbe"),
        (Sampling::type_path(), "bevy_veneer::sampling::Sampling"),
        (Wrap::type_path(), "bevy_veneer::sampling::Wrap"),
        (Filter::type_path(), "bevy_veneer::sampling::Filter"),
        (Mipmaps::type_path(), "bevy_veneer::sampling::Mipmaps"),
        (Source::type_path(), "bevy_veneer::source::Source"),
        (Scalar::type_path(), "bevy_veneer::source::color_map::Scalar"),
        (ColorMap::type_path(), "bevy_veneer::source::color_map::ColorMap"),
        (Isolines::type_path(), "bevy_veneer::source::color_map::Isolines"),
        (Pattern::type_path(), "bevy_veneer::source::pattern::Pattern"),
        (PatternKind::type_path(), "bevy_veneer::source::pattern::PatternKind"),
        (Ramp::type_path(), "bevy_veneer::source::ramp::Ramp"),
        (Stop::type_path(), "bevy_veneer::source::ramp::Stop"),
        (Scan::type_path(), "bevy_veneer::source::scan::Scan"),
        (Volume::type_path(), "bevy_veneer::source::volume::Volume"),
        (Voxels::type_path(), "bevy_veneer::source::volume::Voxels"),
        (BillboardSprite::type_path(), "bevy_veneer::sprite::BillboardSprite"),
        (BillboardCrowd::type_path(), "bevy_veneer::sprite::crowd::BillboardCrowd"),
        (CrowdMember::type_path(), "bevy_veneer::sprite::crowd::CrowdMember"),
        (Flipbook::type_path(), "bevy_veneer::sprite::sheet::Flipbook"),
        (Directions::type_path(), "bevy_veneer::sprite::sheet::Directions"),
        (TexGen::type_path(), "bevy_veneer::texgen::TexGen"),
        (Space::type_path(), "bevy_veneer::texgen::Space"),
        (Evaluation::type_path(), "bevy_veneer::texgen::Evaluation"),
        (TextureTransform::type_path(), "bevy_veneer::texgen::TextureTransform"),
        (Mapping::type_path(), "bevy_veneer::texgen::mapping::Mapping"),
        (Planes::type_path(), "bevy_veneer::texgen::mapping::Planes"),
        (Homography::type_path(), "bevy_veneer::texgen::mapping::Homography"),
        (Triplanar::type_path(), "bevy_veneer::texgen::mapping::Triplanar"),
        (Lens::type_path(), "bevy_veneer::texgen::stickers::Lens"),
        (Decal::type_path(), "bevy_veneer::texgen::stickers::Decal"),
        (CylinderDecal::type_path(), "bevy_veneer::texgen::stickers::CylinderDecal"),
        (TwoPart::type_path(), "bevy_veneer::texgen::two_part::TwoPart"),
        (Fit::type_path(), "bevy_veneer::texgen::two_part::Fit"),
        (Shape::type_path(), "bevy_veneer::texgen::two_part::Shape"),
        (Ray::type_path(), "bevy_veneer::texgen::two_part::Ray"),
    ];
    let changed: Vec<_> = paths.into_iter().filter(|(found, released)| found != released).collect();
    assert_eq!(changed, []);
}
