//! A grid of holes.

use bevy::{prelude::*, shader::load_shader_library};

use crate::{
    diagnostics::{ResolveError, ValidationError, impl_finite},
    surface::{Stage, SurfaceBuilder, SurfaceContext, Technique, add_technique},
    texture::{SourceBinding, TexGen},
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "lattice/lattice.wesl");
    add_technique::<Lattice>(app);
}

/// A component that cuts a grid of holes in a surface, and leaves the bars between them.
///
/// There is a hole wherever fract(s · count.x) > bar.x and fract(t · count.y) > bar.y, for the texture coordinates s
/// and t. The holes show in shadows, in prepasses and in a [`Mirror`](crate::Mirror)'s reflection. The material is
/// drawn and lit from both sides, so that the inside of the object can be seen through them.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_gate(mut commands: Commands, assets: Res<AssetServer>) {
///     let mesh = Mesh3d(assets.add(Rectangle::new(2.0, 2.0).into()));
///     let iron = MeshMaterial3d::<StandardMaterial>(assets.add(Color::srgb(0.2, 0.2, 0.2).into()));
///     commands.spawn((mesh, iron, Lattice::new(Vec2::new(10.0, 4.0), Vec2::new(0.25, 0.1))));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::lattice"]
#[non_exhaustive]
#[doc(alias("grille", "cage", "fence"))]
pub struct Lattice {
    /// The number of bars in one repeat of the texture, along s (across) and t (down). Default: (8, 8).
    #[reflect(@1.0..=64.0_f32)]
    pub count: Vec2,
    /// The fraction of each cell that its bar covers, along s and t. A 0 leaves out the bars of that axis, but both
    /// cannot be 0. Default: (0.25, 0.25).
    #[reflect(@0.0..=1.0_f32)]
    pub bar: Vec2,
    /// The grid's own texture coordinates. Default: `None`, which places it like the material's textures.
    #[entities]
    pub coordinates: Option<TexGen>,
}

impl_finite!(Lattice { count, bar, coordinates });

impl Default for Lattice {
    fn default() -> Self {
        Self::new(Vec2::splat(8.0), Vec2::splat(0.25))
    }
}

impl Lattice {
    /// Creates a grid with this [`count`](Self::count) and [`bar`](Self::bar).
    pub fn new(count: Vec2, bar: Vec2) -> Self {
        Self { count, bar, coordinates: None }
    }

    /// Sets [`coordinates`](Self::coordinates).
    pub fn with_coordinates(self, coordinates: TexGen) -> Self {
        Self { coordinates: Some(coordinates), ..self }
    }
}

impl Technique for Lattice {
    const STAGE: Stage = Stage::Holes;
    const INSTEAD: &'static str =
        "Discard in its shader, by coordinates such as `bevy_veneer::library::planar_coordinates`";

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        if self.bar.max_element() <= 0.0 {
            let cause =
                format_args!("it has no bars, because its `bar` is {}, so nothing would be left", self.bar);
            return Err(ValidationError::new(cause, "Set `bar` above zero on at least one axis").into());
        }
        let mut binding = SourceBinding::new(&default(), self.coordinates.as_ref(), None, context, builder)?;
        binding.repeat = self.count;
        binding.define_with_motion(["VENEER_LATTICE_SOURCE", "VENEER_LATTICE_MAPPING"], builder);
        let offset = builder.add_parameters(&[Vec4::from((self.bar, Vec2::ZERO))]);
        builder.define_number("VENEER_LATTICE", offset);

        // Bevy lets only a cut-out discard in its shadow. With a threshold of 0, the alpha itself cuts nothing.
        if builder.material.alpha_mode == AlphaMode::Opaque {
            builder.material.alpha_mode = AlphaMode::Mask(0.0);
        }
        (builder.flags.discards, builder.material.is_double_sided) = (true, true);
        Ok(())
    }

    fn rates(&self) -> impl Iterator<Item = Vec3> {
        SourceBinding::rates(None, self.coordinates.as_ref()).into_iter()
    }
}
