//! Components that cannot apply to a material.

use bevy::render::render_resource::AsBindGroup;
use bevy_veneer::VeneerProblems;

use super::*;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Clashing {}

impl Material for Clashing {
    shaders!(fragment_shader: "../tests/shaders/clashing.wesl");
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct HighBinding {
    #[uniform(950)]
    unused: f32,
}

impl Material for HighBinding {
    shaders!(fragment_shader: "../tests/shaders/clashing.wesl");
}

#[test]
fn a_component_on_a_type_that_is_not_registered_gives_the_line_to_add() {
    let mut app = TestApp::new(default(), |app| {
        app.add_plugins((MaterialPlugin::<Extended<Toon>>::default(), MaterialPlugin::<Clashing>::default()));
    });
    app.camera(head_on());
    let toon = Extended { base: matte(), extension: Toon { levels: 3.0 } };
    let ball = put_custom(&mut app, Sphere::new(0.5), toon, (TexGen::spherical(), Name::new("Ball")));
    app.settle();
    app.assert_one_problem(&[
        "Ball",
        "`ExtendedMaterial<StandardMaterial, Toon>`",
        "`app.add_plugins(VeneerExtensionPlugin::<Toon>::default());`",
    ]);
    app.despawn(ball);

    let root = app
        .spawn((Billboard::spherical(), Name::new("Bar"), Transform::IDENTITY, Visibility::default()))
        .id();
    put_custom(&mut app, square(1.0), Clashing {}, ChildOf(root));
    assert_eq!(app.render().center(), GREEN);
    app.assert_one_problem(&["Bar", "`app.add_plugins(VeneerMaterialPlugin::<Clashing>::default());`"]);
}

#[test]
fn a_component_that_cannot_apply_names_the_library_function_and_the_others_still_do() {
    let mut app = custom_app(default());
    app.camera((orthographic(2.0), looking(Vec3::X * 5.0, Vec3::ZERO)));
    let image = app.quarters();
    let look = (Billboard::spherical(), BumpMap::of(Pattern::noise()), Name::new("Sign"));
    put_custom(&mut app, square(2.0), Textured::<true> { image }, look);
    assert_eq!(app.render().at(50, 30), RED);
    app.assert_one_problem(&["BumpMap", "Sign", "Textured", "`bevy_veneer::library::bump_normal`"]);
}

#[test]
fn a_material_that_fails_with_the_plugins_changes_is_drawn_as_it_was_written() {
    let mut app = TestApp::new(default(), |app| {
        app.add_plugins((MaterialPlugin::<Clashing>::default(), VeneerMaterialPlugin::<Clashing>::default()));
        app.add_plugins((
            MaterialPlugin::<HighBinding>::default(),
            VeneerMaterialPlugin::<HighBinding>::default(),
        ));
    });
    app.camera(head_on());
    let sheet = put_custom(&mut app, square(1.0), HighBinding { unused: 0.0 }, Billboard::spherical());
    assert_eq!(render_once(&mut app, sheet).center(), GREEN);
    app.assert_one_problem(&["`HighBinding` is drawn as it was written", "binding 950", "lower number"]);

    put_custom(&mut app, square(1.0), Clashing {}, Billboard::spherical());
    assert_eq!(app.render().center(), GREEN);
    let (log, problems) = (app.take_log(), app.resource::<VeneerProblems>().iter().count());
    assert!(
        matches!(&log[..], [bevys, ours] | [ours, bevys] if bevys.contains("veneer_in") && ours.contains("`Clashing` is drawn as it was written"))
            && problems == 1,
        "{log:?}"
    );
}

#[test]
fn a_plugin_without_its_material_plugin_says_so() {
    let app = TestApp::new(default(), |app| _ = app.add_plugins(VeneerMaterialPlugin::<Clashing>::default()));
    assert!(app.startup_log.iter().any(|line| line.contains("Add `MaterialPlugin::<Clashing>::default()`")));
}
