use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use tokio::task::block_in_place;
use walkdir::WalkDir;

use super::files::{self, Contents};
use super::report::{Line, Outcome, print_report};
use crate::filing::{self, Filer, question};
use crate::intake::{Document, Intake, Refusal};
use crate::metrics::Metrics;
use crate::senders::Sender;
use crate::settings::Settings;
use crate::spool::{Hold, Spool, State, Token};

const POLL: Duration = Duration::from_millis(200);
/// With no terminal, there is a line this often in place of the bar.
const PROGRESS_PAUSE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub struct Backfill {
    /// It is searched with all its subfolders
    dir: PathBuf,
    /// Whose category and authorities apply, from the settings
    #[arg(long, value_name = "NAME")]
    sender: Option<String>,
    /// Only read the files. It stores nothing and looks nobody up, so it cannot say who is enrolled
    #[arg(long)]
    dry_run: bool,
    /// Give up once nothing has been filed for so long. What waits stays in the spool
    #[arg(long, default_value_t = 300, value_name = "SECONDS")]
    patience: u64,
    /// Print every file's outcome
    #[arg(long)]
    json: bool,
}

struct Run {
    intake: Intake,
    sender: Sender,
    is_dry: bool,
    patience: Duration,
    lines: Vec<Line>,
    seen: HashSet<Token>,
}

struct Progress {
    bar: ProgressBar,
    next_line: Instant,
}

impl Progress {
    fn new(what: &'static str, total: usize) -> Result<Self> {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left")?;
        let bar = ProgressBar::new(total as u64).with_style(style).with_message(what);
        Ok(Self {
            bar: bar.with_finish(indicatif::ProgressFinish::AndClear),
            next_line: Instant::now() + PROGRESS_PAUSE,
        })
    }

    fn advance(&mut self) {
        self.bar.inc(1);
        if self.bar.is_hidden() && Instant::now() >= self.next_line {
            self.next_line = Instant::now() + PROGRESS_PAUSE;
            eprintln!("{} {} of {}", self.bar.message(), self.bar.position(), self.bar.length().unwrap_or_default());
        }
    }
}

impl Run {
    /// Waits until `is_done`, for as long as the spool keeps getting emptier.
    async fn wait(&self, mut is_done: impl AsyncFnMut() -> Result<bool>) -> Result<bool> {
        let (mut room, mut deadline) = (0, Instant::now());
        while !is_done().await? {
            let now_free = self.intake.spool.room().await?;
            if now_free > std::mem::replace(&mut room, now_free) {
                deadline = Instant::now() + self.patience;
            } else if Instant::now() > deadline {
                return Ok(false);
            }
            tokio::time::sleep(POLL).await;
        }
        Ok(true)
    }

    /// Half of the spool is left for the live feeds.
    async fn wait_for_room(&self) -> Result<()> {
        let spool = &self.intake.spool;
        let has_room = self.wait(async || Ok(spool.room().await? >= spool.max_bytes / 2)).await?;
        ensure!(
            has_room,
            "the spool is half full, and nothing leaves it; deal with what is held, or raise spool.max_bytes, and run this again"
        );
        Ok(())
    }

    /// Notes the document, and says whether it is to go into the spool.
    async fn is_wanted(&mut self, name: &str, document: &Document) -> Result<bool> {
        let fingerprint = self.intake.fingerprint(document);
        let (state, mut line) =
            (self.intake.spool.state(fingerprint).await?, Line::waiting(name, &document.label, fingerprint));
        let is_new = self.seen.insert(fingerprint) && state.is_none();

        match state {
            Some(State::Filed(_)) => line.update(state, Outcome::FiledBefore),
            Some(_) if self.is_dry => line.update(state, Outcome::FiledBefore),
            None if self.is_dry => {
                let obstacle = document.label.obstacle.as_ref().map(|obstacle| Hold::from(obstacle).reason);
                match obstacle.or(question(&document.label.subject, &self.sender).err()) {
                    Some(reason) => line.hold(reason),
                    None => line.outcome = Outcome::Ready,
                }
            }
            _ => {}
        }
        self.lines.push(line);
        Ok(is_new && !self.is_dry)
    }

    async fn accept(&self, documents: Vec<Document>) -> Result<()> {
        match self.intake.accept(&self.sender, documents).await {
            Err(Refusal::TryAgain) => {
                bail!("the spool has no room; what was read so far is kept, so run this again when it has")
            }
            Err(other) => bail!("{other}"),
            Ok(_) => Ok(()),
        }
    }

