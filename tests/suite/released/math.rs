//! The `veneer_math` crate.

use bevy::math::{Affine3A, Mat2, Mat3, Mat4, UVec2, UVec3, Vec2, Vec3, Vec4};
use image::{GenericImageView, Rgb32FImage, Rgba32FImage};

use super::{Debug, Error, Hash};

implements!(Rgba32FImage: veneer_math::Texels);

mod atlas {
    use veneer_math::atlas::*;

    use super::*;

    const _: fn(&[[Vec3; 3]], f32) -> Vec<[Vec2; 3]> = unwrap;
}

mod environment {
    use veneer_math::environment::*;

    use super::*;

    const _: fn(&image::Rgba32FImage, Layout, Layout, u32) -> Result<Rgba32FImage, LayoutError> = convert;
    const _: fn(&[image::Rgba32FImage; 6]) -> Result<Rgba32FImage, LayoutError> = stack_faces;
    const _: fn(&image::Rgba32FImage, u32) -> Result<Rgba32FImage, LayoutError> = sphere_map_from_photograph;
    implements!(Face: Clone, Copy, Debug, PartialEq, Eq, Hash);
    const _: &[Face] = &[
        Face::PositiveX,
        Face::NegativeX,
        Face::PositiveY,
        Face::NegativeY,
        Face::PositiveZ,
        Face::NegativeZ,
    ];
    implements!(Cell: Clone, Copy, Debug, PartialEq);
    has_fields!(Cell, position: UVec2, orientation: Mat2);
    const _: fn(Face) -> Mat3 = Face::basis;
    const _: fn(Vec3) -> (Face, Vec2) = Face::toward;
    const _: [Face; 6] = Face::ALL;
    implements!(Layout: Clone, Copy, Debug, PartialEq, Eq, Hash);
    const _: &[Layout] = &[
        Layout::LatLong,
        Layout::LatLongOpenExr,
        Layout::HorizontalCross,
        Layout::VerticalCross,
        Layout::VerticalCrossUpright,
        Layout::HorizontalStrip,
        Layout::HorizonStrip,
        Layout::VerticalStrip,
        Layout::CubeOpenExr,
        Layout::Sphere,
        Layout::Hemisphere,
    ];
    implements!(LayoutError: Clone, Copy, Debug, PartialEq, Eq, Error);
    const _: fn(UVec2) -> LayoutError = LayoutError::Unknown;
    const _: fn(UVec2, Layout) -> LayoutError = LayoutError::Mismatch;
    const _: fn(UVec2, UVec2) -> LayoutError = LayoutError::UnequalFaces;
    const _: fn(Layout) -> &'static str = Layout::name;
    const _: fn(&str) -> Option<Layout> = Layout::named;
    const _: fn(UVec2) -> Result<Layout, LayoutError> = Layout::recognize;
    const _: fn(Layout, UVec2) -> Result<(), LayoutError> = Layout::check;
    const _: fn(Layout) -> UVec2 = Layout::grid;
    const _: fn(Layout) -> u32 = Layout::faces_across;
    const _: fn(Layout) -> Option<[Cell; 6]> = Layout::cells;
    const _: fn(Layout, Vec3) -> Vec2 = Layout::place_of;
    const _: fn(Layout, Vec2) -> Option<Vec3> = Layout::direction_at;
    const _: &[Layout] = Layout::ALL;
    const _: fn(&str) -> Option<[String; 6]> = face_names;
}

mod homography {
    use veneer_math::homography::*;

    use super::*;

    const _: fn([Vec2; 4], [Vec2; 4]) -> Option<Mat3> = between;
}

mod mipmap {
    use veneer_math::mipmap::*;

    use super::*;

    implements!(Alpha: Clone, Copy, Debug, PartialEq);
    const _: &[Alpha] = &[Alpha::Data, Alpha::Opacity];
    const _: fn(f32) -> Alpha = Alpha::Cutout;
    const _: fn(&image::Rgba32FImage, Alpha) -> Vec<Rgba32FImage> = smaller_levels;
}

mod mirror {
    use veneer_math::mirror::*;

    use super::*;

