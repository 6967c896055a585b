//! A text must equal the same text drawn by Bevy in 2D.

mod bad_input;

use bevy::{
    camera::{RenderTarget, Viewport, visibility::NoFrustumCulling},
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    pbr::ScreenSpaceTransmission,
    sprite::Anchor,
    text::{InlineBox, InlineBoxKind, LetterSpacing, LineHeight, TextBounds},
};
use bevy_veneer::{TextOutline, TextPlate, VeneerStatus};

use super::*;
use crate::{
    custom_materials::types::{Extended, Tinted, custom_app},
    robustness::{options_with, smallest},
};

/// In it, one font pixel of the default size is one pixel, from whichever side it looks.
fn pixel_camera(app: &mut TestApp, eye: Vec3) -> Entity {
    let rows = app.resource::<Assets<Image>>().get(&app.target()).unwrap().height();
    app.camera((orthographic(rows as f32 * 0.01), looking(eye, Vec3::ZERO)))
}

/// `style` is given to a `Text2d`, and then to a `BillboardText`. The anchor lies `offset` pixels from the middle.
fn both_ways(
    app: &mut TestApp,
    text: &str,
    anchor: Anchor,
    offset: Vec2,
    style: impl Fn(&mut TestApp, Entity),
) -> [Picture; 2] {
    app.clear();
    let target = RenderTarget::Image(app.target().into());
    app.spawn((Camera2d, target, Msaa::Off, Tonemapping::Linear, DebandDither::Disabled));
    let flat = app.spawn((Text2d::new(text), NoFrustumCulling, anchor, at(offset.x, offset.y, 0.0))).id();
    style(app, flat);
    let expected = app.render();
    app.clear();
    pixel_camera(app, Vec3::X * 5.0);
    let place = at(0.0, offset.y * 0.01, offset.x * -0.01);
    let turned = app.spawn((BillboardText::new(text).with_anchor(*anchor), place)).id();
    style(app, turned);
    [app.render(), expected]
}

/// The sum of the picture's linear green, which is the area of white letters on black.
fn ink(picture: &Picture) -> f32 {
    picture.pixels().map(|(_, rgb)| linear(rgb).y).sum()
}

/// The summed difference in linear light, as a fraction of what the known answer draws.
#[track_caller]
fn assert_same_text([found, expected]: &[Picture; 2], tolerance: f32) {
    let pairs = || found.pixels().zip(expected.pixels()).map(|((_, a), (_, b))| (linear(a), linear(b)));
    let drawn: f32 = pairs().map(|(_, b)| b.element_sum()).sum();
    let error = pairs().map(|(a, b)| (a - b).abs().element_sum()).sum::<f32>() / drawn;
    assert!(
        drawn > 60.0 && error <= tolerance,
        "{error} of {drawn}: see {:?} and {:?}",
        found.keep("actual"),
        expected.keep("expected")
    );
}

fn egui_font(app: &mut TestApp, name: &str) -> Handle<Font> {
    app.add_asset(Font::from_bytes(bevy_egui::egui::FontDefinitions::default().font_data[name].font.to_vec()))
}

#[test]
fn a_text_needs_nothing_else_and_equals_bevys_at_each_anchor() {
    let mut app = TestApp::shared();
    for anchor in [Anchor::CENTER, Anchor::TOP_LEFT, Anchor::BOTTOM_RIGHT] {
        assert_same_text(&both_ways(&mut app, "Shop&", anchor, Vec2::ZERO, |_, _| {}), 0.03);
    }
}

