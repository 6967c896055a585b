//! The shapes of the gizmos, as lines in the world.

use std::f32::consts::TAU;

use bevy::{camera::primitives::Aabb, color::palettes::tailwind, math::Affine3A, prelude::*};
use bevy_veneer::{Lens, Mapping, Planes, Shape, Source, editing::mirror_planes, prelude::*};

const BOUNDS: Srgba = tailwind::ORANGE_500;
const MAPPING: Srgba = tailwind::AMBER_400;
const SURROUNDINGS: Srgba = tailwind::EMERALD_400;
const GLASS: Srgba = tailwind::SKY_400;
const EXIT: Srgba = tailwind::FUCHSIA_400;
const WAVES: Srgba = tailwind::YELLOW_300;
/// How far a projector's beam is drawn beyond the entity's origin, as a fraction of its distance.
const THROW: f32 = 1.2;

type Line = (Vec<Vec3>, Srgba);

struct Guides<'a> {
    world: &'a World,
    place: Affine3A,
    /// From the cube between -1 and 1 to the entity's own space.
    bounds: Affine3A,
    lines: Vec<Line>,
}

pub(super) fn of(world: &World, entity: Entity) -> Vec<Line> {
    let Some(place) = world.get::<GlobalTransform>(entity).map(GlobalTransform::affine) else {
        return Vec::new();
    };
    let bounds =
        bounds(world, entity, place).unwrap_or(Aabb::from_min_max(Vec3::splat(-0.1), Vec3::splat(0.1)));
    let mut guides = Guides {
        world,
        place,
        bounds: spanning(bounds.center.into(), bounds.half_extents.into()),
        lines: Vec::new(),
    };
    guides.corners(place * guides.bounds);

    let layers = world.get::<TextureLayers>(entity).into_iter().flat_map(|layers| &layers.layers);
    let layers = layers.filter_map(|layer| Some((layer.coordinates.as_ref()?, Some(&layer.source))));
    let others = [
        world.get::<TexGen>(entity),
        world.get::<BumpMap>(entity).and_then(|bump| bump.coordinates.as_ref()),
        world.get::<Displacement>(entity).and_then(|displacement| displacement.coordinates.as_ref()),
        world.get::<Lattice>(entity).and_then(|lattice| lattice.coordinates.as_ref()),
    ];
    for (texgen, source) in others.into_iter().flatten().map(|texgen| (texgen, None)).chain(layers) {
        guides.mapping(texgen, source);
    }
    if let Some(room) = world.get::<EnvironmentMap>(entity).and_then(|map| map.room) {
        guides.cube(spanning(room.min.midpoint(room.max), (room.max - room.min) / 2.0), SURROUNDINGS);
    }
    if let Some(probe) = world.get::<EnvironmentProbe>(entity) {
        guides.cube(spanning(place.translation.into(), Vec3::splat(probe.near)), SURROUNDINGS);
    }
    let reach = bounds.half_extents.max_element() * 1.1;
    let exit = world.get::<Portal>(entity).and_then(|portal| world.get::<GlobalTransform>(portal.exit));
    for plane in mirror_planes(world, entity) {
        let rotation = Quat::from_rotation_arc(Vec3::Z, plane.normal.normalize_or(Vec3::Z));
        let frame = Affine3A::from_scale_rotation_translation(Vec3::splat(reach), rotation, plane.point);
        guides.plane(place * frame, GLASS);
        if let Some(exit) = exit.map(GlobalTransform::affine) {
            guides.plane(exit * frame, EXIT);
            guides.line(Affine3A::IDENTITY, [place, exit].map(|end| end.transform_point3(plane.point)), EXIT);
        }
    }
    if let Some(water) = world.get::<Water>(entity) {
        guides.waves(water);
    }
    guides.lines
}

fn spanning(center: Vec3, half_size: Vec3) -> Affine3A {
    Affine3A::from_scale_rotation_translation(half_size, Quat::IDENTITY, center)
}

/// Of the meshes at and below `root`, in its space.
fn bounds(world: &World, root: Entity, place: Affine3A) -> Option<Aabb> {
    let (mut unvisited, mut corners, inverse) = (vec![root], Vec::new(), place.inverse());
    while let Some(entity) = unvisited.pop() {
        unvisited.extend(world.get::<Children>(entity).into_iter().flatten());
        if let Some((aabb, part)) = world.get::<Aabb>(entity).zip(world.get::<GlobalTransform>(entity)) {
            let part = inverse * part.affine();
            let (center, reach) =
                (part.transform_point3a(aabb.center), part.matrix3.abs() * aabb.half_extents);
            corners.extend([center - reach, center + reach].map(Vec3::from));
        }
    }
    Aabb::enclosing(corners)
}

