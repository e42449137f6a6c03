//! A node as its operator sees it: the home folder, the settings, and the running processes.

pub mod genesis_file;
mod home;
pub mod init;
mod redial;
mod run;
mod settings;
mod supervisor;
mod trust;

pub use home::Home;
pub use run::run;
pub use settings::Settings;
pub use trust::snapshot_header;
