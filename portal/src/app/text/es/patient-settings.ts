import type { settings as english } from "../en/patient-settings";

export const settings: typeof english = {
  delegates: {
    title: "Representantes",
    explanation:
      "Un representante, como un familiar o un cuidador, entra con su propia cuenta. Puede leer este historial y su registro, y dar, retirar y bloquear el acceso. Los permisos que dé siguen valiendo cuando él deje de serlo.",
    one: "Representante:",
    canBoth: "Puede leerlo todo, y dar, retirar y bloquear el acceso",
    canGrant: "Puede leerlo todo y dar acceso",
    canRevoke: "Puede retirar y bloquear el acceso, pero no leer",
    code: "Código del representante",
    duration: "Durante cuánto tiempo",
    submit: "Nombrar representante",
    notSelf: "Ese es el código de este mismo historial. Escriba el que le muestre la otra persona.",
    named: "El representante está nombrado. Encontrará este historial en Familia.",
    removed: "Se ha quitado al representante. Los permisos que dio siguen hasta que usted los retire.",
  },

  recovery: {
    title: "Recuperación",
    explanation:
      "Si pierde su cuenta y su tarjeta, un hospital autorizado puede pasar el historial a una cuenta nueva. Antes debe esperar, y mientras tanto usted puede impedirlo aquí.",
    none: "Ningún hospital puede recuperar este historial. Antes deben inscribirle en la recepción de uno.",
    may: "Puede recuperar este historial",
    mayNot: "No puede recuperar este historial",
    allow: "Permitir",
    forbid: "Prohibir",
    allowed: (hospital) => `${hospital} ya puede recuperar este historial.`,
    forbidden: (hospital) => `${hospital} ya no puede recuperar este historial.`,

    underWay: (hospital) => `${hospital} ha iniciado una recuperación: pasará este historial a una cuenta nueva.`,
    from: (time) => `Podrá hacerlo desde el ${time}. La cuenta actual perderá entonces el historial.`,
    due: (time) => `La espera terminó el ${time}, así que puede hacerlo en cualquier momento.`,
    advice: "Si usted no lo ha pedido, deténgalo ahora.",
    veto: "Detener la recuperación",
    vetoed: "La recuperación se ha detenido. El hospital puede iniciar otra, salvo que usted lo prohíba en Ajustes.",
  },

  policy: {
    title: "Norma de urgencias",
    question: "Si usted no puede dar su consentimiento, ¿cuándo puede un médico leer su historial?",
    explanation:
      "El acceso de urgencia es solo de lectura, dura un tiempo limitado y queda registrado. Puede ponerle fin cuando quiera. Si lo permite, un médico de cualquier hospital podrá encontrarle por su número exacto de paciente.",
    restricted: "El acceso de urgencia alcanza también sus documentos restringidos.",
    modes: {
      MODE_ARBITER: {
        title: "Cuando lo apruebe un árbitro (recomendado)",
        explanation:
          "Un médico con licencia da un motivo, y un árbitro independiente, como un juzgado, debe aprobarlo antes.",
      },
      MODE_BREAK_GLASS: {
        title: "De inmediato, con revisión posterior",
        explanation:
          "Cualquier médico con licencia puede leer enseguida si da un motivo. Es lo más rápido, pero un abuso solo se descubre después.",
      },
      MODE_NONE: { title: "Nunca", explanation: "Nadie lee sin su permiso, aunque usted esté inconsciente." },
    },
    withoutNotice: "En una urgencia, continuar aunque no se me pueda enviar el aviso",
    save: "Guardar la norma",
    saved: "Su norma de urgencias está guardada.",
  },

  notices: {
    title: "Avisos",
    hospital: "Cada hospital guarda los suyos",
    email: "Correo para los avisos",
    webhook: "Webhook para los avisos",
    required: "No abrir nada hasta que se me haya enviado un aviso",
    offline:
      "Seguir dando acceso a mi historial un tiempo si este hospital pierde la conexión con la red (puede enterarse tarde de un permiso retirado)",
    save: "Guardar las preferencias",
    saved: "Sus preferencias están guardadas.",
  },

  kept: {
    title: "Dónde se guarda su historial",
    nowhere: "Ningún hospital guarda nada de este historial.",
    documents: (documents) => `Guarda ${documents}.`,
    identity: "Tiene el nombre, la fecha de nacimiento y los números del paciente.",
    formerCopy:
      "Tiene una copia de documentos que se trasladaron a otro hospital. Ya no da acceso a ellos, pero conserva su copia hasta que el historial se borre allí, salvo que él mismo los entregara al archivo.",
    erase: (hospital) => `Borrar en ${hospital}…`,
  },

  erase: {
    title: (hospital) => `Borrar este historial en ${hospital}`,
    holdsNothing: "Este hospital no tiene ningún documento ni el nombre de este historial.",
    goes: {
      title: "Qué se destruye",
      items: [
        "Todos los documentos que tiene este hospital, con todas sus versiones. Ningún médico podrá volver a leerlos, ni en una urgencia.",
        "El nombre, la fecha de nacimiento y los números que anotó.",
        "Sus preferencias de avisos allí, y la clave que abre sus copias.",
      ],
    },
    stays: {
      title: "Qué se conserva",
      items: [
        "Lo que tienen otros hospitales.",
        "Su cuenta y los permisos que dio, así que un médico aún podría añadir documentos nuevos.",
        "El registro, y la constancia en la red de que hubo documentos. Ninguno contiene su nombre ni lo que decían los documentos.",
        "Las copias que descargaron los médicos, y las copias de seguridad del hospital hasta que caduquen.",
      ],
    },
    warning:
      "Descargue antes los documentos que quiera conservar. Un hospital se niega mientras esté obligado a guardarlos.",
    sure: "Entiendo que no se puede deshacer",
    tickFirst: "No se ha borrado nada. Si está seguro, marque antes la casilla.",
    submit: "Borrar para siempre",
    retained: (hospital, until) =>
      `No se ha borrado nada: ${hospital} debe conservar este historial hasta el ${until}. Pídalo de nuevo después. Mientras tanto puede retirar permisos y ocultar documentos.`,
    doneTitle: "El historial se ha borrado allí",
    done: (hospital) => `${hospital} ha borrado este historial.`,
    doneButDeleting: (hospital) =>
      `${hospital} ha borrado este historial. Aún está eliminando archivos que ya nadie puede abrir.`,
    elsewhere: "Abajo figura cualquier hospital que aún tenga algo de él.",
  },
};
