//! C-ECHO and C-STORE. An image goes to the spool as it comes, in its own transfer syntax.
//!
//! Order: `command`, `link`, `negotiate`, `messages`, `tests`.

mod command;
mod link;
mod messages;
mod negotiate;
#[cfg(test)]
mod tests;

pub use messages::converse;
