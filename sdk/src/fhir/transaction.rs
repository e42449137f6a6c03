//! Splits a write, such as IHE's ITI-65 transaction, into DocumentReferences that each stand alone.

use serde_json::Value;

use super::entries::{Entries, add_labels, at};
use super::filing::Filing;
use super::json::{items, text};
use super::{Interaction, Parameters, form, parameters};
use crate::category::USUAL;
use crate::{DocumentId, Invalid};

/// What a write's request says besides its resource.
#[derive(Default)]
pub struct Conditions {
    pub if_match: Option<String>,
    pub if_none_exist: Option<String>,
}

/// One document of a write.
pub struct Document {
    pub position: usize,
    /// How the other entries refer to it.
    pub names: Vec<String>,
    /// With its content and its companions inside.
    pub resource: Value,
    /// Set for a PUT.
    pub updated: Option<DocumentId>,
    pub conditions: Conditions,
}

/// What becomes of an entry. A number is a place in `Transaction::documents`.
#[derive(Clone, Copy, PartialEq)]
pub enum Entry {
    Document(usize),
    ContentOf(usize),
    /// It is kept inside that document, and perhaps in others.
    Inside(usize),
    /// It marks as superseded the version that this document replaces.
    SupersededBy(usize),
}

pub struct Transaction {
    pub documents: Vec<Document>,
    pub entries: Vec<Entry>,
}

impl Conditions {
    /// Some clients put a create's condition in its URL.
    pub fn new(if_match: Option<&str>, if_none_exist: Option<&str>, mut query: Parameters) -> Result<Self, Invalid> {
        query.retain(|(name, _)| !["_format", "_pretty"].contains(&name.as_str()));
        if if_none_exist.is_some() && !query.is_empty() {
            return Err(Invalid::new("a write has its condition in If-None-Exist or in its URL, and not in both"));
        }
        let if_none_exist = if_none_exist.map(str::to_owned).or_else(|| (!query.is_empty()).then(|| form(&query)));
        Ok(Self { if_match: if_match.map(str::to_owned), if_none_exist })
    }
}

/// Puts a transaction's documents in order of sensitivity, as far as their own elements tell.
fn rank(resource: &Value) -> (bool, bool) {
    let filing = Filing::of(resource).unwrap_or_default();
    let is_delicate = |name: &String| name == "mental-health" || !USUAL.contains(&name.as_str());
    (filing.restricted == Some(true), filing.categories(&[]).iter().any(is_delicate))
}

impl Transaction {
    /// A create or an update counts as a transaction with one document and no entries.
    pub fn of(interaction: Interaction, body: Value, conditions: Conditions) -> Result<Self, Invalid> {
        let updated = match interaction {
            Interaction::Transaction if conditions.if_none_exist.is_some() => {
                return Err(Invalid::new("in a transaction, If-None-Exist goes in an entry's request.ifNoneExist"));
            }
            Interaction::Transaction => return Self::split(Entries::of(body)?),
            Interaction::Update(id) => Some(id),
            _ => None,
        };
        let document = Document { position: 0, names: Vec::new(), resource: body, updated, conditions };
        Ok(Self { documents: vec![document], entries: Vec::new() })
    }

    fn split(mut sent: Entries) -> Result<Self, Invalid> {
        let (mut documents, mut entries) = (Vec::new(), vec![None; sent.all.len()]);
        for position in Vec::from_iter(sent.positions(&["DocumentReference"])) {
            let mut document = Document::at(&sent, position).map_err(at(position))?;
            if let Some(binary) = sent.take_binary(&mut document.resource).map_err(at(position))? {
                entries[binary] = Some(Entry::ContentOf(documents.len()));
            }
            add_labels(&mut document.resource, &sent.meta);
            entries[position] = Some(Entry::Document(documents.len()));
            documents.push(document);
        }

        let highest = documents.iter().map(|document| rank(&document.resource)).max();
        for (number, Document { position, resource, .. }) in documents.iter_mut().enumerate() {
            let is_most_sensitive = Some(rank(resource)) == highest;
            let companions = sent.companions_of(*position, is_most_sensitive);
            sent.contain(*position, resource, &companions, is_most_sensitive);
            for place in companions {
                entries[place].get_or_insert(Entry::Inside(number));
            }
        }
        for position in sent.positions(&["Parameters"]) {
            let patched = &sent.all[position]["request"]["url"];
            entries[position] =
                documents.iter().position(|document| document.replaces(patched)).map(Entry::SupersededBy);
        }

        let explained = |(position, entry): (usize, Option<Entry>)| {
            entry.ok_or_else(|| at(position)(Invalid::new("no DocumentReference of the transaction refers to it")))
        };
        Ok(Self { documents, entries: entries.into_iter().enumerate().map(explained).collect::<Result<_, _>>()? })
    }
}

impl Document {
    fn at(sent: &Entries, position: usize) -> Result<Self, Invalid> {
        let (request, resource) = (&sent.all[position]["request"], sent.all[position]["resource"].clone());
        let url = text(&request["url"]).unwrap_or_default();
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let id = || {
            path.rsplit('/').next().unwrap_or_default().parse().map_err(|why| Invalid(format!("request.url: {why}")))
        };
        Ok(Self {
            position,
            names: sent.names[position].clone(),
            resource,
            updated: (request["method"] == "PUT").then(id).transpose()?,
            conditions: Conditions::new(
                text(&request["ifMatch"]),
                text(&request["ifNoneExist"]),
                parameters(query.as_bytes()),
            )?,
        })
    }

    fn replaces(&self, url: &Value) -> bool {
        let last = |url| text(url).and_then(|url| url.rsplit('/').next());
        let mut replaced = items(&self.resource["relatesTo"]).filter(|relation| relation["code"] == "replaces");
        last(url).is_some() && replaced.any(|relation| last(&relation["target"]["reference"]) == last(url))
    }
}
