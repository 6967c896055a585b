//! The Markdown table that a group prints.

use std::fmt::Display;

use crate::timing::{CPU, FRAME, GPU, Times};

/// `extras` names the columns that follow the three times.
pub fn header(extras: &[&str]) {
    let columns = [&["Scene", "Frame, ms", "CPU, ms", "GPU, ms"], extras].concat();
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

/// Each time is printed as `own / baseline = ratio`.
pub fn row(name: impl Display, own: &Times, baseline: &Times, extras: &[&dyn Display]) {
    let compare = |clock| {
        let ratio = own.over(baseline, clock)?;
        Some(format!("{:.2} / {:.2} = {ratio:.2}", own.median(clock)?, baseline.median(clock)?))
    };

    let mut cells = vec![name.to_string()];
    cells.extend([FRAME, CPU, GPU].map(|clock| compare(clock).unwrap_or("No timestamps".into())));
    cells.extend(extras.iter().map(ToString::to_string));
    println!("| {} |", cells.join(" | "));
}
