//! Reading any reflected value in place.

use std::fmt;

use bevy::{
    camera::visibility::RenderLayers,
    prelude::*,
    reflect::{ReflectMut, TypeInfo},
};
use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, Error, IgnoredAny, VariantAccess, Visitor,
};

use super::{OneOf, Reader, each_field};
use crate::{
    editing::{blank, default_like, part_mut, parts, set_part, switch_variant},
    preset::links::{AssetLink, EntityLink, handle_in, set_handle},
};

const HIGHEST_LAYER: usize = 4095;

/// Reads into one value.
pub(super) struct Fill<'a, 'r>(pub &'a mut dyn PartialReflect, pub &'a mut Reader<'r>);

impl<'de> DeserializeSeed<'de> for Fill<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        let Self(value, reader) = self;
        macro_rules! cases {
            ($($type:ty: $written:ty => $convert:expr,)*) => {$(
                if let Some(value) = value.try_downcast_mut::<$type>() {
                    let converted: Result<$type, String> = $convert(<$written>::deserialize(deserializer)?);
                    return converted.map(|converted| *value = converted).map_err(Error::custom);
                }
            )*};
        }
        cases! {
            bool: bool => Ok,
            String: String => Ok,
            u32: u32 => Ok,
            f32: f32 => Ok,
            Vec2: [f32; 2] => |numbers| Ok(Vec2::from_array(numbers)),
            Vec3: [f32; 3] => |numbers| Ok(Vec3::from_array(numbers)),
            Vec4: [f32; 4] => |numbers| Ok(Vec4::from_array(numbers)),
            Quat: [f32; 4] => |numbers| Ok(Quat::from_array(numbers)),
            Dir3: [f32; 3] => direction,
            RenderLayers: Vec<usize> => layers,
            Entity: EntityLink => |link| Ok(reader.links.add(link)),
        }
        if let Some(kind) = handle_in(value).map(|handle| handle.type_id()) {
            let handle = AssetLink::deserialize(deserializer)?.open(kind, |path| (reader.load)(kind, path));
            return handle.map(|handle| set_handle(value, &handle)).map_err(Error::custom);
        }
        let Some(info) = value.get_represented_type_info() else {
            return Err(Error::custom("its type is unknown"));
        };
        let (name, fill) = (info.type_path_table().ident().unwrap_or_default(), Self(value, reader));
        match info {
            TypeInfo::Struct(fields) => deserializer.deserialize_struct(name, fields.field_names(), fill),
            TypeInfo::Enum(_) if name == "Option" => deserializer.deserialize_option(fill),
            TypeInfo::Enum(variants) => deserializer.deserialize_enum(name, variants.variant_names(), fill),
            _ => deserializer.deserialize_seq(fill),
        }
    }
}

/// Normalises a direction. One that has unit length already keeps its bits, so that a round trip changes nothing.
fn direction(numbers: [f32; 3]) -> Result<Dir3, String> {
    let vector = Vec3::from(numbers);
    let unit = if vector.is_normalized() { Ok(Dir3::new_unchecked(vector)) } else { Dir3::new(vector) };
    unit.map_err(|_| "a direction must be finite, and not zero".into())
}

fn layers(numbers: Vec<usize>) -> Result<RenderLayers, String> {
    match numbers.iter().all(|&layer| layer <= HIGHEST_LAYER) {
        true => Ok(numbers.into_iter().collect()),
        false => Err(format!("render layers go up to {HIGHEST_LAYER}")),
    }
}

impl<'r> Fill<'_, 'r> {
    fn part<E: Error>(&mut self, index: usize) -> Result<Fill<'_, 'r>, E> {
        Ok(Fill(part_mut(self.0, index).ok_or_else(|| E::custom("there are too many values"))?, self.1))
    }

    fn switch<E: Error>(&mut self, variant: &str) -> Result<(), E> {
        let is_switched = switch_variant(self.0, variant, self.1.registry);
        is_switched
            .then_some(())
            .ok_or_else(|| E::custom(format_args!("`{variant}` cannot be read from a file")))
    }

    /// Reads a value for each part that there is.
    fn all_parts<'de, S: de::SeqAccess<'de>>(mut self, mut items: S) -> Result<(), S::Error> {
        let count = parts(self.0).count();
        let miscounted = || Error::custom(format_args!("exactly {count} values are needed"));
        for index in 0..count {
            items.next_element_seed(self.part::<S::Error>(index)?)?.ok_or_else(miscounted)?;
        }
        items.next_element()?.map_or(Ok(()), |IgnoredAny| Err(miscounted()))
    }
}

impl<'de> Visitor<'de> for Fill<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "a `{}`", self.0.reflect_short_type_path())
    }

    fn visit_map<M: de::MapAccess<'de>>(mut self, map: M) -> Result<(), M::Error> {
        let names: Vec<_> = parts(self.0).filter_map(|part| part.name()).collect();
        let mut omitted: Vec<usize> = (0..names.len()).collect();
        each_field(map, OneOf("field", &names), |index, map| {
            omitted.retain(|&other| other != index);
            map.next_value_seed(self.part::<M::Error>(index)?)
        })?;

        // Only now is it known which constructor the omitted fields are to follow.
        let Some(defaults) = default_like(self.0) else { return Ok(()) };
        for (index, default) in parts(&*defaults).enumerate().filter(|(index, _)| omitted.contains(index)) {
            set_part(self.0, index, default.value);
        }
        Ok(())
    }

    fn visit_none<E: Error>(mut self) -> Result<(), E> {
        self.switch("None")
    }

    fn visit_some<D: Deserializer<'de>>(mut self, deserializer: D) -> Result<(), D::Error> {
        self.switch::<D::Error>("Some")?;
        self.part::<D::Error>(0)?.deserialize(deserializer)
    }

    fn visit_enum<A: de::EnumAccess<'de>>(mut self, access: A) -> Result<(), A::Error> {
        let info = self.0.get_represented_type_info().and_then(|info| info.as_enum().ok());
        let names = info.map(|info| info.variant_names()).unwrap_or_default();
        let (index, fields) = access.variant_seed(OneOf("choice", names))?;
        self.switch::<A::Error>(names[index])?;
        match parts(self.0).count() {
            0 => fields.unit_variant(),
            1 => fields.newtype_variant_seed(self.part::<A::Error>(0)?),
            count => fields.tuple_variant(count, self),
        }
    }

    fn visit_seq<S: de::SeqAccess<'de>>(self, mut items: S) -> Result<(), S::Error> {
        let (Some(TypeInfo::List(info)), ReflectMut::List(list)) =
            (self.0.get_represented_type_info(), self.0.reflect_mut())
        else {
            return self.all_parts(items);
        };
        list.drain();
        while let Some(mut item) = blank(info.item_ty().id(), self.1.registry)
            && items.next_element_seed(Fill(&mut *item, self.1))?.is_some()
        {
            list.push(item);
        }
        Ok(())
    }
}
