//! `medchain patient erase`.

use anyhow::{Result, ensure};
use medchain_proto::document::RecordHead;
use medchain_sdk::HospitalId;
use medchain_sdk::client::Hospital;
use medchain_sdk::words::count;

use super::At;
use super::copies::{self, Held};
use crate::identity::enrolling;
use crate::instructions::Instructed;
use crate::output::Output;
use crate::prompt;
use crate::record::Record;
use crate::records::Whose;
use crate::session::Session;

pub(super) async fn run(session: &Session, id: HospitalId, yes: bool) -> Result<Output> {
    let question = format!("This destroys your documents at hospital {id}, and cannot be undone. Type erase to go on:");
    ensure!(yes || prompt::line(&question)?.as_deref() == Some("erase"), "nothing was erased; confirm with --yes");

    // A retired pseudonym may have left a copy there.
    let (mut records, held) = (Vec::new(), async |record: &Record| {
        let has_copy = copies::holdings(session, record.patient).await?.iter().any(|held| held.hospital == id);
        anyhow::Ok(has_copy || enrolling(session, record.patient).await?.contains(&id))
    });
    for record in session.records_with_retired(&Whose::default()).await? {
        if !record.retired || held(&record).await? {
            records.push(record);
        }
    }

    let erase_at = async |record: &Record, hospital: &Hospital| {
        let length = session.prover()?.get::<RecordHead>(&record.patient).await?.unwrap_or_default().length;
        let answer = Instructed::prove(session, record, hospital).await?.erase(length).await?;
        let versions = count(answer["versions_erased"].as_u64().unwrap_or_default(), "version");
        let rest = if answer["deletion_pending"] == true {
            "; it is still deleting files that nobody can open now"
        } else {
            ""
        };
        Ok((format!("erased {versions}, any identity, your preferences and your key{rest}"), answer))
    };
    let output = At { hospitals: vec![id] }.each_of(session, records, erase_at).await?;

    Ok(match copies::all(session).await {
        Ok(left) => left.iter().fold(output, still_held).with("copies", Vec::from_iter(left.iter().map(Held::json))),
        Err(error) => {
            output.followed_by(&format!("Other hospitals may hold copies; run: medchain patient copies ({error:#})"))
        }
    })
}

fn still_held(output: Output, held: &Held) -> Output {
    let id = held.holding.hospital;
    output.followed_by(&format!(
        "Hospital {id} still holds {}. To erase there: medchain patient erase --hospital {id}",
        held.describe()
    ))
}
