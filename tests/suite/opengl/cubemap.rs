use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::prelude::*;
use serde::Deserialize;
use veneer_testkit::TestApp;

use crate::fixtures::*;

#[derive(Deserialize)]
struct Case {
    id: u32,
    direction: [f32; 3],
    layer: u8,
    st: [f32; 2],
}

/// A flat piece of chrome, seen head on, shows what lies along its normal.
#[test]
fn a_direction_finds_its_face_and_its_texel() {
    let mut app = TestApp::shared();
    app.retarget(UVec2::ONE, TextureFormat::Rgba8Unorm);
    let byte = |share: f32| (share * 255.0).round() as u8;
    let labelled =
        cubemap(512, TextureFormat::Rgba8Unorm, |face, st| [byte(st.x), byte(st.y), 50 * face as u8, 255]);
    let chrome = EnvironmentMap::new(app.add_asset(labelled));
    let camera = app.camera(head_on());
    let sheet = app.put(square(4.0), matte(), chrome);
    app.settle();

    for case in super::cases::<Case>("cubemap.json") {
        // As with Bevy's skybox, the lookup is the world's direction with z negated.
        let toward = (Vec3::from(case.direction) * Vec3::new(1.0, 1.0, -1.0)).normalize();
        app.set(camera, looking(toward * 5.0, Vec3::ZERO));
        app.set(sheet, looking(Vec3::ZERO, -toward));
        let found = app.next_frame().center();
        let expected = [byte(case.st[0]), byte(case.st[1]), 50 * case.layer];
        assert!(
            veneer_testkit::Picture::gap(found, expected) <= 2,
            "case {}: {found:?}, not {expected:?}",
            case.id
        );
    }
}
