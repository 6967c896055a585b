//! The entities that show another view: those with a `Mirror`, a `Portal` or `Water`, and the faces that they plan with.

use std::sync::LazyLock;

use bevy::{camera::visibility::RenderLayers, ecs::query::QueryData, math::Affine3A, prelude::*};
use veneer_math::mirror::Plane;

use super::{
    Mirror, Portal, Water,
    face::Face,
    geometry::ComputedMirror,
    nodes::ReflectorNode,
    plan::{MirrorFace, Passage, ReflectionTextureSettings, TextureContents},
    portal::{PortalMesh, exit_from_entrance},
    quality::Quality,
};
use crate::{
    bevy_internals::ViewEffects,
    mirror_quality::MirrorQuality,
    surface::{AabbPadding, DerivedMaterial, SamplerChoice},
};

/// The least `Mirror::resolution` that is honoured.
const COARSEST: f32 = 0.02;

/// The finish of a portal or of water that has no `Mirror`.
static PERFECT: LazyLock<Mirror> = LazyLock::new(default);

pub(super) type IsReflector = (Or<(With<Mirror>, With<Portal>, With<Water>)>, Without<ReflectorNode>);

#[derive(QueryData)]
pub(super) struct Reflector {
    pub entity: Entity,
    pub transform: &'static GlobalTransform,
    pub water: Option<&'static Water>,
    mirror: Option<&'static Mirror>,
    portal: Option<PortalMesh>,
    layers: Option<&'static RenderLayers>,
    derived: Option<&'static DerivedMaterial>,
    padding: Option<&'static AabbPadding>,
    quality: Option<&'static MirrorQuality>,
}

/// How a mirror shows its reflection.
#[derive(Clone)]
pub(super) struct MirrorShading {
    pub tint: Vec3,
    pub reflectivity: f32,
    pub fresnel: f32,
    pub distortion: f32,
    pub mask: Option<(Handle<Image>, SamplerChoice)>,
    pub mask_repeat: Vec2,
    /// Whether the material's shader shows the reflection, so that nothing is blended over it.
    pub is_read_by_material: bool,
    /// Whether the mirror's material may be missing on this side, so that the background shows there.
    pub may_be_culled: bool,
    /// Whether the material has holes, which the reflection shares.
    pub discards: bool,
}

impl MirrorShading {
    fn new(mirror: &Mirror, computed: &ComputedMirror, derived: DerivedMaterial) -> Self {
        let is_bent = derived.has_bump_map || derived.lights_with_reflection;
        Self {
            tint: mirror.tint.to_linear().to_vec3().max(Vec3::ZERO),
            reflectivity: mirror.reflectivity.clamp(0.0, 1.0),
            fresnel: mirror.fresnel.clamp(0.0, 1.0),
            distortion: if is_bent { mirror.distortion.clamp(0.0, 100.0) } else { 0.0 },
            mask: computed.mask.clone(),
            mask_repeat: mirror.mask_repeat,
            is_read_by_material: derived.reads_reflection || derived.lights_with_reflection,
            may_be_culled: false,
            discards: derived.discards || derived.cuts_reflection,
        }
    }

    /// Whether nothing of the surface shows through.
    pub fn is_opaque(&self) -> bool {
        self.reflectivity == 1.0 && self.mask.is_none() && !self.discards
    }
}

impl ReflectorItem<'_, '_> {
    pub fn mirror(&self) -> &Mirror {
        self.mirror.unwrap_or(&PERFECT)
    }

    /// The face's plane in the world, and where it leads if it is a portal. It is `None` if a transform makes no sense.
    pub fn place(
        &self,
        face: &Face,
        transforms: &Query<&GlobalTransform>,
    ) -> Option<(Plane, Option<Affine3A>)> {
        let plane = face.plane.transformed(&self.transform.affine())?;
        let Some(portal) = &self.portal else { return Some((plane, None)) };
        let ends = portal.ends(transforms).ok()?;
        Some((plane, Some(exit_from_entrance(face, ends)?)))
    }

    /// One face for each side that reflects, and for water one more that refracts. With `is_plain` all are perfect.
    pub fn faces(
        &self,
        computed: &ComputedMirror,
        transforms: &Query<&GlobalTransform>,
        is_plain: bool,
    ) -> Vec<(MirrorFace, MirrorShading)> {
        if self.water.is_some_and(|water| water.check().is_err()) {
            return Vec::new();
        }

        let derived = self.derived.copied().unwrap_or_default();
        let is_plain = is_plain && !derived.moves_vertices;
        let (mirror, derived) = if is_plain { (&*PERFECT, default()) } else { (self.mirror(), derived) };
        let (shading, water) =
            (MirrorShading::new(mirror, computed, derived), self.water.filter(|_| !is_plain));
        let needs_material = mirror.physically_based || water.is_some() || derived.moves_vertices;
        // A material that cannot show the reflection has been reported.
        if (needs_material && !shading.is_read_by_material) || shading.reflectivity + shading.fresnel == 0.0 {
            return Vec::new();
        }
        let contents = if derived.lights_with_reflection && mirror.physically_based && water.is_none() {
            TextureContents::BlurLevels
        } else if derived.lights_with_reflection {
            TextureContents::LinearHeights
        } else if shading.distortion > 0.0 && !shading.is_read_by_material {
            TextureContents::Heights
        } else {
            TextureContents::Color
        };
        let filter = ReflectionTextureSettings {
            roughness: if contents == TextureContents::BlurLevels {
                0.0
            } else {
                mirror.roughness.clamp(0.0, 1.0)
            },
            resolution: (mirror.resolution * water.map_or(1.0, |water| water.resolution))
                .clamp(COARSEST, 1.0),
            ripples: shading.distortion > 0.0 || shading.is_read_by_material,
            contents,
        };
        let mut quality = Quality::new(self.quality);
        if derived.lights_with_reflection {
            // Such a surface keeps its own depth and motion.
            quality.detail.effects -= ViewEffects::OF_POST_PROCESSING;
        }

        let mut faces = Vec::new();
        for (side, face) in computed.faces.iter().enumerate() {
            let Some((plane, portal)) = self.place(face, transforms) else { continue };
            let may_be_culled = side > 0 || self.transform.affine().matrix3.determinant() < 0.0;
            let is_above = plane.normal().y >= 0.0;
            let refraction = water.map(|water| Passage::Refraction(water.refraction(plane, is_above)));
            for passage in [portal.map_or(Passage::Reflection, Passage::Portal)].into_iter().chain(refraction)
            {
                let (mut quality, is_refraction) = (quality, matches!(passage, Passage::Refraction(_)));
                if water.is_some() && is_above == is_refraction {
                    // This view looks into the water, where there is no air.
                    quality.detail.effects -= ViewEffects::ATMOSPHERE | ViewEffects::VOLUMETRIC_FOG;
                }
                let placed = MirrorFace {
                    entity: self.entity,
                    face: face.clone(),
                    world_from_local: self.transform.affine(),
                    plane,
                    passage,
                    relief: self.padding.map_or(0.0, |padding| padding.distance),
                    seen_by: self.layers.cloned().unwrap_or_default(),
                    shows: self.mirror().layers.clone().filter(|_| !is_refraction),
                    filter: (filter != ReflectionTextureSettings::SHARP || !shading.is_opaque())
                        .then_some(filter),
                    is_tinted: shading.tint != Vec3::ONE,
                    quality,
                };
                faces.push((placed, MirrorShading { may_be_culled, ..shading.clone() }));
            }
        }
        faces
    }
}
