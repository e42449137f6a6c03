//! `medchain patient find`.

use anyhow::Result;
use futures::future::join_all;
use medchain_proto::types::Status;
use medchain_sdk::HospitalId;
use medchain_sdk::identity::{Found, Number, Search};

use crate::output::Output;
use crate::session::Session;
use crate::workplace::workplace;

#[derive(clap::Args)]
pub struct Find {
    /// An exact number
    #[arg(long, value_name = "SYSTEM|VALUE", required_unless_present = "family", conflicts_with = "family")]
    id: Option<Number>,
    /// The whole family name, or a patient's only name
    #[arg(long, requires = "born")]
    family: Option<String>,
    /// As it was enrolled: YYYY-MM-DD, or a year alone
    #[arg(long, value_name = "DATE", requires = "family")]
    born: Option<String>,
    /// Elsewhere, a licensed doctor finds by number those who allow emergency access [default: your own]
    #[arg(long, value_name = "ID")]
    hospital: Option<HospitalId>,
    /// Ask every hospital for the number
    #[arg(long, conflicts_with_all = ["hospital", "family"])]
    all_hospitals: bool,
}

fn row(Found { patient, hospital_id, identity, .. }: &Found) -> [String; 6] {
    let name = Some(identity.name()).filter(|name| !name.is_empty());
    let name = name.unwrap_or_else(|| "(not shown: the patient's notice could not be sent)".into());
    let numbers = Vec::from_iter(identity.ids.iter().map(Number::to_string)).join(", ");
    [patient.clone(), name, identity.born.clone(), identity.sex.clone(), numbers, hospital_id.to_string()]
}

impl Find {
    async fn hospitals(&self, session: &Session) -> Result<Vec<HospitalId>> {
        if !self.all_hospitals {
            return Ok(vec![workplace(session, self.hospital).await?]);
        }
        session.require_protocol_2().await?;
        let all = session.prover()?.hospitals().await?.into_iter();
        Ok(all.filter(|one| one.status() == Status::Active).map(|one| HospitalId(one.id)).collect())
    }

    pub async fn run(self, session: &Session) -> Result<Output> {
        let search = match (&self.id, self.family.as_deref(), self.born.as_deref()) {
            (Some(number), ..) => Search::Number(number.clone()),
            (_, family, born) => Search::person(family.unwrap_or_default(), born.unwrap_or_default())?,
        };
        let (hospitals, key) = (self.hospitals(session).await?, session.key()?);
        let ask = async |id: &HospitalId| anyhow::Ok(session.hospital(*id).await?.find(key, &search).await?);

        let (mut found, mut failures) = (Vec::new(), Vec::new());
        for (id, outcome) in hospitals.iter().zip(join_all(hospitals.iter().map(ask)).await) {
            match outcome {
                Ok(some) => found.extend(some),
                Err(error) if hospitals.len() == 1 => return Err(error),
                Err(error) => failures.push(format!("hospital {id} was not searched: {error:#}")),
            }
        }
        let header = ["patient", "name", "born", "sex", "numbers", "hospital"];
        let nobody = "Nobody was found. A match is exact, and a patient must have been enrolled.";
        Ok(Output::list(header, found.iter().map(row).collect(), nobody, serde_json::to_value(&found)?)
            .failing_with(failures))
    }
}
