import type { asking as english } from "../en/patient-asking";

export const asking: typeof english = {
  code: {
    link: "Mostrar o escanear un código",
    title: "Muestre este código en recepción",
    picture: "El código de este historial",
    explanation:
      "Recepción lo escanea o lo escribe para encontrar este historial. No es una contraseña, y mostrarlo no da ningún permiso.",
    requestTitle: "Responder a una solicitud",
    requestHint: "Si recepción o un médico le muestra un código, escanéelo para ver qué pide.",
    paste: "O pegue el enlace de la solicitud",
    open: "Abrir solicitud",
    noRequest: "Eso no es una solicitud de acceso, o le falta una parte. Pídala de nuevo.",
  },

  ask: {
    title: "Una solicitud para responder",
    asks: (rights, hospitals, duration) => `Pide ${rights} documentos en ${hospitals}, durante ${duration}.`,
    unnamed:
      "No se muestra el nombre porque no ha llegado del hospital o no superó la comprobación. Pregunte al hospital quién es antes de aceptar.",
    unsigned: "Cualquiera puede crear una solicitud como esta. Acepte solo si la esperaba.",
    narrow: "Puede dar menos",
    hospitals: "Documentos en",

    recoveryTitle: (hospital) => `${hospital} pide autorización para recuperar el historial`,
    allowRecovery: (hospital) => `Permitir que ${hospital} recupere este historial`,
    recoversAlready: (hospital) => `${hospital} ya tiene esa autorización.`,
    othersStay: (hospitals) => `La autorización de ${hospitals} no cambia.`,

    gateways: {
      title: (hospital) => `${hospital} pide añadir resultados`,
      allow: (hospital) => `Permitir que los sistemas de ${hospital} añadan resultados`,
      whyLong: "Es por un año, porque los resultados pueden llegar mucho después de una visita.",
      gives: (what, until) => `Los sistemas del hospital podrán ${what}, hasta el ${until}. Nunca podrán leer.`,
      renews: (what, until) =>
        `Los sistemas del hospital ya pueden ${what}. Eso seguirá hasta el ${until}. Nunca podrán leer.`,
      stays: (what, until) =>
        `Los sistemas del hospital ya pueden ${what}, hasta el ${until}. Eso queda como está: puede retirarlo en Acceso.`,
      narrowed: "Esto no les permite añadir resultados de otras categorías.",
      inTeam:
        "Los sistemas del hospital están en este equipo, así que podrán archivar resultados mientras el equipo pueda. Para impedirlo, bloquéelos en Acceso.",
      leftOut: {
        foreign: (hospital) => `El resto de esta solicitud no es de ${hospital}, así que esta parte se omite.`,
        none: (hospital) =>
          `${hospital} no tiene ahora ningún sistema que añada resultados, así que esta parte se omite.`,
        blocked: (hospital) => `Se omiten los sistemas bloqueados de ${hospital}. Puede desbloquearlos en Acceso.`,
      },
    },

    effects: "Si acepta",
    gives: (what, until) => `Quien lo pide podrá ${what}, hasta el ${until}.`,
    givesRecovery: (hospital) => `${hospital} podrá recuperar este historial.`,
    givesNothing: "Quien lo pide no recibirá ningún acceso nuevo.",
    missesMoved: "No alcanza los documentos que se trasladaron allí después.",
    stays: "Al aceptar, eso queda como está.",
    grows: "Al aceptar, eso se sustituye sin quitarle nada.",
    shrinks: "Al aceptar, eso se sustituye y pierde una parte.",
    keep: "Mantener ese acceso en su lugar",

    agree: "Aceptar",
    decline: "Rechazar",
    nothingLeft: "No queda nada que aceptar. Marque algo o rechace la solicitud.",
    changed:
      "El acceso a este historial ha cambiado desde que se abrió esta página. No se envió nada. Léala de nuevo antes de aceptar.",
    agreed: "Ha aceptado. Puede retirarlo en cualquier momento.",
    unchanged: "No hizo falta cambiar nada: conserva lo que tenía.",
    declined: "Ha rechazado la solicitud y nada ha cambiado. No se avisa a quien la hizo.",

    refusals: {
      malformed: "Este enlace está dañado o incompleto, así que no hay nada que aceptar. Pida otro.",
      unknownDoctor: "Esta solicitud es para alguien que no es médico en esta red. Consulte al hospital.",
      inactive: (doctor) =>
        `${doctor} ya no trabaja en un hospital de esta red y no puede recibir acceso. Consulte al hospital.`,
      blocked: (doctor) =>
        `${doctor} está bloqueado. Para darle acceso, desbloquéelo en Acceso y vuelva a abrir esta solicitud.`,
      unknownTeam: "Esta solicitud es para un equipo que no está en esta red. Consulte al hospital.",
      unknownHospital: "Esta solicitud nombra un hospital que no está en esta red. Pida otra.",
    },
  },
};
