//! How long Bevy takes to compose the fragment shader of each usual look, against `StandardMaterial`'s.

use std::time::Duration;

use bevy::prelude::*;
use bevy_veneer::{PhongMaterial, prelude::*};
use veneer_testkit::{ShaderTranslator, ShaderVariant, TestApp};

use crate::{surfaces::texture, timing::variant};

const STANDARD: &str = "embedded://bevy_pbr/render/pbr.wesl";
const FORWARD: &str = "embedded://bevy_veneer/shaders/forward.wesl";
const TARGET: f64 = 1.5;
const ROUNDS: usize = 15;

pub fn shaders() {
    let layers = |count| {
        Look::new(FORWARD, |app| TextureLayers::new((0..count).map(|_| Layer::image(texture(app, 1)))))
    };
    let mut standard = Look::new(STANDARD, |_| ());
    let mut looks = [
        ("Planar", Look::new(FORWARD, |_| TexGen::planar(Vec4::X, Vec4::Z))),
        ("Triplanar", Look::new(FORWARD, |_| TexGen::triplanar(1.0))),
        ("Spherical", Look::new(FORWARD, |_| TexGen::spherical())),
        ("Sphere map", Look::new(FORWARD, |_| TexGen::sphere_map())),
        ("One layer", layers(1)),
        ("Two layers", layers(2)),
        ("Three layers", layers(3)),
        ("Four layers", layers(4)),
        ("A layer of noise", Look::new(FORWARD, |_| TextureLayers::from(Layer::of(Pattern::noise())))),
        ("Height bump", Look::new(FORWARD, |app| BumpMap::height(texture(app, 1)).with_strength(0.002))),
        ("Environment map", Look::new(FORWARD, |app| EnvironmentMap::new(texture(app, 6)))),
        ("Displacement", Look::new(FORWARD, |app| Displacement::height(texture(app, 1)))),
        ("Wet floor", Look::new(FORWARD, |_| Mirror::physical())),
        ("Water", Look::new(FORWARD, |_| Water::default())),
        ("Phong", Look::new(FORWARD, |_| Phong::new(PhongMaterial::default()))),
    ];

    // The looks take turns, so that a busy machine slows all alike.
    for _ in 0..ROUNDS {
        standard.compose();
        looks.iter_mut().for_each(|(_, look)| look.compose());
    }

    println!(
        "The baseline is `StandardMaterial`. Each time is the least of {ROUNDS}, and leaves out naga.\n"
    );
    println!("| Look | Composing, ms | Target |\n|---|---|---|");
    let baseline = standard.milliseconds();
    for (name, look) in &looks {
        let own = look.milliseconds();
        println!("| {name} | {own:.2} / {baseline:.2} = {:.2} | {TARGET} |", own / baseline);
    }
}

struct Look {
    translator: ShaderTranslator,
    /// Each variant of its fragment shader, and the least time that it has taken.
    variants: Vec<(ShaderVariant, Duration)>,
}

impl Look {
    /// Draws a lit, textured floor that has `components`, and keeps the variants of `shader` that it took.
    fn new<B: Bundle>(shader: &str, components: impl FnOnce(&mut TestApp) -> B) -> Self {
        let mut app = variant(UVec2::new(160, 90), true, |_| {});
        app.camera(Transform::from_xyz(0.0, 2.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y));
        app.spawn(DirectionalLight::default());
        let mesh: Mesh = Plane3d::default().mesh().size(4.0, 4.0).subdivisions(31).into();
        let material: StandardMaterial = texture(&mut app, 1).into();
        let floor = (
            Mesh3d(app.add_asset(mesh)),
            MeshMaterial3d::<StandardMaterial>(app.add_asset(material)),
            components(&mut app),
        );
        app.spawn(floor);
        app.settle();

        let variants = ShaderVariant::of_shader(&app, shader);
        assert!(!variants.is_empty(), "nothing was drawn with {shader}");
        Self {
            translator: ShaderTranslator::new(&app, str::to_owned),
            variants: variants.into_iter().map(|variant| (variant, Duration::MAX)).collect(),
        }
    }

    fn compose(&mut self) {
        for (variant, least) in &mut self.variants {
            *least = self.translator.composing_time(variant).min(*least);
        }
    }

    /// The time of its slowest variant.
    fn milliseconds(&self) -> f64 {
        self.variants.iter().map(|(_, least)| least.as_secs_f64() * 1e3).fold(0.0, f64::max)
    }
}
