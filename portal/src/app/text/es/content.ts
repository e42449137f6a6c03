import type { content as english } from "../en/content";
import { number } from "../locale";

const DOWNLOAD = "Descargue el archivo para abrirlo.";
const GUESSED = "así que se leyó como Windows-1252. Las letras con tilde y signos como µ pueden ser erróneos.";

export const content: typeof english = {
  download: "Descargar",
  tooLarge: (text, json) => `El portal muestra texto de hasta ${text} MiB y JSON de hasta ${json} MiB. ${DOWNLOAD}`,
  messageTooLarge: (mebibytes) => `El portal muestra C-CDA y HL7 v2 de hasta ${mebibytes} MiB. ${DOWNLOAD}`,
  textTooLarge: (mebibytes) => `El portal muestra texto de hasta ${mebibytes} MiB. ${DOWNLOAD}`,
  unknownKind: `Este tipo de archivo no se puede mostrar aquí. ${DOWNLOAD}`,
  study:
    "Es un estudio de imagen: un archivo ZIP con ficheros DICOM, que esta página no muestra. Descárguelo, descomprímalo y abra la carpeta en un visor DICOM.",
  brokenImage: `Este navegador no puede mostrar la imagen. ${DOWNLOAD}`,
  image: "La imagen guardada",
  pdf: "El PDF guardado",
  imageNotShown: "[imagen no mostrada]",
  formNotShown: "[formulario no mostrado]",
  empty: "vacío",
  characters: (count) => `${number(count)} caracteres`,
  items: (count) => `${number(count)} elementos`,
  fields: (count) => `${number(count)} campos`,

  doubts: {
    invalid: (charset) => `Algunos bytes no son ${charset} válido y aparecen como \ufffd.`,
    unknown: (charset) => `Aquí no se conoce el juego de caracteres «${charset}», ${GUESSED}`,
    unnamed: () => `No se indica el juego de caracteres, ${GUESSED}`,
    unreadable: (charset) => `Parte del texto no se pudo leer como «${charset}» y puede ser errónea.`,
  },

  cda: {
    untitled: "Sin título",
    onlyEntries: (count) =>
      `Esta sección no tiene texto. Sus entradas codificadas (${number(count)}) solo están en la descarga.`,
    noNarrative: (why) => (why ? `Esta sección no tiene texto: ${why}.` : "Esta sección no tiene texto."),
    noSections: "Este documento no tiene secciones.",
    separateBody: (name) =>
      `Este documento no tiene secciones. Su cuerpo es otro archivo, «${name}», que no forma parte de él y no se carga.`,
    embeddedBody: (type) =>
      `Este documento no tiene secciones. Su cuerpo es un archivo incrustado (${type}) que no se muestra aquí. Descargue el documento para abrirlo.`,
    notLaidOut: (why) => `Este documento C-CDA se muestra sin formato porque ${why}. Sigue su código fuente.`,
    declarations: "tiene declaraciones XML propias, que el portal nunca lee",
    tooManyTags: (most) => `tiene más de ${number(most)} etiquetas`,
    damaged: "su XML está dañado o incompleto",
    tooDeep: (most) => `tiene más de ${most} niveles de anidación`,
    mediaNotShown: "[imagen o adjunto no mostrado]",
    footnote: (id) => `nota ${id}`,
    seeFootnote: (id) => `[vea la nota ${id}]`,
    from: (time) => `desde ${time}`,
    to: (time) => `hasta ${time}`,
    notNamed: "sin nombre",
    relatedPerson: "una persona relacionada",
    missing: {
      NI: "sin información",
      UNK: "se desconoce",
      ASKU: "se preguntó, pero se desconoce",
      NASK: "no se preguntó",
      NAV: "aún no disponible",
      MSK: "reservado",
      NA: "no procede",
    },
    relations: { RPLC: "Sustituye al documento", APND: "Amplía el documento", XFRM: "Convertido del documento" },
    labels: {
      patient: "Paciente",
      born: "Nacimiento",
      died: "Fallecimiento",
      sex: "Sexo",
      id: "Identificador del paciente",
      author: "Autor",
      related: "Documento relacionado",
      date: "Fecha",
      encounter: "Episodio",
      signer: "Firmado por",
      custodian: "Custodiado por",
      subject: "Se refiere a",
    },
  },

  hl7: {
    tooLarge: (messages, segments) =>
      `El portal muestra HL7 v2 de hasta ${number(messages)} mensajes y ${number(segments)} segmentos. ${DOWNLOAD}`,
    several: (count) => `Este archivo contiene ${number(count)} mensajes. Pueden ser de personas distintas.`,
    asSent: "Tal como se envió",
    noLabels: "No se pudieron cargar los nombres de los campos de HL7. Compruebe su conexión.",
    cleared: '"" (borrado por el remitente)',
    part: (place) => `Parte ${place}`,
    asWritten: (why) => `Una línea tal como se escribió (${why})`,
    tooManyParts: (most) => `más de ${number(most)} partes`,
    noSegment: "no es un segmento",
    unknownSegment: "Segmento sin etiquetas estándar",
  },

  dicom: {
    cannotOpen: (cause) => `Este archivo DICOM no se puede mostrar: ${cause}. ${DOWNLOAD}`,
    cannotDraw: (cause) => `La imagen no se puede mostrar: ${cause}. ${DOWNLOAD}`,
    cause: (english) => `el visor no puede leer sus datos (en inglés: «${english}»)`,
    tooSlow: (seconds) => `la decodificación tardó más de ${seconds} segundos`,
    stopped: "el visor no se pudo cargar o se ha detenido",
    damaged: "Este archivo está dañado o incompleto. Solo se muestra lo anterior al fallo.",
    unshown: (parts) => `Aquí no se muestra: ${parts}. Descargue el archivo para verlo entero.`,
    parts: {
      waveform: () => "un trazado, como el de un ECG, y las marcas que tenga",
      document: (type) => `un documento incrustado (${type || "de tipo no indicado"})`,
      overlay: () => "una capa de marcas o texto",
    },
    bare: (kind) =>
      `No se encontró imagen ni informe, así que solo se muestra la cabecera. Clase SOP del archivo: ${kind || "no indicada"}.`,
    reportCut: (most) =>
      `Solo se muestran los primeros ${number(most)} elementos del informe. Descárguelo para ver el resto.`,
    decoding: "Decodificando la imagen…",
    picture: (frame, count) => `La imagen DICOM, fotograma ${frame} de ${count}`,
    frame: (count) => `Fotograma (de ${count})`,
    preview: "Vista previa, no apta para diagnóstico.",
    window: "Ventana",
    level: "Nivel",
    reset: "Restablecer",
    ownTable: "Se dibuja con la tabla de consulta del archivo hasta que cambie la ventana.",
  },
};
