//! The exhibits and the rooms look in the browser as they do on the desktop.

use veneer_testkit::Picture;

use super::page::{Page, WEBGPU};
use crate::demo::{EXHIBITS, ROOMS, SIZE, WHOLE_TOUR, toured_room};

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
fn every_exhibit() {
    let mut page = Page::new(SIZE, &WEBGPU);
    // The browser and the desktop each compile their shaders on one core.
    let tour = std::thread::spawn(|| &*WHOLE_TOUR);
    page.open("?still&gallery");
    let screenshots = EXHIBITS.map(|name| {
        page.wait_until(&format!("location.search.endsWith('exhibit={name}')"));
        page.wait_until_loaded();
        let screenshot = page.screenshot();
        page.call("keyboard.press('ArrowRight')");
        (name, screenshot)
    });
    let desktop = tour.join().unwrap();
    let differing = screenshots.iter().filter(|(name, found)| !looks_the_same(name, found, &desktop[name]));
    assert_eq!(Vec::from_iter(differing.map(|(name, _)| *name)), [""; 0]);
    page.assert_no_errors();
}

fn assert_room_looks_the_same(name: &'static str) {
    let mut page = Page::new(SIZE, &WEBGPU);
    let desktop = std::thread::spawn(move || toured_room(name));
    page.open(&format!("?still&room={name}"));
    assert!(looks_the_same(name, &page.screenshot(), &desktop.join().unwrap()));
    page.assert_no_errors();
}

/// A room takes minutes in software, so each has a test that can be run alone.
macro_rules! test_rooms {
    ($($room:ident),*) => {
        // This stops compiling when the game has a room that is not named here.
        const _: [&str; ROOMS.len()] = [$(stringify!($room)),*];
        $(
            #[test]
            fn $room() {
                assert_room_looks_the_same(stringify!($room));
            }
        )*
    };
}

test_rooms!(hall, beam, projector, cistern, crypt, garden);
