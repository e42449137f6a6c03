//! How little a write may hold where no grant stands behind it.

use medchain_sdk::metadata::Metadata;
use medchain_sdk::own;
use medchain_sdk::problem::Code;

use crate::Result;
use crate::components::access::{Access, Warrant};

const MAX_REASON_BYTES: u64 = 4096;

/// `size` is the announced one, which the upload is held to.
pub(super) fn require_within(warrant: Warrant, access: &Access, metadata: &Metadata, size: Option<u64>) -> Result<()> {
    // The chain checks this too, but not for a version that is anchored already, or while the hospital is cut off.
    if let Some(document) = access.verdict.document.as_ref().filter(|one| one.by_patient != metadata.by_patient()) {
        let (id, whose) = (&document.id, if document.by_patient { "the patient's own" } else { "a doctor's" });
        return Err(Code::Forbidden.because(format!("{id} is {whose} document, and so is each of its versions")));
    }

    match warrant {
        Warrant::Allowed => Ok(()),
        Warrant::Retraction => require_only_reason(metadata, size),
        Warrant::Own => require_own(metadata, size, access.operation().version().is_some()),
    }
}

/// All that an author with no grant may write.
fn require_only_reason(metadata: &Metadata, size: Option<u64>) -> Result<()> {
    let is_short_text =
        metadata.content_type.starts_with("text/plain") && size.is_some_and(|size| size <= MAX_REASON_BYTES);
    let why = || {
        format!("with no grant, a retraction is plain text with an announced size of {MAX_REASON_BYTES} bytes at most")
    };
    is_short_text.then_some(()).ok_or_else(|| Code::InvalidRequest.because(why()))
}

fn require_own(metadata: &Metadata, size: Option<u64>, is_later_version: bool) -> Result<()> {
    // A code would file it as a result, and a FHIR resource could claim a clinician's signature.
    if metadata.code.is_some() || metadata.resource_hash.is_some() {
        return Err(Code::InvalidRequest.because("a patient's own document has no code, and no FHIR resource"));
    }
    if is_later_version != metadata.retraction() {
        return Err(
            Code::InvalidRequest.because("a patient's own document is not updated: retract it, and add another")
        );
    }
    if is_later_version {
        return require_only_reason(metadata, size);
    }

    match size {
        None => Err(Code::InvalidRequest.because("a patient's own document must announce its size")),
        Some(size) if size <= own::MAX_BYTES => Ok(()),
        Some(_) => {
            Err(Code::TooLarge.because(format!("a patient's own document has {} MiB at most", own::MAX_BYTES >> 20)))
        }
    }
}

#[test]
fn with_no_grant_a_retraction_carries_no_document() {
    let (reason, page) =
        (medchain_sdk::metadata::of_retraction(), Metadata { content_type: "text/html".into(), ..Metadata::default() });
    let passes = |metadata, size| require_only_reason(metadata, size).is_ok();
    assert!(passes(&reason, Some(4096)));
    assert!(!passes(&reason, Some(4097)) && !passes(&reason, None) && !passes(&page, Some(1)));
}

#[test]
fn a_patients_own_document_is_small_has_no_code_and_is_only_ever_retracted() {
    let (letter, reason) = (Metadata::default(), medchain_sdk::metadata::of_retraction());
    let coded = Metadata { code: Some("2345-7".into()), ..Metadata::default() };
    let attested = Metadata { resource_hash: Some("00".into()), ..Metadata::default() };
    let refusal = |metadata, size, is_later| require_own(metadata, size, is_later).err().map(|problem| problem.code);

    assert_eq!([refusal(&letter, Some(20 << 20), false), refusal(&reason, Some(9), true)], [None; 2]);
    assert_eq!(refusal(&letter, Some((20 << 20) + 1), false), Some(Code::TooLarge));
    for (metadata, size, is_later) in [
        (&letter, None, false),
        (&coded, Some(1), false),
        (&attested, Some(1), false),
        (&letter, Some(1), true),
        (&reason, Some(1), false),
        (&reason, Some(4097), true),
    ] {
        assert_eq!(refusal(metadata, size, is_later), Some(Code::InvalidRequest));
    }
}
