//! Shows a chart, in the terminal or as a page. `medchain-clinical` makes it.

mod html;
mod terminal;

pub use html::{page, sections};
pub use terminal::text;

/// How many of `Chart::lists` come before the results.
const LISTS_BEFORE_RESULTS: usize = 3;