#[test]
fn spans_justification_wrapping_and_spacing_are_bevys() {
    let mut app = TestApp::shared();
    for justify in [Justify::Left, Justify::Center, Justify::Right] {
        let pictures =
            both_ways(&mut app, "Old iron key ", Anchor::TOP_LEFT, Vec2::new(-70.0, 55.0), |app, text| {
                app.set(
                    text,
                    (
                        TextLayout::justify(justify),
                        TextBounds::new_horizontal(140.0),
                        TextColor(color(YELLOW)),
                    ),
                );
                app.spawn((
                    ChildOf(text),
                    TextSpan::new("+12"),
                    TextColor(color(CYAN)),
                    TextFont::from_font_size(40.0),
                ));
                app.spawn((
                    ChildOf(text),
                    TextSpan::new("\nrare"),
                    LetterSpacing::Px(4.0),
                    LineHeight::Px(30.0),
                ));
            });
        assert!(pictures[0].count(CYAN) > 100 && pictures[0].count(YELLOW) > 20);
        assert_same_text(&pictures, 0.03);
    }
}

#[test]
fn an_inline_box_and_a_list_of_fonts_are_laid_out_as_bevy_does() {
    let mut app = TestApp::shared();
    let fonts = FontSource::list([egui_font(&mut app, "NotoEmoji-Regular"), Handle::default()]);
    let pictures = both_ways(&mut app, "Key", Anchor::TOP_LEFT, Vec2::new(-70.0, 30.0), |app, text| {
        app.set(text, TextFont { font: fonts.clone(), ..TextFont::from_font_size(30.0) });
        app.spawn((ChildOf(text), InlineBox { kind: InlineBoxKind::InFlow, size: Vec2::new(25.0, 10.0) }));
        app.spawn((
            ChildOf(text),
            TextSpan::new("12"),
            TextColor(color(CYAN)),
            TextFont::from_font_size(40.0),
        ));
    });
    assert!(pictures[0].count(CYAN) > 50);
    assert_same_text(&pictures, 0.03);
}

#[test]
fn any_script_that_the_font_has_is_drawn() {
    let mut app = TestApp::shared();
    for (font, characters) in [("Ubuntu-Light", "ЖΩğ"), ("NotoEmoji-Regular", "🔑🐉")] {
        let font = TextFont::from(egui_font(&mut app, font)).with_font_size(60.0);
        // Bevy blurs a glyph that starts between two pixels, as all but the first of a line do.
        for character in characters.chars().map(String::from) {
            let style = |app: &mut TestApp, text| app.set(text, font.clone());
            assert_same_text(
                &both_ways(&mut app, &character, Anchor::TOP_LEFT, Vec2::new(-40.0, 40.0), style),
                0.03,
            );
        }
    }
}

#[test]
fn a_text_is_sharp_from_eight_pixels_to_the_height_of_the_screen() {
    let mut app = TestApp::shared();
    app.retarget(UVec2::new(640, 480), TextureFormat::Rgba8UnormSrgb);
    // Bevy draws a new picture of each glyph for each size.
    for (text, size) in [("R\na\ng\n8\n@", 8.0), ("Rating 48", 10.0), ("Rg", 120.0), ("R", 600.0)] {
        let offset = Vec2::new(-200.0, if size > 500.0 { 330.0 } else { 100.0 });
        let pictures = both_ways(&mut app, text, Anchor::TOP_LEFT, offset, |app, text| {
            app.set(text, (TextFont::from_font_size(size), LineHeight::Px((size * 1.25).ceil())));
        });
        assert_same_text(&pictures, if size < 20.0 { 0.06 } else { 0.01 });
    }
}

#[test]
fn a_small_text_keeps_its_weight_as_it_moves_between_pixels() {
    let mut app = TestApp::shared();
    pixel_camera(&mut app, Vec3::Z * 5.0);
    let text = app.spawn(BillboardText::new("illegible 0,1").with_pixel_size(0.004)).id();
    app.settle();
    let frames: Vec<_> = (0..8)
        .map(|step| {
            app.set(text, at(0.00125 * step as f32, 0.0037 * step as f32, 0.0));
            app.next_frame()
        })
        .collect();
    frames[0].assert_differs(&frames[3], 0.005);
    let weights: Vec<_> = frames.iter().map(ink).collect();
    assert!(
        weights.iter().all(|weight| *weight > 50.0 && (weight / weights[0] - 1.0).abs() < 0.005),
        "{weights:?}"
    );
}

