//! Layouts, faces, skies and bad input.

use bevy_veneer::VeneerStatus;

use super::*;

#[test]
fn every_layout_is_read_as_the_converter_writes_it() {
    let mut app = TestApp::shared();
    for &layout in EnvironmentLayout::ALL {
        let image = laid_out(&mut app, layout.into(), 384, compass);
        let is_usual = Layout::recognize(Layout::from(layout).grid() * 128) == Ok(layout.into());
        let source = if is_usual { Surroundings::Image(image) } else { Surroundings::LaidOut(image, layout) };
        let horizon = |direction: Vec3| {
            if layout == EnvironmentLayout::Hemisphere {
                direction.with_y(direction.y.max(0.0))
            } else {
                direction
            }
        };
        let expected = askew().map(|direction| stored(compass(horizon(direction))));
        assert_colors(seen_along(&mut app, EnvironmentMap::of(source), askew()), expected, 3);
    }
}

#[test]
fn six_files_are_found_from_the_name_of_one() {
    let folder = tempfile::tempdir().unwrap();
    for (name, [red, green, blue]) in
        ["right", "left", "top", "bottom", "front", "back"].into_iter().zip(FACE_COLORS)
    {
        let face = image::RgbImage::from_pixel(8, 8, [red, green, blue].into());
        // One of them has 16 bits.
        let face = if name == "top" {
            image::DynamicImage::from(face).to_rgb16().into()
        } else {
            image::DynamicImage::from(face)
        };
        face.save(folder.path().join(format!("sky_{name}.png"))).unwrap();
    }
    let mut app = TestApp::shared();
    let faces = Surroundings::FacesOf(app.resource::<AssetServer>().load(folder.path().join("sky_left.png")));
    assert_colors(seen_along(&mut app, EnvironmentMap::of(faces), askew()), FACE_COLORS, 1);
}

#[test]
fn many_users_share_one_conversion_which_shows_in_the_frame_that_asks_for_it() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let balls = [0.0, 0.5, 1.0].map(|x| app.put(square(0.4), paint(GREY), at(x, 0.0, 0.0)));
    app.settle();
    let panorama = compass_panorama(&mut app);
    for (ball, roughness) in balls.into_iter().zip([0.0, 0.2, 0.4]) {
        app.set(ball, EnvironmentMap::new(panorama.clone()).with_roughness(roughness));
    }
    let chrome = stored(compass(Vec3::Z));
    let frames: Vec<Rgb> = (0..8).map(|_| app.next_frame().center()).collect();
    assert!(frames.iter().all(|&color| Picture::gap(color, chrome) <= 2), "{frames:?}");
    assert_color(app.render().center(), chrome, 2);
    assert_eq!(app.resource::<VeneerStatus>().images, 1);
}

#[test]
fn a_sky_lights_a_matte_surface_by_the_cosine_law_and_gives_way_to_the_games_own() {
    let mut app = TestApp::shared();
    let own = skybox(app.colored_cube(), Quat::IDENTITY);
    let camera = app.camera((at(0.0, 0.0, 3.0), own));
    let sheet = app.put(square(0.5), matte(), ());
    let before = app.render();
    let [even, uneven] = [|_| Vec3::splat(0.5), compass].map(|world| {
        let sky = Sky::new(laid_out(&mut app, Layout::LatLong, 64, world));
        app.set(camera, sky);
        linear(app.render().center())
    });
    // Over a hemisphere, the cosine-weighted mean direction is two thirds of the normal.
    assert!(
        (uneven / even).abs_diff_eq(Vec3::new(1.0, 1.0, 1.0 + 0.9 * 2.0 / 3.0), 0.05),
        "{}",
        uneven / even
    );
    assert!((even.x - 0.5).abs() < 0.05, "{even}");

    let metal = app.add_asset(StandardMaterial { metallic: 1.0, perceptual_roughness: 0.0, ..default() });
    app.set(sheet, MeshMaterial3d::<StandardMaterial>(metal));
    assert_color(app.render().center(), stored(compass(Vec3::Z)), 4);
    app.entity_mut(camera).remove::<Sky>();
    assert_eq!(app.render().at(5, 5), before.at(5, 5));
    assert!(!app.entity(camera).contains::<EnvironmentMapLight>());
}

#[test]
fn surroundings_that_do_not_fit_get_one_message_and_the_plain_material() {
    let mut app = TestApp::shared();
    let mut blank = |width, height| {
        app.add_asset::<Image>(image(UVec2::new(width, height), TextureFormat::Rgba8UnormSrgb, |_| [255; 4]))
    };
    let (odd, face, larger) = (blank(160, 90), blank(8, 8), blank(16, 16));
    let with_last = |last: Handle<Image>| {
        Surroundings::Faces(std::array::from_fn(|index| if index < 5 { face.clone() } else { last.clone() }))
    };
    let missing = bevy::asset::uuid_handle!("9c2d7e10-4b6a-4f83-a1d9-e05b3c8f2a67");
    for (map, words) in [
        (EnvironmentMap::new(odd.clone()), ["160x90", "latitude-longitude (2:1)"]),
        (
            EnvironmentMap::of(Surroundings::LaidOut(odd.clone(), EnvironmentLayout::VerticalCross)),
            ["160x90", "vertical-cross"],
        ),
        (EnvironmentMap::of(with_last(larger)), ["8x8", "16x16"]),
        (EnvironmentMap::of(with_last(missing)), ["image", "does not exist"]),
        (EnvironmentMap::of(Surroundings::Probe(Entity::PLACEHOLDER)), ["EnvironmentProbe", "Add one"]),
    ] {
        app.clear();
        app.camera(head_on());
        app.put(square(2.0), paint(GREY), (map, Name::new("Kettle")));
        assert_eq!(app.render().center(), GREY);
        app.assert_one_problem(&[&["EnvironmentMap", "Kettle"][..], &words].concat());
    }
    app.clear();
    app.camera(Sky::new(odd));
    assert_eq!(app.render().center(), BLACK);
    app.assert_one_problem(&["Sky", "160x90"]);
}

#[test]
fn the_converter_writes_what_the_plugin_reads_and_overwrites_nothing_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let [panorama, cross] = ["in.png", "out.hdr"].map(|name| folder.path().join(name));
    let texel = |x, y| {
        stored(compass(
            Layout::LatLong
                .direction_at(Vec2::new(x as f32 + 0.5, y as f32 + 0.5) / Vec2::new(256.0, 128.0))
                .unwrap(),
        ))
    };
    image::RgbImage::from_fn(256, 128, |x, y| texel(x, y).into()).save(&panorama).unwrap();
    std::fs::write(&cross, "precious").unwrap();
    let mut converter =
        std::process::Command::new(veneer_testkit::built_program("--example", "convert_environment"));
    converter.args([&panorama, &cross]).args(["--to", "vertical-cross"]);
    assert!(!converter.output().unwrap().status.success());
    assert_eq!(std::fs::read(&cross).unwrap(), b"precious");
    assert!(converter.arg("--overwrite").output().unwrap().status.success());

    let mut app = TestApp::shared();
    let map = EnvironmentMap::new(app.load(cross, None));
    assert_colors(seen_along(&mut app, map, askew()), askew().map(|direction| stored(compass(direction))), 3);
}