const SQUARE: [Vec2; 5] =
    [Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::ONE, Vec2::new(-1.0, 1.0), Vec2::NEG_ONE];

impl Guides<'_> {
    fn line(&mut self, frame: Affine3A, points: impl IntoIterator<Item = Vec3>, color: Srgba) {
        self.lines.push((points.into_iter().map(|point| frame.transform_point3(point)).collect(), color));
    }

    fn square(&mut self, frame: Affine3A, z: f32, color: Srgba) {
        self.line(frame, SQUARE.map(|corner| corner.extend(z)), color);
    }

    /// A square, and an arrow out of its front.
    fn plane(&mut self, frame: Affine3A, color: Srgba) {
        self.square(frame, 0.0, color);
        self.arrow(frame, color);
    }

    /// Half a unit along +Z.
    fn arrow(&mut self, frame: Affine3A, color: Srgba) {
        let (tip, barb) = (Vec3::Z * 0.5, |x| Vec3::new(x, 0.0, 0.4));
        self.line(frame, [Vec3::ZERO, tip, barb(0.05), barb(-0.05), tip], color);
    }

    /// One length of the waves as they are now, and an arrow the way that they travel.
    fn waves(&mut self, water: &Water) {
        let middle = Vec3::from((self.place * self.bounds).translation);
        let turn = Quat::from_rotation_y(water.wave_direction + TAU / 4.0);
        let seconds = self.world.get_resource::<Time>().map_or(0.0, Time::elapsed_secs_wrapped);
        let points =
            (0..=48).map(|step| middle + turn * Vec3::Z * water.wave_length * (step as f32 / 48.0 - 0.5));
        self.line(
            Affine3A::IDENTITY,
            points.map(|point| point + Vec3::Y * water.height_at(point.xz(), seconds)),
            WAVES,
        );
        let above = middle + Vec3::Y * water.wave_height;
        self.arrow(
            Affine3A::from_scale_rotation_translation(Vec3::splat(water.wave_length), turn, above),
            WAVES,
        );
    }

    /// Two rectangles, each a half size and a z, and the edges between them.
    fn prism(&mut self, frame: Affine3A, ends: [(Vec2, f32); 2], color: Srgba) {
        for (half, z) in ends {
            self.line(frame, SQUARE.map(|corner| (corner * half).extend(z)), color);
        }
        for corner in &SQUARE[1..] {
            self.line(frame, ends.map(|(half, z)| (corner * half).extend(z)), color);
        }
    }

    fn cube(&mut self, frame: Affine3A, color: Srgba) {
        self.prism(frame, [(Vec2::ONE, -1.0), (Vec2::ONE, 1.0)], color);
    }

    /// Just the corners of a cube, which mark the selection.
    fn corners(&mut self, frame: Affine3A) {
        for corner in SQUARE[1..].iter().flat_map(|corner| [corner.extend(-1.0), corner.extend(1.0)]) {
            Vec3::AXES
                .into_iter()
                .for_each(|axis| self.line(frame, [corner, corner * (1.0 - 0.25 * axis)], BOUNDS));
        }
    }

    /// About Y, centred on +Z.
    fn arc(&mut self, frame: Affine3A, y: f32, angle: f32) {
        let points = (0..=48).map(|step| Vec2::from_angle((step as f32 / 48.0 - 0.5) * angle));
        self.line(frame, points.map(|point| Vec3::new(point.y, y, point.x)), MAPPING);
    }

    fn sleeve(&mut self, frame: Affine3A, angle: f32) {
        [-1.0, 1.0].into_iter().for_each(|y| self.arc(frame, y, angle));
        for edge in [-0.5, -0.25, 0.0, 0.25, 0.5].map(|share| Vec2::from_angle(share * angle)) {
            self.line(frame, [-1.0, 1.0].map(|y| Vec3::new(edge.y, y, edge.x)), MAPPING);
        }
    }

    fn mapping(&mut self, texgen: &TexGen, source: Option<&Source>) {
        let own = if let Mapping::Planar(planes) = texgen.mapping { planes.space } else { None };
        let (space, bounds) = match own.unwrap_or(texgen.space) {
            Space::Object => (self.place, self.bounds),
            Space::World => (Affine3A::IDENTITY, Affine3A::IDENTITY),
            Space::Entity(other) if let Some(place) = self.world.get::<GlobalTransform>(other) => {
                (place.affine(), Affine3A::IDENTITY)
            }
            _ => return,
        };
        let image = if let Some(Source::Image(image)) = source {
            self.world.resource::<Assets<Image>>().get(image)
        } else {
            None
        };
        let aspect = |stated: Option<f32>| {
            stated.or(image.map(|image| image.size_f32().x / image.size_f32().y)).unwrap_or(1.0)
        };
        let middle = (space.inverse() * self.place * self.bounds).translation.into();
        match &texgen.mapping {
            Mapping::Planar(planes) => self.planes(space, planes, middle),
            Mapping::Bounds => self.cube(space * bounds, MAPPING),
            Mapping::Triplanar(triplanar) => {
                self.cube(space * spanning(Vec3::ZERO, Vec3::splat(triplanar.size / 2.0)), MAPPING)
            }
            Mapping::TwoPart(two_part) => {
                let bounds = two_part.bounds.map_or(bounds, |fit| spanning(fit.center, fit.half_size));
                self.shape(space, two_part.shape, bounds);
            }
            Mapping::Projector(lens) => {
                self.beam(space, lens, aspect(lens.aspect), THROW * middle.length().max(1.0))
            }
            Mapping::Decal(decal) => {
                let half = Vec3::new(
                    decal.width / 2.0,
                    decal.width / 2.0 / aspect(decal.aspect),
                    decal.depth.unwrap_or(decal.width),
                );
                let rotation = Quat::from_vec4(Vec4::from(decal.rotation).normalize_or(Vec4::W));
                self.cube(
                    space * Affine3A::from_scale_rotation_translation(half, rotation, decal.center),
                    MAPPING,
                );
            }
            Mapping::CylinderDecal(label) => {
                let radius = label.radius.unwrap_or(bounds.x_axis.x.min(bounds.z_axis.z));
                let half = Vec3::new(radius, label.angle * radius / aspect(label.aspect) / 2.0, radius);
                self.sleeve(
                    space * Affine3A::from_rotation_y(label.heading) * spanning(Vec3::Y * label.level, half),
                    label.angle,
                );
            }
            Mapping::Homography(pairs) => {
                self.line(space, [0, 1, 2, 3, 0].map(|index| pairs.points[index].extend(0.0)), MAPPING)
            }
            _ => {}
        }
    }

    /// The repeat of the image that `middle` lies in, with its s edge red and its t edge green.
    fn planes(&mut self, space: Affine3A, Planes { s, t, .. }: &Planes, middle: Vec3) {
        let normal = s.truncate().cross(t.truncate());
        let rows = Mat3::from_cols(s.truncate(), t.truncate(), normal).transpose();
        if rows.determinant().abs() > 1e-12 {
            let first = Vec2::new(s.dot(middle.extend(1.0)), t.dot(middle.extend(1.0))).floor();
            let tile = space
                * Affine3A::from_mat3(rows.inverse())
                * Affine3A::from_translation((first - Vec2::new(s.w, t.w)).extend(normal.dot(middle)));
            self.line(tile, [Vec3::X, Vec3::new(1.0, 1.0, 0.0), Vec3::Y], MAPPING);
            self.line(tile, [Vec3::ZERO, Vec3::X], tailwind::RED_400);
            self.line(tile, [Vec3::ZERO, Vec3::Y], tailwind::GREEN_400);
        }
    }

    fn shape(&mut self, space: Affine3A, shape: Shape, bounds: Affine3A) {
        let half = Vec3::new(bounds.x_axis.x, bounds.y_axis.y, bounds.z_axis.z);
        let sized = |half| space * spanning(bounds.translation.into(), half);
        match shape {
            Shape::Plane => self.square(sized(half), 0.0, MAPPING),
            Shape::Cylinder => self.sleeve(sized(Vec3::splat(half.xz().max_element()).with_y(half.y)), TAU),
            Shape::Sphere => {
                for axis in Vec3::AXES {
                    let tilt = Affine3A::from_quat(Quat::from_rotation_arc(Vec3::Y, axis));
                    self.arc(sized(Vec3::splat(half.max_element())) * tilt, 0.0, TAU);
                }
            }
            _ => self.cube(sized(half), MAPPING),
        }
    }

    fn beam(&mut self, space: Affine3A, lens: &Lens, aspect: f32, throw: f32) {
        let half = |distance: f32| {
            Vec2::new(aspect, 1.0) * (lens.aperture / 2.0 + distance * (lens.fov / 2.0).tan())
        };
        self.prism(space, [(half(0.0), 0.0), (half(throw), -throw)], MAPPING);
    }
}
