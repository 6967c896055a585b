//! Extensions of `StandardMaterial`.

use bevy::{
    core_pipeline::{
        oit::OrderIndependentTransparencySettings,
        prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass},
    },
    math::Affine2,
    pbr::DefaultOpaqueRendererMethod,
    shader::Source,
};
use bevy_veneer::{CrowdMember, VeneerStatus};

use super::*;
use crate::robustness::{TECHNIQUES, Technique, options_with, smallest};

const CROWD: Technique = ("BillboardCrowd", |app, entity, image| {
    let members = [-0.5, 0.5].map(|x| CrowdMember::at(Vec3::X * x));
    app.set(entity, (BillboardSprite::new(image), BillboardCrowd::new(members)))
});

/// A sheet above a mirror, under one technique. `extend` gives its material, if that is not the base alone.
fn draw<M: Material>(
    app: &mut TestApp,
    (_, apply): Technique,
    extend: impl Fn(StandardMaterial) -> M,
) -> Picture {
    app.clear();
    app.camera((looking(Vec3::new(1.0, 0.8, 4.2), Vec3::NEG_Y * 0.9), DepthPrepass, NormalPrepass));
    app.sun(Vec3::new(0.3, 0.5, 1.0), true);
    app.put(ground(8.0), paint(BLACK), (Mirror::default(), at(0.0, -0.9, 0.0)));
    let image = app.image(4, |st| [[60, 220][(st.x * 4.0) as usize % 2], 200, 40 + (st.y * 200.0) as u8]);
    let base = StandardMaterial { base_color_texture: Some(image.clone()), ..matte() };
    let sheet = put_custom(app, square(1.6).mesh().build(), extend(base), ());
    apply(app, sheet, image);
    app.render()
}

fn each_technique() -> impl Iterator<Item = Technique> {
    TECHNIQUES.into_iter().chain([CROWD])
}

#[test]
fn an_extension_that_only_lights_draws_as_a_standard_material_does_under_each_component() {
    let mut app = custom_app(options_with(smallest()));
    let plain = draw(&mut app, ("", |_, _, _| {}), |base| base);
    for technique in each_technique() {
        println!("{}", technique.0);
        let expected = draw(&mut app, technique, |base| base);
        expected.assert_differs(&plain, 0.005);
        draw(&mut app, technique, |base| Extended { base, extension: Tinted::NEUTRAL })
            .assert_matches(&expected, 1, 1.0);
    }
}

#[test]
fn a_toon_extension_rounds_the_colour_of_each_component_directly_and_in_a_mirror() {
    const LEVELS: f32 = 3.0;
    let mut app = custom_app(default());
    // A partial mirror is blended over the toon, and not rounded by it.
    for technique in each_technique().filter(|(name, _)| *name != "Mirror") {
        let smooth = draw(&mut app, technique, |base| base);
        let toon = draw(&mut app, technique, |base| Extended { base, extension: Toon { levels: LEVELS } });
        // A byte does not tell on which side of a step a colour lay.
        let is_rounded = |((_, smooth), (_, toon)): &((UVec2, Rgb), (UVec2, Rgb))| {
            let brightness = linear(*smooth).max_element().max(1e-6).sqrt();
            let levels = [-0.01, 0.01].map(|error| ((brightness + error) * LEVELS).round() / LEVELS);
            levels
                .iter()
                .any(|level| Picture::gap(stored(linear(*smooth) * (level / brightness).powi(2)), *toon) <= 3)
        };
        let wrong = smooth.pixels().zip(toon.pixels()).filter(|pair| !is_rounded(pair)).count();
        assert_eq!(wrong, 0, "{}: {:?} {:?}", technique.0, smooth.keep("smooth"), toon.keep("toon"));
        for half in [URect::new(0, 0, 160, 58), URect::new(0, 62, 160, 120)] {
            toon.crop(half).assert_differs(&smooth.crop(half), 0.02);
        }
    }
}

