//! The lighting of fixed-function OpenGL.

mod lights;
mod technique;

use bevy::{prelude::*, shader::load_shader_library};

pub use self::lights::{PhongLight, PhongLightKind};
use crate::{diagnostics::impl_finite, surface::add_technique};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "phong/phong.wgsl");
    app.add_plugins(lights::plugin);
    add_technique::<Phong>(app);
}

/// Lights a mesh as fixed-function OpenGL does, in place of Bevy's physically based lighting.
///
/// The [`PhongLight`]s light it, or Bevy's own lights if there are none. The result is then multiplied by the
/// `StandardMaterial`'s base colour and texture, and [`TextureLayers`](crate::TextureLayers) go over that. It
/// casts shadows, and receives none. All defaults are OpenGL's.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{PhongMaterial, prelude::*}};
/// fn go_back_in_time(teapot: Single<Entity, With<Mesh3d>>, mut commands: Commands) {
///     let plastic = PhongMaterial::new(Color::srgb(0.8, 0.1, 0.1)).with_specular(Color::WHITE, 40.0);
///     commands.entity(*teapot).insert(Phong::new(plastic).with_srgb_arithmetic(true));
///     commands.spawn((PhongLight::positional(), Transform::from_xyz(2.0, 3.0, 4.0)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::phong"]
#[non_exhaustive]
#[doc(alias("glMaterial", "glLightModel", "Gouraud", "Blinn", "fixed function"))]
pub struct Phong {
    /// The material of the front faces.
    pub front: PhongMaterial,
    /// With this, back faces are drawn too, and lit from their own side. Default: none.
    pub back: Option<PhongMaterial>,
    /// Where the lighting is worked out. Default: at the vertices.
    pub shading: Shading,
    /// Which of the material's colours the mesh's vertex colours stand in for. Default: they are ignored.
    pub vertex_color: Option<MaterialColor>,
    /// The light that comes from no source. Default: 0.2.
    pub global_ambient: Color,
    /// Whether highlights are seen from the eye's place, and not from infinitely far behind it. Default: no.
    pub local_viewer: bool,
    /// Whether highlights are added after texturing, so that a dark texture does not dim them. Default: no.
    pub separate_specular: bool,
    /// Whether the sums are done on sRGB values, as old programs did, and not on linear ones. Default: no.
    pub srgb_arithmetic: bool,
}

impl_finite!(Phong {
    front, back, global_ambient;
    shading, vertex_color, local_viewer, separate_specular, srgb_arithmetic
});

/// How one side of a [`Phong`] surface answers to light.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::phong"]
#[non_exhaustive]
pub struct PhongMaterial {
    /// What it gives off by itself. Default: black.
    pub emission: Color,
    /// Multiplies ambient light. Default: 0.2.
    pub ambient: Color,
    /// Multiplies the light that falls on it. Its alpha is the surface's. Default: 0.8.
    pub diffuse: Color,
    /// Multiplies the highlights. Default: black.
    pub specular: Color,
    /// The higher, the smaller the highlights. Default: 0.
    #[reflect(@0.0..=128.0_f32)]
    pub shininess: f32,
}

impl_finite!(PhongMaterial { emission, ambient, diffuse, specular, shininess });

/// Where a [`Phong`] surface is lit.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::phong"]
#[non_exhaustive]
#[doc(alias = "glShadeModel")]
pub enum Shading {
    /// Each triangle has the colour of its first vertex.
    Flat,
    /// At the vertices, and blended between them. A surface with relief or without normals is lit at each fragment.
    #[default]
    Gouraud,
    /// At each fragment.
    PerFragment,
}

/// The colours of a [`PhongMaterial`] that a vertex colour can stand in for.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::phong"]
#[non_exhaustive]
#[doc(alias = "glColorMaterial")]
pub enum MaterialColor {
    /// Both the ambient and the diffuse colour.
    #[default]
    AmbientAndDiffuse,
    /// The ambient colour.
    Ambient,
    /// The diffuse colour.
    Diffuse,
    /// The specular colour.
    Specular,
    /// The emission.
    Emission,
}

/// OpenGL's defaults are plain numbers. They stay those numbers in either arithmetic.
const DIM: Color = Color::linear_rgb(0.2, 0.2, 0.2);

impl Default for PhongMaterial {
    fn default() -> Self {
        let diffuse = Color::linear_rgb(0.8, 0.8, 0.8);
        Self { emission: Color::BLACK, ambient: DIM, diffuse, specular: Color::BLACK, shininess: 0.0 }
    }
}

impl PhongMaterial {
    /// With this as both its ambient and its diffuse colour.
    pub fn new(color: impl Into<Color>) -> Self {
        let color = color.into();
        Self { ambient: color, diffuse: color, ..default() }
    }

    /// Sets [`emission`](Self::emission).
    pub fn with_emission(self, emission: impl Into<Color>) -> Self {
        Self { emission: emission.into(), ..self }
    }

    /// Sets [`ambient`](Self::ambient).
    pub fn with_ambient(self, ambient: impl Into<Color>) -> Self {
        Self { ambient: ambient.into(), ..self }
    }

    /// Sets [`specular`](Self::specular) and [`shininess`](Self::shininess).
    pub fn with_specular(self, specular: impl Into<Color>, shininess: f32) -> Self {
        Self { specular: specular.into(), shininess, ..self }
    }
}

impl Default for Phong {
    fn default() -> Self {
        Self::new(default())
    }
}

impl Phong {
    /// With OpenGL's default light model.
    pub fn new(front: PhongMaterial) -> Self {
        Self {
            front,
            back: None,
            shading: Shading::Gouraud,
            vertex_color: None,
            global_ambient: DIM,
            local_viewer: false,
            separate_specular: false,
            srgb_arithmetic: false,
        }
    }

    /// Sets [`back`](Self::back).
    pub fn with_back(self, back: PhongMaterial) -> Self {
        Self { back: Some(back), ..self }
    }

    /// Sets [`shading`](Self::shading).
    pub fn with_shading(self, shading: Shading) -> Self {
        Self { shading, ..self }
    }

    /// Sets [`vertex_color`](Self::vertex_color).
    pub fn with_vertex_color(self, stands_for: MaterialColor) -> Self {
        Self { vertex_color: Some(stands_for), ..self }
    }

    /// Sets [`global_ambient`](Self::global_ambient).
    pub fn with_global_ambient(self, global_ambient: impl Into<Color>) -> Self {
        Self { global_ambient: global_ambient.into(), ..self }
    }

    /// Sets [`local_viewer`](Self::local_viewer).
    pub fn with_local_viewer(self, local_viewer: bool) -> Self {
        Self { local_viewer, ..self }
    }

    /// Sets [`separate_specular`](Self::separate_specular).
    pub fn with_separate_specular(self, separate_specular: bool) -> Self {
        Self { separate_specular, ..self }
    }

    /// Sets [`srgb_arithmetic`](Self::srgb_arithmetic). A `Color::LinearRgba` among the material's or a light's
    /// colours then keeps its numbers, so that values from an old program carry over in either form.
    pub fn with_srgb_arithmetic(self, srgb_arithmetic: bool) -> Self {
        Self { srgb_arithmetic, ..self }
    }
}

/// The colour in the space that the lighting is computed in.
fn numbers(color: Color, srgb_arithmetic: bool) -> Vec4 {
    match color {
        Color::LinearRgba(plain) => plain.to_vec4(),
        _ if srgb_arithmetic => color.to_srgba().to_vec4(),
        _ => color.to_linear().to_vec4(),
    }
}
