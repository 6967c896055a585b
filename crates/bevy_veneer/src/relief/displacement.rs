//! Relief that moves the vertices.

mod seams;

use std::f32::consts::FRAC_PI_2;

use bevy::{
    image::ImageAddressMode,
    prelude::*,
    render::render_resource::{ShaderStages, TextureViewDimension},
    shader::load_shader_library,
};

use self::seams::Seams;
use crate::{
    diagnostics::{ResolveError, ValidationError, impl_finite},
    images::ImageOperation,
    reflect::Unit,
    surface::{
        BindingValue, OptionalPart, Priority, Stage, SurfaceBuilder, SurfaceContext, Technique, add_technique,
    },
    texture::{Pattern, Source, SourceBinding, TexGen},
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "displacement/displacement.wesl");
    add_technique::<Displacement>(app);
}

/// A component that moves each vertex along its normal by a height map or a pattern, on the GPU.
///
/// A vertex moves by (height - level) · strength · falloff. No vertices are added, so use
/// [`meshes::subdivide`](crate::meshes::subdivide) on a coarse mesh. The lighting shows all of the source's detail,
/// however coarse the mesh is. Vertices that share a position move together, so UV seams and hard edges do not crack.
///
/// Shadows, prepasses, bounds, mappings and [masks](crate::MaskRange) use the displaced surface. Picking and physics
/// see the original mesh.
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
#[type_path = "bevy_veneer::displacement"]
#[non_exhaustive]
#[doc(alias("terrain", "height field", "waves", "vertex animation", "heightmap"))]
pub struct Displacement {
    /// The source of the heights. To animate them, give a pattern a drift or the coordinates a scroll.
    /// Default: [`Pattern::fbm`].
    pub source: Source,
    /// How far white stands above black, in world units. Default: 0.1.
    #[reflect(@-1.0..=1.0_f32, @Unit::Length)]
    pub strength: f32,
    /// The height at which a vertex does not move, where black is 0 and white is 1. Default: 0, so that vertices move
    /// only outward.
    #[reflect(@0.0..=1.0_f32)]
    pub level: f32,
    /// The source's own texture coordinates. Default: `None`, which places an image like the material's textures.
    #[entities]
    pub coordinates: Option<TexGen>,
    /// A plane in object space that fades the displacement, for example to hold a flag to its pole. Its dot product
    /// with (x, y, z, 1), clamped between 0 and 1, multiplies the strength. Default: `Vec4::W`, which gives 1
    /// everywhere.
    #[reflect(@-4.0..=4.0_f32)]
    pub falloff: Vec4,
}

impl_finite!(Displacement { source, strength, level, coordinates, falloff });

impl Default for Displacement {
    fn default() -> Self {
        Self::of(Pattern::fbm())
    }
}

impl Displacement {
    /// Creates a displacement 0.1 world units high from any source.
    pub fn of(heights: impl Into<Source>) -> Self {
        Self { source: heights.into(), strength: 0.1, level: 0.0, coordinates: None, falloff: Vec4::W }
    }

    /// Creates a displacement 0.1 world units high from a height map.
    pub fn height(image: Handle<Image>) -> Self {
        Self::of(image)
    }

    /// Creates sine waves of wavelength `length` that travel along X at `speed` units per second. They are a tenth as
    /// high as they are long.
    pub fn waves(length: f32, speed: f32) -> Self {
        let waves = Pattern::smooth_stripes(length / 2.0).with_drift(Vec3::X * speed);
        Self::of(waves).with_strength(length / 10.0).with_level(0.5)
    }

    /// Creates the flutter of a flag that is held at x = `pole` and reaches `length` units along +X.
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

impl Technique for Displacement {
    const STAGE: Stage = Stage::Vertex;
    const INSTEAD: &'static str =
        "Move the vertices in its own shader, by a height such as `bevy_veneer::library::noise`";

    const DISPLACES: bool = true;

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        if builder.parts.is_some() {
            return Err(ValidationError::new("a sprite has no vertices to move", "Use a `BumpMap`").into());
        }
        let seams = context.analyze(context.mesh()?, "mesh", Seams::of)?;
        if self.source.is_texture() && !builder.include(OptionalPart::texture("source", Priority::Shape)) {
            return Ok(());
        }
        let mut binding =
            SourceBinding::new(&self.source, self.coordinates.as_ref(), None, context, builder)?;
        let mut heights = [0.0, 1.0];
        if let Source::Image(source) = &self.source {
            let (image, sampler) = binding.image(source, ImageOperation::Slopes, context)?;
            heights = image.stats.range;
            // The edge of a terrain must not blend with the one across from it.
            let is_one_copy =
                binding.follows_ends && seams.has_unit_uvs && self.follows_mesh_uvs(context, builder);
            binding.own_ends =
                Some(sampler.wrap().map(|mode| is_one_copy || mode == ImageAddressMode::ClampToEdge));
            let image = BindingValue::Image(image.handle, TextureViewDimension::D2);
            builder.bind("VENEER_DISPLACEMENT_TEXTURE", ShaderStages::VERTEX_FRAGMENT, image);
            builder.bind_linear_sampler();
        }
        if let Some(table) = &seams.table {
            builder.bind("VENEER_SEAMS", ShaderStages::VERTEX, BindingValue::Data(table.clone()));
        }
        binding.define(["VENEER_DISPLACEMENT_SOURCE", "VENEER_DISPLACEMENT_MAPPING"], builder);

        let falloff_in_mesh = Mat4::from(context.owner_from_mesh()).transpose() * self.falloff;
        let offset =
            builder.add_parameters(&[falloff_in_mesh, Vec4::new(self.strength, self.level, 0.0, 0.0)]);
        builder.define_number("VENEER_DISPLACEMENT", offset);
        builder.add_varyings("VENEER_DISPLACEMENT_LOCATION", 2);
        let [lowest, highest] = heights.map(|height| (height - self.level).abs());
        builder.padding.distance = lowest.max(highest) * self.strength.abs() * seams.longest_miter;
        (builder.flags.moves_vertices, builder.flags.changes_normal) = (true, true);
        Ok(())
    }

    fn rates(&self) -> impl Iterator<Item = Vec3> {
        SourceBinding::rates(Some(&self.source), self.coordinates.as_ref()).into_iter()
    }
}

impl Displacement {
    /// Whether the source lies on the mesh's first UVs, unchanged.
    fn follows_mesh_uvs(&self, context: &SurfaceContext, builder: &SurfaceBuilder) -> bool {
        let is_plain = |coordinates: &TexGen| {
            coordinates.mapping == TexGen::mesh_uvs().mapping && coordinates.transform == default()
        };
        match &self.coordinates {
            Some(own) => is_plain(own),
            None => {
                !builder.has_uv_transform()
                    && context.technique::<TexGen>().is_none_or(|(inherited, _)| is_plain(inherited))
            }
        }
    }
}
