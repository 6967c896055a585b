//! The eight lights. They are in one buffer, so that moving one rebuilds no material.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use bevy::{
    camera::{Exposure, visibility::VisibilitySystems},
    ecs::system::SystemParam,
    prelude::*,
    render::{
        Extract, RenderApp,
        renderer::{RenderDevice, RenderQueue},
    },
};

use super::{Phong, numbers};
use crate::{
    bevy_internals::has_started_on_device,
    diagnostics::{Reporter, ValidationError, VeneerProblems, require_finite},
    reflect::Unit,
    schedule::InternalSystems,
    surface::{ExtractSurfaces, SharedBuffer, SharedBuffers},
};

const MOST_LIGHTS: usize = 8;
/// A `Light` of `phong.wesl` takes this many vectors.
const LIGHT_ROWS: usize = 9;

/// It holds the count and then the lights.
pub(super) const LIGHTS_BUFFER: SharedBuffer =
    SharedBuffer::new("VENEER_PHONG_LIGHTS", size_of::<[Vec4; 1 + MOST_LIGHTS * LIGHT_ROWS]>());

pub(super) fn plugin(app: &mut App) {
    let collect_phong_lights =
        collect_phong_lights.after(TransformSystems::Propagate).after(VisibilitySystems::VisibilityPropagate);
    app.init_resource::<PhongLights>()
        .add_systems(PostUpdate, collect_phong_lights.in_set(InternalSystems::Lights).run_if(has_work));
    app.sub_app_mut(RenderApp).add_systems(
        ExtractSchedule,
        extract_phong_lights.run_if(has_started_on_device).after(ExtractSurfaces),
    );
}

/// A component that makes its entity a light for [`Phong`] surfaces. Other surfaces ignore it.
///
/// The light is at the entity's position and shines along its forward direction, so a child of the camera moves with
/// the view. Up to eight can be visible at once. The defaults are those of OpenGL's first light.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_camera_with_headlamp(mut commands: Commands) {
///     commands.spawn(Camera3d::default()).with_child(PhongLight::spot(0.4, 20.0).with_attenuation(1.0, 0.1, 0.0));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::phong::lights"]
#[require(Transform, Visibility)]
#[non_exhaustive]
#[doc(alias = "glLight")]
pub struct PhongLight {
    /// Whether it is a directional, a point or a spot light. Default: [`PhongLightKind::Directional`].
    pub kind: PhongLightKind,
    /// The colour of the light that reaches surfaces whichever way they face. Default: black.
    pub ambient: Color,
    /// The colour of the light on surfaces that face it. Default: white.
    pub diffuse: Color,
    /// The colour of its highlights. Default: white.
    pub specular: Color,
    /// The constant, linear and quadratic attenuation. At a distance of d world units, a point or spot light is
    /// divided by x + y·d + z·d². Default: (1, 0, 0), which does not fade.
    #[reflect(@0.0..=2.0_f32)]
    pub attenuation: Vec3,
    /// A spot light's angle from its axis to its edge, in radians, up to π/2. Default: π/4.
    #[reflect(@0.0..=FRAC_PI_2, @Unit::Radians)]
    pub cutoff: f32,
    /// A spot light's exponent. With a higher value, it dims faster away from its axis. Default: 0.
    #[reflect(@0.0..=128.0_f32)]
    pub exponent: f32,
}

/// The type of a [`PhongLight`].
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::phong::lights"]
#[non_exhaustive]
pub enum PhongLightKind {
    /// A light that is infinitely far away, like the sun.
    #[default]
    Directional,
    /// A point light, which shines in all directions.
    Positional,
    /// A spot light, which shines within a cone.
    Spot,
}

impl Default for PhongLight {
    fn default() -> Self {
        Self::directional()
    }
}

impl PhongLight {
    /// Creates a white directional light.
    pub fn directional() -> Self {
        Self {
            kind: PhongLightKind::Directional,
            ambient: Color::BLACK,
            diffuse: Color::WHITE,
            specular: Color::WHITE,
            attenuation: Vec3::X,
            cutoff: FRAC_PI_4,
            exponent: 0.0,
        }
    }

