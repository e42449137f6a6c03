//! Gathers names from the chain and the hospitals, and says what each subject was called when.

use std::collections::{BTreeMap, BTreeSet};

use futures::future::join_all;
use medchain_proto::directory::{Entry, QueryNamingsRequest, QueryNamingsResponse};
use medchain_proto::doctor::Doctor;
use medchain_proto::gateway::Gateway;
use medchain_proto::hospital::Hospital as Registered;

use super::{Chain, ChainError, Hospital, HospitalError, Prover};
use crate::directory::{Label, MAX_SUBJECTS, SignedName, Subject};
use crate::{Address, DoctorId, HospitalId};

/// What every gateway is called. No administrator can name one, so none can pass for a person.
const GATEWAY_NAME: &str = "Hospital systems";

/// Only a name that passed its checks is here.
#[derive(Debug, Clone, Default)]
pub struct Names {
    /// Each subject's namings, the oldest first, with the name if it could be had.
    namings: BTreeMap<Subject, Vec<(Entry, Option<String>)>>,
    hospitals: BTreeMap<u64, Registered>,
    doctors: BTreeMap<String, Doctor>,
    gateways: BTreeMap<String, Gateway>,
    /// Why a hospital's names are missing.
    gaps: BTreeMap<HospitalId, String>,
}

impl Names {
    /// What a node says of these subjects. Nothing is proved, and no name is there until `fetch` or `take`.
    pub async fn anchored(chain: &Chain, subjects: impl IntoIterator<Item = Subject>) -> Result<Self, ChainError> {
        let subjects = Vec::from_iter(BTreeSet::from_iter(subjects).iter().map(Subject::to_string));
        let mut all = QueryNamingsResponse::default();
        for some in subjects.chunks(MAX_SUBJECTS) {
            let answer = chain.query(QueryNamingsRequest { subjects: some.to_vec() }).await?;
            all.entries.extend(answer.entries);
            all.hospitals.extend(answer.hospitals);
            all.doctors.extend(answer.doctors);
            all.gateways.extend(answer.gateways);
        }
        Ok(Self::of(all))
    }

    /// As `anchored`, with each naming held to the proved head of its directory.
    pub async fn proved(
        chain: &Chain,
        prover: &Prover,
        subjects: impl IntoIterator<Item = Subject>,
    ) -> Result<Self, ChainError> {
        let claimed = Self::anchored(chain, subjects).await?;
        let mut all = QueryNamingsResponse::default();
        for id in claimed.hospitals.keys().copied().map(HospitalId) {
            let is_wanted = |entry: &Entry| entry.subject.parse().is_ok_and(|one| claimed.namings.contains_key(&one));
            all.entries.extend(prover.directory(id).await?.into_iter().filter(is_wanted));
            all.hospitals.push(prover.hospital(id).await?);
        }

        let doctors: Vec<DoctorId> = claimed.doctors.keys().filter_map(|address| address.parse().ok()).collect();
        all.doctors = prover.get_many::<Doctor>(&doctors).await?.into_iter().flatten().collect();
        let gateways: Vec<Address> = claimed.gateways.keys().filter_map(|address| address.parse().ok()).collect();
        all.gateways = prover.get_many::<Gateway>(&gateways).await?.into_iter().flatten().collect();
        Ok(Self::of(all))
    }

    fn of(QueryNamingsResponse { mut entries, hospitals, doctors, gateways }: QueryNamingsResponse) -> Self {
        let mut names = Self {
            hospitals: hospitals.into_iter().map(|hospital| (hospital.id, hospital)).collect(),
            doctors: doctors.into_iter().map(|doctor| (doctor.address.clone(), doctor)).collect(),
            gateways: gateways.into_iter().map(|gateway| (gateway.address.clone(), gateway)).collect(),
            ..Self::default()
        };
        entries.sort_by_key(|entry| (entry.time, entry.index));
        for entry in entries {
            if let Ok(subject) = entry.subject.parse() {
                names.namings.entry(subject).or_default().push((entry, None));
            }
        }
        names
    }

