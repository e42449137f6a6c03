//! A background process that outlives its starter, and is known by its ID and its start time.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;

/// The one process that another signal stops.
pub(crate) const POSTGRES: &str = "postgres";

const START_WAIT: Duration = Duration::from_secs(90);
const STOP_WAIT: Duration = Duration::from_secs(15);
const POLL: Duration = Duration::from_millis(25);

pub struct Process {
    name: String,
    folder: PathBuf,
}

/// `None` once it has exited. An ID alone could by now be another process's.
fn start_time(pid: Pid) -> Option<String> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let fields: Vec<_> = stat.rsplit_once(") ")?.1.split(' ').collect();
    // A leader shows as a zombie while its other threads still hold its ports.
    // While its parent reaps it, it shows as dead, or with no thread at all.
    let has_exited = matches!(fields.first(), Some(&("Z" | "X"))) && matches!(fields.get(17), Some(&("0" | "1")));
    fields.get(19).filter(|_| !has_exited).map(|time| (*time).to_owned())
}

/// Asks until there is an answer, or the time is up.
pub async fn wait_for<T>(limit: Duration, mut ask: impl AsyncFnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + limit;
    loop {
        let answer = ask().await;
        if answer.is_some() || Instant::now() > deadline {
            return answer;
        }
        tokio::time::sleep(2 * POLL).await;
    }
}

pub(crate) async fn answers(url: &str) -> bool {
    let Ok(client) = medchain_sdk::client::http().no_proxy().timeout(Duration::from_secs(5)).build() else {
        return false;
    };
    client.get(url).send().await.is_ok_and(|response| response.status().is_success())
}

impl Process {
    pub fn new(network: &Path, name: &str) -> Self {
        Self { name: name.into(), folder: network.join("run") }
    }

    /// The names of all processes that were ever started in this network.
    pub(crate) fn names(network: &Path) -> Vec<String> {
        let files = fs::read_dir(network.join("run")).into_iter().flatten().flatten();
        files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".pid")?.to_owned())).collect()
    }

    fn log_path(&self) -> PathBuf {
        self.folder.join(format!("{}.log", self.name))
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.log_path()).unwrap_or_default()).into_owned()
    }

    /// `None` unless it is running.
    pub fn pid(&self) -> Option<Pid> {
        let text = fs::read_to_string(self.folder.join(format!("{}.pid", self.name))).ok()?;
        let (pid, started) = text.split_once(' ')?;
        Some(Pid::from_raw(pid.parse().ok()?)).filter(|pid| start_time(*pid).as_deref() == Some(started))
    }

    /// Does nothing if it is running.
    pub fn start(&self, command: &mut Command) -> Result<()> {
        if self.pid().is_some() {
            return Ok(());
        }
        fs::create_dir_all(&self.folder)?;
        let log = fs::OpenOptions::new().create(true).append(true).open(self.log_path())?;
        let spawned = command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log).process_group(0).spawn();
        let mut child = spawned.with_context(|| format!("cannot start {}", self.name))?;
        let pid = Pid::from_raw(child.id() as i32);
        fs::write(
            self.folder.join(format!("{}.pid", self.name)),
            format!("{pid} {}", start_time(pid).unwrap_or_default()),
        )?;
        std::thread::spawn(move || child.wait());
        Ok(())
    }

    /// Fails, with the end of its log, if it exits or takes too long.
    pub async fn wait_until(&self, mut is_ready: impl AsyncFnMut() -> bool) -> Result<()> {
        let outcome =
            wait_for(
                START_WAIT,
                async || if self.pid().is_none() { Some(false) } else { is_ready().await.then_some(true) },
            );
        if outcome.await == Some(true) {
            return Ok(());
        }
        let log = self.log();
        let lines: Vec<_> = log.lines().collect();
        bail!(
            "{} did not come up. {} ends with:\n{}",
            self.name,
            self.log_path().display(),
            lines[lines.len().saturating_sub(12)..].join("\n")
        )
    }

    fn wait_for_exit(&self) {
        let deadline = Instant::now() + STOP_WAIT;
        while self.pid().is_some() && Instant::now() < deadline {
            std::thread::sleep(POLL);
        }
    }

    /// Signals the process alone, and waits for it to exit.
    pub fn end_with(&self, signal: Signal) {
        if let Some(pid) = self.pid() {
            let _ = kill(pid, signal);
            self.wait_for_exit();
        }
    }

    /// `kill -9`, with the children in its group.
    pub fn kill(&self) {
        if let Some(pid) = self.pid() {
            let _ = killpg(pid, Signal::SIGKILL);
            self.wait_for_exit();
        }
    }

    pub fn stop(&self) {
        // On SIGTERM, Postgres would wait for its clients.
        self.end_with(if self.name == POSTGRES { Signal::SIGINT } else { Signal::SIGTERM });
        self.kill();
    }
}
