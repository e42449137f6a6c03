//! Gathers items that arrive together, so that one commit or one transaction serves many requests.

use std::sync::Arc;
use std::time::Duration;

use medchain_sdk::problem::Code;
use tokio::sync::{Semaphore, mpsc, oneshot};
use tokio::time::Instant;

use crate::Result;

/// An item that has queued for this long is refused, so that a backlog cannot outlast its cause.
const QUEUE_TIME: Duration = Duration::from_secs(30);

pub struct Batcher<I, O> {
    queue: mpsc::Sender<Waiting<I, O>>,
}

struct Waiting<I, O> {
    item: I,
    since: Instant,
    caller: oneshot::Sender<Result<O>>,
}

pub struct Shape {
    pub max_items: usize,
    pub max_in_flight: usize,
    /// How long the first item waits for company.
    pub linger: Duration,
}

impl Shape {
    /// While one commit is on its way to the disk, the next batch gathers by itself.
    pub const COMMITS: Self = Self { max_items: 500, max_in_flight: 1, linger: Duration::ZERO };
    /// A lone request waits for nothing. Under load, one query answers many.
    pub const LOOKUPS: Self = Self { max_items: 64, max_in_flight: 1, linger: Duration::ZERO };
}

impl<I: Send + 'static, O: Send + 'static> Batcher<I, O> {
    /// `work` answers with one output for each input, in order.
    pub fn new<F>(shape: Shape, work: impl Fn(Vec<I>) -> F + Send + 'static) -> Self
    where
        F: Future<Output = Result<Vec<O>>> + Send + 'static,
    {
        let (queue, mut waiting) = mpsc::channel::<Waiting<I, O>>(4 * shape.max_items);
        let slots = Arc::new(Semaphore::new(shape.max_in_flight));
        tokio::spawn(async move {
            while let (Ok(slot), Some(first)) = (slots.clone().acquire_owned().await, waiting.recv().await) {
                if !shape.linger.is_zero() && waiting.len() < shape.max_items {
                    tokio::time::sleep(shape.linger).await;
                }
                let rest = std::iter::from_fn(|| waiting.try_recv().ok());
                let timely = std::iter::once(first).chain(rest).filter(|one| one.since.elapsed() < QUEUE_TIME);
                let (items, callers): (Vec<_>, Vec<_>) =
                    timely.take(shape.max_items).map(|one| (one.item, one.caller)).unzip();
                if items.is_empty() {
                    continue;
                }

                let done = work(items);
                tokio::spawn(async move {
                    let outcome = done.await;
                    drop(slot);
                    match outcome {
                        Ok(outputs) => {
                            callers.into_iter().zip(outputs).for_each(|(caller, output)| drop(caller.send(Ok(output))))
                        }
                        Err(problem) => callers.into_iter().for_each(|caller| drop(caller.send(Err(problem.clone())))),
                    }
                });
            }
        });
        Self { queue }
    }

    pub async fn submit(&self, item: I) -> Result<O> {
        let dropped = || Code::StorageUnavailable.because("the service is overloaded or stopping; try again");
        let (caller, answer) = oneshot::channel();
        self.queue.send(Waiting { item, since: Instant::now(), caller }).await.map_err(|_| dropped())?;
        answer.await.map_err(|_| dropped())?
    }
}

#[tokio::test(start_paused = true)]
async fn an_item_that_has_queued_too_long_is_refused_and_not_worked_on() {
    let slow = Batcher::new(Shape { max_items: 1, ..Shape::COMMITS }, async |items: Vec<u8>| {
        tokio::time::sleep(QUEUE_TIME * 2 / 3).await;
        Ok(items)
    });
    let answers = futures::future::join_all([1, 2, 3].map(|item| slow.submit(item))).await;
    assert_eq!(Vec::from_iter(answers.into_iter().map(Result::ok)), [Some(1), Some(2), None]);
    assert_eq!(slow.submit(4).await, Ok(4));
}