#[test]
fn an_outline_is_the_letters_widened_and_a_plate_is_their_padded_box() {
    let mut app = TestApp::shared();
    let style = |app: &mut TestApp, text| app.set(text, TextFont::from_font_size(80.0));
    let [_, plain] = both_ways(&mut app, "g%", Anchor::CENTER, Vec2::ZERO, style);
    let text = app.query_filtered::<Entity, With<BillboardText>>().single(&app).unwrap();
    let plate = TextPlate::new(color(BLUE)).with_padding(Vec2::new(10.0, 4.0)).with_corner_radius(0.0);
    let look =
        BillboardText::new("g%").with_outline(TextOutline::new(4.0, color(RED))).with_plate(plate.clone());
    app.set(text, look.clone());
    let picture = app.render();
    let letters: Vec<_> =
        plain.pixels().filter(|(_, rgb)| linear(*rgb).x > 0.5).map(|(at, _)| at.as_vec2()).collect();
    for (pixel, found) in picture.pixels() {
        let distance = letters.iter().map(|letter| letter.distance(pixel.as_vec2())).fold(f32::MAX, f32::min);
        let is_on_plate = (22..138).contains(&pixel.x) && (8..112).contains(&pixel.y);
        let expected = match plain.at(pixel.x, pixel.y) {
            WHITE => WHITE,
            BLACK if distance <= 3.0 => RED,
            _ if distance >= 5.5 => [BLACK, BLUE][usize::from(is_on_plate)],
            _ => continue,
        };
        assert!(
            linear(found).abs_diff_eq(linear(expected), 0.03),
            "{found:?} at {pixel}: see {:?}",
            picture.keep("actual")
        );
    }

    // The three fade as one, so the plate does not show through the letters.
    app.set(text, look.with_plate(plate.with_corner_radius(20.0)).with_tint(Color::WHITE.with_alpha(0.5)));
    let faded = app.next_frame();
    let half = |rgb| stored(linear(rgb) * 0.5);
    assert!(faded.count(half(WHITE)).abs_diff(picture.count(WHITE)) < 40 && faded.count(half(RED)) > 1000);
    assert_eq!((faded.at(24, 10), faded.at(24, 30)), (BLACK, faded.at(80, 12)));
    assert_color(faded.at(80, 12), half(BLUE), 1);
}

#[test]
fn an_edit_of_the_text_a_span_a_colour_or_the_font_shows_in_the_same_frame() {
    let mut app = TestApp::shared();
    pixel_camera(&mut app, Vec3::Z * 5.0);
    let text = app.spawn(BillboardText::new("1")).id();
    let span = app.spawn((TextSpan::new("hp"), ChildOf(text))).id();
    let edits: [&dyn Fn(&mut TestApp); 8] = [
        &|app| app.get_mut::<BillboardText>(text).unwrap().text = "99".into(),
        &|app| app.get_mut::<BillboardText>(text).unwrap().text = "a much longer one ".repeat(40),
        &|app| app.set(text, TextBounds::new(150.0, 100.0)),
        &|app| app.set(text, BillboardText::new("7 ")),
        &|app| app.set(span, TextSpan::new("mana")),
        &|app| app.set(span, TextColor(color(GREEN))),
        &|app| app.set(text, TextFont::from_font_size(33.0)),
        &|app| _ = app.despawn(span),
    ];
    let mut before = app.render();
    for edit in edits {
        edit(&mut app);
        let after = app.next_frame();
        after.assert_differs(&before, 0.002);
        app.entity_mut(text).get_mut::<TextLayout>().unwrap().set_changed();
        app.render().assert_matches(&after, 0, 1.0);
        before = after;
    }
    app.entity_mut(text).remove::<BillboardText>();
    assert_eq!(app.render().count(BLACK), 160 * 120);
    assert!(
        !app.entity(text).contains::<Mesh3d>()
            && !app.entity(text).contains::<MeshMaterial3d<StandardMaterial>>()
    );
}

