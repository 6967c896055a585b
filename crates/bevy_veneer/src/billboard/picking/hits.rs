//! Where a ray meets what a mesh, a sprite or a text draws.

use std::sync::LazyLock;

use bevy::{
    camera::{primitives::Aabb, visibility::RenderLayers},
    ecs::{query::QueryData, system::SystemParam},
    math::Affine3A,
    mesh::{Indices, PrimitiveTopology},
    picking::mesh_picking::ray_cast::{Backfaces, ray_mesh_intersection},
    prelude::*,
    shape::{Aabb3d, RayCast3d},
};

use super::turn::Turn;
#[cfg(feature = "text")]
use crate::billboard::text::{BillboardText, PreparedTexts};
use crate::billboard::{
    Billboard,
    sprite::{BillboardCrowd, BillboardSprite, CrowdMember, Playbacks, PreparedCrowds},
    sync::ComputedBillboard,
};
use crate::meshes::attributes;

/// The alpha below which a pointer passes through a blended billboard.
const FAINT: f32 = 0.05;
/// A sprite is cut out at this alpha, even if its material is opaque.
const SPRITE_CUTOFF: f32 = 0.5;

/// What a custom shader discards cannot be known, so it counts as drawing all but a sprite's clear texels.
static CUSTOM_MATERIAL: LazyLock<StandardMaterial> =
    LazyLock::new(|| StandardMaterial { alpha_mode: AlphaMode::Blend, ..default() });

#[derive(QueryData)]
pub(super) struct Target {
    pub entity: Entity,
    pub turned: &'static ComputedBillboard,
    pub visibility: &'static ViewVisibility,
    pub layers: Option<&'static RenderLayers>,
    transform: &'static GlobalTransform,
    bounds: Option<&'static Aabb>,
    mesh: &'static Mesh3d,
    material: Option<&'static MeshMaterial3d<StandardMaterial>>,
    own_billboard: Option<&'static Billboard>,
    sprite: Option<&'static BillboardSprite>,
    crowd: Option<&'static BillboardCrowd>,
}

/// The plugin's own resources are missing in an app without a renderer.
#[derive(SystemParam)]
pub(super) struct PickingAssets<'w, 's> {
    meshes: Res<'w, Assets<Mesh>>,
    images: Res<'w, Assets<Image>>,
    materials: Res<'w, Assets<StandardMaterial>>,
    sheets: Res<'w, Assets<TextureAtlasLayout>>,
    time: Res<'w, Time>,
    playbacks: Option<Res<'w, Playbacks>>,
    crowds: Option<Res<'w, PreparedCrowds>>,
    #[cfg(feature = "text")]
    texts: (Query<'w, 's, &'static BillboardText>, Option<Res<'w, PreparedTexts>>),
    #[cfg(not(feature = "text"))]
    _texts: std::marker::PhantomData<&'s ()>,
}

/// A point in the world, and the normal there.
pub(super) type Hit = (Vec3, Vec3);

/// The entity that a target turns about.
pub(super) struct Root<'a> {
    pub turn: Turn<'a>,
    pub transform: Affine3A,
    /// The pivot that it gives to the meshes below it.
    pub pivot_of_parts: Vec3,
}

