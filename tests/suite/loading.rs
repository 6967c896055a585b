//! What is loading is waited for by its state, however long that takes.

use std::{
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    task::Poll,
    time::{Duration, Instant},
};

use bevy::{
    asset::io::{
        AssetReader, AssetReaderError, AssetSourceBuilder, PathStream, Reader, file::FileAssetReader,
    },
    prelude::*,
    render::render_resource::AsBindGroup,
    shader::{ShaderImport, ShaderRef},
};
use bevy_veneer::{VeneerStatus, prelude::*};
use futures_lite::future::poll_fn;
use veneer_testkit::{Options, Picture, TestApp};

use crate::fixtures::*;

/// The files of `assets`, which arrive under `held://` once the flag is set.
struct HeldFiles(FileAssetReader, Arc<AtomicBool>);

impl AssetReader for HeldFiles {
    async fn read<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        poll_fn(|context| {
            if self.1.load(Relaxed) {
                return Poll::Ready(());
            }
            let waker = context.waker().clone();
            std::thread::spawn(move || {
                std::thread::sleep(Duration::from_millis(20));
                waker.wake();
            });
            Poll::Pending
        })
        .await;
        self.0.read(path).await
    }

    async fn read_meta<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        self.0.read_meta(path).await
    }

    async fn read_directory<'a>(&'a self, path: &'a Path) -> Result<Box<PathStream>, AssetReaderError> {
        self.0.read_directory(path).await
    }

    async fn is_directory<'a>(&'a self, path: &'a Path) -> Result<bool, AssetReaderError> {
        self.0.is_directory(path).await
    }
}

/// It compiles in the background, as a game does. Setting the flag lets its held files arrive.
fn slow_app(extend: impl FnOnce(&mut App)) -> (TestApp, Arc<AtomicBool>) {
    let is_open = Arc::new(AtomicBool::new(false));
    let flag = is_open.clone();
    let held =
        AssetSourceBuilder::new(move || Box::new(HeldFiles(FileAssetReader::new("assets"), flag.clone())));
    let options = Options { synchronous: false, asset_source: Some(("held", held)), ..default() };
    (TestApp::new(options, extend), is_open)
}

/// What a game shows when its loading screen has waited for `is_ready` alone.
fn first_frame_when_ready(app: &mut TestApp) -> Picture {
    let start = Instant::now();
    app.update();
    while !app.resource::<VeneerStatus>().is_ready() {
        assert!(start.elapsed().as_secs() < 120, "{:?}", app.resource::<VeneerStatus>());
        app.update();
    }
    app.next_frame()
}

#[test]
fn a_probe_and_a_loading_screen_wait_for_files_that_take_hundreds_of_frames() {
    let (mut app, is_open) = slow_app(|_| {});
    let late_parts: [fn(&mut TestApp, Entity, &AssetServer); 3] = [
        |app, camera, server| app.set(camera, Sky::new(server.load("held://sky.png")).with_light(0.0)),
        |app, _, server| {
            _ = app.put(
                Cuboid::new(9.0, 9.0, 1.0),
                unlit(server.load("held://bricks.png")),
                at(0.0, 0.0, 7.0),
            )
        },
        |app, _, server| {
            let level = WorldAssetRoot(server.load("held://level.glb#Scene0"));
            app.spawn((level, at(0.0, -1.0, 5.0)));
        },
    ];
    app.insert_resource(GlobalAmbientLight { brightness: 800.0, ..default() });

    for add_late_part in late_parts {
        app.clear();
        is_open.store(false, Relaxed);
        let (camera, server) = (app.camera(head_on()), app.resource::<AssetServer>().clone());
        add_late_part(&mut app, camera, &server);
        let ball = app.put(Sphere::new(0.9), paint(GREY), EnvironmentProbe::once().with_resolution(16));
        app.set(ball, EnvironmentMap::of(Surroundings::Probe(ball)));
        for _ in 0..200 {
            app.update();
            assert!(!app.resource::<VeneerStatus>().is_ready());
        }

        is_open.store(true, Relaxed);
        let found = first_frame_when_ready(&mut app);
        app.get_mut::<EnvironmentProbe>(ball).unwrap().request();
        let expected = app.render();
        assert!(
            expected.crop(URect::new(50, 30, 110, 90)).count(BLACK) < 3000,
            "see {:?}",
            expected.keep("expected")
        );
        found.assert_matches(&expected, 1, 1.0);
    }
}