#[test]
fn a_dissolve_extension_discards_by_generated_coordinates_and_its_shadow_agrees() {
    let mut app = custom_app(default());
    // The camera sees the sheet on the left, and its shadow on the wall on the right.
    app.camera((orthographic(3.0), at(0.0, 0.0, 5.0), DepthPrepass, NormalPrepass, MotionVectorPrepass));
    app.sun(Vec3::new(-1.0, 0.0, 1.0), true);
    app.put(square(5.0), matte(), at(0.0, 0.0, -2.0));
    let dissolve = Extended {
        base: StandardMaterial { base_color: color(BLUE), ..matte() },
        extension: Dissolve { amount: 0.45 },
    };
    let by_mesh_uvs = put_custom(&mut app, square(1.6), dissolve.clone(), at(-1.0, 0.0, 0.0));
    let expected = render_once(&mut app, by_mesh_uvs);

    let mapping = TexGen::planar(Vec4::new(1.0 / 1.6, 0.0, 0.0, 0.5), Vec4::new(0.0, -1.0 / 1.6, 0.0, 0.5));
    let sheet = put_custom(&mut app, without_uvs(square(1.6)), dissolve, (mapping, at(-1.0, 0.0, 0.0)));
    let agreement = |picture: &Picture| {
        let (wall, area) = (picture.at(80, 5), URect::new(10, 30, 70, 90));
        let sheet = picture.crop(area);
        let is_hole = |color| Picture::gap(color, wall) <= 3;
        let is_lit = |at: UVec2| picture.at(at.x + area.min.x + 80, at.y + area.min.y)[0] > wall[0] / 2;
        assert!((700..2900).contains(&sheet.pixels().filter(|&(_, color)| is_hole(color)).count()));
        sheet.pixels().filter(|&(at, color)| is_hole(color) == is_lit(at)).count() as f32 / 3600.0
    };
    let picture = app.render();
    picture.assert_matches(&expected, 3, 0.995);
    assert!(agreement(&picture) > 0.93, "{}", agreement(&picture));

    app.set(sheet, Lattice::new(Vec2::splat(2.0), Vec2::splat(0.6)));
    let with_holes = app.render();
    with_holes.assert_differs(&picture, 0.03);
    assert!(agreement(&with_holes) > 0.93, "{}", agreement(&with_holes));
}

#[test]
fn edits_show_in_the_same_frame_and_only_bind_group_data_makes_a_pipeline() {
    let mut app = custom_app(default());
    app.camera(head_on());
    let material = Extended { base: unlit(app.quarters()), extension: Tinted::NEUTRAL };
    let sheet = put_custom(&mut app, square(2.0), material, TexGen::mesh_uvs());
    let top_left = |app: &mut TestApp| app.next_frame().at(50, 30);
    app.settle();
    let pipelines = app.pipeline_count();
    assert_eq!(top_left(&mut app), RED);

    edit(&mut app, sheet, |material: &mut Extended<Tinted>| material.extension.shift = Vec2::X * 0.5);
    assert_eq!(top_left(&mut app), GREEN);
    app.set(sheet, TexGen::mesh_uvs().with_offset(Vec2::Y * 0.5));
    assert_eq!(top_left(&mut app), YELLOW);
    edit(&mut app, sheet, |material: &mut Extended<Tinted>| material.base.base_color = color(MAGENTA));
    assert_eq!(top_left(&mut app), RED);
    assert_eq!((app.pipeline_count(), app.resource::<VeneerStatus>().materials), (pipelines, 1));

    edit(&mut app, sheet, |material: &mut Extended<Tinted>| material.extension.swaps_channels = true);
    assert_eq!(top_left(&mut app), BLUE);
    app.entity_mut(sheet).remove::<TexGen>();
    edit(&mut app, sheet, |material: &mut Extended<Tinted>| material.extension = Tinted::NEUTRAL);
    assert_eq!(app.render().at(50, 30), RED);
}

#[test]
fn an_extensions_deferred_shader_fills_the_g_buffer() {
    let mut app = custom_app(default());
    app.insert_resource(DefaultOpaqueRendererMethod::deferred());
    app.camera((head_on(), DepthPrepass, DeferredPrepass, MotionVectorPrepass));
    app.sun(Vec3::new(1.0, 0.5, 1.0), false);
    let look = (TexGen::triplanar(0.7), BumpMap::of(Pattern::noise().with_size(0.2)));
    let base = StandardMaterial { base_color_texture: Some(app.quarters()), ..matte() };
    let standard = app.put(
        Sphere::new(0.9),
        StandardMaterial { base_color: color(YELLOW), ..base.clone() },
        look.clone(),
    );
    let expected = render_once(&mut app, standard);
    let extension = Tinted { tint: color(YELLOW).into(), ..Tinted::NEUTRAL };
    put_custom(&mut app, Sphere::new(0.9), Extended { base, extension }, look);
    app.render().assert_matches(&expected, 1, 1.0);
    assert!(
        app.shader_variants()
            .iter()
            .any(|variant| variant.0.contains("tinted") && variant.0.contains("PREPASS_PIPELINE"))
    );
}

