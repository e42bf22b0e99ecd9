import fc from 'fast-check';
import { expect } from 'vitest';
import { readSource } from '../../src/formats/read';
import { textSource } from '../../src/formats/source';
import { InputError } from '../../src/pci/problems';
import { names, read } from './reading';

export const listingsOf = async (text) =>
  (await readSource(textSource('input', text), names, async () => undefined)).listings;

/** With any stretch cut out, the text opens or is refused with a message. */
export async function expectToSurviveCuts(text) {
  const cuts = fc.asyncProperty(fc.nat(text.length), fc.nat(200), async (start, length) => {
    const outcome = await read(text.slice(0, start) + text.slice(start + length)).catch((error) => error);
    expect(outcome instanceof InputError || outcome.functions?.length >= 0, String(outcome)).toBe(true);
  });
  await fc.assert(cuts, { seed: 1, numRuns: 60 });
}
