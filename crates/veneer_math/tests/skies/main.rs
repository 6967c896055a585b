//! Finding a sky's layout from its seams and its files' names.

mod detection;
mod names;
mod pictures;
mod refusal;
