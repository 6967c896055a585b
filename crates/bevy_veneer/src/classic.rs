//! What old OpenGL programs had and Bevy lacks: Phong lighting, and off-centre and oblique cameras.

pub(crate) mod camera;
pub(crate) mod phong;