#[test]
fn a_text_turns_as_a_mesh_does_with_each_setting_of_its_billboard() {
    let mut app = TestApp::shared();
    app.camera(camera());
    let plate = TextPlate::new(color(WHITE)).with_padding(Vec2::ZERO).with_corner_radius(0.0);
    let text = BillboardText::new("Shop").with_pixel_size(0.025).with_plate(plate);
    let place = Transform::from_translation(PLACE).with_rotation(Quat::from_rotation_z(0.4));
    for billboard in [
        Billboard::spherical().with_roll(0.5),
        Billboard::screen().with_pixels_per_unit(70.0),
        Billboard::cylindrical(Dir3::Y),
        Billboard::axial(Dir3::Y),
    ] {
        let [found, expected] = [true, false].map(|is_text| {
            let entity = match is_text {
                true => app.spawn((text.clone(), billboard.clone(), place)).id(),
                false => app.put(Rectangle::new(1.2, 0.6), paint(WHITE), (billboard.clone(), place)),
            };
            let picture = app.render();
            app.despawn(entity);
            picture
        });
        assert_same_text(&[found, expected], 0.08);
    }
}

#[test]
fn a_text_faces_each_half_of_a_split_screen() {
    let mut app = TestApp::shared();
    for (order, eye) in [(0, Vec3::X * 5.0), (1, Vec3::NEG_Z * 5.0)] {
        let viewport = Viewport {
            physical_position: UVec2::new(80 * order, 0),
            physical_size: UVec2::new(80, 120),
            ..default()
        };
        let camera = pixel_camera(&mut app, eye);
        app.set(camera, Camera { order: order as isize, viewport: Some(viewport), ..default() });
    }
    app.spawn(BillboardText::new("Inn?"));
    let picture = app.render();
    assert_same_text(&[0, 80].map(|x| picture.crop(URect::new(x, 0, x + 80, 120))), 0.01);
}

#[test]
fn in_a_mirror_a_text_reads_forwards_or_backwards_as_it_is_set() {
    let mut app = TestApp::shared();
    let [_, forwards] = both_ways(&mut app, "Exit 7", Anchor::CENTER, Vec2::ZERO, |_, _| {});
    let backwards = Picture(image::imageops::flip_horizontal(&forwards.0));
    app.clear();
    let camera = pixel_camera(&mut app, Vec3::Z * 2.0);
    app.set(camera, ScreenSpaceTransmission::default());
    let (mirror, text) = (app.put(square(9.0), paint(BLACK), ()), app.spawn(at(0.0, 0.0, 4.0)).id());
    // The three take the stencil route, a texture, and a full view.
    for route in 0..3 {
        app.set(mirror, Mirror::default().with_reflectivity(if route == 1 { 0.999 } else { 1.0 }));
        if route == 2 {
            app.put(
                square(0.1),
                StandardMaterial { specular_transmission: 1.0, ..matte() },
                at(0.6, 0.5, 5.0),
            );
        }
        for (is_readable, expected) in [(true, &forwards), (false, &backwards)] {
            app.set(text, BillboardText::new("Exit 7").with_readable_in_mirrors(is_readable));
            assert_same_text(&[app.render(), expected.clone()], 0.03);
        }
    }
}

