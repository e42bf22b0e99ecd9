import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { inspect } from '../../src/engine/views/inspection';
import { ConfigSpace } from '../../src/pci/config-space';
import { Block } from '../../src/registers/block';
import { layoutOf } from '../../src/registers/capability';
import { CAPABILITIES, definitionOf } from '../../src/registers/catalogue';
import { indices } from '../../src/registers/table';
import { capabilityList } from '../support/capability-list';
import { bytesWith, dumpOf, sessionOf } from '../support/reading';

test('has every id that lspci 3.14 names', () => {
  const extended = indices(0x32).filter((id) => ![0x0c, 0x14, 0x2d].includes(id));
  expect(indices(0x15).filter((id) => !definitionOf('standard', id))).toEqual([]);
  expect(extended.filter((id) => !definitionOf('extended', id))).toEqual([]);
});

test('the list in the docs is up to date', () => {
  expect(readFileSync(new URL('../../docs/capabilities.md', import.meta.url), 'utf8')).toContain(capabilityList());
});

const body = fc.oneof(
  fc.uint8Array({ minLength: 128, maxLength: 128 }),
  fc.constantFrom(0, 0xff).map((byte) => new Uint8Array(128).fill(byte)),
);

describe.each(CAPABILITIES)('$space $name', (definition) => {
  test('gives each bit to one field, whatever its bytes', () => {
    const check = (bytes) => {
      for (const { register } of layoutOf(definition, new Block(ConfigSpace.of(bytes)), { lanes: 4 })) {
        const bits = register.fields
          .filter(({ kind }) => kind !== 'summary')
          .flatMap(({ ranges }) => ranges.flatMap(([high, low]) => indices(high - low + 1).map((bit) => low + bit)));
        expect(new Set(bits).size, register.name).toBe(bits.length);
        expect(Math.max(...bits), register.name).toBeLessThan(register.width);
      }
    };
    fc.assert(fc.property(body, check), { seed: 1, numRuns: 4 });
  });

  test('decodes any bytes into words', async () => {
    const offset = definition.space === 'standard' ? 0x80 : 0x100;
    const check = async (random, vendor) => {
      const bytes = bytesWith({ 0: 0x10410000 + vendor, 4: 0x100000, 0x34: 0x40, 0x40: 0x00428010 }, 4096);
      bytes.set(random, offset);
      bytes.set(definition.space === 'standard' ? [definition.id, 0] : [definition.id, 0, 1, 0], offset);
      const { sections } = inspect((await sessionOf(dumpOf('00:00.0', bytes))).open, '0000:00/00.0');
      const { explanation, registers } = sections.find((section) => section.offset === offset);
      const shown = [...explanation, ...registers.flatMap(({ fields }) => fields.map(({ text }) => text ?? ''))];
      expect(shown.join('\n')).not.toMatch(/\bundefined\b|NaN|Infinity/);
    };
    const vendor = fc.constantFrom(0x1af4, 0x1b36, 0x8086);
    await fc.assert(fc.asyncProperty(body, vendor, check), { seed: 2, numRuns: 8 });
  });
});
