//! Ordinary files whose shape or format does not tell how to read them.

use super::*;

fn awkward(app: &mut TestApp, name: &str) -> Handle<Image> {
    app.load(real_asset(&format!("awkward/{name}")), None)
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn each_real_sky_gets_its_layout_with_no_setting() {
    use EnvironmentLayout::*;
    let mut app = TestApp::shared();
    for (path, layout) in [
        ("awkward/KernerEnvCube.exr", CubeOpenExr),
        ("awkward/OrientationCube.exr", CubeOpenExr),
        ("awkward/mountains_vertical_cross.png", VerticalCrossUpright),
        ("environment/strip/WavyLinesCube.exr", CubeOpenExr),
        ("environment/strip/Ryfjallet_cubemap.png", VerticalStrip),
        ("environment/strip/labelled_6x1.png", HorizontalStrip),
        ("environment/strip/labelled_6x1_other_order.png", HorizonStrip),
        ("environment/cross/labelled_vertical_cross.png", VerticalCross),
        ("environment/cross/stormy_days_horizontal_cross.jpg", HorizontalCross),
    ] {
        let image: Handle<Image> = app.load(real_asset(path), None);
        let (source, stated) = (Surroundings::Image(image.clone()), Surroundings::LaidOut(image, layout));
        let found = faces_of(&mut app, source.clone());
        assert_eq!(source.detected_layout(&app).unwrap().stated.as_ref(), Some(&stated), "{path}");
        found.assert_matches(&faces_of(&mut app, stated), 0, 1.0);
    }
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn a_dds_cubemap_shows_the_labels_of_its_six_files() {
    let mut app = TestApp::shared();
    let cubemap = awkward(&mut app, "Cubemap_DDS_BC1_M.dds");
    let one_face = real_asset("environment/faces/labelled/CubemapSide4NY_Bottom.png");
    let faces = Surroundings::FacesOf(app.resource::<AssetServer>().load(one_face));
    assert_same_labels(&faces_of(&mut app, cubemap.into()), &faces_of(&mut app, faces));
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn a_photographed_sky_is_joined_again_under_quakes_names_with_its_poles_turned() {
    let folder = tempfile::tempdir().unwrap();
    let sides = ["posx", "negx", "posy", "negy", "posz", "negz"]
        .map(|side| real_asset(&format!("environment/faces/park/{side}.jpg")));
    for (path, name) in sides.iter().zip(["ft", "bk", "up", "dn", "rt", "lf"]) {
        let face = image::open(path).unwrap();
        let face = if matches!(name, "up" | "dn") { face.rotate270() } else { face };
        face.save(folder.path().join(format!("park{name}.tga"))).unwrap();
    }
    let mut app = TestApp::shared();
    let [original, renamed] = [sides[0].clone(), folder.path().join("parkup.tga")]
        .map(|path| Surroundings::FacesOf(app.resource::<AssetServer>().load(path)));
    faces_of(&mut app, renamed).assert_matches(&faces_of(&mut app, original), 1, 1.0);
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn an_openexr_file_with_one_channel_is_told_how_to_convert_it() {
    let mut app = TestApp::shared();
    let heights = BumpMap::height(awkward(&mut app, "Garden.exr"));
    app.camera(head_on());
    app.put(square(2.0), paint(GREY), heights);
    assert_eq!(app.render().center(), GREY);
    let log = app.take_log();
    assert_eq!(
        log.iter().filter(|line| line.contains("Garden.exr") && line.contains("oiiotool")).count(),
        1,
        "{log:?}"
    );
}

#[test]
#[ignore = "needs VENEER_REAL_ASSETS"]
fn a_photograph_in_the_shape_of_a_cross_is_refused() {
    let mut app = TestApp::shared();
    let photograph =
        image::open(real_asset("environment/faces/park/posz.jpg")).unwrap().crop_imm(0, 0, 512, 384);
    let sky = Sky::new(app.add_asset(Image::from_dynamic(photograph, true, default())));
    app.camera(sky);
    assert_eq!(app.render().center(), BLACK);
    app.assert_one_problem(&["Sky", "512x384"]);
}
