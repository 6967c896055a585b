//! Solid patterns.

use bevy::{
    math::Affine3A,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use half::f16;
use veneer_math::{
    pattern::{self, Noise},
    volume::{is_within_limits, places},
};

use super::{Ramp, Volume, Voxels};
use crate::{
    diagnostics::{ValidationError, impl_finite, require_finite, require_rotation},
    reflect::Unit,
};

const MOST_OCTAVES: u32 = 10;
const LONGEST_PERIOD: u32 = 1024;

/// A procedural texture, such as noise, wood or marble, that is computed in the shader.
///
/// It has a number from 0 to 1 at every point in space, which a [`Ramp`] turns into a colour. So it needs no UVs, and
/// a cut through the object continues its grain. Detail that is finer than a pixel fades to its average.
///
/// A pattern is fixed in object space, and its lengths are in the units of that space. If the layer or component that
/// uses it has `coordinates`, or the entity has a [`TexGen`](crate::TexGen), their (s, t, r) are used as its x, y and
/// z instead.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_oak_ball(mut commands: Commands, assets: Res<AssetServer>) {
///     let mesh = Mesh3d(assets.add(Sphere::new(0.5).into()));
///     let material = MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into()));
///     let oak = Pattern::wood().with_size(0.2).with_seed(7);
///     let grain = BumpMap::of(oak.clone()).with_strength(0.0005);
///     commands.spawn((mesh, material, TextureLayers::from(Layer::of(oak)), grain));
/// }
/// ```
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::pattern"]
#[non_exhaustive]
#[doc(alias("procedural", "solid texture", "perlin", "checkerboard", "fractal noise"))]
pub struct Pattern {
    /// The pattern's formula. Default: [`PatternKind::Fbm`].
    pub kind: PatternKind,
    /// The width of one stripe, check or feature of the noise, in units. Wood has six rings in this width.
    /// Default: 0.5, or 0.3 from [`Pattern::wood`].
    #[reflect(@0.01..=4.0_f32, @Unit::Length)]
    pub size: f32,
    /// The colours for the numbers from 0 to 1. Default: black to white, or those of wood or marble.
    pub ramp: Ramp,
    /// The random seed. Each value gives different noise. Default: 0.
    #[reflect(@0..=99_u32)]
    pub seed: u32,
    /// The number of levels of ever finer detail in fBm, turbulence and marble, from 1 to 10. Default: 5.
    #[reflect(@1..=10_u32)]
    pub octaves: u32,
    /// A factor on how far the rings of wood and the veins of marble are bent. Default: 1.
    #[reflect(@0.0..=4.0_f32)]
    pub distortion: f32,
    /// The position of the pattern's own origin, such as the centre of wood's rings. Default: (0, 0, 0).
    #[reflect(@-4.0..=4.0_f32, @Unit::Length)]
    pub origin: Vec3,
    /// The pattern's rotation about its origin. Default: the identity.
    pub rotation: Quat,
    /// The velocity of the origin, in units per second. The GPU animates it. Default: (0, 0, 0).
    #[reflect(@-2.0..=2.0_f32, @Unit::PerSecond)]
    pub drift: Vec3,
    /// The distance after which the pattern repeats, in multiples of `size`. It is rounded up to an even number, and
    /// is at most 1024. Default: `None`, for no repetition.
    #[reflect(@2..=32_u32)]
    pub period: Option<u32>,
}

impl_finite!(Pattern { size, ramp, distortion, origin, rotation, drift; kind, seed, octaves, period });

/// The formula of a [`Pattern`].
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::source::pattern"]
#[non_exhaustive]
pub enum PatternKind {
    /// 1 where sin(πx) > 0, else 0.
    Stripes,
    /// (1 + sin(πx)) / 2.
    SmoothStripes,
    /// Cubes of 1 and 0.
    Checker,
    /// Perlin's gradient noise.
    Noise,
    /// Fractal noise, for clouds and hills. Each octave is twice as fine as the last, and half as strong.
    #[default]
    Fbm,
    /// Octaves of the noise's absolute value, for smoke and flames.
    Turbulence,
    /// Rings about the Y axis, and fibres along it.
    Wood,
    /// The veins of marble.
    Marble,
}

/// An error that says why a [`Pattern`] could not be baked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the pattern cannot be baked: {0}")]
pub struct BakeError(String);

impl Default for Pattern {
    fn default() -> Self {
        Self::new(default())
    }
}

impl Pattern {
    /// Creates a pattern of any kind, coloured from black to white.
    pub fn new(kind: PatternKind) -> Self {
        Self {
            kind,
            size: 0.5,
            ramp: Ramp::grey(),
            seed: 0,
            octaves: 5,
            distortion: 1.0,
            origin: Vec3::ZERO,
            rotation: Quat::IDENTITY,
            drift: Vec3::ZERO,
            period: None,
        }
    }

    /// Hard stripes across x, each `width` wide.
    pub fn stripes(width: f32) -> Self {
        Self::new(PatternKind::Stripes).with_size(width)
    }

    /// A sine wave across x, with `width` from a crest to a trough.
    pub fn smooth_stripes(width: f32) -> Self {
        Self::new(PatternKind::SmoothStripes).with_size(width)
    }

    /// Cubes, each `width` wide.
    pub fn checker(width: f32) -> Self {
        Self::new(PatternKind::Checker).with_size(width)
    }

    /// Smooth Perlin noise. See [`PatternKind::Noise`].
    pub fn noise() -> Self {
        Self::new(PatternKind::Noise)
    }

    /// Fractal noise. See [`PatternKind::Fbm`].
    pub fn fbm() -> Self {
        Self::new(PatternKind::Fbm)
    }

    /// Fractal noise with sharp creases. See [`PatternKind::Turbulence`].
    pub fn turbulence() -> Self {
        Self::new(PatternKind::Turbulence)
    }

    /// Warm brown wood, with its grain along Y.
    pub fn wood() -> Self {
        Self::new(PatternKind::Wood).with_size(0.3).with_ramp(Ramp::wood())
    }

    /// White marble with grey veins.
    pub fn marble() -> Self {
        Self::new(PatternKind::Marble).with_ramp(Ramp::marble())
    }

    /// Sets [`size`](Self::size).
    pub fn with_size(self, size: f32) -> Self {
        Self { size, ..self }
    }

    /// Sets [`ramp`](Self::ramp).
    pub fn with_ramp(self, ramp: Ramp) -> Self {
        Self { ramp, ..self }
    }

    /// Sets [`ramp`](Self::ramp) to run from one colour to another.
    pub fn with_colors(self, at_zero: impl Into<Color>, at_one: impl Into<Color>) -> Self {
        self.with_ramp(Ramp::even([at_zero.into(), at_one.into()]))
    }

    /// Sets [`seed`](Self::seed).
    pub fn with_seed(self, seed: u32) -> Self {
        Self { seed, ..self }
    }

    /// Sets [`octaves`](Self::octaves).
    pub fn with_octaves(self, octaves: u32) -> Self {
        Self { octaves, ..self }
    }

    /// Sets [`distortion`](Self::distortion).
    pub fn with_distortion(self, distortion: f32) -> Self {
        Self { distortion, ..self }
    }

    /// Sets [`origin`](Self::origin).
    pub fn with_origin(self, origin: Vec3) -> Self {
        Self { origin, ..self }
    }

    /// Sets [`rotation`](Self::rotation).
    pub fn with_rotation(self, rotation: Quat) -> Self {
        Self { rotation, ..self }
    }

    /// Sets [`drift`](Self::drift).
    pub fn with_drift(self, per_second: Vec3) -> Self {
        Self { drift: per_second, ..self }
    }

    /// Sets [`period`](Self::period).
    pub fn with_period(self, period: u32) -> Self {
        Self { period: Some(period), ..self }
    }

    /// Stores one period of the pattern in a 3D image that tiles, `side` voxels wide, and returns a [`Volume`] to use
    /// in the pattern's place. A pattern with no period is given one of 4. The drift is not baked.
    ///
    /// ```
    /// # use {bevy::prelude::*, bevy_veneer::prelude::*};
    /// # let mut images = Assets::<Image>::default();
    /// let clouds = Pattern::fbm().with_period(2).bake(32, &mut images)?;
    /// let layers = TextureLayers::from(Layer::of(clouds));
    /// # Ok::<(), bevy_veneer::BakeError>(())
    /// ```
    pub fn bake(&self, side: u32, images: &mut Assets<Image>) -> Result<Volume, BakeError> {
        let rotation = require_finite(self)
            .and_then(|()| self.pattern_from_space())
            .and_then(|_| require_rotation(self.rotation))
            .map_err(|error| BakeError(error.to_string()))?;
        if !is_within_limits(UVec3::splat(side)) {
            return Err(BakeError(format!("its side would be {side} voxels. Ask for 1 to 512")));
        }
        let period = self.even_period().unwrap_or(4);
        let (noise, step) = (Noise::new(self.seed, Some(period)), period as f32 / side as f32);
        let voxel =
            |at: UVec3| f16::from_f32(self.value(noise, (at.as_vec3() + 0.5) * step, step)).to_le_bytes();
        let size = Extent3d { width: side, height: side, depth_or_array_layers: side };
        let voxels = places(UVec3::splat(side)).flat_map(voxel).collect();
        let image = Image::new(size, TextureDimension::D3, voxels, TextureFormat::R16Float, default());
        let scale = Vec3::splat(period as f32 * self.size);
        let tile = Transform { translation: self.origin, rotation, scale };
        Ok(Volume::of(Voxels::Image(images.add(image))).with_ramp(self.ramp.clone()).with_tile(tile))
    }

    fn value(&self, noise: Noise, place: Vec3, blur: f32) -> f32 {
        match self.kind {
            PatternKind::Stripes => pattern::stripes(place.x, blur),
            PatternKind::SmoothStripes => pattern::smooth_stripes(place.x, blur),
            PatternKind::Checker => pattern::checker(place, Vec3::splat(blur)),
            PatternKind::Noise | PatternKind::Fbm => noise.fbm(place, blur, self.octave_count()),
            PatternKind::Turbulence => noise.turbulence(place, blur, self.octave_count()),
            PatternKind::Wood => noise.wood(place, blur, self.distortion),
            PatternKind::Marble => noise.marble(place, blur, self.octave_count(), self.distortion),
        }
    }

    pub(super) fn octave_count(&self) -> u32 {
        if self.kind == PatternKind::Noise { 1 } else { self.octaves.clamp(1, MOST_OCTAVES) }
    }

    /// Stripes repeat after two.
    pub(super) fn even_period(&self) -> Option<u32> {
        self.period.map(|period| period.clamp(1, LONGEST_PERIOD).next_multiple_of(2))
    }

    pub(super) fn pattern_from_space(&self) -> Result<Mat4, ValidationError> {
        if self.size < 1e-9 {
            return Err(ValidationError::new(
                format_args!("its pattern's `size` is not positive: it is {}", self.size),
                "Set it above zero",
            ));
        }
        let linear = Mat3A::from_quat(require_rotation(self.rotation)?.inverse()) * self.size.recip();
        Ok(Affine3A { matrix3: linear, translation: linear * -Vec3A::from(self.origin) }.into())
    }
}
