//! Relief that changes the lighting but not the shape.

use bevy::{
    prelude::*,
    render::render_resource::{ShaderStages, TextureViewDimension},
    shader::load_shader_library,
};

use crate::{
    diagnostics::{ResolveError, impl_finite},
    images::ImageOperation,
    surface::{
        BindingValue, MappedTextures, OptionalPart, Priority, SurfaceBuilder, SurfaceContext, Technique,
        add_technique,
    },
    texture::{Source, SourceBinding, TexGen},
};

const MOST_PARALLAX_STEPS: u32 = 64;

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "bump/bump.wgsl");
    add_technique::<BumpMap>(app);
}

/// Tilts a surface's normals by heights or by a normal map. The mesh needs no tangents.
///
/// An image is placed by the bump map's own coordinates, else by the entity's [`TexGen`], else by the
/// mesh's UVs, else by a triplanar mapping one unit wide. Its numbers are used as they are stored, so it
/// may be loaded with Bevy's default (sRGB) settings. The relief adds to the material's own normal map,
/// bends the entity's [`EnvironmentMap`](crate::EnvironmentMap), and ripples its [`Mirror`](crate::Mirror).
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn roughen(wall: Single<Entity, With<Mesh3d>>, mut commands: Commands, assets: Res<AssetServer>) {
///     // The bricks stand two centimetres out of the mortar, and hide it at a slant.
///     let bricks = BumpMap::height(assets.load("bricks.png")).with_strength(0.02).with_parallax(12);
///     commands.entity(*wall).insert(bricks);
/// }
///
/// let orange_peel = BumpMap::of(Pattern::noise().with_size(0.02)).with_strength(0.002);
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::bump"]
#[non_exhaustive]
#[doc(alias("normal map", "height map", "parallax"))]
pub struct BumpMap {
    /// Heights or normals. Default: flat.
    pub source: BumpSource,
    /// For heights, how far white stands above black, in world units (default 0.05). For a normal map,
    /// a factor on its slopes (default 1). A negative strength turns bumps into dents.
    #[reflect(@-1.0..=1.0_f32)]
    pub strength: f32,
    /// Multiplies s and t: how many times an image repeats for each repeat of the material's. Default: 1.
    #[reflect(@0.1..=16.0_f32)]
    pub repeat: Vec2,
    /// Where it lies. Default: as the material's own textures do.
    #[entities]
    pub coordinates: Option<TexGen>,
    /// Sinks all textures into the relief, by following the line of sight in this many steps, up to 64.
    /// The outline stays flat. A normal map has no heights to follow. Default: 0, which is off.
    #[reflect(@0..=32_u32)]
    pub parallax: u32,
}

impl_finite!(BumpMap { source, strength, repeat, coordinates; parallax });

/// Where a [`BumpMap`]'s relief comes from.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::bump"]
#[non_exhaustive]
pub enum BumpSource {
    /// Heights: white is high.
    Height(Source),
    /// Depths: white is low.
    Depth(Source),
    /// Tangent-space normals with green up, as in OpenGL, glTF and Blender.
    Normal(Handle<Image>),
    /// Tangent-space normals with green down, as in DirectX and Unreal.
    NormalDirectX(Handle<Image>),
}

impl_finite!(enum BumpSource { Height, Depth; Normal, NormalDirectX });

impl Default for BumpSource {
    fn default() -> Self {
        Self::Height(default())
    }
}

impl BumpMap {
    fn new(source: BumpSource, strength: f32) -> Self {
        Self { source, strength, repeat: Vec2::ONE, coordinates: None, parallax: 0 }
    }

    /// Relief from a height map, 0.05 world units deep.
    pub fn height(image: Handle<Image>) -> Self {
        Self::of(image)
    }

    /// Relief from a depth map, 0.05 world units deep.
    pub fn depth(image: Handle<Image>) -> Self {
        Self::new(BumpSource::Depth(image.into()), 0.05)
    }

    /// Relief from any source, such as a [`Pattern`](crate::Pattern), 0.05 world units deep.
    pub fn of(heights: impl Into<Source>) -> Self {
        Self::new(BumpSource::Height(heights.into()), 0.05)
    }

    /// Relief from a normal map with green up.
    pub fn normal(image: Handle<Image>) -> Self {
        Self::new(BumpSource::Normal(image), 1.0)
    }

    /// Relief from a normal map with green down.
    pub fn normal_directx(image: Handle<Image>) -> Self {
        Self::new(BumpSource::NormalDirectX(image), 1.0)
    }

    /// Sets [`strength`](Self::strength).
    pub fn with_strength(self, strength: f32) -> Self {
        Self { strength, ..self }
    }

    /// Sets [`repeat`](Self::repeat).
    pub fn with_repeat(self, repeat: Vec2) -> Self {
        Self { repeat, ..self }
    }

    /// Sets [`coordinates`](Self::coordinates).
    pub fn with_coordinates(self, coordinates: TexGen) -> Self {
        Self { coordinates: Some(coordinates), ..self }
    }

    /// Sets [`parallax`](Self::parallax).
    pub fn with_parallax(self, steps: u32) -> Self {
        Self { parallax: steps, ..self }
    }
}

impl Default for BumpMap {
    fn default() -> Self {
        Self::of(Source::default())
    }
}

impl Technique for BumpMap {
    const INSTEAD: &'static str = "Call `bevy_veneer::library::bump_normal` in its shader";

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        let (source, signs, is_normal) = match &self.source {
            BumpSource::Height(source) => (source, Vec2::ONE, false),
            BumpSource::Depth(source) => (source, Vec2::NEG_ONE, false),
            BumpSource::Normal(image) => (&image.clone().into(), Vec2::ONE, true),
            BumpSource::NormalDirectX(image) => (&image.clone().into(), Vec2::new(1.0, -1.0), true),
        };
        if source.is_texture() && !builder.include(OptionalPart::texture("source", Priority::Effect)) {
            return Ok(());
        }
        let mut binding = SourceBinding::new(source, self.coordinates.as_ref(), None, context, builder)?;
        if let Source::Image(source) = source {
            let (image, sampler) = binding.image(
                source,
                if is_normal { ImageOperation::Data } else { ImageOperation::Slopes },
                context,
            )?;
            builder.bind(
                "VENEER_BUMP_TEXTURE",
                ShaderStages::FRAGMENT,
                BindingValue::Image(image.handle, TextureViewDimension::D2),
            );
            builder.bind(
                "VENEER_BUMP_SAMPLER",
                ShaderStages::FRAGMENT,
                BindingValue::Sampler(sampler.smooth()),
            );
        }
        binding.repeat = self.repeat;
        binding.define_with_motion(["VENEER_BUMP_SOURCE", "VENEER_BUMP_MAPPING"], builder);

        let steps = self.parallax.min(MOST_PARALLAX_STEPS) as f32;
        let offset = builder.add_parameters(&[Vec4::from((signs * self.strength, steps, 0.0))]);
        builder.define_number("VENEER_BUMP", offset);
        builder.define_if("VENEER_BUMP_NORMALS", is_normal);
        if !is_normal && self.parallax > 0 {
            // On the mesh's own UVs, the material's textures would stay on top of the relief.
            builder.map_textures(MappedTextures::FirstUvs);
            builder.define("VENEER_PARALLAX");
        }
        (builder.flags.has_bump_map, builder.flags.changes_normal) = (true, true);
        Ok(())
    }
}
