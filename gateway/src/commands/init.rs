use anyhow::Result;
use medchain_sdk::files::{Existing, write_private};
use medchain_sdk::{Address, new_mnemonic};

use crate::filing::Network;
use crate::settings::Settings;
use crate::spool::Spool;

/// It replaces nothing, so it can be run again to see the address.
pub fn run(settings: &Settings) -> Result<Address> {
    if !settings.chain.key_file.exists() {
        write_private(&settings.chain.key_file, new_mnemonic().as_bytes(), Existing::Keep)?;
    }
    Spool::create(&settings.spool)?;
    Ok(Network::new(settings)?.key.address())
}
