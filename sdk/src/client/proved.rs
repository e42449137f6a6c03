//! Reads of chain state that are checked, by ICS-23, against a verified header.

use std::collections::BTreeSet;
use std::time::Duration;

use ics23::commitment_proof::Proof;
use ics23::{CommitmentProof, HostFunctionsManager};
use medchain_proto::audit::{Checkpoint, LogHead};
use medchain_proto::directory;
use medchain_proto::document::{Document, QueryRecordChainRequest, RecordHead, Version};
use medchain_proto::hospital::Hospital;
use medchain_proto::node::{QueryLightBlockResponse, QueryNextBlockRequest, QueryProveRequest};
use medchain_proto::patient::{HistoryEntry, Patient};
use medchain_proto::team::{Member, QueryMembersRequest, Team};
use medchain_proto::types::Counter;
use tokio::sync::Mutex;

use super::light::{LightBlock, unproved};
use super::{Chain, ChainError, TrustRoot, VerifiedHeader};
use crate::state::{HOSPITAL_COUNTER, Record};
use crate::{DocumentId, HospitalId, PatientId, TeamId, codes, record_chain, time};

/// How far back in time a lying node can keep a client.
const MAX_HEADER_AGE_SECONDS: u64 = 120;

/// Proofs from one state, with the headers that lead to it from the trust root. They can be checked offline.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Proofs {
    pub trace: Vec<QueryLightBlockResponse>,
    pub proofs: Vec<Vec<u8>>,
}

impl VerifiedHeader {
    /// The record that `proof` shows under `key`, or `None` if it shows that there is none.
    pub fn check<R: Record>(&self, key: &R::Key, proof: &[u8]) -> Result<Option<R>, ChainError> {
        self.check_raw(&R::key(key), proof)?.map(|value| decode(&value)).transpose()
    }

    fn check_raw(&self, key: &[u8], proof: &[u8]) -> Result<Option<Vec<u8>>, ChainError> {
        let proof: CommitmentProof =
            ics23_prost::Message::decode(proof).map_err(|_| unproved("a proof is malformed"))?;
        let (spec, root) = (jmt::ics23_spec(), self.app_hash().to_vec());
        match &proof.proof {
            Some(Proof::Exist(found))
                if ics23::verify_membership::<HostFunctionsManager>(&proof, &spec, &root, key, &found.value) =>
            {
                Ok(Some(found.value.clone()))
            }
            Some(Proof::Nonexist(_))
                if ics23::verify_non_membership::<HostFunctionsManager>(&proof, &spec, &root, key) =>
            {
                Ok(None)
            }
            _ => Err(unproved(format!("a proof does not lead to the app hash in header {}", self.height()))),
        }
    }
}

fn decode<R: Record>(value: &[u8]) -> Result<R, ChainError> {
    R::decode(value).map_err(|_| unproved(format!("a {} record is malformed", R::NAME)))
}

/// Records that were proved earlier, for checking with no network.
#[derive(Default)]
pub struct ProvedState(std::collections::BTreeMap<Vec<u8>, Option<Vec<u8>>>);

impl ProvedState {
    pub fn add(&mut self, header: &VerifiedHeader, key: Vec<u8>, proof: &[u8]) -> Result<(), ChainError> {
        let value = header.check_raw(&key, proof)?;
        self.0.insert(key, value);
        Ok(())
    }

    /// It fails if neither the record's presence nor its absence was proved.
    pub fn get<R: Record>(&self, key: &R::Key) -> Result<Option<R>, ChainError> {
        let proved = self
            .0
            .get(&R::key(key))
            .ok_or_else(|| unproved(format!("the proof of a {} record is missing", R::NAME)))?;
        proved.as_deref().map(decode).transpose()
    }

    /// Every record of the table that was proved present.
    pub fn all<R: Record>(&self) -> Result<Vec<R>, ChainError> {
        self.0.range(vec![R::TABLE]..vec![R::TABLE + 1]).filter_map(|(_, value)| value.as_deref()).map(decode).collect()
    }
}

pub struct Prover {
    chain: Chain,
    root: TrustRoot,
    latest: Mutex<Option<(VerifiedHeader, Vec<LightBlock>)>>,
}

impl Prover {
    pub const KEYS_PER_QUERY: usize = 200;

    pub fn new(chain: Chain, root: TrustRoot) -> Self {
        Self { chain, root, latest: Mutex::new(None) }
    }

    /// Proofs for at most 200 keys, and the recent header that they must lead to.
    pub async fn fetch(&self, keys: Vec<Vec<u8>>) -> Result<(VerifiedHeader, Proofs), ChainError> {
        let mut latest = self.latest.lock().await;
        let (header, trace) = match &mut *latest {
            Some(known) => known,
            unknown => unknown.insert(self.root.start(&self.chain).await?),
        };
        let count = keys.len();
        let answer = self.chain.query(QueryProveRequest { keys }).await?;
        if answer.proofs.len() != count {
            return Err(unproved("it left proofs out"));
        }
        let is_recent = |header: &VerifiedHeader| header.time() + MAX_HEADER_AGE_SECONDS >= time::now();
        if header.app_hash() != answer.app_hash || !is_recent(header) {
            let block = self.block_with(&answer.app_hash, answer.height).await?;
            if block.height() > header.height() {
                header.advance(&self.chain, block, trace).await?;
            }
        }
        if !is_recent(header) {
            let at = time::rfc3339(header.time());
            return Err(unproved(format!("its newest header is from {at}: it is behind, or the chain has stopped")));
        }
        let trace = trace.iter().map(|block| block.wire.clone()).collect();
        Ok((header.clone(), Proofs { trace, proofs: answer.proofs }))
    }

