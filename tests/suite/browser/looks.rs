//! A sample of the demo looks in the browser as it does on the desktop. Without a GPU, each scene takes minutes there.

use veneer_testkit::Picture;

use super::page::{Page, WEBGPU};
use crate::demo::{SIZE, toured_stops};

/// Between them, these exhibits have each technique.
const SAMPLE: [&str; 6] = ["environment", "relief", "battle", "1999", "pool", "portal"];

/// Two drivers place edges and choose mip levels a little differently. So this compares the means of small blocks, of
/// which a missing or miscoloured object changes several. Both pictures are kept.
fn looks_the_same(name: &str, found: &Picture, desktop: &Picture) -> bool {
    let blocks = |picture: &Picture| Picture(image::imageops::thumbnail(&picture.0, SIZE.x / 6, SIZE.y / 6));
    let (agreement, error) = (blocks(found).agreement(&blocks(desktop), 12), found.mean_error(desktop));
    let paths = [found.keep(name), desktop.keep(&format!("{name}.desktop"))];
    println!(
        "{name}: {:.2}% of blocks agree, and the mean error is {error:.2}: see {paths:?}",
        100.0 * agreement
    );
    agreement >= 0.998 && error <= 2.0
}

#[test]
fn exhibits_with_every_technique() {
    let mut page = Page::new(SIZE, &WEBGPU);
    // The browser and the desktop each compile their shaders on one core.
    let desktop = std::thread::spawn(|| toured_stops(&SAMPLE));

    let screenshots = SAMPLE.map(|name| {
        page.open(&format!("?still&exhibit={name}"));
        (name, page.screenshot())
    });

    let desktop = desktop.join().unwrap();
    let differing = screenshots.iter().filter(|(name, found)| !looks_the_same(name, found, &desktop[name]));
    assert_eq!(Vec::from_iter(differing.map(|(name, _)| *name)), [""; 0]);
    page.assert_no_errors();
}

#[test]
fn a_room() {
    let mut page = Page::new(SIZE, &WEBGPU);
    let desktop = std::thread::spawn(|| toured_stops(&["hall"]));
    page.open("?still&room=hall");
    assert!(looks_the_same("hall", &page.screenshot(), &desktop.join().unwrap()["hall"]));
    page.assert_no_errors();
}
