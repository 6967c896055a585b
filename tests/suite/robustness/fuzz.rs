//! Valid files with random damage, given to the parsers of presets, MetaImage files and glTF extras.
//!
//! Each run is a process of its own, in which the system caps memory and CPU time. `VENEER_FUZZ_SEED` chooses another run.

use std::{env, process::Command};

use bevy::{gltf::GltfExtras, prelude::*};
use bevy_veneer::{Preset, VeneerProblems, editing::kinds};
use fastrand::Rng;
use veneer_math::volume::{MetaVolume, is_within_limits};

use crate::{
    preset::{look, preset_app},
    scramble::Scrambler,
    volume::simpleitk::Form,
};

const MEMORY_KIB: u32 = 512 * 1024;
const CPU_SECONDS: u32 = 300;
/// It is set in the process that does the work.
const IS_CAPPED: &str = "VENEER_FUZZ_IS_CAPPED";

#[rustfmt::skip]
const TOKENS: [&str; 30] = [
    "(", ")", "[", "]", "{", "\"", "\\", ",", ":", "=", "\n", "\r", "\0", "/*", "//", "#", "../", "://", "é木", "\u{feff}",
    "-1", "0", "2048 ", "4294967295", "18446744073709551616", "1e39", "NaN", "Some(", "LIST", "%0999999999d",
];

fn damage(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(0..4) {
        let start = rng.usize(..=bytes.len());
        let range = start..(start + rng.usize(..12)).min(bytes.len());
        let token = rng.choice(TOKENS).unwrap();
        let replacement = match rng.u8(..7) {
            0 => Vec::new(),
            1 => vec![rng.u8(..)],
            2 => bytes[range.clone()].repeat(rng.usize(2..200)),
            3 => token.repeat(rng.usize(2..3000)).into(),
            4 => bytes[rng.usize(..=bytes.len())..].iter().copied().take(40).collect(),
            _ => token.into(),
        };
        bytes.splice(range, replacement);
    }
    bytes
}

/// A preset of some components with random values, and the same as extras.
fn random_look(world: &mut World, rng: &mut Rng) -> [String; 2] {
    let registry = world.resource::<AppTypeRegistry>().clone();
    let (registry, entity) = (registry.read(), world.spawn_empty().id());
    let (images, entities) =
        (&[world.resource::<AssetServer>().load("a.png")], &[entity, Entity::PLACEHOLDER]);
    for kind in rng.choose_multiple(kinds(&registry), 2) {
        let mut value = kind.default();
        Scrambler {
            rng,
            registry: &registry,
            thoroughness: 0.5,
            wildness: 0.1,
            images,
            scans: &[],
            sheets: &[],
            entities,
        }
        .scramble(value.as_partial_reflect_mut(), None);
        kind.set(world, entity, Some(&*value));
    }
    let preset = Preset::of(world, entity);
    world.despawn(entity);
    [preset.to_ron().unwrap(), preset.to_extras().unwrap()]
}

/// Each of these tries one case, and says whether it was accepted.
fn try_preset(world: &mut World, rng: &mut Rng) -> bool {
    let [text, _] = random_look(world, rng);
    let Ok(preset) = Preset::from_ron(&damage(text.as_bytes(), rng), world.resource(), world.resource())
    else {
        return false;
    };
    let entity = world.spawn_empty().id();
    preset.apply(world, entity);
    world.despawn(entity)
}

fn try_extras(world: &mut World, rng: &mut Rng) -> bool {
    let [_, text] = random_look(world, rng);
    let text = if rng.u8(..10) == 0 { "looks/a.veneer.ron".into() } else { text };
    let is_json_damaged = rng.u8(..4) == 0;
    let mut damaged = |text: String| String::from_utf8_lossy(&damage(text.as_bytes(), rng)).into_owned();
    let value = match is_json_damaged {
        true => damaged(serde_json::json!({ "veneer": text }).to_string()),
        false => serde_json::json!({ "veneer": damaged(text) }).to_string(),
    };
    let entity = world.spawn(GltfExtras { value }).id();
    world.run_schedule(SpawnScene);
    let is_accepted = !look(world, entity).is_empty();
    assert!(world.resource::<VeneerProblems>().iter().all(|problem| problem.entity == entity));
    world.despawn(entity);
    is_accepted
}

fn try_meta_image(forms: &[Form], rng: &mut Rng) -> bool {
    let form = rng.choice(forms).unwrap();
    let header = damage(&form.bytes(&form.name).unwrap(), rng);
    let seed = rng.u64(..);
    let data_file = |name: &str| Some(damage(&form.bytes(name)?, &mut Rng::with_seed(seed)));
    let Ok(volume) = MetaVolume::read(&header, data_file) else { return false };
    assert!(
        is_within_limits(volume.size) && volume.spacing.is_finite() && volume.spacing.min_element() > 0.0
    );
    assert_eq!(volume.values().count(), volume.size.element_product() as usize);
    true
}

/// Runs the calling test again under the caps, where it tries `rounds` thousand cases of each parser.
fn fuzz(rounds: usize) {
    if env::var_os(IS_CAPPED).is_none() {
        let output = Command::new("sh")
            .args(["-c", r#"ulimit -d "$1" && ulimit -t "$2" && exec "$0" --exact "$3""#])
            .arg(env::current_exe().unwrap())
            .args([&MEMORY_KIB.to_string(), &CPU_SECONDS.to_string(), std::thread::current().name().unwrap()])
            .env(IS_CAPPED, "1")
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        return assert!(output.status.success() && log.contains("1 passed"), "{}: {log}", output.status);
    }
    let mut rng = Rng::with_seed(env::var("VENEER_FUZZ_SEED").map_or(1, |seed| seed.parse().unwrap()));
    let (forms, mut app) = (Form::all(), preset_app());
    for _ in 0..rounds {
        let mut accepted = [0; 3];
        for _ in 0..1000 {
            accepted[0] += u32::from(try_preset(app.world_mut(), &mut rng));
            accepted[1] += u32::from(try_extras(app.world_mut(), &mut rng));
            accepted[2] += u32::from(try_meta_image(&forms, &mut rng));
        }
        // Damage that is always refused, or never, would test little.
        assert!(accepted.iter().all(|count| (100..900).contains(count)), "{accepted:?}");
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    fuzz(2);
}

#[test]
fn a_long_run_of_damaged_files_stays_within_its_memory_and_time() {
    fuzz(30);
}
