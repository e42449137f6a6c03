//! Reads a DocumentReference or an ITI-65 transaction into documents that each stand alone.

use medchain_clinical::{Format, Label, Lineage, label_of};
use medchain_sdk::digest::{Hash, Salt};
use medchain_sdk::fhir::json::{self, items, text};
use medchain_sdk::fhir::{self, Conditions, Entry, Interaction, Submission, Token, Transaction, ours};
use medchain_sdk::{Invalid, PatientId};
use serde_json::{Value, json};

use super::document::{Body, Document};
use super::subject::{corroborate, whose};
use crate::spool::{Kind, Spool};

/// The system of the IDs that the gateway answers with, by which a later document may name what it replaces.
const OWN_IDS: &str = "urn:medchain:gateway";

pub struct Submitted {
    pub documents: Vec<Document>,
    pub receipt: Receipt,
}

/// What the sender's answer is made of.
pub struct Receipt {
    /// For each document, the resource to answer with: it has its ID, and no data.
    pub answers: Vec<Value>,
    /// Empty, unless it was a transaction.
    pub entries: Vec<Entry>,
    /// Each entry's type of resource.
    pub kinds: Vec<String>,
}

/// Whether it brings documents. Other FHIR is a document itself.
pub fn is_submission(body: &Value) -> bool {
    let mut kinds = items(&body["entry"]).map(|entry| &entry["resource"]["resourceType"]);
    let is_set = |kind: &Value| kind == "List" || kind == "DocumentManifest" || kind == "Binary";
    let has_set =
        kinds.clone().any(is_set) || kinds.clone().all(|kind| kind == "DocumentReference" || kind == "Patient");
    body["resourceType"] == "DocumentReference"
        || body["type"] == "transaction" && has_set && kinds.any(|kind| kind == "DocumentReference")
}

fn by_id(id: &str) -> Token {
    Token { system: Some(OWN_IDS.into()), code: id.into() }
}

/// Gives what it replaces. The hospital would look for that among its own IDs, so the relation becomes an extension.
fn take_replaced(resource: &mut Value) -> Result<Vec<Token>, Invalid> {
    let (replacing, others): (Vec<_>, Vec<_>) =
        items(&resource["relatesTo"]).cloned().partition(|one| one["code"] == "replaces");
    let target = match &replacing[..] {
        [] => return Ok(Vec::new()),
        [relation] => &relation["target"],
        _ => return Err(Invalid::new("relatesTo replaces several documents; replace one at a time")),
    };
    resource["relatesTo"] = others.into();
    json::push(resource, "extension", json!({"url": ours::REPLACES, "valueReference": target}));

    let id = text(&target["reference"]).and_then(|url| url.split_once("DocumentReference/")?.1.split('/').next());
    Ok(id.map(by_id).into_iter().chain(Token::of_identifier(&target["identifier"])).collect())
}

/// The document inside speaks too: its marks count, and it must not be someone else's.
fn heed_content(label: &mut Label, content: &[u8]) {
    let Ok(inner) = label_of(content) else { return };
    corroborate(label, inner.subject);
    inner.obstacle.into_iter().for_each(|obstacle| label.obstruct(obstacle));
    label.categories.extend(inner.categories);
    label.codes.extend(inner.codes);
    label.restricted |= inner.restricted;
}

fn document(spool: &Spool, mut resource: Value, mut label: Label) -> Result<(Document, Value), Invalid> {
    if !resource["subject"].is_object() {
        return Err(Invalid::new("subject is missing: name the patient by an identifier, with its system"));
    }
    let (mut answer, replaced) = (json::without_blanks(resource.clone()), take_replaced(&mut resource)?);
    let own_id = json::remove(&mut resource, "id");
    // Filing puts the patient's address here.
    resource["subject"]["reference"] = format!("Patient/{}", PatientId::NOBODY).into();

    let submission = Submission::of(resource)?;
    let content = submission.content.as_deref().filter(|_| !submission.is_retraction()).ok_or_else(|| {
        Invalid::new("the gateway takes a document with its data. It follows no link, and only a doctor retracts")
    })?;
    let described = submission.describe(&[])?;
    submission.operation(&described, &Salt([0; 32]), None)?;
    heed_content(&mut label, content);

    let (body, about) = (submission.to_body(), described.metadata);
    let identity = Hash::of_fields(&[&body, &json!(label.subject).to_string()]);
    let id = hex::encode(&spool.token(&["resource", &identity.to_string()])[..16]);
    let own = submission.naming_identifiers();
    label.reference = own.first().map_or_else(|| id.clone(), Token::to_string);
    let aliases = Vec::from_iter([Some(id.as_str()), text(&own_id)].into_iter().flatten().map(by_id));
    label.lineage = Lineage::of_identifiers(&own, &aliases, &replaced, about.doc_status());
    (label.title, label.date) = (about.title.or(about.filename).unwrap_or_default(), about.date.unwrap_or_default());

    answer["id"] = id.into();
    json::remove(&mut answer["content"][0]["attachment"], "data");
    Ok((Document { kind: Kind::Resource, label, identity, gist: identity, body: Body::Held(body.into()) }, answer))
}

