import type { records as english } from "../en/records";
import { number, plural } from "../locale";

export const records: typeof english = {
  identity: {
    label: "De quién es este historial",
    born: (day) => `nacimiento: ${day}`,
    sexes: { female: "mujer", male: "hombre", other: "otro", unknown: "sexo desconocido" },
    differ: "Los hospitales no coinciden en quién es este paciente.",
    differAdvice: "Puede que uno de ellos haya inscrito a otra persona.",
    unproved: (hospital) => `Sin comprobar: solo lo afirma ${hospital}, porque no se pudo consultar la red.`,
    unavailable: (hospital, why) => `No se pudo obtener el nombre del paciente de ${hospital}: ${why}`,
    rejected: (hospital, why) =>
      `El nombre que da ${hospital} no superó la comprobación y no se muestra: ${why}. Avise al hospital.`,
    lost: "no tiene ninguna identidad, aunque la red dice que inscribió una",
    none: "no tiene ninguno, y no se pudo preguntar a la red quién lo tiene",
    altered: "no es la identidad que se inscribió",
    asking: "Consultando de quién es este historial…",
    failed: (why) => `No se pudo obtener el nombre del paciente. ${why}`,
    withheld: "Sin nombre: este paciente solo está inscrito donde usted no tiene acceso.",
    ownNotEnrolled: "Sin inscribir: la recepción de un hospital puede añadir su nombre.",
    notEnrolled: "Sin inscribir: este historial no tiene nombre.",
    printedUnproved: (identity) => `${identity} (sin comprobar)`,
    printedCode: (code) => `Paciente ${code}`,
    askAgain: "Volver a consultar",
  },

  list: {
    title: "Documentos",
    none: "No hay documentos que mostrar.",
    search: "Buscar documentos",
    keptAt: "Guardado en",
    kind: "Clase",
    year: "Año",
    any: "Cualquiera",
    found: (found, all) => `${number(found)} de ${plural(all, "documento", "documentos")}`,
  },
  version: (id, version) => `${id}, versión ${version}`,
  dated: (day) => `Con fecha ${day}`,
  filed: (time) => `Archivado el ${time}`,
  thePatient: "El paciente",
  formats: { picture: "Imagen", text: "Texto", other: "Otro formato" },

  marks: {
    statuses: {
      retracted: "Retirado",
      erased: "Borrado",
      awaiting_content: "Aún no entregado",
      integrity_violation: "Alterado en el almacenamiento",
    },
    stages: { preliminary: "Preliminar", amended: "Modificado", "entered-in-error": "Registrado por error" },
    retraction: "Retirada",
    restricted: "Restringido",
    superseded: "Sustituido",
    hidden: "Oculto",
    byPatient: "Añadido por el paciente",
  },

  viewer: {
    backToDocuments: "Volver a los documentos",
    unavailable: "Documento no disponible",
    unavailableAdvice:
      "Este historial no tiene ese documento, o usted no puede abrirlo. Vuelva y elija uno. Si acaban de darle acceso, recargue la página.",
    noVersion: "Este documento no tiene esa versión. Elija una de las de abajo.",
    toLatest: "Abra la versión más reciente para corregirla o retirarla",
    earlier: (latest) => `Esta es una versión anterior. La más reciente es la versión ${latest}.`,
    writeOnly: (id) => `Puede actualizar ${id}, pero no leerlo.`,
    retracted: "Esta versión fue retirada.",
    withheld: "Solo el paciente puede seguir abriéndola. Una versión posterior da el motivo.",
    unreliable: "No se fíe de ella: puede ser errónea o de otra persona. Una versión posterior da el motivo.",
    retraction: "Esto es una retirada.",
    retractionMeans: "Todas las versiones anteriores quedan retiradas y no son de fiar. El motivo está debajo.",
    byPatient: "Lo añadió el propio paciente. Ningún profesional ha confirmado lo que dice.",
    verified: "Verificado en este navegador: es exactamente lo que archivó su autor.",
    offline: "El hospital lo envió sin conexión con la red, así que puede haber una versión más reciente.",
    proof: (block) => `El contenido y sus metadatos coinciden con los hashes anclados en el bloque ${block}.`,
    failed:
      "La verificación falló. Lo que envió el hospital no es lo que archivó el autor, así que no se muestra. Avise al hospital.",
    mismatch: (id, version, block) =>
      `${id}, versión ${version}, no coincide con los hashes anclados en el bloque ${block}.`,
    tooLarge: (mebibytes) =>
      `El portal admite documentos de hasta ${mebibytes} MiB. Para este, use el comando medchain.`,
    elsewhere: (mebibytes, limit, hospital) =>
      `Este archivo ocupa ${number(mebibytes)} MiB, y el portal solo puede comprobar y descargar hasta ${limit} MiB. Pida una copia a ${hospital}, o descárguelo en un ordenador con este comando:`,
    history: "Versiones",
    historyFailed: (why) => `Aquí pueden faltar marcas como «Retirado». ${why}`,
    versionNumber: (version) => `Versión ${version}`,
    shown: "En pantalla",
  },

  hiding: {
    title: "Quién puede ver este documento",
    offer:
      "Si lo oculta, solo podrán abrirlo usted, sus representantes y el médico al que dé este documento en concreto. Los demás médicos y equipos dejarán de verlo, y también sus datos en el resumen, incluso en una urgencia. Las copias ya hechas no se recuperan.",
    isHidden:
      "Está oculto. Solo pueden abrirlo usted, sus representantes y el médico al que dé este documento en concreto. Nadie más lo ve, ni ve sus datos en el resumen, ni siquiera en una urgencia.",
    hide: "Ocultar este documento",
    unhide: "Dejar de ocultar este documento",
    hidden: "El documento está oculto.",
    unhidden: "El documento ya no está oculto. Puede leerlo quien tenga acceso a sus documentos en este hospital.",
  },

  filing: {
    title: "Añadir documentos",
    versionTitle: "Añadir una versión nueva",
    file: "Archivo",
    drop: (most) => (most > 1 ? "Suelte aquí los archivos o elíjalos" : "Suelte aquí un archivo o elíjalo"),
    limits: (files, mebibytes) => `Hasta ${files} archivos a la vez, de hasta ${mebibytes} MiB cada uno.`,
    keepFile: "Conservar el archivo y corregir sus datos",
    tooMany: (most) =>
      `No se añadió ningún archivo: el límite es de ${plural(most, "archivo", "archivos")} a la vez. Elija menos.`,
    tooLarge: (mebibytes) => `Este archivo es demasiado grande: el límite es de ${mebibytes} MiB. Elija uno menor.`,
    unreadable: "No se pudo leer este archivo. Puede que se haya movido o cambiado. Quítelo y vuelva a elegirlo.",
    forAll: "Para todos",
    documentTitle: "Título",
    date: "Fecha del documento",
    keptDate: (date) => `Su fecha sigue siendo ${date}, salvo que elija otra.`,
    badDate: "El año de la fecha debe tener cuatro cifras. Corríjalo.",
    type: "Tipo",
    noType: "Sin tipo",
    size: (kibibytes) => `${number(kibibytes)} KiB`,
    remove: "Quitar",
    removeNamed: (name) => `Quitar ${name}`,
    invalidJson: (why) =>
      `Este archivo no es JSON válido (en inglés: ${why}). Corríjalo o guárdelo como bytes: se conserva tal cual, pero no aparece en el resumen.`,
    store: (count) => (count === 1 ? "Guardar documento" : `Guardar ${number(count)} documentos`),
    storeVersion: "Guardar versión nueva",
    storeBytes: "Guardar como bytes",
    stop: "Parar tras este archivo",
    stages: { checking: "Comprobando…", waiting: "En espera", sending: "Enviando…" },
    progress: "Progreso",
    sent: (done, all) => `Enviando ${number(done + 1)} de ${number(all)}. No cierre esta página.`,
    outcome: (stored, all) => `Guardados: ${number(stored)} de ${number(all)}.`,
    someLeft: "Los demás siguen aquí: mire qué necesita cada uno y vuelva a guardarlos.",
    leaving: "Hay archivos sin guardar. Si sale ahora, no se guardarán. ¿Quiere salir?",
    stored: (id, version) => `Guardado como ${id}, versión ${version}.`,
    held: "El hospital está sin conexión con la red. Conserva el documento y lo archivará cuando la recupere.",
  },

  own: {
    title: "Añadir un documento propio",
    about: (hospital) =>
      `Por ejemplo, un informe antiguo. Pueden leerlo los médicos con acceso a sus documentos en ${hospital}. Lleva la marca «Añadido por el paciente», y el resumen muestra lo que dice como no confirmado. Marque «Restringido» para que no lo vean los equipos.`,
    hospital: "Guardarlo en",
    quota: (used, most, hospital) =>
      `Ha añadido ${used} de los ${most} documentos que ${hospital} le guarda. Los retirados también cuentan.`,
    full: (hospital, most) =>
      `${hospital} no guarda más de ${most} documentos propios. Pida a un médico de allí que archive este.`,
    notEnrolled:
      "Solo un hospital que le haya inscrito puede guardar un documento propio, y ninguno en activo lo ha hecho. Muestre primero su código en la recepción de un hospital.",
    needsUpgrade: "Podrá añadir un documento propio",
  },

  protection: {
    category: "Categoría",
    choose: "Elija una categoría",
    unchosen: "Elija una categoría.",
    unseen:
      "No puede ver cómo está archivado este documento, así que elija su categoría. Si está restringido, marque «Restringido» o el hospital lo rechazará.",
    moves: (from, to) => `El documento pasa de ${from} a ${to}, lo que cambia quién puede leerlo.`,
    restricted: "Restringido",
    restrictedMeans:
      "Un documento restringido queda fuera del alcance de los equipos y de los accesos limitados a categorías, incluso el de su autor. Puede leerlo el médico al que se dio ese documento o todos, y también uno en una urgencia.",
    staysRestricted: "No se guardó nada: el documento está restringido. Marque «Restringido» y vuelva a intentarlo.",
    lifts: "Esto quita la restricción, así que más médicos podrían leer la versión nueva.",
  },

  whose: {
    another: ["Este archivo nombra a otra persona.", "Si lo guarda, el resumen no lo usará."],
    doubtful: [
      "Este archivo puede ser de otra persona.",
      "Si lo guarda, el resumen mostrará sus datos como no confirmados.",
    ],
    "not compared": ["No se pudo comparar este archivo con el paciente.", "No se dispone de su nombre inscrito."],
    unreadable: ["No se pudo leer a quién nombra este archivo.", "Ábralo usted primero."],
    names: "El archivo nombra a",
    more: (count) => `y ${number(count)} más`,
    belongs: "Este historial es de",
    accept: "Lo he comprobado y corresponde a este historial",
    unaccepted:
      "Este archivo no se guardó. Compruebe de quién es y marque la casilla de arriba si corresponde a este historial.",
  },

  retract: {
    label: "Retirada",
    title: "Retirar este documento",
    about:
      "Para un documento erróneo o archivado en otro paciente. Ningún médico podrá abrir ya sus versiones actuales. El paciente sí, marcadas como retiradas. No se puede deshacer.",
    aboutOwn:
      "Para un documento erróneo o que no es suyo. Ningún médico podrá abrirlo ya. Usted sí, marcado como retirado. No se puede deshacer.",
    reason: "Motivo de la retirada",
    noReason: "Indique por qué el documento es erróneo.",
    caution: "No nombre a otro paciente en el motivo. Lo verán este paciente y todos los que puedan leer el documento.",
    cautionOwn: "Verán el motivo todos los que puedan leer el documento.",
    submit: "Retirar",
    yours: "Lo escribió usted. ¿Es erróneo?",
    added: "Lo añadió usted. ¿Es erróneo?",
    refused: (id) => `No puede retirar ${id} sin acceso. Pida al paciente acceso para actualizarlo.`,
    needsUpgrade: "Podrá retirarlo sin tener acceso",
    already: (id) => `${id} ya está retirado.`,
  },
};
