//! Why an image cannot be used.

use veneer_math::environment::LayoutError;

use crate::diagnostics::ValidationError;

/// The rest of a sentence that begins with an image's name, and a hint on how to fix it.
pub(crate) struct ImageError(pub String, pub &'static str);

impl ImageError {
    pub(super) fn of(self, image: &str) -> ValidationError {
        ValidationError::new(format_args!("{image} {}", self.0), self.1)
    }
}

impl From<LayoutError> for ImageError {
    fn from(error: LayoutError) -> Self {
        let hint = match error {
            LayoutError::UnequalFaces(..) => "Resize them",
            _ => "Use a picture of all the surroundings, or state its layout with `Surroundings::LaidOut`",
        };
        Self(format!("does not fit: {error}"), hint)
    }
}
