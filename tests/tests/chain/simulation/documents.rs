//! Writes by each of the three ways, and what a patient does with documents.

use medchain_proto::audit::{LogAnchor, MsgAnchorLogs};
use medchain_proto::custody::{MsgAllowArchive, MsgMoveCustody};
use medchain_proto::document::{
    MsgRelayAnchors, MsgRelayConsented, MsgRelayOwnDocument, MsgRelayRetraction, MsgSetHidden,
};
use medchain_proto::patient::QueryPatientRequest;
use medchain_proto::privacy::MsgRelayInstruction;
use medchain_proto::types::SignedRequest;
use medchain_sdk::digest::Hash;
use medchain_sdk::request::Payload;
use medchain_sdk::{DoctorId, DocumentId, HospitalId, Rights};

use super::history::History;
use super::model::{CREATE, Document, UPDATE};
use crate::prelude::*;

impl History {
    pub fn request(&self, signer: &str, hospital: u64, operation: Operation) -> SignedRequest {
        let key = key(signer);
        let mut payload = Payload::new(CHAIN_ID, HospitalId(hospital), key.address(), operation);
        (payload.sequence, payload.issued_at) = (1, self.model.now);
        payload.sign(&key)
    }

    pub fn write(&mut self) {
        let document = self.document().filter(|_| self.one_in(2));
        let known = document.map(|index| self.model.documents[index].clone());
        let (patient, doctor) = (known.as_ref().map_or(self.patient(), |known| known.patient.clone()), self.doctor());
        let (doctor, content, is_next) = (self.usually(&doctor), self.unique(), document.is_none() || !self.one_in(8));
        let home = self.model.workplace(&doctor).filter(|_| !self.one_in(6)).unwrap_or(self.hospital());
        let hospital_id = known.as_ref().map_or(home, |known| known.hospital);
        let version = known.as_ref().map_or(1, |known| known.version + u64::from(is_next));
        let (id, digests) = (DocumentId(document.unwrap_or(0) as u64 + 1), digests(&content));
        let operation = match document {
            None => Operation::CreateDocument { patient: patient_id(&patient), digests },
            Some(_) => Operation::UpdateDocument { document_id: id, version: Ordinal(version), digests },
        };
        let (request, (service, serves)) =
            (self.request(&doctor, hospital_id, operation), self.service_of(hospital_id));
        let [direct, relayed] = [false, true]
            .map(|relayed| is_next && self.model.may_write(&doctor, &patient, hospital_id, document, relayed));
        let service_account = address(&service);
        let written = match self.random.u8(..8) {
            0..=2 if document.is_none() => self.send(&doctor, anchor(&doctor, &patient, hospital_id, &content), direct),
            0..=2 => self.send(&doctor, update(&doctor, &id.to_string(), version, &content), direct),
            3..=6 => {
                let message = MsgRelayAnchors { service_account, hospital_id, requests: vec![request] };
                self.send(&service, message, serves && relayed)
            }
            _ => {
                let ((signer, controls), rights, now) = (self.key_of(&patient), self.random.u32(1..=7), self.model.now);
                let allowed = serves
                    && controls
                    && is_next
                    && rights & document.map_or(CREATE, |_| UPDATE) != 0
                    && known.is_none_or(|known| !known.hidden && !known.by_patient)
                    && self.model.may_practise(&doctor, &patient, hospital_id)
                    && !self.model.blocks(&patient, &doctor)
                    && self.model.patients[&patient].revoked_at.get(&doctor) != Some(&now);
                let (doctor, rights) = (DoctorId(key(&doctor).address()), Rights::from_bits(rights).unwrap());
                let consent =
                    Operation::OfflineConsent { patient: patient_id(&patient), doctor, rights, expires_at: now + 60 };
                let (request, consent) = (Some(request), Some(self.request(&signer, hospital_id, consent)));
                self.send(&service, MsgRelayConsented { service_account, hospital_id, request, consent }, allowed)
            }
        };
        match document {
            _ if !written => {}
            Some(index) => {
                (self.model.documents[index].version, self.model.documents[index].last_author) = (version, doctor)
            }
            None => {
                let (first_author, last_author) = (doctor.clone(), doctor);
                let new = Document {
                    patient,
                    hospital: hospital_id,
                    version,
                    first_author,
                    last_author,
                    ..Document::default()
                };
                self.model.documents.push(new);
            }
        }
    }

