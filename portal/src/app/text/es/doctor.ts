import type { doctor as english } from "../en/doctor";

export const doctor: typeof english = {
  deactivated:
    "Su hospital ha desactivado esta cuenta, así que no se abrirá ningún historial. Pregunte a su administrador.",
  allPatients: "Todos los pacientes",
  fromCode: "Empezar por el código de un paciente",
  open: "Abrir el historial",
  closed: "No puede abrir este historial",
  noAccess: "No tiene acceso. El paciente puede dárselo a usted o a su equipo.",
  record: "Historial de este paciente",
  tabs: { chart: "Resumen", documents: "Documentos" },

  list: {
    title: "Pacientes que le han dado acceso",
    empty: "Nadie todavía. Busque a un paciente o escanee su código, y pida acceso.",
    filter: "Filtrar por código o por un nombre de la lista",
    unnamed: (code) => `Paciente ${code}`,
  },
  grant: {
    own: (what, until) => `Puede ${what} hasta el ${until}`,
    teams: (what, until, team) => `Puede ${what} hasta el ${until}, a través de ${team}`,
  },

  ask: {
    title: "Pedir acceso",
    more: "Pedir más",
    byCode: "Pedir a este paciente",
    terms: "Cambie lo que pide",
    whom: "Acceso para",
    myself: "Mí",
    hospitals: "Documentos guardados en",
    nothing: "Marque al menos un derecho y un hospital, y el código volverá a aparecer.",
    replaces: "Un permiso nuevo sustituye al anterior, así que pida todo lo que necesite.",
  },

  emergency: {
    start: "Es una urgencia",
    byCode: "Acceso de urgencia",
    title: "Acceso de urgencia",
    purpose:
      "Para un paciente que no puede dar su consentimiento. El paciente y un árbitro verán su solicitud y el motivo.",
    needsArbiter: "El historial de este paciente solo se abre cuando el árbitro lo aprueba.",
    forbidden:
      "Este paciente no ha permitido el acceso de urgencia, así que no se puede solicitar. Solo él, o quien actúe en su nombre, puede darle acceso.",
    reason: "Motivo",
    submit: "Solicitar acceso de urgencia",
    tab: "Urgencia",
    noReason: "Diga por qué necesita este historial ahora.",
    unfiled:
      "Su solicitud está hecha, pero el motivo no llegó al hospital. Escriba de nuevo exactamente el mismo motivo.",
    otherReason: "Ese no es exactamente el motivo que dio. Inténtelo de nuevo o comuníqueselo al árbitro por otra vía.",
    notListed: "La red aún no muestra la solicitud. Envíe de nuevo este formulario, sin cambios.",
    halfFiled: (why) =>
      `La solicitud está hecha, pero falta registrar el motivo: envíe de nuevo este formulario, sin cambios. ${why}`,
    filed: "La solicitud y su motivo están registrados",
    waiting: "Esperando al árbitro. Esta página mostrará la decisión por sí sola.",
    until: (time) => `Acceso de urgencia hasta el ${time}. El paciente ve cada lectura en su registro.`,
    standings: {
      "in force": "Urgencia: en vigor",
      "awaiting the arbiter": "Urgencia: a la espera del árbitro",
      refused: "Urgencia: denegada",
      "ended by the patient": "Urgencia: terminada por el paciente",
      expired: "Urgencia: caducada",
      "blocked by the policy": "Urgencia: el paciente ya no la permite",
    },
  },

  authored: {
    title: "Documentos que usted escribió",
    why: "Puede retirar uno equivocado aunque su acceso haya terminado.",
    list: "Mostrarlos",
    none: "No ha escrito ninguno.",
    untitled: "Los enumera la red, así que aquí no tienen título y puede que ya estén retirados.",
    filter: "ID del documento o código del paciente",
    version: (id, version) => `${id}, versión ${version}`,
    retract: (id) => `Retirar ${id}`,
    retracted: (id) => `${id} está retirado.`,
    notOwn: "Otra persona escribió su última versión, así que necesita un permiso para retirarlo.",
  },
};
