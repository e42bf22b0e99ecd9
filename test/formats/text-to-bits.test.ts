import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { inspect } from '../../src/engine/views/inspection';
import { functionIn } from '../support/capabilities';
import { fixture, sessionOf } from '../support/reading';

const nodesOf = async (text) => (await sessionOf(text)).open.tree.nodes;

describe.each(['q35-expanders', 'pc-nested-bridges'])('%s', (machine) => {
  test.each(['lspci-v.txt', 'lspci-vvv.txt'])('%s is all understood, and agrees with the bytes', async (file) => {
    const { byId } = (await sessionOf(fixture(`${machine}/lspci-nnvvvxxxx.txt`))).open.tree;
    for (const { id, fn } of await nodesOf(fixture(`${machine}/${file}`))) {
      expect(fn.facts.unreadLines, id).toBeUndefined();
      expect(fn.config.firstDifference(byId.get(id).fn.config), id).toBeUndefined();
    }
  });
});

describe('mangled text', () => {
  const blocks = fixture('q35-expanders/lspci-vvv.txt')
    .split('\n\n')
    .filter((block) => block.includes('Express'));

  test('opens or is refused, and can be inspected', async () => {
    const scraps = fc.constantFrom(
      '',
      '\n',
      ' ',
      '+',
      '[',
      'ffffffffffffffffff',
      '99999999999',
      'Capabilities: [ffc v1] ',
    );
    const edits = fc.array(fc.tuple(fc.nat(4000), fc.nat(60), fc.oneof(scraps, fc.string())), { maxLength: 12 });
    const check = async (block, changes) => {
      const text = changes.reduce((all, [at, cut, put]) => all.slice(0, at) + put + all.slice(at + cut), block);
      const outcome = await sessionOf(text).catch((error) => error);
      if (outcome instanceof Error) return void expect(outcome.name, outcome.stack).toBe('InputError');
      for (const { id } of outcome.open.tree.nodes) expect(inspect(outcome.open, id).id).toBe(id);
    };
    await fc.assert(fc.asyncProperty(fc.constantFrom(...blocks), edits, check), { seed: 3, numRuns: 200 });
  });

  test('invents no bit where it is cut off between lines', async () => {
    const check = async (block, count) => {
      const [whole, part] = [await functionIn(block), await functionIn(block.split('\n').slice(0, count).join('\n'))];
      expect(part.config.firstDifference(whole.config)).toBeUndefined();
    };
    const cases = fc.asyncProperty(fc.constantFrom(...blocks), fc.integer({ min: 1, max: 70 }), check);
    await fc.assert(cases, { seed: 4, numRuns: 100 });
  });
});

test('a speed that an old lspci cannot name fixes no bit', async () => {
  const fn = await functionIn(`00:00.0 0200: 1234:5678
\tCapabilities: [40] Express (v2) Endpoint, MSI 00
\t\tLnkCap2: Supported Link Speeds: RsvdP, Crosslink- Retimer+ 2Retimers+ DRS-`);
  expect(fn.facts.unreadLines).toBeUndefined();
  expect(fn.config.knownAt(0x6c)).toBe(0);
});

test('a window of no known type gives its registers whole', async () => {
  const fn = await functionIn(`00:00.0 0604: 1234:5678
\tBus: primary=00, secondary=01, subordinate=01, sec-latency=0
\t!!! Unknown memory range types 38e4/103b`);
  expect(fn.config.read(0x20, 4)).toEqual({ value: 0x103b38e4, known: 0xffffffff });
});

test('a line that nothing understands stays with its function', async () => {
  const fn = await functionIn(
    '00:00.0 0200: 1234:5678\n\tCapabilities: [40] Express (v2) Endpoint, MSI 00\n\t\tNewCap: Warp+',
  );
  expect(fn.facts.unreadLines).toEqual(['NewCap: Warp+']);
});

test('a name that lspci cut short still gives the vendor, and no device id that several share', async () => {
  const name = 'Xeon E7 v3/Xeon E5 v3/Core i7 Integrated Memory Controller 0 Target Address, Thermal & RAS Registers';
  const { facts } = await functionIn(`ff:13.0 System peripheral [0880]: Intel Corporation ${name} [8086... (rev 02)`);
  expect(facts).toMatchObject({ vendorId: 0x8086, deviceName: name });
  expect(facts.deviceId).toBeUndefined();
});
