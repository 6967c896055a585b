//! A grille across the room, two portals, and a mirror. A crank slides one portal along its wall, and takes the light
//! and the player with it.

use super::{
    beam::{LEVEL, NOTCHES, RADIUS, normal_at, wall_ahead},
    floor::HALF,
    *,
};

/// The middle of the fixed portal, which faces +X. The sliding one is across the room, and faces it.
pub const ENTRANCE: Vec2 = Vec2::new(-4.0, 3.6);
pub const DOORWAY: Vec2 = Vec2::new(2.0, 2.8);
/// Where the sliding portal stops, along Z.
pub const STATIONS: [f32; 3] = [ENTRANCE.y, -1.9, -5.0];
pub const GRILLE: f32 = 0.4;
pub const CRANK: Vec3 = Vec3::new(-1.6, 1.2, 1.1);
pub const LANTERN: Vec2 = Vec2::new(-0.9, ENTRANCE.y + BEAM_OFFSET);
pub const POST: Vec2 = Vec2::new(2.4, STATIONS[2] + BEAM_OFFSET);
pub const LOCK: Vec2 = Vec2::new(POST.x, -HALF.y);
pub const SOLUTION: Cistern = Cistern { station: 2, notch: 6 };
/// The light goes through the portals this far from their middles.
const BEAM_OFFSET: f32 = 0.7;

#[derive(Clone, Debug, PartialEq)]
pub struct Cistern {
    pub station: usize,
    pub notch: usize,
}

impl Default for Cistern {
    fn default() -> Self {
        Self { station: 0, notch: 3 }
    }
}

impl Cistern {
    pub fn exit(&self) -> Vec2 {
        Vec2::new(-ENTRANCE.x, STATIONS[self.station])
    }

    /// The stretches of the light's way.
    pub fn legs(&self) -> Vec<[Vec2; 2]> {
        let start = self.exit() + Vec2::Y * BEAM_OFFSET;
        let mut legs = vec![[LANTERN, LANTERN.with_x(ENTRANCE.x)]];
        match start.y {
            z if z == LANTERN.y => legs.push([start, LANTERN]),
            z if z == POST.y => legs.extend([
                [start, POST],
                [POST, wall_ahead(POST, Vec2::NEG_X.reflect(normal_at(self.notch)))],
            ]),
            _ => legs.push([start, wall_ahead(start, Vec2::NEG_X)]),
        }
        legs
    }

    /// Where a player at `place` really is. The portals face each other, so going through one turns nobody.
    pub fn through_portals(&self, place: Vec2) -> Vec2 {
        let is_behind =
            |portal: Vec2| place.x / portal.x > 1.0 && (place.y - portal.y).abs() < DOORWAY.x / 2.0;
        let ways = [(ENTRANCE, self.exit()), (self.exit(), ENTRANCE)];
        ways.into_iter().find(|&(from, _)| is_behind(from)).map_or(place, |(from, to)| place - from + to)
    }
}

impl Puzzle for Cistern {
    fn aim(&self) -> String {
        "Lead the light past the grille, to the lock".into()
    }

    fn hint(&self) -> &'static str {
        match self.station == SOLUTION.station {
            false => {
                "What goes into one arch comes out of the other. Crank that one until the light finds the mirror."
            }
            true => "You can go the way that the light goes. Walk into the arch, and turn the mirror.",
        }
    }

    fn is_solved(&self) -> bool {
        self.legs().last().is_some_and(|[_, end]| end.distance(LOCK) < 0.2)
    }

    fn obstacles(&self) -> Vec<Rect> {
        let jambs = [ENTRANCE, self.exit()].into_iter().flat_map(|portal| {
            [-1.0, 1.0].map(|side| {
                let edge = portal.y + side * DOORWAY.x / 2.0;
                Rect::new(portal.x, edge, HALF.x.copysign(portal.x), edge + side * 0.2)
            })
        });
        let stands = [CRANK.xz(), LANTERN, POST].map(|place| Rect::from_center_size(place, Vec2::splat(0.5)));
        jambs.chain(stands).chain([Rect::new(-HALF.x, GRILLE - 0.05, HALF.x, GRILLE + 0.05)]).collect()
    }

    fn target(&self, gaze: Ray3d) -> Option<(usize, &'static str)> {
        let thing = within_reach(gaze, RADIUS, [CRANK, POST.extend(LEVEL).xzy()])?;
        // The crank cannot be reached through the grille, where it could take the way back away.
        let is_on_its_side = (thing == 0) == (gaze.origin.z > GRILLE);
        is_on_its_side.then_some((thing, ["E: crank   Q: crank back", "E: turn   Q: turn back"][thing]))
    }

    fn handle(&mut self, thing: usize, hand: Hand) {
        match thing {
            0 => self.station = stepped(self.station, STATIONS.len(), hand),
            _ => self.notch = stepped(self.notch, NOTCHES, hand),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_setting_alone_opens_the_lock() {
        let settings =
            (0..STATIONS.len()).flat_map(|station| (0..NOTCHES).map(move |notch| Cistern { station, notch }));
        assert_eq!(settings.filter(Cistern::is_solved).collect::<Vec<_>>(), [SOLUTION]);
    }
}
