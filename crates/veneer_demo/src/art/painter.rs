//! Making images a few rows in each frame. A browser has one thread, and the page must not freeze.

use std::{collections::VecDeque, convert::Infallible, time::Duration};

use bevy::{
    platform::time::Instant,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

/// Painting takes as long as the rest of a frame, within these bounds, so that slow frames do not multiply the wait.
const LEAST_TIME_PER_FRAME: Duration = Duration::from_millis(40);
const MOST_TIME_PER_FRAME: Duration = Duration::from_millis(300);

pub fn plugin(app: &mut App) {
    let server = app.world().resource::<AssetServer>().clone();
    app.insert_resource(Painter { server, queue: default(), asked: 0, painted: 0 })
        .add_systems(First, paint_images.run_if(|painter: Res<Painter>| painter.progress().is_some()));
}

/// An image that has yet to be made.
pub struct Painting {
    size: UVec3,
    format: TextureFormat,
    /// Appends the row with this index. A volume's rows are counted through all its slices.
    paint_row: Box<dyn Fn(u32, &mut Vec<u8>) + Send + Sync>,
}

impl Painting {
    /// `texel` gets the position of a texel's centre, from 0 to 1 along each axis.
    pub fn new<const N: usize>(
        size: UVec3,
        format: TextureFormat,
        texel: impl Fn(Vec3) -> [u8; N] + Send + Sync + 'static,
    ) -> Self {
        let paint_row = move |row: u32, bytes: &mut Vec<u8>| {
            for x in 0..size.x {
                bytes.extend(texel(
                    (UVec3::new(x, row % size.y, row / size.y).as_vec3() + 0.5) / size.as_vec3(),
                ));
            }
        };
        Self { size, format, paint_row: Box::new(paint_row) }
    }

    fn rows(&self) -> u32 {
        self.size.y * self.size.z
    }

    fn to_image(&self, bytes: Vec<u8>) -> Image {
        let UVec3 { x: width, y: height, z: depth_or_array_layers } = self.size;
        let dimension = if self.size.z > 1 { TextureDimension::D3 } else { TextureDimension::D2 };
        Image::new(
            Extent3d { width, height, depth_or_array_layers },
            dimension,
            bytes,
            self.format,
            default(),
        )
    }
}

#[derive(Resource)]
pub struct Painter {
    server: AssetServer,
    queue: VecDeque<Job>,
    /// These two count texels since the queue was last empty.
    asked: u32,
    painted: u32,
}

struct Job {
    painting: Painting,
    next_row: u32,
    bytes: Vec<u8>,
    sender: async_channel::Sender<Image>,
}

impl Painter {
    /// The image counts as loading until it is finished, just as a file would.
    pub fn add(&mut self, painting: Painting) -> Handle<Image> {
        let (sender, receiver) = async_channel::bounded(1);
        self.asked += painting.size.element_product();
        self.queue.push_back(Job { painting, next_row: 0, bytes: Vec::new(), sender });
        self.server.add_async(async move {
            // The channel closes only when the app exits, which is no error.
            let Ok(image) = receiver.recv().await else { return std::future::pending().await };
            Ok::<_, Infallible>(image)
        })
    }

    /// From 0 to 1, or `None` if there is nothing to make.
    pub fn progress(&self) -> Option<f32> {
        (!self.queue.is_empty()).then(|| self.painted as f32 / self.asked as f32)
    }
}

fn paint_images(painter: ResMut<Painter>, mut paused_at: Local<Option<Instant>>) {
    let (painter, start) = (painter.into_inner(), Instant::now());
    let pause = paused_at.take().map(|paused_at| start - paused_at).unwrap_or_default();
    while let Some(job) = painter.queue.front_mut() {
        if start.elapsed() > pause.clamp(LEAST_TIME_PER_FRAME, MOST_TIME_PER_FRAME) {
            *paused_at = Some(Instant::now());
            return;
        }
        (job.painting.paint_row)(job.next_row, &mut job.bytes);
        job.next_row += 1;
        painter.painted += job.painting.size.x;
        if job.next_row == job.painting.rows() {
            // Nothing receives it if its scene has been left in the meantime.
            _ = job.sender.try_send(job.painting.to_image(std::mem::take(&mut job.bytes)));
            painter.queue.pop_front();
        }
    }
    (painter.asked, painter.painted) = (0, 0);
}