    /// Each hospital that has names which are still lacking, with their digests.
    pub fn lacking(&self) -> Vec<(Registered, Vec<String>)> {
        let digests_at = |id: u64| {
            let lacking =
                self.namings.values().flatten().filter(|(entry, name)| entry.hospital_id == id && name.is_none());
            Vec::from_iter(lacking.map(|(entry, _)| entry.digest.clone()))
        };
        let all = self.hospitals.values().map(|hospital| (hospital.clone(), digests_at(hospital.id)));
        all.filter(|(_, digests)| !digests.is_empty()).collect()
    }

    /// Keeps those that their entries vouch for.
    pub fn take(&mut self, chain_id: &str, served: &[SignedName]) {
        let served = BTreeMap::from_iter(served.iter().map(|signed| (&signed.digest, signed)));
        for (entry, name) in self.namings.values_mut().flatten().filter(|(_, name)| name.is_none()) {
            let signed = served.get(&entry.digest).filter(|signed| signed.is_of(entry, chain_id));
            *name = signed.map(|signed| signed.name.clone());
        }
    }

    /// Asks each hospital for the names that are lacking. One that fails leaves a gap.
    pub async fn fetch(mut self, chain_id: &str) -> Self {
        let ask = async |(registered, digests): (Registered, Vec<String>)| {
            let id = HospitalId(registered.id);
            let served = async { Hospital::new(chain_id, id, &registered.endpoint)?.names(&digests).await };
            (id, served.await)
        };
        for (id, served) in join_all(self.lacking().into_iter().map(ask)).await {
            match served {
                Ok(served) => self.take(chain_id, &served),
                Err(error) => drop(self.gaps.insert(id, error.to_string())),
            }
        }

        for (hospital, _) in self.lacking() {
            let altered = "a name in its directory is missing, or is not as its administrator signed it";
            self.gaps.entry(HospitalId(hospital.id)).or_insert(HospitalError::Tampered(altered.into()).to_string());
        }
        self
    }

    pub fn gaps(&self) -> &BTreeMap<HospitalId, String> {
        &self.gaps
    }

    /// What a doctor or a team was called at `time`, or else first. `None` if that name could not be had.
    pub fn at(&self, subject: Subject, time: u64) -> Option<Label> {
        self.seen_from(0, subject, time)
    }

    /// As `at`, and for that hospital's clerks too. Any hospital can call any key its clerk, so no other's word counts.
    pub fn seen_from(&self, hospital_id: u64, subject: Subject, time: u64) -> Option<Label> {
        if let Some(Gateway { hospital_id, .. }) = self.gateway(subject) {
            let (name, position, hospital) =
                (GATEWAY_NAME.into(), "gateway".into(), &self.hospitals.get(hospital_id)?.name);
            return Some(Label {
                name,
                position,
                hospital_id: *hospital_id,
                hospital: hospital.clone(),
                formerly: Vec::new(),
            });
        }
        let counts = |entry: &Entry| !matches!(subject, Subject::Clerk(_)) || entry.hospital_id == hospital_id;
        let namings = Vec::from_iter(self.namings.get(&subject)?.iter().filter(|(entry, _)| counts(entry)));
        let place = namings.iter().rposition(|(entry, _)| entry.time <= time).unwrap_or_default();
        let (entry, name) = namings.get(place).and_then(|(entry, name)| Some((entry, name.clone()?)))?;

        let mut formerly = Vec::new();
        for earlier in namings[..place].iter().rev().filter_map(|(_, name)| name.clone()) {
            if earlier != name && !formerly.contains(&earlier) {
                formerly.push(earlier);
            }
        }
        let position = match subject {
            Subject::Doctor(id) => {
                let is_current = |now: &&Doctor| now.hospital_id == entry.hospital_id && time == u64::MAX;
                self.doctors.get(&id.to_string()).filter(is_current).map_or(&entry.position, |now| &now.position)
            }
            Subject::Clerk(_) => "clerk",
            Subject::Team(_) => "team",
        };
        let hospital = self.hospitals.get(&entry.hospital_id)?.name.clone();
        Some(Label { name, position: position.into(), hospital_id: entry.hospital_id, hospital, formerly })
    }

