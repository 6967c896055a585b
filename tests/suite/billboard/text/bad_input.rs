//! Texts that are empty, too long or wrong, and fonts that are late or missing.

use super::*;

#[test]
fn an_empty_text_draws_nothing_and_the_longest_is_drawn() {
    let mut app = TestApp::shared();
    pixel_camera(&mut app, Vec3::Z * 5.0);
    let text = app.spawn(BillboardText::new("").with_plate(TextPlate::new(color(RED)))).id();
    assert_eq!(app.render().count(BLACK), 160 * 120);
    app.set(text, BillboardText::new(" \n "));
    assert_eq!(app.render().count(BLACK), 160 * 120);
    let longest = format!("{}\n", "#".repeat(99)).repeat(BillboardText::MAX_CHARACTERS / 100);
    assert_same_text(
        &both_ways(&mut app, &longest, Anchor::TOP_LEFT, Vec2::new(-600.0, 900.0), |_, _| {}),
        0.03,
    );
}

#[test]
fn a_bad_text_gets_one_message_and_recovers() {
    let mut app = TestApp::shared();
    let (absent, junk): (Handle<Font>, _) = (
        bevy::asset::uuid_handle!("0c3ad8e0-3a43-4a59-8a5e-52f0e3a1c9d7"),
        app.add_asset(Font::from_bytes(b"no font".to_vec())),
    );
    let (font, good) = (|font: &Handle<Font>| TextFont::from(font.clone()), || BillboardText::new("Shop"));
    let faults: [(&dyn Fn(&mut TestApp, Entity), &str); 12] = [
        (
            &|app, it| app.set(it, BillboardText::new("é".repeat(1_000_000))),
            "1000000 characters, and 10000 is the most",
        ),
        (&|app, it| app.set(it, font(&absent)), "its font does not exist"),
        (
            &|app, it| {
                app.set(it, TextFont { font: FontSource::list([default(), absent.clone()]), ..default() })
            },
            "its font does not exist",
        ),
        (&|app, it| app.set(it, font(&junk)), "holds no typeface"),
        (&|app, it| app.set(it, TextFont::from("No Such Family")), "No Such Family"),
        (&|app, it| app.set(it, TextFont::from_font_size(f32::NAN)), "`font_size` is NaN"),
        (&|app, it| app.set(it, LineHeight::Px(f32::INFINITY)), "`LineHeight` is inf"),
        (&|app, it| app.set(it, TextBounds::new_horizontal(f32::NAN)), "`TextBounds::width` is NaN"),
        (&|app, it| app.set(it, good().with_pixel_size(0.0)), "`pixel_size`"),
        (
            &|app, it| app.set(it, good().with_outline(TextOutline::new(-1.0, Color::BLACK))),
            "is drawn in part: its `outline.width` is -1",
        ),
        (
            &|app, it| app.set(it, BillboardSprite::default()),
            "is drawn in part: its entity is a `BillboardSprite` too",
        ),
        (
            &|app, it| app.set(it, BillboardText::new("Shop 木")),
            "is drawn in part: its font has no outline for '木'",
        ),
    ];
    for (fault, cause) in faults {
        app.clear();
        pixel_camera(&mut app, Vec3::Z * 5.0);
        let text = app.spawn((good(), Name::new("Sign"))).id();
        let expected = app.render();
        fault(&mut app, text);
        assert_eq!(ink(&app.render()) > 0.0, cause.contains("in part"), "{cause}");
        app.assert_one_problem(&["BillboardText", "Sign", cause]);
        app.entity_mut(text).remove::<BillboardSprite>();
        app.set(text, (good(), TextFont::default(), LineHeight::default(), TextBounds::default()));
        app.render().assert_matches(&expected, 0, 1.0);
    }
}

#[test]
fn a_text_waits_for_its_font_file_and_says_so_if_that_fails() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("mono.ttf"), bevy::text::DEFAULT_FONT_DATA).unwrap();
    let mut app = TestApp::shared();
    pixel_camera(&mut app, Vec3::Z * 5.0);
    let text = app.spawn(BillboardText::new("Shop")).id();
    let expected = app.render();
    app.despawn(text);
    let font = app.load::<Font>(folder.path().join("mono.ttf"), None);
    let text = app.spawn((BillboardText::new("Shop"), TextFont::from(font))).id();
    assert_same_text(&[app.render(), expected], 0.0);
    let font = app.load::<Font>(folder.path().join("absent.ttf"), None);
    app.set(text, TextFont::from(font));
    app.settle();
    let log = app.take_log();
    assert_eq!(
        log.iter().filter(|line| line.contains("BillboardText") && line.contains("absent.ttf")).count(),
        1,
        "{log:?}"
    );
}
