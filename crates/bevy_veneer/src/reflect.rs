//! Reflect attributes for the components' fields, and checks that work on any reflected value.

use bevy::{prelude::*, reflect::ReflectRef};

/// What a field is measured in, as a reflect attribute.
#[derive(Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[type_path = "bevy_veneer::editing"]
#[non_exhaustive]
pub enum Unit {
    /// The units of the space, which by Bevy's convention are metres.
    Length,
    /// An angle.
    Radians,
    /// A time.
    Seconds,
    /// A rate.
    PerSecond,
    /// Physical pixels, or texels.
    Pixels,
    /// Candelas per square metre.
    Nits,
}

impl Unit {
    /// Such as `"rad"`.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Length => "m",
            Self::Radians => "rad",
            Self::Seconds => "s",
            Self::PerSecond => "/s",
            Self::Pixels => "px",
            Self::Nits => "cd/m²",
        }
    }
}

/// Whether every number in `value` is finite.
pub(crate) fn is_finite(value: &dyn PartialReflect) -> bool {
    // A `Dir3` is a tuple struct, whose field `field_at` does not reach.
    if let Some(direction) = value.try_downcast_ref::<Dir3>() {
        return direction.is_finite();
    } else if let Some(number) = value.try_downcast_ref::<f32>() {
        return number.is_finite();
    }
    let fields = value.reflect_ref();
    (0..).map_while(|index| field_at(&fields, index)).all(is_finite)
}

/// The path to the first number in `value` that is NaN or infinite, such as `.layers[1].strength`, and its value.
pub(crate) fn find_non_finite(value: &dyn PartialReflect) -> (String, String) {
    let fields = value.reflect_ref();
    let first =
        (0..).map_while(|index| field_at(&fields, index)).enumerate().find(|(_, field)| !is_finite(*field));
    let Some((index, field)) = first else { return (String::new(), format!("{value:?}")) };
    let step = match fields {
        ReflectRef::Struct(fields) => format!(".{}", fields.name_at(index).unwrap_or_default()),
        ReflectRef::List(_) | ReflectRef::Array(_) => format!("[{index}]"),
        _ => String::new(),
    };
    let (rest, number) = find_non_finite(field);
    (step + &rest, number)
}

fn field_at<'a>(value: &ReflectRef<'a>, index: usize) -> Option<&'a dyn PartialReflect> {
    match *value {
        ReflectRef::Struct(fields) => fields.field_at(index),
        ReflectRef::Enum(fields) => fields.field_at(index),
        ReflectRef::List(items) => items.get(index),
        ReflectRef::Array(items) => items.get(index),
        _ => None,
    }
}
