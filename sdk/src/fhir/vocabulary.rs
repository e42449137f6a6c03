//! Other systems' codes, and what they mean here. The LOINC and SNOMED codes are from FHIR's own value sets.

/// The URIs of MedChain's own systems and extensions.
pub mod ours {
    pub const CATEGORY: &str = "urn:medchain:category";
    pub const ADDRESS: &str = "urn:medchain:address";
    pub const HOSPITAL: &str = "urn:medchain:hospital";
    pub const TEAM: &str = "urn:medchain:team";
    pub const ANCHOR: &str = "urn:medchain:anchor";
    pub const STATUS: &str = "urn:medchain:status";
    pub const SIGNER: &str = "urn:medchain:signer";
    pub const DATE_AS_WRITTEN: &str = "urn:medchain:date-as-written";
    pub const SENT_WITH: &str = "urn:medchain:sent-with";
    pub const REPLACES: &str = "urn:medchain:replaces";
    pub const RETRACTION_REASON: &str = "urn:medchain:retraction-reason";

    /// The label that a restricted document comes back with.
    pub fn restricted_label() -> serde_json::Value {
        serde_json::json!({"coding": [{"system": super::CONFIDENTIALITY[0], "code": "R"}]})
    }

    /// The label of a document that its patient added.
    pub fn patient_reported_label() -> serde_json::Value {
        let system = "http://terminology.hl7.org/CodeSystem/v3-ObservationValue";
        serde_json::json!({"coding": [{"system": system, "code": "PATRPT", "display": "patient reported"}]})
    }

    pub fn category(name: &str) -> serde_json::Value {
        serde_json::json!({"coding": [{"system": CATEGORY, "code": name}]})
    }
}

const LOINC: &str = "http://loinc.org";
const SNOMED: &str = "http://snomed.info/sct";
const ICD_10: &str = "http://hl7.org/fhir/sid/icd-10";
/// Stands before the name of any other system of the catalogue.
pub(super) const OTHER_SYSTEM: &str = "urn:medchain:system:";

/// The catalogue's names, in the order in which a type's codings are preferred.
pub(super) const CODE_SYSTEMS: &[(&str, &str)] =
    &[("LOINC", LOINC), ("SNOMED-CT", SNOMED), ("ICD-10", ICD_10), ("ICD-10-CM", "http://hl7.org/fhir/sid/icd-10-cm")];

/// XDS gateways name the same systems by OID.
const OIDS: &[(&str, &str)] = &[
    ("LOINC", "urn:oid:2.16.840.1.113883.6.1"),
    ("SNOMED-CT", "urn:oid:2.16.840.1.113883.6.96"),
    ("ICD-10", "urn:oid:2.16.840.1.113883.6.3"),
    ("ICD-10-CM", "urn:oid:2.16.840.1.113883.6.90"),
];

/// The catalogue's name for a FHIR code system, or else its URI.
pub fn system_name(uri: &str) -> &str {
    // An edition or a version may follow, after a slash.
    let is_it = |known: &str| uri.strip_prefix(known).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'));
    let found = CODE_SYSTEMS.iter().chain(OIDS).find(|(_, known)| is_it(known));
    found.map_or_else(|| uri.trim_start_matches(OTHER_SYSTEM), |(name, _)| name)
}

/// The reverse of `system_name`.
pub fn system_uri(name: &str) -> String {
    match CODE_SYSTEMS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        Some((_, uri)) => (*uri).to_owned(),
        None if name.contains(':') => name.to_owned(),
        None => format!("{OTHER_SYSTEM}{name}"),
    }
}

/// Whether it is ICD-10 or a national form of it, whose codes refine those of ICD-10.
pub(super) fn is_icd_10(uri: &str) -> bool {
    uri.starts_with(ICD_10) || system_name(uri).starts_with("ICD-10")
}

const US_CORE: &str = "http://hl7.org/fhir/us/core/CodeSystem/us-core-documentreference-category";
/// HL7 v2's table of diagnostic services, as in OBR-24.
pub const SERVICE_SECTION: &str = "http://terminology.hl7.org/CodeSystem/v2-0074";
const XDS_CLASS: &str = "urn:oid:1.3.6.1.4.1.19376.1.2.6.1";

