//! Skies as other tools save them. Each is made here from one world, which is the known answer.

use std::path::Path;

use bevy_veneer::FaceOrientation;
use image::{RgbImage, imageops};

use super::*;

/// A world with a bright, plain zenith and with detail all round, so that every seam tells.
fn landscape(direction: Vec3) -> Vec3 {
    let Vec3 { x, y, z } = direction.normalize();
    let detail =
        Vec3::new(5.0 * x + 3.0 * z, 4.0 * z - 3.0 * y + 1.0, 6.0 * y - 2.0 * x + 2.0 * z).map(f32::sin);
    0.35 + 0.25 * y + (0.09 - 0.02 * y) * detail + 0.05 * Vec3::new(x, z, -x)
}

fn face_of(face: Face) -> RgbImage {
    RgbImage::from_fn(64, 64, |x, y| {
        let on_face = (UVec2::new(x, y).as_vec2() + 0.5) / 32.0 - 1.0;
        stored(landscape(face.basis() * on_face.extend(1.0))).into()
    })
}

#[track_caller]
fn assert_shows_landscape(app: &mut TestApp, source: Surroundings) {
    assert_colors(
        seen_along(app, EnvironmentMap::of(source), askew()),
        askew().map(landscape).map(stored),
        3,
    );
}

/// Saves each of `Face::ALL` under its name, as `store` changes it.
fn save_faces(folder: &Path, names: [&str; 6], store: impl Fn(Face, RgbImage) -> RgbImage) {
    for (face, name) in Face::ALL.into_iter().zip(names) {
        store(face, face_of(face)).save(folder.join(name)).unwrap();
    }
}

#[test]
fn each_cross_and_strip_is_told_by_its_seams_unless_its_layout_is_stated() {
    let mut app = TestApp::shared();
    for &layout in EnvironmentLayout::ALL.iter().filter(|&&layout| Layout::from(layout).cells().is_some()) {
        let image = laid_out(&mut app, layout.into(), 64, landscape);
        let source = Surroundings::Image(image.clone());
        assert_shows_landscape(&mut app, source.clone());
        let detected = source.detected_layout(&app).unwrap();
        assert_eq!(detected.stated, Some(Surroundings::LaidOut(image, layout)));
    }
    let strip = laid_out(&mut app, Layout::CubeOpenExr, 64, landscape);
    let stated = EnvironmentMap::of(Surroundings::LaidOut(strip, EnvironmentLayout::VerticalStrip));
    assert_colors(seen_along(&mut app, stated, [Vec3::Z]), [stored(landscape(Vec3::NEG_Z))], 3);
}

#[test]
fn any_one_of_six_files_finds_the_others_under_each_tools_names() {
    let mut app = TestApp::shared();
    let turned_poles: fn(Face, RgbImage) -> RgbImage = |face, image| match face {
        Face::PositiveY => imageops::rotate90(&image),
        Face::NegativeY => imageops::rotate180(&image),
        _ => image,
    };
    let (same, flipped): (fn(Face, RgbImage) -> RgbImage, fn(Face, RgbImage) -> RgbImage) =
        (|_, image| image, |_, image| imageops::flip_vertical(&image));
    for (names, store) in [
        ("sky_ft.png sky_bk.png sky_up.png sky_dn.png sky_rt.png sky_lf.png", turned_poles),
        ("desertft.tga desertbk.tga desertup.tga desertdn.tga desertrt.tga desertlf.tga", same),
        ("PositiveX.png NegativeX.png PositiveY.png NegativeY.png PositiveZ.png NegativeZ.png", same),
        ("positive-x.png negative-x.png positive-y.png negative-y.png positive-z.png negative-z.png", same),
        ("right_512px.png left_512px.png up_512px.png down_512px.png forward_512px.png back_512px.png", same),
        ("Day_Left.png Day_Right.png Day_Up.png Day_Down.png Day_Front.png Day_Back.png", same),
        ("px.png nx.png py.png ny.png pz.png nz.png", flipped),
        ("sky_0.png sky_1.png sky_2.png sky_3.png sky_4.png sky_5.png", same),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let names: [&str; 6] = names.split(' ').collect::<Vec<_>>().try_into().unwrap();
        save_faces(folder.path(), names, store);
        for name in names {
            eprintln!("from {name}");
            let faces = Surroundings::FacesOf(app.resource::<AssetServer>().load(folder.path().join(name)));
            assert_shows_landscape(&mut app, faces);
        }
    }
}

