//! Measures the speed and memory targets, each as a ratio to a baseline in the same run.
//!
//! `scripts/bench [FILTER]` runs the groups whose names hold the filter.

mod animation;
mod billboards;
mod environment;
mod extensions;
mod labels;
mod mirror_kinds;
mod mirror_views;
mod mirrors;
mod surfaces;
mod timing;
mod usual_mirror;

const GROUPS: [(&str, fn()); 19] = [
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
];

fn main() {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    for (name, run) in GROUPS.into_iter().filter(|(name, _)| name.contains(&filter)) {
        println!("\n## {name}\n");
        run();
    }
}
