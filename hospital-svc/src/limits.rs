//! Rate limits, and the budget for content held in memory. Each replica counts for itself.

use std::net::{IpAddr, Ipv6Addr};
use std::sync::Arc;
use std::time::Duration;

use governor::{DefaultDirectRateLimiter, DefaultKeyedRateLimiter, Quota, RateLimiter};
use medchain_sdk::Address;
use medchain_sdk::problem::Code;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::{Result, settings};

const MEMORY_WAIT: Duration = Duration::from_secs(20);

pub struct Limiter {
    signers: DefaultKeyedRateLimiter<Address>,
    addresses: DefaultKeyedRateLimiter<IpAddr>,
    strangers: DefaultKeyedRateLimiter<IpAddr>,
    stranger_log: DefaultDirectRateLimiter,
    rates: [u32; 3],
    /// In KiB.
    memory: Arc<Semaphore>,
    memory_total: u64,
}

/// Holds part of the memory budget until it is dropped.
pub type Reserved = OwnedSemaphorePermit;

/// One IPv6 client has a whole /64 to pick from.
fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

impl Limiter {
    pub fn new(limits: &settings::Limits) -> Self {
        let (signer, address) = (limits.signer_requests_per_second, limits.address_requests_per_second);
        let stranger = limits.stranger_requests_per_minute;
        let memory_total = (limits.buffered_bytes >> 10).min(u32::MAX.into());
        Self {
            signers: RateLimiter::keyed(Quota::per_second(signer)),
            addresses: RateLimiter::keyed(Quota::per_second(address)),
            strangers: RateLimiter::keyed(Quota::per_minute(stranger)),
            stranger_log: RateLimiter::direct(Quota::per_minute(stranger)),
            rates: [signer.get(), address.get(), stranger.get()],
            memory: Arc::new(Semaphore::new(memory_total as usize)),
            memory_total,
        }
    }

    pub fn admit_signer(&self, signer: Address) -> Result<()> {
        let refuse = |_| Code::RateLimited.because(format!("one signer may send {} requests a second", self.rates[0]));
        self.signers.check_key(&signer).map_err(refuse)
    }

    pub fn admit_address(&self, address: IpAddr) -> Result<()> {
        let refuse = |_| Code::RateLimited.because(format!("one address may send {} requests a second", self.rates[1]));
        self.addresses.check_key(&network(address)).map_err(refuse)
    }

    pub fn admit_stranger(&self, address: IpAddr) -> Result<()> {
        let limit = self.rates[2];
        let refuse =
            |_| Code::RateLimited.because(format!("strangers at one address may send {limit} requests a minute"));
        self.strangers.check_key(&network(address)).map_err(refuse)
    }

    pub fn has_room_in_stranger_log(&self) -> bool {
        self.stranger_log.check().is_ok()
    }

    pub async fn reserve(&self, bytes: u64) -> Result<Reserved> {
        let wanted = self.memory.clone().acquire_many_owned(bytes.div_ceil(1024).min(self.memory_total) as u32);
        let limit = self.memory_total >> 10;
        let granted = tokio::time::timeout(MEMORY_WAIT, wanted).await.ok().and_then(std::result::Result::ok);
        granted.ok_or_else(|| {
            Code::RateLimited.because(format!("the service is holding its limit of {limit} MiB of content"))
        })
    }

    pub fn forget_idle(&self) {
        self.signers.retain_recent();
        self.addresses.retain_recent();
        self.strangers.retain_recent();
    }
}
