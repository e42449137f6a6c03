import type { patient as english } from "../en/patient";

export const patient: typeof english = {
  code: {
    link: "Mostrar o escanear un código",
    title: "Muestre este código en recepción",
    picture: "El código de este historial",
    explanation:
      "Recepción lo escanea o lo escribe para encontrar este historial. El código solo no permite leer nada.",
    requestTitle: "Responder a una solicitud",
    requestHint: "Si recepción o un médico le muestra un código, escanéelo para ver qué pide.",
    paste: "O pegue el enlace de la solicitud",
    open: "Abrir solicitud",
    noRequest: "Eso no es una solicitud de acceso, o le falta una parte. Pídala de nuevo.",
    otherRecord: "Esa solicitud es para otro historial. Abra antes ese historial o pida una solicitud nueva.",
  },
};
