//! Two views that a plain perspective cannot give.

use bevy_veneer::prelude::*;

use super::*;
use crate::gallery::Lens;

pub const OBLIQUE: Exhibit = Exhibit {
    name: "oblique",
    title: "A cabinet projection",
    code: "ObliqueProjection::cabinet()",
    eye: Vec3::new(0.0, 1.3, 8.0),
    focus: Vec3::new(0.0, 1.3, 0.0),
    build: spawn_props,
};

pub const OFF_CENTER: Exhibit = Exhibit {
    name: "off-center",
    title: "An off-centre frustum",
    code: "OffCenterProjection::new(left, right, bottom, top, near, far)",
    eye: Vec3::new(3.0, 0.7, 7.5),
    focus: Vec3::new(0.0, 0.7, 0.0),
    build: raise_temple,
};

fn spawn_props(builder: &mut ExhibitBuilder) {
    builder.world.entity_mut(builder.root).insert(Lens::Oblique);
    let plaster = matte(art::color(0x3f6672));
    builder.put("Wall", Cuboid::new(9.4, 4.0, 0.2), plaster, at(-0.7, 2.0, -2.2));

    let grain = Pattern::wood().with_origin(Vec3::new(0.3, 0.0, -1.0));
    let oak = TextureLayers::from(Layer::of(grain));
    let chest = at(-2.6, 0.0, 0.0);
    builder.put("Chest", Cuboid::new(1.8, 1.6, 1.2), Color::WHITE, (oak.clone(), chest * at(0.0, 0.8, 0.0)));
    for y in [0.32, 0.8, 1.28] {
        builder.put(
            "Drawer",
            Cuboid::new(1.6, 0.4, 0.1),
            Color::WHITE,
            (oak.clone(), chest * at(0.0, y, 0.6)),
        );
        builder.put("Knob", ball(0.06), brass(), chest * at(0.0, y, 0.7));
    }
    builder.label("fronts keep their shape", chest * at(0.0, 0.0, 1.1));

    let checks = Pattern::checker(0.25).with_origin(Vec3::splat(0.5));
    let checks = Layer::of(checks.with_colors(art::color(0xc8372d), art::color(0xf3e9d2)));
    builder.put(
        "Cube",
        Cuboid::from_length(0.99),
        Color::WHITE,
        (TextureLayers::from(checks), at(0.0, 0.5, 0.5)),
    );
    builder.label("depth is halved", at(0.0, 1.25, 0.0));

    let (size, place) = (Vec2::new(2.6, 2.2), at(2.0, 1.2, -1.2));
    builder.put("Glass", Rectangle::from_size(size), Color::BLACK, (Mirror::default(), place));
    builder.frame(size, place);
    builder.put(
        "Pot",
        art::pot::pot(),
        glossy(art::color(0x2f7fe0)),
        at(1.5, 0.0, 0.0).with_scale(Vec3::splat(1.1)),
    );
}

fn raise_temple(builder: &mut ExhibitBuilder) {
    builder.world.entity_mut(builder.root).insert(Lens::OffCenter);
    let marble = TextureLayers::from(Layer::of(Pattern::marble()));
    let mut carve =
        |name, mesh: Mesh, place| builder.put(name, mesh, glossy(Color::WHITE), (marble.clone(), place));
    for (width, y) in [(5.6, 0.1), (5.2, 0.3), (5.0, 4.15), (5.4, 4.45)] {
        carve("Slab", Cuboid::new(width, 0.3, width - 2.0).into(), at(0.0, y, -1.5));
    }
    for (x, z) in [-2.1, -0.7, 0.7, 2.1].into_iter().flat_map(|x| [(x, -0.4), (x, -2.6)]) {
        carve("Column", Cylinder::new(0.22, 3.6).into(), at(x, 2.2, z));
    }
    builder.put("Pot", art::pot::pot(), brass(), at(0.0, 0.45, -1.2).with_scale(Vec3::splat(1.8)));
    builder.label("it looks up, and the columns stay upright", at(0.0, 3.3, -0.1));
}

pub const VIEW_REFERENCE: Exhibit = Exhibit {
    name: "view-reference",
    title: "A camera placed by three vectors",
    code: "ViewReference::new(point, normal, up)",
    eye: Vec3::new(0.5, 2.2, 8.0),
    focus: Vec3::new(0.5, 1.9, 0.0),
    build: raise_tower,
};

fn raise_tower(builder: &mut ExhibitBuilder) {
    let base = at(0.0, -0.2, 0.0).with_rotation(Quat::from_rotation_z(-0.24));
    builder.world.entity_mut(builder.root).insert(Lens::Tilted(*base.up()));
    let marble = TextureLayers::from(Layer::of(Pattern::marble()));
    let tower = builder.spawn("Tower", (marble, base));
    let material = MeshMaterial3d::<StandardMaterial>(builder.add(glossy(Color::WHITE)));
    let [core, cornice, column] = [(0.55, 0.8), (0.88, 0.12), (0.06, 0.7)]
        .map(|(radius, height)| Mesh3d(builder.add(Cylinder::new(radius, height))));
    for floor in 0..5 {
        let y = 0.4 + 0.8 * floor as f32;
        let around = (0..12).map(|step| Vec2::from_angle(step as f32 * std::f32::consts::FRAC_PI_6) * 0.76);
        let columns = around.map(|spot| (&column, at(spot.x, y, spot.y)));
        for (mesh, place) in columns.chain([(&core, at(0.0, y, 0.0)), (&cornice, at(0.0, y + 0.4, 0.0))]) {
            builder.world.spawn((mesh.clone(), material.clone(), place, ChildOf(tower)));
        }
    }
    builder.label("up follows the leaning tower", base * at(2.3, 2.8, 0.0));
}