    pub fn write_own(&mut self) {
        let document = self.document().filter(|_| self.one_in(2));
        let known = document.map(|index| self.model.documents[index].clone());
        let (patient, hospital_id) =
            known.as_ref().map_or((self.patient(), self.hospital()), |known| (known.patient.clone(), known.hospital));
        let ((signer, _), (service, serves)) = (self.key_of(&patient), self.service_of(hospital_id));
        let digests = digests(&self.unique());
        let operation = match document.zip(known) {
            None => Operation::CreateDocument { patient: patient_id(&patient), digests },
            Some((index, known)) => Operation::UpdateDocument {
                document_id: DocumentId(index as u64 + 1),
                version: Ordinal(known.version + 1),
                digests,
            },
        };

        let request = Some(self.request(&signer, hospital_id, operation));
        let allowed = serves && self.model.may_write_own(&signer, &patient, hospital_id, document);
        let written = self.send(
            &service,
            MsgRelayOwnDocument { service_account: address(&service), hospital_id, request },
            allowed,
        );
        match document {
            _ if !written => {}
            Some(index) => self.model.documents[index].version += 1,
            None => {
                *self.record(&patient).own_documents.entry(hospital_id).or_default() += 1;
                let new =
                    Document { patient, hospital: hospital_id, version: 1, by_patient: true, ..Document::default() };
                self.model.documents.push(new);
            }
        }
    }

    pub fn retract(&mut self) {
        let Some(index) = self.document() else { return };
        let Document { hospital: hospital_id, version, first_author, .. } = self.model.documents[index].clone();
        let author = if first_author.is_empty() { self.doctor() } else { self.usually(&first_author) };
        let (service, serves) = self.service_of(hospital_id);
        let (document_id, digests) = (DocumentId(index as u64 + 1), digests(&self.unique()));
        let operation = Operation::UpdateDocument { document_id, version: Ordinal(version + 1), digests };

        let request = Some(self.request(&author, hospital_id, operation));
        let allowed = serves && self.model.may_retract(&author, hospital_id, index);
        let message = MsgRelayRetraction { service_account: address(&service), hospital_id, request };
        self.model.documents[index].version += u64::from(self.send(&service, message, allowed));
    }

    pub fn hide(&mut self) {
        let Some(index) = self.document() else { return };
        let owner = self.model.documents[index].patient.clone();
        let (patient, hidden) = (if self.one_in(5) { self.patient() } else { owner.clone() }, self.one_in(2));
        let ((signer, controls), document_id) = (self.key_of(&patient), format!("DOC-{}", index + 1));
        if self.send(
            &signer,
            MsgSetHidden { patient: address(&patient), document_id, hidden },
            controls && patient == owner,
        ) {
            self.model.documents[index].hidden = hidden;
        }
    }

    pub fn instruct(&mut self) {
        let (name, hospital_id, content_hash) = (self.patient(), self.hospital(), digests(&self.unique()).content);
        let ((signer, controls), (service, serves)) = (self.key_of(&name), self.service_of(hospital_id));
        let (service_account, patient) = (address(&service), address(&name));
        match self.random.u8(..3) {
            0 => {
                let logs = vec![LogAnchor { patient, length: self.random.u64(..50), head: content_hash.to_string() }];
                self.send(&service, MsgAnchorLogs { service_account, hospital_id, logs }, serves);
            }
            1 => {
                let allowed = controls && self.model.active_hospitals.contains(&hospital_id);
                self.send(&signer, MsgAllowArchive { patient, hospital_id }, allowed);
            }
            _ => {
                let last =
                    self.model.patients.get(&name).and_then(|known| known.preferences.get(&hospital_id).copied());
                let (next, is_next) = (last.unwrap_or(0) + 1, !self.one_in(4));
                let version = Ordinal(next + u64::from(!is_next));
                let operation = Operation::SetPreferences { patient: patient_id(&name), version, content_hash };
                let request = Some(self.request(&signer, hospital_id, operation));
                let message = MsgRelayInstruction { service_account, hospital_id, request };
                if self.send(&service, message, serves && controls && is_next) {
                    self.record(&name).preferences.insert(hospital_id, next);
                }
            }
        }
    }

    /// It signs over the length of the patient's history, so it must come first in its block.
    pub fn move_custody(&mut self, chain: &TestChain) {
        let Some(index) = self.document() else { return };
        let (Document { patient, hospital: from, version, .. }, to) =
            (self.model.documents[index].clone(), self.hospital());
        let on_chain = chain.query(QueryPatientRequest { address: address(&patient) }).unwrap().patient.unwrap();
        let ((service, serves), documents) = (self.service_of(to), format!("DOC-{}:{version}", index + 1));
        let signer = if self.one_in(5) { self.doctor() } else { self.model.patients[&patient].key.clone() };
        let allowed = serves
            && self.model.controls(&signer, &patient)
            && self.model.active_hospitals.contains(&to)
            && from != to
            && !self.model.paused
            && !self.model.patients[&patient].retired;
        let (history_length, content_hash) = (Ordinal(on_chain.history_length), Hash::of(documents.as_bytes()));
        let operation = Operation::MoveCustody { patient: patient_id(&patient), history_length, content_hash };
        let (service_account, request) = (address(&service), Some(self.request(&signer, to, operation)));
        if self.send(&service, MsgMoveCustody { service_account, hospital_id: to, request, documents }, allowed) {
            (self.model.documents[index].hospital, self.model.documents[index].moved_at) = (to, self.model.height);
        }
    }
}
