//! The ways in which a game may write its shader, and files that Bevy cannot read.

use bevy::{
    asset::uuid_handle, pbr::MaterialExtension, render::render_resource::AsBindGroup, shader::ShaderRef,
};
use bevy_veneer::VeneerProblems;

use super::*;

const SHADER: Handle<Shader> = uuid_handle!("6d0c1f0e-52b7-4a53-9b1d-7c3e8a40f2d9");

/// An extension whose fragment shader each test sets.
#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Written {}

impl MaterialExtension for Written {
    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }
}

fn set_shader(app: &mut TestApp, shader: Shader) {
    app.resource_mut::<Assets<Shader>>().insert(&SHADER, shader).unwrap();
}

fn stage() -> (TestApp, StandardMaterial) {
    let mut app = TestApp::new(default(), |app| {
        app.add_plugins((
            MaterialPlugin::<Extended<Written>>::default(),
            VeneerExtensionPlugin::<Written>::default(),
        ));
    });
    app.camera(head_on());
    app.sun(Vec3::new(1.0, 0.5, 1.0), false);
    let base = StandardMaterial { base_color_texture: Some(app.quarters()), ..matte() };
    (app, base)
}

/// Components that need the entry point, its exits, the material and the lighting.
fn look(app: &mut TestApp) -> impl Bundle + Clone + use<> {
    (
        TexGen::triplanar(0.7),
        BumpMap::of(Pattern::noise().with_size(0.2)),
        Lattice::new(Vec2::splat(4.0), Vec2::splat(0.5)),
        EnvironmentMap::new(app.colored_cube()).with_reflectivity(0.3),
    )
}

#[track_caller]
fn assert_as_standard(app: &mut TestApp, base: &StandardMaterial) {
    let look = look(app);
    let standard = app.put(Sphere::new(0.9), base.clone(), look.clone());
    let expected = render_once(app, standard);
    let written =
        put_custom(app, Sphere::new(0.9), Extended { base: base.clone(), extension: Written {} }, look);
    render_once(app, written).assert_matches(&expected, 1, 1.0);
}

#[test]
fn bevys_own_fragment_shader_with_its_conditional_parameters_takes_the_components() {
    let (mut app, base) = stage();
    let bevys = app.resource::<AssetServer>().load::<Shader>("embedded://bevy_pbr/render/pbr.wesl");
    while app.resource::<AssetServer>().load_state(&bevys).is_loading() {
        app.update();
    }
    let source = app.resource::<Assets<Shader>>().get(&bevys).unwrap().source.as_str();
    let copy = Shader::from_wesl(source.replace("package::", "bevy_pbr::"), "shaders/copied.wesl");
    set_shader(&mut app, copy);
    assert_as_standard(&mut app, &base);
}

#[test]
fn a_shader_is_read_through_aliases_inline_paths_and_a_module_that_comes_late() {
    const MAIN: &str = "
        import bevy_pbr::render::{forward_io::VertexOutput as Mesh, pbr_fragment as material};
        import super::lamp;

        @if(PREPASS_PIPELINE)
        @fragment fn fragment() {}
        @else
        @fragment fn fragment(
            mesh: Mesh, // @location(9) unused: f32,
            @if(NEVER) @builtin(front_facing) front: bool,
        ) -> @location(0) vec4<f32> {
            let pbr = material::pbr_input_from_standard_material(mesh, true);
            @if(NEVER) return vec4(1, 0, 1, 1);
            @else return lamp::light(pbr);
        }";
    const LAMP: &str = "
        fn light(pbr: bevy_pbr::render::pbr_types::PbrInput) -> vec4<f32> {
            let lit = bevy_pbr::render::pbr_functions::apply_pbr_lighting(pbr);
            return bevy_pbr::render::pbr_functions::main_pass_post_lighting_processing(pbr, lit);
        }";
    let (mut app, base) = stage();
    set_shader(&mut app, Shader::from_wesl(MAIN, "shaders/main.wesl"));
    app.settle();

    let _lamp = app.add_asset::<Shader>(Shader::from_wesl(LAMP, "shaders/lamp.wesl"));
    app.settle();
    assert_as_standard(&mut app, &base);
    // The app draws its last frames while the module is still there.
    drop(app);
}

