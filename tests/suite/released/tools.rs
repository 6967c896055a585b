//! The plugins, meshes, presets, diagnostics and editing.

use super::*;

implements!(DebugView: Resource, Clone, Copy, Debug, Default, PartialEq, Eq);
const _: &[DebugView] =
    &[DebugView::Off, DebugView::Stencil, DebugView::Coordinates, DebugView::MipLevel, DebugView::Normals];
implements!(Unit: Reflect, Clone, Copy, Debug, PartialEq, Eq);
const _: &[Unit] = &[Unit::Length, Unit::Radians, Unit::Seconds, Unit::PerSecond, Unit::Pixels, Unit::Nits];
const _: fn(Unit) -> &'static str = Unit::symbol;
implements!(Kind: Clone, PartialEq, Debug);
const _: fn(&TypeRegistration) -> Option<Kind> = Kind::new;
const _: fn(&Kind) -> &'static str = Kind::name;
const _: fn(&Kind) -> &'static TypeInfo = Kind::info;
const _: fn(&Kind) -> Box<dyn Reflect> = Kind::default;
const _: () = _ = |a: &Kind, b: &World, c: Entity| _ = Kind::get(a, b, c);
const _: fn(&Kind, &World, Entity) -> Option<Box<dyn Reflect>> = Kind::cloned;
const _: fn(&Kind, &mut World, Entity, Option<&dyn Reflect>) = Kind::set;
const _: fn(&TypeRegistry) -> Vec<Kind> = kinds;
implements!(Part<'static>: Clone, Copy, Debug);
has_fields!(Part<'static>, value: &'static dyn PartialReflect, field: Option<&'static NamedField>);
const _: () = _ = |a: &Part<'_>| _ = Part::name(a);
const _: fn(&dyn PartialReflect) -> bool = is_atom;
const _: () = _ = |a: &dyn PartialReflect| _ = parts(a);
const _: fn(&mut dyn PartialReflect, usize) -> Option<&mut dyn PartialReflect> = part_mut;
const _: fn(TypeId, &TypeRegistry) -> Option<Box<dyn PartialReflect>> = blank;
const _: fn(&mut dyn PartialReflect, &str, &TypeRegistry) -> bool = switch_variant;
implements!(VeneerPlugin: Clone, Copy, Debug, Default, Plugin);
implements!(MeshError: Clone, Debug, PartialEq, Eq, Error);
const _: &[MeshError] =
    &[MeshError::Extracted, MeshError::NotTriangles, MeshError::TooFine, MeshError::ViewDependent];
const _: fn(String) -> MeshError = MeshError::Mapping;
const _: fn(&Mesh, bevy::mesh::MeshVertexAttribute, f32) -> Result<Mesh, MeshError> = unwrap;
implements!(BezierPatches: Clone, Debug, PartialEq, Default, MeshBuilder);
has_fields!(BezierPatches, patches: Vec<[[Vec3; 4]; 4]>, segments: u32);
implements!(Revolution: Clone, Debug, PartialEq, Default, MeshBuilder);
has_fields!(Revolution, profile: Vec<Vec2>, segments: u32);
const _: fn(Vec<[[Vec3; 4]; 4]>) -> BezierPatches = BezierPatches::new;
const _: fn(BezierPatches, u32) -> BezierPatches = BezierPatches::with_segments;
const _: fn(Vec<Vec2>) -> Revolution = Revolution::new;
const _: fn(Revolution, u32) -> Revolution = Revolution::with_segments;
const _: fn(&Mesh, f32) -> Result<Mesh, MeshError> = subdivide;
implements!(Preset: Asset, TypePath, Debug, Default);
implements!(PresetError: Error, Clone, Debug, PartialEq, Eq);
has_fields!(PresetError, line: Option<usize>, cause: String);
const _: fn(&World, Entity) -> Preset = Preset::of;
const _: fn(&[u8], &AppTypeRegistry, &AssetServer) -> Result<Preset, PresetError> = Preset::from_ron;
const _: fn(&Preset) -> Result<String, PresetError> = Preset::to_ron;
const _: fn(&Preset, &Kind) -> bool = Preset::contains;
const _: () = _ = |a: &Preset| _ = Preset::unsaved(a);
const _: fn(&Preset, &mut World, Entity) -> Vec<String> = Preset::apply;
const _: usize = Preset::LARGEST;
implements!(VeneerPreset: Component, Reflect, Clone, Debug, PartialEq, Eq);
const _: fn(Handle<Preset>) -> VeneerPreset = VeneerPreset;
implements!(Problem: Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Display);
has_fields!(Problem, entity: Entity, name: Option<String>, component: &'static str, cause: String, cure: String);
implements!(VeneerProblems: Resource, Default, Debug);
const _: () = _ = |a: &VeneerProblems| _ = VeneerProblems::iter(a);
implements!(VeneerSystems: SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash);
const _: &[VeneerSystems] =
    &[VeneerSystems::Cameras, VeneerSystems::Surfaces, VeneerSystems::Probes, VeneerSystems::Mirrors];
implements!(VeneerStatus: Resource, Clone, Debug, Default, PartialEq, Eq);
has_fields!(VeneerStatus, waiting_surfaces: usize, waiting_mirrors: usize, waiting_skies: usize, waiting_probes: usize, materials: usize, images: usize);
const _: fn(&VeneerStatus) -> bool = VeneerStatus::is_ready;
implements!(VeneerInspectorPlugin: Clone, Copy, Debug, Default, Plugin);
implements!(VeneerInspector: Resource, Clone, Debug, PartialEq, Default);
has_fields!(VeneerInspector, open: bool, selected: Option<Entity>, toggle_key: Option<KeyCode>, picks: bool, shows_gizmos: bool, preset: PathBuf);
const _: fn(&VeneerInspector) -> bool = VeneerInspector::has_pointer;
const _: fn(&VeneerInspector) -> bool = VeneerInspector::has_keyboard;
implements!(InspectorPanel: Clone, Copy, Debug, PartialEq, Eq);
const _: &[InspectorPanel] = &[
    InspectorPanel::All,
    InspectorPanel::Entities,
    InspectorPanel::Components,
    InspectorPanel::Keep,
    InspectorPanel::View,
];
const _: fn(InspectorPanel, &mut Ui, &mut World) = InspectorPanel::show;
const _: fn(&World, Entity) -> String = rust_code;
