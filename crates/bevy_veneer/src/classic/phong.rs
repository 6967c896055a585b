//! The lighting of fixed-function OpenGL.

mod lights;
mod technique;

use bevy::{prelude::*, shader::load_shader_library};

pub use self::lights::{PhongLight, PhongLightKind};
use crate::{diagnostics::impl_finite, surface::add_technique};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "phong/phong.wesl");
    app.add_plugins(lights::plugin);
    add_technique::<Phong>(app);
}

/// A component that lights a mesh as fixed-function OpenGL does, in place of Bevy's physically based lighting.
///
/// The mesh is lit by the [`PhongLight`]s, or by Bevy's own lights if none is visible. The result is multiplied by the
/// `StandardMaterial`'s base colour and texture, and [`TextureLayers`](crate::TextureLayers) go over that. The mesh
/// casts shadows but receives none. All defaults are OpenGL's.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{PhongMaterial, prelude::*}};
/// fn spawn_plastic_ball(mut commands: Commands, assets: Res<AssetServer>) {
///     let mesh = Mesh3d(assets.add(Sphere::new(0.5).into()));
///     let white = MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into()));
///     let plastic = PhongMaterial::new(Color::srgb(0.8, 0.1, 0.1)).with_specular(Color::WHITE, 40.0);
///     commands.spawn((mesh, white, Phong::new(plastic).with_srgb_arithmetic(true)));
///     commands.spawn((PhongLight::positional(), Transform::from_xyz(2.0, 3.0, 4.0)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::phong"]
#[non_exhaustive]
#[doc(alias("glMaterial", "glLightModel", "Gouraud", "Blinn", "fixed function", "retro"))]
#[doc(alias("vertex lighting", "flat shading"))]
pub struct Phong {
    /// The material of the front faces. Default: matt light grey.
    pub front: PhongMaterial,
    /// The material of the back faces. With one, they are drawn too, and lit from their own side. Default: `None`.
    pub back: Option<PhongMaterial>,
    /// Whether lighting is computed per triangle, per vertex or per fragment. Default: [`Shading::Gouraud`].
    pub shading: Shading,
    /// Which of the material's colours the mesh's vertex colours replace. Default: `None`, which ignores them.
    pub vertex_color: Option<MaterialColor>,
    /// The ambient light that is present without any light source. Default: `Color::linear_rgb(0.2, 0.2, 0.2)`.
    pub global_ambient: Color,
    /// Whether highlights are computed for the camera's real position, instead of for a viewer who is infinitely far
    /// away. Default: `false`.
    pub local_viewer: bool,
    /// Whether highlights are added after texturing, so that a dark texture does not dim them. Default: `false`.
    pub separate_specular: bool,
    /// Whether lighting is computed on sRGB values, as in old programs, instead of on linear ones. Default: `false`.
    pub srgb_arithmetic: bool,
}

impl_finite!(Phong {
    front, back, global_ambient;
    shading, vertex_color, local_viewer, separate_specular, srgb_arithmetic
});

/// The colours and the shininess of one side of a [`Phong`] surface.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::phong"]
#[non_exhaustive]
pub struct PhongMaterial {
    /// The colour that the surface emits without any light. Default: black.
    pub emission: Color,
    /// Multiplies the ambient light. Default: `Color::linear_rgb(0.2, 0.2, 0.2)`.
    pub ambient: Color,
    /// Multiplies the diffuse light. Its alpha is the surface's alpha. Default: `Color::linear_rgb(0.8, 0.8, 0.8)`.
    pub diffuse: Color,
    /// Multiplies the highlights. Default: black.
    pub specular: Color,
    /// The specular exponent. A higher value gives smaller highlights. Default: 0.
    #[reflect(@0.0..=128.0_f32)]
    pub shininess: f32,
}

impl_finite!(PhongMaterial { emission, ambient, diffuse, specular, shininess });

/// The rate at which a [`Phong`] surface's lighting is computed: per triangle, per vertex or per fragment.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::phong"]
#[non_exhaustive]
#[doc(alias = "glShadeModel")]
pub enum Shading {
    /// Each triangle has the colour of its first vertex.
    Flat,
    /// Lighting is computed at the vertices and interpolated. A surface with bumps or displacement, or without
    /// normals, is lit per fragment instead.
    #[default]
    Gouraud,
    /// Lighting is computed for each fragment, which gives smooth highlights on a coarse mesh.
    PerFragment,
}

/// The colour of a [`PhongMaterial`] that the mesh's vertex colours replace.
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
    /// Creates a material with `color` as both its ambient and its diffuse colour.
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
    /// Creates the component from the material of the front faces, with OpenGL's default light model.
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