#[test]
fn a_plain_wgsl_shader_gets_generated_coordinates() {
    const SOURCE: &str = "@fragment fn fragment(@location(2) uv: vec2f) -> @location(0) vec4f { return vec4(step(vec2(0.5), uv), 0.0, 1.0); }";
    let (mut app, base) = stage();
    set_shader(&mut app, Shader::from_wgsl(SOURCE, "shaders/plain.wgsl"));
    let mapping = TexGen::planar(Vec4::new(0.0, 0.5, 0.0, 0.5), Vec4::new(0.5, 0.0, 0.0, 0.5));
    put_custom(&mut app, without_uvs(square(2.0)), Extended { base, extension: Written {} }, mapping);
    let picture = app.render();
    assert_eq!([(50, 30), (110, 30), (110, 90)].map(|(x, y)| picture.at(x, y)), [RED, YELLOW, GREEN]);
}

#[test]
fn a_shader_that_bevy_cannot_read_is_named_once_with_its_fix_and_works_when_it_is_corrected() {
    const BODY: &str =
        "@fragment fn fragment(in: VertexOutput) -> @location(0) vec4f { return vec4(0, 1, 0, 1); }";
    let old_dialect = format!("#import bevy_pbr::forward_io::VertexOutput\n{BODY}");
    let corrected = format!("import bevy_pbr::render::forward_io::VertexOutput;\n{BODY}");
    let (mut app, base) = stage();
    set_shader(&mut app, Shader::from_wesl(corrected.clone(), "shaders/green.wesl"));
    let turned_away = Transform::from_rotation(Quat::from_rotation_y(std::f32::consts::PI));
    put_custom(
        &mut app,
        square(1.0),
        Extended { base, extension: Written {} },
        (Billboard::spherical(), turned_away),
    );
    assert_eq!(app.render().center(), GREEN);

    for (shader, words) in [
        (
            Shader::from_wgsl(old_dialect.clone(), "shaders/green.wgsl"),
            ["`#import` in line 1", "`green.wesl`"],
        ),
        (Shader::from_wesl(old_dialect, "shaders/green.wesl"), ["`#import` in line 1", "`import a::b;`"]),
        (Shader::from_wgsl(corrected.clone(), "shaders/green.wgsl"), ["plain WGSL", "`green.wesl`"]),
        (Shader::from_wesl(corrected.replace("1);", "1)"), "shaders/green.wesl"), ["line 2", "Correct"]),
    ] {
        let file = format!("the shader `{}` of its material", shader.path);
        set_shader(&mut app, shader);
        app.settle();

        // Bevy logs its own error as well.
        let log = app.take_log();
        let ours: Vec<_> = log.iter().filter(|line| line.contains(&file)).collect();
        assert!(ours.len() == 1 && words.iter().all(|words| ours[0].contains(words)), "{log:?}");
        assert_eq!(app.resource::<VeneerProblems>().iter().count(), 1);
    }

    set_shader(&mut app, Shader::from_wesl(corrected, "shaders/green.wesl"));
    assert_eq!(app.render().center(), GREEN);
    assert_eq!(app.resource::<VeneerProblems>().iter().count(), 0);
}

#[test]
fn a_module_that_bevy_does_not_have_holds_nothing_up() {
    const SOURCE: &str = "
        import bevy_pbr::{mesh_view_bindings::globals, render::forward_io::VertexOutput};
        @fragment fn fragment(in: VertexOutput) -> @location(0) vec4f { return vec4(1.0 + globals.time); }";
    let (mut app, base) = stage();
    set_shader(&mut app, Shader::from_wesl(SOURCE, "shaders/misspelt.wesl"));
    put_custom(&mut app, square(1.0), Extended { base, extension: Written {} }, Billboard::spherical());
    assert_eq!(app.render().center(), BLACK);
    let log = app.take_log();
    assert!(!log.is_empty() && log.iter().all(|line| line.contains("shaders/misspelt.wesl")), "{log:?}");
}
