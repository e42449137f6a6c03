//! Checks a container with no network. It is read twice, so the order of its files does not matter.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use medchain_proto::audit::{Checkpoint, LogHead};
use medchain_proto::doctor::Doctor;
use medchain_proto::document::{Document, RecordHead, Version};
use medchain_proto::node::QueryLightBlockResponse;
use medchain_proto::patient::Patient;
use medchain_proto::privacy::Instructions;
use medchain_proto::types::Counter;
use medchain_sdk::access_log::Verifier;
use medchain_sdk::canonical::{DEPTH_CEILING, MAX_JSON_BYTES};
use medchain_sdk::client::{ProvedState, TrustRoot};
use medchain_sdk::digest::{ContentHasher, Digests, HashMode, Salt};
use medchain_sdk::identity::{Enrolled, Identity};
use medchain_sdk::request::{Payload, WRITES};
use medchain_sdk::state::HOSPITAL_COUNTER;
use medchain_sdk::{Address, DoctorId, HospitalId, PatientId, PublicKey, format, metadata};
use sha2::{Digest, Sha256};

use crate::archive::{Entries, Watch};
use crate::names::*;
use crate::{FORMAT, Kind, Manifest, ProofSet, Sidecar, Signature, signed_text};

/// For a file that is parsed, and for one line of a log.
const MAX_PARSED_BYTES: u64 = 32 << 20;

/// A version whose content is in the container.
pub struct Held {
    pub anchor: Version,
    pub salt: Salt,
    pub metadata: Vec<u8>,
    /// The sender's DocumentReference.
    pub resource: Option<Vec<u8>>,
}

/// A container that has passed verification.
pub struct Container {
    pub manifest: Manifest,
    pub signer: Address,
    /// The block time of its oldest proof. The manifest's own date is only its signer's word.
    pub proved_at: u64,
    /// By path.
    pub versions: BTreeMap<String, Held>,
    /// Each is the one whose hash the chain held.
    pub identities: Vec<(HospitalId, Identity)>,
    /// What is lacking by no fault of the container's.
    pub notes: Vec<String>,
    /// Access logs that do not hold. They are as the hospitals gave them, and do not affect the documents.
    pub log_faults: Vec<String>,
    path: PathBuf,
    identity: Box<dyn age::Identity>,
    watch: Watch,
}

fn parse<T: serde::de::DeserializeOwned>(size: u64, content: &mut dyn Read) -> Result<T> {
    ensure!(size <= MAX_PARSED_BYTES, "it is past the limit of {MAX_PARSED_BYTES} bytes");
    Ok(serde_json::from_reader(BufReader::new(content))?)
}

impl Held {
    pub fn file_name(&self) -> Result<String> {
        Ok(file_name(&self.anchor, &metadata::parse(&self.metadata)?, false))
    }

    /// Copies the content to `out`, and fails unless it is what the chain anchors.
    pub fn check(&self, name: &str, content: &mut dyn Read, mut out: impl Write) -> Result<()> {
        let digests = Digests::of(&self.anchor)?;
        let (mut hasher, mut buffer, mut size) = (ContentHasher::new(&self.salt, digests.mode), vec![0; 256 << 10], 0);
        while let count @ 1.. = content.read(&mut buffer)? {
            size += count;
            ensure!(digests.mode == HashMode::Bytes || size <= MAX_JSON_BYTES, "{name} is past the limit for JSON");
            hasher.update(&buffer[..count]);
            out.write_all(&buffer[..count])?;
        }
        let Version { document_id, version, .. } = &self.anchor;
        ensure!(
            hasher.finish(DEPTH_CEILING) == Ok(digests.content),
            "{document_id} version {version} is not what the chain anchors"
        );
        Ok(())
    }
}

