import type { access as english } from "../en/patient-access";
import { number, plural } from "../locale";

export const access: typeof english = {
  access: {
    title: "Quién puede leer ahora",
    noGrant: "Usted no ha dado permiso a nadie.",
    noReader: "Nadie tiene permiso para leer.",
    can: (what) => `Puede ${what}`,
    until: (time) => `Hasta el ${time}`,
    revoke: "Retirar",
    revokeAll: (count) => `Retirar los ${number(count)}`,
    revoked: "Se ha retirado el acceso.",
    ownRevoked: "Se ha retirado el acceso propio del médico.",
    teamRevoked: "Se ha retirado el acceso del equipo.",
    suspended: "Bloqueado: lo siguiente no tiene efecto hasta que lo desbloquee.",
    left: "Ya no trabaja allí, así que lo siguiente no tiene efecto ahora.",
    quoted: (team) => `«${team}»`,
    alsoThrough: (teams) => `También entra a través de ${teams}.`,
    stillThrough: (doctor, teams) => `${doctor} aún entra a través de ${teams}. Para impedirlo, bloquéelo.`,
  },

  readers: {
    title: "Quién lo ha leído",
    nobody: (days) => `Nadie, salvo el paciente, lo ha leído en los últimos ${number(days)} días.`,
    seen: {
      documents: (hospital, time) => `Leyó documentos por última vez en ${hospital}, el ${time}`,
      titles: (hospital, time) => `Solo vio una lista de documentos, por última vez en ${hospital}, el ${time}`,
      name: (hospital, time) => `Solo vio de quién es el historial, por última vez en ${hospital}, el ${time}`,
    },
    wholeLog: "Ver todo el registro",
  },

  gateways: {
    title: "Sistemas que añaden resultados",
    explanation:
      "Los sistemas de laboratorio, imagen y documentación de un hospital pueden añadir resultados al historial y corregir lo que añadieron. Nunca pueden leerlo.",
    neverReads: "Este sistema solo añade resultados, y nunca puede leer.",
    notAllowed: "No tiene permiso propio para añadir resultados.",
    allow: "Permitir un año",
    allowed: "El sistema puede añadir resultados durante un año.",
    revoked: "Se ha retirado el permiso propio del sistema. Lo que añadió sigue en el historial.",
    useless: "Este permiso es solo para leer, así que no le da nada.",
    through: (teams) => `Puede archivar resultados a través de ${teams}. Para impedirlo, bloquéelo.`,
    removed: "El hospital ya no usa este sistema, así que no puede añadir nada.",
    blocked: "El sistema está bloqueado y no puede añadir nada.",
    suspended: "No puede añadir nada hasta que lo desbloquee, tenga el permiso que tenga.",
    unblocked: "El sistema está desbloqueado. Vuelven a valer sus permisos y los de sus equipos.",
  },

  grant: {
    title: "Dar acceso",
    kind: "Dárselo a",
    kinds: { doctor: "Un médico", team: "Un equipo asistencial" },
    doctor: "Médico",
    search: "Buscar por nombre u hospital",
    chooseDoctor: "Elija un médico",
    noDoctor: "Ningún médico coincide",
    checkCode: (code) => `Compruebe este código con el médico: ${code}`,
    scope: "Acceso a",
    everyKeeper: "todos los hospitales que guardan ahora un documento",
    keepers: (hospitals) =>
      `Es decir, ${hospitals}. No se incluye un hospital que reciba su primer documento más tarde.`,
    duration: "Duración",
    doctorMay: "El médico puede",
    teamMay: "El equipo puede",
    noRights: "Elija al menos una cosa que pueda hacer.",
    categories: "Solo estas categorías (sin marcar ninguna, todas)",
    held: (what, until) => `Ese médico o equipo ya puede ${what}, hasta el ${until}.`,
    replaces: "Este permiso sustituye a ese.",
    submit: "Dar el permiso",
    granted: "Se ha dado el acceso.",
  },

  team: {
    label: "Equipo",
    choose: "Elija un equipo",
    none: "Ningún hospital tiene aún un equipo",
    later: "Podrá dar acceso a un equipo",
    trust: (hospital) =>
      `Usted confía en ${hospital} para elegir a los miembros de este equipo. Quien se sume después también entrará, salvo que usted lo bloquee.`,
    reach: "Un equipo nunca alcanza los documentos ocultos ni los restringidos.",
    members: (count) => plural(count, "miembro", "miembros"),
    noMembers: "Ahora no tiene miembros.",
    joined: (time) => `Desde el ${time}`,
  },

  blocks: {
    title: "Médicos bloqueados",
    later: "Podrá bloquear a un médico",
    explanation:
      "Ningún permiso, ni propio ni de un equipo, deja entrar a un médico bloqueado. En una urgencia debe esperar la aprobación de un árbitro. Si es representante, deja de serlo.",
    tag: "Bloqueado",
    since: (time) => `Bloqueado desde el ${time}`,
    block: "Bloquear",
    blocked: "El médico está bloqueado.",
    isDelegate:
      "Ese médico también es representante, así que un bloqueo no le impediría entrar. Pida al paciente que lo bloquee.",
    unblock: "Desbloquear",
    unblocked: "El médico está desbloqueado. Vuelven a valer sus permisos y los de sus equipos.",
    another: "Bloquear a un médico",
    whom: "Médico al que bloquear",
    submit: "Bloquear al médico",
  },

  emergencies: {
    alert: "Un médico ha pedido acceso de urgencia a este historial.",
    see: "Ver la solicitud",
    title: "Solicitudes de urgencia",
    asked: (time, standing) => `Acceso de urgencia, pedido el ${time}: ${standing}`,
    until: (time) => `Puede leer hasta el ${time}`,
    standing: {
      "in force": "en vigor",
      "awaiting the arbiter": "a la espera del árbitro",
      refused: "denegado por el árbitro",
      "ended by the patient": "finalizado por el paciente",
      expired: "caducado",
      "blocked by the policy": "impedido por la norma de urgencias",
    },
    approved: "Lo ha aprobado un árbitro, así que un bloqueo no lo detiene.",
    reason: "El motivo del médico",
    end: "Poner fin",
    ended: "Se ha puesto fin al acceso de urgencia.",
  },
};
