//! The versions that the hospital stores: taking them in, finding them, and getting rid of them.
//!
//! Order: `incoming`, `chunker`, `disposal`, `publisher`, `shelf`, `staging`, `standing`, `identifiers`.

mod chunker;
mod disposal;
mod identifiers;
mod incoming;
mod publisher;
mod shelf;
mod staging;
mod standing;

pub use disposal::Disposal;
pub use identifiers::Identifiers;
pub use incoming::{Body, Expected, Incoming, Staged, require_signed_body};
pub use shelf::Shelf;
pub use staging::Staging;
pub use standing::{Replaced, Standing, Standings};
