//! A glyph's outline as quadratic curves, in the form that `text.wesl` reads.

use bevy::prelude::*;
use kurbo::{CubicBez, ParamCurve, ParamCurveExtrema, Point, QuadBez};
use swash::{
    scale::Scaler,
    zeno::{self, Command, PathData},
};

use crate::images::DataTexel;

/// Outlines are taken at this many pixels to the em, because the scaler rounds them to a 64th of a pixel.
pub(super) const SCALER_SIZE: f32 = 1024.0;

/// How far a quadratic curve may stray from the cubic one that it stands for, in those pixels.
const TOLERANCE: f64 = 0.25;

pub(super) struct GlyphCurves {
    /// In ems from the glyph's origin, with y down.
    pub bounds: Rect,
    /// Each texel has the three points of a curve, as 16-bit fractions of `bounds`. No curve turns back in x or in y, and
    /// they are sorted by their tops.
    pub texels: Vec<DataTexel>,
}

impl GlyphCurves {
    /// It is `None` for a glyph that draws nothing, such as a space.
    pub fn new(glyph: u16, scaler: &mut Scaler) -> Option<Self> {
        let outline = scaler.scale_outline(glyph)?;
        let pieces =
            |curve: QuadBez| curve.extrema_ranges().into_iter().map(move |range| curve.subsegment(range));
        let in_ems = |point: Point| Vec2::new(point.x as f32, -point.y as f32) / SCALER_SIZE;
        let curves: Vec<[Vec2; 3]> = quadratics(outline.path().commands())
            .into_iter()
            .flat_map(pieces)
            .map(|curve| [curve.p0, curve.p1, curve.p2].map(in_ems))
            .collect();
        let bounds = curves.iter().fold(Rect::EMPTY, |bounds, curve| bounds.union_point(curve[0]));
        if bounds.is_empty() {
            return None;
        }
        let pack = |[start, control, end]: [Vec2; 3]| {
            let word = |point: Vec2| {
                let fraction = ((point - bounds.min) / bounds.size() * 65535.0).round().as_u16vec2();
                u32::from(fraction.x) | u32::from(fraction.y) << 16
            };
            [word(start), word(control.clamp(start.min(end), start.max(end))), word(end), 0]
        };
        let mut texels: Vec<_> = curves.into_iter().map(pack).filter(|texel| texel[0] != texel[2]).collect();
        texels.sort_unstable_by_key(|texel| texel[0].min(texel[2]) >> 16);
        Some(Self { bounds, texels })
    }
}

/// A line becomes a curve whose control point is its middle. Every contour is closed.
fn quadratics(commands: impl Iterator<Item = Command>) -> Vec<QuadBez> {
    let point = |point: zeno::Point| Point::new(point.x.into(), point.y.into());
    let line = |from: Point, to: Point| QuadBez::new(from, from.midpoint(to), to);
    let (mut curves, mut first, mut pen) = (Vec::new(), Point::ZERO, Point::ZERO);
    for command in commands.chain([Command::Close]) {
        match command {
            Command::MoveTo(_) | Command::Close => curves.extend((pen != first).then(|| line(pen, first))),
            Command::LineTo(end) => curves.push(line(pen, point(end))),
            Command::QuadTo(control, end) => curves.push(QuadBez::new(pen, point(control), point(end))),
            Command::CurveTo(a, b, end) => {
                let cubic = CubicBez::new(pen, point(a), point(b), point(end));
                curves.extend(cubic.to_quads(TOLERANCE).map(|(.., curve)| curve));
            }
        }
        (first, pen) = match command {
            Command::MoveTo(start) => (point(start), point(start)),
            Command::Close => (first, first),
            Command::LineTo(end) | Command::QuadTo(_, end) | Command::CurveTo(.., end) => (first, point(end)),
        };
    }
    curves
}
