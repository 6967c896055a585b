#![doc = include_str!("../README.md")]

mod catalog;
mod dropping;
mod editor;
mod files;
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

/// A plugin that adds the inspector, an egui window for editing bevy_veneer's components while the game runs.
///
/// If your game uses egui itself, add its `EguiPlugin` before this plugin.
#[derive(Clone, Copy, Debug, Default)]
#[doc(alias("editor", "egui"))]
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

/// A resource that holds the inspector's settings and selection, which your game may change.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*, bevy_veneer_inspector::VeneerInspector};
/// fn spawn_and_inspect(mut commands: Commands, assets: Res<AssetServer>, mut inspector: ResMut<VeneerInspector>) {
///     let mesh = Mesh3d(assets.add(Rectangle::new(2.0, 3.0).into()));
///     let material = MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into()));
///     inspector.selected = Some(commands.spawn((mesh, material, Mirror::default())).id());
///     inspector.open = true;
/// }
/// ```
#[derive(Resource, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VeneerInspector {
    /// Whether the inspector's own window is shown. Default: `true`.
    pub open: bool,
    /// The entity whose components are shown. Default: none.
    pub selected: Option<Entity>,
    /// The key that opens and closes the window, if any. Default: F1.
    pub toggle_key: Option<KeyCode>,
    /// Whether a click in the scene selects an entity while the window is open. Default: `true`.
    pub picks: bool,
    /// Whether gizmos show the selected entity's planes, shapes and frustums. Default: `true`.
    pub shows_gizmos: bool,
    /// The path of the preset file to save and load. A relative path starts in the asset folder. Default: empty,
    /// which names the file after the selected entity.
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
            preset: PathBuf::new(),
            has_pointer: false,
            has_keyboard: false,
        }
    }
}

impl VeneerInspector {
    /// Returns whether the inspector is open and egui is using the pointer. Your game should then ignore the mouse.
    pub fn has_pointer(&self) -> bool {
        self.open && self.has_pointer
    }

    /// Returns whether the inspector is open and egui is using the keyboard. Your game should then ignore the keys.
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
