//! `BillboardText`, beside sprites and Bevy's `Text2d`.

use bevy::{camera::RenderTarget, prelude::*, text::TextSection};
use bevy_veneer::prelude::*;
use veneer_testkit::TestApp;

use crate::{
    billboards::field,
    table,
    timing::{measure, spiral, variant},
};

const STILL: u32 = 10_000;
const CHANGING: u32 = 1000;

/// They are all in view of a moving camera.
fn still<B: Bundle>(label: impl Fn(u32) -> B, alpha_mode: AlphaMode) -> TestApp {
    let mut app = field(true);
    let material = StandardMaterial { unlit: true, alpha_mode, ..default() };
    let material = MeshMaterial3d::<StandardMaterial>(app.add_asset(material));
    for index in 0..STILL {
        app.spawn((label(index), material.clone(), Transform::from_translation(spiral(index, STILL, 25.0))));
    }
    app
}

fn count_up<T: TextSection>(mut labels: Query<&mut T>, mut next: Local<u32>) {
    for mut label in &mut labels {
        *next = (*next + 7919) % 100_000;
        *label.get_text_mut() = next.to_string();
    }
}

fn changing<T: TextSection>(is_3d: bool) -> TestApp {
    let mut app = variant(UVec2::splat(32), is_3d, |app| _ = app.add_systems(Update, count_up::<T>));
    let target = RenderTarget::Image(app.target().into());
    match is_3d {
        true => _ = app.camera(Transform::from_xyz(0.0, 0.0, 70.0)),
        false => _ = app.spawn((Camera2d, target, Msaa::Off)),
    }
    for index in 0..CHANGING {
        app.spawn((T::from(String::new()), Transform::from_translation(spiral(index, CHANGING, 14.0).xzy())));
    }
    app
}

pub fn cpu() {
    table::header(&["Draw calls"]);
    let text = |index| BillboardText::new(format!("Guard {index}"));
    let sprite = |_| BillboardSprite::default().with_height(0.2);
    let [blended, cut_out] = [AlphaMode::Blend, AlphaMode::Mask(0.5)];
    let mut variants =
        [still(text, blended), still(text, cut_out), still(sprite, blended), still(sprite, cut_out)];
    let times = measure(&mut variants, 45);
    for (name, texts, sprites) in [
        ("10,000 still, against blended sprites", 0, 2),
        ("10,000 still, against cut-out sprites", 0, 3),
        ("10,000 still, cut out, against cut-out sprites", 1, 3),
    ] {
        let calls = variants[texts].blended_batches() + variants[texts].opaque_batches();
        table::row(name, &times[texts], &times[sprites], &[&calls]);
    }

    let mut variants = [changing::<BillboardText>(true), changing::<Text2d>(false)];
    let [texts, flat] = measure(&mut variants, 45);
    table::row(
        "1,000 that change in every frame, against `Text2d`",
        &texts,
        &flat,
        &[&variants[0].blended_batches()],
    );
}
