import { coins } from "@cosmjs/amino";
import { decodeTxRaw } from "@cosmjs/proto-signing";
import { describe, expect, test } from "vitest";
import { message, NO_FEE } from "../../src/client";
import { SignMode } from "../../src/generated/cosmos/tx/v1beta1/tx_pb";
import { QueryGrantResponseSchema } from "../../src/generated/medchain/access/v1/access_pb";
import { MsgAllowRecoverySchema, QueryPatientResponseSchema } from "../../src/generated/medchain/patient/v1/patient_pb";
import { AWKWARD } from "../samples";
import {
  account,
  doctor,
  grant,
  grantFields,
  hospital,
  newPatient,
  present,
  register,
  rest,
  SCOPE,
  send,
} from "./testnet";

describe.concurrent.each([
  ["direct", SignMode.DIRECT],
  ["amino", SignMode.LEGACY_AMINO_JSON],
] as const)("%s signing", (mode, wireMode) => {
  test("a brand-new account registers and grants", async () => {
    const patient = await account(mode);
    expect(await patient.client.getSequence(patient.address)).toEqual({ accountNumber: 0n, sequence: 0 });
    await send(patient, [register(patient)]);
    await send(patient, [grant(patient)]);
    const route = `/medchain/access/v1/patients/${patient.address}/grants/${doctor.address}/${SCOPE}`;
    expect((await rest(QueryGrantResponseSchema, route)).grant).toMatchObject(grantFields(patient));
    expect((await patient.client.getSequence(patient.address)).sequence).toBe(2);
  });

  test.each([
    ["an empty fee", NO_FEE],
    ["one coin of amount 0", { amount: coins(0, "none"), gas: "200000" }],
    ["no gas", { amount: [], gas: "0" }],
    ["simulated gas", "auto"],
  ] as const)("%s is accepted, with an awkward memo", async (_, fee) => {
    const patient = await account(mode);
    const memo = `${AWKWARD}\u2028`;
    const { transactionHash } = await send(patient, [register(patient)], fee, memo);
    const stored = present((await patient.client.getTx(transactionHash)) ?? undefined, "the transaction");
    const { body, authInfo } = decodeTxRaw(stored.tx);
    expect(body.memo).toBe(memo);
    expect(authInfo.signerInfos[0]?.modeInfo?.single?.mode).toBe(wireMode);
  });

  test("a real fee is refused", async () => {
    const patient = await account(mode);
    const sent = send(patient, [register(patient)], { amount: coins(1, "none"), gas: "200000" });
    await expect(sent).rejects.toMatchObject({ codespace: "sdk", code: 18 });
  });

  test("a simulation changes nothing, and reports a failure", async () => {
    const patient = await account(mode);
    expect(await patient.client.simulate(patient.address, [register(patient)], "")).toBeGreaterThan(0);
    await send(patient, [register(patient)]);
    await expect(patient.client.simulate(patient.address, [register(patient)], "")).rejects.toThrow(/already/);
  });

  test("an empty list is signed as absent", async () => {
    const patient = await newPatient(mode);
    const route = `/medchain/patient/v1/patients/${patient.address}`;
    for (const hospitalIds of [[BigInt(hospital.id)], []]) {
      await send(patient, [message(MsgAllowRecoverySchema, { patient: patient.address, hospitalIds })]);
      expect((await rest(QueryPatientResponseSchema, route)).patient?.recoveryHospitals).toEqual(hospitalIds);
    }
  });
});
