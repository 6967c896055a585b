//! Debug views, and what a frame costs.

use std::collections::VecDeque;

use bevy::{diagnostic::DiagnosticsStore, prelude::*};
use bevy_egui::egui::{self, Ui};
use bevy_veneer::{DebugView, MirrorDiagnostics, VeneerStatus};

use crate::VeneerInspector;

const FRAMES: usize = 120;
const PLOT_HEIGHT: f32 = 48.0;

const VIEWS: [(DebugView, &str, &str); 5] = [
    (DebugView::Off, "Picture", "The game as it is"),
    (DebugView::Stencil, "Stencil", "Mirrors by bounce: red, yellow, green, cyan, blue, magenta"),
    (DebugView::Coordinates, "Coordinates", "Each cell is labelled with its tenths of s and t"),
    (DebugView::MipLevel, "Mip level", "From level 0: red, yellow, green, cyan, blue, magenta"),
    (DebugView::Normals, "Normals", "After all bumps, in the world's space"),
];

/// In milliseconds.
#[derive(Resource, Default)]
struct FrameTimes(VecDeque<f32>);

pub(super) fn show(ui: &mut Ui, world: &mut World) {
    let mut view = *world.get_resource_or_init::<DebugView>();
    ui.horizontal_wrapped(|ui| {
        for (choice, name, meaning) in VIEWS {
            ui.selectable_value(&mut view, choice, name).on_hover_text(meaning);
        }
    });
    world.resource_mut::<DebugView>().set_if_neq(view);

    let mut inspector = world.resource::<VeneerInspector>().clone();
    ui.horizontal(|ui| {
        ui.checkbox(&mut inspector.shows_gizmos, "Gizmos");
        ui.checkbox(&mut inspector.picks, "Click to select");
    });
    world.resource_mut::<VeneerInspector>().set_if_neq(inspector);

    let last = world.get_resource::<Time<Real>>().map_or(0.0, |time| time.delta_secs() * 1e3);
    let times = &mut world.get_resource_or_init::<FrameTimes>().into_inner().0;
    times.drain(..times.len().saturating_sub(FRAMES - 1));
    times.push_back(last);
    plot(ui, times);

    let store = world.get_resource::<DiagnosticsStore>();
    let [drawn, culled] = [MirrorDiagnostics::VIEWS, MirrorDiagnostics::CULLED].map(|path| {
        store.and_then(|store| store.get_measurement(&path)).map_or(0.0, |measured| measured.value)
    });
    let materials = world.get_resource::<VeneerStatus>().map_or(0, |status| status.materials);
    ui.label(format!("{drawn} mirror views drawn, {culled} mirrors culled, {materials} materials"));
}

fn plot(ui: &mut Ui, times: &VecDeque<f32>) {
    let (area, _) =
        ui.allocate_exact_size(egui::vec2(ui.available_width(), PLOT_HEIGHT), egui::Sense::hover());
    let (painter, visuals) = (ui.painter_at(area), ui.visuals());
    let (longest, mean) =
        (times.iter().copied().fold(1e-3, f32::max), times.iter().sum::<f32>() / times.len() as f32);
    painter.rect_filled(area, 3.0, visuals.extreme_bg_color);
    let width = area.width() / FRAMES as f32;
    for (age, time) in times.iter().rev().enumerate() {
        let foot = area.right_bottom() - egui::vec2(age as f32 * width, 0.0);
        let bar =
            egui::Rect::from_two_pos(foot, foot - egui::vec2(width, 0.7 * PLOT_HEIGHT * time / longest));
        painter.rect_filled(bar, 0.0, visuals.selection.bg_fill);
    }
    let words = format!("{mean:.1} ms a frame, {longest:.1} at most");
    painter.text(
        area.min + egui::vec2(5.0, 2.0),
        egui::Align2::LEFT_TOP,
        words,
        egui::FontId::proportional(11.0),
        visuals.text_color(),
    );
}
