//! The components on a game's own materials, whose shaders are files that know nothing of the plugin.

mod extensions;
mod library;
mod plain;
mod problems;
mod reflection;
mod sources;
mod transparency;
pub mod types;

use bevy::prelude::*;
use bevy_veneer::prelude::*;
use veneer_testkit::{Options, Picture, TestApp};

use self::types::*;
use crate::fixtures::*;
