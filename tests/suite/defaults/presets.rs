//! What a preset leaves out, and what it names that is not there.

use bevy_veneer::{Preset, VeneerProblems};

use super::*;
use crate::preset::preset_app;

fn parse(world: &World, components: &str) -> Preset {
    let text = format!("(version: 1, {components})");
    Preset::from_ron(text.as_bytes(), world.resource(), world.resource()).unwrap()
}

#[test]
fn an_omitted_field_is_what_the_constructor_gives() {
    let mut app = preset_app();
    let world = app.world_mut();
    let entity = world.spawn_empty().id();
    let components =
        "BumpMap: (source: Normal(Blank)), TexGen: (mapping: SphereMap), TextureLayers: (layers: [
        (source: Pattern((kind: Marble))),
        (source: Pattern((seed: 3, kind: Wood))),
        (source: Pattern((size: 0.5, kind: Wood))),
    ])";
    parse(world, components).apply(world, entity);

    assert_eq!(world.get(entity), Some(&BumpMap::normal(default())));
    assert_eq!(world.get(entity), Some(&TexGen::sphere_map()));
    let layers = &world.get::<TextureLayers>(entity).unwrap().layers;
    let patterns = [Pattern::marble(), Pattern::wood().with_seed(3), Pattern::wood().with_size(0.5)];
    assert_eq!(layers[..], patterns.map(Layer::of));

    // The text for Blender must then spell out what used to go without saying.
    let faint = BumpMap::normal(default()).with_strength(0.05);
    let original = world.spawn(faint.clone()).id();
    parse(world, &Preset::of(world, original).to_extras().unwrap()).apply(world, entity);
    assert_eq!(world.get(entity), Some(&faint));
}

#[test]
fn an_absent_name_is_kept_when_saved_and_is_filled_in_over_no_edit() {
    let mut app = preset_app();
    let preset = parse(app.world(), r#"Mirror: (), Portal: (exit: Named("Far"))"#);
    let handle = app.world_mut().add_asset(preset);
    let door = app.world_mut().spawn(VeneerPreset(handle)).id();
    (0..3).for_each(|_| app.update());
    let problems = |app: &App| app.world().resource::<VeneerProblems>().iter().count();
    assert_eq!(problems(&app), 1);
    assert!(Preset::of(app.world(), door).to_ron().unwrap().contains(r#"exit: Named("Far")"#));

    let edited = Mirror::default().with_roughness(0.5);
    app.world_mut().entity_mut(door).insert(edited.clone());
    app.world_mut().spawn(Name::new("Bystander"));
    app.update();
    let far = app.world_mut().spawn(Name::new("Far")).id();
    app.update();
    assert_eq!(app.world().get(door), Some(&Portal::to(far)));
    assert_eq!(app.world().get(door), Some(&edited));
    assert_eq!(problems(&app), 0);
}
