//! How a texture joins a surface, and which part of it.

use bevy::prelude::*;

use crate::diagnostics::impl_finite;

/// A blend mode, which says how a texture is combined with the colour beneath it.
///
/// In the formulas, Ct and At are the texture's colour and alpha, and C and A are those beneath it. The modes are
/// OpenGL's texture functions, but they work on linear colours and do not clamp the result to 1.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::layers::combine"]
#[non_exhaustive]
#[doc(alias("blend mode", "glTexEnv"))]
pub enum Combine {
    /// Replaces the colour with Ct and the alpha with At. An image with no transparent texel keeps the alpha A.
    Replace,
    /// Multiplies. The colour is C · Ct, and the alpha is A · At.
    #[default]
    Modulate,
    /// Blends by the texture's alpha. The colour is C (1 - At) + Ct At, and the alpha stays A.
    Decal,
    /// Blends toward this colour K where the texture is bright. The colour is C (1 - Ct) + K Ct, and the alpha is A ·
    /// At.
    Blend(Color),
    /// Adds. The colour is C + Ct, and the alpha is A · At.
    Add,
}

impl_finite!(enum Combine { Blend; Replace, Modulate, Decal, Add });

impl Combine {
    /// Its constant in `combine.wesl`, and K.
    pub(crate) fn encoded(self) -> (u32, Vec4) {
        match self {
            Self::Replace => (0, Vec4::ZERO),
            Self::Modulate => (1, Vec4::ZERO),
            Self::Decal => (2, Vec4::ZERO),
            Self::Blend(constant) => (3, constant.to_linear().to_vec4()),
            Self::Add => (4, Vec4::ZERO),
        }
    }
}

/// The property of a surface that a [`Layer`](crate::Layer) changes.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::layers::combine"]
#[non_exhaustive]
pub enum Attribute {
    /// The base colour, and its alpha.
    #[default]
    Diffuse,
    /// The reflectance of a non-metal, and so the strength and colour of its highlights.
    Specular,
    /// The perceptual roughness. It is read from the first channel, with no sRGB decoding.
    Roughness,
    /// The emissive colour.
    Emission,
    /// The alpha. It is read from the first channel, with no sRGB decoding. An opaque material is cut away where the
    /// alpha is below ½.
    Opacity,
    /// The colour after lighting, before fog and tone mapping.
    Lit,
}
