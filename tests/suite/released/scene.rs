//! Mirrors, environments, billboards, lighting and cameras.

use super::*;

implements!(Billboard: Component, Reflect, Clone, Debug, Default, PartialEq);
has_fields!(Billboard, facing: Facing, pivot: Vec3, roll: f32, pixels_per_unit: Option<f32>, roundness: f32, softness: f32, shadows: bool);
implements!(Facing: Reflect, Clone, Copy, Debug, Default, PartialEq);
const _: &[Facing] = &[Facing::Spherical, Facing::Screen];
const _: fn(Dir3) -> Facing = Facing::Cylindrical;
const _: fn(Dir3) -> Facing = Facing::Axial;
const _: fn() -> Billboard = Billboard::spherical;
const _: fn() -> Billboard = Billboard::screen;
const _: fn(Dir3) -> Billboard = Billboard::cylindrical;
const _: fn(Dir3) -> Billboard = Billboard::axial;
const _: fn(Billboard, Vec3) -> Billboard = Billboard::with_pivot;
const _: fn(Billboard, f32) -> Billboard = Billboard::with_roll;
const _: fn(Billboard, f32) -> Billboard = Billboard::with_pixels_per_unit;
const _: fn(Billboard, f32) -> Billboard = Billboard::with_roundness;
const _: fn(Billboard, f32) -> Billboard = Billboard::with_softness;
const _: fn(Billboard, bool) -> Billboard = Billboard::with_shadows;
implements!(BillboardRayCast<'static, 'static>: SystemParam);
const _: () = _ = |a: &BillboardRayCast<'_, '_>, b: Ray3d, c: Entity| _ = BillboardRayCast::cast_ray(a, b, c);
const _: () = _ = |a: &BillboardRayCast<'_, '_>, b: Entity| _ = BillboardRayCast::contains(a, b);
implements!(ObliqueProjection: Component, Reflect, Clone, Copy, Debug, PartialEq, Default, CameraProjection);
has_fields!(ObliqueProjection, angle: f32, depth_scale: f32, height: f32, focus: f32, near: f32, far: f32);
const _: fn(f32, f32) -> ObliqueProjection = ObliqueProjection::new;
const _: fn() -> ObliqueProjection = ObliqueProjection::cavalier;
const _: fn() -> ObliqueProjection = ObliqueProjection::cabinet;
const _: fn(ObliqueProjection, f32) -> ObliqueProjection = ObliqueProjection::with_height;
const _: fn(ObliqueProjection, f32) -> ObliqueProjection = ObliqueProjection::with_focus;
const _: fn(ObliqueProjection, f32, f32) -> ObliqueProjection = ObliqueProjection::with_depth_range;
implements!(OffCenterProjection: Component, Reflect, Clone, Copy, Debug, PartialEq, Default, CameraProjection);
has_fields!(OffCenterProjection, left: f32, right: f32, bottom: f32, top: f32, near: f32, far: f32);
const _: fn(f32, f32, f32, f32, f32, f32) -> OffCenterProjection = OffCenterProjection::new;
implements!(ViewReference: Component, Reflect, Clone, Copy, Debug, PartialEq, Default);
has_fields!(ViewReference, point: Vec3, normal: Vec3, up: Vec3);
const _: fn(Vec3, Vec3, Vec3) -> ViewReference = ViewReference::new;
const _: fn(&ViewReference) -> Option<Transform> = ViewReference::transform;
implements!(EnvironmentMap: Component, Reflect, Clone, Debug, PartialEq, Default);
has_fields!(EnvironmentMap, source: Surroundings, reflectivity: f32, fresnel: f32, roughness: f32, tint: Color, intensity: f32, rotation: Quat, anchor: Anchor, combine: Combine, refraction: Option<f32>, room: Option<Room>);
implements!(Anchor: Reflect, Clone, Copy, Debug, Default, PartialEq, Eq);
const _: &[Anchor] = &[Anchor::World, Anchor::Eye, Anchor::LineOfSight];
implements!(Room: Reflect, Clone, Copy, Debug, PartialEq, Default);
has_fields!(Room, min: Vec3, max: Vec3, viewpoint: Option<Vec3>);
const _: fn(Vec3, Vec3) -> Room = Room::new;
const _: fn(Room, Vec3) -> Room = Room::seen_from;
const _: fn(Handle<Image>) -> EnvironmentMap = EnvironmentMap::new;
const _: fn(Surroundings) -> EnvironmentMap = EnvironmentMap::of;
const _: fn(Handle<Image>) -> EnvironmentMap = EnvironmentMap::matcap;
const _: fn(EnvironmentMap, f32) -> EnvironmentMap = EnvironmentMap::with_glass;
const _: fn(EnvironmentMap, f32) -> EnvironmentMap = EnvironmentMap::with_reflectivity;
const _: fn(EnvironmentMap, f32) -> EnvironmentMap = EnvironmentMap::with_fresnel;
const _: fn(EnvironmentMap, f32) -> EnvironmentMap = EnvironmentMap::with_roughness;
const _: fn(EnvironmentMap, Srgba) -> EnvironmentMap = EnvironmentMap::with_tint;
const _: fn(EnvironmentMap, f32) -> EnvironmentMap = EnvironmentMap::with_intensity;
const _: fn(EnvironmentMap, Quat) -> EnvironmentMap = EnvironmentMap::with_rotation;
const _: fn(EnvironmentMap, Anchor) -> EnvironmentMap = EnvironmentMap::with_anchor;
const _: fn(EnvironmentMap, Combine) -> EnvironmentMap = EnvironmentMap::with_combine;
const _: fn(EnvironmentMap, f32) -> EnvironmentMap = EnvironmentMap::with_refraction;
const _: fn(EnvironmentMap, Room) -> EnvironmentMap = EnvironmentMap::with_room;
implements!(Sky: Component, Reflect, Clone, Debug, PartialEq, Default);
has_fields!(Sky, source: Surroundings, brightness: f32, light: f32, rotation: Quat);
const _: fn(Handle<Image>) -> Sky = Sky::new;
const _: fn(Surroundings) -> Sky = Sky::of;
const _: fn(Sky, f32) -> Sky = Sky::with_brightness;
const _: fn(Sky, f32) -> Sky = Sky::with_light;
const _: fn(Sky, Quat) -> Sky = Sky::with_rotation;
implements!(Surroundings: Reflect, Clone, Debug, PartialEq, Default, From<Handle<Image>>);
const _: fn(Handle<Image>) -> Surroundings = Surroundings::Image;
const _: fn(Handle<Image>, EnvironmentLayout) -> Surroundings = Surroundings::LaidOut;
const _: fn([Handle<Image>; 6]) -> Surroundings = Surroundings::Faces;
const _: fn(Entity) -> Surroundings = Surroundings::Probe;
implements!(EnvironmentLayout: Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash);
const _: &[EnvironmentLayout] = &[
    EnvironmentLayout::LatLong,
    EnvironmentLayout::LatLongOpenExr,
    EnvironmentLayout::HorizontalCross,
    EnvironmentLayout::VerticalCross,
    EnvironmentLayout::VerticalCrossUpright,
    EnvironmentLayout::HorizontalStrip,
    EnvironmentLayout::HorizonStrip,
    EnvironmentLayout::VerticalStrip,
    EnvironmentLayout::CubeOpenExr,
    EnvironmentLayout::Sphere,
    EnvironmentLayout::Hemisphere,
];
const _: fn(&AssetServer, String) -> Option<Surroundings> = Surroundings::load_faces;
const _: &[EnvironmentLayout] = EnvironmentLayout::ALL;
const _: fn(EnvironmentLayout) -> &'static str = EnvironmentLayout::name;
implements!(Mirror: Component, Reflect, Clone, Debug, PartialEq, Default);
has_fields!(Mirror, tint: Color, reflectivity: f32, fresnel: f32, roughness: f32, distortion: f32, resolution: f32, mask: Option<Handle<Image>>, mask_repeat: Vec2, two_sided: bool, plane: Option<MirrorPlane>, layers: Option<RenderLayers>);
implements!(MirrorPlane: Reflect, Clone, Copy, Debug, PartialEq, Default);
has_fields!(MirrorPlane, point: Vec3, normal: Vec3);
const _: fn(Mirror, Srgba) -> Mirror = Mirror::with_tint;
const _: fn(Mirror, f32) -> Mirror = Mirror::with_reflectivity;
const _: fn(Mirror, f32) -> Mirror = Mirror::with_fresnel;
const _: fn(Mirror, f32) -> Mirror = Mirror::with_roughness;
const _: fn(Mirror, f32) -> Mirror = Mirror::with_distortion;
const _: fn(Mirror, f32) -> Mirror = Mirror::with_resolution;
const _: fn(Mirror, Handle<Image>) -> Mirror = Mirror::with_mask;
const _: fn(Mirror, Vec2) -> Mirror = Mirror::with_mask_repeat;
const _: fn(Mirror, bool) -> Mirror = Mirror::with_two_sided;
const _: fn(Mirror, Vec3, Vec3) -> Mirror = Mirror::with_plane;
const _: fn(Mirror, RenderLayers) -> Mirror = Mirror::with_layers;
const _: fn(&World, Entity) -> Vec<MirrorPlane> = mirror_planes;
implements!(MirrorLimits: Component, Reflect, Clone, Copy, Debug, PartialEq, Eq, Default);
has_fields!(MirrorLimits, bounces: u32, views: u32, min_pixels: u32);
const _: fn(MirrorLimits, u32) -> MirrorLimits = MirrorLimits::with_bounces;
const _: fn(MirrorLimits, u32) -> MirrorLimits = MirrorLimits::with_views;
const _: fn(MirrorLimits, u32) -> MirrorLimits = MirrorLimits::with_min_pixels;
implements!(MirrorDiagnostics: Debug);
const _: DiagnosticPath = MirrorDiagnostics::VIEWS;
const _: DiagnosticPath = MirrorDiagnostics::CULLED;
const _: DiagnosticPath = MirrorDiagnostics::PIXELS;
implements!(Phong: Component, Reflect, Clone, Debug, PartialEq, Default);
has_fields!(Phong, front: PhongMaterial, back: Option<PhongMaterial>, shading: Shading, vertex_color: Option<MaterialColor>, global_ambient: Color, local_viewer: bool, separate_specular: bool, srgb_arithmetic: bool);
implements!(PhongMaterial: Reflect, Clone, Copy, Debug, PartialEq, Default);
has_fields!(PhongMaterial, emission: Color, ambient: Color, diffuse: Color, specular: Color, shininess: f32);
implements!(Shading: Reflect, Clone, Copy, Debug, Default, PartialEq, Eq);
const _: &[Shading] = &[Shading::Flat, Shading::Gouraud, Shading::PerFragment];
implements!(MaterialColor: Reflect, Clone, Copy, Debug, Default, PartialEq, Eq);
const _: &[MaterialColor] = &[
    MaterialColor::AmbientAndDiffuse,
    MaterialColor::Ambient,
    MaterialColor::Diffuse,
    MaterialColor::Specular,
    MaterialColor::Emission,
];
const _: fn(Srgba) -> PhongMaterial = PhongMaterial::new;
const _: fn(PhongMaterial, Srgba) -> PhongMaterial = PhongMaterial::with_emission;
const _: fn(PhongMaterial, Srgba) -> PhongMaterial = PhongMaterial::with_ambient;
const _: fn(PhongMaterial, Srgba, f32) -> PhongMaterial = PhongMaterial::with_specular;
const _: fn(PhongMaterial) -> Phong = Phong::new;
const _: fn(Phong, PhongMaterial) -> Phong = Phong::with_back;
const _: fn(Phong, Shading) -> Phong = Phong::with_shading;
const _: fn(Phong, MaterialColor) -> Phong = Phong::with_vertex_color;
const _: fn(Phong, Srgba) -> Phong = Phong::with_global_ambient;
const _: fn(Phong, bool) -> Phong = Phong::with_local_viewer;
const _: fn(Phong, bool) -> Phong = Phong::with_separate_specular;
const _: fn(Phong, bool) -> Phong = Phong::with_srgb_arithmetic;
implements!(PhongLight: Component, Reflect, Clone, Debug, PartialEq, Default);
has_fields!(PhongLight, kind: PhongLightKind, ambient: Color, diffuse: Color, specular: Color, attenuation: Vec3, cutoff: f32, exponent: f32);
implements!(PhongLightKind: Reflect, Clone, Copy, Debug, Default, PartialEq, Eq);
const _: &[PhongLightKind] = &[PhongLightKind::Directional, PhongLightKind::Positional, PhongLightKind::Spot];
const _: fn() -> PhongLight = PhongLight::directional;
const _: fn() -> PhongLight = PhongLight::positional;
const _: fn(f32, f32) -> PhongLight = PhongLight::spot;
const _: fn(PhongLight, Srgba) -> PhongLight = PhongLight::with_color;
const _: fn(PhongLight, Srgba) -> PhongLight = PhongLight::with_ambient;
const _: fn(PhongLight, Srgba) -> PhongLight = PhongLight::with_specular;
const _: fn(PhongLight, f32, f32, f32) -> PhongLight = PhongLight::with_attenuation;
implements!(EnvironmentProbe: Component, Reflect, Clone, Debug, PartialEq, Default);
has_fields!(EnvironmentProbe, continuous: bool, faces_per_frame: u32, resolution: u32, near: f32, layers: RenderLayers, mirrors: MirrorLimits);
const _: fn() -> EnvironmentProbe = EnvironmentProbe::once;
const _: fn() -> EnvironmentProbe = EnvironmentProbe::continuous;
const _: fn(&mut EnvironmentProbe) = EnvironmentProbe::request;
const _: fn(EnvironmentProbe, u32) -> EnvironmentProbe = EnvironmentProbe::with_faces_per_frame;
const _: fn(EnvironmentProbe, u32) -> EnvironmentProbe = EnvironmentProbe::with_resolution;
const _: fn(EnvironmentProbe, f32) -> EnvironmentProbe = EnvironmentProbe::with_near;
const _: fn(EnvironmentProbe, RenderLayers) -> EnvironmentProbe = EnvironmentProbe::with_layers;
const _: fn(EnvironmentProbe, MirrorLimits) -> EnvironmentProbe = EnvironmentProbe::with_mirrors;
implements!(BillboardSprite: Component, Reflect, Clone, Debug, PartialEq, Default);
has_fields!(BillboardSprite, image: Handle<Image>, height: f32, tint: Color, sheet: Option<Handle<TextureAtlasLayout>>, frame: u32, flipbook: Option<Flipbook>, phase: f32, directions: Option<Directions>, pixelated: bool);
const _: fn(Handle<Image>) -> BillboardSprite = BillboardSprite::new;
const _: fn(BillboardSprite, f32) -> BillboardSprite = BillboardSprite::with_height;
const _: fn(BillboardSprite, Srgba) -> BillboardSprite = BillboardSprite::with_tint;
const _: fn(BillboardSprite, Handle<TextureAtlasLayout>) -> BillboardSprite = BillboardSprite::with_sheet;
const _: fn(BillboardSprite, u32) -> BillboardSprite = BillboardSprite::with_frame;
const _: fn(BillboardSprite, Flipbook) -> BillboardSprite = BillboardSprite::with_flipbook;
const _: fn(BillboardSprite, f32) -> BillboardSprite = BillboardSprite::with_phase;
const _: fn(BillboardSprite, Directions) -> BillboardSprite = BillboardSprite::with_directions;
const _: fn(BillboardSprite, bool) -> BillboardSprite = BillboardSprite::with_pixelated;
implements!(BillboardCrowd: Component, Reflect, Clone, Debug, Default, PartialEq);
has_fields!(BillboardCrowd, members: Vec<CrowdMember>);
implements!(CrowdMember: Reflect, Clone, Copy, Debug, PartialEq, Default);
has_fields!(CrowdMember, position: Vec3, size: f32, roll: f32, tint: Color, frame: u32, phase: f32);
const _: fn(Vec<CrowdMember>) -> BillboardCrowd = BillboardCrowd::new;
const _: fn(Vec3) -> CrowdMember = CrowdMember::at;
const _: fn(CrowdMember, f32) -> CrowdMember = CrowdMember::with_size;
const _: fn(CrowdMember, f32) -> CrowdMember = CrowdMember::with_roll;
const _: fn(CrowdMember, Srgba) -> CrowdMember = CrowdMember::with_tint;
const _: fn(CrowdMember, u32) -> CrowdMember = CrowdMember::with_frame;
const _: fn(CrowdMember, f32) -> CrowdMember = CrowdMember::with_phase;
implements!(Flipbook: Reflect, Clone, Copy, Debug, PartialEq, Default);
has_fields!(Flipbook, frames: u32, rate: f32, stride: u32, looping: bool);
implements!(Directions: Reflect, Clone, Copy, Debug, PartialEq, Eq, Default);
has_fields!(Directions, count: u32, stride: u32, front: u32, turns_left: bool);
const _: fn(u32, f32) -> Flipbook = Flipbook::new;
const _: fn(Flipbook, u32) -> Flipbook = Flipbook::with_stride;
const _: fn(Flipbook, bool) -> Flipbook = Flipbook::with_looping;
const _: fn(u32) -> Directions = Directions::new;
const _: fn(Directions, u32) -> Directions = Directions::with_stride;
const _: fn(Directions, u32) -> Directions = Directions::with_front;
const _: fn(Directions, bool) -> Directions = Directions::with_turns_left;
