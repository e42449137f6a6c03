/** Reads the form in which a newer kind of access is stored, so that older verifiers pass it. */

/** The members of a stored entry that this form changes. */
export interface StoredAccess {
  role: string;
  operation: string;
  documentId: string;
}

export interface VersionRead {
  documentId: string;
  version: number;
}

/** What an entry stands for. */
export interface RealAccess {
  role: string;
  operation: string;
  /** Set for a read of many documents, and empty if it was refused. */
  versions?: VersionRead[];
}

const READS_OF_MANY = ["READ_DOCUMENTS", "READ_FACTS"];

/** Such an entry has the role `administrator`, an operation like `READ_FACTS as doctor`, and `DOC-1.1,DOC-7.3`. */
export function realAccess({ role, operation, documentId }: StoredAccess): RealAccess {
  const [, realOperation, realRole] = /^([A-Z_]+) as ([a-z]+)$/.exec(operation) ?? [];
  if (role !== "administrator" || !realOperation || !realRole) return { role, operation };
  if (!READS_OF_MANY.includes(realOperation)) return { role: realRole, operation: realOperation };

  const versions = [...documentId.matchAll(/([^,]+)\.(\d+)/g)].map(([, id = "", version]) => ({
    documentId: id,
    version: Number(version),
  }));
  return { role: realRole, operation: realOperation, versions };
}
