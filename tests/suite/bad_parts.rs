//! A bad input costs only itself. The known answer is the same scene without the bad part.

use bevy::{prelude::*, render::settings::WgpuLimits};
use bevy_veneer::{CrowdMember, Flipbook, Room, VeneerProblems, prelude::*};
use veneer_testkit::TestApp;

use crate::{fixtures::*, robustness::options_with};

/// `faulty` must look like `sound`, with one message.
#[track_caller]
fn assert_costs_only_itself(
    app: &mut TestApp,
    material: StandardMaterial,
    sound: impl Bundle,
    faulty: impl Bundle,
    words: &[&str],
) {
    let bare = app.put(square(1.6), material.clone(), ());
    let plain = app.render();
    app.set(bare, sound);
    let expected = app.render();
    expected.assert_differs(&plain, 0.05);
    app.despawn(bare);

    let entity = app.put(square(1.6), material, (faulty, Name::new("Wall")));
    app.render().assert_matches(&expected, 0, 1.0);
    app.assert_one_problem(&[words, &["Wall"]].concat());
    app.despawn(entity);
}

fn checker() -> Layer {
    Layer::of(Pattern::checker(0.33))
}

#[test]
fn a_despawned_projector_takes_only_its_own_layer() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let wall = app.put(square(1.6), paint(WHITE), TextureLayers::from(checker()));
    let expected = app.render();

    let (projector, slide) = (app.spawn(at(0.0, 0.0, 2.0)).id(), app.quarters());
    let projected = Layer::image(slide).with_coordinates(TexGen::projector(projector, 0.5));
    app.set(wall, TextureLayers::new([projected, checker()]));
    app.render().assert_differs(&expected, 0.05);

    app.despawn(projector);
    app.next_frame().assert_matches(&expected, 0, 1.0);
    app.assert_one_problem(&["TextureLayers", "drawn in part", "`layers[0]`", "is gone"]);
}

#[test]
fn a_bad_layer_or_a_fifth_leaves_the_other_layers_and_components() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let material = unlit(app.quarters());
    let stripe = |width: f32| Layer::of(Pattern::stripes(width)).with_strength(0.3);
    let four = || [0.2, 0.3, 0.45, 0.7].map(stripe).to_vec();

    let five = TextureLayers::new([four(), vec![checker()]].concat());
    let sound = (TexGen::triplanar(0.7), TextureLayers::new(four()));
    assert_costs_only_itself(
        &mut app,
        material.clone(),
        sound,
        (TexGen::triplanar(0.7), five),
        &["5 layers"],
    );

    let faulty = TextureLayers::new([checker(), stripe(0.2).with_strength(f32::NAN)]);
    assert_costs_only_itself(
        &mut app,
        material,
        TextureLayers::from(checker()),
        faulty,
        &["`layers[1]`", "NaN"],
    );
}

#[test]
fn a_bad_component_leaves_the_others_and_is_not_reported_again_by_those_that_build_on_it() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let layers = || TextureLayers::from(checker());
    assert_costs_only_itself(
        &mut app,
        paint(WHITE),
        layers(),
        (layers(), TexGen::triplanar(-1.0)),
        &["TexGen", "no effect"],
    );
    let faulty = (Lattice::default(), BumpMap::of(Pattern::noise()).with_strength(f32::INFINITY));
    assert_costs_only_itself(&mut app, paint(WHITE), Lattice::default(), faulty, &["BumpMap", "`strength`"]);
}

#[test]
fn a_bad_setting_leaves_the_rest_of_its_component() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    app.put(Cuboid::new(9.0, 9.0, 1.0), paint(CYAN), at(0.0, 0.0, 9.0));
    let rolled = || Billboard::screen().with_roll(0.7);
    let mut backwards = rolled();
    backwards.far_fade = Some((9.0..1.0).into());
    assert_costs_only_itself(&mut app, paint(RED), rolled(), backwards, &["far_fade.start"]);

    let chrome = EnvironmentMap::new(app.colored_cube());
    let mut boxed = chrome.clone();
    boxed.room = Some(Room::new(Vec3::ONE, Vec3::ZERO));
    assert_costs_only_itself(&mut app, paint(RED), chrome.clone(), boxed, &["`room.min`"]);
    assert_costs_only_itself(
        &mut app,
        paint(RED),
        chrome.clone(),
        chrome.with_refraction(0.0),
        &["`refraction`", "1.5"],
    );

    let gone = app.resource::<Assets<Image>>().reserve_handle();
    assert_costs_only_itself(
        &mut app,
        paint(RED),
        Mirror::default(),
        Mirror::default().with_mask(gone),
        &["`mask`"],
    );
}

