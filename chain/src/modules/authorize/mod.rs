//! The one query that decides a request to a hospital. It keeps no state.

mod decide;
mod query;
