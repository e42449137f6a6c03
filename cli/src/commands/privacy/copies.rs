//! `medchain patient copies`.

use anyhow::Result;
use medchain_proto::document::Document;
use medchain_proto::privacy::Instructions;
use medchain_sdk::PatientId;
use medchain_sdk::copies::{Holding, Trail};
use medchain_sdk::words::count;
use serde_json::{Value, json};

use crate::identity::enrolling;
use crate::output::Output;
use crate::records::Whose;
use crate::session::Session;

/// What one hospital holds of one record.
pub(super) struct Held {
    pub patient: PatientId,
    pub holding: Holding,
    pub has_identity: bool,
}

impl Held {
    pub fn json(&self) -> Value {
        let Holding { hospital, documents, has_former_copy, .. } = self.holding;
        json!({"hospital_id": hospital.0, "patient": self.patient.to_string(), "documents": documents, "former_copy": has_former_copy, "identity": self.has_identity})
    }

    pub fn describe(&self) -> String {
        let served = count(self.holding.documents, "document");
        let documents = match (self.holding.documents, self.holding.has_former_copy) {
            (0, false) => "no document".into(),
            (0, _) => "a copy of documents that have moved".into(),
            (_, true) => format!("{served}, and a copy of others that have moved"),
            (_, false) => served,
        };
        if self.has_identity { format!("{documents}, with your name, birth date and numbers") } else { documents }
    }
}

/// From proved records, so that a node can hide no hospital.
pub(super) async fn holdings(session: &Session, patient: PatientId) -> Result<Vec<Holding>> {
    let prover = session.prover()?;
    let (versions, history) = (prover.record_chain(patient).await?, prover.history(patient).await?);
    let firsts = versions.iter().filter(|anchor| anchor.version == 1);
    let ids = firsts.map(|anchor| anchor.document_id.parse()).collect::<Result<Vec<_>, _>>()?;
    let trail = Trail::new(prover.get_many::<Document>(&ids).await?.into_iter().flatten().collect(), versions, history);

    let keys = Vec::from_iter(trail.hospitals().into_iter().map(|hospital| (hospital, patient)));
    let instructions = keys.iter().zip(prover.get_many::<Instructions>(&keys).await?);
    Ok(instructions
        .filter_map(|((id, _), given)| trail.holding(*id, given.unwrap_or_default().erased_through))
        .collect())
}

/// For the wallet's own record and all its pseudonyms, retired ones too.
pub(super) async fn all(session: &Session) -> Result<Vec<Held>> {
    let mut all = Vec::new();
    for patient in session.records_with_retired(&Whose::default()).await?.iter().map(|record| record.patient) {
        let (mut holdings, enrolling) = (holdings(session, patient).await?, enrolling(session, patient).await?);
        for hospital in &enrolling {
            if holdings.iter().all(|holding| holding.hospital != *hospital) {
                holdings.push(Holding::of_nothing(*hospital));
            }
        }
        let held = |holding: Holding| Held { patient, holding, has_identity: enrolling.contains(&holding.hospital) };
        all.extend(holdings.into_iter().map(held));
    }
    all.sort_by_key(|held| held.holding.hospital);
    Ok(all)
}

pub(super) async fn list(session: &Session) -> Result<Output> {
    let all = all(session).await?;
    let row =
        |held: &Held| [held.holding.hospital.to_string(), session.name_of(&held.patient.to_string()), held.describe()];
    let (rows, items) = (all.iter().map(row).collect(), all.iter().map(Held::json).collect());
    let output = Output::list(["hospital", "record", "holds"], rows, "No hospital holds any of your documents.", items);

    if !all.iter().any(|held| held.holding.has_former_copy) {
        return Ok(output);
    }
    Ok(output.followed_by(
        "A hospital keeps its copy of what has moved, unless it handed that on to your archive itself.\n\
         To destroy all that one holds, run: medchain patient erase --hospital ID",
    ))
}
