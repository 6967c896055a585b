//! Checking a component for NaN and infinities without reflection, which is too slow for thousands of edits a frame.

use bevy::prelude::*;

/// A value that can tell whether every number in it is finite.
pub(crate) trait Finite {
    fn all_finite(&self) -> bool;
}

/// Implements [`Finite`] for a struct by its fields, or for an enum by the values of its variants. Those after the
/// semicolon hold no floats. Every one must be listed, so that a new one cannot be forgotten.
macro_rules! impl_finite {
    (enum $type:ident { $($checked:ident),* $(; $($other:ident),*)? }) => {
        impl $crate::diagnostics::Finite for $type {
            fn all_finite(&self) -> bool {
                match self {
                    $(Self::$checked(value) => $crate::diagnostics::Finite::all_finite(value),)*
                    $($(Self::$other { .. } => true,)*)?
                }
            }
        }
    };
    ($type:ident { $($checked:ident),* $(; $($other:ident),*)? }) => {
        impl $crate::diagnostics::Finite for $type {
            fn all_finite(&self) -> bool {
                let Self { $($checked,)* $($($other: _,)*)? } = self;
                $($crate::diagnostics::Finite::all_finite($checked))&&*
            }
        }
    };
}
pub(crate) use impl_finite;

macro_rules! impl_finite_for_numbers {
    ($($type:ty),*) => {$(
        impl Finite for $type {
            #[inline]
            fn all_finite(&self) -> bool {
                self.is_finite()
            }
        }
    )*};
}
impl_finite_for_numbers!(f32, Vec2, Vec3, Vec4, Quat, Dir3, Transform);

impl Finite for Color {
    fn all_finite(&self) -> bool {
        match self {
            Self::Srgba(color) => color.to_vec4().is_finite(),
            Self::LinearRgba(color) => color.to_vec4().is_finite(),
            rare => crate::reflect::is_finite(rare),
        }
    }
}

impl<T: Finite> Finite for Option<T> {
    fn all_finite(&self) -> bool {
        self.as_ref().is_none_or(T::all_finite)
    }
}

impl<T: Finite> Finite for Vec<T> {
    fn all_finite(&self) -> bool {
        self.iter().all(T::all_finite)
    }
}

impl<T: Finite, const N: usize> Finite for [T; N] {
    fn all_finite(&self) -> bool {
        self.iter().all(T::all_finite)
    }
}
