//! Lets many requests share one commit, without sharing one's fault.

use std::sync::Arc;
use std::time::Duration;

use futures::future::BoxFuture;
use tokio::sync::Semaphore;
use tokio::time::{Instant, sleep, timeout};

use super::database::LOCK_TIME;
use super::error::{Error, Result};
use crate::base::{Backoff, Batcher, Shape};

const WHILE_HELD: Backoff = Backoff { first: Duration::from_millis(2), longest: Duration::from_millis(50) };
/// How many connections the items of failed batches may take.
const ALONE_AT_ONCE: usize = 2;

/// One outcome for each item, in order.
type Work<I, O> = Arc<dyn Fn(Vec<Arc<I>>) -> BoxFuture<'static, Vec<Result<O>>> + Send + Sync>;

pub struct SharedCommit<I, O> {
    work: Work<I, O>,
    together: Batcher<Arc<I>, Result<O>>,
    alone: Semaphore,
}

/// Tries again while a row is held, up to the time allowed for a lock. It takes no connection in between.
pub async fn while_held<T, F: Future<Output = Result<T>>>(attempt: impl Fn() -> F) -> Result<T> {
    let (deadline, mut failures) = (Instant::now() + LOCK_TIME, 0);
    loop {
        match attempt().await {
            Err(Error::Held) if Instant::now() < deadline => failures += 1,
            outcome => return outcome,
        }
        sleep(WHILE_HELD.after(failures)).await;
    }
}

impl<I: Send + Sync + 'static, O: Send + 'static> SharedCommit<I, O> {
    /// `work` waits for no row that one item alone needs: it answers `Error::Held` for that item.
    pub fn new<F>(work: impl Fn(Vec<Arc<I>>) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<Vec<Result<O>>>> + Send + 'static,
    {
        let work: Work<I, O> = Arc::new(move |items| {
            let (count, done) = (items.len(), work(items));
            Box::pin(async move { done.await.unwrap_or_else(|error| (0..count).map(|_| Err(error.clone())).collect()) })
        });
        let shared = work.clone();
        let together = Batcher::new(Shape::COMMITS, move |items| {
            let done = shared(items);
            async { Ok(done.await) }
        });
        Self { work, together, alone: Semaphore::new(ALONE_AT_ONCE) }
    }

    pub async fn submit(&self, item: I) -> Result<O> {
        let item = Arc::new(item);
        let in_a_batch =
            || async { self.together.submit(item.clone()).await.map_err(|problem| Error::Unanswered(problem.detail))? };
        match while_held(in_a_batch).await {
            // Any item of the batch may have been the cause.
            Err(refused @ Error::Refused { .. }) => {
                let Ok(_turn) = timeout(LOCK_TIME, self.alone.acquire()).await else { return Err(refused) };
                while_held(|| async { (self.work)(vec![item.clone()]).await.pop().ok_or_else(|| refused.clone())? })
                    .await
            }
            outcome => outcome,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    use super::*;

    async fn outcomes(commit: &SharedCommit<u8, u8>) -> Vec<Option<u8>> {
        futures::future::join_all([1, 2, 3].map(async |item| commit.submit(item).await.ok())).await
    }

    #[tokio::test(start_paused = true)]
    async fn a_held_item_fails_alone() {
        let commit = SharedCommit::new(async |items: Vec<Arc<u8>>| {
            Ok(items.iter().map(|item| if **item == 2 { Err(Error::Held) } else { Ok(**item) }).collect())
        });
        assert_eq!(outcomes(&commit).await, [Some(1), None, Some(3)]);
    }

    #[tokio::test(start_paused = true)]
    async fn an_item_that_spoils_its_batch_fails_alone() {
        let commit = SharedCommit::new(async |items: Vec<Arc<u8>>| match items.contains(&Arc::new(2)) {
            true => Err(Error::Refused { sql_state: String::new(), message: String::new() }),
            false => Ok(items.iter().map(|item| Ok(**item)).collect()),
        });
        assert_eq!(outcomes(&commit).await, [Some(1), None, Some(3)]);
    }

    #[tokio::test(start_paused = true)]
    async fn a_commit_that_may_have_taken_effect_is_not_repeated() {
        static TRIED: AtomicU32 = AtomicU32::new(0);
        let commit = SharedCommit::new(async |items: Vec<Arc<u8>>| {
            TRIED.fetch_add(items.len() as u32, Relaxed);
            Err(Error::Unanswered(String::new()))
        });
        assert_eq!((outcomes(&commit).await, TRIED.load(Relaxed)), (vec![None; 3], 3));
    }
}
