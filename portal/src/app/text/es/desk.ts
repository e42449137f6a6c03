import type { desk as english } from "../en/desk";

export const desk: typeof english = {
  desk: {
    pages: "Páginas de recepción",
    tabs: { enrol: "Inscribir", find: "Buscar", card: "Hacer una tarjeta" },
    upgrade: "Podrá inscribir pacientes",
    title: "Inscribir a un paciente",
    checkWho: "Compruebe quién es la persona y escanee el código de su móvil, o escríbalo.",
    askFor: "Pedir al paciente",
    team: "Acceso para el equipo",
    chooseTeam: "Elija un equipo",
    noTeam: "Ningún equipo",
    hasNoTeam:
      "Este hospital aún no tiene equipos, así que aquí no se puede dar acceso a ningún médico. Su administrador puede crear uno.",
    noRights: "Marque al menos un derecho, o no elija ningún equipo.",
    askGateways: "Permiso para que los sistemas de este hospital añadan resultados, durante un año",
    askRecovery: "Permiso para recuperar el historial si se pierde la clave",
    submit: "Inscribir paciente",
    clear: "Vaciar",
    next: "Siguiente paciente",
    numberTaken:
      "Uno de los números pertenece aquí a otro historial. Revíselo. Si es correcto, mire en Buscar de quién es: puede que esta persona ya tenga un historial.",
    clashes: {
      person:
        "No se ha cambiado nada: el historial de este código está inscrito a nombre de otra persona. Compruebe que el código es suyo. Solo si el nombre anterior era erróneo o desconocido, marque la casilla de abajo y vuelva a inscribir.",
      numbers:
        "No se ha cambiado nada: el historial tiene un número que usted ha omitido. Añádalo, o empiece por Buscar, que rellena todos los números. Para liberarlo, marque la casilla de abajo y vuelva a inscribir.",
    },
    onPurpose: {
      person: "Sustituir a la persona anterior y liberar los números que he omitido",
      numbers: "Liberar los números que he omitido",
    },
    enrolled: (hospital) => `Inscrito en ${hospital}`,
    request: "Solicitud a un paciente",
    released: (number, system) => `Se ha liberado el número ${number} (${system}).`,
    correct: "Corregir estos datos",
    reuse: "Corregir o pedir acceso",
    grantedBefore: "Este paciente ya dio acceso a este equipo. Una nueva respuesta lo sustituye.",
    granted: "El paciente ha dado acceso al equipo.",
    notGranted: "El paciente no ha dado ningún acceso nuevo al equipo.",
    fed: "Los sistemas de este hospital pueden añadir resultados.",
    notFed: "El paciente no ha permitido que los sistemas de este hospital añadan resultados.",
    recoverable: "El paciente permite que este hospital recupere el historial.",
    notRecoverable: "El paciente no ha permitido la recuperación.",
  },

  card: {
    title: "Hacer una tarjeta",
    purpose:
      "Para quien no tiene dispositivo o no puede usarlo ahora. Crea un historial nuevo, así que mire antes en Buscar si ya tiene uno.",
    unknown: "Nadie sabe quién es este paciente",
    unknownName: "Sin identificar",
    unknownGuide:
      "Deje este nombre. Indique un año de nacimiento estimado y el número de la pulsera, con el que los médicos encuentran el historial. Cuando se sepa quién es, corríjalo en Buscar.",
    needsNumber: "Indique el número de la pulsera, para que este historial no se confunda con otro.",
    setForThem: "Decidir en nombre del paciente",
    askThem: "Pregunte al paciente si puede. Podrá cambiarlo todo más adelante.",
    policy: "En una urgencia, otros médicos pueden leer",
    modes: {
      MODE_ARBITER: "Cuando lo apruebe un árbitro",
      MODE_BREAK_GLASS: "Al instante, con revisión posterior",
      MODE_NONE: "Nunca",
    },
    cannotFile:
      "Ningún equipo podrá añadir documentos a este historial, y un paciente que no puede usar un dispositivo no podrá permitirlo después. Elija un equipo, marque Añadir y dele tiempo suficiente.",
    allowGateways: "Los sistemas de este hospital pueden añadir resultados, durante un año",
    allowRecovery: "Este hospital puede recuperar el historial si se pierde la tarjeta",
    submit: "Hacer la tarjeta",
    brokenOff: "Esta tarjeta no está terminada. Envíe de nuevo el formulario: continúa con el mismo historial.",
    otherPerson: (person) =>
      `Esta tarjeta ya está inscrita para ${person}. Escriba exactamente eso para obtenerla. Después podrá corregirlo en Buscar.`,
    giveUp: "Descartar esta tarjeta",
    isEnrolled: "El paciente sí quedó inscrito. Envíe de nuevo el formulario para obtener su tarjeta.",
    print: "Imprima la tarjeta",
    notGranted:
      "El paciente está inscrito, pero faltan el acceso del equipo y la recuperación. Reinténtelo antes de terminar.",
    onlyCopy:
      "Es la única clave del historial, y el hospital no guarda copia. Imprímala en papel y no guarde ningún archivo.",
    changeLater:
      "Entréguela al paciente o guárdela con sus pertenencias, en un sobre cerrado con su nombre o número. Otras personas han visto esta clave: dígale que la cambie en cuanto pueda.",
    printed: "La tarjeta está impresa y puedo leer todas sus palabras",
    printFirst: "Imprima antes la tarjeta y marque la casilla. No se podrá volver a mostrar.",
    finish: "Terminar y olvidar la clave",
    forgotten: "La clave de esa tarjeta ya no está en esta página.",
    unfinished: "Falta imprimir la tarjeta de un paciente, y se perderá si se cierra esta página.",
    back: "Volver a la tarjeta",
    leave: "Falta imprimir la tarjeta del paciente, y se perderá si se cierra esta página. ¿Dejarla por ahora?",
  },
};
