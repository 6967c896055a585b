//! What goes on a surface and where: sources, generated coordinates, sampling and layers.

pub(crate) mod layers;
pub(crate) mod sampling;
mod source;
pub(crate) mod texgen;

use bevy::{prelude::*, shader::load_shader_library};

pub(crate) use self::source::{SourceBinding, scan_plugin};
pub use self::{
    layers::{Attribute, Combine, Layer, MaskRange},
    sampling::{Filter, Mipmaps, Sampling, Wrap},
    source::{
        BakeError, ColorMap, Isolines, Pattern, PatternKind, Ramp, Scalar, Scan, Source, Stop, Volume, Voxels,
    },
    texgen::{
        CylinderDecal, Decal, Evaluation, Fit, Homography, Lens, Mapping, Planes, Ray, Shape, Space, TexGen,
        TextureTransform, Triplanar, TwoPart,
    },
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "texture/material_textures.wesl");
    load_shader_library!(app, "texture/motion.wesl");
    load_shader_library!(app, "texture/tangent_frame.wesl");
    app.add_plugins(source::plugin);
}
