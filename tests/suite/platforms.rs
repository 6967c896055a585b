//! The plugin's shaders, in the compilers of other platforms: Tint for browsers, and naga's MSL and HLSL. Each is
//! also checked for a derivative after a discard.

use std::collections::BTreeSet;

use bevy::{
    core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass, NormalPrepass},
    prelude::*,
};
use bevy_veneer::{CrowdMember, prelude::*};
use veneer_testkit::{ShaderTranslator, ShaderVariant, TestApp};

use crate::{
    custom_materials::types::*, fixtures::*, node::NodeProgram, robustness::TECHNIQUES,
    visibility_ranges::half_faded,
};

/// What the compilers say of each variant that one of them rejects, after `edit` has had the sources.
fn errors(app: &TestApp, variants: &BTreeSet<ShaderVariant>, edit: impl Fn(&str) -> String) -> Vec<String> {
    let (mut translator, mut tint) = (ShaderTranslator::new(app, edit), NodeProgram::start("tint.cjs", &[]));
    let (mut errors, mut with_tint) = (Vec::new(), None::<&ShaderVariant>);
    // Tint checks one variant while naga translates the next.
    for variant in variants.iter().map(Some).chain([None]) {
        let translated = variant.map(|variant| translator.translate(variant));
        if let Some(variant) = with_tint.take() {
            let found = tint.receive::<Vec<String>>();
            errors.extend(found.iter().map(|error| format!("Tint failed for {}: {error}", variant.0)));
        }
        match translated {
            Some(Ok(wgsl)) => {
                tint.send(&wgsl);
                with_tint = variant;
            }
            Some(Err(error)) => errors.push(error),
            None => {}
        }
    }
    errors
}

/// `scripts/test` runs this after the other rendering tests, which record their variants. Alone, it has its own.
#[test]
fn every_shader_variant_is_valid_in_tint_and_translates_to_msl_and_hlsl() {
    let mut app = TestApp::shared();
    app.camera((head_on(), DepthPrepass, NormalPrepass, MotionVectorPrepass));
    app.sun(Vec3::Z, true);
    let image = app.quarters();
    for (_, apply) in TECHNIQUES {
        let plain = app.put(square(1.0), matte(), ());
        let cut_out = StandardMaterial { alpha_mode: AlphaMode::Mask(0.5), ..image.clone().into() };
        let discarding = app.put(square(1.0), cut_out, (half_faded(), Lattice::default()));
        for entity in [plain, discarding] {
            apply(&mut app, entity, image.clone());
        }
    }
    let smoke = StandardMaterial { alpha_mode: AlphaMode::Blend, ..matte() };
    let smoke = MeshMaterial3d::<StandardMaterial>(app.add_asset(smoke));
    let members = [0.0, 1.0].map(|z| CrowdMember::at(Vec3::Z * z));
    app.spawn((BillboardSprite::default(), smoke, BillboardCrowd::new(members).with_sorted(true)));
    app.settle();
    let variants = &ShaderVariant::recorded() | &app.shader_variants();
    assert!(variants.len() > TECHNIQUES.len());
    assert!(
        variants.iter().any(|variant| variant.path().ends_with("sorting.wgsl")),
        "no compute shader is checked"
    );
    let errors = errors(&app, &variants, str::to_owned);
    println!("{} shader variants were checked.", variants.len());
    let first = errors[..errors.len().min(5)].join("\n\n");
    assert!(errors.is_empty(), "{} of {} variants fail. The first:\n{first}", errors.len(), variants.len());
}

#[test]
fn custom_shaders_stay_valid_in_tint_with_the_plugins_changes() {
    let mut app = custom_app(default());
    app.camera(head_on());
    app.sun(Vec3::Z, true);
    let image = app.quarters();
    let look = (
        (TexGen::spherical(), BumpMap::height(image.clone()), Lattice::default()),
        (
            EnvironmentMap::matcap(image.clone()).with_reflectivity(0.4),
            TextureLayers::from(Layer::image(image.clone())),
        ),
    );
    put_custom(&mut app, square(1.0), Extended { base: matte(), extension: Tinted::NEUTRAL }, look.clone());
    put_custom(
        &mut app,
        square(1.0),
        Extended { base: matte(), extension: Dissolve { amount: 0.5 } },
        look.clone(),
    );
    put_custom(&mut app, square(1.0), Extended { base: matte(), extension: Wind {} }, look.clone());
    let fading = Extended { base: matte(), extension: LateDerivative::<false> {} };
    put_custom(&mut app, square(1.0), fading, (look.clone(), half_faded()));
    put_custom(&mut app, square(1.0), Extended { base: matte(), extension: LateDerivative::<true> {} }, look);
    put_custom(&mut app, square(1.0), Textured::<true> { image }, (TexGen::spherical(), Lattice::default()));
    put_custom(&mut app, square(1.0), Reflecting { offset_and_blur: Vec3::ZERO }, Mirror::default());
    app.settle();
    let variants = app.shader_variants();
    assert!(variants.iter().filter(|variant| variant.path().contains("adapted")).count() >= 5);
    assert_eq!(errors(&app, &variants, str::to_owned), [""; 0]);
}

#[test]
fn tint_rejects_a_derivative_in_non_uniform_control_flow_which_naga_allows() {
    let mut app = TestApp::shared();
    app.camera((head_on(), Msaa::Sample4));
    app.put(
        square(1.0),
        StandardMaterial { alpha_mode: AlphaMode::AlphaToCoverage, ..matte() },
        TexGen::mesh_uvs(),
    );
    app.settle();
    let mut variants = app.shader_variants();
    variants.retain(|variant| variant.0.contains("ALPHA_TO_COVERAGE"));
    assert_eq!(errors(&app, &variants, str::to_owned), [""; 0]);

    let line = "let alpha = pbr.material.base_color.a;";
    let faulty = format!("{line} if alpha > 0.1 {{ pbr.material.base_color.r = fwidth(alpha); }}");
    let errors = errors(&app, &variants, |source| source.replace(line, &faulty));
    let is_expected = |error: &String| error.starts_with("Tint") && error.contains("uniform control flow");
    assert!(!errors.is_empty() && errors.iter().all(is_expected), "{errors:?}");
}

#[test]
fn a_derivative_after_a_discard_is_found_although_tint_allows_it() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let hills = app.quarters();
    app.put(square(1.0), matte(), (BumpMap::height(hills), half_faded()));
    app.settle();
    let mut variants = app.shader_variants();
    variants.retain(|variant| variant.path().ends_with("forward.wesl") && variant.0.contains("DITHER"));
    assert_eq!(errors(&app, &variants, str::to_owned), [""; 0]);

    let line = "let shaded = shading::shade(in, shading::surface_point(in, is_front));";
    let faulty = format!("pbr_functions::visibility_range_dither(in.position, 3); {line}");
    let errors = errors(&app, &variants, |source| source.replace(line, &faulty));
    assert!(!errors.is_empty() && errors.iter().all(|error| error.contains("after a discard")), "{errors:?}");
}
