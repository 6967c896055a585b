//! Files that other people made, in the folder that `VENEER_REAL_ASSETS` names.

mod awkward;

use std::{
    f32::consts::{PI, TAU},
    path::PathBuf,
};

use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::{Combine, Directions, EnvironmentLayout, Filter, Mipmaps, Surroundings, prelude::*};
use veneer_math::environment::Face;
use veneer_testkit::{Picture, TestApp, real_asset};

use crate::fixtures::*;

fn files_in(folder: &str) -> Vec<PathBuf> {
    let mut files: Vec<_> =
        std::fs::read_dir(real_asset(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    assert!(!files.is_empty(), "{folder} is empty");
    files
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn every_png_works_as_a_layer_and_shows_what_the_image_crate_decodes() {
    let mut app = TestApp::shared();
    for path in
        files_in("pngsuite").into_iter().filter(|path| path.extension().is_some_and(|kind| kind == "png"))
    {
        let expected = image::open(&path).unwrap().to_rgba32f();
        let size = UVec2::from(expected.dimensions());
        app.clear();
        app.retarget(size, TextureFormat::Rgba8UnormSrgb);
        app.camera(head_on());
        let exact = Sampling::filtered(Filter::Nearest).with_mipmaps(Mipmaps::Off);
        let layer = Layer::image(app.load(&path, None)).with_combine(Combine::Decal).with_sampling(exact);
        app.put(
            Rectangle::new(2.0 * size.x as f32 / size.y as f32, 2.0),
            paint(MAGENTA),
            TextureLayers::from(layer),
        );
        for (pixel, found) in app.render().pixels() {
            let texel = Srgba::from_f32_array(expected.get_pixel(pixel.x, pixel.y).0);
            let expected = stored(linear(MAGENTA).lerp(LinearRgba::from(texel).to_vec3(), texel.alpha));
            assert!(
                Picture::gap(found, expected) <= 1,
                "{}: {found:?} at {pixel}, not {expected:?}",
                path.display()
            );
        }
    }
}

/// The six faces as the plugin's skybox shows them, side by side.
fn faces_at(app: &mut TestApp, source: Surroundings, side: u32) -> Picture {
    app.clear();
    app.retarget(UVec2::splat(side), TextureFormat::Rgba8UnormSrgb);
    let lens = Projection::from(PerspectiveProjection { fov: std::f32::consts::FRAC_PI_2, ..default() });
    let camera = app.camera((lens, Sky::of(source).with_light(0.0)));
    let mut strip = image::RgbaImage::new(6 * side, side);
    for face in Face::ALL {
        app.set(camera, Transform::IDENTITY.looking_to(face.basis().z_axis, -face.basis().y_axis));
        image::imageops::replace(&mut strip, &app.render().0, i64::from(side) * face as i64, 0);
    }
    Picture(strip)
}

fn faces_of(app: &mut TestApp, source: Surroundings) -> Picture {
    faces_at(app, source, 64)
}

fn environment(app: &mut TestApp, path: &str, layout: Option<EnvironmentLayout>) -> Picture {
    let image = app.load(real_asset(&format!("environment/{path}")), None);
    faces_of(
        app,
        layout.map_or(Surroundings::Image(image.clone()), |layout| Surroundings::LaidOut(image, layout)),
    )
}

/// Squares of an image file, by their columns and rows, shrunk and side by side.
fn cells_of(path: &str, columns: u32, cells: [(u32, u32); 6]) -> Picture {
    let image = image::open(real_asset(&format!("environment/{path}"))).unwrap();
    let side = image.width() / columns;
    let mut strip = image::RgbaImage::new(6 * 64, 64);
    for (face, (column, row)) in (0..).zip(cells) {
        let cell = image.crop_imm(column * side, row * side, side, side).thumbnail_exact(64, 64).to_rgba8();
        image::imageops::replace(&mut strip, &cell, 64 * face, 0);
    }
    Picture(strip)
}

/// Labels are resampled differently, so each face must be nearer to its own than to that turned or mirrored.
#[track_caller]
fn assert_same_labels(found: &Picture, expected: &Picture) {
    use image::imageops::{flip_horizontal, flip_vertical, rotate90, rotate180, rotate270};
    found.assert_matches(expected, 40, 0.85);
    for face in 0..6 {
        let [found, own] =
            [found, expected].map(|picture| picture.crop(URect::new(64 * face, 0, 64 * face + 64, 64)));
        let wrong = [flip_horizontal, flip_vertical, rotate90, rotate180, rotate270]
            .map(|turn| Picture(turn(&own.0)));
        assert!(
            wrong.iter().all(|wrong| found.agreement(wrong, 40) < found.agreement(&own, 40)),
            "face {face}: see {}",
            found.keep("actual").display()
        );
    }
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn every_single_file_environment_loads() {
    let mut app = TestApp::shared();
    for folder in ["equirect", "cross", "strip", "ktx2", "sphere"] {
        for path in files_in(&format!("environment/{folder}")) {
            let image = app.load(&path, None);
            let faces = faces_of(&mut app, Surroundings::Image(image));
            assert!(faces.count(faces.center()) < 6 * 64 * 60, "{} shows nothing", path.display());
            assert_eq!(app.take_log(), Vec::<String>::new());
        }
    }
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn labelled_environments_show_the_right_label_unmirrored_in_six_directions() {
    let mut app = TestApp::shared();
    let chart =
        cells_of("cross/labelled_horizontal_cross.png", 4, [(2, 1), (0, 1), (1, 0), (1, 2), (1, 1), (3, 1)]);
    for (path, layout) in [
        ("cross/labelled_horizontal_cross.png", None),
        ("equirect/labelled_equirect.png", None),
        ("strip/labelled_6x1_other_order.png", Some(EnvironmentLayout::HorizonStrip)),
    ] {
        assert_same_labels(&environment(&mut app, path, layout), &chart);
    }
    let (strip, cross) = ("strip/labelled_6x1.png", "cross/labelled_vertical_cross.png");
    assert_same_labels(
        &environment(&mut app, strip, None),
        &cells_of(strip, 6, std::array::from_fn(|face| (face as u32, 0))),
    );
    let upright = environment(&mut app, cross, Some(EnvironmentLayout::VerticalCrossUpright));
    assert_same_labels(&upright, &cells_of(cross, 3, [(2, 1), (0, 1), (1, 0), (1, 2), (1, 1), (1, 3)]));

    let files = files_in("environment/faces/labelled");
    let faces = Surroundings::Faces(std::array::from_fn(|face| app.load(&files[face], None)));
    let mut expected = image::RgbaImage::new(6 * 64, 64);
    for (face, file) in (0..).zip(&files) {
        image::imageops::replace(
            &mut expected,
            &image::open(file).unwrap().thumbnail_exact(64, 64).to_rgba8(),
            64 * face,
            0,
        );
    }
    assert_same_labels(&faces_of(&mut app, faces), &Picture(expected));
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn one_scene_in_two_forms_looks_the_same() {
    let mut app = TestApp::shared();
    let found_from = |app: &mut TestApp, face: &str| {
        let faces = Surroundings::FacesOf(
            app.resource::<AssetServer>().load(real_asset(&format!("environment/faces/{face}"))),
        );
        faces_of(app, faces)
    };
    let stormy = found_from(&mut app, "stormy_days/skybox-negy.jpg");
    environment(&mut app, "cross/stormy_days_horizontal_cross.jpg", None).assert_matches(&stormy, 3, 0.999);
    found_from(&mut app, "park/posx.jpg").assert_differs(&stormy, 0.9);
    let strip = environment(&mut app, "strip/Ryfjallet_cubemap.png", None);
    environment(&mut app, "ktx2/Ryfjallet_cubemap_bc7.ktx2", None).assert_matches(&strip, 16, 0.999);
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn openexrs_own_layouts_show_each_direction_where_its_specification_puts_it() {
    let lat_long = |to: Vec3| Vec2::new(0.5 - to.x.atan2(to.z) / TAU, to.y.acos() / PI);
    let cube = |to: Vec3| {
        let axis = to.abs().max_position();
        let (side, [x, y, z]) = (to[axis].signum(), (to / to[axis].abs()).to_array());
        let place = [Vec2::new(z * side, -y), Vec2::new(x, -z * side), Vec2::new(-x * side, -y)][axis];
        (0.5 + place / 2.0 + Vec2::Y * (2.0 * axis as f32 + 0.5 - side / 2.0)) / Vec2::new(1.0, 6.0)
    };
    let charts: [(_, _, fn(Vec3) -> Vec2); 2] = [
        ("equirect/OrientationLatLong.exr", EnvironmentLayout::LatLongOpenExr, lat_long),
        ("strip/WavyLinesCube.exr", EnvironmentLayout::CubeOpenExr, cube),
    ];
    let mut app = TestApp::shared();
    for (path, layout, place_of) in charts {
        let file = image::open(real_asset(&format!("environment/{path}"))).unwrap().to_rgb32f();
        let texel = |x: u32, y: u32| {
            let on_face = (UVec2::new(x % 256, y).as_vec2() + 0.5) / 128.0 - 1.0;
            let st = place_of((Face::ALL[x as usize / 256].basis() * on_face.extend(1.0)).normalize());
            let [red, green, blue] =
                stored(image::imageops::sample_bilinear(&file, st.x, st.y).unwrap().0.into());
            [red, green, blue, 255].into()
        };
        let source =
            Surroundings::LaidOut(app.load(real_asset(&format!("environment/{path}")), None), layout);
        faces_at(&mut app, source, 256).assert_matches(
            &Picture(image::RgbaImage::from_fn(6 * 256, 256, texel)),
            20,
            0.999,
        );
    }
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn the_components_reach_every_model_from_its_root() {
    let mut app = TestApp::shared();
    for (path, radius) in [
        ("Fox.glb", 110.0),
        ("AnimatedMorphCube.glb", 2.5),
        ("MorphStressTest.gltf", 3.0),
        ("OrientationTest.glb", 9.0),
        ("TriangleWithoutIndices.gltf", 1.2),
        ("Node_NegativeScale/Node_NegativeScale_01.gltf", 12.0),
        ("NormalTangentMirrorTest/NormalTangentMirrorTest.gltf", 1.6),
    ] {
        app.clear();
        let eye = Vec3::new(1.2, 0.8, 1.6) * radius;
        app.camera(looking(eye, Vec3::ZERO));
        app.sun(Vec3::new(0.3, 1.0, 1.0), true);
        let scene = WorldAssetRoot(app.load(real_asset(&format!("models/{path}")), Some("Scene0")));
        let (quarters, cube) = (app.quarters(), app.colored_cube());
        let root = app.spawn(scene).id();
        let plain = app.render();
        app.take_log();
        let mut before = plain.clone();
        let techniques: [&dyn Fn(&mut EntityWorldMut); 4] = [
            &|root| {
                _ = root.insert((
                    TexGen::spherical(),
                    TextureLayers::from(
                        Layer::image(quarters.clone()).with_combine(Combine::Replace).with_strength(0.7),
                    ),
                ))
            },
            &|root| _ = root.insert(EnvironmentMap::new(cube.clone()).with_reflectivity(0.5)),
            &|root| _ = root.insert(BumpMap::normal(quarters.clone())),
            &|root| _ = root.insert(Billboard::spherical()),
        ];
        for apply in techniques {
            apply(&mut app.entity_mut(root));
            let after = app.render();
            after.assert_differs(&before, 0.005);
            before = after;
        }
        app.entity_mut(root).remove::<(TexGen, TextureLayers, EnvironmentMap, BumpMap, Billboard)>();
        app.render().assert_matches(&plain, 0, 1.0);
    }
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn a_scene_that_is_marked_before_it_loads_shows_directly_and_in_no_mirror() {
    let mut app = TestApp::shared();
    app.camera((at(0.0, 40.0, 300.0), AmbientLight { brightness: 1000.0, ..default() }));
    let mirror = app.put(square(900.0), paint(BLACK), Mirror::default());
    let fox = WorldAssetRoot(app.load(real_asset("models/Fox.glb"), Some("Scene0")));
    let root = app.spawn((fox, NotReflected::default(), at(60.0, 0.0, 90.0))).id();
    let marked = app.render();
    app.entity_mut(root).remove::<NotReflected>();
    app.next_frame().assert_differs(&marked, 0.003);
    app.despawn(mirror);
    marked.assert_matches(&app.render(), 0, 1.0);
    assert!(marked.count(BLACK) < 160 * 120 - 300);
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn bumps_from_a_walls_height_map_and_from_both_its_normal_maps_agree() {
    let mut app = TestApp::shared();
    let mut wall = |bump: fn(Handle<Image>) -> BumpMap, path: &str| {
        app.clear();
        app.camera(head_on());
        app.sun(Vec3::new(0.6, 0.8, 0.6), false);
        let bump = bump(app.load(real_asset(path), None));
        app.put(Rectangle::new(6.0, 3.0), matte(), bump);
        app.render()
    };
    let opengl = wall(BumpMap::normal, "normal/Bricks102_1K-JPG_NormalGL.jpg");
    wall(BumpMap::normal_directx, "normal/Bricks102_1K-JPG_NormalDX.jpg").assert_matches(&opengl, 6, 0.999);
    let heights = wall(BumpMap::height, "height/Bricks102_1K-JPG_Displacement.jpg");
    let centered = |picture: &Picture| {
        let mean = picture.pixels().map(|(_, color)| f32::from(color[0])).sum::<f32>() / (160.0 * 120.0);
        picture.pixels().map(|(_, color)| f32::from(color[0]) - mean).collect::<Vec<_>>()
    };
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let (a, b) = (centered(&opengl), centered(&heights));
    let correlation = dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt();
    assert!(correlation > 0.7, "{correlation}");
    for path in files_in("height") {
        let relief = wall(
            |image| BumpMap::height(image).with_strength(2.0),
            &format!("height/{}", path.file_name().unwrap().display()),
        );
        assert!(relief.count(relief.center()) < 160 * 118, "{} is flat", path.display());
    }
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn every_billboard_sprite_shows_its_files_texels() {
    let mut app = TestApp::shared();
    for (file, grid, frame) in [
        ("generic-rpg-tree01.png", UVec2::ONE, 0),
        ("leafy_branch.png", UVec2::ONE, 0),
        ("scarecrow.png", UVec2::ONE, 0),
        ("smoke_05.png", UVec2::ONE, 0),
        ("Smoke15Frames.png", UVec2::new(5, 3), 7),
        ("explosion.png", UVec2::new(5, 5), 8),
        ("gabe-idle-run.png", UVec2::new(7, 1), 3),
        ("small_8_direction_characters.png", UVec2::new(8, 12), 12),
    ] {
        let path = real_asset(&format!("sprites/{file}"));
        let texels = image::open(&path).unwrap().to_rgba8();
        let size = UVec2::from(texels.dimensions()) / grid;
        let sheet = TextureAtlasLayout::from_grid(size, grid.x, grid.y, None, None);
        let corner = sheet.textures[frame as usize].min;
        app.clear();
        app.retarget(size, TextureFormat::Rgba8UnormSrgb);
        app.camera((head_on(), Camera { clear_color: color(GREY).into(), ..default() }));
        let sprite =
            BillboardSprite::new(app.load(&path, None)).with_height(2.0).with_sheet(app.add_asset(sheet));
        let blended = app
            .add_asset::<StandardMaterial>(StandardMaterial { alpha_mode: AlphaMode::Blend, ..paint(WHITE) });
        app.spawn((sprite.with_frame(frame).with_directions(Directions::new(1)), MeshMaterial3d(blended)));
        let expected = image::RgbaImage::from_fn(size.x, size.y, |x, y| {
            let texel =
                LinearRgba::from(Srgba::from_u8_array(texels.get_pixel(corner.x + x, corner.y + y).0));
            let [red, green, blue] = stored(linear(GREY).lerp(texel.to_vec3(), texel.alpha));
            [red, green, blue, 255].into()
        });
        app.render().assert_matches(&Picture(expected), 3, 0.999);
    }
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn bumped_quads_with_mirrored_uvs_match_the_real_domes_beside_them() {
    let mut app = TestApp::shared();
    let file =
        |ending: &str| real_asset(&format!("models/NormalTangentMirrorTest/NormalTangentMirrorTest{ending}"));
    let mesh = app.load::<Mesh>(file(".gltf"), Some("Mesh0/Primitive0"));
    let bump = BumpMap::normal(app.load(file("_Normal.png"), None));
    let camera = app.camera(orthographic(0.2));
    app.sun(Vec3::new(0.5, 0.6, 0.7), false);
    app.settle();
    let tangential = app.resource::<Assets<Mesh>>().get(&mesh).unwrap().clone();
    for mesh in [tangential.clone(), tangential.with_removed_attribute(Mesh::ATTRIBUTE_TANGENT)] {
        let model = app.put(mesh, matte(), bump.clone());
        for y in [-0.8, -0.4, 0.0, 0.4, 0.8] {
            let [dome, quads @ ..] = [0.2999, 0.6199, 0.9408, 1.2636].map(|x| {
                app.set(camera, at(x, y, 3.0));
                app.render().crop(URect::new(50, 30, 110, 90))
            });
            assert!(dome.at(55, 5)[0] > dome.at(5, 55)[0] + 80);
            for quad in quads {
                quad.assert_matches(&dome, 8, 0.99);
            }
        }
        app.despawn(model);
    }
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn the_head_volume_shows_its_files_slices() {
    let mut app = TestApp::shared();
    let voxels = std::fs::read(real_asset("volumes/HeadMRVolume.raw")).unwrap();
    let head = Volume::scan(app.load(real_asset("volumes/HeadMRVolume.mhd"), None));
    app.retarget(UVec2::new(48, 62), TextureFormat::Rgba8UnormSrgb);
    app.camera(orthographic(2.0));
    // The head is 62 voxels high, and its voxels are cubes.
    let place = app.spawn(at(0.0, 0.0, -5.0)).id();
    let within = TexGen::new(bevy_veneer::Mapping::Bounds).in_space(Space::Entity(place));
    let slice =
        app.put(square(3.0), paint(WHITE), TextureLayers::from(Layer::of(head).with_coordinates(within)));
    for z in [10, 21, 30] {
        app.set(slice, at(0.0, 0.0, -5.0 + (z as f32 + 0.5 - 21.0) / 31.0));
        let picture = app.render();
        picture.keep(&format!("slice{z}"));
        assert!(picture.count(BLACK) < 48 * 62 / 2);
        for (at, found) in picture.pixels() {
            let voxel = voxels[((z * 62 + 61 - at.y) * 48 + at.x) as usize];
            assert!((linear(found).x * 255.0 - f32::from(voxel)).abs() < 2.0, "{at}: {found:?} for {voxel}");
        }
    }
}
