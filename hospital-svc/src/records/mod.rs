//! Documents: writing, reading and listing them, and settling what a crash left half done.

mod erase;
mod list;
mod outbox;
mod publish;
mod read;
mod relay;
mod stage;
mod write;

pub use list::PageQuery;
pub use publish::Publisher;
pub use read::Document;
pub use relay::Relay;
pub use stage::{Body, Incoming};
