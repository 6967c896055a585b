//! Most of these compare a mirror with a mirrored copy of the scene, seen through a hole.

mod bad_input;
mod cameras;
mod contents;
mod cost;
mod glass;
mod recursion;
mod shapes;

use bevy::{math::Affine3A, prelude::*};
use bevy_veneer::{MirrorDiagnostics, prelude::*};
use veneer_testkit::{Picture, Stage};

pub use self::contents::assert_reflected;
use crate::props::*;

/// Takes the texture route, and cannot be told from perfect.
fn on_canvas() -> Mirror {
    Mirror::default().with_reflectivity(0.9999)
}

fn views(stage: &Stage) -> usize {
    stage.diagnostic(&MirrorDiagnostics::VIEWS) as usize
}

/// From here the glass at z = 0 shows all of [`furnish`], and nothing of it is in the way.
fn eye() -> Transform {
    looking(Vec3::new(-0.6, 0.5, 3.0), Vec3::new(0.1, 0.0, 0.0))
}

/// Three boxes behind the eye, or their images in the plane z = 0.
fn furnish(stage: &mut Stage, as_image: bool) {
    for (rgb, size, place) in [
        (RED, Vec3::new(0.6, 1.6, 0.6), Vec3::new(0.0, 0.0, 4.0)),
        (GREEN, Vec3::new(1.2, 0.4, 0.5), Vec3::new(1.2, 0.6, 4.4)),
        (BLUE, Vec3::new(0.7, 0.7, 0.7), Vec3::new(1.6, -1.2, 3.6)),
    ] {
        let place = if as_image { place.with_z(-place.z) } else { place };
        stage.put(Cuboid::from_size(size), paint(rgb), Transform::from_translation(place));
    }
}

/// What a camera sees in a mirror that fills the plane z = 0, and what it sees of the images themselves.
/// The second leaves the stage with those images.
fn mirrored_and_copied(stage: &mut Stage, mirror: Mirror, camera: impl Fn(&mut Stage)) -> [Picture; 2] {
    [Some(mirror), None].map(|mirror| {
        stage.clear();
        camera(stage);
        furnish(stage, mirror.is_none());
        if let Some(mirror) = mirror {
            stage.put(square(40.0), paint(GREY), mirror);
            stage.put(Cuboid::from_length(1.0), paint(MAGENTA), at(0.0, 0.0, -1.0));
        }
        stage.render()
    })
}

#[track_caller]
fn assert_reflects_on_both_routes(stage: &mut Stage, camera: impl Fn(&mut Stage)) {
    for mirror in [Mirror::default(), on_canvas()] {
        let [mirrored, copied] = mirrored_and_copied(stage, mirror, &camera);
        assert!(copied.count(RED) > 50, "the scene is out of sight: see {}", copied.keep("copy").display());
        mirrored.assert_matches(&copied, 2, 0.998);
    }
}

/// What stands before a mirror at z = 0 looks the same from the eye's image, but flipped. So any scene
/// has a known answer, with its lights, shadows and sky as they are.
fn seen_from_behind_the_glass(stage: &mut Stage, camera: Entity, glass: Entity) -> Picture {
    let eye = *stage.get::<Transform>(camera).unwrap();
    let flip = |axis: Vec3| Affine3A::from_scale(1.0 - 2.0 * axis);
    stage.set(camera, Transform::from_matrix((flip(Vec3::Z) * eye.compute_affine() * flip(Vec3::X)).into()));
    stage.set(glass, Visibility::Hidden);
    let picture = Picture(image::imageops::flip_horizontal(&stage.render().0));
    stage.set(camera, eye);
    stage.set(glass, Visibility::Visible);
    picture
}
