//! Every component can be written in `bsn!`.

use bevy_veneer::{
    EnvironmentLayout, ObliqueProjection, OffCenterProjection, ViewReference, editing::kinds, templates::*,
};

use super::*;
use crate::preset::{look, preset_app};

#[test]
fn every_component_is_written_with_its_defaults_and_with_paths() {
    let mut app = preset_app();
    app.add_plugins(bevy::scene::ScenePlugin);
    let world = app.world_mut();
    let plain = world
        .spawn_scene(bsn! {
            Billboard BillboardCrowd BillboardSprite BillboardText BumpMap Displacement EnvironmentMap EnvironmentProbe
            Lattice Mirror MirrorLimits MirrorQuality NotReflected ObliqueProjection OffCenterProjection Phong PhongLight
            Portal Sampling Sky TexGen TextureLayers ViewReference Water
        })
        .unwrap()
        .id();
    let defaults = world.spawn_empty().id();
    let all = kinds(&world.resource::<AppTypeRegistry>().read());
    all.iter().for_each(|kind| kind.set(world, defaults, Some(&*kind.default())));
    assert_eq!(look(world, plain), look(world, defaults));

    let root = world
        .spawn_scene(bsn! {
            #Root
            BillboardSprite { image: "tree.png", height: 3.0 }
            BumpMap::normal("normals.png") BumpMap { strength: 0.5 }
            Displacement { source: "head.mha", level: 0.25 }
            EnvironmentMap::matcap("clay.png")
            Mirror::physical() Mirror { mask: "puddles.png", roughness: 0.3 }
            Sky::of(FieldTemplate::laid_out("probe.hdr", EnvironmentLayout::Angular))
            TextureLayers::new([LayerTemplate::from("rock.png"), LayerTemplate::new("moss.png", Layer::default().with_strength(0.5))])
            VeneerPreset("rock.veneer.ron")
            Portal::to(#Other)
            ~TexGenTemplate::projector(#Other, 0.5)
            ~BillboardTemplate::toward(#Other)
            ~EnvironmentProbeTemplate::for_camera(#Other)
            Children [#Other Portal { exit: #Root } EnvironmentMap::of_probe(#Root) Displacement::of(FieldTemplate::slices(["a.png", "b.png"])) Lattice { count: Vec2::splat(3.0) }]
        })
        .unwrap()
        .id();
    let (other, server) = (named(world, root, "Other"), world.resource::<AssetServer>().clone());
    let expected = world
        .spawn((
            BillboardSprite::new(server.load("tree.png")).with_height(3.0),
            BumpMap::normal(server.load("normals.png")).with_strength(0.5),
            Displacement::of(Volume::scan(server.load("head.mha"))).with_level(0.25),
            EnvironmentMap::matcap(server.load("clay.png")),
            Mirror::physical().with_mask(server.load("puddles.png")).with_roughness(0.3),
            Sky::of(Surroundings::LaidOut(server.load("probe.hdr"), EnvironmentLayout::Angular)),
            TextureLayers::new([
                Layer::image(server.load("rock.png")),
                Layer::image(server.load("moss.png")).with_strength(0.5),
            ]),
            Portal::to(other),
            TexGen::projector(other, 0.5),
            Billboard::default().with_target(other),
            EnvironmentProbe::default().with_camera(other),
        ))
        .id();
    assert_eq!(look(world, root), look(world, expected));
    assert_eq!(world.get::<VeneerPreset>(root), Some(&VeneerPreset(server.load("rock.veneer.ron"))));
    assert_eq!(world.get::<Portal>(other), Some(&Portal::to(root)));
    assert_eq!(world.get::<EnvironmentMap>(other).unwrap().source, Surroundings::Probe(root));
    let slices = Volume::slices(["a.png", "b.png"].map(|path| server.load(path)));
    assert_eq!(world.get::<Displacement>(other), Some(&Displacement::of(slices)));
}

#[test]
fn a_chain_of_builders_gives_the_same_component() {
    let mut app = preset_app();
    app.add_plugins(bevy::scene::ScenePlugin);
    let scene = bsn! {
        Mirror::from(Mirror::physical().with_roughness(0.1))
        TexGen::spherical().with_rotation(0.5)
    };
    let entity = app.world_mut().spawn_scene(scene).unwrap();
    assert_eq!(entity.get(), Some(&Mirror::physical().with_roughness(0.1)));
    assert_eq!(entity.get(), Some(&TexGen::spherical().with_rotation(0.5)));
}

#[test]
fn a_scene_in_bsn_draws_what_the_same_components_do() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let (projector, slide) = (app.spawn(at(0.3, 0.2, 2.0)).id(), app.load("checks.png", None));
    let wall = app.put(
        square(2.0),
        paint(RED),
        (TextureLayers::from(Layer::image(slide)), TexGen::projector(projector, 0.5)),
    );
    let expected = app.render();
    app.despawn(wall);
    app.despawn(projector);
    let scene = bsn! {
        Mesh3d(asset_value(square(2.0)))
        MeshMaterial3d::<StandardMaterial>(asset_value(paint(RED)))
        TextureLayers::new(["checks.png"])
        ~TexGenTemplate::projector(#Projector, 0.5)
        Children [#Projector Transform::from_xyz(0.3, 0.2, 2.0)]
    };
    app.spawn_scene(scene).unwrap();
    app.render().assert_matches(&expected, 0, 1.0);
    assert!((2000..13000).contains(&expected.count(RED)));
}
