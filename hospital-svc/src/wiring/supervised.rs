//! The list of jobs.

use anyhow::{Context, Result};
use medchain_sdk::client::TrustRoot;
use medchain_sdk::files::read_text;
use tokio::sync::watch;

use super::{Parts, handing};
use crate::components::log::Anchoring;
use crate::components::offline::CaughtUp;
use crate::jobs::anchor_logs::AnchorLogs;
use crate::jobs::chain_tasks::ChainTasks;
use crate::jobs::delete::Delete;
use crate::jobs::follow::Follow;
use crate::jobs::forget::Forget;
use crate::jobs::log_late::LogLate;
use crate::jobs::queue::{Queued, Worker};
use crate::jobs::renew_mirrors::RenewMirrors;
use crate::jobs::replay::Replay;
use crate::jobs::scrub::Scrub;
use crate::jobs::send_notices::SendNotices;
use crate::jobs::supervisor::Supervisor;
use crate::settings::Settings;

impl Parts {
    fn queued<W: Worker>(&self, worker: W) -> Queued<W> {
        Queued::new(self.database.clone(), self.metrics.clone(), worker)
    }

    pub fn start_jobs(&self, settings: &Settings) -> Result<()> {
        let jobs = Supervisor::new(self.metrics.clone());
        let (caught_up, news) = watch::channel(CaughtUp::default());
        if let Some(path) = settings.offline.genesis_file.as_deref().filter(|_| settings.offline.enabled) {
            let root = TrustRoot::from_genesis(&read_text(path)?).context("offline.genesis_file")?;
            jobs.start(RenewMirrors::new(self.mirrors.clone(), root, news));
        }

        let anchoring = Anchoring::new(self.database.clone(), self.node.clone());
        jobs.start(handing!(self => AnchorLogs { log, metrics; anchoring: anchoring }));
        jobs.start(
            handing!(self => Follow { database, node, mirrors, shelf, disposal, metrics; caught_up: caught_up }),
        );
        jobs.start(handing!(self => SendNotices { notices }));
        jobs.start(handing!(self => Forget { gate, memory }));

        let (scrubber, interval) = (self.scrubber(), settings.records.scrub_interval_seconds);
        jobs.start(self.queued(handing!(self => ChainTasks { database, node, log, notices, mirrors, shelf, erasure })));
        jobs.start(
            self.queued(handing!(self => Replay { database, node, catalogue, pending, vault, shelf, standings })),
        );
        jobs.start(self.queued(handing!(self => LogLate { log })));
        jobs.start(self.queued(handing!(self => Delete { database, disposal })));
        jobs.start(
            self.queued(handing!(self => Scrub { database, metrics; scrubber: scrubber, interval_seconds: interval })),
        );
        Ok(())
    }
}
