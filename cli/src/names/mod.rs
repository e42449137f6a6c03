//! The names of doctors, clerks and teams: showing them, and finding who is meant by one.
//!
//! Order: `book`, `resolve`.

mod book;
mod resolve;

pub use book::Book;
pub use resolve::{clerk, doctor, doctor_within, team};