#[test]
fn numbered_faces_in_any_order_are_joined_upright_and_unmirrored() {
    let folder = tempfile::tempdir().unwrap();
    save_faces(folder.path(), ["4.png", "2.png", "6.png", "1.png", "5.png", "3.png"], |_, image| image);
    let mut app = TestApp::shared();
    let source = Surroundings::FacesOf(app.load(folder.path().join("3.png"), None));
    let seen = seen_along(&mut app, EnvironmentMap::of(source.clone()), askew());
    // Nothing tells which side is ahead.
    let turns = [0.0, 1.0, 2.0, 3.0].map(|turns| Quat::from_rotation_y(turns * std::f32::consts::FRAC_PI_2));
    let is_turned_by = |turn: &Quat| {
        askew().iter().zip(seen).all(|(&at, seen)| Picture::gap(stored(landscape(*turn * at)), seen) <= 3)
    };
    assert!(turns.iter().any(is_turned_by), "{seen:?}");
    let stated = source.detected_layout(&app).unwrap().stated.unwrap();
    assert_eq!(seen_along(&mut app, EnvironmentMap::of(stated), askew()), seen);
}

#[test]
fn each_orientation_of_a_face_means_what_its_name_says() {
    use FaceOrientation::*;
    let orientations = [Clockwise, UpsideDown, CounterClockwise, FlipX, Transposed, AntiTransposed];
    let (folder, names) =
        (tempfile::tempdir().unwrap(), ["a.png", "b.png", "c.png", "d.png", "e.png", "f.png"]);
    save_faces(folder.path(), names, |face, image| match orientations[face as usize] {
        Clockwise => imageops::rotate90(&image),
        UpsideDown => imageops::rotate180(&image),
        CounterClockwise => imageops::rotate270(&image),
        FlipX => imageops::flip_horizontal(&image),
        Transposed => RgbImage::from_fn(64, 64, |x, y| image[(y, x)]),
        _ => RgbImage::from_fn(64, 64, |x, y| image[(63 - y, 63 - x)]),
    });
    let mut app = TestApp::shared();
    let faces = names.map(|name| app.load(folder.path().join(name), None));
    assert_shows_landscape(&mut app, Surroundings::OrientedFaces(faces, orientations));
}

#[test]
fn the_angle_from_an_angular_probes_centre_is_pi_times_the_radius() {
    let mut app = TestApp::shared();
    let texel = |st: Vec2| {
        let disc = (st * 2.0 - 1.0) * Vec2::new(1.0, -1.0);
        let (sine, cosine) = (disc.length().min(1.0) * std::f32::consts::PI).sin_cos();
        stored(landscape((disc.normalize_or_zero() * sine).extend(cosine)))
    };
    let probe = app.image(256, texel);
    assert_shows_landscape(&mut app, Surroundings::LaidOut(probe, EnvironmentLayout::Angular));
}

#[test]
fn a_compressed_strip_is_told_by_its_seams_too() {
    // Each block of BC1 has one colour, in 16 bits.
    let size = UVec2::new(6, 1) * 64;
    let mut strip = image(size, TextureFormat::Rg32Float, |st| {
        let [red, green, blue] =
            stored(landscape(Layout::HorizonStrip.direction_at(st).unwrap())).map(u16::from);
        let [low, high] = (red >> 3 << 11 | green >> 2 << 5 | blue >> 3).to_le_bytes();
        [low, high, low, high, 0, 0, 0, 0]
    });
    strip.texture_descriptor.format = TextureFormat::Bc1RgbaUnormSrgb;
    (strip.texture_descriptor.size.width, strip.texture_descriptor.size.height) = (size * 4).into();
    let mut app = TestApp::shared();
    let map = EnvironmentMap::new(app.add_asset(strip));
    // Five bits are exact to 8 of 255.
    assert_colors(seen_along(&mut app, map, askew()), askew().map(landscape).map(stored), 8);
}

