use std::io::Read;
use std::path::PathBuf;

use anyhow::Result;
use medchain_sdk::envelope::publish_keys;
use medchain_sdk::files::decode_text;
use serde_json::{Value, json};
use zeroize::Zeroizing;

use crate::keyring::Entry;
use crate::output::Output;
use crate::prompt;
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a new key, and show its recovery phrase once
    Add { name: String },
    /// Bring in a key by its recovery phrase, from the terminal, standard input or a file
    Import {
        name: String,
        #[arg(long, value_name = "FILE")]
        mnemonic_file: Option<PathBuf>,
        /// The i of m/44'/118'/0'/0/i
        #[arg(long, default_value_t = 0)]
        index: u32,
    },
    /// The keys in the keyring, with their addresses
    List,
    /// Print a key's address
    Show { name: String },
    /// Publish the keys that others encrypt tokens, bundles and escrow shares to
    Publish,
}

fn describe(name: &str, entry: &Entry) -> Value {
    json!({"name": name, "address": entry.address, "public_key": entry.public_key, "index": entry.index})
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let keyring = &session.keyring;
        Ok(match self {
            Self::Add { name } => {
                let phrase = medchain_sdk::new_mnemonic();
                let entry = keyring.add(&name, &phrase, 0)?;
                let text = format!(
                    "{name}: {}\n\nWrite these words down, and keep them safe. They are the only way to get the key back:\n\n{}",
                    entry.address, *phrase
                );
                Output::new(text, describe(&name, &entry)).with("mnemonic", phrase.as_str())
            }
            Self::Import { name, mnemonic_file, index } => {
                let phrase = if mnemonic_file.is_some() || prompt::is_interactive() {
                    prompt::secret(mnemonic_file.as_deref(), "Recovery phrase", "--mnemonic-file")?
                } else {
                    let mut bytes = Zeroizing::new(Vec::new());
                    std::io::stdin().take(4096).read_to_end(&mut bytes)?;
                    Zeroizing::new(decode_text(&bytes)?.into_owned())
                };
                let entry = keyring.add(&name, &phrase, index)?;
                Output::new(format!("{name}: {}", entry.address), describe(&name, &entry))
            }
            Self::List => {
                let keys = keyring.list();
                let rows = keys.iter().map(|(name, entry)| [name.clone(), entry.address.clone()]).collect();
                let items = keys.iter().map(|(name, entry)| describe(name, entry)).collect();
                Output::list(["name", "address"], rows, "No keys yet. Make one with: medchain keys add NAME", items)
            }
            Self::Publish => Output::committed(
                "Others can now encrypt to you.",
                &session.chain.send(session.key()?, publish_keys(session.key()?)).await?,
            ),
            Self::Show { name } => {
                keyring.get(&name).map(|entry| Output::new(&entry.address, describe(&name, &entry)))?
            }
        })
    }
}
