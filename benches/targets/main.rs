//! Measures the speed and memory targets, each as a ratio to a baseline in the same run.

mod animation;
mod billboards;
mod composition;
mod environment;
mod extensions;
mod labels;
mod mirror_kinds;
mod mirror_views;
mod mirrors;
mod surfaces;
mod table;
mod timing;
mod usual_mirror;

use bevy::{prelude::*, render::renderer::RenderAdapterInfo};
use clap::{CommandFactory, Parser, error::ErrorKind};
use veneer_testkit::TestApp;

const GPU_SIZE: UVec2 = UVec2::new(2560, 1440);

const GROUPS: [(&str, fn()); 20] = [
    ("mirror-frames", mirrors::frames),
    ("mirror-effects", mirrors::effects),
    ("mirror-kinds", mirror_kinds::frames),
    ("mirror-cpu", mirror_views::cpu),
    ("mirror-large", mirror_views::large),
    ("surface-fill", surfaces::fill),
    ("surface-relief", surfaces::relief),
    ("surface-phong", surfaces::phong),
    ("surface-cpu", surfaces::cpu),
    ("animation-cpu", animation::cpu),
    ("animation-large", animation::large),
    ("extension-fill", extensions::fill),
    ("extension-cpu", extensions::cpu),
    ("environment-loading", environment::loading),
    ("billboard-entities", billboards::entities),
    ("billboard-crowds", billboards::crowds),
    ("billboard-edits", billboards::edits),
    ("billboard-culling", billboards::culling),
    ("billboard-labels", labels::cpu),
    ("composition", composition::shaders),
];

/// Measures bevy_veneer's speed, as ratios to baselines in the same run.
#[derive(Parser)]
#[command(bin_name = "scripts/bench")]
struct Flags {
    /// Run only the groups whose names hold one of these
    filters: Vec<String>,
    /// The size of every scene [default: 2560x1440 on a GPU, and each scene's own on a software driver]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<UVec2>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

/// The scenes are framed for a wide screen, and check what is in view.
fn size(text: &str) -> Result<UVec2, &'static str> {
    let sides = text.split_once('x').and_then(|(x, y)| Some(UVec2::new(x.parse().ok()?, y.parse().ok()?)));
    sides
        .filter(|size| {
            (160..=8192).contains(&size.x) && (1.6..=2.4).contains(&(size.x as f32 / size.y as f32))
        })
        .ok_or("expected a wide screen's size, from 16:10 to 21:9 and 160 to 8192 across, such as 1920x1080")
}

fn main() {
    let Flags { filters, size, .. } = Flags::parse();
    let is_chosen = |name: &str| filters.is_empty() || filters.iter().any(|filter| name.contains(filter));
    let names = GROUPS.map(|(name, _)| name);
    if !names.into_iter().any(is_chosen) {
        let message =
            format!("no group's name holds {}. They are {}", filters.join(" or "), names.join(", "));
        Flags::command().error(ErrorKind::InvalidValue, message).exit();
    }

    let adapter = TestApp::unlocked(default(), |_| {}).resource::<RenderAdapterInfo>().clone();
    let is_gpu = adapter.device_type != wgpu::DeviceType::Cpu;
    let size = size.or(is_gpu.then_some(GPU_SIZE));
    if let Some(size) = size {
        timing::SIZE.get_or_init(|| size);
    }
    println!(
        "Measured on {} ({} {}), in a {} build, at {}. Each time is given as scene / baseline = ratio.",
        adapter.name,
        adapter.driver,
        adapter.driver_info,
        if cfg!(debug_assertions) { "debug" } else { "release" },
        size.map_or("each scene's own size".into(), |size| format!("{}x{}", size.x, size.y)),
    );

    for (name, run) in GROUPS.into_iter().filter(|(name, _)| is_chosen(name)) {
        println!("\n## {name}\n");
        run();
    }
}
