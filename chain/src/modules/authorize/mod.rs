//! The one query that decides a request to a hospital. It keeps no state.
//!
//! Order: `question`, `desk`, `decide`, `query`.

mod decide;
mod desk;
mod query;
mod question;
