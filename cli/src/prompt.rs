//! Questions for the person at the terminal. Each has a flag that answers it for a program.

use std::fs::File;
use std::io::IsTerminal;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use medchain_sdk::files::read_secret;
use medchain_sdk::preferences::check_passphrase;
use zeroize::Zeroizing;

pub fn is_interactive() -> bool {
    std::io::stdin().is_terminal()
}

/// From the file if there is one, and otherwise typed unseen. `flag` is named if neither can be had.
pub fn secret(file: Option<&Path>, question: &str, flag: &str) -> Result<Zeroizing<String>> {
    if let Some(file) = file {
        return Ok(read_secret(file)?);
    }
    // It is asked on the terminal itself, so standard input can be a pipe.
    ensure!(File::open("/dev/tty").is_ok(), "there is no terminal to ask on; pass {flag} FILE");
    rpassword::prompt_password(format!("{question}: ")).map(Zeroizing::new).context("cannot read the terminal")
}

pub fn new_passphrase(file: Option<&Path>, question: &str, flag: &str) -> Result<Zeroizing<String>> {
    let passphrase = secret(file, question, flag)?;
    check_passphrase(&passphrase)?;
    ensure!(file.is_some() || passphrase == secret(None, "Again", flag)?, "the two passphrases differ");
    Ok(passphrase)
}

/// `None` if there is no terminal.
pub fn line(question: &str) -> Result<Option<String>> {
    if !is_interactive() {
        return Ok(None);
    }
    eprint!("{question} ");
    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer)?;
    Ok(Some(answer.trim().to_lowercase()))
}
