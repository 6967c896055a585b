#![doc = include_str!("../README.md")]

mod catalog;
mod dropping;
mod editor;
mod gizmos;
mod history;
mod panels;
mod picking;
mod rust_code;
mod saving;
mod session;
mod window;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_egui::{
    EguiGlobalSettings, EguiPlugin, EguiPreUpdateSet, EguiPrimaryContextPass, input::EguiWantsInput,
};

use self::session::Session;
pub use self::{panels::InspectorPanel, rust_code::rust_code};

/// Adds the inspector. A game that uses egui itself adds its `EguiPlugin` before this.
#[derive(Clone, Copy, Debug, Default)]
pub struct VeneerInspectorPlugin;

impl Plugin for VeneerInspectorPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default());
            // The first camera may well draw into a texture. Until the inspector opens, egui needs none.
            app.world_mut().resource_mut::<EguiGlobalSettings>().auto_create_primary_context = false;
        }
        let asset_folder = session::asset_folder(app);
        let is_open = |inspector: Res<VeneerInspector>| inspector.open;
        app.init_resource::<VeneerInspector>()
            .insert_resource(Session { asset_folder, ..default() })
            .add_plugins((dropping::plugin, gizmos::plugin))
            .add_systems(
                PreUpdate,
                follow_input.after(EguiPreUpdateSet::ProcessInput).after(bevy::input::InputSystems),
            )
            .add_systems(Update, window::provide_context.run_if(is_open))
            .add_systems(EguiPrimaryContextPass, window::show_window.run_if(is_open));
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
    /// Whether its own window is shown. Default: yes.
    pub open: bool,
    /// The entity whose components are shown. Default: none.
    pub selected: Option<Entity>,
    /// The key that opens and closes it. Default: F1.
    pub toggle_key: Option<KeyCode>,
    /// Whether a click in the scene selects, while it is open. Default: yes.
    pub picks: bool,
    /// Whether the selection's planes, shapes and frusta are drawn. Default: yes.
    pub shows_gizmos: bool,
    /// The preset that is saved and loaded. A relative path is within the asset folder. Default: `look.veneer.ron`.
    pub preset: PathBuf,
    has_pointer: bool,
    has_keyboard: bool,
}

impl Default for VeneerInspector {
    fn default() -> Self {
        Self {
            open: true,
            selected: None,
            toggle_key: Some(KeyCode::F1),
            picks: true,
            shows_gizmos: true,
            preset: "look.veneer.ron".into(),
            has_pointer: false,
            has_keyboard: false,
        }
    }
}

impl VeneerInspector {
    /// Whether it is open and egui has the pointer, which the game should then leave alone.
    pub fn has_pointer(&self) -> bool {
        self.open && self.has_pointer
    }

    /// Whether it is open and egui has the keyboard, which the game should then leave alone.
    pub fn has_keyboard(&self) -> bool {
        self.open && self.has_keyboard
    }
}

fn follow_input(
    keys: Res<ButtonInput<KeyCode>>,
    wanted: Res<EguiWantsInput>,
    mut inspector: ResMut<VeneerInspector>,
) {
    let claims = (wanted.wants_any_pointer_input(), wanted.wants_any_keyboard_input());
    if inspector.open && claims != (inspector.has_pointer, inspector.has_keyboard) {
        (inspector.has_pointer, inspector.has_keyboard) = claims;
    }
    // The key may be a letter that is being typed.
    if inspector.toggle_key.is_some_and(|key| keys.just_pressed(key)) && !inspector.has_keyboard() {
        inspector.open = !inspector.open;
    }
}
