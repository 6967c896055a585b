//! The demo in a window, under a real keyboard and mouse.

use bevy::math::URect;

use super::*;
use crate::desktop::{Desktop, Running};

const BRASS: [u8; 3] = [232, 184, 97];

fn open(flags: &[&str], folder: &Path) -> (Desktop, Running) {
    let desktop = Desktop::new();
    let demo = desktop.start(&DEMO, &[&["--size", "800x500"], flags].concat(), folder);
    // No window manager is there to do it.
    desktop.perform("search --sync --onlyvisible --name Mirrors windowfocus --sync");
    (desktop, demo)
}

/// How far down the menu's chosen row is, if a menu is open.
fn chosen_row(screen: &Picture) -> Option<u32> {
    let column = screen.crop(URect::new(150, 0, 250, 500));
    (column.count(BRASS) > 1500).then(|| column.centroid(BRASS).y as u32)
}

#[test]
fn the_title_leads_into_the_game_which_pauses() {
    let folder = tempfile::tempdir().unwrap();
    let (desktop, _demo) = open(&[], folder.path());
    let play = desktop.wait_for("the title", chosen_row);

    desktop.perform("key Return");
    let hall = desktop.wait_for("the hall", |screen| {
        let door = screen.crop(URect::new(380, 215, 420, 245));
        let is_red = |(_, [red, _, blue]): &(_, [u8; 3])| *red > 25 && red / 2 > *blue;
        (chosen_row(screen).is_none() && door.pixels().filter(is_red).count() > 300).then(|| screen.clone())
    });
    desktop.perform("keydown w");
    desktop.wait_for("a walk", |screen| (screen.agreement(&hall, 8) < 0.6).then_some(()));

    desktop.perform("keyup w key Escape");
    let resume = desktop.wait_for("the pause", chosen_row);
    assert!(resume + 8 < play, "the pause's menu has a row more than the title's");
    assert_eq!(desktop.complaints(), [""; 0]);
}
