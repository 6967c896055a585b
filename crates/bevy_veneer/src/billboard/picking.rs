//! A `bevy_picking` backend that turns each billboard toward the ray's camera, as the shader does.

use std::sync::LazyLock;

use bevy::{
    asset::uuid_handle,
    camera::{primitives::Aabb, visibility::RenderLayers},
    math::{
        Affine3A,
        bounding::{Aabb3d, RayCast3d},
    },
    mesh::{Indices, PrimitiveTopology, VertexAttributeValues},
    picking::{
        PickingSystems,
        backend::{HitData, PointerHits, ray::RayMap},
        mesh_picking::ray_cast::{Backfaces, SimplifiedMesh, ray_mesh_intersection},
    },
    prelude::*,
};

use super::{
    Billboard, Facing,
    sprite::{BillboardCrowd, BillboardSprite, CrowdMember},
    sync::ComputedBillboard,
};

/// No such mesh exists, so Bevy's own backend does not hit the unturned one.
const NOTHING: Handle<Mesh> = uuid_handle!("b1b0a4d5-7c1e-4e0f-9d63-2f8a5c40e7a9");
/// The alpha below which a pointer passes through a blended billboard.
const FAINT: f32 = 0.05;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PreUpdate,
        (hide_from_mesh_picking.before(PickingSystems::Backend), report_hits.in_set(PickingSystems::Backend))
            .run_if(resource_exists::<MeshPickingSettings>),
    );
}

fn hide_from_mesh_picking(
    mut commands: Commands,
    new: Query<Entity, (With<ComputedBillboard>, Without<SimplifiedMesh>)>,
    former: Query<(Entity, &SimplifiedMesh), Without<ComputedBillboard>>,
) {
    for entity in &new {
        commands.entity(entity).try_insert(SimplifiedMesh(NOTHING));
    }
    for (entity, _) in former.iter().filter(|(_, mesh)| mesh.0 == NOTHING) {
        commands.entity(entity).try_remove::<SimplifiedMesh>();
    }
}

/// What a custom shader discards cannot be known, so it counts as drawing all but a sprite's clear texels.
static CUSTOM_MATERIAL: LazyLock<StandardMaterial> =
    LazyLock::new(|| StandardMaterial { alpha_mode: AlphaMode::Blend, ..default() });

#[derive(bevy::ecs::query::QueryData)]
struct Target {
    entity: Entity,
    turned: &'static ComputedBillboard,
    transform: &'static GlobalTransform,
    visibility: &'static ViewVisibility,
    bounds: Option<&'static Aabb>,
    mesh: &'static Mesh3d,
    material: Option<&'static MeshMaterial3d<StandardMaterial>>,
    sprite: Option<&'static BillboardSprite>,
    crowd: Option<&'static BillboardCrowd>,
    layers: Option<&'static RenderLayers>,
}

#[derive(bevy::ecs::system::SystemParam)]
struct PickingAssets<'w> {
    meshes: Res<'w, Assets<Mesh>>,
    images: Res<'w, Assets<Image>>,
    materials: Res<'w, Assets<StandardMaterial>>,
    sheets: Res<'w, Assets<TextureAtlasLayout>>,
    time: Res<'w, Time>,
}

struct Eye<'a> {
    camera: &'a Camera,
    transform: &'a GlobalTransform,
}

/// Casts rays at billboards as a camera sees them, which Bevy's `MeshRayCast` cannot.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::BillboardRayCast};
/// fn shoot(billboards: BillboardRayCast, camera: Single<(Entity, &GlobalTransform), With<Camera>>) {
///     let ray = Ray3d::new(camera.1.translation(), camera.1.forward());
///     if let Some((entity, hit)) = billboards.cast_ray(ray, camera.0).first() {
///         info!("hit {entity} at a distance of {}", hit.depth);
///     }
/// }
/// ```
#[derive(bevy::ecs::system::SystemParam)]
pub struct BillboardRayCast<'w, 's> {
    cameras: Query<'w, 's, (&'static Camera, &'static GlobalTransform, Option<&'static RenderLayers>)>,
    targets: Query<'w, 's, Target>,
    origins: Query<'w, 's, (&'static Billboard, &'static GlobalTransform)>,
    assets: PickingAssets<'w>,
}

impl BillboardRayCast<'_, '_> {
    /// The billboards that `camera` draws along `ray`, nearest first.
    pub fn cast_ray(&self, ray: Ray3d, camera: Entity) -> Vec<(Entity, HitData)> {
        let Ok((camera_settings, transform, layers)) = self.cameras.get(camera) else { return Vec::new() };
        let is_seen = |target: &TargetItem| {
            target.visibility.get()
                && layers.unwrap_or_default().intersects(target.layers.unwrap_or_default())
        };
        let hits = self.targets.iter().filter(is_seen).filter_map(|target| {
            let (point, normal) = target.hit(
                ray,
                self.origins.get(target.turned.origin).ok()?,
                &Eye { camera: camera_settings, transform },
                &self.assets,
            )?;
            Some((target.entity, HitData::new(camera, point.distance(ray.origin), Some(point), Some(normal))))
        });
        let mut hits: Vec<_> = hits.collect();
        hits.sort_by(|a, b| a.1.depth.total_cmp(&b.1.depth));
        hits
    }

