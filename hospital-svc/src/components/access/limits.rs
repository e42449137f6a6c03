//! Rate limits. Each replica counts for itself.

use std::net::{IpAddr, Ipv6Addr};
use std::num::NonZeroU32;

use governor::{DefaultDirectRateLimiter, DefaultKeyedRateLimiter, Quota, RateLimiter};
use medchain_sdk::digest::Hash;
use medchain_sdk::problem::Code;
use medchain_sdk::{Address, PatientId};
use quick_cache::sync::Cache;

use crate::{Result, settings};

const OUTSIDERS_FINDS_PER_MINUTE: NonZeroU32 = NonZeroU32::new(10).expect("it is not zero");
const BIRTH_DATES_PER_HOUR: NonZeroU32 = NonZeroU32::new(10).expect("it is not zero");
const BIRTH_DATES_REMEMBERED: usize = 100_000;

pub struct Limiter {
    signers: DefaultKeyedRateLimiter<Address>,
    addresses: DefaultKeyedRateLimiter<IpAddr>,
    strangers: DefaultKeyedRateLimiter<IpAddr>,
    stranger_log: DefaultDirectRateLimiter,
    finds: DefaultKeyedRateLimiter<Address>,
    outsiders_finds: DefaultKeyedRateLimiter<Address>,
    matches: DefaultKeyedRateLimiter<Address>,
    birth_dates: DefaultKeyedRateLimiter<PatientId>,
    tried_dates: Cache<Hash, ()>,
    rates: [u32; 6],
}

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
        let (finds, outsiders) = (limits.finds_per_minute, limits.finds_per_minute.min(OUTSIDERS_FINDS_PER_MINUTE));
        Self {
            finds: RateLimiter::keyed(Quota::per_minute(finds)),
            outsiders_finds: RateLimiter::keyed(Quota::per_minute(outsiders)),
            matches: RateLimiter::keyed(Quota::per_minute(limits.matches_per_minute)),
            birth_dates: RateLimiter::keyed(Quota::per_hour(BIRTH_DATES_PER_HOUR)),
            tried_dates: Cache::new(BIRTH_DATES_REMEMBERED),
            signers: RateLimiter::keyed(Quota::per_second(signer)),
            addresses: RateLimiter::keyed(Quota::per_second(address)),
            strangers: RateLimiter::keyed(Quota::per_minute(stranger)),
            stranger_log: RateLimiter::direct(Quota::per_minute(stranger)),
            rates: [signer, address, stranger, finds, outsiders, limits.matches_per_minute].map(NonZeroU32::get),
        }
    }

    pub(super) fn admit_signer(&self, signer: Address) -> Result<()> {
        let refuse = |_| Code::RateLimited.because(format!("one signer may send {} requests a second", self.rates[0]));
        self.signers.check_key(&signer).map_err(refuse)
    }

    pub fn admit_address(&self, address: IpAddr) -> Result<()> {
        let refuse = |_| Code::RateLimited.because(format!("one address may send {} requests a second", self.rates[1]));
        self.addresses.check_key(&network(address)).map_err(refuse)
    }

    pub(super) fn admit_stranger(&self, address: IpAddr) -> Result<()> {
        let limit = self.rates[2];
        let refuse =
            |_| Code::RateLimited.because(format!("strangers at one address may send {limit} requests a minute"));
        self.strangers.check_key(&network(address)).map_err(refuse)
    }

    /// Guessing is the only way to browse, so it must be slow.
    pub fn admit_find(&self, finder: Address, is_own_staff: bool) -> Result<()> {
        let (limiter, limit) =
            if is_own_staff { (&self.finds, self.rates[3]) } else { (&self.outsiders_finds, self.rates[4]) };
        let refuse = |_| Code::RateLimited.because(format!("you may look for {limit} patients a minute here"));
        limiter.check_key(&finder).map_err(refuse)
    }

    pub fn admit_match(&self, gateway: Address) -> Result<()> {
        let refuse = |_| Code::RateLimited.because(format!("a gateway may look up {} numbers a minute", self.rates[5]));
        self.matches.check_key(&gateway).map_err(refuse)
    }

    /// Or a number's birth date would soon be guessed. A held message asks about the same one again, which is free.
    pub fn may_try_birth_date(&self, patient: PatientId, born: &str) -> bool {
        let tried = Hash::of_fields(&[&patient.to_string(), born]);
        self.tried_dates.get_or_insert_with(&tried, || self.birth_dates.check_key(&patient).map_err(drop)).is_ok()
    }

    pub(super) fn has_room_in_stranger_log(&self) -> bool {
        self.stranger_log.check().is_ok()
    }

    pub fn forget_idle(&self) {
        self.signers.retain_recent();
        self.addresses.retain_recent();
        self.strangers.retain_recent();
        self.finds.retain_recent();
        self.outsiders_finds.retain_recent();
        self.matches.retain_recent();
        self.birth_dates.retain_recent();
    }
}

#[test]
fn an_ipv6_client_counts_by_its_network_and_an_ipv4_one_in_either_spelling() {
    let same = |one: &str, other: &str| network(one.parse().unwrap()) == network(other.parse().unwrap());
    assert!(same("2001:db8:0:1::1", "2001:db8:0:1:ffff::2") && same("192.0.2.1", "::ffff:192.0.2.1"));
    assert!(!same("2001:db8:0:1::1", "2001:db8:0:2::1") && !same("::ffff:192.0.2.1", "::ffff:192.0.2.2"));
}

#[test]
fn only_a_few_birth_dates_are_tried_for_one_patient_and_each_as_often_as_needed() {
    let limiter = Limiter::new(&settings::Limits::default());
    let admitted =
        || (1900..2000).filter(|year| limiter.may_try_birth_date(PatientId::NOBODY, &year.to_string())).count();
    assert_eq!([admitted(), admitted()], [10, 10]);
}