/// The patient's versions, checked to be the whole record chain.
pub fn record_chain(proved: &ProvedState, patient: PatientId) -> Result<Vec<Version>> {
    let head = proved.get::<RecordHead>(&patient)?.unwrap_or_default();
    let mut versions = proved.all::<Version>()?;
    versions.retain(|anchor| anchor.patient == patient.to_string());
    versions.sort_by_key(|anchor| anchor.record_index);
    medchain_sdk::record_chain::verify(&versions, &head)?;
    Ok(versions)
}

/// Whether the patient erased it at the hospital that has its custody.
pub fn is_erased(proved: &ProvedState, anchor: &Version) -> Result<bool> {
    let holder = HospitalId(proved.get::<Document>(&anchor.document_id.parse()?)?.unwrap_or_default().hospital_id);
    Ok(anchor.record_index
        <= proved.get::<Instructions>(&(holder, anchor.patient.parse()?))?.unwrap_or_default().erased_through)
}

fn add_proofs(proved: &mut ProvedState, root: &TrustRoot, set: ProofSet) -> Result<(String, u64)> {
    let block = |[header, now, next]: &[String; 3]| {
        Ok(QueryLightBlockResponse {
            signed_header: BASE64.decode(header)?,
            validators: BASE64.decode(now)?,
            next_validators: BASE64.decode(next)?,
        })
    };
    let headers = root.verify_trace(&set.trace.iter().map(block).collect::<Result<Vec<_>>>()?)?;
    let header =
        headers.iter().find(|header| header.height() == set.height).context("its proofs' header is missing")?;
    set.proofs
        .iter()
        .try_for_each(|[key, proof]| anyhow::Ok(proved.add(header, BASE64.decode(key)?, &BASE64.decode(proof)?)?))?;
    Ok((header.chain_id().to_owned(), header.time()))
}

fn hold(proved: &ProvedState, sidecar: Sidecar, resources: &mut BTreeMap<String, Vec<u8>>) -> Result<(String, Held)> {
    let name = format!("{} version {}", sidecar.document_id, sidecar.version);
    let anchor: Version = proved
        .get(&(sidecar.document_id.parse()?, sidecar.version))?
        .with_context(|| format!("the chain has no {name}"))?;
    let (salt, metadata, digests): (Salt, _, _) =
        (sidecar.salt.parse()?, BASE64.decode(sidecar.metadata)?, Digests::of(&anchor)?);
    ensure!(
        salt.hash(&metadata) == digests.metadata,
        "the salt or the metadata of {name} is not what the chain anchors"
    );
    if let Some(request) = &anchor.request {
        let signed = Payload::verify(request, WRITES)?;
        ensure!(
            signed.signer.to_string() == anchor.author && signed.operation.digests() == Some(digests),
            "its author did not sign {name}"
        );
    }
    let resource = resources.remove(&resource_name(&anchor));
    if let Some(resource) = &resource {
        let is_anchored = metadata::has_resource(&metadata::parse(&metadata)?, resource);
        ensure!(is_anchored, "the FHIR resource of {name} is not what the chain anchors");
    }
    Ok((sidecar.path, Held { anchor, salt, metadata, resource }))
}

/// Hashes what is read through it.
struct Hashing<'a>(&'a mut dyn Read, Sha256);

impl Read for Hashing<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|count| self.1.update(&buffer[..*count]))
    }
}

impl Container {
    pub fn open(&self) -> Result<Entries> {
        Entries::open(&self.path, &*self.identity, self.watch)
    }

