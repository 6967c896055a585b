//! Checks on a component's fields, and the errors that they give.

use std::fmt;

use bevy::prelude::*;

use crate::reflect::{find_non_finite, is_finite};

/// What is wrong with a component and how to fix it. It becomes a [`Problem`](super::Problem) once its entity is known.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ValidationError {
    pub(super) cause: String,
    pub(super) hint: String,
}

impl ValidationError {
    pub fn new(cause: impl ToString, hint: impl ToString) -> Self {
        Self { cause: cause.to_string(), hint: hint.to_string() }
    }

    /// For a field whose `value` is not among those `allowed`, which completes the words "Set it to".
    pub fn field(name: &str, value: impl fmt::Display, allowed: impl fmt::Display) -> Self {
        Self::new(format_args!("its `{name}` is {value}"), format_args!("Set it to {allowed}"))
    }

    pub fn mesh_has_left() -> Self {
        let hint =
            "Give the mesh `RenderAssetUsages::MAIN_WORLD`, or add the component in the frame that it loads";
        Self::new("its mesh's vertices have left the main world", hint)
    }

    /// Says in which part of the component the error lies.
    pub fn within(self, part: impl fmt::Display) -> Self {
        Self { cause: format!("{part}, {}", self.cause), ..self }
    }
}

impl fmt::Display for ValidationError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}. {}", self.cause, self.hint)
    }
}

/// Why a component cannot take effect in this frame.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ResolveError {
    /// An asset is still loading or being converted, so try again in the next frame.
    Pending,
    Invalid(ValidationError),
}

impl From<ValidationError> for ResolveError {
    fn from(error: ValidationError) -> Self {
        Self::Invalid(error)
    }
}

/// Refuses a component that holds NaN or an infinity anywhere.
pub(crate) fn require_finite(component: &dyn PartialReflect) -> Result<(), ValidationError> {
    if is_finite(component) {
        return Ok(());
    }
    let (path, value) = find_non_finite(component);
    Err(ValidationError::field(
        path.trim_start_matches('.'),
        value,
        "a number that is neither NaN nor infinite",
    ))
}

/// Refuses a length that is negative, or too small to divide by.
pub(crate) fn require_positive(name: &str, value: f32) -> Result<f32, ValidationError> {
    if value > 1e-12 {
        return Ok(value);
    }
    Err(ValidationError::new(
        format_args!("its `{name}` is not positive: it is {value}"),
        "Set it above zero",
    ))
}

/// Normalises the field `rotation`, and refuses a quaternion that has no direction.
pub(crate) fn require_rotation(rotation: Quat) -> Result<Quat, ValidationError> {
    let unit = Vec4::from(rotation).try_normalize().map(Quat::from_vec4);
    unit.ok_or_else(|| {
        ValidationError::field("rotation", rotation, "a unit quaternion, such as `Quat::IDENTITY`")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Reflect)]
    struct Example {
        planes: Vec<Option<Vec4>>,
    }

    #[test]
    fn a_nan_is_named_by_its_path() {
        let example = Example { planes: vec![None, Some(Vec4::new(0.0, f32::NAN, 0.0, 0.0))] };
        assert_eq!(require_finite(&example).unwrap_err().cause, "its `planes[1].y` is NaN");
    }
}
