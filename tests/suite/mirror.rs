//! Most of these compare a mirror with a mirrored copy of the scene, seen through a hole.

mod arrangements;
mod bad_input;
mod cameras;
mod compressed;
mod contents;
mod cost;
mod drawn_things;
mod effects;
mod hidden;
mod lighting;
mod physical;
mod quality;
mod recursion;
mod shading;
mod shapes;

use bevy::{math::Affine3A, post_process::dof::DepthOfField, prelude::*};
use bevy_veneer::{MirrorDiagnostics, prelude::*};
use veneer_testkit::{Picture, TestApp};

pub use self::contents::assert_reflected;
use crate::fixtures::*;

/// Takes the texture route, and cannot be told from perfect.
fn through_texture() -> Mirror {
    Mirror::default().with_reflectivity(0.9999)
}

/// Gives a camera's mirrors full views, and blurs nothing.
fn with_full_views() -> DepthOfField {
    DepthOfField { aperture_f_stops: 1e6, ..default() }
}

fn views(app: &TestApp) -> usize {
    app.diagnostic(&MirrorDiagnostics::VIEWS) as usize
}

/// From here the mirror at z = 0 shows all of [`spawn_scene`], and nothing of it is in the way.
fn eye() -> Transform {
    looking(Vec3::new(-0.6, 0.5, 3.0), Vec3::new(0.1, 0.0, 0.0))
}

/// Three boxes behind the eye, or their images in the plane z = 0.
fn spawn_scene(app: &mut TestApp, as_image: bool) {
    for (rgb, size, place) in [
        (RED, Vec3::new(0.6, 1.6, 0.6), Vec3::new(0.0, 0.0, 4.0)),
        (GREEN, Vec3::new(1.2, 0.4, 0.5), Vec3::new(1.2, 0.6, 4.4)),
        (BLUE, Vec3::new(0.7, 0.7, 0.7), Vec3::new(1.6, -1.2, 3.6)),
    ] {
        let place = if as_image { place.with_z(-place.z) } else { place };
        app.put(Cuboid::from_size(size), paint(rgb), Transform::from_translation(place));
    }
}

/// What a camera sees in a mirror that fills the plane z = 0, and what it sees of the images themselves.
/// The second leaves the app with those images.
fn mirrored_and_copied(app: &mut TestApp, mirror: Mirror, camera: impl Fn(&mut TestApp)) -> [Picture; 2] {
    [Some(mirror), None].map(|mirror| {
        app.clear();
        camera(app);
        spawn_scene(app, mirror.is_none());
        if let Some(mirror) = mirror {
            app.put(square(40.0), paint(GREY), mirror);
            app.put(Cuboid::from_length(1.0), paint(MAGENTA), at(0.0, 0.0, -1.0));
        }
        app.render()
    })
}

#[track_caller]
fn assert_reflects_on_every_route(app: &mut TestApp, camera: impl Fn(&mut TestApp)) {
    for (mirror, is_full) in
        [(Mirror::default(), false), (through_texture(), false), (Mirror::default(), true)]
    {
        let [mirrored, copied] = mirrored_and_copied(app, mirror, |app| {
            camera(app);
            let cameras: Vec<_> = app.query_filtered::<Entity, With<Camera3d>>().iter(app).collect();
            cameras.into_iter().filter(|_| is_full).for_each(|camera| app.set(camera, with_full_views()));
        });
        assert!(copied.count(RED) > 50, "the scene is out of sight: see {}", copied.keep("copy").display());
        mirrored.assert_matches(&copied, 2, 0.998);
    }
}

/// What stands before a mirror at z = 0 looks the same from the eye's image, but flipped. So any scene
/// has a known answer, with its lights, shadows and sky as they are.
fn seen_from_mirrored_eye(app: &mut TestApp, camera: Entity, shading: Entity) -> Picture {
    let eye = *app.get::<Transform>(camera).unwrap();
    let flip = |axis: Vec3| Affine3A::from_scale(1.0 - 2.0 * axis);
    app.set(camera, Transform::from_matrix((flip(Vec3::Z) * eye.compute_affine() * flip(Vec3::X)).into()));
    app.set(shading, Visibility::Hidden);
    let picture = Picture(image::imageops::flip_horizontal(&app.render().0));
    app.set(camera, eye);
    app.set(shading, Visibility::Visible);
    picture
}
