/** The largest document of each kind that is shown. Any document can still be downloaded. */

export const MIB = 2 ** 20;

export const MAX_JSON_MIB = 32;
export const MAX_MESSAGE_MIB = 16;
export const MAX_TEXT_MIB = 2;
