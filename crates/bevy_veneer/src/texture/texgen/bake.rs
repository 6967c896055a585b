//! Working a mapping out at a mesh's vertices, on the CPU.

use std::f32::consts::{PI, TAU};

use bevy::prelude::*;

use super::{
    Fit, Ray, Space, TexGen,
    projection::{Formula, MappingFormula, MappingInputs},
};
use crate::{
    diagnostics::{ResolveError, ValidationError},
    meshes::{MeshError, attributes::decompressed, corners::Corners},
};

struct Measures(Fit);

impl MappingInputs for Measures {
    fn bounds(&mut self) -> Result<Fit, ResolveError> {
        Ok(self.0)
    }

    fn aspect(&mut self) -> Result<f32, ResolveError> {
        Err(ValidationError::new("it has no image to take its shape from", "Set its `aspect`").into())
    }
}

impl TexGen {
    /// Returns a copy of `mesh` with this mapping stored as its UVs, for use without the plugin. `place` is the mesh's
    /// transform in the mapping's space, which is `Transform::IDENTITY` for object space.
    ///
    /// Vertices are split along seams, where s may exceed 1, so give the image a repeating sampler. Each triangle uses
    /// one side of a cube, or one axis of a triplanar mapping. Scrolling and the edges of a decal are not baked. The
    /// mesh's tangents are removed, because they do not match the baked UVs.
    ///
    /// ```
    /// # use {bevy::prelude::*, bevy_veneer::prelude::*};
    /// let barrel = TexGen::cylindrical().bake(&Cylinder::default().into(), Transform::IDENTITY)?;
    /// # Ok::<(), bevy_veneer::meshes::MeshError>(())
    /// ```
    pub fn bake(&self, mesh: &Mesh, place: Transform) -> Result<Mesh, MeshError> {
        let mesh = decompressed(mesh);
        let corners = Corners::of(&mesh)?;
        let space_from_mesh = place.to_matrix();
        let placed = |triangle: &[Vec3; 3]| triangle.map(|corner| space_from_mesh.transform_point3(corner));
        let positions = corners.positions();
        let points = positions.iter().flat_map(placed);
        let (min, max) = (points.clone().fold(Vec3::MAX, Vec3::min), points.fold(Vec3::MIN, Vec3::max));
        let bounds = Fit { center: min.midpoint(max), half_size: (max - min) / 2.0 };
        let projection = self.projection(&mut Measures(bounds)).map_err(|error| match error {
            ResolveError::Invalid(error) => MeshError::Mapping(error.to_string()),
            ResolveError::Pending => MeshError::Extracted,
        })?;
        let formula = projection.formula;
        if self.anchor() == Space::Eye || projection.reflects() || formula == Formula::Window {
            return Err(MeshError::ViewDependent);
        }

        let uvs: Vec<[Vec2; 3]> = if matches!(formula, Formula::MeshUv | Formula::SecondUv) {
            let attribute =
                if formula == Formula::MeshUv { Mesh::ATTRIBUTE_UV_0 } else { Mesh::ATTRIBUTE_UV_1 };
            let uvs = corners
                .vectors(attribute)
                .ok_or_else(|| MeshError::Mapping(format!("the mesh has no `{}`", attribute.name)))?;
            uvs.into_iter().map(|triangle| triangle.map(Vec3::truncate)).collect()
        } else {
            let (normals, turn) =
                (corners.vectors(Mesh::ATTRIBUTE_NORMAL), projection.normal_transform(space_from_mesh));
            let triangle = |(index, triangle @ &[a, b, c]): (usize, &[Vec3; 3])| {
                let normals = normals.as_ref().map_or([(b - a).cross(c - a); 3], |normals| normals[index]);
                projection
                    .triangle(placed(triangle), normals.map(|normal| (turn * normal).normalize_or(Vec3::Z)))
            };
            positions.iter().enumerate().map(triangle).collect()
        };
        let transform = self.transform.affine();
        let uvs: Vec<_> =
            uvs.into_iter().map(|triangle| triangle.map(|uv| transform.transform_point2(uv))).collect();
        corners.with_uvs(Mesh::ATTRIBUTE_UV_0, &uvs)
    }
}

