//! Water: a mirror with waves, and a second view of what lies beyond its surface.

mod phases;
mod subdivision;
mod waves;

use std::f32::consts::PI;

use bevy::{math::Affine3A, prelude::*, shader::load_shader_library};
use veneer_math::mirror::Plane;

use self::phases::Phases;
pub(super) use self::{
    phases::plugin as phases_plugin,
    subdivision::{has_waves, report_coarse_waves},
};
use super::technique::{REFRACTION, bind_view_texture, light_with_reflection};
use crate::{
    diagnostics::{ResolveError, ValidationError, impl_finite, require_positive},
    reflect::Unit,
    surface::{Stage, SurfaceBuilder, SurfaceContext, Technique, add_technique},
};

pub(super) fn plugin(app: &mut App) {
    load_shader_library!(app, "water/water.wesl");
    add_technique::<Water>(app);
    app.init_resource::<subdivision::CoarseWaves>().add_plugins(phases::plugin);
}

/// A component that turns a horizontal plane into a lake or a pool, with waves, ripples, reflection and refraction.
///
/// The water's colour deepens with its depth, and the surface fades out toward the shore. From below, the world above
/// appears in a circle overhead (Snell's window), surrounded by a reflection of the bottom.
///
/// Water uses two of the camera's [views](crate::MirrorLimits), casts no shadow, and needs no setting on the camera.
/// Add a [`Mirror`](crate::Mirror) to the same entity to tint or mask the reflection, or to choose its render layers.
///
/// Waves are computed from the world's X and Z and rise along its Y, so they match where two planes meet. They move the
/// mesh's vertices, which should be at most a quarter of [`wave_length`](Self::wave_length) apart.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_lake(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((
///         Mesh3d(assets.add(Plane3d::default().mesh().size(40.0, 40.0).subdivisions(100).into())),
///         MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into())),
///         Water::default(),
///     ));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("lake", "ocean", "sea", "pool", "waves", "refraction"))]
pub struct Water {
    /// The colour of deep water, which is lit by the scene. It replaces the material's base colour. Default: a dark
    /// teal.
    pub color: Color,
    /// The colour that white light has after it passes through `attenuation_distance` of water. Default: a light teal.
    pub attenuation_color: Color,
    /// The distance, in world units, over which white light turns into `attenuation_color`. A larger value makes the
    /// water clearer. Default: 2.
    #[reflect(@0.1..=20.0_f32, @Unit::Length)]
    pub attenuation_distance: f32,
    /// The depth, in world units, over which the surface fades in at the shore. Default: 0.1.
    #[reflect(@0.0..=1.0_f32, @Unit::Length)]
    pub shore_depth: f32,
    /// The index of refraction, from 1 to 4. A larger value reflects more light and bends the rest further. Default:
    /// 1.333.
    #[reflect(@1.0..=2.0_f32)]
    pub ior: f32,
    /// The height from the deepest trough to the highest crest, in world units. Default: 0.08.
    #[reflect(@0.0..=1.0_f32, @Unit::Length)]
    pub wave_height: f32,
    /// The length of the longest wave, in world units. Three shorter waves cross it. Default: 4.
    #[reflect(@0.5..=20.0_f32, @Unit::Length)]
    pub wave_length: f32,
    /// The direction in which the longest wave travels, as a rotation about Y from +X, in radians. Default: 0.
    #[reflect(@-PI..=PI, @Unit::Radians)]
    pub wave_direction: f32,
    /// The typical slope of the ripples, as rise over run. Ripples tilt the normals and move no vertices. Default:
    /// 0.05.
    #[reflect(@0.0..=0.5_f32)]
    pub ripple_slope: f32,
    /// The length of the longest ripple, in world units. Default: 0.9.
    #[reflect(@0.05..=4.0_f32, @Unit::Length)]
    pub ripple_length: f32,
    /// A factor on the speed of waves and ripples. At 1 they travel as on real deep water, if a world unit is a metre.
    /// Default: 0.5.
    #[reflect(@0.0..=2.0_f32)]
    pub speed: f32,
    /// The resolution of the reflection and the refraction, as a fraction of the screen's. Ripples hide a low
    /// resolution, but still water looks better at 1. Default: 0.5.
    #[reflect(@0.1..=1.0_f32)]
    pub resolution: f32,
    #[reflect(ignore, clone)]
    phases: Phases,
}

impl_finite!(Water {
    color,
    attenuation_color,
    attenuation_distance,
    shore_depth,
    ior,
    wave_height,
    wave_length,
    wave_direction,
    ripple_slope,
    ripple_length,
    speed,
    resolution;
    phases
});

impl Default for Water {
    fn default() -> Self {
        Self {
            color: Color::srgb(0.03, 0.19, 0.24),
            attenuation_color: Color::srgb(0.45, 0.76, 0.78),
            attenuation_distance: 2.0,
            shore_depth: 0.1,
            ior: 1.333,
            wave_height: 0.08,
            wave_length: 4.0,
            wave_direction: 0.0,
            ripple_slope: 0.05,
            ripple_length: 0.9,
            speed: 0.5,
            resolution: 0.5,
            phases: default(),
        }
    }
}

impl Water {
    /// Creates water that has ripples but no waves, so its mesh needs no subdivision.
    pub fn calm() -> Self {
        Self { wave_height: 0.0, ..default() }
    }

