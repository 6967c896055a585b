//! One derived image, from the start of the work to its result.

use bevy::{prelude::*, tasks::Task};

use super::{ImageOperation, ImageStats, cubemap::CubemapRequest, method::Computed};
use crate::diagnostics::ResolveError;

/// The image to bind in place of the game's.
pub(crate) struct ResolvedImage {
    pub handle: Handle<Image>,
    pub stats: ImageStats,
    /// Whether it is the game's own image, for now or for good.
    pub is_source: bool,
    /// Whether the result will change, so that the caller must ask again in the next frame.
    pub is_provisional: bool,
}

pub(super) struct Entry {
    pub operation: ImageOperation,
    /// The other faces of a cube, or the other slices of a volume.
    pub other_sources: Vec<AssetId<Image>>,
    pub state: State,
    pub stats: ImageStats,
    /// Whether the source can be drawn while the work is done.
    pub can_use_source: bool,
    /// Whether a source has changed since the work began.
    pub is_stale: bool,
    /// Whether it was asked for since the last poll.
    pub is_wanted: bool,
}

pub(super) enum State {
    /// Nothing can be derived, or nothing needs to be.
    Unchanged,
    Computing(Task<Computed>),
    /// The flag says whether the cubemap is drawn before this frame's cameras are, so that it can be used at once.
    Rendering(CubemapRequest, bool),
    Ready {
        image: Handle<Image>,
        is_delivered: bool,
    },
}

impl Entry {
    pub fn is_for(&self, sources: &[Handle<Image>], operation: ImageOperation) -> bool {
        self.operation == operation
            && self.other_sources.iter().copied().eq(sources[1..].iter().map(Handle::id))
    }

    /// Work that nothing can stand in for is finished and shown once, even if its source has changed since. Otherwise
    /// a source that changes in every frame would never be seen.
    pub fn is_obsolete(&self) -> bool {
        let was_shown = matches!(
            self.state,
            State::Unchanged | State::Rendering(_, true) | State::Ready { is_delivered: true, .. }
        );
        self.is_stale && (was_shown || self.can_use_source)
    }
}

pub(super) fn resolve_entry(
    entries: &mut [Entry],
    index: usize,
    source: &Handle<Image>,
) -> Result<ResolvedImage, ResolveError> {
    let entry = &mut entries[index];
    entry.is_wanted = true;
    let (stats, operation) = (entry.stats, entry.operation);
    let (handle, is_source, is_provisional) = match &mut entry.state {
        State::Unchanged => (source.clone(), true, false),
        State::Ready { image, is_delivered } => {
            *is_delivered = true;
            (image.clone(), false, entry.is_stale)
        }
        State::Rendering(request, true) => (request.cubemap().clone(), false, true),
        State::Computing(_) if entry.can_use_source => {
            // While a cut-out's threshold is animated, the mipmaps for an earlier threshold are better than none.
            let similar = entries.iter().rev().find_map(|other| match &other.state {
                State::Ready { image, .. } if !other.is_stale && other.operation.is_like(operation) => {
                    Some(image)
                }
                _ => None,
            });
            (similar.unwrap_or(source).clone(), similar.is_none(), true)
        }
        State::Computing(_) | State::Rendering(..) => return Err(ResolveError::Pending),
    };
    Ok(ResolvedImage { handle, stats, is_source, is_provisional })
}