#[test]
fn texts_of_any_font_size_and_style_draw_in_one_batch() {
    let mut app = TestApp::shared();
    app.camera(camera());
    let fonts = [default(), egui_font(&mut app, "Ubuntu-Light")];
    for index in 0..300 {
        let text =
            BillboardText::new("x".repeat(1 + index % 40)).with_tint(Color::hsl(index as f32, 1.0, 0.5));
        let text = if index % 3 == 0 { text.with_outline(default()).with_plate(default()) } else { text };
        let font = TextFont::from(fonts[index % 2].clone()).with_font_size(8.0 + (index % 7) as f32);
        app.spawn((text, font, at(0.0, index as f32 * 0.005 - 0.7, (index % 11) as f32 * 0.1)));
    }
    assert!(app.render().count(BLACK) < 160 * 120 - 2000);
    assert_eq!((app.resource::<VeneerStatus>().materials, app.blended_batches()), (1, 1));
}

#[test]
fn a_cut_out_text_is_not_sorted_and_fills_the_pixels_that_its_letters_mostly_cover() {
    let mut app = TestApp::shared();
    let cut_out = StandardMaterial { alpha_mode: AlphaMode::Mask(0.5), ..paint(WHITE) };
    let cut_out = MeshMaterial3d::<StandardMaterial>(app.add_asset(cut_out));
    let [found, smooth] = both_ways(&mut app, "R", Anchor::TOP_LEFT, Vec2::new(-40.0, 55.0), |app, text| {
        app.set(text, (TextFont::from_font_size(100.0), cut_out.clone()));
    });
    assert!(found.count(WHITE) > 1500 && found.count(WHITE) + found.count(BLACK) == 160 * 120);
    // A pixel that is about half covered may go either way.
    for (at, rgb) in smooth.pixels().filter(|&(_, rgb)| (linear(rgb).y - 0.5).abs() > 0.15) {
        assert_eq!(found.at(at.x, at.y) == WHITE, linear(rgb).y > 0.5, "at {at}");
    }
    assert_eq!((app.opaque_batches(), app.blended_batches()), (1, 0));
}

#[test]
fn a_text_takes_a_games_own_material_and_draws_on_the_least_device() {
    let mut app = custom_app(options_with(smallest()));
    let base = StandardMaterial { alpha_mode: AlphaMode::Blend, ..paint(WHITE) };
    let green = app.add_asset::<Extended<Tinted>>(Extended {
        base,
        extension: Tinted { tint: LinearRgba::GREEN, ..Tinted::NEUTRAL },
    });
    let pictures = both_ways(&mut app, "Poison", Anchor::CENTER, Vec2::ZERO, |app, text| {
        match app.entity(text).contains::<Text2d>() {
            true => app.set(text, TextColor(color(GREEN))),
            false => {
                app.set(text, (MeshMaterial3d(green.clone()), Billboard::screen().with_far_fade(50.0..60.0)))
            }
        }
    });
    assert_same_text(&pictures, 0.03);
}

#[test]
fn a_lit_text_casts_the_shadow_of_its_letters() {
    let mut app = TestApp::shared();
    let style = |app: &mut TestApp, text| app.set(text, TextFont::from_font_size(100.0));
    let [_, letters] = both_ways(&mut app, "H", Anchor::CENTER, Vec2::ZERO, style);
    app.clear();
    pixel_camera(&mut app, Vec3::Z * 2.0);
    let sun = app.sun(Vec3::Z, true);
    app.set(
        sun,
        bevy::light::CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 4.0, ..default() }
            .build(),
    );
    app.put(square(9.0), matte(), ());
    let material = MeshMaterial3d::<StandardMaterial>(app.add_asset(matte()));
    let text = app
        .spawn((BillboardText::new("H"), material, Billboard::screen().with_shadows(true), at(0.0, 0.0, 3.0)))
        .id();
    style(&mut app, text);
    let picture = app.render();
    let shaded = picture.pixels().filter(|(_, rgb)| linear(*rgb).x < 0.4).count() as f32;
    assert!(
        (shaded / ink(&letters) - 1.0).abs() < 0.15,
        "{shaded} of {}: see {:?}",
        ink(&letters),
        picture.keep("actual")
    );
}
