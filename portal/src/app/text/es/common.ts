import type { common as english } from "../en/common";
import { number, plural } from "../locale";

const AGAIN = "Vuelva a intentarlo en un momento.";
const MISSING = "No existe. Revise lo que ha escrito o recargue la página.";
const CLOCK = "Compruebe la fecha y la hora de este dispositivo y vuelva a intentarlo.";

export const common: typeof english = {
  loading: "Cargando…",
  working: "Procesando…",
  tryAgain: "Reintentar",
  refresh: "Actualizar",
  cancel: "Cancelar",
  details: "Detalles técnicos",
  showMore: (left) => `Mostrar más (quedan ${number(left)})`,
  confirm: (label) => `Confirmar: ${label.toLowerCase()}`,
  noSuchPage: "Esta cuenta no tiene esa página. Elija una del menú.",
  farFuture: "un futuro lejano",
  documents: (count) => plural(count, "documento", "documentos"),
  hours: (count) => plural(count, "hora", "horas"),
  days: (count) => plural(count, "día", "días"),
  years: (count) => plural(count, "año", "años"),
  needsUpgrade: (what) => `${what} cuando se haya actualizado la red. Pregunte al hospital cuándo será.`,

  menu: {
    label: "Menú",
    record: "Mi historial",
    family: "Familia",
    patients: "Mis pacientes",
    desk: "Recepción",
    admin: "Personal",
    emergencies: "Urgencias",
  },

  you: "Usted",
  clerk: "recepcionista",
  team: "equipo",
  network: "La red",
  hospital: (id) => `hospital ${id}`,
  teamNumber: (id) => `Equipo ${id}`,
  formerly: (names) => `antes ${names}`,
  at: (hospital) => `en ${hospital}`,
  code: (code) => `Código ${code}`,

  rights: { read: "leer", add: "añadir", update: "corregir" },
  documentsAt: (hospital) => `documentos en ${hospital}`,
  only: (categories) => `solo ${categories}`,
  categories: {
    general: "general",
    laboratory: "laboratorio",
    imaging: "imagen",
    medication: "medicación",
    "mental-health": "salud mental",
    billing: "facturación",
  },
  restricted: {
    named: "Este permiso alcanza ese documento aunque esté restringido.",
    reached:
      "Este permiso alcanza también sus documentos restringidos. Para excluirlos, marque las categorías que cubre.",
    spared:
      "Este permiso no alcanza ningún documento restringido, y uno con varias categorías solo si las marca todas.",
  },

  scan: {
    start: "Escanear con la cámara",
    stop: "Dejar de escanear",
    picture: "Usar una imagen del código",
    preview: "Lo que ve la cámara",
    hold: "Sostenga el código delante de la cámara.",
    noCamera: "No se pudo abrir la cámara. Permítala en los ajustes del navegador o use una imagen del código.",
    timedOut: "No se ha visto ningún código. Acérquelo o busque mejor luz, y vuelva a escanear.",
    noneInPicture: "No hay ningún código en esa imagen. Tómela de nuevo, más cerca y con buena luz.",
    notPicture: (mebibytes) => `Ese archivo no es una imagen de hasta ${mebibytes} MiB. Elija una foto o una captura.`,
  },
  badCode: "Eso no es un código de MedChain, o tiene un carácter equivocado. Revíselo o escanéelo.",

  failures: {
    unreachable: (who) => `${who} no responde. Compruebe su conexión y vuelva a intentarlo.`,
    unexpected: "Algo ha fallado. Vuelva a intentarlo; si se repite, dé al hospital los detalles de abajo.",
    behind: (who) => `${who} se está poniendo al día. ${AGAIN}`,
    unconfirmed:
      "El cambio se envió, pero aún no está confirmado. Todavía puede aplicarse: compruébelo antes de repetirlo.",
    newHospital: "Se ha unido un hospital desde que abrió esta página. Recárguela.",
    noList: (who) => `${who} respondió sin una lista de pacientes. Avise al hospital.`,
    oldHospital: (who) =>
      `${who} no puede aceptarlo hasta que se actualice, así que no se envió nada. Avise al hospital.`,
    noReason: "El motivo del médico no se ha registrado. Pídaselo al médico o inténtelo de nuevo en un momento.",
    wrongReason: (who: string) =>
      `El texto de ${who} no superó la comprobación: no es el motivo que dio el médico y no se muestra. Avise al hospital.`,
    notNow: (who) => `${who} no puede responder ahora.`,
    refused: (who) => `${who} lo ha rechazado.`,
  },

  advice: {
    other: "Recargue la página y vuelva a intentarlo. Si se repite, dé los detalles al hospital.",
    busy: AGAIN,
    invalid_request: "Corrija lo que ha escrito y vuelva a intentarlo.",
    hash_mismatch: "Lo que llegó no es lo que se envió. Envíelo de nuevo.",
    unauthenticated: CLOCK,
    forbidden: "Ahora no puede hacerlo. Recargue la página para ver qué puede hacer, o pida acceso.",
    not_found: MISSING,
    replay: AGAIN,
    version_conflict: "Mire lo que hay ahora antes de volver a intentarlo.",
    duplicate: "Ya existe. Revise lo que ha escrito.",
    integrity_violation: "Lo que guarda se ha alterado o perdido. Avise al hospital.",
    erased: "El paciente lo ha borrado.",
    too_large: "Elija un archivo más pequeño.",
    rate_limited: "Hubo demasiadas solicitudes. Espere un minuto y vuelva a intentarlo.",
    chain_unavailable: `No tiene conexión con la red. ${AGAIN}`,
    storage_unavailable: `Su almacenamiento no responde. ${AGAIN}`,
    notification_unavailable: `El paciente pidió que se le avisara antes, y no fue posible. ${AGAIN}`,
    "sdk 32": `Había otro cambio suyo en curso. ${AGAIN}`,
    "sdk 38": MISSING,
    "auth 2": "Ha hecho tantos cambios como se permiten en una hora. Inténtelo más tarde.",
    "auth 3": "Esta cuenta aún no tiene historial ni función. Regístrese o hable con su administrador.",
    "authz 2": "Ya no representa a este paciente. Pídale que vuelva a nombrarle.",
    "authz 4": "Quite antes a un representante.",
    "doctor 2": "Ese médico ya no trabaja allí. Elija otro.",
    "doctor 3": "Ese médico aún trabaja en otro hospital, que debe darle de baja primero.",
    "team 2": `Se creó otro equipo al mismo tiempo. ${AGAIN}`,
    "patient 2": "Esta cuenta ya tiene un historial. Recargue la página.",
    "patient 3": "Un hospital ha cerrado este historial. Pregúntele por qué.",
    "patient 4": "El hospital debe inscribir antes a este paciente.",
    "patient 5": "Esa cuenta ya tiene un historial. Use una nueva.",
    "access 3": "Los cambios están en pausa para todos. Inténtelo más tarde.",
    "access 4": "Retire antes algún permiso.",
    "access 5": CLOCK,
    "access 7": "Ha bloqueado a ese médico. Desbloquéelo primero.",
    "licence 2": "No tiene una licencia en vigor. Consulte a quien la expide.",
    "emergency 2": "El paciente no ha permitido el acceso de urgencia.",
    "emergency 3": "Su última solicitud sigue abierta. Búsquela en su lista de pacientes.",
    "emergency 4": "Esa solicitud ya no está abierta. Actualice la lista.",
  },
};
