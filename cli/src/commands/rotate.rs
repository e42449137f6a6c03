//! Rotation: each version is anchored afresh under the next pseudonym, and only then is the old one retired.
//!
//! The new salts come from the new key, so a rotation that was interrupted goes on where it stopped.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use medchain_proto::document::{MsgSetHidden, Version};
use medchain_proto::patient::{MsgRegisterPatient, MsgRetirePatient};
use medchain_sdk::client::Hospital;
use medchain_sdk::digest::{Digests, Salt};
use medchain_sdk::metadata::Provenance;
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Ordinal, Payload, to_token};
use medchain_sdk::{DocumentId, HospitalId, codes, time};
use serde_json::json;

use super::doc::{review, upload};
use crate::instructions::{Instructed, carry_preferences};
use crate::output::{Output, note};
use crate::receipts::drain;
use crate::record::{Place, Record};
use crate::session::Session;
use crate::source::Source;

pub async fn rotate(session: &Session, only: Option<HospitalId>, discard_held: bool) -> Result<Output> {
    // The oldest in use of each slot. A newer one is what an interrupted rotation left.
    let mut slots = BTreeMap::new();
    for record in session.records_in_use().await? {
        if let Some(place) = record.place.filter(|place| only.is_none_or(|id| place.hospital == id)) {
            slots.entry((place.hospital, place.slot)).or_insert((place, record));
        }
    }
    ensure!(!slots.is_empty(), "there is no pseudonym to rotate");
    let (mut rows, mut items) = (Vec::new(), Vec::new());
    for (place, old) in slots.into_values() {
        if !discard_held {
            require_nothing_held(session, &old).await?;
        }
        let new = session.pseudonym_at(Place { generation: place.generation + 1, ..place })?;
        let versions =
            replace(session, &old, &new).await.context("the rotation stopped, and nothing is lost; run it again")?;
        let (old, new) = (old.patient.to_string(), new.patient.to_string());
        items.push(json!({"retired": old, "patient": new, "versions": versions}));
        rows.push([old, new, versions.to_string()]);
    }
    let output = Output::list(["retired", "new pseudonym", "versions"], rows, "", items.into());
    Ok(output.followed_by("The old grants ended with the old pseudonyms, and so did their emergency policies and enrolments. If you have an escrow, set it again."))
}

async fn replace(session: &Session, old: &Record, new: &Record) -> Result<usize> {
    match session.chain.send(&new.key, MsgRegisterPatient { patient: new.patient.to_string() }).await {
        Err(error) if !error.is(codes::ALREADY_REGISTERED) => return Err(error.into()),
        _ => {}
    }
    let (prover, mut refiled, mut hospitals) =
        (session.prover()?, BTreeMap::<String, (DocumentId, u64)>::new(), BTreeMap::new());
    let (record, mut count) = (prover.record_chain(old.patient).await?, 0);
    for anchor in &record {
        // A link's hash leaves out the author's signature, which must be carried over.
        let anchor = &prover.version(anchor.document_id.parse()?, anchor.version).await?;
        let document = prover.document(anchor.document_id.parse()?).await?;
        let hospital = session.hospital(HospitalId(document.hospital_id)).await?;
        if hospitals.insert(hospital.id(), hospital.clone()).is_none() {
            carry_preferences(session, (old, &hospital), (new, &hospital)).await?;
        }
        let Some(place) = refile(session, &hospital, anchor, new, refiled.get(&document.id).copied()).await? else {
            continue;
        };
        if document.hidden && place.1 == 1 {
            session
                .chain
                .send(
                    &new.key,
                    MsgSetHidden { patient: new.patient.to_string(), document_id: place.0.to_string(), hidden: true },
                )
                .await?;
        }
        refiled.insert(document.id, place);
        count += 1;
    }
    ensure!(
        prover.record_chain(old.patient).await?.len() == record.len(),
        "a doctor wrote to the old pseudonym meanwhile"
    );
    session.chain.send(&old.key, MsgRetirePatient { patient: old.patient.to_string() }).await?;
    // Nothing is erased unless all that was written up to the retirement has been filed afresh.
    ensure!(
        prover.record_chain(old.patient).await?.len() == record.len(),
        "a last write to {} stays at its hospital, unerased",
        old.patient
    );
    for hospital in hospitals.values() {
        let erase = async { Instructed::prove(session, old, hospital).await?.erase(record.len() as u64).await };
        if let Err(error) = erase.await {
            note(format!("note: hospital {} keeps the old copies, which nobody can open: {error}", hospital.id()));
        }
    }
    Ok(count)
}