/// These follow `mapping.wesl`, but decide seams for a whole triangle.
impl MappingFormula {
    fn triangle(&self, positions: [Vec3; 3], normals: [Vec3; 3]) -> [Vec2; 3] {
        let mapped = positions.map(|position| self.mapped_from_space * position.extend(1.0));
        let hits = [0, 1, 2].map(|corner| self.on_shape(mapped[corner].truncate(), normals[corner]));
        let flat = |place: Vec3| 0.5 + place.truncate() * Vec2::new(0.5, -0.5);
        match self.formula {
            Formula::Plane => hits.map(flat),
            Formula::Normal => normals.map(Vec3::truncate),
            Formula::Triplanar => hits.map(|place| 0.5 + on_side(normals.iter().sum(), place).0),
            Formula::Cube => hits.map(|place| 0.5 + on_side(hits.iter().sum(), place).0 / 2.0),
            Formula::Die => hits
                .map(|place| on_side(hits.iter().sum(), place))
                .map(|(st, cell)| (cell + st / 2.0) / Vec2::new(4.0, 3.0)),
            Formula::Cylinder | Formula::CylinderDecal | Formula::Sphere => {
                let stretch = if self.formula == Formula::CylinderDecal { self.aim.x } else { 1.0 };
                let t = |place: Vec3| match self.formula {
                    Formula::Sphere => 0.5 - place.y.atan2(place.xz().length()) / PI,
                    _ => flat(place).y,
                };
                let turns = longitudes(hits);
                [0, 1, 2].map(|corner| Vec2::new(0.5 + turns[corner] * stretch, t(hits[corner])))
            }
            _ => mapped.map(|strq| strq.xy() / if strq.w == 0.0 { 1e-12 } else { strq.w }),
        }
    }

    fn on_shape(&self, start: Vec3, normal: Vec3) -> Vec3 {
        let ray = match self.ray {
            Ray::Centroid => start.normalize_or(Vec3::Z),
            Ray::SurfaceNormal => normal,
            _ => return start,
        };
        let exit_from_ball = |start: Vec3, ray: Vec3| {
            let (squared, along) = (ray.length_squared().max(1e-12), start.dot(ray));
            ((along * along - squared * (start.length_squared() - 1.0)).max(0.0).sqrt() - along) / squared
        };
        let to_walls =
            (1.0 - start * ray.signum()).max(Vec3::splat(1e-5)) / ray.abs().max(Vec3::splat(1e-12));
        let distance = match self.formula {
            Formula::Plane => to_walls.z.min(1e6),
            Formula::Cylinder => exit_from_ball(start.with_y(0.0), ray.with_y(0.0)),
            Formula::Sphere => exit_from_ball(start, ray),
            _ => to_walls.min_element(),
        };
        start + ray * distance
    }
}

/// A place as seen from outside the side of a cube that `direction` points to, and that side's centre in a die's cross.
fn on_side(direction: Vec3, place: Vec3) -> (Vec2, Vec2) {
    let way = direction.signum();
    match direction.abs().max_position() {
        0 => (Vec2::new(-way.x * place.z, -place.y), Vec2::new(1.5 + way.x, 1.5)),
        1 => (Vec2::new(place.x, way.y * place.z), Vec2::new(1.5, 1.5 - way.y)),
        _ => (Vec2::new(way.z * place.x, -place.y), Vec2::new(2.5 - way.z, 1.5)),
    }
}

/// In turns, on the side of the seam where the triangle's middle is. A corner on the axis has the middle's.
fn longitudes(places: [Vec3; 3]) -> [f32; 3] {
    let reach = places.iter().map(|place| place.xz().length()).fold(0.0, f32::max);
    let outward = places.map(|place| {
        if place.xz().length() > 1e-4 * reach { place.xz().normalize_or_zero() } else { Vec2::ZERO }
    });
    let turns = |direction: Vec2| direction.x.atan2(direction.y) / TAU;
    let middle = turns(outward.iter().sum());
    outward.map(|direction| {
        if direction == Vec2::ZERO { middle } else { turns(direction) - (turns(direction) - middle).round() }
    })
}
