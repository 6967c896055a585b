//! Sources and relief.

use super::*;

implements!(BumpMap: Component, Reflect, Clone, Debug, PartialEq, Default);
has_fields!(BumpMap, source: BumpSource, strength: f32, repeat: Vec2, coordinates: Option<TexGen>, parallax: u32);
implements!(BumpSource: Reflect, Clone, Debug, PartialEq, Default);
const _: fn(Source) -> BumpSource = BumpSource::Height;
const _: fn(Source) -> BumpSource = BumpSource::Depth;
const _: fn(Handle<Image>) -> BumpSource = BumpSource::Normal;
const _: fn(Handle<Image>) -> BumpSource = BumpSource::NormalDirectX;
const _: fn(Handle<Image>) -> BumpMap = BumpMap::height;
const _: fn(Handle<Image>) -> BumpMap = BumpMap::depth;
const _: fn(Pattern) -> BumpMap = BumpMap::of;
const _: fn(Handle<Image>) -> BumpMap = BumpMap::normal;
const _: fn(Handle<Image>) -> BumpMap = BumpMap::normal_directx;
const _: fn(BumpMap, f32) -> BumpMap = BumpMap::with_strength;
const _: fn(BumpMap, Vec2) -> BumpMap = BumpMap::with_repeat;
const _: fn(BumpMap, TexGen) -> BumpMap = BumpMap::with_coordinates;
const _: fn(BumpMap, u32) -> BumpMap = BumpMap::with_parallax;
implements!(Displacement: Component, Reflect, Clone, Debug, PartialEq, Default);
has_fields!(Displacement, source: Source, strength: f32, level: f32, coordinates: Option<TexGen>, falloff: Vec4);
const _: fn(Pattern) -> Displacement = Displacement::of;
const _: fn(Handle<Image>) -> Displacement = Displacement::height;
const _: fn(f32, f32) -> Displacement = Displacement::waves;
const _: fn(f32, f32) -> Displacement = Displacement::flag;
const _: fn(Displacement, f32) -> Displacement = Displacement::with_strength;
const _: fn(Displacement, f32) -> Displacement = Displacement::with_level;
const _: fn(Displacement, TexGen) -> Displacement = Displacement::with_coordinates;
const _: fn(Displacement, Vec4) -> Displacement = Displacement::with_falloff;
implements!(Lattice: Component, Reflect, Clone, Debug, PartialEq, Default);
has_fields!(Lattice, count: Vec2, bar: Vec2, coordinates: Option<TexGen>);
const _: fn(Vec2, Vec2) -> Lattice = Lattice::new;
const _: fn(Lattice, TexGen) -> Lattice = Lattice::with_coordinates;
implements!(Source: Reflect, Clone, Debug, PartialEq, Default, From<Handle<Image>>);
const _: fn(Handle<Image>) -> Source = Source::Image;
const _: fn(ColorMap) -> Source = Source::ColorMap;
const _: fn(Isolines) -> Source = Source::Isolines;
const _: fn(Pattern) -> Source = Source::Pattern;
const _: fn(Volume) -> Source = Source::Volume;
implements!(Scalar: Reflect, Clone, Copy, Debug, Default, PartialEq, Eq);
const _: &[Scalar] = &[Scalar::Height, Scalar::Vertex, Scalar::Coordinate];
implements!(ColorMap: Reflect, Clone, Debug, PartialEq, Default);
has_fields!(ColorMap, scalar: Scalar, min: f32, max: f32, ramp: Ramp);
implements!(Isolines: Reflect, Clone, Copy, Debug, PartialEq, Default);
has_fields!(Isolines, scalar: Scalar, interval: f32, width: f32, color: Color);
const _: MeshVertexAttribute = Scalar::ATTRIBUTE;
const _: fn(Scalar, RangeInclusive<f32>, Ramp) -> ColorMap = ColorMap::new;
const _: fn(ColorMap, RangeInclusive<f32>) -> ColorMap = ColorMap::without;
const _: fn(Scalar, f32) -> Isolines = Isolines::new;
const _: fn(Isolines, f32) -> Isolines = Isolines::with_width;
const _: fn(Isolines, Srgba) -> Isolines = Isolines::with_color;
implements!(Pattern: Reflect, Clone, Debug, PartialEq, Default);
has_fields!(Pattern, kind: PatternKind, size: f32, ramp: Ramp, seed: u32, octaves: u32, distortion: f32, origin: Vec3, rotation: Quat, drift: Vec3, period: Option<u32>);
implements!(PatternKind: Reflect, Clone, Copy, Debug, Default, PartialEq, Eq);
const _: &[PatternKind] = &[
    PatternKind::Stripes,
    PatternKind::SmoothStripes,
    PatternKind::Checker,
    PatternKind::Noise,
    PatternKind::Fbm,
    PatternKind::Turbulence,
    PatternKind::Wood,
    PatternKind::Marble,
];
implements!(BakeError: Clone, Debug, PartialEq, Eq, Error);
const _: fn(PatternKind) -> Pattern = Pattern::new;
const _: fn(f32) -> Pattern = Pattern::stripes;
const _: fn(f32) -> Pattern = Pattern::smooth_stripes;
const _: fn(f32) -> Pattern = Pattern::checker;
const _: fn() -> Pattern = Pattern::noise;
const _: fn() -> Pattern = Pattern::fbm;
const _: fn() -> Pattern = Pattern::turbulence;
const _: fn() -> Pattern = Pattern::wood;
const _: fn() -> Pattern = Pattern::marble;
const _: fn(Pattern, f32) -> Pattern = Pattern::with_size;
const _: fn(Pattern, Ramp) -> Pattern = Pattern::with_ramp;
const _: fn(Pattern, Srgba, Srgba) -> Pattern = Pattern::with_colors;
const _: fn(Pattern, u32) -> Pattern = Pattern::with_seed;
const _: fn(Pattern, u32) -> Pattern = Pattern::with_octaves;
const _: fn(Pattern, f32) -> Pattern = Pattern::with_distortion;
const _: fn(Pattern, Vec3) -> Pattern = Pattern::with_origin;
const _: fn(Pattern, Quat) -> Pattern = Pattern::with_rotation;
const _: fn(Pattern, Vec3) -> Pattern = Pattern::with_drift;
const _: fn(Pattern, u32) -> Pattern = Pattern::with_period;
const _: fn(&Pattern, u32, &mut Assets<Image>) -> Result<Volume, BakeError> = Pattern::bake;
implements!(Ramp: Reflect, Clone, Debug, PartialEq, Default);
has_fields!(Ramp, stops: Vec<Stop>);
implements!(Stop: Reflect, Clone, Copy, Debug, Default, PartialEq);
has_fields!(Stop, at: f32, color: Color);
const _: fn(Vec<(f32, Srgba)>) -> Ramp = Ramp::new;
const _: fn(Vec<Srgba>) -> Ramp = Ramp::even;
const _: fn() -> Ramp = Ramp::grey;
const _: fn() -> Ramp = Ramp::wood;
const _: fn() -> Ramp = Ramp::marble;
const _: fn() -> Ramp = Ramp::dusk;
const _: fn() -> Ramp = Ramp::heat;
const _: fn() -> Ramp = Ramp::diverging;
const _: fn() -> Ramp = Ramp::terrain;
const _: fn(Ramp, RangeInclusive<f32>) -> Ramp = Ramp::without;
implements!(Scan: Asset, Reflect, Clone, Debug);
has_fields!(Scan, image: Handle<Image>, spacing: Vec3, min: f32, max: f32);
implements!(Volume: Reflect, Clone, Debug, PartialEq, Default);
has_fields!(Volume, voxels: Voxels, ramp: Option<Ramp>, min: f32, max: f32, spacing: Option<Vec3>, tile: Option<Transform>);
implements!(Voxels: Reflect, Clone, Debug, PartialEq, Default);
const _: fn(Handle<Image>) -> Voxels = Voxels::Image;
const _: fn(Vec<Handle<Image>>) -> Voxels = Voxels::Slices;
const _: fn(Handle<Scan>) -> Voxels = Voxels::Scan;
const _: fn(Voxels) -> Volume = Volume::of;
const _: fn(Handle<Image>) -> Volume = Volume::new;
const _: fn(Vec<Handle<Image>>) -> Volume = Volume::slices;
const _: fn(Handle<Scan>) -> Volume = Volume::scan;
const _: fn(Volume, Ramp) -> Volume = Volume::with_ramp;
const _: fn(Volume, std::ops::RangeInclusive<f32>) -> Volume = Volume::with_range;
const _: fn(Volume, Vec3) -> Volume = Volume::with_spacing;
const _: fn(Volume, Transform) -> Volume = Volume::with_tile;
