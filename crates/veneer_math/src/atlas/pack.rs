//! Packing rectangles on shelves.

use glam::Vec2;

/// The greatest scale found at which the rectangles fit the unit square, and each one's least corner.
pub(super) fn pack(sizes: &[Vec2], padding: f32) -> (f32, Vec<Vec2>) {
    let roomy = 0.25 / (sizes.len() as f32).sqrt().ceil();
    let padding = if padding > 0.0 { padding.min(roomy) } else { 0.0 };
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    order.sort_by(|&a, &b| sizes[b].y.total_cmp(&sizes[a].y));
    let widest = sizes.iter().map(|size| size.max_element()).fold(f32::MIN_POSITIVE, f32::max);
    let (mut fitting, mut too_large) = (0.0, 1.0 / widest);
    for _ in 0..24 {
        let scale = f32::midpoint(fitting, too_large);
        *if shelve(sizes, &order, scale, padding).is_some() { &mut fitting } else { &mut too_large } = scale;
    }
    (fitting, shelve(sizes, &order, fitting, padding).unwrap_or_default())
}

/// Each goes on the first shelf with room for it, the tallest first.
fn shelve(sizes: &[Vec2], order: &[usize], scale: f32, padding: f32) -> Option<Vec<Vec2>> {
    let mut corners = vec![Vec2::ZERO; sizes.len()];
    let (mut shelves, mut bottom) = (Vec::<Vec2>::new(), 0.0);
    for &index in order {
        let size = sizes[index] * scale + padding;
        let shelf = shelves.iter().position(|free| free.x + size.x <= 1.0).unwrap_or_else(|| {
            shelves.push(Vec2::new(0.0, bottom));
            bottom += size.y;
            shelves.len() - 1
        });
        corners[index] = shelves[shelf] + padding / 2.0;
        shelves[shelf].x += size.x;
        if bottom > 1.0 || shelves[shelf].x > 1.0 {
            return None;
        }
    }
    Some(corners)
}
