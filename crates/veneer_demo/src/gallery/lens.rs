//! The exhibits that are seen through a projection of their own.

use bevy::prelude::*;
use bevy_veneer::{ObliqueProjection, OffCenterProjection, ViewReference};
use bevy_veneer_inspector::VeneerInspector;

use super::{CurrentExhibit, ExhibitRoot, Focus};

/// On the root of such an exhibit.
#[derive(Component)]
pub enum Lens {
    Oblique,
    OffCenter,
    /// The ordinary perspective, with this direction up.
    Tilted(Vec3),
}

type Lenses = (ObliqueProjection, OffCenterProjection, ViewReference);

/// It follows the zoom and the window's shape, and otherwise leaves the inspector's edits alone.
pub fn fit_projection(
    mut commands: Commands,
    visit: Res<CurrentExhibit>,
    stands: Query<(&ExhibitRoot, &Lens)>,
    camera: Single<(Entity, &Camera, &Transform, &Focus, Option<&ViewReference>)>,
    inspector: Option<ResMut<VeneerInspector>>,
    mut fitted: Local<Vec2>,
) {
    let (entity, camera, place, focus, reference) = *camera;
    let size = camera.logical_viewport_size().unwrap_or(Vec2::ONE).max(Vec2::ONE);
    let (distance, aspect) = (place.translation.distance(focus.0), size.x / size.y);
    let has_orbited = reference.is_some_and(|reference| reference.point != place.translation);
    if !visit.is_changed() && !has_orbited && fitted.abs_diff_eq(Vec2::new(distance, aspect), 1e-3) {
        return;
    }
    *fitted = Vec2::new(distance, aspect);

    let mut camera = commands.entity(entity);
    camera.remove_if::<Lenses>(|| visit.is_changed());
    let Some((_, lens)) = stands.iter().find(|(stand, _)| stand.0 == visit.0) else { return };
    match lens {
        Lens::Oblique => {
            camera.insert(ObliqueProjection::cabinet().with_height(0.58 * distance).with_focus(distance))
        }
        Lens::OffCenter => {
            camera.insert(OffCenterProjection::new(-0.04 * aspect, 0.04 * aspect, -0.02, 0.06, 0.1, 1000.0))
        }
        Lens::Tilted(up) => {
            camera.insert(ViewReference::new(place.translation, place.translation - focus.0, *up))
        }
    };
    if let Some(mut inspector) = inspector.filter(|_| visit.is_changed()) {
        inspector.selected = Some(entity);
    }
}

pub fn restore_projection(mut commands: Commands, camera: Single<Entity, With<Camera>>) {
    commands.entity(*camera).remove::<Lenses>();
}
