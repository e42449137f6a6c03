//! Settings from a TOML file, then the environment, then flags. Each overrides the one before.

use std::path::Path;

use anyhow::{Context, Result};
use config::{Config, Environment, File, FileFormat};
use serde::de::DeserializeOwned;

#[derive(Debug, Clone, Default, clap::Args)]
pub struct Overrides {
    /// Override one setting of the configuration file
    #[arg(long = "set", value_name = "SECTION.KEY=VALUE", global = true)]
    pub set: Vec<String>,
}

/// The variable `PREFIX__SECTION__KEY` sets `section.key`. Those in `lists` are split at commas.
pub fn load<T: DeserializeOwned>(file: Option<&Path>, prefix: &str, lists: &[&str], flags: &Overrides) -> Result<T> {
    let mut builder = Config::builder();
    if let Some(file) = file {
        let text = medchain_sdk::files::read_text(file)?;
        let parsed = Config::builder().add_source(File::from_str(&text, FileFormat::Toml)).build();
        // The parser's message quotes the faulty line, which may hold a password.
        builder = builder.add_source(parsed.map_err(|error| {
            let message = error.to_string();
            let unquoted: Vec<_> = message.lines().filter(|line| !line.contains(" |")).collect();
            anyhow::anyhow!("{}: {}", file.display(), unquoted.join(": "))
        })?);
    }
    builder = builder.add_source(Environment::with_prefix(prefix).separator("__"));
    for flag in &flags.set {
        let (key, value) = flag.split_once('=').context("--set takes SECTION.KEY=VALUE")?;
        builder = builder.set_override(key, value)?;
    }
    let merged = builder.build()?;
    let mut builder = Config::builder().add_source(merged.clone());
    for key in lists {
        if let Ok(text) = merged.get_string(key) {
            let items: Vec<_> = text.split(',').map(str::trim).filter(|item| !item.is_empty()).collect();
            builder = builder.set_override(*key, items)?;
        }
    }
    builder.build()?.try_deserialize().context("the configuration is wrong")
}