/// Refuses all of it, by name, for anything in it that the hospital could not honour.
pub fn read(spool: &Spool, body: Value) -> Result<Submitted, Invalid> {
    let (is_bundle, entries) =
        (body["resourceType"] == "Bundle", body["entry"].as_array().map_or(&[][..], Vec::as_slice));
    let resources =
        if is_bundle { Vec::from_iter(entries.iter().map(|entry| &entry["resource"])) } else { vec![&body] };
    let subject = |resource: &Value| match resource["resourceType"] == "DocumentReference" {
        true => whose(resource, entries),
        false => Ok(Label::new(Format::Fhir)),
    };
    let kinds = resources.iter().map(|resource| text(&resource["resourceType"]).unwrap_or_default().into()).collect();
    let labels = resources.into_iter().map(subject).collect::<Result<Vec<_>, _>>()?;

    let interaction = if is_bundle { Interaction::Transaction } else { Interaction::Create };
    let Transaction { documents, entries } = Transaction::of(interaction, body, Conditions::default())?;
    let mut submitted = Submitted { documents: Vec::new(), receipt: Receipt { answers: Vec::new(), entries, kinds } };
    for fhir::Document { position, resource, updated, .. } in documents {
        let placed = |why| if is_bundle { Invalid(format!("Bundle.entry[{position}]: {why}")) } else { why };
        if updated.is_some() {
            return Err(placed(Invalid::new(
                "the gateway takes no PUT: POST the new document, with relatesTo replaces",
            )));
        }
        let (document, answer) = document(spool, resource, labels[position].clone()).map_err(placed)?;
        submitted.documents.push(document);
        submitted.receipt.answers.push(answer);
    }
    Ok(submitted)
}

#[cfg(test)]
mod tests {
    use medchain_clinical::Obstacle;
    use proptest::prelude::*;

    use super::*;
    use crate::settings;

    fn spool(folder: &tempfile::TempDir) -> Spool {
        let (folder, key_file) = (folder.path().join("spool"), folder.path().join("key"));
        Spool::create(&settings::Spool { folder, key_file, ..Default::default() }).unwrap()
    }

    fn person(id: &str, number: &str, born: &str) -> Value {
        json!({"resourceType": "Patient", "id": id, "identifier": [{"system": "urn:oid:2.999", "value": number}], "birthDate": born})
    }

    fn letter(master: &str) -> Value {
        json!({
            "resourceType": "DocumentReference",
            "id": "doc1",
            "masterIdentifier": {"system": "urn:oid:2.999.1", "value": master},
            "status": "current",
            "docStatus": "preliminary",
            "subject": {"reference": "#own"},
            "author": [{"reference": "#mother"}],
            "context": {"sourcePatientInfo": {"reference": "#own"}},
            "contained": [person("own", "12", "2020-02-02"), person("mother", "34", "1990-01-01")],
            "content": [{"attachment": {"contentType": "text/plain", "data": "aGk="}}],
        })
    }

    #[test]
    fn only_the_subject_counts_and_whatever_contradicts_it_stops_the_document() {
        let folder = tempfile::tempdir().unwrap();
        let label = |resource| read(&spool(&folder), resource).unwrap().documents.remove(0).label;
        let Label { subject, obstacle, .. } = label(letter("a"));
        assert_eq!((subject.numbers.len(), subject.born.as_str(), obstacle), (1, "2020-02-02", None));

        let (mut mixed, mut anothers) = (letter("a"), letter("a"));
        mixed["context"]["sourcePatientInfo"]["reference"] = "#mother".into();
        // An ADT about a patient who was born in 1961.
        anothers["content"][0]["attachment"]["data"] = "TVNIfF5+XCZ8fHx8fHx8QURUXkEwMQ1QSUR8fHx8fHx8MTk2MQ==".into();
        assert_eq!([mixed, anothers].map(|one| label(one).obstacle), [const { Some(Obstacle::SeveralPeople) }; 2]);
    }

    #[test]
    fn a_senders_own_id_joins_two_documents_only_through_relates_to() {
        use medchain_clinical::Relation::*;
        let folder = tempfile::tempdir().unwrap();
        let lineage = |resource| read(&spool(&folder), resource).unwrap().documents.remove(0).label.lineage;
        let mut replacing = letter("b");
        replacing["relatesTo"] = json!([{"code": "replaces", "target": {"reference": "DocumentReference/doc1"}}]);

        let relation = |resource| lineage(resource).relation_to(&lineage(letter("a")), std::cmp::Ordering::Greater);
        assert_eq!([letter("a"), letter("b"), replacing].map(relation), [Replaces, Apart, Replaces]);
    }

    #[test]
    fn a_value_of_the_wrong_shape_is_refused_or_read() {
        let folder = tempfile::tempdir().unwrap();
        let (spool, shapes) =
            (spool(&folder), json!([null, "", "x", 1, [], [""], [[]], {}, [{}], [{"code": "replaces"}]]));
        let members =
            ["id", "subject", "content", "contained", "context", "relatesTo", "extension", "meta", "category"];
        proptest!(|(changes in prop::collection::vec((prop::sample::select(members.to_vec()), 0..10usize), 1..4), is_bundled: bool)| {
            let mut resource = letter("a");
            changes.into_iter().for_each(|(member, shape)| resource[member] = shapes[shape].clone());
            let entry = json!({"resource": resource, "request": {"method": "POST"}});
            let body = if is_bundled { json!({"resourceType": "Bundle", "type": "transaction", "entry": [entry]}) } else { resource };
            prop_assert!(read(&spool, body).map_or(true, |read| read.documents.len() == 1));
        });
    }
}