    /// Whether the entity is drawn as a billboard, so that a `MeshRayCast` should pass it by.
    pub fn contains(&self, entity: Entity) -> bool {
        self.targets.contains(entity)
    }
}

fn report_hits(
    settings: Res<MeshPickingSettings>,
    rays: Res<RayMap>,
    cameras: Query<(&Camera, Has<MeshPickingCamera>)>,
    pickables: Query<&Pickable>,
    billboards: BillboardRayCast,
    mut hits: MessageWriter<PointerHits>,
) {
    for (id, &ray) in rays.iter() {
        let Ok((camera, is_marked)) = cameras.get(id.camera) else { continue };
        if settings.require_markers && !is_marked {
            continue;
        }
        let mut picks = billboards.cast_ray(ray, id.camera);
        picks.retain(|&(entity, _)| {
            pickables.get(entity).map_or(!settings.require_markers, |pickable| pickable.is_hoverable)
        });
        if !picks.is_empty() {
            hits.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}

impl TargetItem<'_, '_> {
    /// The nearest point that is drawn, and the normal there.
    fn hit(
        &self,
        ray: Ray3d,
        (billboard, origin): (&Billboard, &GlobalTransform),
        eye: &Eye,
        assets: &PickingAssets,
    ) -> Option<(Vec3, Vec3)> {
        let world_from_mesh = self.transform.affine();
        if let (Some(bounds), None) = (self.bounds, billboard.pixels_per_unit) {
            let around = Aabb3d::new(
                world_from_mesh.transform_point3a(bounds.center),
                world_from_mesh.matrix3.abs() * bounds.half_extents,
            );
            RayCast3d::from_ray(ray, f32::MAX).aabb_intersection_at(&around)?;
        }
        let material = match self.material {
            Some(material) => assets.materials.get(material)?,
            None => &*CUSTOM_MATERIAL,
        };
        let transform = origin.affine();
        let Some(sprite) = self.sprite else {
            let turn = billboard.turn(transform, Vec2::ONE, 0.0, eye);
            let (point, normal, uv) = hit_mesh(assets.meshes.get(self.mesh)?, turn * world_from_mesh, ray)?;
            let texel = material.base_color_texture.as_ref().zip(uv).and_then(|(image, uv)| {
                let image = assets.images.get(image)?;
                alpha_at(image, material.uv_transform.transform_point2(uv).fract_gl() * image.size_f32())
            });
            return is_drawn(material, texel).then_some((point, normal));
        };

        let alone = [CrowdMember::default()];
        let hits = self.crowd.map_or(&alone[..], |crowd| &crowd.members).iter().filter_map(|member| {
            let transform = transform * Affine3A::from_translation(member.position);
            let toward_eye = transform.inverse().transform_vector3(eye.toward(transform.translation.into()));
            let index = sprite.frame_at(member, assets.time.elapsed_secs_wrapped(), toward_eye);
            let frame = match &sprite.sheet {
                Some(sheet) => assets.sheets.get(sheet)?.textures.get(index)?.as_rect(),
                None => Rect::from_corners(Vec2::ZERO, assets.images.get(&sprite.image)?.size_f32()),
            };
            let size = frame.size() / frame.height() * sprite.height * member.size;
            let drawn = billboard.turn(transform, size, member.roll, eye)
                * transform
                * Affine3A::from_scale(size.extend(1.0));
            let normal = Vec3::from(drawn.x_axis.cross(drawn.y_axis));
            let point = ray.plane_intersection_point(
                drawn.translation.into(),
                InfinitePlane3d { normal: Dir3::new(normal).ok()? },
            )?;
            let uv = 0.5 + drawn.inverse().transform_point3(point).truncate() * Vec2::new(1.0, -1.0);
            let texel = || alpha_at(assets.images.get(&sprite.image)?, frame.min + uv * frame.size());
            (Rect::new(0.0, 0.0, 1.0, 1.0).contains(uv) && is_drawn(material, texel()))
                .then(|| (point, normal.normalize()))
        });
        hits.min_by(|a, b| a.0.distance(ray.origin).total_cmp(&b.0.distance(ray.origin)))
    }
}

fn hit_mesh(mesh: &Mesh, world_from_mesh: Affine3A, ray: Ray3d) -> Option<(Vec3, Vec3, Option<Vec2>)> {
    let positions = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?.as_float3()?;
    let uvs = match mesh.attribute(Mesh::ATTRIBUTE_UV_0) {
        Some(VertexAttributeValues::Float32x2(uvs)) => Some(uvs.as_slice()),
        _ => None,
    };
    let indices: Option<Vec<usize>> = mesh.indices().map(Indices::iter).map(Iterator::collect);
    let hit = ray_mesh_intersection(
        ray,
        &world_from_mesh,
        positions,
        None,
        indices.as_deref(),
        uvs,
        Backfaces::Cull,
    )?;
    (mesh.primitive_topology() == PrimitiveTopology::TriangleList).then_some((hit.point, hit.normal, hit.uv))
}

fn alpha_at(image: &Image, texel: Vec2) -> Option<f32> {
    image.get_color_at(texel.x as u32, texel.y as u32).ok().map(|color| color.alpha())
}

/// A texel that cannot be read counts as solid.
fn is_drawn(material: &StandardMaterial, texel_alpha: Option<f32>) -> bool {
    let cutoff = match material.alpha_mode {
        AlphaMode::Opaque => 0.0,
        AlphaMode::Mask(cutoff) => cutoff,
        _ => FAINT,
    };
    material.base_color.alpha() * texel_alpha.unwrap_or(1.0) >= cutoff
}

impl Eye<'_> {
    fn toward(&self, point: Vec3) -> Vec3 {
        let is_parallel = self.camera.clip_from_view().w_axis.w == 1.0;
        (self.transform.translation() - point)
            .try_normalize()
            .filter(|_| !is_parallel)
            .unwrap_or(*self.transform.back())
    }
}

impl Billboard {
    /// What `turn` and `turned` in `billboard.wgsl` do to the world.
    fn turn(&self, transform: Affine3A, size: Vec2, roll: f32, eye: &Eye) -> Affine3A {
        let (_, own, origin) = transform.to_scale_rotation_translation();
        let (up, toward_eye) = (*eye.transform.up(), eye.toward(origin));
        let about = |axis: Vec3| {
            let x = axis.cross(toward_eye).normalize_or(axis.cross(-up * axis.dot(toward_eye).signum()));
            Mat3::from_cols(x, axis, x.cross(axis))
        };
        let facing = match self.facing {
            Facing::Screen => Mat3::from_cols(up.cross(*eye.transform.back()), up, *eye.transform.back()),
            Facing::Cylindrical(axis) => about(*axis),
            Facing::Axial(axis) => about(own * *axis),
            Facing::Spherical => {
                let x = Vec3::Y.cross(toward_eye).normalize_or(up.cross(toward_eye));
                Mat3::from_cols(x, toward_eye.cross(x), toward_eye)
            }
        };
        let scale = self.pixels_per_unit.map_or(1.0, |pixels| {
            let camera_settings = eye.camera.clip_from_view();
            let distance =
                (camera_settings * eye.transform.affine().inverse().transform_point3(origin).extend(1.0)).w;
            pixels * 2.0 * distance.max(0.0) * eye.transform.affine().y_axis.length()
                / (camera_settings.y_axis.y
                    * eye.camera.physical_viewport_size().unwrap_or(UVec2::ONE).y as f32)
        });
        let rotation =
            facing * Mat3::from_rotation_z(self.roll + roll) * Mat3::from_quat(own.inverse()) * scale;
        Affine3A::from_mat3_translation(rotation, origin)
            * Affine3A::from_translation(-transform.transform_point3(self.pivot * size.extend(1.0)))
    }
}
