//! Finds and runs the programs that the network is made of.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// Beside this program, one folder up (where cargo keeps what a test belongs to), or on the PATH.
pub fn find(name: &str) -> Result<PathBuf> {
    let (own, path) = (std::env::current_exe()?, std::env::var_os("PATH").unwrap_or_default());
    let folders = own.ancestors().skip(1).take(2).map(PathBuf::from).chain(std::env::split_paths(&path));
    let found = folders.map(|folder| folder.join(name)).find(|file| file.is_file());
    Ok(std::path::absolute(
        found.with_context(|| format!("{name} is not on the PATH; docs/deploy.md says how to install it"))?,
    )?)
}

/// A command that no MedChain setting in the caller's environment can steer to another network.
pub fn command(name: &str) -> Result<Command> {
    let mut command = Command::new(find(name)?);
    for (key, _) in std::env::vars_os() {
        if ["MEDCHAIN_", "MEDCHAIND_", "HOSPITAL_", "GATEWAY__"]
            .iter()
            .any(|prefix| key.to_string_lossy().starts_with(prefix))
        {
            command.env_remove(key);
        }
    }
    Ok(command)
}

/// Runs it to its end, and gives what it printed.
pub fn run(command: &mut Command, input: &str) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.with_context(|| format!("cannot run {name}"))?;
    child.stdin.take().context("no standard input")?.write_all(input.as_bytes())?;
    let output = child.wait_with_output()?;
    ensure!(output.status.success(), "{name} failed: {}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
