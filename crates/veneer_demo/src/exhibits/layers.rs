//! A contour map, a labelled bottle, and a temperature field that is cut away.

use bevy_veneer::{
    ColorMap, Combine, CylinderDecal, Decal, Isolines, Mapping, Ramp, Scalar, Source, meshes::Revolution,
    prelude::*,
};

use super::{motion::SPIN, *};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "layers",
    title: "Texture layers",
    code: "TextureLayers::new([Layer::color_map(heights), Layer::isolines(Scalar::Height, 0.05)])",
    eye: Vec3::new(0.0, 3.1, 6.4),
    focus: Vec3::new(0.0, 1.05, 0.0),
    build,
};

fn build(builder: &mut ExhibitBuilder) {
    builder.put("Table", Cuboid::new(2.7, 0.8, 2.7), art::color(0x3b3d45), at(0.0, 0.4, 0.0));
    builder.label("colour map, isolines, decal", at(0.0, 0.45, 1.35));
    let compass = Decal::new(Vec3::new(0.98, 0.0, 0.98), 0.5).facing(Dir3::Y);
    let contours =
        Isolines::new(Scalar::Height, 0.06).with_width(1.2).with_color(Color::BLACK.with_alpha(0.6));
    let chart = TextureLayers::new([
        Layer::color_map(ColorMap::new(Scalar::Height, -0.05..=0.75, Ramp::terrain())),
        Layer::of(Source::Isolines(contours)).with_combine(Combine::Decal),
        Layer::decal_at(builder.paint(art::prints::rosette()), compass),
    ]);
    let chalk = StandardMaterial { perceptual_roughness: 0.9, ..default() };
    builder.put("Island", art::nature::island(2.6), chalk, (chart, Featured, at(0.0, 0.81, 0.0)));

    builder.plinth("label", at(-2.6, 0.8, 0.3), 0.4);
    let shoulder = (0..=10)
        .map(|step| step as f32 / 10.0)
        .map(|t| Vec2::new(0.09 + 0.21 * art::ramp(0.0, 1.0, t), 1.2 - 0.35 * t));
    let profile = [(0.0, 1.5), (0.11, 1.5), (0.11, 1.5), (0.11, 1.43), (0.09, 1.41)]
        .map(Vec2::from)
        .into_iter()
        .chain(shoulder);
    let bottle = Revolution::new(profile.chain([Vec2::new(0.3, 0.03), Vec2::new(0.27, 0.0)]));
    let around = TexGen::new(Mapping::CylinderDecal(CylinderDecal::new(1.8).at(0.35, 0.45)));
    let label = Layer::image(builder.paint(art::prints::label()))
        .with_combine(Combine::Decal)
        .with_coordinates(around);
    builder.put(
        "Bottle",
        bottle,
        glossy(art::color(0x14382a)),
        (TextureLayers::from(label), at(-2.6, 0.8, 0.3)),
    );

    builder.plinth("vertex data, cut away", at(2.6, 0.8, 0.3), 0.4);
    let shell = ball(0.62);
    let positions =
        shell.attribute(Mesh::ATTRIBUTE_POSITION).and_then(|values| values.as_float3()).unwrap_or_default();
    let heat: Vec<f32> = positions
        .iter()
        .map(|&[x, y, z]| (5.0 * x).sin() + (6.0 * y + 2.0 * z).sin() + (4.0 * z).cos())
        .collect();
    let field = TextureLayers::from(Layer::color_map(
        ColorMap::new(Scalar::Vertex, -2.5..=2.5, Ramp::dusk()).without(-0.1..=0.6),
    ));
    let both_sides = StandardMaterial { double_sided: true, cull_mode: None, ..default() };
    builder.put(
        "Field",
        shell.with_inserted_attribute(Scalar::ATTRIBUTE, heat),
        both_sides,
        (field, SPIN, at(2.6, 1.42, 0.3)),
    );
}