    pub fn verify(path: &Path, identity: Box<dyn age::Identity>, root: &TrustRoot, watch: Watch) -> Result<Self> {
        let (mut manifest, mut signature, mut sidecars) = (None::<Manifest>, None::<Signature>, Vec::new());
        let (mut proved, mut chain_ids, mut entries) =
            (ProvedState::default(), BTreeSet::new(), Entries::open(path, &*identity, watch)?);
        let (mut proved_at, mut resources) = (u64::MAX, BTreeMap::<_, Vec<u8>>::new());
        entries.each(|name, size, content| {
            match name {
                MANIFEST => {
                    let json: serde_json::Value = parse(size, content)?;
                    format::require("it", json["format"].as_u64().unwrap_or_default(), FORMAT.into())?;
                    manifest = Some(serde_json::from_value(json)?);
                }
                SIGNATURE => signature = Some(parse(size, content)?),
                _ if name.starts_with(PROOFS) => {
                    let (chain_id, time) = add_proofs(&mut proved, root, parse(size, content)?)?;
                    chain_ids.insert(chain_id);
                    proved_at = proved_at.min(time);
                }
                _ if name.starts_with(SIDECARS) && size < 16 << 10 => sidecars.push(parse::<Sidecar>(size, content)?),
                _ if name.starts_with(RESOURCES) => {
                    ensure!(size <= metadata::MAX_RESOURCE_BYTES as u64, "it is past the limit for a resource");
                    content.read_to_end(resources.entry(name.to_owned()).or_default())?;
                }
                _ => {}
            }
            Ok(())
        })?;
        entries.finish()?;
        let (manifest, signature) =
            manifest.zip(signature).with_context(|| format!("{MANIFEST} or {SIGNATURE} is missing"))?;
        ensure!(chain_ids.iter().eq([&manifest.chain_id]), "its proofs are missing, or from another chain");
        let key = PublicKey::from_bytes(&BASE64.decode(&signature.public_key)?).context(SIGNATURE)?;
        key.verify_arbitrary(&signed_text(&signature.files), &BASE64.decode(&signature.signature)?)
            .context(SIGNATURE)?;

        let versions =
            sidecars.into_iter().map(|sidecar| hold(&proved, sidecar, &mut resources)).collect::<Result<_>>()?;
        let mut container = Self {
            manifest,
            signer: key.address(),
            proved_at,
            versions,
            identities: Vec::new(),
            notes: Vec::new(),
            log_faults: Vec::new(),
            path: path.into(),
            identity,
            watch,
        };
        container.check_signer(&proved)?;
        let logs = container.check_completeness(&proved)?;
        container.note_missing_resources();
        let identities = container.anchored_identities(&proved)?;
        container.check_files(signature.files, logs, identities).map(|()| container)
    }

    /// The first release's export leaves them out.
    fn note_missing_resources(&mut self) {
        let has_one =
            |held: &Held| metadata::parse(&held.metadata).is_ok_and(|metadata| metadata.resource_hash.is_some());
        for Held { anchor, .. } in self.versions.values().filter(|held| held.resource.is_none() && has_one(held)) {
            self.notes
                .push(format!("the FHIR resource of {} version {} is not here", anchor.document_id, anchor.version));
        }
    }

    fn check_signer(&self, proved: &ProvedState) -> Result<()> {
        let is_entitled = match self.manifest.kind {
            Kind::Record => {
                let first = self.manifest.patients.first().context("it names no patient")?.parse()?;
                proved.get::<Patient>(&first)?.is_some_and(|patient| patient.controller == self.signer.to_string())
            }
            Kind::Bundle => proved.get::<Doctor>(&DoctorId(self.signer))?.is_some(),
        };
        ensure!(is_entitled, "{SIGNATURE} is by {}, who is not its patient or a doctor", self.signer);
        Ok(())
    }

