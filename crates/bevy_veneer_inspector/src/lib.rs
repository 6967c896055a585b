//! An egui window that edits `bevy_veneer`'s components while the game runs.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_veneer::prelude::*;
//! use bevy_veneer_inspector::VeneerInspectorPlugin;
//!
//! App::new().add_plugins((DefaultPlugins, VeneerPlugin, VeneerInspectorPlugin)).run();
//! ```
//!
//! It knows the components only through reflection: their fields, ranges and documentation.

mod catalog;
mod editor;
mod leaves;
mod panel;
mod variants;

use bevy::prelude::*;
use bevy_egui::{EguiPlugin, EguiPrimaryContextPass};

/// Adds the inspector, and `EguiPlugin` unless the game has added it already.
#[derive(Clone, Copy, Debug, Default)]
pub struct VeneerInspectorPlugin;

impl Plugin for VeneerInspectorPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default());
        }
        app.init_resource::<VeneerInspector>().add_systems(Update, toggle).add_systems(
            EguiPrimaryContextPass,
            panel::show.run_if(|inspector: Res<VeneerInspector>| inspector.open),
        );
    }
}

/// The state of the inspector, which the game may change.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*, bevy_veneer_inspector::VeneerInspector};
/// fn inspect_the_mirror(mirror: Single<Entity, With<Mirror>>, mut inspector: ResMut<VeneerInspector>) {
///     inspector.open = true;
///     inspector.selected = Some(*mirror);
/// }
/// ```
#[derive(Resource, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VeneerInspector {
    /// Whether its window is shown. Default: yes.
    pub open: bool,
    /// The entity whose components are shown. Default: none.
    pub selected: Option<Entity>,
    /// The key that opens and closes it. Default: F1.
    pub toggle_key: Option<KeyCode>,
}

impl Default for VeneerInspector {
    fn default() -> Self {
        Self { open: true, selected: None, toggle_key: Some(KeyCode::F1) }
    }
}

fn toggle(keys: Res<ButtonInput<KeyCode>>, mut inspector: ResMut<VeneerInspector>) {
    if inspector.toggle_key.is_some_and(|key| keys.just_pressed(key)) {
        inspector.open = !inspector.open;
    }
}
