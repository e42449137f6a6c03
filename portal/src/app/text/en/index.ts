import { chart } from "./chart";
import { common } from "./common";
import { content } from "./content";
import { doctor } from "./doctor";
import { family } from "./family";
import { log } from "./log";
import { patient } from "./patient";
import { records } from "./records";
import { signin } from "./signin";
import { staff } from "./staff";

export const en = { chart, common, content, doctor, family, log, patient, records, signin, staff };