/// Retiring a pseudonym would put such a write out of reach, and the erasure would destroy it.
async fn require_nothing_held(session: &Session, old: &Record) -> Result<()> {
    for id in session.hospitals_of(old.patient).await? {
        let writes = review(&session.hospital(id).await?, &old.key, old.patient).await?.items;
        ensure!(
            writes.iter().all(|write| write.status == "anchored"),
            "hospital {id} keeps an offline write that is not in the record; save it with `medchain doc pending`, then add --discard-held"
        );
    }
    Ok(())
}

/// Gives the new document and version, or `None` for a version that has no content.
async fn refile(
    session: &Session,
    hospital: &Hospital,
    anchor: &Version,
    new: &Record,
    after: Option<(DocumentId, u64)>,
) -> Result<Option<(DocumentId, u64)>> {
    let old = session.record_of(anchor.patient.parse()?).await?;
    let download = match hospital.read(&old.key, anchor).await {
        Err(error) if error.is(Code::Erased) || error.is(Code::NotFound) && anchor.request.is_none() => {
            return Ok(None);
        }
        other => other?,
    };
    let mut copy = tempfile::tempfile()?;
    let download = drain(session, download, &mut copy).await?;
    let provenance = download.metadata.provenance.clone().unwrap_or_else(|| Provenance {
        document_id: anchor.document_id.clone(),
        version: anchor.version,
        author: anchor.author.clone(),
        salt: download.salt.to_hex(),
        request: anchor.request.as_ref().map(to_token).unwrap_or_default(),
    });
    let first =
        session.record_of(session.prover()?.document(provenance.document_id.parse()?).await?.patient.parse()?).await?;
    let consent = hospital
        .unsealed_payload(&first.key, Operation::RefileConsent { patient: first.patient, principal: new.patient });

    let mut metadata: serde_json::Value =
        serde_json::from_str(&medchain_sdk::files::decode_text(&download.metadata_bytes)?)?;
    metadata["provenance"] = serde_json::to_value(provenance)?;
    metadata["date"] = download.metadata.date.unwrap_or_else(|| time::rfc3339(Payload::written_at(anchor))).into();
    let (metadata, mode) = (metadata.to_string().into_bytes(), Digests::of(anchor)?.mode);
    let salt = Salt(*new.key.derive_secret(anchor.record_hash.as_bytes(), "medchain/refile-salt/v1").expose());
    let mut source = Source::of(copy, anchor.document_id.clone())?;
    let digests = Digests { content: source.hash(&salt, mode)?, mode, metadata: salt.hash(&metadata) };
    let (document_id, version) = after.map(|(id, latest)| (id, Ordinal(latest + 1))).unzip();
    let operation = Operation::RefileDocument { patient: new.patient, document_id, version, digests };
    let hospital = hospital.clone().with_consent(Some(to_token(&consent.sign(&first.key))));
    let resource = download.resource.or(download.metadata.resource_hash.map(|_| Vec::new()));
    let written =
        upload(&hospital, &new.key, &operation, &source, (salt, &metadata, resource.as_deref())).await?.written;
    session.catch_up(written.height).await;
    // The old copy will be erased, so the hospital's word for the new one is not enough.
    let fresh = session.prover()?.version(written.document_id.parse()?, written.version).await?;
    ensure!(
        Digests::of(&fresh)? == digests && fresh.patient == new.patient.to_string(),
        "the hospital anchored something else"
    );
    Ok(Some((written.document_id.parse()?, written.version)))
}
