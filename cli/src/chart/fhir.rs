//! What a chart shows of FHIR R4 resources.

use medchain_sdk::fhir::system_name;

use super::{Chart, Json, Origin, Problem, Reading};

const MAX_NESTING: usize = 4;

fn concept_text(concept: &Json) -> Option<String> {
    concept.text("text").or_else(|| {
        concept.objects("coding").iter().find_map(|coding| coding.text("display").or_else(|| coding.text("code")))
    })
}

fn concept(resource: &Json, key: &str) -> Option<String> {
    concept_text(&resource.object(key)?)
}

fn value(holder: &Json) -> Option<String> {
    let quantity = holder.object("valueQuantity").and_then(|quantity| {
        let unit = quantity.text("unit").or_else(|| quantity.text("code")).unwrap_or_default();
        let comparator = quantity.text("comparator").unwrap_or_default();
        Some(format!("{comparator}{} {unit}", quantity.literal("value")?).trim_end().to_owned())
    });
    quantity
        .or_else(|| concept(holder, "valueCodeableConcept"))
        .or_else(|| ["valueString", "valueDateTime", "valueTime"].iter().find_map(|key| holder.text(key)))
        .or_else(|| holder.literal("valueInteger").or(holder.literal("valueBoolean")).map(str::to_owned))
}

fn date(resource: &Json) -> Option<String> {
    let instants = ["effectiveDateTime", "effectiveInstant", "onsetDateTime", "authoredOn"]
        .iter()
        .find_map(|key| resource.text(key));
    let period = || resource.object("effectivePeriod")?.text("start");
    instants.or_else(period).or_else(|| resource.text("issued")).or_else(|| resource.text("recordedDate"))
}

/// By its codes, since the text beside them can be anything.
pub(super) fn is_retracted(resource: &Json) -> bool {
    let codings = resource.object("verificationStatus").map(|status| status.objects("coding")).unwrap_or_default();
    let written = [resource.text("status"), concept(resource, "verificationStatus")];
    let mut statuses = codings.iter().map(|coding| coding.text("code")).chain(written).flatten();
    statuses.any(|status| matches!(status.to_lowercase().replace(' ', "-").as_str(), "entered-in-error" | "refuted"))
}

impl Chart {
    pub(super) fn add_resource(&mut self, origin: &Origin, fallback_date: &str, resource: &Json, depth: usize) {
        if is_retracted(resource) {
            return;
        }
        let date = date(resource).unwrap_or_else(|| fallback_date.to_owned());
        let status = concept(resource, "clinicalStatus").or_else(|| resource.text("status")).unwrap_or_default();
        let problem = |name: Option<String>| {
            name.map(|name| Problem { name, status, date: date.clone(), origin: origin.clone() })
        };
        match resource.text("resourceType").as_deref() {
            Some("Observation") => {
                for holder in std::iter::once(resource).chain(&resource.objects("component")) {
                    let (Some(code), Some(value)) = (holder.object("code"), value(holder)) else { continue };
                    let name = concept_text(&code).unwrap_or_default();
                    let codings = code.objects("coding");
                    let coded = codings.iter().filter_map(|coding| {
                        Some((system_name(&coding.text("system")?).to_owned(), coding.text("code")?))
                    });
                    let (system, code) = coded
                        .min_by_key(|(system, _)| system != "LOINC")
                        .unwrap_or_else(|| (String::new(), name.clone()));
                    self.add_reading(
                        &system,
                        &code,
                        name,
                        Reading { date: date.clone(), value, origin: origin.clone() },
                    );
                }
            }
            Some("Condition") => self.conditions.extend(problem(concept(resource, "code"))),
            Some("AllergyIntolerance") => self.allergies.extend(problem(concept(resource, "code"))),
            Some("MedicationRequest" | "MedicationStatement") => {
                let referenced = || resource.object("medicationReference")?.text("display");
                let contained =
                    || resource.objects("contained").iter().find_map(|medication| concept(medication, "code"));
                self.medications.extend(problem(
                    concept(resource, "medicationCodeableConcept").or_else(referenced).or_else(contained),
                ));
            }
            _ => {}
        }
        if depth < MAX_NESTING {
            let entries = resource.objects("entry");
            for inner in
                entries.iter().filter_map(|entry| entry.object("resource")).chain(resource.objects("contained"))
            {
                self.add_resource(origin, &date, &inner, depth + 1);
            }
        }
    }
}
