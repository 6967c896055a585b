//! A grid of holes.

use bevy::{prelude::*, render::render_resource::ShaderType, shader::load_shader_library};

use crate::{
    TexGen,
    problem::{Fault, Setback},
    source::{Reader, ReaderUniform},
    surface::{Draft, Subject, Technique, add_technique},
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "lattice/lattice.wgsl");
    add_technique::<Lattice>(app);
}

/// Cuts a surface away between bars: where fract(s · count.x) > bar.x and fract(t · count.y) > bar.y.
///
/// The holes show in shadows, in prepasses and in a [`Mirror`](crate::Mirror)'s glass. The material is
/// drawn and lit from both sides, so that the inside of the object is seen through them.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn forge(gate: Single<Entity, With<Mesh3d>>, mut commands: Commands) {
///     commands.entity(*gate).insert(Lattice::new(Vec2::new(10.0, 4.0), Vec2::new(0.25, 0.1)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("grille", "cage", "fence"))]
pub struct Lattice {
    /// The number of bars as s, and as t, runs from 0 to 1. Default: 8.
    #[reflect(@1.0..=64.0_f32)]
    pub count: Vec2,
    /// The share of each cell that its bar takes, along s and t. At 0 there are no such bars. Default: 0.25.
    #[reflect(@0.0..=1.0_f32)]
    pub bar: Vec2,
    /// Where it lies. Default: as the material's own textures do.
    pub coordinates: Option<TexGen>,
}

impl Default for Lattice {
    fn default() -> Self {
        Self::new(Vec2::splat(8.0), Vec2::splat(0.25))
    }
}

impl Lattice {
    /// Sets [`count`](Self::count) and [`bar`](Self::bar).
    pub fn new(count: Vec2, bar: Vec2) -> Self {
        Self { count, bar, coordinates: None }
    }

    /// Sets [`coordinates`](Self::coordinates).
    pub fn with_coordinates(self, coordinates: TexGen) -> Self {
        Self { coordinates: Some(coordinates), ..self }
    }
}

#[derive(ShaderType, Default)]
pub(crate) struct LatticeUniform {
    source: ReaderUniform,
    bar: Vec2,
}

impl Technique for Lattice {
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        if self.bar.max_element() <= 0.0 {
            return Err(Fault::new("it has no bars, so nothing would be left", "Set `bar` above zero").into());
        }
        let mut reader = Reader::of_numbers(&default(), self.coordinates.as_ref(), subject, draft)?;
        reader.define("VENEER_LATTICE", draft);
        reader.uniform.repeat = self.count;
        draft.uniform.lattice = LatticeUniform { source: reader.uniform, bar: self.bar };
        // Bevy lets only a cut-out discard in its shadow. With this threshold, alpha cuts nothing.
        if draft.base.alpha_mode == AlphaMode::Opaque {
            draft.base.alpha_mode = AlphaMode::Mask(0.0);
        }
        (draft.base.cull_mode, draft.base.double_sided) = (None, true);
        Ok(())
    }
}
