//! How a texture joins a surface, and which part of it.

use bevy::prelude::*;

use crate::diagnostics::impl_finite;

/// How a texel (Ct, At) joins the colour (C, A) beneath it. These are OpenGL's texture functions, in
/// linear light and without its clamp to 1.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::layers::combine"]
#[non_exhaustive]
pub enum Combine {
    /// Ct and At. An image with no transparent texel counts as having no alpha, and keeps A.
    Replace,
    /// C · Ct and A · At.
    #[default]
    Modulate,
    /// C (1 - At) + Ct At, and A.
    Decal,
    /// C (1 - Ct) + K Ct for this colour K, and A · At.
    Blend(Color),
    /// C + Ct and A · At.
    Add,
}

impl_finite!(enum Combine { Blend; Replace, Modulate, Decal, Add });

impl Combine {
    /// Its constant in `combine.wgsl`, and K.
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

/// What a [`Layer`](crate::Layer) changes.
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
    /// The perceptual roughness, by the first channel as it is stored.
    Roughness,
    /// The emissive colour.
    Emission,
    /// The alpha, by the first channel as it is stored. An opaque material is cut away below ½.
    Opacity,
    /// The colour after lighting, before fog and tone mapping.
    Lit,
}
