use medchain_proto::directory::*;
use medchain_sdk::digest::Hash;
use medchain_sdk::directory::{Subject, link_hash};
use medchain_sdk::{Address, HospitalId};

use super::state::{BY_SUBJECT, MAX_NAMINGS, head};
use crate::Result;
use crate::modules::{Context, Message, Signer, doctor, enrolment, field, hospital, require, team};
use crate::store::State;

pub struct AnchorName {
    admin: Address,
    hospital: HospitalId,
    subject: Subject,
    digest: Hash,
}

impl AnchorName {
    /// Fails unless the subject is this hospital's. Only a doctor has a position.
    fn position(&self, state: &State) -> Result<String> {
        let (here, subject) = (self.hospital, self.subject);
        let (is_own, position) = match subject {
            Subject::Doctor(id) => doctor::get(state, id).map(|one| (one.hospital_id == here.0, one.position))?,
            Subject::Clerk(address) => (enrolment::is_clerk(state, here, address), String::new()),
            Subject::Team(id) => (team::get(state, id)?.hospital_id == here.0, String::new()),
            _ => (false, String::new()),
        };
        require!(is_own, NOT_OWN_STAFF, "{subject} is not of hospital {here}");
        Ok(position)
    }
}

impl Message for AnchorName {
    type Wire = MsgAnchorName;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self {
            admin: field::parse("admin", &wire.admin)?,
            hospital: HospitalId(wire.hospital_id),
            subject: field::parse("subject", &wire.subject)?,
            digest: field::parse("digest", &wire.digest)?,
        })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgAnchorNameResponse> {
        let (state, subject) = (&*context.state, self.subject.to_string());
        hospital::administered_by(state, self.hospital, self.admin)?;
        let position = self.position(state)?;
        let earlier = state.indexed(&BY_SUBJECT, (&subject, self.hospital), MAX_NAMINGS).len();
        require!(earlier < MAX_NAMINGS, TOO_MANY_NAMINGS, "a hospital names one subject {MAX_NAMINGS} times at most");

        let before = head(state, self.hospital);
        let entry = Entry {
            hospital_id: self.hospital.0,
            index: before.length + 1,
            subject,
            digest: self.digest.to_string(),
            admin: self.admin.to_string(),
            time: context.block.time,
            position,
        };
        context.state.put(&Head { length: entry.index, head: link_hash(&before.head, &entry), ..before });
        context.state.put(&entry);
        context.emit(entry);
        Ok(MsgAnchorNameResponse {})
    }
}
