//! Keeps CometBFT running beside the application.

use std::io::Write;
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::{Child, ChildStdout, Command};
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;

use super::Home;

const STOP_WAIT: Duration = Duration::from_secs(5);
/// An engine that exits sooner than this, this many times in a row, is misconfigured: restarting will not help.
const HEALTHY_RUN: Duration = Duration::from_secs(3);
const MAX_QUICK_EXITS: u32 = 10;
const FAILURE: &str = "CONSENSUS FAILURE";

/// Copies the engine's log. When its consensus fails, on a full disk say, it logs that and runs on doing nothing.
async fn pass_on_until_failure(output: ChildStdout) -> bool {
    let mut lines = BufReader::new(output).split(b'\n');
    while let Ok(Some(line)) = lines.next_segment().await {
        let line = String::from_utf8_lossy(&line);
        let _ = writeln!(std::io::stdout(), "{line}");
        // Only the message itself counts, and not a peer's text further along a line.
        let message = line.split_once("] ").map_or("", |(_, message)| message);
        if message.starts_with(FAILURE) || line.starts_with(&format!(r#"{{"_msg":"{FAILURE}"#)) {
            return true;
        }
    }
    false
}

/// Asks the engine to stop, and kills it if it does not.
async fn stop(engine: &mut Child) -> std::io::Result<()> {
    let Some(pid) = engine.id() else { return Ok(()) };
    let _ = kill(Pid::from_raw(pid as i32), Signal::SIGTERM);
    match tokio::time::timeout(STOP_WAIT, engine.wait()).await {
        Ok(ended) => ended.map(drop),
        Err(_) => engine.kill().await,
    }
}

/// Restarts the engine whatever its exit status, since it exits with 0 when it loses the application.
pub async fn supervise(binary: PathBuf, home: Home, restart: Arc<Notify>, shutdown: CancellationToken) -> Result<()> {
    let mut quick_exits = 0;
    while !shutdown.is_cancelled() {
        let started = Instant::now();
        let spawned = Command::new(&binary)
            .args(["start", "--home"])
            .arg(&home.0)
            .stdout(Stdio::piped())
            .kill_on_drop(true)
            .spawn();
        let mut engine = spawned.with_context(|| format!("cannot run {}", binary.display()))?;
        let pid = engine.id().context("the engine has no process ID")?;
        let output = engine.stdout.take().context("the engine has no output")?;
        let mut failed = tokio::spawn(pass_on_until_failure(output));
        // Only for operators to read, so a full disk is no reason to stop.
        let _ = std::fs::write(home.data().join("engine.pid"), pid.to_string());
        let ended = async {
            tokio::select! {
                _ = engine.wait() => {}
                Ok(true) = &mut failed => drop(engine.start_kill()),
                () = restart.notified() => stop(&mut engine).await?,
            }
            engine.wait().await
        };
        let Some(status) = shutdown.run_until_cancelled(ended).await else {
            stop(&mut engine).await?;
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