    async fn take_file(&mut self, path: &Path, name: &str) -> Result<()> {
        match block_in_place(|| files::read(&self.intake.spool, path)) {
            Err(why) => self.lines.push(Line::skipped(name, why)),
            Ok(Contents::Image(seen)) if self.is_wanted(name, &seen).await? => {
                self.wait_for_room().await?;
                let image = block_in_place(|| files::image(path, Some(self.intake.spool.new_blob()?)))
                    .context(name.to_owned())?;
                let image = image.ok().filter(|image| image.identity == seen.identity);
                self.accept(vec![image.with_context(|| format!("{name} changed while it was read; run this again"))?])
                    .await?;
            }
            Ok(Contents::Image(_)) => {}
            Ok(Contents::Messages(messages)) => {
                for parsed in messages {
                    let mut wanted = Vec::new();
                    for document in parsed.map_err(|why| self.lines.push(Line::skipped(name, why))).unwrap_or_default()
                    {
                        if self.is_wanted(name, &document).await? {
                            wanted.push(document);
                        }
                    }
                    if !wanted.is_empty() {
                        self.wait_for_room().await?;
                        self.accept(wanted).await?;
                    }
                }
            }
        }
        Ok(())
    }

    async fn take_folder(&mut self, dir: &Path) -> Result<()> {
        let entries = block_in_place(|| Vec::from_iter(WalkDir::new(dir).follow_links(true).sort_by_file_name()));
        let entries = Vec::from_iter(
            entries.into_iter().filter(|entry| !entry.as_ref().is_ok_and(|one| one.file_type().is_dir())),
        );
        let name = |path: &Path| path.strip_prefix(dir).unwrap_or(path).display().to_string();

        let mut progress = Progress::new("Reading", entries.len())?;
        for entry in entries {
            match entry {
                Ok(file) if file.file_type().is_file() => self.take_file(file.path(), &name(file.path())).await?,
                Ok(other) => self.lines.push(Line::skipped(&name(other.path()), "it is no ordinary file".into())),
                Err(error) => {
                    self.lines.push(Line::skipped(&error.path().map(name).unwrap_or_default(), error.to_string()))
                }
            }
            progress.advance();
        }
        Ok(())
    }

    /// Until each is filed or held, or filing has stalled.
    async fn follow(&mut self) -> Result<()> {
        let spool = self.intake.spool.clone();
        let open = Vec::from_iter((0..self.lines.len()).filter(|at| self.lines[*at].outcome == Outcome::Waiting));
        for some in open.chunks(256) {
            futures::future::try_join_all(some.iter().map(|at| spool.hurry(self.lines[*at].fingerprint))).await?;
        }

        let (mut progress, mut is_moving) = (Progress::new("Filing", open.len())?, true);
        for at in open {
            let fingerprint = self.lines[at].fingerprint;
            is_moving =
                is_moving && self.wait(async || Ok(spool.state(fingerprint).await? != Some(State::Waiting))).await?;
            self.lines[at].update(spool.state(fingerprint).await?, Outcome::Filed);
            progress.advance();
        }
        Ok(())
    }
}

impl Backfill {
    pub async fn run(self, settings: Settings) -> Result<()> {
        ensure!(self.dir.is_dir(), "{} is no folder", self.dir.display());
        let sender = match &self.sender {
            None => Sender { name: "backfill".into(), ..Sender::default() },
            Some(name) => settings
                .senders
                .iter()
                .find(|sender| sender.name == *name)
                .cloned()
                .with_context(|| format!("the settings have no sender called {name}"))?,
        };
        let (spool, metrics) = (Spool::open(&settings.spool)?, Metrics::new());
        let filer = Filer::new(&settings, spool.clone(), metrics.clone())?;
        // A running gateway files for it. Otherwise it does so itself.
        if !self.dry_run {
            medchain_daemon::start_own_logging();
            tokio::spawn(async {
                filing::run(filer).await.inspect_err(|error| tracing::error!("filing stopped: {error:#}"))
            });
        }

        let intake = Intake { spool, metrics, quiet: Duration::from_secs(settings.studies.quiet_seconds) };
        let patience = Duration::from_secs(self.patience.min(86_400));
        let mut run = Run { intake, sender, is_dry: self.dry_run, patience, lines: Vec::new(), seen: HashSet::new() };
        let mut outcome = run.take_folder(&self.dir).await;
        if outcome.is_ok() && !self.dry_run {
            outcome = run.follow().await;
        }

        print_report(&run.lines, self.json);
        outcome?;
        let is_unfinished = !self.dry_run && run.lines.iter().any(|line| line.outcome == Outcome::Waiting);
        ensure!(
            !is_unfinished,
            "filing has stalled. What waits is safe in the spool: the running gateway files it, or run this again"
        );
        Ok(())
    }
}
