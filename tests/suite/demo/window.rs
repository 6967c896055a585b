//! The demo in a window, under a real keyboard and mouse.

use bevy::math::URect;

use super::{inspector::*, *};
use crate::desktop::{Desktop, Running};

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

#[test]
fn the_mouse_chooses_from_the_menu_and_presses_the_gallerys_buttons() {
    let folder = tempfile::tempdir().unwrap();
    let (desktop, _demo) = open(&[], folder.path());
    let play = desktop.wait_for("the title", chosen_row);

    let gallery = play + 35;
    desktop.perform(&format!("mousemove 200 {gallery}"));
    desktop.wait_for("the second row", |screen| chosen_row(screen).filter(|row| row.abs_diff(gallery) < 5));
    desktop.perform("click 1");
    desktop.wait_for("the gallery's inspector", tab_row);

    // Its button is the first of three at the top right.
    desktop.perform("mousemove 650 30 click 1");
    desktop.wait_for("no inspector", |screen| tab_row(screen).is_none().then_some(()));
    assert_eq!(desktop.complaints(), [""; 0]);
}

fn wait_for_ball(desktop: &Desktop, red: bool) {
    let what = if red { "a red ball" } else { "a chrome ball" };
    desktop.wait_for(what, |screen| (is_red(screen.at(BALL.x, BALL.y)) == red).then_some(()));
}

#[test]
fn the_inspector_picks_edits_undoes_saves_and_reloads() {
    let folder = tempfile::tempdir().unwrap();
    let (desktop, _demo) = open(&["--exhibit", "environment", "--paused"], folder.path());
    let click = |x: u32, y: u32| desktop.perform(&format!("mousemove {x} {y} click 1"));
    let reflectivity = desktop.wait_for("the inspector", |screen| {
        let [red, _, blue] = screen.at(400, 200);
        full_slider(screen).filter(|_| blue > 150 && blue > red + 30)
    });
    let tabs = tab_row(&desktop.screen()).unwrap();

    // Of the glass pot's sliders, the second is full.
    click(570, 265);
    desktop.wait_for("the pot's fields", |screen| full_slider(screen).filter(|&row| row > reflectivity));
    click(410, 230);
    desktop.wait_for("the ball's fields", |screen| full_slider(screen).filter(|&row| row == reflectivity));

    desktop.perform(&format!("mousemove 145 {reflectivity} mousedown 1"));
    wait_for_ball(&desktop, true);
    desktop.perform("mouseup 1");
    click(123, tabs);
    desktop.wait_for("the Keep tab", |screen| {
        (screen.crop(URect::new(105, 0, 140, 80)).count(ACCENT) > 100).then_some(())
    });
    click(32, tabs + 43);
    let agree = desktop.wait_for("a question", save_anyway);
    click(agree.x, agree.y);
    let saved = desktop.wait_for("a file", |_| {
        let mut files =
            std::fs::read_dir(folder.path().join("assets")).ok()?.flatten().map(|file| file.path());
        std::fs::read_to_string(files.find(|path| path.to_string_lossy().ends_with(".veneer.ron"))?).ok()
    });
    assert!(saved.contains("reflectivity: 0.0,"), "{saved}");

    desktop.perform("keydown ctrl key z");
    wait_for_ball(&desktop, false);
    desktop.perform("keyup ctrl");
    click(117, tabs + 43);
    wait_for_ball(&desktop, true);
    assert_eq!(desktop.complaints(), [""; 0]);
}
