//! The budget for content held in memory. Each replica counts for itself.
//!
//! Small documents have a part of their own, so they never wait behind large ones. One signer has only a share of each.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bytes::Bytes;
use medchain_sdk::Address;
use medchain_sdk::problem::Code;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, SemaphorePermit};

use crate::Result;

const WAIT: Duration = Duration::from_secs(20);
const SMALL_BYTES: u64 = 1 << 20;
/// One signer holds a quarter of a part, or a single request that needs more.
const SHARES: u32 = 4;

/// Holds its bytes of the budget until it is dropped.
pub type Reserved = [OwnedSemaphorePermit; 2];

/// Content that keeps its share of the budget until the last byte is sent.
pub fn held(content: Vec<u8>, reserved: Reserved) -> Bytes {
    struct Held(Vec<u8>, #[expect(dead_code, reason = "it is kept only to be dropped")] Reserved);

    impl AsRef<[u8]> for Held {
        fn as_ref(&self) -> &[u8] {
            &self.0
        }
    }
    Bytes::from_owner(Held(content, reserved))
}

/// For work whose memory is many times its input's, and not known beforehand. Two do it at once, whoever asks.
pub struct Turns(Semaphore);

impl Default for Turns {
    fn default() -> Self {
        Self(Semaphore::new(2))
    }
}

impl Turns {
    pub async fn take(&self, work: &str) -> Result<SemaphorePermit<'_>> {
        let turn = tokio::time::timeout(3 * WAIT, self.0.acquire()).await.ok().and_then(Result::ok);
        turn.ok_or_else(|| Code::RateLimited.because(format!("the hospital is busy with other {work}; try again")))
    }
}

struct Part {
    kib: u32,
    free: Arc<Semaphore>,
    shares: Mutex<HashMap<Address, Arc<Semaphore>>>,
}

impl Part {
    fn new(bytes: u64) -> Self {
        let kib = (bytes >> 10).min(u32::MAX.into()) as u32;
        Self { kib, free: Arc::new(Semaphore::new(kib as usize)), shares: Mutex::default() }
    }

    fn shares(&self) -> MutexGuard<'_, HashMap<Address, Arc<Semaphore>>> {
        self.shares.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn reserve(&self, signer: Address, bytes: u64) -> Option<Reserved> {
        let (wanted, share) = (bytes.div_ceil(1024).min(self.kib.into()) as u32, self.kib / SHARES);
        let own = self.shares().entry(signer).or_insert_with(|| Arc::new(Semaphore::new(share as usize))).clone();
        let own = own.acquire_many_owned(wanted.min(share)).await.ok()?;
        Some([own, self.free.clone().acquire_many_owned(wanted).await.ok()?])
    }
}

pub struct Memory {
    small: Part,
    large: Part,
}

impl Memory {
    pub fn new(bytes: u64) -> Self {
        Self { small: Part::new(bytes / 4), large: Part::new(bytes - bytes / 4) }
    }

    pub async fn reserve(&self, signer: Address, bytes: u64) -> Result<Reserved> {
        let part = if bytes <= SMALL_BYTES { &self.small } else { &self.large };
        tokio::time::timeout(WAIT, part.reserve(signer, bytes)).await.ok().flatten().ok_or_else(|| {
            let (all, own) = (part.kib >> 10, (part.kib / SHARES) >> 10);
            Code::RateLimited
                .because(format!("the service holds {all} MiB of such content at once, {own} for one signer"))
        })
    }

    pub fn forget_idle(&self) {
        for part in [&self.small, &self.large] {
            part.shares().retain(|_, share| Arc::strong_count(share) > 1);
        }
    }
}
