//! Every combination of shader switches must compile.

use bevy::{
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass},
    pbr::DefaultOpaqueRendererMethod,
};
use bevy_veneer::{Evaluation, Filter};

use super::*;

type Dressing = (&'static str, fn(&mut Stage, Entity, Handle<Image>));

const DRESSINGS: [Dressing; 10] = [
    ("TexGen", |stage, entity, _| stage.set(entity, TexGen::spherical())),
    ("Sampling", |stage, entity, _| stage.set(entity, Sampling::filtered(Filter::Hermite))),
    ("TextureLayers", |stage, entity, image| {
        let coordinates = TexGen::planar(Vec4::X, Vec4::Y).with_evaluation(Evaluation::PerVertex);
        stage.set(entity, TextureLayers::from(Layer::image(image).with_coordinates(coordinates)));
    }),
    ("BumpMap", |stage, entity, image| stage.set(entity, BumpMap::height(image))),
    ("Lattice", |stage, entity, _| stage.set(entity, Lattice::new(Vec2::splat(3.0), Vec2::splat(0.6)))),
    ("EnvironmentMap", |stage, entity, image| {
        stage.set(entity, EnvironmentMap::matcap(image).with_reflectivity(0.4))
    }),
    ("Phong", |stage, entity, _| stage.set(entity, Phong::default())),
    ("Displacement", |stage, entity, _| stage.set(entity, Displacement::of(Pattern::noise()))),
    ("Billboard", |stage, entity, _| stage.set(entity, Billboard::spherical().with_shadows(true))),
    ("Mirror", |stage, entity, _| stage.set(entity, Mirror::default().with_reflectivity(0.3))),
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

fn is_allowed(dressings: &[Dressing], form: Form) -> bool {
    let has = |name| dressings.iter().any(|dressing| dressing.0 == name);
    let bends = has("Displacement") || has("Billboard") || form == Form::Skinned;
    !(has("Mirror") && bends || has("Displacement") && form == Form::Bare)
}

/// Under a sun with shadows: forward with every prepass, and then deferred, which must look alike.
fn assert_draws(stage: &mut Stage, dressings: &[Dressing], form: Form) {
    let pictures = [false, true].map(|is_deferred| {
        stage.clear();
        let camera = stage.camera((at(0.3, 0.2, 3.0), DepthPrepass, NormalPrepass, MotionVectorPrepass));
        stage.insert_resource(if is_deferred {
            DefaultOpaqueRendererMethod::deferred()
        } else {
            DefaultOpaqueRendererMethod::forward()
        });
        if is_deferred {
            stage.set(camera, DeferredPrepass);
        }
        stage.sun(Vec3::new(0.3, 0.5, 1.0), true);
        let (image, sheet) =
            (stage.image(16, |st| [255, 100 + (st.x * 150.0) as u8, 200]), Mesh::from(square(1.6)));
        let (mesh, skin) = match form {
            Form::Bare => (
                without_uvs(sheet).with_removed_attribute(Mesh::ATTRIBUTE_NORMAL).with_duplicated_vertices(),
                None,
            ),
            Form::Normals => (without_uvs(sheet), None),
            Form::Usual => (sheet, None),
            Form::Tangents => (sheet.with_generated_tangents().unwrap(), None),
            Form::Skinned => {
                Some(stage.skinned(sheet, at(0.1, 0.0, 0.0))).map(|(mesh, skin)| (mesh, Some(skin))).unwrap()
            }
        };
        let entity =
            stage.put(mesh, StandardMaterial { base_color_texture: Some(image.clone()), ..matte() }, ());
        skin.into_iter().for_each(|skin| stage.set(entity, skin));
        dressings.iter().for_each(|dressing| dressing.1(stage, entity, image.clone()));
        stage.first_drawn()
    });
    let names: Vec<_> = dressings.iter().map(|dressing| dressing.0).collect();
    let (mut log, drawn) =
        (stage.take_log(), pictures.each_ref().map(|picture| 160 * 120 - picture.count(BLACK)));
    // Bevy says this of any mesh without normals.
    log.retain(|line| form != Form::Bare || !line.contains("The default normal prepass expects"));
    assert!(
        log.is_empty() && drawn.iter().all(|&pixels| pixels > 3000),
        "{names:?} on {form:?}: {drawn:?} pixels, {log:?}"
    );
    assert!(pictures[0].agreement(&pictures[1], 12) > 0.97, "{names:?} on {form:?} differ when deferred");
}

/// The pairs take turns among the forms of mesh. With `VENEER_SOAK` set, each pair meets every form.
#[test]
fn every_pair_of_components_draws() {
    let mut stage = Stage::shared();
    let pairs = (0..DRESSINGS.len())
        .flat_map(|second| (0..second).map(move |first| [DRESSINGS[first], DRESSINGS[second]]));
    let forms_each = if std::env::var_os("VENEER_SOAK").is_some() { FORMS.len() } else { 1 };
    for (turn, pair) in pairs.enumerate() {
        let forms = FORMS.into_iter().cycle().skip(turn).take(FORMS.len());
        forms
            .filter(|&form| is_allowed(&pair, form))
            .take(forms_each)
            .for_each(|form| assert_draws(&mut stage, &pair, form));
    }
}

#[test]
fn all_components_at_once_draw_on_every_form_of_mesh() {
    let mut stage = Stage::shared();
    for form in FORMS {
        let mut worn = Vec::new();
        for dressing in DRESSINGS {
            worn.push(dressing);
            worn.truncate(worn.len() - usize::from(!is_allowed(&worn, form)));
        }
        assert_draws(&mut stage, &worn, form);
    }
}
