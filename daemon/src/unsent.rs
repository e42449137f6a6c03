//! Notices a client that takes no more of its answers, since each holds memory until it is sent.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::body::{Body, Bytes};
use http_body_util::BodyExt;

/// Each part of an answer holds the token of the period in which the connection took it.
#[derive(Clone, Default)]
pub(crate) struct Unsent(Arc<Mutex<Arc<()>>>);

struct Part {
    bytes: Bytes,
    _period: Arc<()>,
}

impl AsRef<[u8]> for Part {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Unsent {
    fn period(&self) -> MutexGuard<'_, Arc<()>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn watch(self, body: Body) -> Body {
        let mark = move |bytes| Bytes::from_owner(Part { bytes, _period: self.period().clone() });
        Body::new(body.map_frame(move |frame| frame.map_data(&mark)))
    }

    /// Ends once a part has waited for `patience`, and at the latest after twice that.
    pub async fn stalled(&self, patience: Duration) {
        loop {
            let ended = std::mem::take(&mut *self.period());
            tokio::time::sleep(patience).await;
            if Arc::strong_count(&ended) > 1 {
                return;
            }
        }
    }
}
