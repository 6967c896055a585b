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
    load_shader_library!(app, "bump/bump.wesl");
    add_technique::<BumpMap>(app);
}

/// A component that makes a surface look bumpy, by changing its normals with a height map, a normal map or a pattern.
/// The mesh needs no tangents.
///
/// An image is placed by the first of these that exists: the bump map's own `coordinates`, the entity's [`TexGen`],
/// the mesh's UVs, or a triplanar mapping one unit wide. Its values are used as they are stored, so it may be loaded
/// with Bevy's default (sRGB) settings. The bumps add to the material's own normal map, and also distort the entity's
/// [`EnvironmentMap`](crate::EnvironmentMap) or [`Mirror`](crate::Mirror).
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_wall(mut commands: Commands, assets: Res<AssetServer>) {
///     let mesh = Mesh3d(assets.add(Rectangle::new(2.0, 2.0).into()));
///     let material = MeshMaterial3d::<StandardMaterial>(assets.add(Color::srgb(0.6, 0.3, 0.2).into()));
///     // The bricks stand two centimetres out of the mortar, and hide it when seen from the side.
///     let bricks = BumpMap::height(assets.load("bricks.png")).with_strength(0.02).with_parallax(12);
///     commands.spawn((mesh, material, bricks));
/// }
///
/// let orange_peel = BumpMap::of(Pattern::noise().with_size(0.02)).with_strength(0.002);
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::bump"]
#[non_exhaustive]
#[doc(alias("normal map", "height map", "parallax", "bump mapping", "parallax occlusion"))]
#[doc(alias("detail normal"))]
pub struct BumpMap {
    /// The heights or the normal map. Default: a white height map, which is flat.
    pub source: BumpSource,
    /// For heights, how far white stands above black, in world units. For a normal map, a factor on its slopes. A
    /// negative strength turns bumps into dents. Default: 0.05 for heights, and 1 for a normal map.
    #[reflect(@-1.0..=1.0_f32)]
    pub strength: f32,
    /// Multiplies the texture coordinates, so 2 repeats an image twice as often as the material's textures.
    /// Default: (1, 1).
    #[reflect(@0.1..=16.0_f32)]
    pub repeat: Vec2,
    /// The bump map's own texture coordinates. Default: `None`, which places an image like the material's textures.
    #[entities]
    pub coordinates: Option<TexGen>,
    /// The number of steps of parallax mapping, up to 64. It shifts all textures so that the bumps look deep, though
    /// the silhouette stays flat. It needs heights, so it has no effect with a normal map. Default: 0, which is off.
    #[reflect(@0..=32_u32)]
    pub parallax: u32,
}

impl_finite!(BumpMap { source, strength, repeat, coordinates; parallax });

/// The heights or the normal map that a [`BumpMap`] reads.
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

    /// Creates bumps from a height map, in which white is 0.05 world units above black.
    pub fn height(image: Handle<Image>) -> Self {
        Self::of(image)
    }

    /// Creates bumps from a depth map, in which white is 0.05 world units below black.
    pub fn depth(image: Handle<Image>) -> Self {
        Self::new(BumpSource::Depth(image.into()), 0.05)
    }

    /// Creates bumps 0.05 world units high from any source, such as a [`Pattern`](crate::Pattern).
    pub fn of(heights: impl Into<Source>) -> Self {
        Self::new(BumpSource::Height(heights.into()), 0.05)
    }

    /// Creates bumps from a normal map with green up. The image may have two channels, or a signed format such as BC5
    /// SNORM.
    pub fn normal(image: Handle<Image>) -> Self {
        Self::new(BumpSource::Normal(image), 1.0)
    }

    /// Creates bumps from a normal map with green down.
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

    fn rates(&self) -> impl Iterator<Item = Vec3> {
        let source = match &self.source {
            BumpSource::Height(source) | BumpSource::Depth(source) => Some(source),
            BumpSource::Normal(_) | BumpSource::NormalDirectX(_) => None,
        };
        SourceBinding::rates(source, self.coordinates.as_ref()).into_iter()
    }
}
