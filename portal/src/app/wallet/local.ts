/** Keys that live in this page's memory only: a session's, and those of a phrase. */

import type { StdSignature, StdSignDoc } from "@cosmjs/amino";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { base64 } from "@scure/base";
import { HDKey } from "@scure/bip32";
import { mnemonicToSeed } from "@scure/bip39";
import { arbitrarySignDoc } from "../../client/request";
import { addressOf, signBytes } from "../../client/signature";
import type { Wallet } from "./wallet";

export function localWallet(name: string, secret: Uint8Array = secp256k1.utils.randomSecretKey()): Wallet {
  const publicKey = secp256k1.getPublicKey(secret);
  const sign = (document: StdSignDoc): StdSignature => ({
    pub_key: { type: "tendermint/PubKeySecp256k1", value: base64.encode(publicKey) },
    signature: base64.encode(secp256k1.sign(signBytes(document), secret)),
  });
  return {
    address: addressOf(publicKey),
    name,
    demo: false,
    change: (work) => work(),
    signAmino: (signed) => Promise.resolve({ signed, signature: sign(signed) }),
    signArbitrary: (_chainId, signer, data) => Promise.resolve(sign(arbitrarySignDoc(signer, data))),
  };
}

/** The first key is slow to make, since it fills the curve's tables. Made early, it does not delay a chart. */
export function prepareKeys(): void {
  localWallet("unused");
}

/** The key at m/44'/118'/0'/0/0, with the later ones as its children. */
export async function walletFromMnemonic(name: string, mnemonic: string): Promise<Wallet> {
  const keys = HDKey.fromMasterSeed(await mnemonicToSeed(mnemonic)).derive("m/44'/118'/0'/0");
  const at = (index: number): Wallet => {
    const { privateKey } = keys.deriveChild(index);
    if (!privateKey) throw new TypeError("The phrase gives no key.");
    return localWallet(name, privateKey);
  };
  return { ...at(0), child: at };
}
