//! Mirrors under the settings of `Camera`, and among other cameras.

use bevy::{
    camera::{Camera3dDepthLoadOp, CameraOutputMode, Hdr, MsaaWriteback, RenderTarget, Viewport},
    render::render_resource::{BlendState, TextureFormat},
};

use super::*;

#[test]
fn a_mirror_hides_the_picture_of_the_camera_beneath_where_it_reflects_nothing() {
    let over = |clear_color| Camera { order: 1, clear_color, ..default() };
    let blended = CameraOutputMode::Write {
        blend_state: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        clear_color: ClearColorConfig::None,
    };
    let mut app = TestApp::shared();
    for (msaa, is_2d, is_skipped, upper) in [
        (Msaa::Off, false, false, over(ClearColorConfig::None)),
        (Msaa::Off, true, false, over(ClearColorConfig::None)),
        (Msaa::Off, false, true, over(ClearColorConfig::None)),
        (Msaa::Sample4, false, false, over(ClearColorConfig::None)),
        (Msaa::Sample4, false, false, Camera { msaa_writeback: MsaaWriteback::Always, ..over(default()) }),
        (Msaa::Off, false, false, Camera { output_mode: blended, ..over(Color::NONE.into()) }),
    ] {
        for mirror in [Mirror::default(), through_texture()] {
            app.clear();
            let output_mode = if is_skipped { CameraOutputMode::Skip } else { default() };
            let lower = (Camera { clear_color: color(CYAN).into(), output_mode, ..default() }, msaa);
            let target = RenderTarget::Image(app.target().into());
            match is_2d {
                true => _ = app.spawn((Camera2d, target, lower)),
                false => _ = app.camera((at(50.0, 0.0, 0.0), lower)),
            }
            app.camera((at(0.0, 0.0, 3.0), msaa, upper.clone()));
            app.put(square(1.5), paint(GREY), mirror);
            app.put(Sphere::new(0.5), paint(RED), at(0.0, 0.0, 5.0));
            let picture = app.render();
            assert_eq!(
                [picture.center(), picture.at(55, 60), picture.at(5, 60)],
                [RED, BLACK, CYAN],
                "{upper:?}"
            );
        }
    }
}

#[test]
fn a_flipped_camera_that_inverts_its_culling_reflects() {
    let camera = (eye().with_scale(Vec3::new(-1.0, 1.0, 1.0)), Camera { invert_culling: true, ..default() });
    assert_reflects_on_every_route(&mut TestApp::shared(), |app| _ = app.camera(camera.clone()));
}

#[test]
fn a_viewport_with_part_of_the_depth_range_reflects() {
    let viewport = Viewport { physical_size: UVec2::new(160, 120), depth: 0.25..0.75, ..default() };
    let camera = Camera { viewport: Some(viewport), ..default() };
    assert_reflects_on_every_route(&mut TestApp::shared(), |app| _ = app.camera((eye(), camera.clone())));
}

#[test]
fn a_mirror_beyond_the_depth_that_a_camera_clears_to_is_not_drawn() {
    let mut app = TestApp::shared();
    // Depth is the near distance of 0.1 over the distance, so this hides what is beyond 2.
    let camera = app.camera(Camera3d { depth_load_op: Camera3dDepthLoadOp::Clear(0.05), ..default() });
    app.put(square(1.0), paint(GREY), Mirror::default());
    app.put(Sphere::new(0.5), paint(RED), at(0.0, 0.0, 5.0));
    for (distance, expected) in [(1.5, RED), (3.0, BLACK)] {
        app.set(camera, at(0.0, 0.0, distance));
        assert_eq!(app.render().center(), expected);
    }
}

#[test]
fn a_camera_that_draws_a_texture_reflects_in_its_own_format_and_stops_when_inactive() {
    let mut app = TestApp::shared();
    let picture = app.add_asset(Image::new_target_texture(64, 64, TextureFormat::Rgba16Float, None));
    let monitor = (RenderTarget::Image(picture.clone().into()), Hdr, Camera { order: -1, ..default() });
    let monitor = app.camera((at(50.0, 0.0, 3.0), monitor));
    app.put(square(4.0), paint(GREY), (Mirror::default(), at(50.0, 0.0, 0.0)));
    app.put(Sphere::new(2.0), paint(RED), at(50.0, 0.0, 7.0));

    app.camera(at(0.0, 0.0, 3.0));
    app.put(square(4.0), paint(GREY), Mirror::default());
    app.put(Cuboid::from_length(3.0), unlit(picture), at(0.0, 0.0, 7.0));
    assert_eq!((app.render().center(), views(&app)), (RED, 2));
    app.get_mut::<Camera>(monitor).unwrap().is_active = false;
    assert_eq!((app.next_frame().center(), views(&app)), (RED, 1));
}
