//! The defaults of fields that depend on a choice beside them.

use bevy::prelude::*;

use crate::{
    relief::bump::{BumpMap, BumpSource},
    texture::{Mapping, Pattern, PatternKind, TexGen},
};

/// Returns the type's default, with the fields that the constructor for the value's kind sets: a pattern of marble gets
/// the ramp of [`Pattern::marble`]. It is `None` for a type whose defaults are always the same.
pub fn default_like(value: &dyn PartialReflect) -> Option<Box<dyn PartialReflect>> {
    if let Some(bump) = value.try_downcast_ref::<BumpMap>() {
        return Some(Box::new(match bump.source {
            BumpSource::Normal(_) | BumpSource::NormalDirectX(_) => {
                BumpMap::default().with_strength(BumpMap::normal(default()).strength)
            }
            BumpSource::Height(_) | BumpSource::Depth(_) => BumpMap::default(),
        }));
    }
    if let Some(pattern) = value.try_downcast_ref::<Pattern>() {
        let made = match pattern.kind {
            PatternKind::Wood => Pattern::wood(),
            PatternKind::Marble => Pattern::marble(),
            _ => Pattern::default(),
        };
        return Some(Box::new(Pattern { kind: default(), ..made }));
    }

    let coordinates = value.try_downcast_ref::<TexGen>()?;
    let made = if coordinates.mapping == Mapping::SphereMap { TexGen::sphere_map() } else { default() };
    Some(Box::new(TexGen::default().in_space(made.space)))
}
