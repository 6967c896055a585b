//! Problems, gizmos and debug views, on the real pipeline.

use bevy::color::palettes::tailwind;
use bevy_egui::EguiPlugin;
use bevy_veneer::DebugView;
use bevy_veneer_inspector::VeneerInspectorPlugin;
use veneer_testkit::{Picture, TestApp};

use super::*;
use crate::fixtures::*;

fn seen(app: &mut TestApp, view: DebugView) -> Picture {
    app.insert_resource(view);
    let picture = app.render();
    app.insert_resource(DebugView::Off);
    picture
}

/// Gizmos are drawn only in a frame in which the inspector has been shown, and their pipelines take a few.
fn with_gizmos(desk: &mut Desk<TestApp>) -> Picture {
    let mut frame = || {
        desk.settle();
        desk.0.state_mut().next_frame()
    };
    (0..5).for_each(|_| _ = frame());
    frame()
}

#[test]
fn beside_the_games_egui_it_shows_a_problem_a_gizmo_and_a_debug_view() {
    let mut app =
        TestApp::new(default(), |app| _ = app.add_plugins((EguiPlugin::default(), VeneerInspectorPlugin)));
    app.resource_mut::<VeneerInspector>().open = false;
    app.camera(head_on());
    let ball = app.put(Sphere::new(0.5), paint(BLUE), (TexGen::cylindrical(), Mirror::default()));
    let plain = app.render();
    let logged = app.take_log();
    let mut desk = Desk::open(app, ball);
    desk.0.get_by_label(&logged[0]);

    let picture = with_gizmos(&mut desk);
    // The cylinder around the ball, seen from the side.
    let outline: Vec<UVec2> = picture.positions_of(tailwind::AMBER_400.to_u8_array_no_alpha()).collect();
    let (min, max) = (
        outline.iter().copied().reduce(UVec2::min).unwrap(),
        outline.iter().copied().reduce(UVec2::max).unwrap(),
    );
    assert!(
        min.chebyshev_distance(UVec2::new(50, 30)) <= 1 && max.chebyshev_distance(UVec2::new(110, 90)) <= 1,
        "{min} {max}"
    );
    let app = desk.0.state_mut();
    assert_eq!(app.query::<&Camera>().iter(app).count(), 1);
    app.render().assert_matches(&plain, 0, 1.0);

    desk.press("See");
    desk.0.get_by_label("0 mirror views drawn, 1 mirrors culled, 1 materials");
    desk.press("Normals");
    assert_color(desk.0.state_mut().render().center(), stored(Vec3::new(0.5, 0.5, 1.0)), 8);
}

#[test]
fn gizmos_show_a_portals_exit_and_the_shape_of_the_waves() {
    let mut app = TestApp::new(default(), |app| _ = app.add_plugins(VeneerInspectorPlugin));
    app.resource_mut::<VeneerInspector>().open = false;
    app.camera((orthographic(4.0), at(0.0, 0.0, 5.0)));
    let exit = app.spawn(at(1.5, 0.0, 0.0)).id();
    let portal = app.put(square(1.0), paint(BLUE), (Portal::to(exit), at(-1.0, 0.0, 0.0)));
    let water = Water::default().with_waves(1.0, 4.0);
    let sheet = Plane3d::default().mesh().size(1.0, 1.0).subdivisions(3);
    let lake = app.put(sheet, matte(), (water.clone(), Visibility::Hidden));
    app.settle();
    let mut desk = Desk::open(app, portal);
    let mut gizmo = |selected, color: Srgba| {
        desk.0.state_mut().resource_mut::<VeneerInspector>().selected = Some(selected);
        Vec::from_iter(with_gizmos(&mut desk).positions_of(color.to_u8_array_no_alpha()))
    };

    // A line runs from the entrance to the exit's square, and a unit is 30 pixels.
    let columns: Vec<_> = gizmo(portal, tailwind::FUCHSIA_400).iter().map(|at| at.x).collect();
    let (left, right) = (columns.iter().min().unwrap(), columns.iter().max().unwrap());
    assert!(left.abs_diff(50) <= 2 && right.abs_diff(142) <= 2, "{left} {right}");

    let waves = gizmo(lake, tailwind::YELLOW_300);
    for column in (25..140).step_by(10) {
        let height = water.height_at(Vec2::X * (column as f32 - 79.5) / 30.0, 0.0);
        let is_near = |at: &UVec2| at.x == column && (at.y as f32 - (59.5 - 30.0 * height)).abs() < 2.0;
        assert!(waves.iter().any(is_near), "column {column}");
    }
}

#[test]
fn the_stencil_view_colours_each_bounce() {
    let mut app = TestApp::shared();
    app.camera((at(0.0, 0.0, 2.0), MirrorLimits::default().with_bounces(3)));
    app.put(square(1.2), paint(GREY), Mirror::default().with_tint(color(BLUE)));
    app.put(
        square(2.4),
        paint(GREY),
        (Mirror::default().with_roughness(0.3), looking(Vec3::Z * 3.0, Vec3::Z * 4.0)),
    );
    let picture = seen(&mut app, DebugView::Stencil);
    // The half widths, over their distances, are 0.6 / 2, 1.2 / 5 and 0.6 / 8. A unit is 145 pixels.
    assert_eq!([5, 20, 39, 50].map(|x| picture.at(80 + x, 60)), [GREEN, YELLOW, RED, BLACK]);
}

#[test]
fn the_coordinates_and_the_mip_level_show_as_they_are() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let texture = app.image(480, |_| WHITE);
    let sheet = app.put(square(2.0), unlit(texture), TexGen::mesh_uvs());
    assert_eq!(seen(&mut app, DebugView::MipLevel).center(), GREEN);

    // The cell (3, 7) fills the sheet, and its label is 37.
    app.set(sheet, TexGen::mesh_uvs().with_scale(Vec2::splat(0.1)).with_offset(Vec2::new(0.3, 0.7)));
    let picture = seen(&mut app, DebugView::Coordinates);
    assert_color(picture.at(25, 5), stored(Vec3::new(0.3, 0.7, 0.0)), 1);
    let dot = |column: u32, row: u32| {
        if picture.at(20 + (column * 2 + 1) * 60 / 11, (row * 2 + 1) * 60 / 11) == WHITE { '#' } else { ' ' }
    };
    let label: Vec<String> = (3..8).map(|row| (2..9).map(|column| dot(column, row)).collect()).collect();
    assert_eq!(label, ["### ###", "  #   #", "###   #", "  #   #", "###   #"]);
    assert_eq!(app.render().center(), WHITE);
}

#[test]
fn a_skys_layout_is_shown_and_another_can_be_chosen() {
    let mut app = TestApp::shared();
    let ball = app.image(64, |st| if st.distance(Vec2::splat(0.5)) < 0.3 { RED } else { BLUE });
    let camera = app.camera((looking(Vec3::ZERO, Vec3::X), Sky::new(ball).with_light(0.0)));
    // A quarter turn from the centre is 0.35 out in a mirror ball, and 0.25 in an angular probe.
    assert_color(app.render().center(), BLUE, 2);
    let mut desk = Desk::open(app, camera);
    desk.press("Layout: sphere (assumed)");
    desk.press("angular");
    desk.0.get_by_label("Layout: angular (stated)");
    assert_color(desk.0.state_mut().render().center(), RED, 2);
    desk.0.state_mut().remove_resource::<VeneerInspector>();
}