#[test]
fn a_bindless_extension_reads_its_own_texture_and_its_bases_bindings() {
    let mut app = custom_app(default());
    app.camera(head_on());
    let base = StandardMaterial { uv_transform: Affine2::from_scale(Vec2::new(1.0, 0.5)), ..paint(WHITE) };
    // Its image comes late, as that of a file does.
    let image = app.resource::<Assets<Image>>().reserve_handle();
    let sheet =
        put_custom(&mut app, square(2.0), Extended { base, extension: Overlay { image: image.clone() } }, ());
    app.set(sheet, TexGen::planar(Vec4::new(0.0, 0.5, 0.0, 0.5), Vec4::new(0.5, 0.0, 0.0, 0.5)));
    assert_eq!(app.render().count(BLACK), 160 * 120);
    let quarters = app.quarters();
    let mut images = app.resource_mut::<Assets<Image>>();
    let quarters = images.get(&quarters).unwrap().clone();
    images.insert(&image, quarters).unwrap();
    let corners = |picture: Picture| [(50, 30), (110, 30), (50, 90)].map(|(x, y)| picture.at(x, y));
    assert_eq!(corners(app.render()), [GREEN, GREEN, RED]);
    app.entity_mut(sheet).remove::<TexGen>();
    assert_eq!(corners(app.render()), [RED, GREEN, RED]);
}

#[test]
fn an_extension_with_its_own_vertex_shader_takes_the_fragment_components() {
    let mut app = custom_app(default());
    app.camera((at(0.0, 0.0, 3.0), Msaa::Off));
    app.sun(Vec3::new(1.0, 0.5, 1.0), false);
    let chrome = EnvironmentMap::new(app.colored_cube()).with_reflectivity(0.3);
    let look = (TexGen::triplanar(0.7), BumpMap::of(Pattern::noise().with_size(0.2)), chrome);
    let base = StandardMaterial { base_color_texture: Some(app.quarters()), ..matte() };
    let moved = app.put(Mesh::from(square(1.6)).translated_by(Vec3::X * 0.5), base.clone(), look.clone());
    let expected = render_once(&mut app, moved);
    let sheet = put_custom(&mut app, square(1.6), Extended { base, extension: Wind {} }, look);
    app.render().assert_matches(&expected, 2, 0.999);

    app.set(sheet, Billboard::spherical());
    app.render().assert_matches(&expected, 2, 0.999);
    app.assert_one_problem(&["Billboard", "Wind", "own vertex shader", "billboard_rotation"]);
}

#[test]
fn a_reloaded_shader_shows_under_the_components() {
    let mut app = custom_app(default());
    app.camera(head_on());
    let material = Extended { base: unlit(app.quarters()), extension: Tinted::NEUTRAL };
    put_custom(&mut app, square(2.0), material, TexGen::mesh_uvs().with_offset(Vec2::X * 0.5));
    assert_eq!(app.render().at(50, 30), GREEN);
    let file: Handle<Shader> = app.resource::<AssetServer>().load("../tests/shaders/tinted.wesl");
    // The second needs a binding that the first did without.
    for (tint, expected) in [
        ("+ vec4(1.0, 0.0, 0.0, 0.0)", YELLOW),
        ("+ bevy_pbr::render::pbr_bindings::material.base_color", WHITE),
    ] {
        let source =
            std::fs::read_to_string("tests/shaders/tinted.wesl").unwrap().replace("* tinted.tint", tint);
        let mut shaders = app.resource_mut::<Assets<Shader>>();
        let old = shaders.get(&file).unwrap();
        assert!(matches!(old.source, Source::Wesl(_)));
        let new = Shader::from_wesl(source, old.path.clone());
        shaders.insert(&file, new).unwrap();
        assert_eq!(app.render().at(50, 30), expected);
    }
}

