import { expect, test, vi } from "vitest";
import { POWERS } from "../../../src/app/net/messages";
import { blockMessages } from "../../../src/app/patient/access/blocking";
import { CARER, DOCTOR, PATIENT, signedInAs } from "./world";

async function sentBy(signer: string, delegate: string): Promise<string[]> {
  const account = signedInAs(signer);
  const held = Object.values(POWERS).map((message_type) => ({
    patient: PATIENT,
    delegate,
    message_type,
    expires_at: "9999999999",
  }));
  vi.spyOn(account.chain, "delegations").mockResolvedValue(held);
  return (await blockMessages({ account, patient: PATIENT }, DOCTOR)).map(({ amino }) => amino.type);
}

test("a block ends that doctor's delegation too, which only the patient can do", async () => {
  const [block, revoke] = ["medchain/MsgBlockDoctor", "cosmos-sdk/MsgRevoke"];
  expect(await sentBy(PATIENT, DOCTOR)).toEqual([block, revoke, revoke]);
  expect(await sentBy(PATIENT, CARER)).toEqual([block]);
  await expect(sentBy(CARER, DOCTOR)).rejects.toThrow("a block would not keep them out");
});
