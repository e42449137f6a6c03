//! The escrow of a patient's pseudonyms. Its key is the XOR of two random shares, so that one alone says nothing.
//!
//! It holds no signing key: only each pseudonym's signed consent to follow the patient's emergencies.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use medchain_proto::emergency::{Emergency, Escrow, MsgSetEscrow, Share};
use medchain_proto::types::SignedRequest;
use medchain_sdk::envelope::{self, Recipient};
use medchain_sdk::request::{Operation, Payload, to_token};
use medchain_sdk::sealed::Key;
use medchain_sdk::{Address, HospitalId, PatientId, PublicKey, format, random};

use super::Record;
use crate::session::Session;

/// The first byte of `sealed_pseudonyms`. It stands for the shares' layout too.
const FORMAT: u8 = 1;
/// A hospital's ID, a public key and a signature.
const ENTRY_BYTES: usize = 8 + 33 + 64;
/// The list is padded to a multiple of this many entries, so that its size does not count the pseudonyms.
const PADDED_ENTRIES: usize = 64;

/// Binds a ciphertext to its patient, so that one copied into another's escrow opens for nobody.
fn context(patient: &str) -> String {
    format!("medchain/escrow/v1 {patient}")
}

/// Its time and sequence are zero, so that it can be rebuilt from the key alone.
fn consent(chain_id: &str, hospital_id: HospitalId, key: &PublicKey, principal: PatientId) -> Payload {
    let operation = Operation::EmergencyConsent { patient: PatientId(key.address()), principal };
    let mut payload = Payload::new(chain_id, hospital_id, key.address(), operation);
    (payload.sequence, payload.issued_at) = (0, 0);
    payload
}

fn combine(shares: &[&[u8]]) -> Result<Key> {
    let [first, second] = shares else {
        anyhow::bail!("both the arbiter and the registrar must release their shares first")
    };
    Ok(Key::from_slice(&first.iter().zip(*second).map(|(a, b)| a ^ b).collect::<Vec<_>>())?)
}

/// The message that sets the escrow, and the number of pseudonyms in it.
pub async fn seal(session: &Session, principal: PatientId, holders: [Address; 2]) -> Result<(MsgSetEscrow, usize)> {
    let (mut list, patient, shares) =
        (entries(session, principal).await?, principal.to_string(), [random::<32>(), random()]);
    let (count, context) = (list.len() / ENTRY_BYTES, context(&patient));
    list.resize((list.len() + 1).next_multiple_of(ENTRY_BYTES * PADDED_ENTRIES), 0);
    let sealed_pseudonyms = [vec![FORMAT], combine(&[&shares[0], &shares[1]])?.seal(&context, &list)].concat();
    let mut message = MsgSetEscrow { patient, sealed_pseudonyms, shares: Vec::new() };
    for (holder, share) in holders.into_iter().zip(shares) {
        let keys = session.encryption_keys(holder).await?;
        message.shares.push(Share { sealed: envelope::seal(&keys.hpke_key, &context, &share)?, holder: keys.address });
    }
    Ok((message, count))
}

/// The signing key's share, sealed to the request's doctor.
pub async fn share_for(session: &Session, emergency: &Emergency) -> Result<Vec<u8>> {
    let (key, context) = (session.key()?, context(&emergency.patient));
    let shares = escrow_of(session, &emergency.patient).await?.shares;
    let own = shares.into_iter().find(|share| share.holder == key.address().to_string());
    let share =
        Recipient::of(key).open(&context, &own.context("you hold no share of this patient's escrow")?.sealed)?;
    Ok(envelope::seal(&session.encryption_keys(emergency.doctor.parse()?).await?.hpke_key, &context, &share)?)
}

async fn escrow_of(session: &Session, patient: &str) -> Result<Escrow> {
    let escrow: Escrow = session.prover()?.get(&patient.parse()?).await?.context("the patient has no escrow")?;
    format::require("the escrow", escrow.sealed_pseudonyms.first().copied().unwrap_or_default().into(), FORMAT.into())?;
    Ok(escrow)
}

async fn entries(session: &Session, principal: PatientId) -> Result<Vec<u8>> {
    let mut list = Vec::new();
    for record in session.records_in_use().await? {
        let Some(place) = record.place else { continue };
        let mut hospitals = session.holders(record.patient).await?;
        hospitals.insert(place.hospital);
        for hospital in hospitals {
            let signed =
                consent(session.chain_id().await?, hospital, &record.key.public_key(), principal).sign(&record.key);
            list.extend([hospital.0.to_be_bytes().as_slice(), &signed.public_key, &signed.signature].concat());
        }
    }
    Ok(list)
}

/// For the request's doctor: the patient's own record, and their pseudonyms with the consents to read them.
pub(super) async fn released(session: &Session, request: u64) -> Result<Vec<Record>> {
    let (emergency, key) = (session.emergency(request).await?, session.key()?);
    let (context, principal) = (context(&emergency.patient), emergency.patient.parse()?);
    let escrow = escrow_of(session, &emergency.patient).await?;
    let shares = emergency
        .released
        .iter()
        .map(|share| Recipient::of(key).open(&context, &share.sealed))
        .collect::<Result<Vec<_>, _>>();
    let shares = shares.ok().context("the shares were released to another doctor")?;
    let escrow_key = combine(&shares.iter().map(|share| share.as_slice()).collect::<Vec<_>>())?;
    let list = escrow_key.open(&context, &escrow.sealed_pseudonyms[1..]);
    let list = list.ok().context("the escrow has changed; both shares must be released again")?;
    let mut records = BTreeMap::new();
    for entry in list.chunks_exact(ENTRY_BYTES).filter(|entry| entry[8] != 0) {
        let (hospital, public_key) =
            (HospitalId(u64::from_be_bytes(entry[..8].try_into()?)), PublicKey::from_bytes(&entry[8..41])?);
        let payload = consent(session.chain_id().await?, hospital, &public_key, principal).to_bytes();
        let token =
            to_token(&SignedRequest { payload, public_key: entry[8..41].into(), signature: entry[41..].into() });
        let patient = PatientId(public_key.address());
        records.entry(patient).or_insert_with(|| Record::new(patient, key)).consents.insert(hospital, token);
    }
    Ok([Record::new(principal, key)].into_iter().chain(records.into_values()).collect())
}
