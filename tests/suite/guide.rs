//! The guide's recipes do what their pages promise, and the pages show the programs as they are.
//!
//! `scripts/pictures` sets `VENEER_PICTURES`, and then each test also writes its page's picture into that folder.

mod pages;
#[expect(
    dead_code,
    reason = "the tests add each program's scene to an app of their own, and never call `main`"
)]
#[path = "../../examples"]
mod recipes {
    pub mod bathroom_mirror;
    pub mod blender_level;
    pub mod decals;
    pub mod environment;
    pub mod first_mirror;
    pub mod lake;
    pub mod material_extension;
    pub mod name_tags;
    pub mod portal;
    pub mod rock_and_terrain;
    pub mod shipping;
    pub mod wet_floor;
}

use std::{collections::HashSet, env, path::Path, time::Duration};

use bevy::{
    camera::{RenderTarget, ShadowLodOrigin},
    prelude::*,
    render::render_resource::TextureFormat,
};
use bevy_veneer::{MirrorDiagnostics, VeneerStatus, prelude::*};
use veneer_testkit::{Picture, TestApp};

use self::recipes::*;
use crate::fixtures::*;

/// A recipe's scene, with its camera drawing into an image.
#[derive(Deref, DerefMut)]
struct Recipe {
    #[deref]
    app: TestApp,
    camera: Entity,
    picture: Picture,
}

impl Recipe {
    fn open(page: &str, scene: fn(&mut App)) -> Self {
        let mut app = TestApp::new(default(), |app| _ = app.add_plugins(scene));
        app.insert_resource(ClearColor::default());
        app.insert_resource(GlobalAmbientLight::default());
        let folder = env::var_os("VENEER_PICTURES");
        let size = UVec2::new(16, 9) * if folder.is_some() { 60 } else { 30 };
        let target = RenderTarget::Image(app.retarget(size, TextureFormat::Rgba8UnormSrgb).into());
        app.update();
        let camera = app.query_filtered::<Entity, With<Camera>>().single(&app).unwrap();
        app.set(camera, (target, ShadowLodOrigin, IsDefaultUiCamera));
        let scenes: Vec<_> =
            app.query::<&WorldAssetRoot>().iter(&app).map(|root| root.0.path().unwrap().clone()).collect();
        scenes.iter().for_each(|path| _ = app.load::<WorldAsset>(path.path(), Some("Scene0")));
        // A loading screen waits a few frames longer than the test would.
        app.settle();
        let picture = app.render();
        if let Some(folder) = folder {
            std::fs::copy(picture.keep(page), Path::new(&folder).join(format!("{page}.png"))).unwrap();
        }
        Self { app, camera, picture }
    }

    fn pixel_of(&self, point: Vec3) -> UVec2 {
        let camera = self.entity(self.camera);
        camera.get::<Camera>().unwrap().world_to_viewport(camera.get().unwrap(), point).unwrap().as_uvec2()
    }

    /// The colour where the camera sees this point of the world.
    fn at(&self, x: f32, y: f32, z: f32) -> Rgb {
        let pixel = self.pixel_of(Vec3::new(x, y, z));
        self.picture.at(pixel.x, pixel.y)
    }

    /// Takes the picture again without any `C`, and gives the earlier one.
    fn remove_all<C: Component>(&mut self) -> Picture {
        for entity in self.app.query_filtered::<Entity, With<C>>().iter(&self.app).collect::<Vec<_>>() {
            self.entity_mut(entity).remove::<C>();
        }
        let picture = self.render();
        std::mem::replace(&mut self.picture, picture)
    }

    fn fraction(&self, is_it: impl Fn(Rgb) -> bool) -> f32 {
        self.picture.pixels().filter(|&(_, rgb)| is_it(rgb)).count() as f32
            / self.picture.pixels().count() as f32
    }
}

fn is_red([red, green, blue]: Rgb) -> bool {
    red > 40 && f32::from(red) > 1.5 * f32::from(green.max(blue))
}

fn is_green([red, green, blue]: Rgb) -> bool {
    f32::from(green) > 1.15 * f32::from(red.max(blue))
}

#[test]
fn the_first_mirror_shows_the_crate_as_far_behind_it_as_the_crate_is_in_front() {
    let mut recipe = Recipe::open("first-mirror", first_mirror::scene);
    assert!(is_red(recipe.at(0.0, 0.4, 0.5)) && is_red(recipe.at(0.0, 0.4, -2.5)));
    recipe.remove_all::<Mirror>();
    assert!(!is_red(recipe.at(0.0, 0.4, -2.5)));
}

