//! From the spool to the record, exactly once. A write is noted before it is sent, and the chain says if it landed.
//!
//! Order: `stop`, `network`, `whose`, `place`, `claims`, `content`, `resource`, `filer`, `plan`, `write`, `lane`, `turns`.

mod claims;
mod content;
mod filer;
mod lane;
mod network;
mod place;
mod plan;
mod resource;
mod stop;
mod turns;
mod whose;
mod write;

pub use filer::Filer;
pub use network::Network;
pub use turns::run;
pub use whose::question;
