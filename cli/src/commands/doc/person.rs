//! The check, before a document is filed, that it is about the patient.

use anyhow::{Result, ensure};
use medchain_clinical::{Likeness, people_in};
use medchain_proto::authorize::Action;
use medchain_sdk::client::Hospital;
use medchain_sdk::many::MAX_BYTES;
use medchain_sdk::request::Target;
use medchain_sdk::{PatientId, SigningKey};

use crate::identity::enrolled;
use crate::output::note;
use crate::prompt;
use crate::session::Session;
use crate::source::Source;

/// Gives its warnings. With nobody to ask, a doubt only warns, and another person's document is refused.
pub(super) async fn check(
    session: &Session,
    (hospital, key): (&Hospital, &SigningKey),
    patient: PatientId,
    source: &mut Source,
    anyway: bool,
) -> Result<Vec<String>> {
    let people = people_in(&source.start(MAX_BYTES)?, &patient.to_string());
    // If the write will be refused, one refusal in the patient's log is enough.
    let may_ask = !people.is_empty()
        && (session.offline_hospital().await?.is_some()
            || session.has_protocol_2().await?
                && session.would_allow(key, hospital.id(), Action::ReadIdentity, Target::Patient(patient)).await?);
    let identity = match may_ask {
        true => enrolled(session, hospital, key, patient).await,
        false => Ok(None),
    };

    let (likeness, warning) = match identity {
        Ok(None) => return Ok(Vec::new()),
        Err(error) => (Likeness::Doubtful, format!("whose document this is could not be checked: {error:#}")),
        Ok(Some((identity, _))) => {
            let judged = people.iter().map(|person| (person.likeness(&identity), person));
            let Some((likeness @ (Likeness::Doubtful | Likeness::Another), person)) =
                judged.max_by_key(|(one, _)| *one)
            else {
                return Ok(Vec::new());
            };
            let named = person.describe();
            (
                likeness,
                format!(
                    "the document names another person than the enrolled patient\n  It names: {named}\n  Enrolled: {identity}"
                ),
            )
        }
    };

    note(format!("warning: {warning}"));
    let answer = if anyway { Some("yes".into()) } else { prompt::line("File it all the same? Type yes to go on:")? };
    let goes_on = answer.map_or(likeness == Likeness::Doubtful, |answer| answer == "yes");
    ensure!(
        goes_on,
        "nothing was filed, since the document may be another person's. If it is this patient's, add --anyway"
    );
    Ok(vec![warning])
}
