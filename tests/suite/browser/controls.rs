//! The mouse, the touch screen, files and the window, in a browser.

use serde_json::{Value, json};

use super::*;
use crate::demo::inspector::{ACCENT, BALL, full_slider, is_red, save_anyway, tab_row};

fn drop_file(page: &mut Page, name: &str, bytes: &[u8]) {
    page.evaluate::<bool>(&format!(
        "{{ const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([new Uint8Array({bytes:?})], {}));
            document.querySelector('canvas')
                .dispatchEvent(new DragEvent('drop', {{ dataTransfer, bubbles: true, cancelable: true }})) }}",
        Value::from(name)
    ));
}

fn wait_for_ball(page: &mut Page, red: bool) {
    let what = if red { "a red ball" } else { "a chrome ball" };
    page.wait_for(what, |screen| (is_red(screen.at(BALL.x, BALL.y)) == red).then_some(()));
}

#[test]
fn the_inspector_edits_with_the_mouse_downloads_a_preset_and_takes_dropped_files() {
    let mut page = Page::new(UVec2::new(800, 500), &WEBGPU);
    page.open("?quality=low&paused&exhibit=environment");
    let (reflectivity, tabs) =
        page.wait_for("the inspector", |screen| full_slider(screen).zip(tab_row(screen)));
    wait_for_ball(&mut page, false);
    page.perform(&[&format!("mouse.move(145, {reflectivity})"), "mouse.down()", "mouse.up()"]);
    wait_for_ball(&mut page, true);
    page.screenshot().keep("edited");

    page.click(123, tabs);
    page.wait_for("the Keep tab", |screen| {
        (screen.crop(URect::new(105, 0, 140, 80)).count(ACCENT) > 100).then_some(())
    });
    page.run::<()>("page.nextDownload = page.waitForEvent('download')");
    page.click(32, tabs + 43);
    let agree = page.wait_for("a question", save_anyway);
    page.click(agree.x, agree.y);
    let (name, path): (String, String) =
        page.run("const download = await page.nextDownload; return [download.suggestedFilename(), await download.path()]");
    let preset = std::fs::read_to_string(path).unwrap();
    assert!(name.ends_with(".veneer.ron") && preset.contains("reflectivity: 0.0,"), "{name}: {preset}");
    page.screenshot().keep("saved");

    page.click(32, tabs);
    page.perform(&["keyboard.down('Control')", "keyboard.press('z')", "keyboard.up('Control')"]);
    wait_for_ball(&mut page, false);
    drop_file(&mut page, "look.veneer (1).ron", preset.as_bytes());
    wait_for_ball(&mut page, true);

    let mut png = std::io::Cursor::new(Vec::new());
    image::RgbImage::from_pixel(4, 4, [0, 255, 0].into())
        .write_to(&mut png, image::ImageFormat::Png)
        .unwrap();
    drop_file(&mut page, "green.png", png.get_ref());
    page.wait_for("a green ball", |screen| {
        let [red, green, _] = screen.at(BALL.x, BALL.y);
        (green > red.saturating_add(30)).then(|| screen.keep("dropped"))
    });
    page.assert_no_errors();
}

/// Each step lists where the fingers are.
fn touch(page: &mut Page, steps: &[&[(u32, u32)]]) {
    for (index, fingers) in steps.iter().chain([&&[][..]]).enumerate() {
        let kind = if index == 0 {
            "touchStart"
        } else if fingers.is_empty() {
            "touchEnd"
        } else {
            "touchMove"
        };
        let points: Vec<_> =
            fingers.iter().zip(0..).map(|((x, y), id)| json!({ "x": x, "y": y, "id": id })).collect();
        let event = json!({ "type": kind, "touchPoints": points });
        page.run::<()>(&format!("await devtools.send('Input.dispatchTouchEvent', {event})"));
        page.wait_for_frames(2);
    }
}

#[test]
fn fingers_orbit_zoom_and_change_the_exhibit() {
    let mut page = Page::new(SIZE, &WEBGPU);
    page.open("?quality=low&paused&exhibit=texgen");
    let start = page.screenshot();
    start.keep("start");
    // Each gesture moves the camera, and its opposite brings it back.
    let orbit: [&[_]; 2] = [&[(200, 150)], &[(280, 150)]];
    let pinch: [&[_]; 2] = [&[(200, 150), (280, 150)], &[(160, 150), (320, 150)]];
    for [from, to] in [orbit, pinch] {
        touch(&mut page, &[from, to]);
        page.screenshot().assert_differs(&start, 0.3);
        touch(&mut page, &[to, from]);
        page.screenshot().assert_matches(&start, 8, 0.99);
    }
    touch(&mut page, &[&[(SIZE.x - 25, 22)]]);
    assert!(page.evaluate::<String>("location.search").ends_with("exhibit=layers"));
    page.assert_no_errors();
}

#[test]
fn the_canvas_follows_the_size_and_the_pixel_ratio_of_the_window() {
    let mut page =
        Page::new(UVec2::new(500, 200), &[&WEBGPU[..], &["--force-device-scale-factor=2"]].concat());
    page.open("?still&quality=low&exhibit=oblique");
    for size in [UVec2::new(500, 200), UVec2::new(520, 300)] {
        page.resize(size);
        page.wait_until(&format!("demo.width == {} && demo.height == {}", 2 * size.x, 2 * size.y));
        page.wait_for_frames(3);
        let screen = page.screenshot();
        assert_eq!(UVec2::from(screen.0.dimensions()), 2 * size);
        assert!(screen.count(NIGHT) < 100, "the page shows beside the canvas in {:?}", screen.keep("screen"));
    }
    page.assert_no_errors();
}

#[test]
fn the_game_locks_the_pointer_looks_around_and_pauses_when_the_lock_is_lost() {
    let mut page = Page::new(SIZE, &WEBGPU);
    page.open("?quality=low&room=hall");
    page.click(240, 135);
    page.wait_until("document.pointerLockElement?.id == 'demo'");
    let ahead = page.screenshot();
    ahead.keep("ahead");
    page.call("mouse.move(460, 135)");
    page.wait_for("a turn", |screen| (screen.agreement(&ahead, 8) < 0.5).then_some(()));
    // This is what Esc does, which the browser keeps for itself.
    page.evaluate::<()>("document.exitPointerLock()");
    page.wait_until("document.documentElement.dataset.pointer == 'free'");
    page.wait_for("the pause's menu", |screen| (screen.count(BRASS) > 1000).then(|| screen.keep("paused")));
    page.assert_no_errors();
}