#[test]
fn the_bathroom_mirror_shows_the_body_that_the_camera_does_not() {
    let mut recipe = Recipe::open("bathroom-mirror", bathroom_mirror::scene);
    assert!(is_red(recipe.at(0.35, 1.2, -1.46)));
    let camera = recipe.camera;
    recipe.get_mut::<Transform>(camera).unwrap().rotation = Quat::from_rotation_x(-1.5);
    recipe.picture = recipe.render();
    assert_eq!(recipe.fraction(is_red), 0.0);
}

#[test]
fn the_wet_street_has_puddles_and_reflects_each_sign_below_it() {
    let mut recipe = Recipe::open("wet-street", wet_floor::scene);
    let street = recipe.app.query_filtered::<Entity, With<Mirror>>().single(&recipe.app).unwrap();
    let puddles = recipe.entity_mut(street).take::<TextureLayers>().unwrap();
    recipe.render().assert_differs(&recipe.picture, 0.02);
    recipe.set(street, puddles);
    let wet = linear(recipe.at(-2.4, -1.7, -3.0));
    recipe.remove_all::<Mirror>();
    let added = wet - linear(recipe.at(-2.4, -1.7, -3.0));
    assert!(added.x > 0.05 && added.x > 2.0 * added.z, "the orange sign adds {added}");
}

#[test]
fn the_lake_reflects_the_atmosphere_and_its_buoy_rides_the_waves() {
    let mut recipe = Recipe::open("lake", lake::scene);
    let [red, _, blue] = recipe.at(0.0, 0.0, 2.0);
    assert!(blue > 40 && blue > red && is_red(recipe.at(2.0, 0.6, 1.0)), "{red} {blue}");
    let camera = recipe.camera;
    recipe.set(camera, MirrorQuality::default().with_effects(MirrorEffects::all().with_atmosphere(false)));
    recipe.picture = recipe.render();
    assert!(recipe.at(0.0, 0.0, 2.0)[2] + 15 < blue);
    let heights = [(); 2].map(|()| {
        recipe.advance(Duration::from_millis(200));
        recipe
            .app
            .query::<&Transform>()
            .iter(&recipe.app)
            .find(|it| it.translation.x == 2.0)
            .unwrap()
            .translation
            .y
    });
    assert_ne!(heights[0], heights[1]);
}

#[test]
fn the_doorway_shows_the_other_island_and_leads_there() {
    let mut recipe = Recipe::open("portals", portal::scene);
    let is_orange = |[red, green, blue]: Rgb| red > green && green > blue;
    assert!(is_green(recipe.at(1.5, 0.0, -2.0)) && is_orange(recipe.at(0.0, 0.2, -3.0)));
    (0..28).for_each(|_| recipe.advance(Duration::from_millis(200)));
    let arrived = recipe.get::<Transform>(recipe.camera).unwrap().translation;
    assert!(arrived.abs_diff_eq(Vec3::new(500.5, 1.5, 4.9), 0.01), "{arrived}");
}

#[test]
fn the_rock_is_textured_and_the_terrain_has_grass_cliffs_and_snow_without_uvs() {
    let mut recipe = Recipe::open("rock-and-terrain", rock_and_terrain::scene);
    let across_rock: HashSet<Rgb> =
        (-20..20).map(|step| recipe.at(-2.4 + 0.03 * step as f32, 2.0, 10.0)).collect();
    let is_grey = |rgb: Rgb| Picture::gap(rgb, [rgb[1]; 3]) < 16;
    let (snow, cliffs) = (
        recipe.fraction(|rgb| is_grey(rgb) && rgb[1] > 160),
        recipe.fraction(|rgb| is_grey(rgb) && rgb[1] < 110),
    );
    let grass = recipe.fraction(is_green);
    assert!(across_rock.len() > 20 && grass > 0.1 && snow > 0.01 && cliffs > 0.01, "{grass} {snow} {cliffs}");
    let rock = URect::from_center_half_size(recipe.pixel_of(Vec3::new(-2.4, 2.0, 10.0)), UVec2::splat(10));
    recipe.remove_all::<TexGen>().crop(rock).assert_differs(&recipe.picture.crop(rock), 0.3);
}