#[test]
fn an_image_that_is_replaced_is_searched_again_and_one_that_only_the_gpu_has_gets_the_usual_layout() {
    let mut app = TestApp::shared();
    let [first, second] = [Layout::VerticalCross, Layout::VerticalCrossUpright]
        .map(|layout| laid_out(&mut app, layout, 64, landscape));
    let user = app.put(square(0.1), paint(GREY), (EnvironmentMap::new(first.clone()), at(50.0, 0.0, 0.0)));
    assert_shows_landscape(&mut app, first.clone().into());
    let mut images = app.resource_mut::<Assets<Image>>();
    let mut only_on_gpu = images.get(&first).unwrap().clone();
    let replacement = images.get(&second).unwrap().clone();
    images.insert(&first, replacement).unwrap();
    assert_shows_landscape(&mut app, first.into());
    app.despawn(user);

    only_on_gpu.asset_usage = bevy::asset::RenderAssetUsages::RENDER_WORLD;
    let source = Surroundings::Image(app.add_asset(only_on_gpu));
    app.settle();
    assert_shows_landscape(&mut app, source.clone());
    assert_eq!(source.detected_layout(&app).unwrap().to_string(), "vertical-cross (assumed)");
}

#[test]
fn a_photograph_or_a_face_without_its_set_gets_one_message() {
    let folder = tempfile::tempdir().unwrap();
    // A photograph has detail of every size.
    let photograph = |x, y| {
        let octave =
            |scale: f32| landscape(Vec3::new((x as f32 * scale).sin(), (y as f32 * scale).sin(), -0.6));
        stored((octave(0.013) + octave(0.047) + octave(0.11)) / 3.0).into()
    };
    RgbImage::from_fn(256, 192, photograph).save(folder.path().join("holiday.png")).unwrap();
    save_faces(
        folder.path(),
        ["a_ft.png", "a_bk.png", "a_up.png", "a_dn.png", "a_rt.png", "clay.png"],
        |_, image| image,
    );
    let mut app = TestApp::shared();
    let mut file = |name: &str| app.load(folder.path().join(name), None);
    for (source, words) in [
        (Surroundings::Image(file("holiday.png")), ["holiday.png", "256x192"]),
        (Surroundings::FacesOf(file("a_up.png")), ["a_up.png", "a_lf.png"]),
        (Surroundings::FacesOf(file("clay.png")), ["clay.png", "`Surroundings::Faces`"]),
    ] {
        app.clear();
        app.camera((Sky::of(source), Name::new("Player")));
        assert_eq!(app.render().center(), BLACK);
        app.assert_one_problem(&[&["Sky", "Player"][..], &words].concat());
    }
}

#[test]
fn a_picture_whose_name_only_looks_like_a_faces_is_read_whole() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = TestApp::shared();
    for (name, layout) in [("desert.png", Layout::LatLong), ("clay_2.png", Layout::Sphere)] {
        let size = layout.grid() * 256;
        let texel = |x, y| layout.direction_at((UVec2::new(x, y).as_vec2() + 0.5) / size.as_vec2()).unwrap();
        let path = folder.path().join(name);
        RgbImage::from_fn(size.x, size.y, |x, y| stored(landscape(texel(x, y))).into()).save(&path).unwrap();
        let source = Surroundings::FacesOf(app.resource::<AssetServer>().load(path));
        assert_shows_landscape(&mut app, source);
    }
}

#[test]
fn a_cross_that_changes_in_every_frame_is_drawn() {
    let mut app = TestApp::shared();
    let cross = laid_out(&mut app, Layout::VerticalCrossUpright, 64, landscape);
    app.camera(head_on());
    app.put(square(2.0), paint(GREY), EnvironmentMap::new(cross.clone()));
    let is_drawn = (0..2000).any(|_| {
        app.resource_mut::<Assets<Image>>().get_mut(&cross).unwrap().into_inner();
        Picture::gap(app.next_frame().center(), stored(landscape(Vec3::Z))) <= 3
    });
    assert!(is_drawn);
}

#[test]
fn six_files_are_unloaded_when_the_game_drops_the_faces_that_it_named() {
    let folder = tempfile::tempdir().unwrap();
    let names = ["a_ft.png", "a_bk.png", "a_up.png", "a_dn.png", "a_rt.png", "a_lf.png"];
    save_faces(folder.path(), names, |_, image| image);
    let mut app = TestApp::shared();
    for name in &names[1..3] {
        let sky =
            Sky::of(Surroundings::FacesOf(app.resource::<AssetServer>().load(folder.path().join(name))));
        app.spawn((Transform::IDENTITY, sky));
    }
    let loaded = |app: &mut TestApp| {
        (0..4).for_each(|_| app.settle());
        names
            .iter()
            .filter_map(|name| app.resource::<AssetServer>().get_handle::<Image>(folder.path().join(name)))
            .count()
    };
    assert_eq!(loaded(&mut app), 6);
    app.clear();
    assert_eq!(loaded(&mut app), 0);
}
