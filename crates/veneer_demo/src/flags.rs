//! The command line, or in a browser the parameters of the address.

#[cfg(any(test, target_arch = "wasm32"))]
mod query;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_veneer::EnvironmentLayout;
use clap::{
    Parser,
    builder::{PossibleValuesParser, TypedValueParser},
};

use crate::{exhibits::EXHIBITS, game::Room, quality::Quality};

/// Every device draws a picture this large.
const LARGEST: u32 = 8192;

/// Hall of Mirrors, and a gallery of everything that bevy_veneer draws.
#[derive(Parser, Resource, Clone, Debug)]
#[command(version)]
pub struct Flags {
    /// Skip the title, and start the game
    #[arg(long, conflicts_with_all = ["gallery", "exhibit", "model", "environment", "tour"])]
    pub play: bool,
    /// Skip the title, and go to the gallery
    #[arg(long)]
    pub gallery: bool,
    /// Start the game in this room, or take only its picture
    #[arg(long, value_name = "NAME", conflicts_with_all = ["gallery", "exhibit", "model", "environment"])]
    pub room: Option<Room>,
    /// [default: low in a window on a software renderer, else high]
    #[arg(long)]
    pub quality: Option<Quality>,
    /// How loud the game is, from 0 to 100
    #[arg(long, value_name = "PERCENT", default_value_t = 75, value_parser = clap::value_parser!(u8).range(0..=100))]
    pub volume: u8,
    /// Show this glTF file, with the techniques applied, in the `model` exhibit
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    /// Use this picture as the sky and the environment map. Of six faces, name any one
    #[arg(long, value_name = "FILE")]
    pub environment: Option<PathBuf>,
    /// The environment's layout, in place of the one that is detected
    #[arg(long, value_name = "LAYOUT", requires = "environment", value_parser = layouts())]
    pub environment_layout: Option<EnvironmentLayout>,
    /// Start at this exhibit, or take only its picture
    #[arg(long, value_name = "NAME", value_parser = exhibits())]
    pub exhibit: Option<usize>,
    /// Open no window, write a PNG of each exhibit and room into this folder, and exit
    #[arg(long, value_name = "DIR")]
    pub tour: Option<PathBuf>,
    /// Take only the pictures of these exhibits and rooms
    #[arg(long, value_name = "NAME", num_args = 1.., requires = "tour", conflicts_with_all = ["exhibit", "room"],
          value_parser = PossibleValuesParser::new(stop_names()))]
    pub stops: Vec<String>,
    /// Print the name of each exhibit and room, and exit
    #[arg(long, exclusive = true)]
    pub list: bool,
    /// The size of the window or of the pictures
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    pub size: UVec2,
    /// Start the gallery with time standing still
    #[arg(long)]
    pub paused: bool,
    /// Show the exhibit or room as the tour does: without time, controls or the inspector
    #[arg(long, conflicts_with = "play")]
    pub still: bool,
}

/// The names of the exhibits, and then those of the rooms.
pub fn stop_names() -> impl Iterator<Item = &'static str> {
    EXHIBITS.iter().map(|exhibit| exhibit.name).chain(Room::ALL.map(Room::name))
}

fn layouts() -> impl TypedValueParser<Value = EnvironmentLayout> {
    let all = || EnvironmentLayout::ALL.iter().copied();
    PossibleValuesParser::new(all().map(EnvironmentLayout::name))
        .map(move |name| all().find(|layout| layout.name() == name).unwrap_or_default())
}

fn exhibits() -> impl TypedValueParser<Value = usize> {
    PossibleValuesParser::new(EXHIBITS.iter().map(|exhibit| exhibit.name))
        .map(|name| EXHIBITS.iter().position(|exhibit| exhibit.name == name).unwrap_or_default())
}

fn size(text: &str) -> Result<UVec2, String> {
    let side = |text: &str| text.parse().ok().filter(|side| (1..=LARGEST).contains(side));
    let sides =
        text.split_once(['x', 'X']).and_then(|(width, height)| Some(UVec2::new(side(width)?, side(height)?)));
    sides.ok_or_else(|| format!("expected a width and a height from 1 to {LARGEST}, such as 1280x720"))
}

impl Flags {
    pub fn is_still(&self) -> bool {
        self.still || self.tour.is_some()
    }

    /// The exhibit to start at: the one that is named, or else the one that shows the user's file.
    pub fn first_exhibit(&self) -> Option<usize> {
        let wanted = if self.model.is_some() { "model" } else { "environment" };
        let has_file = self.model.is_some() || self.environment.is_some();
        self.exhibit.or(EXHIBITS.iter().position(|exhibit| has_file && exhibit.name == wanted))
    }
}
