import { expect } from 'vitest';
import { decodeSection, sectionsOf } from '../../src/registers/decode';
import { bytesWith, dumpOf, sessionOf } from './reading';

/** The first function of an input. */
export const functionIn = async (input) => (await sessionOf(input)).open.tree.nodes[0].fn;

/** A function with these dwords by offset. Unless they say otherwise, it is an endpoint with PCI Express at 0x40. */
export const functionWith = (dwords) =>
  functionIn(
    dumpOf(
      '00:00.0',
      bytesWith({ 0: 0x56781234, 4: 0x100000, 8: 0x02000000, 0x34: 0x40, 0x40: 0x00020010, ...dwords }, 4096),
    ),
  );

/** The capability at an offset: its name, its explanation, and each field's text by "Register: Field". */
export function decodedAt(fn, offset) {
  const section = sectionsOf(fn).find((each) => each.offset === offset);
  const fields = decodeSection(fn, section).flatMap((register) =>
    register.fields.map(({ name, text }) => [`${register.name}: ${name}`, text]),
  );
  return { name: section.name, explanation: section.explanation().join('\n'), fields: Object.fromEntries(fields) };
}

/**
 * Reads the lines that lspci printed for one capability of `functionWith(dwords)`, "Capabilities:" line first. Every
 * line must be understood, and every bit that becomes known must be right.
 */
export async function readPrinted(printed, dwords, ids = '1234:5678') {
  const fn = await functionIn(`00:00.0 0200: ${ids}\n\t${printed.trim()}\n`);
  expect(fn.facts.unreadLines).toBeUndefined();
  const truth = await functionWith(dwords);
  expect(fn.config.firstDifference(truth.config, 0x40)).toBeUndefined();
  return fn;
}
