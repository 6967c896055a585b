//! Meshes that turn to face each view.

mod upkeep;

use bevy::{prelude::*, render::render_resource::ShaderType, shader::load_shader_library};

pub(crate) use self::upkeep::Turned;
use crate::{
    problem::{Fault, Setback},
    surface::{Draft, Subject, Technique, add_technique},
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "billboard/billboard.wgsl");
    app.add_plugins(upkeep::plugin);
    add_technique::<Billboard>(app);
}

/// Turns a mesh's +Z toward the viewer, with its +Y up.
///
/// The vertex shader turns it anew for each view, so it faces every camera of a split screen and the
/// virtual eye of every mirror. The entity's position and scale apply, its rotation does not, and its
/// `Transform` is never written. On an ancestor, the meshes below turn together about that entity.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn plant(mut commands: Commands, assets: Res<AssetServer>, mut materials: ResMut<Assets<StandardMaterial>>) {
///     let leaves = StandardMaterial { alpha_mode: AlphaMode::Mask(0.5), ..assets.load("tree.png").into() };
///     commands.spawn((
///         Mesh3d(assets.add(Rectangle::new(2.0, 3.0).into())),
///         MeshMaterial3d(materials.add(leaves)),
///         Billboard::cylindrical(Dir3::Y).with_shadows(true),
///     ));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("sprite", "impostor", "look at camera"))]
pub struct Billboard {
    /// How it turns. Default: spherically.
    pub facing: Facing,
    /// Whether it casts the shadow that it would if it faced the light. It is then lit as its pivot is,
    /// or its axis if it is cylindrical, and so never shades itself. Default: no.
    pub casts_shadows: bool,
}

/// How a [`Billboard`] turns.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub enum Facing {
    /// Toward the eye's position, however the camera is turned or rolled.
    #[default]
    Spherical,
    /// Parallel to the picture.
    Screen,
    /// Toward the eye, turning only about this world axis, which becomes the mesh's +Y.
    Cylindrical(Dir3),
}

impl Billboard {
    /// Faces the eye: for clouds, flares and particles.
    pub fn spherical() -> Self {
        Self::default()
    }

    /// Stays parallel to the picture: for labels and icons.
    pub fn screen() -> Self {
        Self { facing: Facing::Screen, ..default() }
    }

    /// Turns about `axis` alone: for trees and beams.
    pub fn cylindrical(axis: Dir3) -> Self {
        Self { facing: Facing::Cylindrical(axis), ..default() }
    }

    /// Sets [`casts_shadows`](Self::casts_shadows).
    pub fn with_shadows(self, casts_shadows: bool) -> Self {
        Self { casts_shadows, ..self }
    }
}

#[derive(ShaderType, Default)]
pub(crate) struct BillboardUniform {
    /// From the space of the entity that the meshes turn about to the mesh's own.
    mesh_from_pivot: Mat4,
    axis: Vec3,
}

impl Technique for Billboard {
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        // The numbers match the constants of `billboard.wgsl`.
        let (facing, axis) = match self.facing {
            Facing::Spherical => (0, Vec3::Y),
            Facing::Screen => (1, Vec3::Y),
            Facing::Cylindrical(axis) => (2, *axis),
        };
        let axis =
            axis.try_normalize().ok_or_else(|| Fault::new("its axis is zero", "Give it a direction"))?;
        let pivot_from_mesh = subject.owner_from_mesh();
        // A part that is scaled to nothing has no inverse, and is not seen either.
        let mesh_from_pivot =
            Some(pivot_from_mesh.inverse()).filter(|inverse| inverse.is_finite()).unwrap_or_default();
        draft.choose("VENEER_BILLBOARD", facing);
        if self.casts_shadows {
            draft.enable("VENEER_BILLBOARD_CASTS_SHADOWS");
        }
        draft.uniform.billboard = BillboardUniform { mesh_from_pivot: mesh_from_pivot.into(), axis };
        draft.turned = Some(Turned {
            pivot: mesh_from_pivot.translation,
            part_of: (subject.owner != subject.entity).then_some((subject.owner, pivot_from_mesh)),
            casts_shadows: self.casts_shadows,
        });
        Ok(())
    }
}
