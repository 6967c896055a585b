//! Random values for any component, drawn through reflection.

use std::ops::RangeInclusive;

use bevy::{
    camera::visibility::RenderLayers,
    prelude::*,
    reflect::{NamedField, TypeInfo, TypeRegistry},
};
use bevy_veneer::{
    Scan,
    editing::{blank, part_mut, parts, switch_variant},
};

const WILD: [f32; 8] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 0.0, -1.0, 1e30, -1e-30, f32::MAX];

pub struct Scrambler<'a> {
    pub rng: &'a mut fastrand::Rng,
    pub registry: &'a TypeRegistry,
    /// The chance that a field is changed at all.
    pub thoroughness: f32,
    /// The chance that a number lies beyond its range.
    pub wildness: f32,
    pub images: &'a [Handle<Image>],
    pub scans: &'a [Handle<Scan>],
    pub sheets: &'a [Handle<TextureAtlasLayout>],
    pub entities: &'a [Entity],
}

impl Scrambler<'_> {
    pub fn scramble(&mut self, value: &mut dyn PartialReflect, field: Option<&'static NamedField>) {
        let is_wild = self.rng.f32() < self.wildness;
        let rng = &mut *self.rng;
        let mut signed = || rng.f32() * 2.0 - 1.0;
        let vector = Vec3::new(signed(), signed(), signed());
        macro_rules! cases {
            ($($type:ty => $drawn:expr,)*) => {$(
                if let Some(value) = value.try_downcast_mut::<$type>() {
                    return *value = $drawn;
                }
            )*};
        }
        cases! {
            bool => rng.bool(),
            String => rng.choice(["", "Shop", "two\nlines", "\"木\" \\ \u{202e}\0"]).unwrap().into(),
            f32 => match field.and_then(NamedField::get_attribute::<RangeInclusive<f32>>) {
                _ if is_wild => rng.choice(WILD).unwrap(),
                Some(range) => range.start().lerp(*range.end(), rng.f32()),
                None => rng.f32(),
            },
            u32 => match field.and_then(NamedField::get_attribute::<RangeInclusive<u32>>) {
                _ if is_wild => rng.choice([0, 1, 70_000, u32::MAX]).unwrap(),
                range => rng.u32(range.cloned().unwrap_or(0..=8)),
            },
            Dir3 => Dir3::new(vector).unwrap(),
            Quat => if is_wild { Quat::from_array([rng.choice(WILD).unwrap(); 4]) } else { Quat::from_scaled_axis(vector) },
            RenderLayers => (0..3).filter(|_| rng.bool()).collect(),
            Entity => *rng.choice(self.entities).unwrap(),
            Handle<Image> => rng.choice(self.images).cloned().unwrap_or_default(),
            Handle<Scan> => rng.choice(self.scans).cloned().unwrap_or_default(),
            Handle<TextureAtlasLayout> => rng.choice(self.sheets).cloned().unwrap_or_default(),
        }
        match value.get_represented_type_info().unwrap() {
            TypeInfo::Enum(info) => {
                let name = rng.choice(info.variant_names()).unwrap();
                assert!(
                    switch_variant(value, name, self.registry),
                    "{}::{name} cannot be chosen",
                    info.type_path()
                );
            }
            TypeInfo::List(info) => {
                let items = value.reflect_mut().as_list().unwrap();
                items.drain();
                for _ in 0..rng.usize(if is_wild { 0..7 } else { 1..4 }) {
                    items.push(blank(info.item_ty().id(), self.registry).unwrap());
                }
            }
            TypeInfo::Struct(_) | TypeInfo::Array(_) => {}
            other => panic!("neither presets nor the inspector know {}", other.type_path()),
        }
        let fields: Vec<_> = parts(value).map(|part| part.field).collect();
        for (index, own) in fields.into_iter().enumerate() {
            if own.is_none() || self.rng.f32() < self.thoroughness {
                // A vector's range is that of each of its numbers.
                let ranged = own.filter(|own| !["x", "y", "z", "w"].contains(&own.name())).or(field);
                self.scramble(part_mut(value, index).unwrap(), ranged);
            }
        }
    }
}
