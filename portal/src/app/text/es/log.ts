import type { Acting, log as english, Sentences } from "../en/log";
import { changes } from "./log-changes";

function act(did: string, tried: string, object?: string): Sentences {
  const what = ({ document }: Acting): string => object ?? document;
  return {
    did: (parts) => `${parts.who} ${did} ${what(parts)}`,
    tried: (parts) => `${parts.who} intentó ${tried} ${what(parts)}.`,
  };
}

const IDENTITY = "el nombre, la fecha de nacimiento y los números del paciente";

export const log: typeof english = {
  title: "Registro de accesos",
  onlyMarked: "Solo rechazos y urgencias",
  empty: "No hay entradas de ese tipo.",
  missing: (hospital) => `Faltan las entradas de ${hospital}.`,
  unasked: (hospitals) => `La red no muestra actividad de este historial en ${hospitals}.`,
  askThere: "Preguntar también allí",
  tags: { refused: "Rechazado", emergency: "Urgencia", offline: "Decidido sin conexión" },

  document: (id, version) => (version ? `${id}, versión ${version}` : id),
  someDocument: "un documento",
  people: {
    you: "usted",
    patient: "el paciente",
    earlierSignIn: "una cuenta anterior de este historial",
    administrator: "la administración del hospital",
    clerk: (code) => `el recepcionista ${code}`,
    delegate: (code) => `el representante ${code}`,
    someone: (code) => `alguien con el código ${code}`,
  },
  roles: {
    patient: "como paciente",
    delegate: "como representante",
    doctor: "como médico",
    institution: "como institución",
    gateway: "como sistema de un hospital",
  },

  operations: {
    CREATE_DOCUMENT: act("añadió", "añadir"),
    UPDATE_DOCUMENT: act("corrigió", "corregir"),
    READ_DOCUMENT: act("leyó", "leer"),
    READ_HISTORY: act("consultó las versiones de", "consultar las versiones de"),
    READ_PROTECTION: act("se dispuso a anular", "preparar la anulación de"),
    SHARE_DOCUMENT: act("pasó a un colega", "pasar a un colega"),
    REFILE_DOCUMENT: act("volvió a archivar", "volver a archivar"),
    IMPORT_VERSION: act("trajo", "traer"),
    PROVE_HOLDING: act("comprobó la copia de", "comprobar la copia de"),
    LIST_DOCUMENTS: act("vio", "ver", "la lista de documentos"),
    READ_FACTS: act("leyó", "leer", "el resumen clínico"),
    READ_DOCUMENTS: act("leyó", "leer", "varios documentos"),
    READ_ACCESS_LOG: act("leyó", "leer", "este registro"),
    READ_PREFERENCES: act("leyó", "leer", "las preferencias"),
    SET_PREFERENCES: act("cambió", "cambiar", "las preferencias"),
    SET_PASSPHRASE: act("fijó", "fijar", "la contraseña"),
    REWRAP_KEY: act("sustituyó", "sustituir", "la contraseña"),
    READ_WRAPPED_KEY: act("obtuvo", "obtener", "la copia protegida de la clave del historial"),
    ERASE_RECORD: act("borró", "borrar", "el historial"),
    MOVE_CUSTODY: act("trasladó", "trasladar", "documentos a este hospital"),
    OFFLOAD: act("entregó", "entregar", "documentos al archivo"),
    LIST_PENDING: act("vio", "ver", "la lista de lo escrito mientras el hospital estaba sin conexión"),
    READ_PENDING: act("leyó", "leer", "un documento escrito mientras el hospital estaba sin conexión"),
    EMERGENCY_REQUEST: act("pidió", "pedir", "acceso de urgencia"),
    GIVE_REASON: act("dio", "dar", "el motivo de una urgencia"),
    READ_REASON: act("leyó", "leer", "el motivo de una urgencia"),
    ENROL_PATIENT: act("anotó", "anotar", IDENTITY),
    READ_IDENTITY: act("vio", "ver", IDENTITY),
    FIND_PATIENT: act("encontró", "encontrar", "el historial por un nombre o un número"),
    MATCH_PATIENT: act("asoció", "asociar", "un número al historial, sin ver nada de él"),
    PUT_NAME: act("puso", "poner", "un nombre en el directorio"),
    PROPOSE_RECOVERY: act("empezó a pasar", "pasar", "el historial a una cuenta nueva"),
    COMPLETE_RECOVERY: act("pasó", "pasar", "el historial a una cuenta nueva"),
  },
  ownOperations: {
    CREATE_DOCUMENT: act("aportó por su cuenta", "aportar por su cuenta"),
    UPDATE_DOCUMENT: act("anuló", "anular"),
  },
  otherOperation: act("hizo", "hacer", "algo que esta página no conoce"),

  outcomes: {
    forbidden: "No estaba permitido.",
    unauthenticated: "La solicitud no superó la comprobación.",
    invalid_request: "La solicitud era incorrecta.",
    hash_mismatch: "Lo que llegó no era lo que se envió.",
    not_found: "No existía.",
    replay: "La solicitud ya se había usado.",
    version_conflict: "Había cambiado entretanto.",
    duplicate: "Ya existía.",
    integrity_violation: "Lo que guarda el hospital se había alterado o perdido. Avise al hospital.",
    erased: "Se había borrado.",
    too_large: "Era demasiado grande.",
    rate_limited: "Hubo demasiadas solicitudes.",
    chain_unavailable: "El hospital no tenía conexión con la red.",
    storage_unavailable: "El almacenamiento del hospital no respondió.",
    notification_unavailable: "No se pudo enviar el aviso exigido.",
  },
  otherOutcome: "No se pudo hacer.",

  ...changes,
};
