//! Finding how a cube's faces are stored from the picture itself.
//!
//! In the right arrangement the colours meet across the cube's twelve edges. A search finds the
//! arrangement whose seams differ least. It is believed if they differ much less than edges paired
//! by chance, and about as little as nearby texels within a face. Even then, the first named layout
//! that is not clearly worse is taken in its place, so that ties go to the usual one.

mod content;
mod seams;
mod search;
mod upright;

use self::{
    seams::{CUBE_EDGES, SeamCosts, boundaries, seams_of},
    search::{Mismatches, search},
    upright::{SIDES, upright},
};
use super::{Arrangement, FaceOrientation, Layout, LayoutError, Reduced};

/// The most that seams may cost, as a fraction of chance, where the image must be a cube anyway.
const LIKELY: f32 = 0.4;
/// The same where the image may as well be an ordinary photograph.
const CERTAIN: f32 = 0.25;
/// Faces narrower than this have too few texels on their edges to tell a match from chance.
const LEAST_SIDE: u32 = 8;

/// What [`Reduced::detect`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Detected {
    /// Where and how the faces are stored.
    pub arrangement: Arrangement,
    /// False if the seams gave no signal, so that the image's shape or the files' names decided.
    pub is_from_seams: bool,
}

impl Reduced {
    /// Finds the order, turns and flips in which the cube's edges meet, with the sky upright.
    ///
    /// An ordinary picture with the shape of a cross or a strip is [`LayoutError::NotACube`]. A grid
    /// of 3x2 or 2x3 whose seams do not clearly match is [`LayoutError::Unknown`]. Six files always
    /// give an arrangement.
    pub fn detect(&self) -> Result<Detected, LayoutError> {
        let known = self.known_arrangements();
        let without_signal = |arrangement: Option<Arrangement>| {
            let arrangement = arrangement.ok_or(LayoutError::Unknown(self.size))?;
            Ok(Detected { arrangement, is_from_seams: false })
        };
        let usual = known.first().copied();
        if (self.size / self.grid).min_element() < LEAST_SIDE {
            return without_signal(usual);
        }
        let costs = SeamCosts::new(self);
        let occupied = content::occupied_cells(self);
        let cell_sets = content::cell_sets(self, &occupied);
        let may_be_photograph =
            self.naming.is_none() && usual.is_none_or(|usual| content::is_one_picture(self, &costs, &usual));
        let folded = self.folded(&cell_sets, &occupied, &known);
        // One face that matches nothing spoils four seams.
        let mismatches =
            Mismatches { cost: costs.mismatch_cost(), most: if may_be_photograph { 0 } else { 4 } };
        let best = search(self.grid, &cell_sets, mismatches, |seam| costs.search_cost(seam));

        if let Some(best) = best.filter(|best| self.seams_meet(&costs, best, may_be_photograph)) {
            let arrangement = self.simplest(&costs, best, folded, &known);
            Ok(Detected { arrangement, is_from_seams: true })
        } else if may_be_photograph && usual.is_some() {
            Err(LayoutError::NotACube(self.size))
        } else {
            without_signal(folded.or(usual))
        }
    }

    /// The named layouts of this shape, the usual one first.
    fn known_arrangements(&self) -> Vec<Arrangement> {
        if self.naming.is_some() {
            return vec![Arrangement::of_files(Default::default())];
        }
        let all = Layout::ALL.iter().filter_map(|&layout| Arrangement::of(layout));
        all.filter(|arrangement| arrangement.grid == self.grid).collect()
    }

    /// The cube that a cross folds into, if it has faces where the usual cross is empty.
    fn folded(&self, sets: &[[usize; 6]], occupied: &[usize], known: &[Arrangement]) -> Option<Arrangement> {
        let usual = known.first()?;
        let covers = |cells: &[usize; 6]| occupied.iter().all(|cell| cells.contains(cell));
        let cells = sets.iter().find(|cells| covers(cells))?;
        if occupied.len() < 6 || covers(&usual.indices) {
            return None;
        }
        let folds = boundaries(self.grid);
        // A net has five folds, and its other seven seams are cut open.
        let cuts = Mismatches { cost: 1.0, most: 7 };
        let cube = search(self.grid, &[*cells], cuts, |seam| folds.contains(&seam).then_some(0.0))?;
        Some(upright(self, cube, known))
    }

    fn seams_meet(&self, costs: &SeamCosts, cube: &Arrangement, may_be_photograph: bool) -> bool {
        let mut seams = seams_of(cube);
        if may_be_photograph {
            // Cells that lie side by side meet in any picture, so they are no evidence.
            let boundaries = boundaries(self.grid);
            seams.retain(|seam| !boundaries.contains(seam));
            return costs.meet(&seams, &cube.indices, CERTAIN);
        }
        // Many skies have a plain or unrelated picture as their ground, so any one face may be left out.
        let meet_without = |face: usize| {
            let edges = CUBE_EDGES.iter().filter(|edge| !edge.faces.contains(&face));
            let seams: Vec<_> = edges.map(|edge| edge.seam(cube)).collect();
            let cells: Vec<_> = cube.indices.into_iter().filter(|&cell| cell != cube.indices[face]).collect();
            seams.iter().all(|&seam| costs.is_continuous(seam)) && costs.meet(&seams, &cells, CERTAIN)
        };
        let continuous = seams.iter().filter(|&&seam| costs.is_continuous(seam)).count();
        continuous >= 9 && costs.meet(&seams, &cube.indices, LIKELY) || (0..6).any(meet_without)
    }

    /// The most ordinary arrangement that is not clearly worse than `best`.
    fn simplest(
        &self,
        costs: &SeamCosts,
        best: Arrangement,
        folded: Option<Arrangement>,
        known: &[Arrangement],
    ) -> Arrangement {
        let is_as_good = |arrangement: &Arrangement| !costs.is_worse(arrangement, &best);
        if let Some(plain) = folded.iter().chain(known).copied().find(is_as_good) {
            return plain;
        }
        // Faces with plain borders tie, and the search's arbitrary choice would hide a regular pattern.
        let mut alike = FaceOrientation::ALL.into_iter().flat_map(|orientation| {
            known.iter().map(move |&layout| Arrangement { orientations: [orientation; 6], ..layout })
        });
        let mut cube = upright(self, alike.find(is_as_good).unwrap_or(best), known);
        let sides = SIDES.map(|side| cube.orientations[side]);
        let common = if sides == [sides[0]; 4] { sides[0] } else { FaceOrientation::Upright };
        for face in 0..6 {
            let mut plainer = cube;
            plainer.orientations[face] = common;
            if !costs.is_worse(&plainer, &cube) {
                cube = plainer;
            }
        }
        cube
    }
}
