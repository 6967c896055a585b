//! The exhibits, each built about its own origin and facing +Z.

pub mod battle;
mod billboard;
mod bump;
mod cameras;
mod classic;
pub mod custom;
mod environment;
mod filters;
mod homography;
mod lake;
mod layers;
mod mirror;
mod mirror_quality;
pub mod model;
mod pattern;
mod pool;
mod portal;
mod relief;
mod spot_lights;
mod terrain;
mod texgen;
mod volume;
mod water;
mod wet_floor;

use bevy::prelude::*;

use crate::{art, exhibit_builder::*, inputs::Inputs, motion};

pub const EXHIBITS: [Exhibit; 27] = [
    mirror::EXHIBIT,
    water::EXHIBIT,
    texgen::EXHIBIT,
    layers::EXHIBIT,
    filters::EXHIBIT,
    environment::EXHIBIT,
    bump::EXHIBIT,
    relief::EXHIBIT,
    pattern::EXHIBIT,
    volume::EXHIBIT,
    billboard::EXHIBIT,
    battle::EXHIBIT,
    classic::EXHIBIT,
    cameras::OBLIQUE,
    cameras::OFF_CENTER,
    model::EXHIBIT,
    terrain::EXHIBIT,
    custom::EXHIBIT,
    mirror_quality::EXHIBIT,
    wet_floor::EXHIBIT,
    pool::EXHIBIT,
    portal::EXHIBIT,
    homography::EXHIBIT,
    bump::PARALLAX,
    spot_lights::EXHIBIT,
    cameras::VIEW_REFERENCE,
    lake::EXHIBIT,
];

pub struct Exhibit {
    /// For `--exhibit`, and for its picture's file.
    pub name: &'static str,
    pub title: &'static str,
    /// What a game would write.
    pub code: &'static str,
    pub eye: Vec3,
    pub focus: Vec3,
    pub build: fn(&mut ExhibitBuilder),
}

/// What the inspector opens on.
#[derive(Component)]
pub struct Featured;
