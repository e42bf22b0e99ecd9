/** Something was damaged, skipped or guessed, and the rest still opened. */
export interface Warning {
  message: string;
  line?: number;
  /** The id of the function that it is about. */
  functionId?: string;
}

/** The input cannot be used. The message names the cause and the next step, and is shown as it is. */
export class InputError extends Error {
  override name = 'InputError';
}

/** The command whose output answers the most. */
export const BEST_COMMAND = 'sudo lspci -nnvvvxxxx > pci.txt';
export const NEXT_STEP = `Run \`${BEST_COMMAND}\` and open that file.`;
