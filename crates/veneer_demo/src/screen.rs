//! What the demo is showing.

use std::time::Duration;

use bevy::{prelude::*, time::TimeUpdateStrategy};
use bevy_veneer_inspector::VeneerInspector;

use crate::flags::Flags;

pub fn plugin(app: &mut App) {
    let flags = app.world().resource::<Flags>();
    let first = match flags {
        Flags { room: Some(_), .. } if flags.is_still() => Screen::Photograph,
        Flags { room: Some(_), .. } | Flags { play: true, .. } => Screen::Playing,
        _ if flags.gallery || flags.first_exhibit().is_some() || flags.is_still() => Screen::Gallery,
        _ => Screen::Title,
    };
    if flags.is_still() {
        app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO));
    }
    // Entering the first state needs the camera, which Bevy's own first transition comes too early for.
    app.init_state::<Screen>()
        .add_computed_state::<InPalace>()
        .add_systems(Startup, move |mut next: ResMut<NextState<Screen>>| next.set(first));
}

#[derive(States, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Screen {
    #[default]
    Starting,
    Title,
    Playing,
    Paused,
    Ending,
    Gallery,
    /// A room of the palace with nothing drawn over it, for the tour and for `--still`.
    Photograph,
}

/// The palace stands behind every screen but the gallery.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InPalace;

impl ComputedStates for InPalace {
    type SourceStates = Screen;
    const ALLOW_SAME_STATE_TRANSITIONS: bool = false;

    fn compute(screen: Screen) -> Option<Self> {
        (!matches!(screen, Screen::Starting | Screen::Gallery)).then_some(Self)
    }
}

pub fn keyboard_is_ours(inspector: Option<Res<VeneerInspector>>) -> bool {
    inspector.is_none_or(|inspector| !inspector.has_keyboard())
}

pub fn pointer_is_ours(inspector: Option<Res<VeneerInspector>>) -> bool {
    inspector.is_none_or(|inspector| !inspector.has_pointer())
}
