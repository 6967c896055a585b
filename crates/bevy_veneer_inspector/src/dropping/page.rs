//! Listening for drops on a web page, which Bevy does not report.

use std::{cell::RefCell, io, path::PathBuf, rc::Rc};

use bevy::prelude::*;
use wasm_bindgen::{JsCast, closure::Closure};
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::DragEvent;

use super::use_file;
use crate::session;

/// What the page's event handlers share with the app.
#[derive(Clone, Default)]
struct PageDrops(Rc<RefCell<Drops>>);

#[derive(Default)]
struct Drops {
    /// While the inspector is closed, a drop is left to the game and the page.
    is_wanted: bool,
    files: Vec<(PathBuf, io::Result<Vec<u8>>)>,
}

pub(super) fn plugin(app: &mut App) {
    let drops = PageDrops::default();
    app.insert_non_send(drops.clone()).add_systems(Update, session::is_showing.pipe(use_page_drops));
    let Some(window) = web_sys::window() else { return };
    let handler = Closure::<dyn Fn(DragEvent)>::new(move |event| drops.handle(&event)).into_js_value();
    for event in ["dragover", "drop"] {
        _ = window.add_event_listener_with_callback(event, handler.unchecked_ref());
    }
}

impl PageDrops {
    fn handle(&self, event: &DragEvent) {
        if !self.0.borrow().is_wanted {
            return;
        }
        // The browser would otherwise leave the page and show the file.
        event.prevent_default();
        let Some(files) =
            event.data_transfer().and_then(|data| data.files()).filter(|_| event.type_() == "drop")
        else {
            return;
        };
        for file in (0..files.length()).filter_map(|index| files.get(index)) {
            let drops = self.clone();
            spawn_local(async move {
                let bytes = JsFuture::from(file.array_buffer()).await;
                let bytes = bytes
                    .map(|buffer| js_sys::Uint8Array::new(&buffer).to_vec())
                    .map_err(|_| io::Error::other("the browser could not read it"));
                drops.0.borrow_mut().files.push((file.name().into(), bytes));
            });
        }
    }
}

fn use_page_drops(In(is_showing): In<bool>, mut commands: Commands, drops: NonSend<PageDrops>) {
    let mut drops = drops.0.borrow_mut();
    drops.is_wanted = is_showing;
    for (path, bytes) in drops.files.drain(..) {
        commands.queue(move |world: &mut World| use_file(world, &path, || bytes));
    }
}
