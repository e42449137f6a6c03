//! Documents: writing, reading and listing them, and settling what a crash left half done.

mod catalogue;
mod chunker;
mod custody;
mod duplicates;
mod erase;
mod list;
mod offload;
mod outbox;
mod page;
mod publish;
mod read;
mod refile;
mod relay;
mod stage;
mod stage_rows;
mod standing;
mod write;

pub use catalogue::Catalogue;
pub use list::{Listing, item_for};
pub use offload::Offload;
pub use page::{Listed, PageQuery};
pub use publish::Publisher;
pub use read::{Document, retracted};
pub use relay::Relay;
pub use stage::{Body, Incoming, Staged};
pub use stage_rows::Stager;
pub use write::{Outcome, Terms};