    implements!(GlassError: Clone, Copy, Debug, PartialEq, Eq, Error);
    const _: &[GlassError] =
        &[GlassError::Empty, GlassError::NotFinite, GlassError::Curved, GlassError::FacesAway];
    implements!(Glass: Clone, Debug, PartialEq);
    has_fields!(Glass, plane: Plane, triangles: Vec<usize>, outline: Vec<[Vec3; 4]>);
    const _: fn(&[[Vec3; 3]]) -> Result<Glass, GlassError> = Glass::find;
    const _: fn(&[[Vec3; 3]], Plane) -> Result<Glass, GlassError> = Glass::in_plane;
    const _: fn(&Glass, &[[Vec3; 3]]) -> Glass = Glass::reverse;
    implements!(Plane: Clone, Copy, Debug, PartialEq);
    const _: fn(Vec3, Vec3) -> Option<Plane> = Plane::new;
    const _: fn(Plane) -> Vec3 = Plane::normal;
    const _: fn(Plane) -> Vec4 = Plane::coefficients;
    const _: fn(Plane, Vec3) -> f32 = Plane::distance;
    const _: fn(Plane) -> Plane = Plane::flipped;
    const _: fn(Plane, f32) -> Plane = Plane::advanced;
    const _: fn(Plane, &Affine3A) -> Option<Plane> = Plane::transformed;
    const _: fn(Plane) -> Affine3A = Plane::reflection;
    implements!(Window: Clone, Debug, PartialEq);
    const _: fn(Vec2, Vec2) -> Window = Window::rectangle;
    const _: fn(Vec<Vec2>) -> Option<Window> = Window::around;
    const _: fn(&Window) -> &[Vec2] = Window::corners;
    const _: fn(&Window) -> (Vec2, Vec2) = Window::bounds;
    const _: fn(&Window) -> f32 = Window::coverage;
    const _: () = _ = |a: &Window, b: Mat4| _ = Window::sides(a, b);
    const _: fn(&[Vec3], &[Vec4]) -> Vec<Vec3> = clip_polygon;
    const _: fn(Mat4) -> Vec4 = eye;
    const _: fn(Mat4, Vec2, Vec2) -> Mat4 = crop;
    const _: fn(Mat4, Plane, &Window) -> Mat4 = oblique;
}

mod pattern {
    use veneer_math::pattern::*;

    use super::*;

    implements!(Noise: Clone, Copy, Debug, PartialEq);
    const _: fn(u32, Option<u32>) -> Noise = Noise::new;
    const _: fn(Noise, Vec3, f32, u32) -> f32 = Noise::fbm;
    const _: fn(Noise, Vec3, f32, u32) -> f32 = Noise::turbulence;
    const _: fn(Noise, Vec3, f32, f32) -> f32 = Noise::wood;
    const _: fn(Noise, Vec3, f32, u32, f32) -> f32 = Noise::marble;
    const _: fn(f32, f32) -> f32 = stripes;
    const _: fn(f32, f32) -> f32 = smooth_stripes;
    const _: fn(Vec3, Vec3) -> f32 = checker;
}

mod relief {
    use veneer_math::relief::*;

    use super::*;

    implements!(HeightMap: Clone, Debug, GenericImageView);
    const _: fn(&image::Rgba32FImage) -> HeightMap = HeightMap::new;
    const _: fn(HeightMap, f32) -> HeightMap = HeightMap::without_terraces;
    const _: fn(&HeightMap, u32, u32) -> Vec2 = HeightMap::slope;
    const _: fn(&HeightMap, Vec2, f32) -> Rgb32FImage = HeightMap::normal_map;
}

mod volume {
    use veneer_math::volume::*;

    use super::*;

    const _: fn(UVec3) -> bool = is_within_limits;
    const _: () = _ = |a: UVec3| _ = places(a);
    const _: () = _ = |a: UVec3, b: fn(UVec3) -> Vec4| _ = smaller_levels(a, b);
    const _: u64 = MOST_VOXELS;
    const _: u32 = LONGEST_SIDE;
    implements!(MetaImage: Clone, Debug, PartialEq);
    has_fields!(MetaImage, size: UVec3, spacing: Vec3, data_file: String, skip: Option<u64>);
    implements!(MetaImageError: Clone, Debug, PartialEq, Eq, Error);
    const _: fn(usize) -> MetaImageError = MetaImageError::NotAnEntry;
    const _: fn(&'static str) -> MetaImageError = MetaImageError::Missing;
    const _: fn(MetaImageError) -> Option<(&'static str, usize, String, &'static str)> = |error| match error {
        MetaImageError::Value { key, line, value, expected, .. } => Some((key, line, value, expected)),
        _ => None,
    };
    const _: fn(UVec3) -> MetaImageError = MetaImageError::Size;
    const _: fn(&str) -> Result<MetaImage, MetaImageError> = MetaImage::parse;
    const _: fn(&MetaImage) -> u64 = MetaImage::data_length;
    const _: fn(&MetaImage) -> bool = MetaImage::is_bytes;
    const _: () = _ = |a: &MetaImage, b: &[u8]| _ = MetaImage::values(a, b);
}
