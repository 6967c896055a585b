//! Every combination of shader switches must compile.

use bevy::{
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass},
    pbr::DefaultOpaqueRendererMethod,
};
use bevy_veneer::{Evaluation, Filter, Mapping, Shape, TwoPart};

use super::*;

pub type Technique = (&'static str, fn(&mut TestApp, Entity, Handle<Image>));

pub const TECHNIQUES: [Technique; 10] = [
    ("TexGen", |app, entity, _| {
        let behind = TwoPart::new(Shape::Sphere).with_bounds(Vec3::NEG_Z * 0.4, Vec3::ONE);
        app.set(entity, TexGen::new(Mapping::TwoPart(behind)).with_scale(Vec2::splat(2.0)))
    }),
    ("Sampling", |app, entity, _| app.set(entity, Sampling::filtered(Filter::Hermite))),
    ("TextureLayers", |app, entity, image| {
        let coordinates = TexGen::planar(Vec4::X, Vec4::Y).with_evaluation(Evaluation::PerVertex);
        app.set(entity, TextureLayers::from(Layer::image(image).with_coordinates(coordinates)));
    }),
    ("BumpMap", |app, entity, image| app.set(entity, BumpMap::height(image).with_strength(0.3))),
    ("Lattice", |app, entity, _| app.set(entity, Lattice::new(Vec2::splat(3.0), Vec2::splat(0.6)))),
    ("EnvironmentMap", |app, entity, image| {
        app.set(entity, EnvironmentMap::matcap(image).with_reflectivity(0.4))
    }),
    ("Phong", |app, entity, _| app.set(entity, Phong::default())),
    ("Displacement", |app, entity, _| app.set(entity, Displacement::of(Pattern::noise()).with_strength(0.2))),
    ("Billboard", |app, entity, _| app.set(entity, Billboard::spherical().with_shadows(true))),
    ("Mirror", |app, entity, _| app.set(entity, Mirror::default().with_reflectivity(0.3))),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    /// Positions alone, without indices.
    Bare,
    Normals,
    Usual,
    Tangents,
    Skinned,
}

const FORMS: [Form; 5] = [Form::Bare, Form::Normals, Form::Usual, Form::Tangents, Form::Skinned];

fn is_allowed(techniques: &[Technique], form: Form) -> bool {
    let has = |name| techniques.iter().any(|technique| technique.0 == name);
    let bends = has("Billboard") || form == Form::Skinned;
    !(has("Mirror") && bends || has("Displacement") && form == Form::Bare)
}

fn draw(app: &mut TestApp, techniques: &[Technique], form: Form, is_deferred: bool) -> Picture {
    app.clear();
    let camera = app.camera((
        looking(Vec3::new(0.9, 0.5, 2.8), Vec3::ZERO),
        DepthPrepass,
        NormalPrepass,
        MotionVectorPrepass,
    ));
    app.insert_resource(if is_deferred {
        DefaultOpaqueRendererMethod::deferred()
    } else {
        DefaultOpaqueRendererMethod::forward()
    });
    if is_deferred {
        app.set(camera, DeferredPrepass);
    }
    app.sun(Vec3::new(0.3, 0.5, 1.0), true);
    // It has so few texels that the filter between them shows.
    let image =
        app.image(4, |st| [255 - 150 * ((st.x * 4.0) as u8 % 2), 100 + 150 * ((st.y * 4.0) as u8 % 2), 200]);
    let sheet = Mesh::from(square(1.6));
    let (mesh, skin) = match form {
        Form::Bare => (
            without_uvs(sheet).with_removed_attribute(Mesh::ATTRIBUTE_NORMAL).with_duplicated_vertices(),
            None,
        ),
        Form::Normals => (without_uvs(sheet), None),
        Form::Usual => (sheet, None),
        Form::Tangents => (sheet.with_generated_tangents().unwrap(), None),
        Form::Skinned => {
            Some(app.skinned(sheet, at(0.1, 0.0, 0.0))).map(|(mesh, skin)| (mesh, Some(skin))).unwrap()
        }
    };
    let entity = app.put(mesh, StandardMaterial { base_color_texture: Some(image.clone()), ..matte() }, ());
    skin.into_iter().for_each(|skin| app.set(entity, skin));
    techniques.iter().for_each(|technique| technique.1(app, entity, image.clone()));
    app.first_drawn()
}

/// Draws under a sun with shadows: forward with every prepass, and then deferred, which must look alike.
fn assert_draws(app: &mut TestApp, techniques: &[Technique], form: Form) -> Picture {
    let pictures = [false, true].map(|is_deferred| draw(app, techniques, form, is_deferred));
    let names: Vec<_> = techniques.iter().map(|technique| technique.0).collect();
    let (mut log, drawn) =
        (app.take_log(), pictures.each_ref().map(|picture| 160 * 120 - picture.count(BLACK)));
    // Bevy says this of any mesh without normals.
    log.retain(|line| form != Form::Bare || !line.contains("The default normal prepass expects"));
    assert!(
        log.is_empty() && drawn.iter().all(|&pixels| pixels > 3000),
        "{names:?} on {form:?}: {drawn:?} pixels, {log:?}"
    );
    assert!(
        pictures[0].agreement(&pictures[1], 12) > 0.995,
        "{names:?} on {form:?} differ when deferred: see {:?} and {:?}",
        pictures[0].keep("forward"),
        pictures[1].keep("deferred")
    );
    pictures[0].clone()
}

/// The pairs take turns among the forms of mesh. With `VENEER_SOAK` set, each pair meets every form.
#[test]
fn every_pair_of_components_draws() {
    let mut app = TestApp::shared();
    let pairs = (0..TECHNIQUES.len())
        .flat_map(|second| (0..second).map(move |first| [TECHNIQUES[first], TECHNIQUES[second]]));
    let mut alone = std::collections::HashMap::new();
    let forms_each = if std::env::var_os("VENEER_SOAK").is_some() { FORMS.len() } else { 1 };
    for (turn, pair) in pairs.enumerate() {
        let forms = FORMS.into_iter().cycle().skip(turn).take(FORMS.len());
        forms.filter(|&form| is_allowed(&pair, form)).take(forms_each).for_each(|form| {
            let both = assert_draws(&mut app, &pair, form);
            for (kept, removed) in [(pair[0], pair[1]), (pair[1], pair[0])] {
                let without =
                    alone.entry((kept.0, form as u8)).or_insert_with(|| draw(&mut app, &[kept], form, false));
                assert!(
                    both.agreement(without, 2) < 0.99,
                    "{} changes nothing beside {} on {form:?}",
                    removed.0,
                    kept.0
                );
            }
            app.take_log()
                .into_iter()
                .for_each(|line| assert!(line.contains("The default normal prepass expects"), "{line}"));
        });
    }
}

#[test]
fn all_components_at_once_draw_on_every_form_of_mesh() {
    let mut app = TestApp::shared();
    for form in FORMS {
        let mut applied = Vec::new();
        for technique in TECHNIQUES {
            applied.push(technique);
            applied.truncate(applied.len() - usize::from(!is_allowed(&applied, form)));
        }
        assert_draws(&mut app, &applied, form);
    }
}
