//! How an image is read between and beyond its texels.

use bevy::{
    image::{ImageAddressMode, ImageFilterMode, ImageSamplerDescriptor},
    prelude::*,
    shader::load_shader_library,
};

use crate::{
    diagnostics::{ResolveError, impl_finite},
    surface::{
        MappedTextures, SamplerChoice, SurfaceBuilder, SurfaceContext, Technique, add_technique,
        pack_choices, pack_flags,
    },
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "sampling/sampling.wesl");
    add_technique::<Sampling>(app);
}

/// A component that sets how the material's textures wrap and are filtered. It can also be given to a single
/// [`Layer`](crate::Layer).
///
/// If an image has no mipmaps, a copy with mipmaps is built in the background, and your image is not changed. They are
/// averaged in linear colour, and an alpha-masked texture keeps its coverage. A border and the Hermite and bicubic
/// filters are computed in the shader, from 4 to 32 texel reads, as is anisotropy with anything but trilinear
/// filtering. The GPU's sampler does the rest.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{Filter, Sampling, Wrap}};
/// fn spawn_floor(mut commands: Commands, assets: Res<AssetServer>) {
///     let mesh = Mesh3d(assets.add(Plane3d::default().into()));
///     let tiles = MeshMaterial3d::<StandardMaterial>(assets.add(assets.load("tiles.png").into()));
///     // Anisotropic filtering keeps the floor sharp at a low angle.
///     commands.spawn((mesh, tiles, Sampling::default().with_anisotropy(16)));
/// }
///
/// let photograph = Sampling::filtered(Filter::Bicubic).with_wrap(Wrap::Border).with_border(Color::BLACK);
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::sampling"]
#[non_exhaustive]
#[doc(alias("glTexParameter", "mipmap", "anisotropic", "sampler", "texture filtering", "trilinear"))]
pub struct Sampling {
    /// What is shown to the left and right of the image. Default: [`Wrap::Repeat`].
    pub wrap_s: Wrap,
    /// What is shown above and below the image. Default: [`Wrap::Repeat`].
    pub wrap_t: Wrap,
    /// The colour of [`Wrap::Border`]. Default: transparent.
    pub border: Color,
    /// The filter used where a texel is larger than a pixel. Default: [`Filter::Bilinear`].
    pub magnify: Filter,
    /// The filter used within a mipmap level where a texel is smaller than a pixel. Default: [`Filter::Bilinear`].
    pub minify: Filter,
    /// How mipmap levels are chosen. Default: [`Mipmaps::Linear`].
    pub mipmaps: Mipmaps,
    /// The greatest number of samples for anisotropic filtering, from 1 (off) to 16. Default: 1.
    #[reflect(@1..=16_u32)]
    pub anisotropy: u32,
    /// The mipmap bias, in levels. A positive bias blurs, and a negative one sharpens. Default: 0.
    #[reflect(@-4.0..=4.0_f32)]
    pub bias: f32,
    /// The number of samples along each side of a pixel, from 1 (off) to 8. They are averaged. Default: 1.
    #[reflect(@1..=8_u32)]
    pub supersampling: u32,
}

impl_finite!(Sampling { border, bias; wrap_s, wrap_t, magnify, minify, mipmaps, anisotropy, supersampling });

/// A wrap mode, which says what is shown beyond an image's edge.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::sampling"]
#[non_exhaustive]
#[doc(alias("address mode"))]
pub enum Wrap {
    /// The image repeats.
    #[default]
    Repeat,
    /// The image repeats, and every second copy is mirrored.
    Mirror,
    /// The texels at the edge are stretched outward.
    Clamp,
    /// The colour [`Sampling::border`] is shown.
    Border,
}

/// A texture filter, which says how the texels of one mipmap level are blended.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::sampling"]
#[non_exhaustive]
pub enum Filter {
    /// Uses the nearest texel with no blending, as pixel art needs.
    Nearest,
    /// Blends four texels linearly.
    #[default]
    Bilinear,
    /// Blends four texels by the smoothstep curve 3f² - 2f³, which hides the creases between texels.
    Hermite,
    /// Blends sixteen texels by the Catmull-Rom spline.
    Bicubic,
}

/// A rule for choosing among an image's mipmap levels.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::sampling"]
#[non_exhaustive]
pub enum Mipmaps {
    /// Always uses the full-size image.
    Off,
    /// Uses the nearest level.
    Nearest,
    /// Blends the two nearest levels.
    #[default]
    Linear,
}

impl Default for Sampling {
    fn default() -> Self {
        Self::filtered(Filter::Bilinear)
    }
}

impl Sampling {
    /// Creates settings with one filter for both magnification and minification, and defaults for the rest.
    pub fn filtered(filter: Filter) -> Self {
        Self {
            wrap_s: Wrap::Repeat,
            wrap_t: Wrap::Repeat,
            border: Color::NONE,
            magnify: filter,
            minify: filter,
            mipmaps: Mipmaps::Linear,
            anisotropy: 1,
            bias: 0.0,
            supersampling: 1,
        }
    }

    /// Sets both [`wrap_s`](Self::wrap_s) and [`wrap_t`](Self::wrap_t).
    pub fn with_wrap(self, wrap: Wrap) -> Self {
        self.with_wraps(wrap, wrap)
    }

    /// Sets [`wrap_s`](Self::wrap_s) and [`wrap_t`](Self::wrap_t) separately.
    pub fn with_wraps(self, wrap_s: Wrap, wrap_t: Wrap) -> Self {
        Self { wrap_s, wrap_t, ..self }
    }

