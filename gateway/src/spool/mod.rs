//! What has been acknowledged and is not yet filed, and what filing must remember. All of it is encrypted, and every
//! change is synced before it returns. Several processes may have it open.
//!
//! Order: `database`, `secret`, `blob`, `item`, `handle`, `journal`, `messages`, `lanes`, `memory`, `held`, `upkeep`,
//! `tests`.

mod blob;
mod database;
mod handle;
mod held;
mod item;
mod journal;
mod lanes;
mod memory;
mod messages;
mod secret;
#[cfg(test)]
mod tests;
mod upkeep;

pub use blob::BlobWriter;
pub use handle::{Spool, now};
pub use held::Decision;
pub use item::{Arrival, Attempt, Content, Filed, Hold, Item, Kind, Message, Progress, Reason};
pub use lanes::Turn;
pub use messages::{State, Taken};
pub use secret::Token;