    /// Sees that every link of each record chain has its content. Gives a verifier for each log that could be there.
    fn check_completeness(&mut self, proved: &ProvedState) -> Result<BTreeMap<String, Verifier>> {
        let present: BTreeSet<_> =
            self.versions.values().map(|held| (&held.anchor.document_id, held.anchor.version)).collect();
        let mut logs = BTreeMap::new();
        for name in &self.manifest.patients {
            let patient = name.parse()?;
            let retired = proved.get::<Patient>(&patient)?.unwrap_or_default().retired;
            let record = record_chain(proved, patient)?;
            for anchor in
                record.iter().filter(|anchor| !retired && !present.contains(&(&anchor.document_id, anchor.version)))
            {
                let what = format!("{} version {}", anchor.document_id, anchor.version);
                match (is_erased(proved, anchor)?, &anchor.request) {
                    (true, _) => self.notes.push(format!("{what} was erased by the patient")),
                    (_, None) => self.notes.push(format!("{what} was anchored by its author, and is not here")),
                    _ => bail!("{what}, link {} of the record chain, is missing", anchor.record_index),
                }
            }
            for hospital in (1..=proved.get::<Counter>(&HOSPITAL_COUNTER)?.unwrap_or_default().value).map(HospitalId) {
                let count = proved.get::<LogHead>(&(hospital, patient))?.unwrap_or_default().checkpoints;
                let checkpoints = (1..=count).map(|number| {
                    proved.get::<Checkpoint>(&(hospital, patient, number))?.context("a checkpoint is missing")
                });
                let checkpoints = checkpoints.collect::<Result<Vec<_>>>()?;
                let mut verifier = Verifier::new(&self.manifest.chain_id, hospital, patient, &checkpoints);
                if count > 0 {
                    verifier.expect_earlier_anchors(record.clone());
                }
                logs.insert(Part::AccessLog(patient, hospital).name(), verifier);
            }
        }
        Ok(logs)
    }

    /// By the name of its file: each identity's hospital, and its hash.
    fn anchored_identities(&self, proved: &ProvedState) -> Result<BTreeMap<String, (HospitalId, String)>> {
        let mut all = BTreeMap::new();
        for Instructions { hospital_id, patient, identity_hash, .. } in proved.all::<Instructions>()? {
            let (hospital, id) = (HospitalId(hospital_id), patient.parse()?);
            if !identity_hash.is_empty() && self.manifest.patients.contains(&patient) {
                all.insert(Part::Identity(id, hospital).name(), (hospital, identity_hash));
            }
        }
        Ok(all)
    }

    fn check_files(
        &mut self,
        mut signed: BTreeMap<String, String>,
        mut logs: BTreeMap<String, Verifier>,
        mut identities: BTreeMap<String, (HospitalId, String)>,
    ) -> Result<()> {
        if let Some((path, _)) =
            self.versions.iter().find(|(path, _)| !signed.contains_key(*path) || !path.starts_with(DOCUMENTS))
        {
            bail!("{path} is missing");
        }
        let mut faults = Vec::new();
        self.open()?.each(|name, size, content| {
            let mut content = Hashing(content, Sha256::new());
            if let Some(held) = self.versions.get(name) {
                held.check(name, &mut content, io::sink())?;
            } else if let Some(verifier) = logs.remove(name) {
                faults.extend(check_log(verifier, &mut content)?);
            } else if let Some((hospital, hash)) = identities.remove(name) {
                self.identities.push((hospital, parse::<Enrolled>(size, &mut content)?.open(&hash)?));
            }
            io::copy(&mut content, &mut io::sink())?;
            ensure!(
                name == SIGNATURE || signed.remove(name) == Some(hex::encode(content.1.finalize())),
                "it was added or changed after the container was signed"
            );
            Ok(())
        })?;
        if let Some(name) = signed.keys().next() {
            bail!("{name} is missing");
        }
        self.notes.extend(identities.values().map(|(id, _)| format!("the identity at hospital {id} is not here")));
        self.log_faults = faults
            .into_iter()
            .chain(logs.into_values().filter_map(|verifier| Some(verifier.finish().err()?.to_string())))
            .collect();
        Ok(())
    }
}

fn check_log(mut verifier: Verifier, content: &mut dyn Read) -> Result<Option<String>> {
    let (mut lines, mut line, mut faults) = (BufReader::new(content), String::new(), Vec::new());
    while lines.by_ref().take(MAX_PARSED_BYTES).read_line(&mut line)? > 0 {
        verifier.push_all(&[serde_json::from_str(&std::mem::take(&mut line))?], &mut faults);
    }
    faults.extend(verifier.finish().err());
    Ok(faults.iter().map(ToString::to_string).reduce(|all, next| all + "; " + &next))
}
