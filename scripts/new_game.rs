//! The game that `scripts/new-game` builds outside the checkout. It has no window and no assets, and succeeds
//! once it has seen, in a mirror, the red box that is behind its camera.

use std::time::Duration;

use bevy::{
    app::ScheduleRunnerPlugin,
    camera::RenderTarget,
    core_pipeline::tonemapping::Tonemapping,
    prelude::*,
    render::{
        render_resource::TextureFormat,
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
};
use bevy_veneer::prelude::*;
use bevy_veneer_inspector::VeneerInspectorPlugin;

const TIMEOUT: Duration = Duration::from_secs(120);

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, VeneerPlugin, VeneerInspectorPlugin))
        .add_plugins(ScheduleRunnerPlugin::run_loop(Duration::from_millis(50)))
        .add_systems(Startup, set_up)
        .add_systems(Update, photograph)
        .add_observer(judge)
        .run()
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>, mut images: ResMut<Assets<Image>>) {
    let picture = images.add(Image::new_target_texture(64, 64, TextureFormat::Rgba8UnormSrgb, None));
    commands.spawn((
        Camera3d::default(),
        RenderTarget::from(picture),
        Tonemapping::Linear,
        Transform::from_xyz(0.0, 0.0, 3.0),
    ));
    let paint = |color: Color| MeshMaterial3d(assets.add(StandardMaterial { unlit: true, ..color.into() }));
    commands.spawn((
        Mesh3d(assets.add(Rectangle::new(2.0, 2.0).into())),
        paint(Color::WHITE),
        Mirror::default(),
    ));
    let behind = Transform::from_xyz(0.0, 0.0, 5.0);
    commands.spawn((
        Mesh3d(assets.add(Cuboid::default().into())),
        paint(Srgba::RED.into()),
        TexGen::spherical(),
        behind,
    ));
}

fn photograph(mut commands: Commands, target: Single<&RenderTarget>, pending: Query<(), With<Screenshot>>) {
    if pending.is_empty() {
        commands.spawn(Screenshot(target.clone()));
    }
}

fn judge(captured: On<ScreenshotCaptured>, time: Res<Time<Real>>, mut exit: MessageWriter<AppExit>) {
    let middle = captured.image.get_color_at(32, 32).map(|color| color.to_srgba().to_u8_array_no_alpha());
    if matches!(middle, Ok([250..=255, 0..=5, 0..=5])) {
        println!("The mirror shows the box.");
        exit.write(AppExit::Success);
    } else if time.elapsed() > TIMEOUT {
        eprintln!("The mirror never showed the box. The middle of the picture is {middle:?}.");
        exit.write(AppExit::error());
    }
}