    /// Creates a white point light.
    pub fn positional() -> Self {
        Self { kind: PhongLightKind::Positional, ..default() }
    }

    /// Creates a white spot light with this [`cutoff`](Self::cutoff) and [`exponent`](Self::exponent).
    pub fn spot(cutoff: f32, exponent: f32) -> Self {
        Self { kind: PhongLightKind::Spot, cutoff, exponent, ..default() }
    }

    /// Sets both [`diffuse`](Self::diffuse) and [`specular`](Self::specular).
    pub fn with_color(self, color: impl Into<Color>) -> Self {
        let color = color.into();
        Self { diffuse: color, specular: color, ..self }
    }

    /// Sets [`ambient`](Self::ambient).
    pub fn with_ambient(self, ambient: impl Into<Color>) -> Self {
        Self { ambient: ambient.into(), ..self }
    }

    /// Sets [`specular`](Self::specular).
    pub fn with_specular(self, specular: impl Into<Color>) -> Self {
        Self { specular: specular.into(), ..self }
    }

    /// Sets [`attenuation`](Self::attenuation).
    pub fn with_attenuation(self, constant: f32, linear: f32, quadratic: f32) -> Self {
        Self { attenuation: Vec3::new(constant, linear, quadratic), ..self }
    }

    /// The fields of `Light` in `phong.wesl`, which documents them.
    fn rows(&self, transform: &GlobalTransform) -> Result<[Vec4; LIGHT_ROWS], ValidationError> {
        require_finite(self)?;
        let forward = transform
            .affine()
            .transform_vector3(Vec3::NEG_Z)
            .try_normalize()
            .filter(|_| transform.translation().is_finite());
        let forward = forward.ok_or_else(|| {
            let cause = format!(
                "its transform is flat or not finite: it has the translation {} and the scale {}",
                transform.translation(),
                transform.scale()
            );
            ValidationError::new(cause, "Give it a finite translation and a scale of 1")
        })?;
        let (position, attenuation) = match self.kind {
            PhongLightKind::Directional => ((-forward).extend(0.0), Vec3::X),
            _ => (transform.translation().extend(1.0), self.attenuation),
        };
        if attenuation.min_element() < 0.0 || attenuation == Vec3::ZERO {
            return Err(ValidationError::new(
                format_args!("its `attenuation` is {attenuation}, which is negative or all zeros"),
                "Use numbers of 0 or more, or (1, 0, 0) for none",
            ));
        }
        let (edge, exponent) = match self.kind {
            PhongLightKind::Spot => (self.cutoff.clamp(0.0, FRAC_PI_2).cos(), self.exponent.max(0.0)),
            _ => (-2.0, 0.0),
        };
        let [linear, srgb] = [false, true]
            .map(|srgb| [self.ambient, self.diffuse, self.specular].map(|color| numbers(color, srgb)));
        Ok([
            position,
            forward.extend(edge),
            attenuation.extend(exponent),
            linear[0],
            linear[1],
            linear[2],
            srgb[0],
            srgb[1],
            srgb[2],
        ])
    }
}

#[derive(Resource, Default)]
struct PhongLights {
    lights: Vec<[Vec4; LIGHT_ROWS]>,
    /// The lights for which a problem has been reported.
    invalid: Vec<Entity>,
    is_in_use: bool,
}

fn has_work(users: Query<(), Or<(With<Phong>, With<PhongLight>)>>, lighting: Res<PhongLights>) -> bool {
    lighting.is_in_use || !users.is_empty()
}

