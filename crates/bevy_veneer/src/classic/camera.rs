//! The cameras of classic computer graphics. Each component drives one of Bevy's own on the same entity.

mod oblique;
mod off_center;
mod view_reference;

use bevy::{
    camera::{CameraUpdateSystems, SubCameraView},
    ecs::entity::EntityHashMap,
    prelude::*,
};

pub use self::{oblique::ObliqueProjection, off_center::OffCenterProjection, view_reference::ViewReference};
use crate::{
    diagnostics::{Reporter, ValidationError, VeneerProblems, require_finite},
    schedule::{VeneerSystems, is_in_use},
};

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        (
            sync_projections.run_if(is_in_use::<OffCenterProjection>.or_else(is_in_use::<ObliqueProjection>)),
            view_reference::sync_view_references.run_if(is_in_use::<ViewReference>),
        )
            .chain_ignore_deferred()
            .in_set(VeneerSystems::Cameras)
            .before(TransformSystems::Propagate)
            .before(CameraUpdateSystems),
    );
}

fn sync_projections(
    changed: Query<Entity, Or<(Changed<OffCenterProjection>, Changed<ObliqueProjection>)>>,
    mut removed: (RemovedComponents<OffCenterProjection>, RemovedComponents<ObliqueProjection>),
    components: Query<(Option<&OffCenterProjection>, Option<&ObliqueProjection>, Option<&Name>)>,
    mut cameras: Query<&mut Projection>,
    mut problems: ResMut<VeneerProblems>,
    mut overridden: Local<EntityHashMap<Projection>>,
) {
    for entity in changed.iter().chain(removed.0.read()).chain(removed.1.read()) {
        let (off_center, oblique, name) = components.get(entity).unwrap_or_default();
        let (component, custom) = match (off_center, oblique) {
            (None, None) => ("", None),
            (Some(custom), None) => ("OffCenterProjection", Some(custom.checked())),
            (None, Some(custom)) => ("ObliqueProjection", Some(custom.checked())),
            _ => (
                "ObliqueProjection",
                Some(Err(ValidationError::new(
                    "the entity has an `OffCenterProjection` too",
                    "Remove one of the two",
                ))),
            ),
        };
        let misplaced = || Err(ValidationError::new("the entity has no `Projection`", "Put it on a camera"));
        let custom =
            custom.map(|custom| if cameras.contains(entity) { custom } else { misplaced() }).transpose();
        let error = custom.as_ref().err().map(|error| error.clone().on(entity, name, component));
        problems.report(entity, Reporter::Projection, error.into_iter().collect());

        let own = overridden.remove(&entity);
        let Ok(mut projection) = cameras.get_mut(entity) else { continue };
        // If the game has set another projection since, that is the one to restore later.
        let own = own.filter(|_| is_our_projection(&projection)).unwrap_or_else(|| projection.clone());
        let custom = custom.ok().flatten();
        *projection = custom.clone().unwrap_or_else(|| own.clone());
        overridden.extend(custom.map(|_| (entity, own)));
    }
}

fn is_our_projection(projection: &Projection) -> bool {
    let Projection::Custom(custom) = projection else { return false };
    custom.get::<OffCenterProjection>().is_some() || custom.get::<ObliqueProjection>().is_some()
}

fn validate_projection(
    custom: &(impl bevy::camera::CameraProjection + PartialReflect),
    is_ordered: bool,
    hint: &str,
) -> Result<(), ValidationError> {
    require_finite(custom)?;
    let matrix = custom.get_clip_from_view();
    match is_ordered && matrix.is_finite() && matrix.inverse().is_finite() {
        true => Ok(()),
        false => Err(ValidationError::new(
            format_args!("its view volume is empty with {}", describe_fields(custom)),
            hint,
        )),
    }
}

/// Each field with its value, such as "`left` 0.1, `right` 0.1".
fn describe_fields(value: &dyn PartialReflect) -> String {
    let fields = value.reflect_ref().as_struct().into_iter().flat_map(|fields| fields.iter_fields());
    fields.map(|(name, value)| format!("`{name}` {value:?}")).collect::<Vec<_>>().join(", ")
}

/// Narrows a projection to the tile that a `SubCameraView` shows.
fn tile(clip_from_view: Mat4, view: &SubCameraView) -> Mat4 {
    let to_clip = |pixel: Vec2| (pixel / view.full_size.as_vec2() * 2.0 - 1.0) * Vec2::new(1.0, -1.0);
    let area = Rect::from_corners(to_clip(view.offset), to_clip(view.offset + view.size.as_vec2()));
    veneer_math::mirror::crop(clip_from_view, area.min, area.max)
}

/// The frustum's corners, in the order that Bevy's shadow cascades expect. `section` gives the volume's extent at a z.
fn corners(depths: [f32; 2], section: impl Fn(f32) -> Rect) -> [Vec3A; 8] {
    std::array::from_fn(|index| {
        let (z, Rect { min, max }) = (depths[index / 4], section(depths[index / 4]));
        [max.with_y(min.y), max, min.with_y(max.y), min][index % 4].extend(z).into()
    })
}
