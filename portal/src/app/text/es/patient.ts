import type { patient as english } from "../en/patient";
import { access } from "./patient-access";
import { asking } from "./patient-asking";
import { settings } from "./patient-settings";

export const patient: typeof english = {
  ...access,
  ...asking,
  ...settings,

  tabsLabel: "Páginas de este historial",
  tabs: { chart: "Resumen", access: "Acceso", documents: "Documentos", log: "Registro", settings: "Ajustes" },
  chooseHospital: "Elija un hospital",

  asDelegate: {
    noGrant: "Nadie tiene permiso.",
    reached:
      "Este permiso alcanza también los documentos restringidos. Para excluirlos, marque las categorías que cubre.",
    kept: "Dónde se guarda este historial",
    cannotEnd: "Solo el paciente puede ponerle fin.",
    cannotAllow: (hospital) =>
      `Solo el paciente puede permitir que ${hospital} recupere el historial. Esa parte se omite.`,
    cannotVeto: "Solo el paciente puede detenerla. Avísele cuanto antes, salvo que la haya pedido.",
  },
};
