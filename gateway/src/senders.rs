//! The systems that may send, and what each one's word counts for.

use std::net::IpAddr;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use ipnet::IpNet;
use medchain_clinical::Id;
use medchain_daemon::ClientCertificate;
use medchain_sdk::identity::Number;
use medchain_sdk::{category, fold};
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub enum Feed {
    Mllp,
    Dicom,
    Fhir,
    #[default]
    Folder,
}

impl Feed {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mllp => "mllp",
            Self::Dicom => "dicom",
            Self::Fhir => "fhir",
            Self::Folder => "folder",
        }
    }
}

impl TryFrom<String> for Feed {
    type Error = &'static str;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        let mut all = [Self::Mllp, Self::Dicom, Self::Fhir, Self::Folder].into_iter();
        all.find(|feed| feed.name().eq_ignore_ascii_case(name.trim())).ok_or("a feed is mllp, dicom, fhir or folder")
    }
}

/// An authority that a sender calls otherwise than the front desk does.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Authority {
    pub written: String,
    pub system: String,
}

#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sender {
    pub name: String,
    pub feed: Feed,
    /// With none, loopback.
    #[serde(default)]
    pub addresses: Vec<String>,
    /// MSH-3, or the calling AE title.
    pub application: Option<String>,
    /// MSH-4.
    pub facility: Option<String>,
    pub token_file: Option<PathBuf>,
    pub certificate_name: Option<String>,
    pub category: Option<String>,
    #[serde(default)]
    pub restricted: bool,
    #[serde(default)]
    pub trust_numbers: bool,
    /// Refuse HL7 v2 whose MSH-11 says training or debugging.
    #[serde(default)]
    pub production_only: bool,
    pub default_system: Option<String>,
    #[serde(default)]
    pub authorities: Vec<Authority>,
}

/// Who is at the other end of a connection.
#[derive(Clone)]
pub struct Caller {
    pub address: IpAddr,
    pub certificate: Option<ClientCertificate>,
}

fn network(text: &str) -> Option<IpNet> {
    text.parse().ok().or_else(|| text.parse::<IpAddr>().ok().map(IpNet::from))
}

impl Sender {
    pub fn check(&self) -> Result<()> {
        let Self { name, feed, .. } = self;
        ensure!(!name.trim().is_empty(), "a sender has an empty name");
        for address in &self.addresses {
            ensure!(network(address).is_some(), "sender {name}: {address} is neither an IP address nor a network");
        }
        ensure!(
            *feed != Feed::Fhir || self.token_file.is_some() || self.certificate_name.is_some(),
            "sender {name}: a FHIR sender needs a token_file or a certificate_name"
        );
        ensure!(self.token_file.is_none() || *feed == Feed::Fhir, "sender {name}: only FHIR has tokens");
        ensure!(!self.production_only || *feed == Feed::Mllp, "sender {name}: only MLLP has production_only");
        ensure!(self.facility.is_none() || *feed == Feed::Mllp, "sender {name}: only MLLP has a facility");
        ensure!(
            self.application.is_none() || matches!(feed, Feed::Mllp | Feed::Dicom),
            "sender {name}: only MLLP and DICOM have an application"
        );
        ensure!(
            self.category.as_deref().is_none_or(|names| !category::named(Some(names)).is_empty()),
            "sender {name}: the category is empty"
        );
        Ok(())
    }

    pub fn is_at(&self, address: IpAddr) -> bool {
        let mut networks = self.addresses.iter().filter_map(|text| network(text));
        networks.any(|network| network.contains(&address)) || self.addresses.is_empty() && address.is_loopback()
    }

    /// As far as the connection tells.
    pub fn may_be(&self, caller: &Caller) -> bool {
        let is_certified = |name: &str| caller.certificate.as_ref().is_some_and(|shown| shown.is_for(name));
        self.is_at(caller.address.to_canonical()) && self.certificate_name.as_deref().is_none_or(is_certified)
    }

    pub fn goes_by(&self, application: &str, facility: &str) -> bool {
        let fits = |wanted: &Option<String>, given: &str| wanted.as_ref().is_none_or(|wanted| wanted == given.trim());
        fits(&self.application, application) && fits(&self.facility, facility)
    }

    /// As the front desk would have enrolled it. `None` if it has no authority, and the sender no default.
    pub fn number(&self, Id { system: written, value }: &Id) -> Option<Number> {
        let mapped = self.authorities.iter().find(|known| fold::system(&known.written) == fold::system(written));
        let system = match mapped {
            Some(known) => &known.system,
            None if written.is_empty() => self.default_system.as_ref()?,
            None => written,
        };
        Number::new(system, value).ok()
    }
}

#[test]
fn a_sender_is_on_loopback_unless_it_lists_addresses() {
    let admits = |addresses: &[&str], address: &str| {
        let sender = Sender { addresses: addresses.iter().map(|text| (*text).into()).collect(), ..Sender::default() };
        sender.may_be(&Caller { address: address.parse().unwrap(), certificate: None })
    };
    assert!(admits(&[], "127.0.0.1") && admits(&["192.0.2.0/24"], "::ffff:192.0.2.7") && admits(&["::1"], "::1"));
    assert!(!admits(&[], "192.0.2.7") && !admits(&["192.0.2.8"], "192.0.2.7") && !admits(&["192.0.2.8"], "127.0.0.1"));
}

#[test]
fn a_number_needs_an_authority_which_a_setting_may_give_or_rename() {
    let authorities = vec![Authority { written: "LAB".into(), system: "mrn".into() }];
    let (plain, told) =
        (Sender::default(), Sender { authorities, default_system: Some("ris".into()), ..Sender::default() });
    let read = |sender: &Sender, system: &str| {
        sender.number(&Id { system: system.into(), value: "12".into() }).map_or("none".into(), |one| one.to_string())
    };
    assert_eq!(["", "lab", "nhs"].map(|system| read(&plain, system)), ["none", "lab|12", "nhs|12"]);
    assert_eq!(["", "lab", "nhs"].map(|system| read(&told, system)), ["ris|12", "mrn|12", "nhs|12"]);
}
