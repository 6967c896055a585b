//! Finding the inspector's widgets, and the ball that it edits, in an 800x500 picture of the `environment` exhibit.

use bevy::math::{URect, UVec2};
use veneer_testkit::Picture;

/// Of egui's chosen tab, and of the filled part of a slider.
pub const ACCENT: [u8; 3] = [0, 92, 128];
const WARNING: [u8; 3] = [255, 143, 0];
/// A pixel of the ball, which is red under its chrome.
pub const BALL: UVec2 = UVec2::new(400, 225);

/// The row of the first slider that is at its upper end.
pub fn full_slider(screen: &Picture) -> Option<u32> {
    (0..500).find(|&y| (150..245).all(|x| Picture::gap(screen.at(x, y), ACCENT) <= 2))
}

pub fn tab_row(screen: &Picture) -> Option<u32> {
    screen.positions_of(ACCENT).next().map(|corner| corner.y + 8)
}

/// The demo's sky has no file, so saving asks first. This finds the button that agrees.
pub fn save_anyway(screen: &Picture) -> Option<UVec2> {
    let last_warning_row = screen.crop(URect::new(0, 0, 340, 150)).positions_of(WARNING).last()?.y;
    Some(UVec2::new(110, last_warning_row + 16))
}

pub fn is_red([red, green, _]: [u8; 3]) -> bool {
    red / 2 > green
}