    /// The header that carries the app hash of `height`: the next one, or the latest if nothing has changed.
    async fn block_with(&self, app_hash: &[u8], height: u64) -> Result<LightBlock, ChainError> {
        let latest = LightBlock::fetch(&self.chain, 0).await?;
        if latest.app_hash() == app_hash {
            return Ok(latest);
        }
        let next = async {
            while self.chain.query(QueryNextBlockRequest { after_height: height }).await?.height <= height {}
            LightBlock::fetch(&self.chain, height.saturating_add(1)).await
        };
        tokio::time::timeout(Duration::from_secs(30), next)
            .await
            .unwrap_or_else(|_| Err(unproved(format!("no header has confirmed the state of height {height}"))))
    }

    pub async fn get<R: Record>(&self, key: &R::Key) -> Result<Option<R>, ChainError> {
        Ok(self.get_many(std::slice::from_ref(key)).await?.pop().flatten())
    }

    pub async fn get_many<R: Record>(&self, keys: &[R::Key]) -> Result<Vec<Option<R>>, ChainError> {
        let mut records = Vec::with_capacity(keys.len());
        for batch in keys.chunks(Self::KEYS_PER_QUERY) {
            let (header, answer) = self.fetch(batch.iter().map(R::key).collect()).await?;
            for (key, proof) in batch.iter().zip(&answer.proofs) {
                records.push(header.check(key, proof)?);
            }
        }
        Ok(records)
    }

    /// Records 1 to `count` of a numbered list. With a proved count, the list is proved complete.
    async fn numbered<R: Record>(&self, count: u64, key: impl Fn(u64) -> R::Key) -> Result<Vec<R>, ChainError> {
        let keys: Vec<_> = (1..=count).map(key).collect();
        let records: Option<_> = self.get_many(&keys).await?.into_iter().collect();
        records.ok_or_else(|| unproved(format!("it hides a {} record", R::NAME)))
    }

    async fn require<R: Record>(&self, key: &R::Key, what: String) -> Result<R, ChainError> {
        self.get(key).await?.ok_or_else(|| codes::NOT_FOUND.because(format!("the chain has no {what}")).into())
    }

    pub async fn hospital(&self, id: HospitalId) -> Result<Hospital, ChainError> {
        self.require(&id, format!("hospital {id}")).await
    }

    pub async fn hospitals(&self) -> Result<Vec<Hospital>, ChainError> {
        let count = self.get::<Counter>(&HOSPITAL_COUNTER).await?.unwrap_or_default().value;
        self.numbered(count, HospitalId).await
    }

    pub async fn patient(&self, id: PatientId) -> Result<Patient, ChainError> {
        self.require(&id, format!("patient {id}")).await
    }

    pub async fn history(&self, id: PatientId) -> Result<Vec<HistoryEntry>, ChainError> {
        self.numbered(self.patient(id).await?.history_length, |index| (id, index)).await
    }

    pub async fn document(&self, id: DocumentId) -> Result<Document, ChainError> {
        self.require(&id, format!("document {id}")).await
    }

    pub async fn version(&self, id: DocumentId, number: u64) -> Result<Version, ChainError> {
        self.require(&(id, number), format!("version {number} of {id}")).await
    }

    pub async fn checkpoints(&self, hospital: HospitalId, patient: PatientId) -> Result<Vec<Checkpoint>, ChainError> {
        let count = self.get::<LogHead>(&(hospital, patient)).await?.unwrap_or_default().checkpoints;
        self.numbered(count, |number| (hospital, patient, number)).await
    }

    /// A hospital's directory, checked against its proved head.
    pub async fn directory(&self, hospital: HospitalId) -> Result<Vec<directory::Entry>, ChainError> {
        let Some(head) = self.get::<directory::Head>(&hospital).await? else { return Ok(Vec::new()) };
        let request = directory::QueryEntriesRequest { hospital_id: hospital.0, pagination: None };
        let mut entries = self.chain.list(request).await?;
        entries.truncate(head.length as usize);
        let altered = || unproved(format!("the directory of hospital {hospital} does not end in its head"));
        crate::directory::ends_in(&entries, &head).then_some(entries).ok_or_else(altered)
    }

    /// The team with all its members, in the order of their joining.
    pub async fn team(&self, id: TeamId) -> Result<(Team, Vec<Member>), ChainError> {
        // The members can change between the three questions.
        for _ in 0..3 {
            let listed = self.chain.list(QueryMembersRequest { team_id: id.0, pagination: None }).await?;
            let keys = BTreeSet::from_iter(listed.iter().filter_map(|one| Some((id, one.doctor.parse().ok()?))));
            let mut members =
                Vec::from_iter(self.get_many::<Member>(&Vec::from_iter(keys)).await?.into_iter().flatten());
            let team: Team = self.require(&id, format!("team {id}")).await?;
            if members.len() as u64 == team.members {
                members.sort_by_key(|member| member.joined_at);
                return Ok((team, members));
            }
        }
        Err(unproved(format!("it hides a member of team {id}")))
    }

    /// Every version of the patient's, in the order of their record chain, checked against its proved head.
    pub async fn record_chain(&self, patient: PatientId) -> Result<Vec<Version>, ChainError> {
        let Some(head) = self.get::<RecordHead>(&patient).await? else { return Ok(Vec::new()) };
        let mut versions =
            self.chain.list(QueryRecordChainRequest { patient: patient.to_string(), pagination: None }).await?;
        // Versions may have been anchored since the head was proved.
        versions.truncate(head.length as usize);
        record_chain::verify(&versions, &head).map_err(|broken| unproved(broken.to_string()))?;
        Ok(versions)
    }
}
