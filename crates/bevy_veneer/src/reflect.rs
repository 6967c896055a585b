//! Reflect attributes for the components' fields, and checks that work on any reflected value.

use std::any::{Any, TypeId};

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

/// Marks an `Option` field that is newer than the preset format's version. A preset leaves the field out while
/// it is `None`, so that older releases can read every file that does not use it.
#[derive(Reflect)]
pub(crate) struct OmitIfNone;

/// Whether every number in `value` is finite. It runs on each edit of a component, so it does not allocate.
pub(crate) fn is_finite(value: &dyn PartialReflect) -> bool {
    // Each step through reflection is several virtual calls, so the common types are settled whole.
    if let Some(any) = value.try_as_reflect().map(|value| value as &dyn Any) {
        let kind = any.type_id();
        macro_rules! check {
            ($($type:ty),* => |$value:ident| $is_finite:expr) => {$(
                if kind == TypeId::of::<$type>() {
                    return any.downcast_ref::<$type>().is_some_and(|$value| $is_finite);
                }
            )*};
        }
        check!(f32, Vec2, Vec3, Vec4, Quat, Dir3 => |numbers| numbers.is_finite());
        check!(u32, bool, Handle<Image> => |_other| true);
        if kind == TypeId::of::<Color>() {
            match any.downcast_ref() {
                Some(Color::Srgba(color)) => return color.to_vec4().is_finite(),
                Some(Color::LinearRgba(color)) => return color.to_vec4().is_finite(),
                _ => {}
            }
        }
    }
    let fields = value.reflect_ref();
    let mut index = 0;
    while let Some(field) = field_at(&fields, index) {
        if !is_finite(field) {
            return false;
        }
        index += 1;
    }
    true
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
