//! Starting the demo in the page of `web/`, and telling that page what the demo is doing.
//!
//! The page reads these attributes of its root element: `data-state` is `loading`, `ready` or `failed`, `data-message`
//! is text for the user, and `data-pointer` is `locked` while the game wants the pointer.

use std::process::ExitCode;

use bevy::{
    asset::AssetMetaCheck,
    prelude::*,
    render::error_handler::{RenderErrorHandler, RenderErrorPolicy},
    window::{CursorOptions, ExitSystems},
};
use clap::ValueEnum;
use web_sys::UrlSearchParams;

use crate::{
    exhibits::EXHIBITS, flags::Flags, gallery::CurrentExhibit, game::Game, inputs::Failure, loading::Loading,
    screen::Screen,
};

pub fn run() -> ExitCode {
    let (flags, messages) = Flags::from_query(read_parameters().unwrap_or_default());
    set_attribute("data-message", &messages.join("\n"));
    // In a browser it would otherwise start from one fixed seed.
    fastrand::seed(js_sys::Date::now().to_bits());
    // A static server has no `.meta` files, and the browser would log each request for one as an error.
    let assets = AssetPlugin { meta_check: AssetMetaCheck::Never, ..default() };
    let window = Window { canvas: Some("#demo".into()), fit_canvas_to_parent: true, ..default() };
    // This returns at once, and the browser runs the frames.
    crate::app(flags, crate::bevy_plugins(assets, window))
        .insert_resource(RenderErrorHandler(|error, world, _| {
            report_failure(&format!("the renderer failed with “{}”", error.description));
            world.write_message(AppExit::error());
            RenderErrorPolicy::StopRendering
        }))
        .add_systems(Update, pause_when_unlocked)
        .add_systems(Last, (update_address, report_state.after(ExitSystems)))
        .run();
    ExitCode::SUCCESS
}

fn search_parameters() -> Option<UrlSearchParams> {
    UrlSearchParams::new_with_str(&web_sys::window()?.location().search().ok()?).ok()
}

fn read_parameters() -> Option<Vec<(String, String)>> {
    let pair = |entry| {
        let entry = js_sys::Array::from(&entry);
        entry.get(0).as_string().zip(entry.get(1).as_string())
    };
    Some(search_parameters()?.entries().into_iter().flatten().filter_map(pair).collect())
}

fn set_attribute(name: &str, value: &str) {
    let root = web_sys::window().and_then(|window| window.document()?.document_element());
    if let Some(root) = root.filter(|root| root.get_attribute(name).as_deref() != Some(value)) {
        _ = root.set_attribute(name, value);
    }
}

fn report_state((loading, failure): (Res<Loading>, Res<Failure>), cursor: Single<&CursorOptions>) {
    set_attribute("data-pointer", if cursor.visible { "free" } else { "locked" });
    match failure.check() {
        Ok(()) => set_attribute("data-state", if loading.is_done() { "ready" } else { "loading" }),
        Err(cause) => report_failure(&cause),
    }
}

fn report_failure(cause: &str) {
    set_attribute("data-message", &format!("The demo has stopped: {cause}."));
    set_attribute("data-state", "failed");
}

/// The browser keeps Esc for itself while the pointer is locked, so the game sees only that the lock is gone.
fn pause_when_unlocked(
    cursor: Single<&CursorOptions>,
    mut next: ResMut<NextState<Screen>>,
    mut was_locked: Local<bool>,
) {
    let is_locked = web_sys::window().and_then(|window| window.document()?.pointer_lock_element()).is_some();
    if std::mem::replace(&mut *was_locked, is_locked) && !is_locked && !cursor.visible {
        next.set(Screen::Paused);
    }
}

/// Keeps the address a link to what is on screen.
fn update_address(
    (screen, exhibit, game): (Res<State<Screen>>, Res<CurrentExhibit>, Res<Game>),
    mut written: Local<Option<Option<(&'static str, String)>>>,
) {
    let location = match **screen {
        Screen::Starting => return,
        Screen::Title | Screen::Ending => None,
        Screen::Gallery => Some(("exhibit", EXHIBITS[exhibit.0].name.to_owned())),
        Screen::Playing | Screen::Paused | Screen::Photograph => {
            game.room().to_possible_value().map(|room| ("room", room.get_name().to_owned()))
        }
    };
    if written.as_ref() != Some(&location) {
        replace_location(written.insert(location).as_ref());
    }
}

fn replace_location(location: Option<&(&str, String)>) -> Option<()> {
    let (window, parameters) = (web_sys::window()?, search_parameters()?);
    ["play", "gallery", "room", "exhibit"].into_iter().for_each(|name| parameters.delete(name));
    // The user's files show only in the gallery, and a link with one would lead there.
    if !matches!(location, Some(("exhibit", _))) {
        ["model", "environment", "environment-layout"].into_iter().for_each(|name| parameters.delete(name));
    }
    if let Some((name, value)) = location {
        parameters.set(name, value);
    }
    let address = format!("{}?{}", window.location().pathname().ok()?, String::from(parameters.to_string()));
    window
        .history()
        .ok()?
        .replace_state_with_url(&js_sys::Object::new(), "", Some(address.trim_end_matches('?')))
        .ok()
}
