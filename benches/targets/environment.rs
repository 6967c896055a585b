//! What detecting and converting a panorama or a cross adds to loading it.

use bevy::{
    image::ToExtents,
    prelude::*,
    render::render_resource::{TextureDimension, TextureFormat},
};
use bevy_veneer::{VeneerStatus, prelude::*};
use veneer_testkit::TestApp;

use crate::timing::{CPU, measure, variant};

const PANORAMA: UVec2 = UVec2::new(4096, 2048);
const CROSS: UVec2 = UVec2::new(4096, 3072);
/// The upload alone varies by several ordinary frames from run to run, so the least of a few runs would be mostly noise.
const RUNS: usize = 11;

fn picture(size: UVec2, format: TextureFormat) -> Image {
    let texel = vec![0x3e; format.block_copy_size(None).unwrap() as usize];
    Image::new_fill(size.to_extents(), TextureDimension::D2, &texel, format, default())
}

/// The longest CPU time of a frame in milliseconds, and the most GPU memory, from now until all is ready.
/// No copy of the image is made on the CPU.
fn peaks(app: &mut TestApp) -> (f64, u64) {
    let (mut time, mut memory, mut frames) = (0.0_f64, 0, 0);
    while frames < 8 || !app.resource::<VeneerStatus>().is_ready() {
        time = time.max(app.timed_update().cpu.as_secs_f64() * 1e3);
        memory = memory.max(app.gpu_bytes());
        frames += 1;
    }
    (time, memory)
}

pub fn loading() {
    println!(
        "| Picture | Ordinary frame | Longest frame, plain | Longest frame, ours | Added, in frames | Added memory / image |"
    );
    println!("|---|---|---|---|---|---|");
    for (name, size, format) in [
        ("Panorama, 8-bit", PANORAMA, TextureFormat::Rgba8UnormSrgb),
        ("Panorama, 32-bit float", PANORAMA, TextureFormat::Rgba32Float),
        ("Cross, 8-bit", CROSS, TextureFormat::Rgba8UnormSrgb),
    ] {
        let mut variants = [variant(UVec2::splat(64), true, |_| {})];
        let app = &mut variants[0];
        app.camera(Transform::from_xyz(0.0, 0.0, 3.0));
        // A small one first, so that shaders are not counted.
        let small = EnvironmentMap::new(app.add_asset(picture(size / 256, format)));
        let ball = (
            Mesh3d(app.add_asset(Sphere::new(1.0))),
            MeshMaterial3d::<StandardMaterial>(app.add_asset(Color::WHITE)),
        );
        let ball = app.spawn((ball, small.clone())).id();
        let [ordinary] = measure(&mut variants, 31).map(|times| times.median(CPU).unwrap());

        let app = &mut variants[0];
        let mut load = |is_used: bool| {
            let image = app.add_asset(picture(size, format));
            app.entity_mut(ball).insert(if is_used {
                EnvironmentMap::new(image.clone())
            } else {
                small.clone()
            });
            let peaks = peaks(app);
            drop(image);
            app.entity_mut(ball).insert(small.clone());
            (0..3).for_each(|_| app.settle());
            peaks
        };
        let runs: Vec<_> = (0..RUNS).map(|_| [load(false), load(true)]).collect();
        let [plain, ours] =
            [0, 1].map(|variant| runs.iter().map(|run| run[variant].0).fold(f64::MAX, f64::min));
        let bytes = u64::from(size.element_product() * format.block_copy_size(None).unwrap());
        let memory = runs[RUNS - 1][1].1.saturating_sub(runs[RUNS - 1][0].1) as f64 / bytes as f64;
        println!(
            "| {name} | {ordinary:.1} ms | {plain:.1} ms | {ours:.1} ms | {:.1} | {memory:.2} |",
            (ours - plain) / ordinary
        );
    }
}