#[test]
fn a_registered_type_without_a_component_keeps_bevys_pipelines_and_batches() {
    let counts = |mut app: TestApp| {
        app.camera(head_on());
        let (mesh, image) = (app.add_asset::<Mesh>(square(0.3)), app.quarters());
        for x in [-0.5, 0.0, 0.5] {
            let material = Extended { base: paint(WHITE), extension: Overlay { image: image.clone() } };
            let material = MeshMaterial3d::<Extended<Overlay>>(app.add_asset(material));
            app.spawn((Mesh3d(mesh.clone()), material, at(x, 0.0, 0.0)));
        }
        (app.render().0, app.pipeline_count(), app.opaque_batches(), app.shader_variants().len())
    };
    let alone = TestApp::new(Options { veneer: false, ..default() }, |app| {
        _ = app.add_plugins(MaterialPlugin::<Extended<Overlay>>::default())
    });
    let (expected, found) = (counts(alone), counts(custom_app(default())));
    assert!(expected.0 == found.0 && found.3 == 0);
    assert_eq!((found.1, found.2), (expected.1, expected.2));
}

#[test]
fn a_billboard_turns_a_child_with_an_extension_together_with_its_parent() {
    let mut app = custom_app(Options { synchronous: false, ..default() });
    app.camera((orthographic(2.0), looking(Vec3::X * 5.0, Vec3::ZERO)));
    let plate = app.put(Rectangle::new(2.0, 0.5), paint(GREY), Billboard::spherical());
    let fill = Extended { base: paint(GREEN), extension: Tinted::NEUTRAL };
    put_custom(&mut app, Rectangle::new(1.0, 0.3), fill, (ChildOf(plate), at(-0.4, 0.0, 0.01)));
    let picture = app.render();
    assert_eq!((picture.count(GREEN), picture.at(56, 60), picture.at(120, 60)), (60 * 18, GREEN, GREY));
}

#[test]
fn a_preset_gives_an_extension_the_look_that_it_gives_a_standard_material() {
    let mut app = custom_app(default());
    app.camera(head_on());
    app.sun(Vec3::ONE, false);
    let preset = VeneerPreset(app.load("rock.veneer.ron", None));
    let rock = app.put(Sphere::new(0.8), matte(), ());
    let plain = app.render();
    app.set(rock, preset.clone());
    let expected = render_once(&mut app, rock);
    expected.assert_differs(&plain, 0.2);
    put_custom(&mut app, Sphere::new(0.8), Extended { base: matte(), extension: Tinted::NEUTRAL }, preset);
    app.render().assert_matches(&expected, 1, 1.0);
}

#[test]
fn a_lattice_cuts_an_extension_with_its_own_vertex_shader_and_under_order_independent_transparency() {
    let mut app = custom_app(default());
    let camera = app.camera(head_on());
    app.sun(Vec3::Z, false);
    let lattice = Lattice::new(Vec2::splat(4.0), Vec2::splat(0.5));

    for (alpha_mode, alpha) in [(AlphaMode::Opaque, 1.0), (AlphaMode::Blend, 0.5)] {
        if alpha_mode == AlphaMode::Blend {
            app.set(camera, OrderIndependentTransparencySettings::default());
        }
        let base = StandardMaterial { alpha_mode, base_color: Color::WHITE.with_alpha(alpha), ..matte() };
        let standard = app.put(square(1.0), base.clone(), (lattice.clone(), at(0.5, 0.0, 0.0)));
        let expected = render_once(&mut app, standard);
        assert!(
            (2500..2900).contains(&(160 * 120 - expected.count(BLACK))),
            "see {:?}",
            expected.keep("expected")
        );

        let adapted = Extended { base: base.clone(), extension: LateDerivative::<false> {} };
        let adapted = put_custom(&mut app, square(1.0), adapted, (lattice.clone(), at(0.5, 0.0, 0.0)));
        render_once(&mut app, adapted).assert_matches(&expected, 2, 1.0);

        // Its vertex shader moves it to where the others are.
        let moved = Extended { base, extension: LateDerivative::<true> {} };
        let moved = put_custom(&mut app, square(1.0), moved, lattice.clone());
        render_once(&mut app, moved).assert_matches(&expected, 2, 1.0);
    }
}
