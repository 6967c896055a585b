//! Switching an enum to another variant.

use std::any::TypeId;

use bevy::{
    prelude::*,
    reflect::{
        ReflectRef, TypeInfo, TypeRegistry,
        enums::{DynamicEnum, DynamicVariant, Enum, VariantInfo},
        structs::DynamicStruct,
        tuple::DynamicTuple,
    },
};
use bevy_egui::egui::{self, Ui};

use crate::editor::summary;

/// Whether the user has chosen another.
pub(crate) fn choose(ui: &mut Ui, value: &mut dyn PartialReflect, registry: &TypeRegistry) -> bool {
    let (Some(TypeInfo::Enum(info)), ReflectRef::Enum(current)) =
        (value.get_represented_type_info(), value.reflect_ref())
    else {
        return false;
    };
    let mut chosen = None;
    egui::ComboBox::from_id_salt("variant").selected_text(current.variant_name()).show_ui(ui, |ui| {
        for variant in info.iter() {
            let is_current = variant.name() == current.variant_name();
            let mut item = ui.selectable_label(is_current, variant.name());
            if variant.docs().is_some() {
                item = item.on_hover_text(summary(variant.docs()));
            }
            if item.clicked() && !is_current {
                chosen = switched(current, variant, registry);
            }
        }
    });
    chosen.is_some_and(|chosen| value.try_apply(&chosen).is_ok())
}

/// A field takes the value of one with its type in the current variant, such as an image.
fn switched(current: &dyn Enum, variant: &VariantInfo, registry: &TypeRegistry) -> Option<DynamicEnum> {
    let value_for = |kind: TypeId| {
        let is_alike = |value: &&dyn PartialReflect| {
            value.get_represented_type_info().map(TypeInfo::type_id) == Some(kind)
        };
        let kept = current.iter_fields().map(|field| field.value()).find(is_alike);
        kept.and_then(|value| Some(value.reflect_clone().ok()?.into_partial_reflect()))
            .or_else(|| starting_value(kind, registry))
    };
    let fields = match variant {
        VariantInfo::Unit(_) => DynamicVariant::Unit,
        VariantInfo::Tuple(variant) => {
            variant.iter().map(|field| value_for(field.type_id())).collect::<Option<DynamicTuple>>()?.into()
        }
        VariantInfo::Struct(variant) => {
            let fields = variant.iter().map(|field| Some((field.name(), value_for(field.type_id())?)));
            fields.collect::<Option<DynamicStruct>>()?.into()
        }
    };
    Some(DynamicEnum::new(variant.name(), fields))
}

pub(crate) fn starting_value(kind: TypeId, registry: &TypeRegistry) -> Option<Box<dyn PartialReflect>> {
    let own: [Box<dyn Reflect>; 8] = [
        Box::new(Handle::<bevy_veneer::Scan>::default()),
        Box::new(Vec::<Handle<Image>>::new()),
        Box::new(Handle::<TextureAtlasLayout>::default()),
        Box::new(1.0_f32),
        Box::new(Dir3::Y),
        Box::new(Entity::PLACEHOLDER),
        Box::new(Handle::<Image>::default()),
        Box::new(<[Handle<Image>; 6]>::default()),
    ];
    let own = own.into_iter().find(|value| value.as_any().type_id() == kind);
    Some(
        own.or_else(|| Some(registry.get_type_data::<ReflectDefault>(kind)?.default()))?
            .into_partial_reflect(),
    )
}

#[cfg(test)]
mod tests {
    use bevy::reflect::ReflectMut;
    use bevy_veneer::VeneerPlugin;

    use super::*;
    use crate::{catalog::kinds, leaves::is_leaf};

    /// Visits every variant of every enum, and counts the fields that have a widget.
    fn editable_fields(value: &mut dyn PartialReflect, registry: &TypeRegistry) -> usize {
        if is_leaf(value) {
            return 1;
        }
        let info = value.get_represented_type_info().unwrap();
        let within = |field: Option<&mut dyn PartialReflect>| editable_fields(field.unwrap(), registry);
        match (info, value.reflect_mut()) {
            (_, ReflectMut::Struct(fields)) => {
                (0..fields.field_len()).map(|i| within(fields.field_at_mut(i))).sum()
            }
            (_, ReflectMut::TupleStruct(fields)) => {
                (0..fields.field_len()).map(|i| within(fields.field_mut(i))).sum()
            }
            (_, ReflectMut::Array(items)) => (0..items.len()).map(|i| within(items.get_mut(i))).sum(),
            (TypeInfo::List(info), ReflectMut::List(items)) => {
                items.push(
                    starting_value(info.item_ty().id(), registry)
                        .unwrap_or_else(|| panic!("{}", info.type_path())),
                );
                within(items.get_mut(0))
            }
            (TypeInfo::Enum(info), ReflectMut::Enum(fields)) => {
                let visit = |variant| {
                    fields.apply(
                        &switched(fields, variant, registry)
                            .unwrap_or_else(|| panic!("{}", info.type_path())),
                    );
                    1 + (0..fields.field_len()).map(|i| within(fields.field_at_mut(i))).sum::<usize>()
                };
                info.iter().map(visit).sum()
            }
            _ => panic!("{} has no widget", info.type_path()),
        }
    }

    #[test]
    fn every_field_of_every_variant_of_every_component_has_a_widget() {
        let mut app = App::new();
        app.add_plugins(VeneerPlugin);
        let registry = app.world().resource::<AppTypeRegistry>().read();
        let kinds = kinds(&registry);
        for name in ["Billboard", "BumpMap", "EnvironmentMap", "Mirror", "MirrorLimits", "TexGen"] {
            assert!(kinds.iter().any(|kind| kind.name == name), "{name} is missing");
        }
        for kind in kinds {
            assert!(editable_fields(kind.default.default().as_partial_reflect_mut(), &registry) > 0);
        }
    }
}