type LightQuery<'w, 's, Light> =
    Query<'w, 's, (&'static Light, &'static GlobalTransform, &'static InheritedVisibility)>;

#[derive(SystemParam)]
struct BevyLights<'w, 's> {
    directional: LightQuery<'w, 's, DirectionalLight>,
    point: LightQuery<'w, 's, PointLight>,
    spots: LightQuery<'w, 's, SpotLight>,
    panels: LightQuery<'w, 's, RectLight>,
}

impl BevyLights<'_, '_> {
    /// Each as bright as at Bevy's default exposure, but never brighter than white. Suns come first, then the
    /// brightest.
    fn as_phong_lights(&self) -> Vec<(PhongLight, &GlobalTransform)> {
        let per_lux = Exposure::default().exposure() / PI;
        let fading = |light: PhongLight, color: Color, lumens: f32| {
            light.with_color(color).with_attenuation(1.0, 0.0, 4.0 * PI / (lumens * per_lux))
        };
        let directional = self.directional.iter().filter(|sun| sun.2.get()).map(|(sun, transform, _)| {
            let color = Color::BLACK.mix(&sun.color.to_linear().into(), (sun.illuminance * per_lux).min(1.0));
            (PhongLight::directional().with_color(color.to_srgba()), transform)
        });
        let point = self.point.iter().filter(|light_item| light_item.2.get());
        let point = point.map(|(light_item, transform, _)| {
            (fading(PhongLight::positional(), light_item.color, light_item.intensity), transform)
        });
        let spots = self.spots.iter().filter(|spot| spot.2.get());
        let spots = spots.map(|(spot, transform, _)| {
            (fading(PhongLight::spot(spot.outer_angle, 2.0), spot.color, spot.intensity), transform)
        });
        // A panel shines to one side by the cosine law, so along its axis it is as bright as four bulbs of its power.
        let panels = self.panels.iter().filter(|panel| panel.2.get());
        let panels = panels.map(|(panel, transform, _)| {
            (fading(PhongLight::spot(PI / 2.0, 1.0), panel.color, 4.0 * panel.intensity), transform)
        });

        let mut lights: Vec<_> = directional.chain(point).chain(spots).chain(panels).collect();
        lights.sort_by(|a, b| a.0.attenuation.z.total_cmp(&b.0.attenuation.z));
        lights
    }
}

fn collect_phong_lights(
    own: Query<(Entity, &PhongLight, &GlobalTransform, &InheritedVisibility, Option<&Name>)>,
    surfaces: Query<(), With<Phong>>,
    bevy_lights: BevyLights,
    mut lighting: ResMut<PhongLights>,
    mut problems: ResMut<VeneerProblems>,
) {
    let mut visible: Vec<_> = own.iter().filter(|light| light.3.get()).collect();
    visible.sort_by_key(|light| light.0.index_u32());
    let (mut lights, mut invalid) = (Vec::new(), Vec::new());
    for &(entity, light, transform, _, name) in &visible {
        let error = match light.rows(transform) {
            Ok(rows) if lights.len() < MOST_LIGHTS => {
                lights.push(rows);
                continue;
            }
            Ok(_) => ValidationError::new(
                "eight other `PhongLight`s are visible, which is the most",
                "Hide or remove one",
            ),
            Err(error) => error,
        };
        problems.report(entity, Reporter::Light, vec![error.on(entity, name, "PhongLight")]);
        invalid.push(entity);
    }
    for &fixed in lighting.invalid.iter().filter(|entity| !invalid.contains(entity)) {
        problems.report(fixed, Reporter::Light, Vec::new());
    }
    if visible.is_empty() {
        lights.extend(
            bevy_lights
                .as_phong_lights()
                .into_iter()
                .filter_map(|(light, transform)| light.rows(transform).ok())
                .take(MOST_LIGHTS),
        );
    }
    *lighting = PhongLights { lights, invalid, is_in_use: !(own.is_empty() && surfaces.is_empty()) };
}

fn extract_phong_lights(
    lighting: Extract<Res<PhongLights>>,
    mut buffers: ResMut<SharedBuffers>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
) {
    if lighting.is_in_use {
        let count = UVec4::splat(lighting.lights.len() as u32);
        let bytes = [bytemuck::bytes_of(&count), bytemuck::cast_slice(&lighting.lights)].concat();
        queue.write_buffer(buffers.get(LIGHTS_BUFFER, &device), 0, &bytes);
    }
}
