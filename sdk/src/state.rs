//! Where each record stands in the chain's Merkle tree. A client needs the same keys to check a proof.
//!
//! A key is the table's byte, then each part: a number as 8 bytes big-endian, text behind one byte of length.

use medchain_proto::{
    access, audit, auth, authz, catalogue, directory, doctor, document, emergency, enrolment, gateway, gov, hospital,
    institution, licence, patient, privacy, team, types,
};

use crate::{Address, DoctorId, DocumentId, HospitalId, PatientId, Scope, TeamId};

pub trait KeyPart {
    fn append_to(&self, key: &mut Vec<u8>);

    /// The key that starts with `table` and goes on with these parts.
    fn under(&self, table: u8) -> Vec<u8> {
        let mut key = Vec::with_capacity(128);
        key.push(table);
        self.append_to(&mut key);
        key
    }
}

impl KeyPart for u64 {
    fn append_to(&self, key: &mut Vec<u8>) {
        key.extend_from_slice(&self.to_be_bytes());
    }
}

impl KeyPart for HospitalId {
    fn append_to(&self, key: &mut Vec<u8>) {
        self.0.append_to(key);
    }
}

impl KeyPart for TeamId {
    fn append_to(&self, key: &mut Vec<u8>) {
        self.0.append_to(key);
    }
}

impl KeyPart for str {
    fn append_to(&self, key: &mut Vec<u8>) {
        // Stored text is shorter than this, so text that is cut here matches nothing.
        let length = self.len().min(255);
        key.push(length as u8);
        key.extend_from_slice(&self.as_bytes()[..length]);
    }
}

impl KeyPart for String {
    fn append_to(&self, key: &mut Vec<u8>) {
        self.as_str().append_to(key);
    }
}

impl<T: KeyPart + ?Sized> KeyPart for &T {
    fn append_to(&self, key: &mut Vec<u8>) {
        T::append_to(self, key);
    }
}

macro_rules! printed_parts {
    ($($type:ty),*) => {$(
        impl KeyPart for $type {
            fn append_to(&self, key: &mut Vec<u8>) {
                self.to_string().append_to(key);
            }
        }
    )*};
}
printed_parts!(Address, PatientId, DoctorId, DocumentId, Scope, crate::digest::Hash);

macro_rules! tuple_parts {
    ($(($($name:ident $index:tt),*))*) => {$(
        impl<$($name: KeyPart),*> KeyPart for ($($name,)*) {
            fn append_to(&self, _key: &mut Vec<u8>) {
                $(self.$index.append_to(_key);)*
            }
        }
    )*};
}
tuple_parts!(() (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

pub trait Record: prost::Message + prost::Name + Default + Clone + PartialEq + 'static {
    const TABLE: u8;
    /// The table's name in a genesis file.
    const TABLE_NAME: &'static str;
    type Key: KeyPart;

    /// The key that this record's own fields give.
    fn own_key(&self) -> Vec<u8>;

    fn key(key: &Self::Key) -> Vec<u8> {
        key.under(Self::TABLE)
    }
}

macro_rules! records {
    ($($table:literal $name:literal $record:ty { $($field:ident: $part:ty),* })*) => {$(
        #[allow(unused_parens, reason = "a key of one part is that part, not a tuple")]
        impl Record for $record {
            const TABLE: u8 = $table;
            const TABLE_NAME: &'static str = $name;
            type Key = ($($part),*);

            fn own_key(&self) -> Vec<u8> {
                ($(&self.$field),*).under($table)
            }
        }
    )*};
}

records! {
    0x01 "counters" types::Counter { name: &'static str }
    0x02 "accounts" auth::Account { address: Address }
    0x03 "unordered_nonces" auth::UnorderedNonce { timeout_nanos: u64, address: Address }
    0x04 "encryption_keys" auth::EncryptionKeys { address: Address }
    0x05 "patient_quotas" auth::PatientQuota { patient: PatientId }
    0x08 "protocol" gov::Protocol {}
    0x09 "params" gov::Params {}
    0x0a "validators" gov::Validator { operator: Address }
    0x0b "proposals" gov::Proposal { id: u64 }
    0x10 "hospitals" hospital::Hospital { id: HospitalId }
    0x18 "doctors" doctor::Doctor { address: DoctorId }
    0x19 "clerks" enrolment::Clerk { hospital_id: HospitalId, address: Address }
    0x1a "teams" team::Team { id: TeamId }
    0x1b "team_members" team::Member { team_id: TeamId, doctor: DoctorId }
    0x1c "directory_heads" directory::Head { hospital_id: HospitalId }
    0x1d "directory_entries" directory::Entry { hospital_id: HospitalId, index: u64 }
    0x1e "gateways" gateway::Gateway { address: Address }
    0x20 "patients" patient::Patient { address: PatientId }
    0x21 "patient_history" patient::HistoryEntry { patient: PatientId, index: u64 }
    0x28 "delegations" authz::Delegation { patient: PatientId, delegate: Address, message_type: String }
    0x30 "grants" access::Grant { patient: PatientId, doctor: DoctorId, scope: Scope }
    0x31 "pause" access::Pause {}
    0x32 "team_grants" access::TeamGrant { patient: PatientId, team_id: TeamId, scope: Scope }
    0x33 "blocks" access::Block { patient: PatientId, doctor: DoctorId }
    0x38 "documents" document::Document { id: DocumentId }
    0x39 "versions" document::Version { document_id: DocumentId, version: u64 }
    0x3a "record_heads" document::RecordHead { patient: PatientId }
    0x40 "log_heads" audit::LogHead { hospital_id: HospitalId, patient: PatientId }
    0x41 "log_checkpoints" audit::Checkpoint { hospital_id: HospitalId, patient: PatientId, number: u64 }
    0x48 "catalogue" catalogue::Entry { code: String, system: String }
    0x50 "instructions" privacy::Instructions { hospital_id: HospitalId, patient: PatientId }
    0x58 "institutions" institution::Institution { address: Address }
    0x60 "licences" licence::Licence { doctor: DoctorId, licenser: Address }
    0x68 "emergency_policies" emergency::Policy { patient: PatientId }
    0x69 "emergencies" emergency::Emergency { id: u64 }
    0x6a "escrows" emergency::Escrow { patient: PatientId }
}

/// The counter that holds the highest hospital ID.
pub const HOSPITAL_COUNTER: &str = "hospital";
/// The counter that holds the highest team ID.
pub const TEAM_COUNTER: &str = "team";
