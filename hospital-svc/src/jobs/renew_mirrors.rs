//! Prepares for offline work, each time that the follower has caught up.

use std::sync::Arc;
use std::time::Duration;

use medchain_sdk::client::TrustRoot;
use tokio::sync::watch;
use tokio::time::{Instant, sleep};

use super::supervisor::{Job, Next, SECOND};
use crate::Result;
use crate::components::offline::{CaughtUp, Mirrors};

pub struct RenewMirrors {
    mirrors: Arc<Mirrors>,
    root: TrustRoot,
    caught_up: watch::Receiver<CaughtUp>,
    last_took: Duration,
}

impl RenewMirrors {
    pub fn new(mirrors: Arc<Mirrors>, root: TrustRoot, caught_up: watch::Receiver<CaughtUp>) -> Self {
        Self { mirrors, root, caught_up, last_took: Duration::ZERO }
    }
}

impl Job for RenewMirrors {
    const NAME: &'static str = "renew_mirrors";
    const DEADLINE: Duration = Duration::from_secs(300);

    async fn step(&mut self) -> Result<Next> {
        // The follower's own alert covers a follower that brings nothing new.
        self.last_took = Duration::ZERO;
        if self.caught_up.has_changed().unwrap_or_default() {
            let (started, caught_up) = (Instant::now(), *self.caught_up.borrow_and_update());
            let outcome = self.mirrors.renew(self.root.clone(), caught_up).await;
            self.last_took = started.elapsed();
            // Or the next step would find nothing to do, and count as a success.
            outcome.inspect_err(|_| self.caught_up.mark_changed())?;
        }
        Ok(Next::AfterRest)
    }

    /// Proofs cost the node dear, so they take a fifth of the time.
    async fn rest(&mut self) {
        sleep((4 * self.last_took).clamp(SECOND, 30 * SECOND)).await;
    }
}