    /// Sets [`border`](Self::border).
    pub fn with_border(self, border: impl Into<Color>) -> Self {
        Self { border: border.into(), ..self }
    }

    /// Sets [`magnify`](Self::magnify).
    pub fn with_magnify(self, magnify: Filter) -> Self {
        Self { magnify, ..self }
    }

    /// Sets [`mipmaps`](Self::mipmaps).
    pub fn with_mipmaps(self, mipmaps: Mipmaps) -> Self {
        Self { mipmaps, ..self }
    }

    /// Sets [`anisotropy`](Self::anisotropy).
    pub fn with_anisotropy(self, anisotropy: u32) -> Self {
        Self { anisotropy, ..self }
    }

    /// Sets [`bias`](Self::bias).
    pub fn with_bias(self, bias: f32) -> Self {
        Self { bias, ..self }
    }

    /// Sets [`supersampling`](Self::supersampling).
    pub fn with_supersampling(self, supersampling: u32) -> Self {
        Self { supersampling, ..self }
    }

    fn is_trilinear(&self) -> bool {
        (self.magnify, self.minify, self.mipmaps) == (Filter::Bilinear, Filter::Bilinear, Mipmaps::Linear)
    }

    pub(crate) fn has_border(&self) -> bool {
        [self.wrap_s, self.wrap_t].contains(&Wrap::Border)
    }

    /// Whether a GPU's sampler can do it.
    pub(crate) fn is_native(&self) -> bool {
        !self.has_border()
            && [self.magnify, self.minify]
                .iter()
                .all(|filter| matches!(filter, Filter::Nearest | Filter::Bilinear))
            && (self.anisotropy <= 1 || self.is_trilinear())
    }

    /// Writes the settings to the row, and gives the choices that `sampling.wesl` takes.
    pub(super) fn add_to(&self, has_sampler: bool, builder: &mut SurfaceBuilder) -> u32 {
        let modes = [self.wrap_s as u32, self.wrap_t as u32, self.magnify as u32, self.minify as u32];
        let numbers = Vec4::new(
            self.mipmaps as u32 as f32,
            self.anisotropy.clamp(1, 16) as f32,
            self.bias.clamp(-16.0, 16.0).exp2(),
            self.supersampling.clamp(1, 8) as f32,
        );
        let offset = builder.add_parameters(&[
            self.border.to_linear().to_vec4(),
            UVec4::from(modes).as_vec4(),
            numbers,
        ]);

        let is_in_shader = !(has_sampler && self.is_native());
        builder.define_if("VENEER_FILTERS_IN_SHADER", is_in_shader);
        pack_choices([pack_flags([is_in_shader, self.supersampling > 1, self.anisotropy <= 1])], offset)
    }

    /// The nearest that a GPU's sampler comes.
    pub(crate) fn descriptor(&self) -> ImageSamplerDescriptor {
        let address = |wrap| match wrap {
            Wrap::Repeat => ImageAddressMode::Repeat,
            Wrap::Mirror => ImageAddressMode::MirrorRepeat,
            Wrap::Clamp | Wrap::Border => ImageAddressMode::ClampToEdge,
        };
        let blend = |is_linear| if is_linear { ImageFilterMode::Linear } else { ImageFilterMode::Nearest };
        ImageSamplerDescriptor {
            address_mode_u: address(self.wrap_s),
            address_mode_v: address(self.wrap_t),
            mag_filter: blend(self.magnify != Filter::Nearest),
            min_filter: blend(self.minify != Filter::Nearest),
            mipmap_filter: blend(self.mipmaps == Mipmaps::Linear),
            // At zero the GPU would always magnify.
            lod_max_clamp: if self.mipmaps == Mipmaps::Off { 0.25 } else { 32.0 },
            anisotropy_clamp: if self.is_trilinear() { self.anisotropy.clamp(1, 16) as u16 } else { 1 },
            ..default()
        }
    }

    pub(crate) fn sampler(&self) -> SamplerChoice {
        SamplerChoice::Exactly(self.descriptor())
    }

    /// What a sampler does, for when there is no room to bind it.
    pub(crate) fn like(choice: &SamplerChoice) -> Self {
        let wrap = |mode| match mode {
            ImageAddressMode::Repeat => Wrap::Repeat,
            ImageAddressMode::MirrorRepeat => Wrap::Mirror,
            ImageAddressMode::ClampToEdge => Wrap::Clamp,
            ImageAddressMode::ClampToBorder => Wrap::Border,
        };
        let filter = |mode| if mode == ImageFilterMode::Nearest { Filter::Nearest } else { Filter::Bilinear };
        match choice {
            SamplerChoice::AppDefault => Self::default().with_wrap(Wrap::Clamp),
            SamplerChoice::Default([s, t]) => Self::default().with_wraps(wrap(*s), wrap(*t)),
            SamplerChoice::Exactly(own) => Self::filtered(filter(own.min_filter))
                .with_magnify(filter(own.mag_filter))
                .with_wraps(wrap(own.address_mode_u), wrap(own.address_mode_v))
                .with_anisotropy(own.anisotropy_clamp.into()),
        }
    }
}

impl Technique for Sampling {
    const INSTEAD: &'static str =
        "Set the image's own sampler, and read it with `bevy_veneer::library::seamless_lookup`";

    fn apply(&self, _: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        let choices = self.add_to(true, builder);
        builder.define_number("VENEER_SAMPLING", choices);
        builder.material.sampler = Some(self.sampler());
        builder.map_textures(MappedTextures::FirstUvs);
        Ok(())
    }
}