#[test]
fn the_decal_is_on_the_barrel_and_the_projector_paints_only_its_beam() {
    let mut recipe = Recipe::open("decals", decals::scene);
    assert!(is_green(recipe.at(-1.7, 0.75, 1.15)));
    let probes = |recipe: &Recipe| {
        [recipe.at(0.55, 1.8, -1.0), recipe.at(1.3, 0.75, 0.77), recipe.at(-0.6, 1.8, -1.0)]
    };
    let painted = probes(&recipe);
    recipe.remove_all::<TextureLayers>();
    let plain = probes(&recipe);
    assert_eq!([0, 1, 2].map(|index| Picture::gap(painted[index], plain[index]) > 8), [true, true, false]);
}

#[test]
fn the_chrome_ball_shows_the_sky_behind_the_camera_and_the_glass_one_the_sky_beyond() {
    let mut recipe = Recipe::open("chrome-and-glass", environment::scene);
    // The rim of a ball reflects what lies nearly behind it, and its top at 45° the zenith.
    let [zenith, gold] = [recipe.at(0.0, 0.45, 0.53), recipe.at(-1.6, 0.45, 0.53)];
    let (glass_top, chrome_bottom) = (recipe.at(1.6, 0.45, 0.53), recipe.at(0.0, -0.45, 0.53));
    let camera = recipe.camera;
    recipe.set(camera, looking(Vec3::Y * 9.0, Vec3::Y * 10.0));
    assert_color(zenith, recipe.render().center(), 12);
    assert!(gold[2] + 20 < zenith[2]);
    // A glass ball turns the world over.
    assert!(Picture::gap(glass_top, chrome_bottom) < Picture::gap(glass_top, zenith));
}

#[test]
fn each_health_bar_is_filled_to_its_fraction_and_the_forest_is_one_batch() {
    let mut recipe = Recipe::open("name-tags", name_tags::scene);
    let right = recipe.get::<Transform>(recipe.camera).unwrap().right();
    let is_filled = |x: f32, fraction: f32| {
        let point = Vec3::new(x, 2.05, 0.0) + right * (fraction - 0.5);
        Picture::gap(recipe.at(point.x, point.y, point.z), BLACK) > 60
    };
    assert_eq!(
        [is_filled(-1.3, 0.85), is_filled(-1.3, 0.96), is_filled(1.3, 0.25), is_filled(1.3, 0.36)],
        [true, false, true, false]
    );
    let with_text = recipe.remove_all::<BillboardText>();
    with_text.assert_differs(&recipe.picture, 0.003);
    let batches = recipe.opaque_batches();
    let forest = recipe.app.query_filtered::<Entity, With<BillboardCrowd>>().single(&recipe.app).unwrap();
    recipe.despawn(forest);
    recipe.render().assert_differs(&recipe.picture, 0.1);
    assert_eq!(recipe.opaque_batches(), batches - 1);
}

#[test]
fn the_toon_shader_keeps_its_few_levels_and_gains_the_bumps() {
    let mut recipe = Recipe::open("own-shader", material_extension::scene);
    let reds: HashSet<u8> = (-40..40).map(|step| recipe.at(0.015 * step as f32, 0.3, 0.7)[0] / 8).collect();
    assert!((2..=8).contains(&reds.len()), "{reds:?}");
    recipe.remove_all::<BumpMap>().assert_differs(&recipe.picture, 0.005);
}

#[test]
fn the_level_from_blender_has_its_mirror_with_no_code() {
    let mut recipe = Recipe::open("blender", blender_level::scene);
    let mirrored_crate = (-0.35, 0.5, -3.3);
    assert!(is_red(recipe.at(mirrored_crate.0, mirrored_crate.1, mirrored_crate.2)));
    recipe.remove_all::<TextureLayers>().assert_differs(&recipe.picture, 0.05);
}

#[test]
fn the_loading_screen_stays_until_the_scene_is_ready() {
    let mut app = TestApp::new(default(), |app| _ = app.add_plugins(shipping::scene));
    let mut waiting_frames = 0;
    app.update();
    while !app.resource::<VeneerStatus>().is_ready() {
        assert!(app.query::<&Node>().iter(&app).count() > 0);
        waiting_frames += 1;
        app.update();
    }
    assert!(waiting_frames > 0 && app.query::<&Node>().iter(&app).count() > 0);
}

#[test]
fn the_corridor_keeps_to_its_budget_and_its_loading_screen_goes() {
    let mut recipe = Recipe::open("shipping", shipping::scene);
    assert_eq!(
        [&MirrorDiagnostics::VIEWS, &MirrorDiagnostics::CULLED].map(|path| recipe.diagnostic(path)),
        [4.0, 8.0]
    );
    assert!(recipe.fraction(|rgb| rgb == BLACK) < 0.01);
    recipe.remove_all::<Mirror>().assert_differs(&recipe.picture, 0.05);
}
