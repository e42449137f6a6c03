//! Documents: writing, reading and listing them, and settling what a crash left half done.

mod chunker;
mod custody;
mod erase;
mod list;
mod offload;
mod outbox;
mod publish;
mod read;
mod refile;
mod relay;
mod stage;
mod stage_rows;
mod write;

pub use list::{PageQuery, item_for};
pub use offload::Offload;
pub use publish::Publisher;
pub use read::Document;
pub use relay::Relay;
pub use stage::{Body, Incoming, Staged};
pub use stage_rows::Stager;
