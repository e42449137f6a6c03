//! Keeps CometBFT running beside the application.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tokio::process::Command;
use tokio_util::sync::CancellationToken;

use super::Home;

const STOP_WAIT: Duration = Duration::from_secs(5);
/// An engine that exits sooner than this, this many times in a row, is misconfigured: restarting will not help.
const HEALTHY_RUN: Duration = Duration::from_secs(3);
const MAX_QUICK_EXITS: u32 = 10;

/// Restarts the engine whatever its exit status, since it exits with 0 when it loses the application.
pub async fn supervise(binary: PathBuf, home: Home, shutdown: CancellationToken) -> Result<()> {
    let mut quick_exits = 0;
    while !shutdown.is_cancelled() {
        let started = Instant::now();
        let spawned = Command::new(&binary).args(["start", "--home"]).arg(&home.0).kill_on_drop(true).spawn();
        let mut engine = spawned.with_context(|| format!("cannot run {}", binary.display()))?;
        let pid = Pid::from_raw(engine.id().context("the engine has no process ID")? as i32);
        // Only for operators to read, so a full disk is no reason to stop.
        let _ = std::fs::write(home.data().join("engine.pid"), pid.to_string());
        let Some(status) = shutdown.run_until_cancelled(engine.wait()).await else {
            let _ = kill(pid, Signal::SIGTERM);
            if tokio::time::timeout(STOP_WAIT, engine.wait()).await.is_err() {
                engine.kill().await?;
            }
            break;
        };
        quick_exits = if started.elapsed() < HEALTHY_RUN { quick_exits + 1 } else { 0 };
        if quick_exits >= MAX_QUICK_EXITS {
            bail!("CometBFT keeps exiting ({}); its own message is above", status?);
        }
        tracing::warn!("CometBFT exited ({}); starting it again", status?);
        shutdown.run_until_cancelled(tokio::time::sleep(Duration::from_millis(200) * (quick_exits + 1))).await;
    }
    Ok(())
}
