//! `Patient` and `Practitioner`. Each has its address as its ID.

use axum::http::StatusCode;
use axum::response::Response;
use medchain_proto::doctor::Doctor;
use medchain_proto::types::Status;
use medchain_sdk::directory::{Label, Subject};
use medchain_sdk::fhir::Interaction;
use medchain_sdk::fhir::json::{push, without_blanks};
use medchain_sdk::fhir::people::{self, Wanted};
use medchain_sdk::identity::Identity;
use medchain_sdk::problem::Code;
use medchain_sdk::{DoctorId, PatientId};
use serde_json::{Value, json};

use super::resources::hospital;
use super::{Exchange, resource, v1};
use crate::Result;
use crate::api::extract::salt;
use crate::components::access::Caller;
use crate::operations::guarded::Salted;

/// One who is not enrolled here has only their address.
fn patient(address: &str, identity: &Identity) -> Value {
    let mut patient = people::patient(identity);
    patient["id"] = address.into();
    push(&mut patient, "identifier", people::address(address));
    patient
}

fn practitioner(doctor: &Doctor, label: Option<Label>) -> Value {
    let names = label.into_iter().flat_map(|label| {
        let former = label.formerly.into_iter().map(|name| json!({"use": "old", "text": name}));
        [json!({"use": "official", "text": label.name})].into_iter().chain(former)
    });
    let post = json!({"code": {"text": doctor.position}, "issuer": hospital(doctor.hospital_id)});
    without_blanks(json!({
        "resourceType": "Practitioner",
        "id": doctor.address,
        "identifier": [people::address(&doctor.address)],
        "active": doctor.status() == Status::Active,
        "name": Vec::from_iter(names),
        "qualification": [(!doctor.position.trim().is_empty()).then_some(post)],
    }))
}

impl Exchange {
    /// Also says whether the hospital is offline.
    async fn enrolled(&self, caller: Caller, id: PatientId) -> Result<(Value, bool)> {
        let answer = self.api.read_identity.serve(caller, ()).await?;
        Ok((patient(&id.to_string(), &answer.identity.unwrap_or_default()), answer.offline))
    }

    pub(super) async fn patient(self, caller: Caller, id: PatientId) -> Result<Response> {
        self.require_no_parameters()?;
        let (found, offline) = self.enrolled(caller, id).await?;
        Ok(v1::marked(None, offline, resource(StatusCode::OK, found)))
    }

    pub(super) async fn find_patients(self, caller: Caller) -> Result<Response> {
        let found = match Wanted::by_parameters(&self.query)? {
            Wanted::Record(id) => vec![self.enrolled(caller, id).await?.0],
            Wanted::Found(search) => {
                let body = Salted { salt: salt(&self.headers)?, body: search.to_bytes().into() };
                let found = self.api.find_patient.serve(caller, body).await?;
                found.iter().map(|one| patient(&one.patient, &one.identity)).collect()
            }
        };
        Ok(self.searchset("Patient", found, None).await)
    }

    /// It takes no signature: the chain and the directories tell this to anybody.
    pub(super) async fn practitioner(self, interaction: Interaction) -> Result<Response> {
        let id = match (interaction, Wanted::by_parameters(&self.query)) {
            (Interaction::Practitioner(id), _) => self.require_no_parameters().map(|()| id)?,
            (_, Ok(Wanted::Record(PatientId(address)))) => DoctorId(address),
            _ => {
                return Err(
                    Code::InvalidRequest.because("a Practitioner is found by their address, as `_id` or `identifier`")
                );
            }
        };
        let label = self.api.public.names(vec![Subject::Doctor(id)]).await.now(Subject::Doctor(id));
        let found = self.api.public.doctor(id).await?.map(|doctor| practitioner(&doctor, label));

        match (interaction, found) {
            (Interaction::FindPractitioner, found) => {
                Ok(self.searchset("Practitioner", Vec::from_iter(found), None).await)
            }
            (_, Some(found)) => Ok(resource(StatusCode::OK, found)),
            (_, None) => Err(Code::NotFound.because("there is no such doctor")),
        }
    }
}
