//! A reflection has all the effects of its camera.
//!
//! The known answer is the picture that a camera takes directly, with the effect on. Mirrors are then set up just in
//! front of that camera's place, so that another camera's reflected eye is exactly there.

mod atmosphere;
mod cost;
mod depth_and_motion;
mod fog;
mod scene_behind;
mod screen_space;
mod transparency;
mod with_others;

use std::f32::consts::{FRAC_PI_8, PI};

use bevy::{camera::visibility::RenderLayers, light::NotShadowCaster, pbr::wireframe::NoWireframe};

use super::*;

/// From the reflected eye to the last mirror.
const GAP: f32 = 0.3;
const PICTURE: URect = URect { min: UVec2::ZERO, max: UVec2::new(160, 120) };
/// The part of the picture that a small mirror shows.
const PART: URect = URect { min: UVec2::new(37, 29), max: UVec2::new(129, 103) };

#[derive(Clone, Copy, Debug, PartialEq)]
enum Route {
    Direct,
    Perfect,
    NearlyPerfect,
    TwoBounces,
    Small,
}

/// A camera and its mirrors, which are children of `root`.
#[derive(Clone, Copy)]
struct Rig {
    root: Entity,
    camera: Entity,
}

/// One effect in the scene that an app holds.
struct Effect<Take> {
    eye: Transform,
    turned_off: MirrorEffects,
    /// It turns the effect on or off, and takes the picture.
    take: Take,
}

impl<Take: Fn(&mut TestApp, Rig, bool) -> Picture> Effect<Take> {
    /// The picture, the way round that the reflected eye sees it.
    fn picture(&self, app: &mut TestApp, route: Route, is_on: bool, effects: MirrorEffects) -> Picture {
        let root = app.spawn((self.eye, Visibility::default())).id();
        let ahead = |distance: f32| at(0.0, 0.0, -distance);
        let turned = |distance: f32| ahead(distance).with_rotation(Quat::from_rotation_y(PI));
        let quality = MirrorQuality::default().with_effects(effects);
        let mut put_mirror = |size: Vec2, mirror: Mirror, place: Transform, layer: usize| {
            let apart = (RenderLayers::layer(layer), NotShadowCaster, NoWireframe, ChildOf(root));
            app.put(Rectangle::from_size(size), paint(BLACK), (mirror, quality.clone(), place, apart));
        };
        let last = Mirror::default().with_layers(default());
        let pixel = GAP * FRAC_PI_8.tan() / 60.0;
        match route {
            Route::Direct => {}
            Route::Perfect => put_mirror(Vec2::ONE, last, turned(GAP), 1),
            Route::NearlyPerfect => put_mirror(Vec2::ONE, last.with_reflectivity(0.999), turned(GAP), 1),
            Route::TwoBounces => {
                let first = Mirror::default().with_layers(RenderLayers::default().with(2));
                put_mirror(Vec2::ONE, first, ahead(1.4 * GAP), 1);
                put_mirror(Vec2::ONE, last, turned(GAP), 2);
            }
            Route::Small => {
                let middle = (PART.as_rect().center() - PICTURE.as_rect().center()) * pixel;
                let place = turned(GAP).with_translation(Vec3::new(middle.x, -middle.y, -GAP));
                put_mirror((PART.size() + 8).as_vec2() * pixel, last, place, 1);
            }
        }
        let place = match route {
            Route::Direct => Transform::IDENTITY,
            Route::TwoBounces => ahead(0.8 * GAP),
            _ => turned(2.0 * GAP),
        };
        let camera = app.camera((place, ChildOf(root), RenderLayers::default().with(1)));
        let picture = (self.take)(app, Rig { root, camera }, is_on);
        app.despawn(root);
        match route {
            Route::Direct | Route::TwoBounces => picture,
            _ => Picture(image::imageops::flip_horizontal(&picture.0)),
        }
    }

    #[track_caller]
    fn assert_reflected(&self, app: &mut TestApp) {
        self.assert_reflected_on(
            app,
            &[Route::Perfect, Route::NearlyPerfect, Route::TwoBounces, Route::Small],
        );
    }

    /// The size of an effect is the mean difference that it makes to the direct picture. A reflection may differ from
    /// that picture by a fifth of it, and must differ by half of it once its mirror turns the effect off.
    #[track_caller]
    fn assert_reflected_on(&self, app: &mut TestApp, routes: &[Route]) {
        let [off, on] = [false, true].map(|is_on| self.picture(app, Route::Direct, is_on, default()));
        let error = |picture: &Picture, area: URect| {
            let size = off.crop(area).mean_error(&on.crop(area));
            assert!(size > 1.5, "the effect's size is only {size}: see {}", on.keep("on").display());
            picture.crop(area).mean_error(&on.crop(area)) / size
        };
        for &route in routes {
            let picture = self.picture(app, route, true, default());
            let error = error(&picture, if route == Route::Small { PART } else { PICTURE });
            println!("{route:?}: {error:.3} of the effect");
            assert!(
                error <= 0.2,
                "{route:?} is off by {error} of the effect: see {:?}",
                [picture.keep("reflected"), on.keep("on"), off.keep("off")]
            );
        }
        let without = self.picture(app, Route::Perfect, true, self.turned_off.clone());
        assert!(
            error(&without, PICTURE) > 0.5,
            "the effect stays on: see {}",
            without.keep("without").display()
        );
    }
}

/// An effect that is a camera's components, in a scene that stands still.
fn of_camera(
    components: impl Bundle + Clone,
    turned_off: MirrorEffects,
) -> Effect<impl Fn(&mut TestApp, Rig, bool) -> Picture> {
    let take = move |app: &mut TestApp, rig: Rig, is_on: bool| {
        if is_on {
            app.set(rig.camera, components.clone());
        }
        app.render()
    };
    Effect { eye: over_the_yard(), turned_off, take }
}

fn over_the_yard() -> Transform {
    looking(Vec3::new(0.6, 1.6, 4.0), Vec3::new(0.0, 0.4, 0.0))
}

/// A floor and a wall that both reach behind the mirrors, and things that stand on the floor.
fn spawn_yard(app: &mut TestApp, floor: StandardMaterial) {
    app.put(ground(14.0), floor, ());
    app.put(Cuboid::new(0.2, 3.0, 14.0), matte(), at(-1.9, 1.5, 0.0));
    let colored = |rgb| StandardMaterial { base_color: color(rgb), ..matte() };
    app.put(Cuboid::new(9.0, 3.0, 0.2), colored([90, 140, 220]), at(0.0, 1.5, -2.5));
    app.put(Sphere::new(0.5), colored([230, 70, 40]), at(0.6, 0.5, 0.2));
    for (index, x) in [-1.0, -0.5, 0.1, 1.3].into_iter().enumerate() {
        let place = at(x, 0.35, 0.9 - 0.6 * index as f32).with_rotation(Quat::from_rotation_y(x));
        app.put(Cuboid::new(0.35, 0.7, 0.35), colored([240, 220, 90]), place);
    }
}
