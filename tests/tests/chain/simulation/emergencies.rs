use medchain_proto::emergency::*;

use super::governance::EMERGENCY_SECONDS;
use super::history::History;
use super::model::{self, Policy};
use crate::prelude::*;

const SHARE: [u8; 80] = [7; 80];

impl History {
    pub fn prepare_for_emergency(&mut self) {
        let name = self.patient();
        let ((signer, controls), patient) = (self.key_of(&name), address(&name));
        if self.one_in(2) {
            let choices =
                [(Mode::None, Policy::None), (Mode::Arbiter, Policy::Arbiter), (Mode::BreakGlass, Policy::BreakGlass)];
            let (mode, policy) = choices[self.random.usize(..3)];
            if self.send(
                &signer,
                MsgSetEmergencyPolicy { patient, mode: mode.into(), allow_without_notice: false },
                controls,
            ) {
                self.record(&name).policy = policy;
            }
            return;
        }
        let holders = [self.usually("court"), "registrar".into()];
        let allowed = controls && self.model.is(&holders[0], "court") && self.model.is(&holders[1], "registrar");
        let shares = holders.map(|holder| Share { holder: address(&holder), sealed: SHARE.into() }).into();
        if self.send(&signer, MsgSetEscrow { patient, sealed_pseudonyms: vec![1], shares }, allowed) {
            self.record(&name).has_escrow = true;
        }
    }

    pub fn request_emergency(&mut self) {
        let (patient, doctor, reason_hash) = (self.patient(), self.doctor(), digests("reason").content.to_string());
        let model = &self.model;
        let last = model.last_emergency(&doctor, &patient).map(|index| &model.emergencies[index]);
        let allowed = model.workplace(&doctor).is_some()
            && last.is_none_or(|last| last.until > 0 || last.ended || last.approved.is_some())
            && model.is_licensed(&doctor)
            && !model.paused
            && model.patient(&patient, |known| !known.retired && known.policy != Policy::None)
            && model.emergency_in_force(&doctor, &patient).is_none();
        let was_stopped = last.is_some_and(|last| last.ended || last.approved != Some(true));
        let breaks_glass = !was_stopped
            && !model.blocks(&patient, &doctor)
            && model.patient(&patient, |known| known.policy == Policy::BreakGlass);
        let until = if breaks_glass { model.now + EMERGENCY_SECONDS } else { 0 };
        let message = MsgRequestEmergency { doctor: address(&doctor), patient: address(&patient), reason_hash };
        if self.send(&doctor, message, allowed) {
            self.model.emergencies.push(model::Emergency { patient, doctor, until, ..Default::default() });
        }
    }

    pub fn follow_up_emergency(&mut self) {
        let count = self.model.emergencies.len();
        let Some(index) = self.random.choice(count.saturating_sub(3)..count) else { return };
        let (known, emergency_id, signer) =
            (self.model.emergencies[index].clone(), index as u64 + 1, self.usually("court"));
        match self.random.u8(..6) {
            0..=2 => {
                let (approve, allowed) = (!self.one_in(4), self.model.is(&signer, "court") && known.approved.is_none());
                if self.send(&signer, MsgDecideEmergency { arbiter: address(&signer), emergency_id, approve }, allowed)
                {
                    let starts = approve && known.until == 0 && !known.ended;
                    let until = if starts { self.model.now + EMERGENCY_SECONDS } else { known.until };
                    self.model.emergencies[index] = model::Emergency { approved: Some(approve), until, ..known };
                }
            }
            3 => {
                let (signer, controls) = self.key_of(&known.patient);
                let message = MsgEndEmergency { patient: address(&known.patient), emergency_id };
                self.model.emergencies[index].ended |= self.send(&signer, message, controls && !known.ended);
            }
            _ => {
                let allowed = (self.model.is(&signer, "court") || self.model.is(&signer, "registrar"))
                    && known.approved == Some(true)
                    && self.model.emergency_in_force(&known.doctor, &known.patient) == Some(index)
                    && self.model.patients[&known.patient].has_escrow;
                self.send(
                    &signer,
                    MsgReleaseShare { holder: address(&signer), emergency_id, sealed: SHARE.into() },
                    allowed,
                );
            }
        }
    }
}