/// A category of ours, a system, and the codes of that system that mean it.
const CATEGORIES: &[(&str, &str, &[&str])] = &[
    ("general", US_CORE, &["clinical-note"]),
    ("general", XDS_CLASS, &["REPORTS", "SUMMARIES", "PLANS"]),
    ("general", LOINC, &["11488-4", "11504-8", "11506-3", "18842-5", "28570-0", "34108-1", "34109-9", "34111-5"]),
    ("general", LOINC, &["34117-2", "34133-9", "47039-3", "51847-2", "57133-1", "60591-5", "LP29708-2"]),
    ("general", LOINC, &["11369-6", "42348-3"]),
    ("laboratory", LOINC, &["11502-2", "11526-1", "26436-6", "LP7839-6"]),
    ("laboratory", SERVICE_SECTION, &["LAB", "CH", "HM", "MB", "SP"]),
    ("imaging", LOINC, &["18726-0", "18748-4", "LP29684-5"]),
    ("imaging", SERVICE_SECTION, &["RAD", "CT", "NMR", "NMS", "RUS", "RX"]),
    ("imaging", XDS_CLASS, &["IMAGES"]),
    ("medication", LOINC, &["56445-0", "57833-6"]),
    ("medication", XDS_CLASS, &["PRESCRIPTIONS", "DISPENSATIONS"]),
    ("mental-health", LOINC, &["11497-5", "11510-5", "11518-8", "11527-9", "18594-2", "18738-5", "28627-8", "28628-6"]),
    ("mental-health", LOINC, &["28635-1", "34102-4", "34785-6", "34786-4", "34787-2", "34788-0", "34790-6", "34791-4"]),
    ("mental-health", LOINC, &["34792-2", "34793-0", "34864-9", "34865-6", "34866-4", "34904-3", "38947-8", "57143-0"]),
    ("mental-health", LOINC, &["57157-0", "57158-8", "59259-2", "68599-0", "68601-4", "68641-0", "68642-8", "68644-4"]),
    ("mental-health", LOINC, &["68645-1", "68646-9", "68647-7", "68648-5", "68649-3", "74187-6", "74192-6"]),
    // Specialties, then kinds of facility.
    ("mental-health", SNOMED, &["394587001", "394588006", "394913002", "408467006"]),
    ("mental-health", SNOMED, &["14866005", "51563005", "62480006", "309898008"]),
];

/// A code with no system is looked for in LOINC.
pub fn category_for(system: Option<&str>, code: &str) -> Option<&'static str> {
    let system = system.unwrap_or(LOINC);
    // ICD-10's chapter F is that of mental and behavioural disorders.
    if is_icd_10(system) && code.starts_with('F') {
        return Some("mental-health");
    }
    let means = |known: &str, codes: &[&str]| system_name(known) == system_name(system) && codes.contains(&code);
    CATEGORIES.iter().find(|(_, known, codes)| means(known, codes)).map(|(category, ..)| *category)
}

const CONFIDENTIALITY: [&str; 3] = [
    "http://terminology.hl7.org/CodeSystem/v3-Confidentiality",
    "http://hl7.org/fhir/v3/Confidentiality",
    "urn:oid:2.16.840.1.113883.5.25",
];
/// Purposes of use, such as test data, and statements on integrity. They limit no reader.
const HARMLESS: [&str; 2] =
    ["http://terminology.hl7.org/CodeSystem/v3-ActReason", "http://terminology.hl7.org/CodeSystem/v3-ObservationValue"];

/// What a security label asks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Label {
    Harmless,
    /// A confidentiality below restricted.
    Normal,
    Restricted,
    /// Restricted, and of the category `mental-health`.
    Psychiatric,
    /// To hide it from its patient, or not to keep it.
    Impossible,
}

fn is_confidentiality(system: &str) -> bool {
    CONFIDENTIALITY.contains(&system)
}

/// Whether a code of this system is a security label, even where it stands among the tags.
pub(super) fn has_labels(system: &str) -> bool {
    is_confidentiality(system) || system == "http://terminology.hl7.org/CodeSystem/v3-ActCode"
}

/// A label that is not known restricts.
pub fn label(system: Option<&str>, code: &str) -> Label {
    match code {
        "U" | "L" | "M" | "N" if system.is_none_or(is_confidentiality) => Label::Normal,
        "T" if system.is_none_or(is_confidentiality) => Label::Impossible,
        "PSY" | "BH" | "MH" | "PSYTHPN" => Label::Psychiatric,
        "NOPAT" | "TBOO" | "PHY" | "DELAU" | "NOPERSISTP" => Label::Impossible,
        _ if system.is_some_and(|system| HARMLESS.contains(&system)) => Label::Harmless,
        _ => Label::Restricted,
    }
}