    /// Sets [`color`](Self::color).
    pub fn with_color(self, color: impl Into<Color>) -> Self {
        Self { color: color.into(), ..self }
    }

    /// Sets [`attenuation_color`](Self::attenuation_color) and [`attenuation_distance`](Self::attenuation_distance).
    pub fn with_attenuation(self, color: impl Into<Color>, distance: f32) -> Self {
        Self { attenuation_color: color.into(), attenuation_distance: distance, ..self }
    }

    /// Sets [`shore_depth`](Self::shore_depth).
    pub fn with_shore_depth(self, shore_depth: f32) -> Self {
        Self { shore_depth, ..self }
    }

    /// Sets [`ior`](Self::ior).
    pub fn with_ior(self, ior: f32) -> Self {
        Self { ior, ..self }
    }

    /// Sets [`wave_height`](Self::wave_height) and [`wave_length`](Self::wave_length).
    pub fn with_waves(self, height: f32, length: f32) -> Self {
        Self { wave_height: height, wave_length: length, ..self }
    }

    /// Sets [`wave_direction`](Self::wave_direction).
    pub fn with_wave_direction(self, wave_direction: f32) -> Self {
        Self { wave_direction, ..self }
    }

    /// Sets [`ripple_slope`](Self::ripple_slope) and [`ripple_length`](Self::ripple_length).
    pub fn with_ripples(self, slope: f32, length: f32) -> Self {
        Self { ripple_slope: slope, ripple_length: length, ..self }
    }

    /// Sets [`speed`](Self::speed).
    pub fn with_speed(self, speed: f32) -> Self {
        Self { speed, ..self }
    }

    /// Sets [`resolution`](Self::resolution).
    pub fn with_resolution(self, resolution: f32) -> Self {
        Self { resolution, ..self }
    }

    /// Returns the height of the waves above the water's plane, in world units, or 0 while a field is invalid.
    ///
    /// `position` is the world's X and Z. Pass `Time::elapsed_secs_wrapped` as `seconds` to match what is drawn.
    /// Call it on the entity's own component, which knows where the waves were when their speed or length last changed.
    /// The waves repeat after an hour, so they do not jump when the clock wraps at Bevy's default period.
    ///
    /// ```
    /// # use {bevy::prelude::*, bevy_veneer::prelude::*};
    /// #[derive(Component)]
    /// struct Boat;
    ///
    /// fn float_boats(
    ///     lakes: Query<(&Water, &GlobalTransform)>,
    ///     mut boats: Query<&mut Transform, With<Boat>>,
    ///     time: Res<Time>,
    /// ) {
    ///     let Some((water, lake)) = lakes.iter().next() else { return };
    ///     for mut boat in &mut boats {
    ///         let waves = water.height_at(boat.translation.xz(), time.elapsed_secs_wrapped());
    ///         boat.translation.y = lake.translation().y + waves;
    ///     }
    /// }
    /// ```
    pub fn height_at(&self, position: Vec2, seconds: f32) -> f32 {
        match self.check() {
            Ok(()) => waves::height(self, position, seconds),
            Err(_) => 0.0,
        }
    }

    pub(super) fn check(&self) -> Result<(), ValidationError> {
        if !crate::diagnostics::Finite::all_finite(self) {
            crate::diagnostics::require_finite(self)?;
        }
        require_positive("attenuation_distance", self.attenuation_distance)?;
        require_positive("wave_length", self.wave_length)?;
        require_positive("ripple_length", self.ripple_length)?;
        match (1.0..=4.0).contains(&self.ior) {
            true => Ok(()),
            false => Err(ValidationError::field("ior", self.ior, "a number from 1 to 4")),
        }
    }

    /// From where things seem to be beyond the surface to where they are. For rays near the normal, refraction only
    /// scales the distance from the plane.
    pub(super) fn refraction(&self, plane: Plane, is_above: bool) -> Affine3A {
        let stretch = if is_above { self.ior } else { self.ior.recip() };
        let outward = plane.normal() * (stretch - 1.0);
        let [x, y, z] = Vec3::AXES.map(|axis| axis + outward * plane.normal().dot(axis));
        Affine3A::from_mat3_translation(Mat3::from_cols(x, y, z), outward * plane.distance(Vec3::ZERO))
    }
}

impl Technique for Water {
    const IS_INHERITED: bool = false;
    const STAGE: Stage = Stage::Lighting;
    const INSTEAD: &'static str =
        "Use a `Mirror`, and call `bevy_veneer::reflection::sample_reflection` in its shader";

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        self.check()?;
        let passing = self.attenuation_color.to_linear().to_vec3().clamp(Vec3::splat(1e-6), Vec3::ONE);
        let offset = builder.add_parameters(&[
            self.color.to_linear().to_vec3().max(Vec3::ZERO).extend(self.ior),
            (-passing.map(ops::ln) / self.attenuation_distance).extend(self.shore_depth.max(1e-4)),
        ]);
        builder.add_parameters(&waves::all(self));
        builder.add_parameters(&self.phases.offset_vectors());
        builder.define_number("VENEER_WATER", offset);
        light_with_reflection(context, builder);
        bind_view_texture(REFRACTION, context, builder);
        builder.padding.distance += self.wave_height.abs() / 2.0;
        (builder.material.is_double_sided, builder.material.is_shadowless) = (true, true);
        (builder.flags.moves_vertices, builder.flags.changes_normal) = (true, true);
        Ok(())
    }
}
