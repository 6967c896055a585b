//! What converting a 4096x2048 panorama adds to loading it.

use bevy::{
    image::ToExtents,
    prelude::*,
    render::render_resource::{TextureDimension, TextureFormat},
};
use bevy_veneer::{VeneerStatus, prelude::*};
use veneer_testkit::Stage;

use crate::race::{Clock, lane, race};

const SIZE: UVec2 = UVec2::new(4096, 2048);

fn panorama(size: UVec2, format: TextureFormat) -> Image {
    let texel = vec![0x3e; format.block_copy_size(None).unwrap() as usize];
    Image::new_fill(size.to_extents(), TextureDimension::D2, &texel, format, default())
}

/// The longest CPU time of a frame in milliseconds, and the most GPU memory, from now until all is ready.
/// No copy of the image is made on the CPU.
fn peaks(stage: &mut Stage) -> (f64, u64) {
    let (mut time, mut memory, mut frames) = (0.0_f64, 0, 0);
    while frames < 8 || !stage.resource::<VeneerStatus>().is_ready() {
        time = time.max(stage.update().as_secs_f64() * 1e3);
        memory = memory.max(stage.gpu_bytes());
        frames += 1;
    }
    (time, memory)
}

pub fn loading() {
    println!(
        "| Panorama | Ordinary frame | Longest frame, plain | Longest frame, ours | Added, in frames | Added memory / image |"
    );
    println!("|---|---|---|---|---|---|");
    for (name, format) in
        [("8-bit", TextureFormat::Rgba8UnormSrgb), ("32-bit float", TextureFormat::Rgba32Float)]
    {
        let mut lanes = [lane(UVec2::splat(64), true, |_| {})];
        let stage = &mut lanes[0];
        stage.camera(Transform::from_xyz(0.0, 0.0, 3.0));
        // A small one first, so that shaders are not counted.
        let small = EnvironmentMap::new(stage.add_asset(panorama(SIZE / 256, format)));
        let ball = (
            Mesh3d(stage.add_asset(Sphere::new(1.0))),
            MeshMaterial3d::<StandardMaterial>(stage.add_asset(Color::WHITE)),
        );
        let ball = stage.spawn((ball, small.clone())).id();
        let [ordinary] = race(&mut lanes, Clock::Cpu, 31).map(|times| times.median());

        let stage = &mut lanes[0];
        let mut load = |is_used: bool| {
            let image = stage.add_asset(panorama(SIZE, format));
            stage.entity_mut(ball).insert(if is_used {
                EnvironmentMap::new(image.clone())
            } else {
                small.clone()
            });
            let peaks = peaks(stage);
            drop(image);
            stage.entity_mut(ball).insert(small.clone());
            (0..3).for_each(|_| stage.settle());
            peaks
        };
        let runs: Vec<_> = (0..3).map(|_| [load(false), load(true)]).collect();
        let [plain, ours] =
            [0, 1].map(|variant| runs.iter().map(|run| run[variant].0).fold(f64::MAX, f64::min));
        let bytes = u64::from(SIZE.element_product() * format.block_copy_size(None).unwrap());
        let memory = runs[2][1].1.saturating_sub(runs[2][0].1) as f64 / bytes as f64;
        println!(
            "| {name} | {ordinary:.1} ms | {plain:.1} ms | {ours:.1} ms | {:.1} | {memory:.2} |",
            (ours - plain) / ordinary
        );
    }
}
