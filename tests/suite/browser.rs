//! The demo in a browser, as `scripts/web` builds it.

mod controls;
mod looks;
mod page;

use bevy::prelude::*;
use veneer_testkit::Picture;

use self::page::{Page, WEBGPU};
use crate::demo::{BRASS, EXHIBITS, SIZE};

/// The colour of both loading screens.
const NIGHT: [u8; 3] = [11, 14, 26];

#[test]
fn a_bad_parameter_is_shown_as_text_with_the_known_values_and_the_demo_still_starts() {
    let mut page = Page::new(SIZE, &WEBGPU);
    page.open("?quality=low&gallery&exhibit=<img src=x onerror=alert(1)>");
    let message: String = page.run("return page.locator('#message p:visible').innerText()");
    assert!(
        message.contains("<img src=x onerror=alert(1)>") && message.contains(&EXHIBITS.join(", ")),
        "{message}"
    );
    assert_eq!(page.evaluate::<u32>("document.images.length"), 0);
    assert_eq!(page.evaluate::<String>("location.search"), "?quality=low&exhibit=mirror");
    page.screenshot().keep("message");
    page.call("click('#message button')");
    assert!(page.run::<bool>("return page.isHidden('#message')"));
    page.assert_no_errors();
}

#[test]
fn without_webgpu_the_page_says_so_and_shows_the_pictures() {
    let mut page = Page::new(UVec2::new(1280, 720), &["--disable-gpu", "--disable-software-rasterizer"]);
    // The first browser has WebGPU and no adapter for it, and the second has never heard of it.
    for script in ["", "delete Navigator.prototype.gpu"] {
        page.call(&format!("addInitScript('{script}')"));
        page.go_to("");
        page.wait_until(
            "document.images.length > 0 && [...document.images].every(image => image.naturalWidth)",
        );
        assert_eq!(
            page.evaluate::<usize>("document.images.length"),
            std::fs::read_dir("docs/images").unwrap().count()
        );
        assert!(page.run::<String>("return page.innerText('body')").contains("needs WebGPU"));
        assert!(
            !page.evaluate::<bool>("performance.getEntries().some(entry => entry.name.endsWith('.wasm'))")
        );
    }
    page.screenshot().keep("page");
    page.assert_no_errors();
}

#[test]
fn a_bar_shows_the_download_and_then_a_loading_screen_covers_the_scene_until_it_is_whole() {
    let mut page = Page::new(SIZE, &WEBGPU);
    let throttle = |page: &mut Page, bytes: i32| {
        page.run::<()>(&format!(
            "await devtools.send('Network.enable');
             await devtools.send('Network.emulateNetworkConditions',
                 {{ offline: false, latency: 0, downloadThroughput: {bytes}, uploadThroughput: -1 }})"
        ))
    };
    throttle(&mut page, 3_000_000);
    page.go_to("?still&quality=low&exhibit=water");
    page.wait_until("document.querySelector('progress').position > 0.3");
    let download = page.screenshot();
    download.keep("download");
    let filled = download.pixels().filter(|(at, color)| at.y == 143 && *color == BRASS).count();
    assert!((100..350).contains(&filled), "{filled}");
    throttle(&mut page, -1);

    let is_covered = |screen: &Picture| screen.count(NIGHT) as u32 > SIZE.element_product() * 9 / 10;
    page.wait_until("document.documentElement.dataset.state");
    let mut covers = Vec::new();
    let first_view = loop {
        page.assert_no_errors();
        match page.screenshot() {
            screen if is_covered(&screen) => covers.push(screen),
            screen => break screen,
        }
    };
    let progress: Vec<_> =
        covers.iter().map(|cover| cover.crop(URect::new(0, 135, SIZE.x, 143)).count(BRASS)).collect();
    covers[0].keep("start");
    covers.last().unwrap().keep("loading");
    assert!(progress.is_sorted() && progress.chunk_by(PartialEq::eq).count() > 3, "{progress:?}");
    page.wait_for_frames(10);
    first_view.assert_matches(&page.screenshot(), 0, 1.0);
    page.assert_no_errors();
}

#[test]
fn a_module_that_is_missing_or_a_file_that_cannot_be_used_stops_with_a_message() {
    let mut page = Page::new(SIZE, &WEBGPU);
    let failure = |page: &mut Page| {
        page.go_to("?quality=low&model=absent.glb");
        page.wait_until("document.documentElement.dataset.state == 'failed'");
        page.run::<String>("return page.locator('#message p:visible').innerText()")
    };
    assert!(failure(&mut page).contains("cannot use absent.glb"));
    page.call("route('**/*.wasm', route => route.fulfill({ status: 404 }))");
    assert!(failure(&mut page).contains("404 for demo_bg.wasm"));
}