    pub fn now(&self, subject: Subject) -> Option<Label> {
        self.at(subject, u64::MAX)
    }

    /// Grants and teams name a gateway as they do a doctor.
    pub fn gateway(&self, subject: Subject) -> Option<&Gateway> {
        let Subject::Doctor(id) = subject else { return None };
        self.gateways.get(&id.to_string())
    }

    /// Whether it has a name, even if that could not be had.
    pub fn is_anchored(&self, subject: Subject) -> bool {
        self.namings.contains_key(&subject)
    }

    /// The subjects that an address may be.
    pub fn subjects_of(address: &str) -> impl Iterator<Item = Subject> + use<> {
        let address = address.parse().into_iter();
        address.flat_map(|address| [Subject::Doctor(DoctorId(address)), Subject::Clerk(address)])
    }

    /// For an address that is a doctor's, or that hospital's clerk's.
    pub fn of_address(&self, hospital_id: u64, address: &str, time: u64) -> Option<Label> {
        Self::subjects_of(address).find_map(|subject| self.seen_from(hospital_id, subject, time))
    }
}

#[test]
fn an_old_entry_keeps_the_name_and_the_hospital_of_its_time() {
    let (address, id) = (crate::AUTHORITY.to_owned(), DoctorId(crate::AUTHORITY.parse().unwrap()));
    let entry = |hospital_id, time, position: &str| {
        let subject = Subject::Doctor(id).to_string();
        Entry { hospital_id, time, subject, position: position.into(), ..Entry::default() }
    };
    let mut names = Names::of(QueryNamingsResponse {
        entries: vec![entry(2, 200, "registrar"), entry(1, 100, "intern")],
        hospitals: [1, 2].map(|id| Registered { id, name: format!("H{id}"), ..Registered::default() }).into(),
        doctors: vec![Doctor { address, hospital_id: 2, position: "consultant".into(), ..Doctor::default() }],
        ..QueryNamingsResponse::default()
    });
    let shown = |names: &Names, time| names.at(Subject::Doctor(id), time).map(|label| label.to_string());

    names.namings.values_mut().for_each(|namings| namings[0].1 = Some("Sample A".into()));
    assert_eq!(shown(&names, 200), None, "an older name must not stand in for one that is withheld");
    names.namings.values_mut().for_each(|namings| namings[1].1 = Some("Sample B".into()));
    assert_eq!([50, 199].map(|time| shown(&names, time).unwrap()), ["Sample A, intern at H1"; 2]);
    assert_eq!(shown(&names, 200).unwrap(), "Sample B (formerly Sample A), registrar at H2");
    assert_eq!(shown(&names, u64::MAX).unwrap(), "Sample B (formerly Sample A), consultant at H2");
}

#[test]
fn a_clerk_has_only_the_name_that_their_own_hospital_gave() {
    let subject = Subject::Clerk(crate::AUTHORITY.parse().unwrap());
    let entry =
        |hospital_id| Entry { hospital_id, time: hospital_id, subject: subject.to_string(), ..Entry::default() };
    let mut names = Names::of(QueryNamingsResponse {
        entries: vec![entry(1), entry(2)],
        hospitals: [1, 2].map(|id| Registered { id, name: format!("H{id}"), ..Registered::default() }).into(),
        ..QueryNamingsResponse::default()
    });
    names.namings.values_mut().flatten().for_each(|(entry, name)| *name = Some(format!("Sample {}", entry.time)));

    let shown = |hospital_id| names.of_address(hospital_id, crate::AUTHORITY, 9).map(|label| label.to_string());
    assert_eq!([shown(1), shown(3)], [Some("Sample 1, clerk at H1".into()), None]);
}
