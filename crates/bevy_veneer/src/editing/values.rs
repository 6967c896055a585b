//! Taking a reflected value apart, whatever its shape, and making new ones.

use std::any::TypeId;

use bevy::{
    camera::visibility::RenderLayers,
    prelude::*,
    reflect::{
        NamedField, ReflectMut, ReflectRef, TypeInfo, TypeRegistry,
        enums::{DynamicEnum, DynamicVariant, VariantInfo},
        tuple::DynamicTuple,
    },
};

use crate::{environment::FaceOrientation, texture::Scan};

/// A field of a struct or of a variant, or an item of a list or an array.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Part<'a> {
    /// Its value.
    pub value: &'a dyn PartialReflect,
    /// Its name, attributes and documentation, if it is a field of a struct.
    pub field: Option<&'static NamedField>,
}

impl Part<'_> {
    /// The field's name.
    pub fn name(&self) -> Option<&'static str> {
        self.field.map(NamedField::name)
    }
}

/// Whether the value is edited and saved whole, though reflection could look inside it: a direction, a
/// rotation, render layers, an entity or a handle.
pub fn is_atom(value: &dyn PartialReflect) -> bool {
    let atoms = [
        TypeId::of::<Dir3>(),
        TypeId::of::<Quat>(),
        TypeId::of::<RenderLayers>(),
        TypeId::of::<Entity>(),
        TypeId::of::<Handle<Image>>(),
        TypeId::of::<Handle<Scan>>(),
        TypeId::of::<Handle<TextureAtlasLayout>>(),
    ];
    value.get_represented_type_info().is_some_and(|info| atoms.contains(&info.type_id()))
}

/// What lies directly within a value. An [atom](is_atom) has no parts.
pub fn parts(value: &dyn PartialReflect) -> impl Iterator<Item = Part<'_>> {
    let info = value.get_represented_type_info().and_then(|info| info.as_struct().ok());
    let is_atom = is_atom(value);
    (0..).map_while(move |index| {
        let value = match value.reflect_ref() {
            _ if is_atom => None,
            ReflectRef::Struct(fields) => fields.field_at(index),
            ReflectRef::Enum(fields) => fields.field_at(index),
            ReflectRef::List(items) => items.get(index),
            ReflectRef::Array(items) => items.get(index),
            _ => None,
        };
        Some(Part { value: value?, field: info.and_then(|info| info.field_at(index)) })
    })
}

/// One of the [`parts`], by its index.
pub fn part_mut(value: &mut dyn PartialReflect, index: usize) -> Option<&mut dyn PartialReflect> {
    if is_atom(value) {
        return None;
    }
    match value.reflect_mut() {
        ReflectMut::Struct(fields) => fields.field_at_mut(index),
        ReflectMut::Enum(fields) => fields.field_at_mut(index),
        ReflectMut::List(items) => items.get_mut(index),
        ReflectMut::Array(items) => items.get_mut(index),
        _ => None,
    }
}

/// Replaces one of the [`parts`] by a copy of `new`, if that has its type. Unlike `apply`, it can shorten a list.
pub fn set_part(value: &mut dyn PartialReflect, index: usize, new: &dyn PartialReflect) {
    let part = part_mut(value, index).and_then(PartialReflect::try_as_reflect_mut);
    if let (Some(part), Ok(copy)) = (part, new.reflect_clone()) {
        _ = part.set(copy);
    }
}

/// What a new item or a new variant's field starts as. It is the type's default, except that a number is 1.
pub fn blank(kind: TypeId, registry: &TypeRegistry) -> Option<Box<dyn PartialReflect>> {
    let own: [Box<dyn Reflect>; 11] = [
        Box::new(1.0_f32),
        Box::new(1_u32),
        Box::new(Dir3::Y),
        Box::new(Vec2::ZERO),
        Box::new(Entity::PLACEHOLDER),
        Box::new(Handle::<Image>::default()),
        Box::new(Handle::<Scan>::default()),
        Box::new(Handle::<TextureAtlasLayout>::default()),
        Box::new(Vec::<Handle<Image>>::new()),
        Box::new(<[Handle<Image>; 6]>::default()),
        Box::new(<[FaceOrientation; 6]>::default()),
    ];
    let own = own.into_iter().find(|value| value.as_any().type_id() == kind);
    Some(
        own.or_else(|| Some(registry.get_type_data::<ReflectDefault>(kind)?.default()))?
            .into_partial_reflect(),
    )
}

/// Changes an enum to the variant of this name, and says whether it could. A field keeps the value of one
/// with its type in the earlier variant, such as an image, and is otherwise [`blank`].
pub fn switch_variant(value: &mut dyn PartialReflect, name: &str, registry: &TypeRegistry) -> bool {
    let value_for = |kind: TypeId| {
        let kept = parts(value)
            .find(|part| part.value.get_represented_type_info().map(TypeInfo::type_id) == Some(kind));
        kept.and_then(|part| Some(part.value.reflect_clone().ok()?.into_partial_reflect()))
            .or_else(|| blank(kind, registry))
    };
    let fields = match value.get_represented_type_info().and_then(|info| info.as_enum().ok()?.variant(name)) {
        Some(VariantInfo::Unit(_)) => Some(DynamicVariant::Unit),
        Some(VariantInfo::Tuple(variant)) => variant
            .iter()
            .map(|field| value_for(field.type_id()))
            .collect::<Option<DynamicTuple>>()
            .map(Into::into),
        _ => None,
    };
    fields.is_some_and(|fields| value.try_apply(&DynamicEnum::new(name, fields)).is_ok())
}
