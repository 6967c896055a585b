//! Relief that changes the lighting but not the shape.

use bevy::{prelude::*, render::render_resource::ShaderType, shader::load_shader_library};

use crate::{
    images::recipe::Recipe,
    problem::Setback,
    surface::{Draft, SamplerChoice, Subject, Technique, add_technique, bindings},
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "bump/bump.wgsl");
    add_technique::<BumpMap>(app);
}

/// Tilts a surface's normals by a height map or a normal map. The mesh needs no tangents.
///
/// The image is placed by the entity's [`TexGen`](crate::TexGen), else by the mesh's UVs, else by a
/// triplanar mapping one unit wide. Its numbers are used as they are stored, so it may be loaded with
/// Bevy's default (sRGB) settings. The relief adds to the material's own normal map, bends the entity's
/// [`EnvironmentMap`](crate::EnvironmentMap), and ripples its [`Mirror`](crate::Mirror).
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn roughen(wall: Single<Entity, With<Mesh3d>>, mut commands: Commands, assets: Res<AssetServer>) {
///     // The bricks stand two centimetres out of the mortar.
///     commands.entity(*wall).insert(BumpMap::height(assets.load("bricks.png")).with_strength(0.02));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("normal map", "height map"))]
pub struct BumpMap {
    /// The image, and what it holds.
    pub source: BumpSource,
    /// For a height map, how far white stands above black, in world units (default 0.05). For a normal
    /// map, a factor on its slopes (default 1). A negative strength turns bumps into dents.
    #[reflect(@-2.0..=2.0_f32)]
    pub strength: f32,
    /// How many times the image repeats for each repeat of the material's textures. Default: 1.
    #[reflect(@0.1..=16.0_f32)]
    pub repeat: Vec2,
}

/// Where a [`BumpMap`]'s relief comes from.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Clone, Debug)]
#[non_exhaustive]
pub enum BumpSource {
    /// Heights in the first channel. White is high.
    Height(Handle<Image>),
    /// Tangent-space normals with green up, as in OpenGL, glTF and Blender.
    Normal(Handle<Image>),
    /// Tangent-space normals with green down, as in DirectX and Unreal.
    NormalDirectX(Handle<Image>),
}

impl BumpMap {
    /// Relief from a height map, 0.05 world units deep.
    pub fn height(image: Handle<Image>) -> Self {
        Self { source: BumpSource::Height(image), strength: 0.05, repeat: Vec2::ONE }
    }

    /// Relief from a normal map with green up.
    pub fn normal(image: Handle<Image>) -> Self {
        Self { source: BumpSource::Normal(image), strength: 1.0, repeat: Vec2::ONE }
    }

    /// Relief from a normal map with green down.
    pub fn normal_directx(image: Handle<Image>) -> Self {
        Self { source: BumpSource::NormalDirectX(image), strength: 1.0, repeat: Vec2::ONE }
    }

    /// Sets [`strength`](Self::strength).
    pub fn with_strength(self, strength: f32) -> Self {
        Self { strength, ..self }
    }

    /// Sets [`repeat`](Self::repeat).
    pub fn with_repeat(self, repeat: Vec2) -> Self {
        Self { repeat, ..self }
    }
}

/// Flat: Bevy's default image is plain white.
impl Default for BumpMap {
    fn default() -> Self {
        Self::height(default())
    }
}

#[derive(ShaderType, Default)]
pub(crate) struct BumpUniform {
    /// The factors on the slopes along s and t.
    scale: Vec2,
    repeat: Vec2,
}

impl Technique for BumpMap {
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        let (source, recipe, green) = match &self.source {
            BumpSource::Height(image) => (image, Recipe::Slopes, 1.0),
            BumpSource::Normal(image) => (image, Recipe::Data, 1.0),
            BumpSource::NormalDirectX(image) => (image, Recipe::Data, -1.0),
        };
        let image = subject.image(source, recipe)?;
        draft.enable("VENEER_BUMP");
        if recipe == Recipe::Slopes {
            draft.enable(if image == *source { "VENEER_BUMP_HEIGHTS" } else { "VENEER_BUMP_SLOPES" });
        }
        if subject.is_srgb(&image) {
            draft.enable("VENEER_BUMP_SRGB");
        }
        draft.uniform.bump =
            BumpUniform { scale: Vec2::new(1.0, green) * self.strength, repeat: self.repeat };
        let wrap = if self.repeat.y == 1.0 { draft.wrap } else { [draft.wrap[0]; 2] };
        draft.bind(bindings::BUMP, image, SamplerChoice::of(subject.world, source, wrap).smooth());
        Ok(())
    }
}