#[test]
fn the_first_frame_after_is_ready_is_the_finished_picture_for_each_thing_that_is_added() {
    let (mut app, _) = slow_app(|_| {});
    assert!(!app.resource::<VeneerStatus>().is_ready());
    let additions: [fn(&mut TestApp); 4] = [
        |app| {
            app.camera(looking(Vec3::new(0.5, 1.5, 4.5), Vec3::ZERO));
            app.sun(Vec3::ONE, true);
            app.put(Sphere::new(0.5), matte(), ());
        },
        |app| {
            _ = app.put(Sphere::new(0.5), StandardMaterial { clearcoat: 1.0, ..matte() }, at(1.0, 0.0, 0.0))
        },
        |app| _ = app.put(square(7.0), paint(GREY), (Mirror::default(), at(0.0, 0.0, -1.0))),
        |app| _ = app.put(Sphere::new(0.5), matte(), (BumpMap::of(Pattern::noise()), at(-1.0, 0.0, 0.0))),
    ];

    let mut earlier = Picture(image::RgbaImage::new(160, 120));
    for add in additions {
        add(&mut app);
        let found = first_frame_when_ready(&mut app);
        found.assert_matches(&app.render(), 0, 1.0);
        found.assert_differs(&earlier, 0.005);
        earlier = found;
    }
}

#[test]
fn the_module_that_bevys_patched_shaders_import_is_there_before_the_first_frame() {
    let app = TestApp::new(default(), |_| {});
    let module = ShaderImport::Custom("bevy_veneer::library::reflected_view".into());
    assert!(app.resource::<Assets<Shader>>().iter().any(|(_, shader)| shader.import_path == module));
}

#[test]
fn a_mesh_that_is_shown_is_waited_for() {
    let (mut app, _) = slow_app(|_| {});
    app.camera(head_on());
    let ball = app.put(Sphere::new(0.5), paint(RED), Visibility::Hidden);
    assert_eq!(app.render().center(), BLACK);

    app.set(ball, Visibility::Visible);
    assert_eq!(first_frame_when_ready(&mut app).center(), RED);
}

#[test]
fn a_game_that_keeps_spawning_gets_ready() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let spark = app.put(Sphere::new(0.1), paint(RED), ());
    app.settle();

    for period in 1..=3 {
        let mut ready_frames = 0;
        for frame in 0..30 {
            if frame % period == 0 {
                app.entity_mut(spark).clone_and_spawn();
            }
            app.update();
            ready_frames += usize::from(frame >= 15 && app.resource::<VeneerStatus>().is_ready());
        }
        assert!(ready_frames >= 5, "ready in {ready_frames} frames, with a spawn in one of {period}");
    }
}

#[test]
fn a_mesh_whose_shader_is_missing_holds_up_no_mirror_and_no_loading_screen() {
    #[derive(Asset, TypePath, AsBindGroup, Clone)]
    struct Broken {}
    impl Material for Broken {
        fn fragment_shader() -> ShaderRef {
            "absent.wesl".into()
        }
    }

    let (mut app, _) = slow_app(|app| _ = app.add_plugins(MaterialPlugin::<Broken>::default()));
    app.camera(head_on());
    app.put(Cuboid::new(9.0, 9.0, 1.0), paint(BLUE), at(0.0, 0.0, 9.0));
    let broken =
        (Mesh3d(app.add_asset(Sphere::new(0.5))), MeshMaterial3d::<Broken>(app.add_asset(Broken {})));
    app.spawn((broken, at(0.0, 0.0, 7.0)));
    app.put(square(4.0), paint(GREY), Mirror::default());

    assert_eq!(first_frame_when_ready(&mut app).count(BLUE), 160 * 120);
    assert!(app.take_log().iter().all(|line| line.contains("absent.wesl")));
}