#[test]
fn a_sprite_is_still_drawn_with_a_bad_frame_flipbook_billboard_or_member() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let sheet = app.add_asset(TextureAtlasLayout::from_grid(UVec2::splat(32), 2, 2, None, None));
    let last = BillboardSprite::new(app.quarters()).with_sheet(sheet).with_frame(3);
    let white = || paint(WHITE);

    assert_costs_only_itself(&mut app, white(), last.clone(), last.clone().with_frame(4), &["frame 4"]);
    let empty = last.clone().with_flipbook(Flipbook::new(0, 1.0));
    assert_costs_only_itself(&mut app, white(), last.clone(), empty, &["`flipbook.frames`"]);
    let unturned = (last.clone(), Billboard::default().with_roll(f32::NAN));
    assert_costs_only_itself(&mut app, white(), last.clone(), unturned, &["Billboard", "`roll`"]);

    let [left, lost, right] = [-0.6, f32::NAN, 0.6].map(|x| CrowdMember::at(Vec3::X * x));
    let sound = (last.clone(), BillboardCrowd::new([left, right]));
    assert_costs_only_itself(
        &mut app,
        white(),
        sound,
        (last, BillboardCrowd::new([left, lost, right])),
        &["member 1"],
    );
}

#[test]
fn any_number_of_entities_can_be_followed() {
    const SIDE: u32 = 24;
    let mut app = TestApp::shared();
    app.camera(head_on());
    let mesh = Mesh3d(app.add_asset(square(2.0 / SIDE as f32)));
    let image = app.quarters();
    let material = MeshMaterial3d::<StandardMaterial>(app.add_asset(unlit(image.clone())));

    // Each tile shows the quarter at its own entity's place, times the yellow one at the place that all follow.
    let at_origin_of =
        |entity| TexGen::planar(Vec4::X / 1000.0, Vec4::Y / 1000.0).in_space(Space::Entity(entity));
    let common = app.spawn(at(-750.0, -750.0, 0.0)).id();
    let colors = |index: u32| [(RED, -250.0), (GREEN, -750.0)][(index % 7 % 2) as usize];
    for index in 0..SIDE * SIDE {
        let own = app.spawn(at(colors(index).1, -250.0, 0.0)).id();
        let place = (UVec2::new(index % SIDE, index / SIDE).as_vec2() + 0.5) / SIDE as f32 * 2.0 - 1.0;
        let mut tile = app.spawn((mesh.clone(), material.clone(), at(place.x, -place.y, 0.0)));
        let layer =
            |entity| TextureLayers::from(Layer::image(image.clone()).with_coordinates(at_origin_of(entity)));
        if index % 3 == 0 {
            tile.insert((at_origin_of(own), layer(common)));
        } else {
            tile.insert((at_origin_of(common), layer(own)));
        }
    }

    let picture = app.render();
    for index in 0..SIDE * SIDE {
        assert_eq!(
            picture.at(22 + 5 * (index % SIDE), 2 + 5 * (index / SIDE)),
            colors(index).0,
            "tile {index}"
        );
    }
    assert_eq!(app.resource::<VeneerProblems>().iter().count(), 0);
}

#[test]
fn a_reflecting_face_may_be_larger_than_the_devices_largest_buffer() {
    let limits =
        WgpuLimits { max_buffer_size: 16 << 20, max_storage_buffer_binding_size: 16 << 20, ..default() };
    let mut app = TestApp::new(options_with(limits), |_| {});
    app.camera(looking(Vec3::new(0.0, 2.0, 3.0), Vec3::ZERO));
    app.put(Cuboid::new(40.0, 20.0, 1.0), paint(RED), at(0.0, 10.0, -4.0));
    let plane = |subdivisions| Plane3d::default().mesh().size(3.0, 3.0).subdivisions(subdivisions).build();

    let looks: [fn(&mut TestApp, Entity); 2] =
        [|app, it| app.set(it, Mirror::default()), |app, it| app.set(it, Water::calm())];
    for apply in looks {
        // The face of the second takes 19 MB.
        let [coarse, fine] = [0, 315].map(|subdivisions| {
            let surface = app.put(plane(subdivisions), paint(GREY), ());
            apply(&mut app, surface);
            let picture = app.render();
            app.despawn(surface);
            picture
        });
        assert!(coarse.count(GREY) == 0 && coarse.center()[0] > 20);
        fine.assert_matches(&coarse, 3, 0.995);
    }
}

#[test]
fn a_letter_with_hundreds_of_marks_keeps_thirty_of_them() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let name = |marks| BillboardText::new(format!("Ze{}d", "\u{301}".repeat(marks))).with_pixel_size(0.004);
    let text = app.spawn(name(30)).id();
    let expected = app.render();
    assert!(expected.count(BLACK) < 160 * 120 - 20);
    app.take_log();

    let assert_is_trimmed = |app: &mut TestApp| {
        assert!(app.take_log().iter().all(|line| line.contains("more than 30 marks")));
        assert!(
            app.resource::<VeneerProblems>()
                .iter()
                .any(|problem| problem.cause.contains("more than 30 marks"))
        );
    };
    app.set(text, name(300));
    app.render().assert_matches(&expected, 0, 1.0);
    assert_is_trimmed(&mut app);

    // The marks of one letter can also come from many spans.
    app.set(text, BillboardText::new("Ze"));
    for _ in 0..30 {
        app.spawn((TextSpan::new("\u{301}".repeat(10)), ChildOf(text)));
    }
    app.settle();
    assert_is_trimmed(&mut app);
}
