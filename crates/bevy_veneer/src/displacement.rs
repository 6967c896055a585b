//! Relief that moves the vertices.

mod seams;

use std::f32::consts::FRAC_PI_2;

use bevy::{
    image::ImageAddressMode, math::Affine2, prelude::*, render::render_resource::ShaderType,
    shader::load_shader_library,
};

use self::seams::Seams;
use crate::{
    Pattern, Source, TexGen,
    editing::Unit,
    images::recipe::Recipe,
    problem::{Fault, Setback},
    source::{Reader, ReaderUniform},
    surface::{Draft, SamplerChoice, Subject, Technique, add_technique, bindings, material::Bound},
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "displacement/displacement.wgsl");
    add_technique::<Displacement>(app);
}

/// Moves each vertex along its normal, on the GPU. Lighting, shadows, prepasses and bounds follow.
///
/// The outline is only as fine as the mesh: see [`meshes::subdivide`](crate::meshes::subdivide). The
/// lighting has all of the source's detail. Vertices that share a place move as one, so UV seams and hard
/// edges do not crack. Picking and physics still see the mesh as it was.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{meshes::subdivide, prelude::*}};
/// fn raise(mut commands: Commands, assets: Res<AssetServer>) -> Result {
///     let material = MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into()));
///     let ground = subdivide(&Plane3d::new(Vec3::Y, Vec2::splat(50.0)).into(), 0.5)?;
///     let hills = Displacement::height(assets.load("terrain.png")).with_strength(12.0);
///     commands.spawn((Mesh3d(assets.add(ground)), material.clone(), hills));
///
///     let cloth = subdivide(&Rectangle::new(1.5, 1.0).into(), 0.05)?;
///     commands.spawn((Mesh3d(assets.add(cloth)), material, Displacement::flag(-0.75, 1.5)));
///     Ok(())
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("terrain", "height field", "waves", "vertex animation"))]
pub struct Displacement {
    /// The heights. Give a pattern a drift, or the coordinates a scroll, to animate them. Default: fBm.
    pub source: Source,
    /// How far white stands above black, in world units. Default: 0.1.
    #[reflect(@-1.0..=1.0_f32, @Unit::Length)]
    pub strength: f32,
    /// The height that stays where it is. Default: 0, so that all moves outward.
    #[reflect(@0.0..=1.0_f32)]
    pub level: f32,
    /// Where the source lies. Default: as the material's own textures do.
    pub coordinates: Option<TexGen>,
    /// A plane in object space, whose dot product with (x, y, z, 1), kept within 0 and 1, multiplies the
    /// strength. It holds a flag to its pole. Default: 1 everywhere.
    #[reflect(@-4.0..=4.0_f32)]
    pub falloff: Vec4,
}

impl Default for Displacement {
    fn default() -> Self {
        Self::of(Pattern::fbm())
    }
}

impl Displacement {
    /// By any source, 0.1 world units high.
    pub fn of(heights: impl Into<Source>) -> Self {
        Self { source: heights.into(), strength: 0.1, level: 0.0, coordinates: None, falloff: Vec4::W }
    }

    /// By a height map, 0.1 world units high.
    pub fn height(image: Handle<Image>) -> Self {
        Self::of(image)
    }

    /// Sine waves that travel along x, `speed` units a second, and are a tenth as high as they are long.
    pub fn waves(length: f32, speed: f32) -> Self {
        let waves = Pattern::smooth_stripes(length / 2.0).with_drift(Vec3::X * speed);
        Self::of(waves).with_strength(length / 10.0).with_level(0.5)
    }

    /// Flutters a sheet that is held at x = `pole` and flies `length` along +X.
    pub fn flag(pole: f32, length: f32) -> Self {
        let folds = Pattern::smooth_stripes(length / 3.5)
            .with_rotation(Quat::from_rotation_z(-FRAC_PI_2 / 4.0))
            .with_drift(Vec3::X * length * 0.6);
        let falloff = Vec4::new(1.0, 0.0, 0.0, -pole) / length;
        Self::of(folds).with_strength(length / 6.0).with_level(0.5).with_falloff(falloff)
    }

    /// Sets [`strength`](Self::strength).
    pub fn with_strength(self, strength: f32) -> Self {
        Self { strength, ..self }
    }

    /// Sets [`level`](Self::level).
    pub fn with_level(self, level: f32) -> Self {
        Self { level, ..self }
    }

    /// Sets [`coordinates`](Self::coordinates).
    pub fn with_coordinates(self, coordinates: TexGen) -> Self {
        Self { coordinates: Some(coordinates), ..self }
    }

    /// Sets [`falloff`](Self::falloff).
    pub fn with_falloff(self, falloff: Vec4) -> Self {
        Self { falloff, ..self }
    }
}

#[derive(ShaderType, Default)]
pub(crate) struct DisplacementUniform {
    source: ReaderUniform,
    /// In the mesh's own space.
    falloff: Vec4,
    strength: f32,
    level: f32,
}

impl Technique for Displacement {
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        if draft.card.is_some() {
            return Err(Fault::new("a sprite has no vertices to move", "Use a `BumpMap`").into());
        }
        draft.require_full_tier(subject)?;
        let seams = subject.studied_mesh(Seams::of)?;
        let mut reader = Reader::of_numbers(&self.source, self.coordinates.as_ref(), subject, draft)?;
        let mut heights = [0.0, 1.0];
        if let Source::Image(source) = &self.source {
            draft.put(bindings::DISPLACEMENT, Bound::Image(reader.heights(source, subject)?));
            heights = subject.facts(std::slice::from_ref(source), Recipe::Slopes).range;
            // The edge of a terrain must not blend with the one across from it.
            let is_one_copy = seams.has_unit_uvs
                && self.coordinates.is_none()
                && draft.coordinates.is_none()
                && draft.base.uv_transform == Affine2::IDENTITY;
            let wrap = if is_one_copy { [ImageAddressMode::ClampToEdge; 2] } else { reader.wrap };
            let wrap = SamplerChoice::of(subject.world, source, wrap).wrap();
            reader.uniform.clamps = wrap.map(|mode| f32::from(mode == ImageAddressMode::ClampToEdge)).into();
        }
        if let Some(table) = &seams.table {
            draft.enable("VENEER_SEAMS");
            draft.put(bindings::SEAMS, Bound::Table(table.clone()));
        }
        reader.define("VENEER_DISPLACEMENT", draft);
        let [lowest, highest] = heights.map(|height| (height - self.level).abs());
        draft.reach.lift = lowest.max(highest) * self.strength.abs() * seams.longest_miter;
        draft.uniform.displacement = DisplacementUniform {
            source: reader.uniform,
            falloff: Mat4::from(subject.owner_from_mesh()).transpose() * self.falloff,
            strength: self.strength,
            level: self.level,
        };
        Ok(())
    }
}
