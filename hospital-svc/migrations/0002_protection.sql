-- With this migration in place, a service that would ignore restrictions and retractions refuses to start.

-- False where a FHIR sender named no category, though the metadata derived from their resource has one.
ALTER TABLE offline_writes ADD COLUMN names_category boolean NOT NULL DEFAULT true;