impl TargetItem<'_, '_> {
    /// The nearest point that is drawn.
    pub fn hit(&self, ray: Ray3d, root: &Root, assets: &PickingAssets) -> Option<Hit> {
        let (world_from_mesh, billboard) = (self.transform.affine(), root.turn.billboard);
        if let (Some(bounds), None) =
            (self.bounds, billboard.pixels_per_unit.or(billboard.min_pixels_per_unit))
        {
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
        #[cfg(feature = "text")]
        if let Ok(text) = assets.texts.0.get(self.entity) {
            let size =
                assets.texts.1.as_ref()?.shape(self.entity).ok().filter(|it| it.size != Vec2::ZERO)?.size;
            let (hit, local) = self.hit_quad(ray, root, &CrowdMember::default(), size * text.pixel_size)?;
            let position = local / text.pixel_size + text.anchor_in(size);
            return (text.padded(size).contains(position) && text.tint.alpha() >= FAINT).then_some(hit);
        }
        if let Some(sprite) = self.sprite {
            let alone = [CrowdMember::default()];
            let members = self.crowd.map_or(&alone[..], |crowd| &crowd.members).iter().enumerate();
            let hits =
                members.filter_map(|member| self.hit_sprite(ray, root, (sprite, material), member, assets));
            return hits.min_by(|a, b| a.0.distance(ray.origin).total_cmp(&b.0.distance(ray.origin)));
        }
        (root.turn.opacity(root.transform.translation.into()) >= FAINT).then_some(())?;
        let turn = root.turn.about(root.transform, root.pivot_of_parts, 0.0);
        let backfaces = if root.turn.signs == Vec3::ONE && !root.turn.is_flipped() {
            Backfaces::Cull
        } else {
            Backfaces::Include
        };
        let (hit, uv) = hit_mesh(assets.meshes.get(self.mesh)?, turn * world_from_mesh, ray, backfaces)?;
        let texel = material.base_color_texture.as_ref().zip(uv).and_then(|(image, uv)| {
            let image = assets.images.get(image)?;
            alpha_at(image, material.uv_transform.transform_point2(uv).fract_gl() * image.size_f32())
        });
        is_drawn(material, texel, 0.0).then_some(hit)
    }

    /// This does what `corner` in `sprite.wesl` does, backwards.
    fn hit_sprite(
        &self,
        ray: Ray3d,
        root: &Root,
        (sprite, material): (&BillboardSprite, &StandardMaterial),
        (index, member): (usize, &CrowdMember),
        assets: &PickingAssets,
    ) -> Option<Hit> {
        if !member.is_valid() {
            return None;
        }

        let transform = self.transform.affine() * Affine3A::from_translation(member.position);
        let toward_eye =
            transform.inverse().transform_vector3(root.turn.viewpoint.toward(transform.translation.into()));
        let crowd = assets.crowds.as_ref().and_then(|crowds| crowds.get(self.entity));
        let playbacks = assets.playbacks.as_ref()?;
        let lost = playbacks.time_lost_to_wraps(self.entity, crowd.map_or(0, |it| it.started_in(index)));
        let time = assets.time.elapsed_secs_wrapped() + lost;
        let (mut index, is_mirrored) =
            sprite.frame_at(member, time, playbacks.added_frames(self.entity), toward_eye);
        let (frame, tallest) = match &sprite.sheet {
            Some(sheet) => {
                let frames = &assets.sheets.get(sheet)?.textures;
                index = index.min(frames.len().saturating_sub(1));
                (frames.get(index)?.as_rect(), frames.iter().map(URect::height).max()? as f32)
            }
            None => assets
                .images
                .get(&sprite.image)
                .map(|it| (Rect { min: Vec2::ZERO, max: it.size_f32() }, it.height() as f32))?,
        };
        let (whole, offset, height) = match &sprite.trim {
            Some(trim) => (trim.size, *trim.offsets.get(index)?, trim.size.y),
            None => (frame.size(), Vec2::ZERO, tallest),
        };
        let texel_size = sprite.height * member.size / height;
        let (hit, local) = self.hit_quad(ray, root, member, whole * texel_size)?;
        let flip = BVec2::new(sprite.flip_x ^ member.flip_x ^ is_mirrored, sprite.flip_y ^ member.flip_y);
        let texel = frame.min + Vec2::select(flip, -local, local) / texel_size + whole / 2.0 - offset;
        let alpha = || alpha_at(assets.images.get(&sprite.image)?, texel);
        let is_seen = frame.contains(texel) && sprite.tint.alpha() * member.tint.alpha() >= FAINT;
        (is_seen && is_drawn(material, alpha(), SPRITE_CUTOFF)).then_some(hit)
    }

    /// Where the ray meets the plane of a sprite or a text of this size: in the world, and in the quad's own units with y
    /// down.
    fn hit_quad(&self, ray: Ray3d, root: &Root, member: &CrowdMember, size: Vec2) -> Option<(Hit, Vec2)> {
        let own = self.own_billboard?;
        let (transform, pivot) = (self.transform.affine(), own.pivot * size.extend(1.0));
        let (origin, drawn) = match self.turned.origin == self.entity {
            true => {
                let origin = transform * Affine3A::from_translation(member.position);
                (origin, root.turn.about(origin, pivot, member.roll) * origin)
            }
            false => {
                let within = Affine3A::from_rotation_z(own.roll) * Affine3A::from_translation(-pivot);
                (
                    root.transform,
                    root.turn.about(root.transform, root.pivot_of_parts, 0.0) * transform * within,
                )
            }
        };
        (root.turn.opacity(origin.translation.into()) >= FAINT).then_some(())?;
        let normal = Dir3::new(drawn.x_axis.cross(drawn.y_axis).into()).ok()?;
        let point = ray.plane_intersection_point(drawn.translation.into(), InfinitePlane3d { normal })?;
        let local = drawn.inverse().transform_point3(point).truncate() * Vec2::new(1.0, -1.0);
        Some(((point, *normal * -normal.dot(*ray.direction).signum()), local))
    }
}

fn hit_mesh(
    mesh: &Mesh,
    world_from_mesh: Affine3A,
    ray: Ray3d,
    backfaces: Backfaces,
) -> Option<(Hit, Option<Vec2>)> {
    let positions = attributes::positions(mesh)?;
    let uvs = attributes::uvs(mesh);
    let indices: Option<Vec<usize>> = mesh.indices().map(Indices::iter).map(Iterator::collect);
    let hit = ray_mesh_intersection(
        ray,
        &world_from_mesh,
        &positions,
        None,
        indices.as_deref(),
        uvs.as_deref(),
        backfaces,
    )?;
    (mesh.primitive_topology() == PrimitiveTopology::TriangleList)
        .then_some(((hit.point, hit.normal), hit.uv))
}

fn alpha_at(image: &Image, texel: Vec2) -> Option<f32> {
    image.get_color_at(texel.x as u32, texel.y as u32).ok().map(|color| color.alpha())
}

/// A texel that cannot be read counts as solid.
fn is_drawn(material: &StandardMaterial, texel_alpha: Option<f32>, opaque_cutoff: f32) -> bool {
    let cutoff = match material.alpha_mode {
        AlphaMode::Opaque => opaque_cutoff,
        AlphaMode::Mask(cutoff) => cutoff,
        _ => FAINT,
    };
    material.base_color.alpha() * texel_alpha.unwrap_or(1.0) >= cutoff
}
