import type { staff as english } from "../en/staff";
import { admin } from "./admin";
import { arbiter } from "./arbiter";
import { desk } from "./desk";

export const staff: typeof english = {
  ...desk,
  ...admin,
  arbiter,

  hospitals: "Sus hospitales",
  patient: "Paciente",
  patientCode: "Código del paciente",

  entered: {
    strange: (field) => `«${field}» tiene un carácter que no se puede guardar. Escríbalo de nuevo a mano.`,
    tooLong: (field) => `«${field}» es demasiado largo. Acórtelo.`,
    unregistered:
      "Este código aún no tiene historial. Pida al paciente que termine de registrarse, o que en recepción le hagan una tarjeta.",
    retired: "El paciente ya no usa este código. Pídale el actual.",
  },
  person: {
    given: "Nombre",
    family: "Apellidos",
    born: "Fecha de nacimiento",
    bornHint: "AAAA-MM-DD",
    sex: "Sexo",
    notGiven: "No consta",
    sexes: { female: "Mujer", male: "Hombre", other: "Otro", unknown: "Desconocido" },
    noName: "Indique el nombre o los apellidos. Basta con uno.",
  },
  birth: {
    readAs: (date) => `Nacimiento: ${date}`,
    yearIsEnough: "Basta el año, si no se sabe más.",
    unreadable: "Escriba la fecha de nacimiento como año-mes-día, por ejemplo 1961-03-09, o el año si no se sabe más.",
    ambiguous: (typed) => `${typed} se puede leer de dos maneras. Escríbala como año-mes-día, por ejemplo 1961-03-09.`,
    noSuchDay: (typed) => `El día ${typed} no existe. Revise la fecha de nacimiento.`,
    impossible: "Esa fecha de nacimiento es futura o anterior a 1850. Revise el año.",
  },
  number: {
    value: "Número",
    system: "Su sistema",
    systemHint: "Como en la tarjeta del paciente",
    nth: (place) => `Número ${place}`,
    nthSystem: (place) => `Sistema del número ${place}`,
    purpose:
      "Por ejemplo, el número de paciente de su hospital. El sistema dice quién lo dio, como figura en sus documentos.",
    add: "Añadir otro número",
    incomplete: "Indique el número y el sistema al que pertenece.",
  },

  find: {
    title: "Buscar a un paciente",
    upgrade: "Podrá buscar pacientes por número o por nombre",
    by: "Buscar por",
    ways: { number: "Un número", name: "Apellidos y fecha de nacimiento" },
    at: "Buscar en",
    everywhere: "Todos los hospitales",
    onlyAt: (hospital) => `Solo se busca en ${hospital}.`,
    logged: "Cada paciente encontrado lo ve en su registro.",
    submit: "Buscar paciente",
    noFamily: "Indique los apellidos.",
    nobody: "No se ha encontrado a nadie. Solo cuenta una coincidencia exacta: revise lo que ha escrito.",
    elsewhere: "Otro hospital solo muestra a los pacientes que permiten el acceso de urgencia.",
    several: (count) => `Coinciden ${count} historiales distintos. Compruebe cuál es el de su paciente.`,
    withheld: "No se muestra el nombre: este paciente pidió que se le avisara antes, y no fue posible.",
    enrolledAt: (hospital) => `Inscrito en ${hospital}`,
    tooMany: (hospital) => `${hospital} ha recibido demasiadas búsquedas suyas. Espere un poco y vuelva a intentarlo.`,
    notSearched: (hospital, why) => `No se ha buscado en ${hospital}. ${why}`,
  },

  request: {
    rights: "Derechos",
    duration: "Durante",
    howTo: "Pida al paciente que lo escanee con la cámara del móvil, o envíele el enlace. No contiene ningún secreto.",
    code: "La solicitud, como código para escanear",
    forYou: ({ rights, hospitals, duration }) =>
      `Pide que usted pueda ${rights} documentos en ${hospitals}, durante ${duration}.`,
    forTeam: (team, { rights, hospitals, duration }) =>
      `Pide que «${team}» pueda ${rights} documentos en ${hospitals}, durante ${duration}.`,
    forGateways: (hospital) => `Pide que los sistemas de ${hospital} puedan añadir resultados, durante un año.`,
    forRecovery: (hospital) => `Pide que ${hospital} pueda recuperar el historial si se pierde la clave.`,
    link: "Enlace a la solicitud",
    copy: "Copiar enlace",
    copied: "Enlace copiado.",
    notCopied: "Este navegador no ha podido copiarlo. Seleccione el enlace y cópielo a mano.",
    waiting: "Esperando al paciente. Esta página avisará cuando acepte.",
    noAnswer: (minutes) => `No ha habido respuesta en ${minutes} minutos. El enlace sigue sirviendo.`,
    keepWaiting: "Seguir esperando",
    agreed: "El paciente ha aceptado.",
  },
};
