//! One picture on two equal trapezoids.

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
};
use bevy_veneer::{Wrap, prelude::*};

use super::*;

pub const EXHIBIT: Exhibit = Exhibit {
    name: "homography",
    title: "A picture pinned by four corners",
    code: "TexGen::homography([top_left, top_right, bottom_right, bottom_left])",
    eye: Vec3::new(0.0, 1.9, 6.2),
    focus: Vec3::new(0.0, 1.6, 0.0),
    build,
};

const CORNERS: [Vec2; 4] =
    [Vec2::new(-0.45, 1.0), Vec2::new(0.6, 1.1), Vec2::new(1.4, -1.0), Vec2::new(-1.4, -1.0)];

fn trapezoid() -> Mesh {
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, CORNERS.map(|corner| corner.extend(0.0)).to_vec())
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![Vec3::Z; 4])
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, vec![Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y])
        .with_inserted_indices(Indices::U16(vec![0, 2, 1, 0, 3, 2]))
}

fn build(builder: &mut ExhibitBuilder) {
    let checks = art::painted(512, 512, |st| {
        let is_dark = (st * 8.0).as_uvec2().element_sum() % 2 == 1;
        if is_dark { art::hex(0xc8372d).lerp(art::hex(0x2f7fe0), st.y) } else { art::hex(0xf3e9d2) }
    });
    let print = matte(builder.paint(checks));
    let [bent, pinned] = [(-1.7, "mesh UVs bend at the diagonal"), (1.7, "straight lines stay straight")]
        .map(|(x, words)| {
            let place = at(x, 1.6, 0.0);
            builder.put(
                "Board",
                Cuboid::new(3.2, 3.2, 0.1),
                matte(art::color(0x27323c)),
                place * at(0.0, 0.0, -0.06),
            );
            builder.label(words, place * at(0.0, 1.35, 0.0));
            for corner in CORNERS {
                builder.put("Pin", ball(0.06), brass(), place * at(corner.x, corner.y, 0.02));
            }
            place
        });
    builder.put("Bent print", trapezoid(), print.clone(), bent);
    builder.put(
        "Pinned print",
        trapezoid(),
        print,
        (TexGen::homography(CORNERS), Sampling::default().with_wrap(Wrap::Clamp), Featured, pinned),
    );
}
