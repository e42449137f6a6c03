//! A node as its operator sees it: the home folder, the settings, and the running processes.

pub mod genesis_file;
mod home;
pub mod init;
mod run;
mod supervisor;

pub use home::{Home, Settings};
pub use run::run;
