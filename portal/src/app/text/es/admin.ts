import type { admin as english } from "../en/admin";

export const admin: typeof english = {
  admin: {
    pages: "Páginas de administración",
    tabs: {
      doctors: "Médicos",
      clerks: "Recepcionistas",
      teams: "Equipos",
      gateways: "Pasarelas",
      recovery: "Recuperación",
    },
    upgrade: "Podrá gestionar recepcionistas y equipos",
    filter: "Filtrar por nombre",
    name: "Nombre",
    isPublic: "Cualquiera puede leer este nombre, y los anteriores quedan registrados.",
    badName: "Indique un nombre que no contenga ningún código.",
    whereCode: "Primero se registra en su propio dispositivo, y encuentra su código en «Trabajo en un hospital».",
    listed: (name) => `Ese código ya está en su lista, como ${name}. Revíselo, o ábralo desde la lista.`,
    save: "Guardar cambios",
    saved: "Los cambios están guardados.",
  },

  doctors: {
    title: "Médicos",
    add: "Añadir un médico",
    none: "Este hospital aún no tiene médicos.",
    unnamed: (code) => `Médico ${code}`,
    code: "Código del médico",
    position: "Puesto",
    positionHint: "Una función, como cardiólogo, y nunca un nombre.",
    noPosition: "Indique el puesto del médico.",
    upgrade: "Podrá poner nombre a los médicos",
    submit: "Añadir médico",
    remove: "Dar de baja",
    removing: "La baja de un médico termina al instante todos sus accesos y lo saca de todos los equipos.",
    removed: "De baja",
    isRemoved: "El médico está dado de baja.",
    bringBack: "Readmitir",
    returning:
      "Un médico readmitido no está en ningún equipo. Vuelven a valer los permisos de pacientes que no hayan caducado.",
    isBack: "El médico está readmitido.",
    unlicensed: "Sin licencia",
    licensed: (until) => `Con licencia hasta el ${until}.`,
    needsLicence: "Este médico no tiene licencia en vigor, así que aún no puede abrir ningún historial.",
    lacksLicence: "Este médico no tiene licencia en vigor, así que no puede obtener acceso de urgencia.",
    issuers: (names) => `Las licencias se piden a ${names}. Envíe allí el código del médico.`,
    noIssuer: "Nadie expide aún licencias en esta red. Pregunte al consorcio.",
  },

  clerks: {
    title: "Recepcionistas",
    add: "Añadir un recepcionista",
    none: "Este hospital aún no tiene recepcionistas. Usted puede hacer su trabajo en Recepción.",
    unnamed: (code) => `Recepcionista ${code}`,
    powers: "Un recepcionista inscribe y busca pacientes, y no puede abrir ningún documento.",
    code: "Código del recepcionista",
    submit: "Añadir recepcionista",
    remove: "Dar de baja",
  },

  teams: {
    title: "Equipos",
    add: "Crear un equipo",
    none: "Este hospital aún no tiene equipos.",
    purpose: "Un paciente que da acceso a un equipo deja entrar a quien sea miembro en cada momento.",
    name: "Nombre del equipo",
    taken: (name) => `Este hospital ya tiene un equipo llamado «${name}». Elija otro nombre.`,
    likeNumber: "Ese nombre podría confundirse con el número de un equipo. Empiécelo con una palabra.",
    submit: "Crear equipo",
    renaming: "Otro nombre",
    rename: "Cambiar el nombre",
    members: "Miembros",
    noMembers: "Nadie todavía.",
    joined: (time) => `Se unió el ${time}`,
    warning:
      "Al añadir a un médico, entra al instante, y dentro de su licencia, en el historial de todos los pacientes que han dado acceso a este equipo. Esos pacientes ven a cada miembro y cuándo se unió.",
    doctor: "Médico que se añade",
    choose: "Elija un médico",
    addMember: "Añadir al equipo",
    added: (name) => `${name} está en el equipo.`,
    takeOut: "Sacar",
    takenOut: (name) => `${name} ya no está en el equipo.`,
  },

  gateways: {
    title: "Pasarelas",
    add: "Añadir una pasarela",
    none: "Este hospital aún no tiene pasarela. Una pasarela archiva lo que envían sus sistemas de laboratorio, imagen y documentación.",
    upgrade: "Podrá añadir una pasarela",
    one: (code) => `Pasarela ${code}`,
    powers:
      "Una pasarela archiva lo que envían sus sistemas de laboratorio, imagen y documentación, para los pacientes que lo permiten. Nunca puede leer un historial.",
    shownAs: (name) => `Los pacientes la ven como «${name}».`,
    address: "Dirección de la pasarela",
    whereAddress: "La que mostró «medchain-gateway init». Esa clave nunca podrá tener otra función.",
    isPersons:
      "Esa dirección es de un recepcionista o de un paciente. Una pasarela necesita su propia clave: revísela.",
    submit: "Añadir pasarela",
    inNoTeam: "No está en ningún equipo.",
    inTeams: (teams) => `Está en ${teams}. Se saca desde la página del equipo.`,
    team: "Equipo al que se añade",
    teamWarning:
      "En un equipo, puede archivar al instante para todos los pacientes que permiten a ese equipo añadir documentos. Esos pacientes la ven entre los miembros.",
    remove: "Dar de baja",
    removing:
      "Una pasarela dada de baja deja de archivar al instante y sale de todos los equipos. Lo que archivó se conserva.",
    removed: "De baja",
    isRemoved: "La pasarela está dada de baja.",
    bringBack: "Reactivar",
    returning:
      "Volverían a valer los permisos de pacientes que no hayan caducado. Si su clave pudo ser robada, añada en su lugar una pasarela nueva.",
    isBack: "La pasarela está reactivada.",
  },

  recovery: {
    title: "Recuperar un historial",
    purpose:
      "Para un paciente que ha perdido su inicio de sesión y su tarjeta. Indique el código de su historial, o búsquelo abajo.",
    lookUp: "Consultar",
    open: "Recuperación",
    notAllowed:
      "Este paciente no ha permitido que su hospital recupere el historial, así que usted no puede hacerlo. Quizá pueda otro de sus hospitales.",
    notEnrolled: "Este paciente no está inscrito en su hospital. Compruebe quién es e inscríbalo antes en recepción.",
    none: "No hay ninguna recuperación en curso. Si usted propuso una, ya se completó o la detuvo la clave antigua.",
    elsewhere: (hospital) =>
      `${hospital} tiene una recuperación en curso. La suya la sustituiría, y la espera empezaría de nuevo.`,
    howTo:
      "El paciente crea un inicio de sesión nuevo y pide allí la recuperación. Escanee o pegue el comprobante que le aparece.",
    token: "Comprobante del paciente",
    nameless: "Para ver a nombre de quién está este historial, vuelva atrás y busque al paciente por nombre o número.",
    checked: "He comprobado que esta persona es el paciente",
    badToken: "Eso no es un comprobante de recuperación, o le falta una parte. Escanéelo o péguelo entero.",
    othersToken: "Ese comprobante se hizo para otro historial. Revise qué código escribió el paciente y pídale otro.",
    checkFirst: "Quien hizo este comprobante recibirá todo el historial. Compruebe quién es y marque la casilla.",
    propose: "Proponer la recuperación",
    waiting: (time) =>
      `La recuperación está propuesta. La clave antigua puede detenerla hasta el ${time}. Vuelva entonces a esta página y complétela.`,
    ready: (time) => `La espera terminó el ${time} y nadie ha detenido la recuperación.`,
    complete: "Completar la recuperación",
    notYet:
      "La espera no ha terminado del todo, o la clave antigua acaba de detenerla. Actualice y vuelva a intentarlo más tarde.",
    anotherKey: "Empezar de nuevo con otro comprobante",
    done: "El historial está recuperado. Lo abre el nuevo inicio de sesión del paciente, y ya no la clave antigua.",
  },
};
