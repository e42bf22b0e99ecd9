import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LineError } from '../../../src/formats/description/located';
import { machineFromDescription } from '../../../src/formats/description/machine';
import { DESCRIBED_PARTS } from '../../../src/formats/description/vocabulary';
import { treeOf } from '../../../src/pci/tree';
import { linkOf } from '../../../src/registers/link';
import { STARTER } from '../../../src/ui/description/starter';
import { fixture, reportOf, sessionOf } from '../../support/reading';

const FROZEN = fixture('version-1/description.yaml');
const withDevices = (...lines) => `pcilens: 1\ndevices:\n${lines.map((line) => `  - ${line}\n`).join('')}`;
const treeFrom = (text) => treeOf(machineFromDescription(text).machine);

describe('the description of version 1', () => {
  const { byId } = treeFrom(FROZEN);
  const fnAt = (id) => byId.get(id).fn;

  test('puts each part where it says', () => {
    const parts = {
      '0000:00/01.0/00.0': 'nvme-drive',
      '0000:00/02.0/00.0': 'nvme-drive',
      '0000:00/1c.0/00.0/00.0/00.0': 'gpu',
      '0000:00/1c.0/00.0/01.0/00.0': 'gpu',
      '0000:00/1c.0/00.0/02.0': 'downstream-port',
      '0001:00/00.0/00.0': 'sriov-nic',
      '0002:00/01.0': 'e1000',
    };
    for (const [id, model] of Object.entries(parts)) expect(fnAt(id).facts.part.model, id).toBe(model);
    expect(fnAt('0000:00/1c.0/00.0/01.0/00.0').facts.part.id).toBe('gpu-2');
    expect(fnAt('0000:00/1c.0').config.read(0x0e, 1).value).toBe(0x81);
  });

  test('keeps ids that YAML would take for numbers', () => {
    const { config } = fnAt('0000:00/1c.1/00.0/01.0');
    expect([0, 8, 0x10, 0x18].map((at) => config.read(at, 4).value)).toEqual([0x00101e02, 0x07800000, 0x1, 0xc]);
  });

  test('offers 256 MiB to 32 GiB for a resizable BAR that is set to 8 GiB', () => {
    const { config } = fnAt('0000:00/1c.0/00.0/00.0/00.0');
    expect([0x154, 0x158].map((at) => config.read(at, 4).value)).toEqual([0xff000, 0x0d21]);
  });

  test('trains each link to its slower end', () => {
    expect(linkOf(fnAt('0000:00/1c.0/00.0'))).toMatchObject({ speed: 8, width: 16, maxSpeed: 16 });
    expect(linkOf(fnAt('0000:00/01.0'))).toMatchObject({ speed: 16, width: 4 });
  });

  test('joins the two sides of a 21555', () => {
    expect(fnAt('0000:00/1c.1/00.0/02.0').facts.otherSide).toBe('0002:00/00.0');
    expect(fnAt('0002:00/00.0').facts.otherSide).toBe('0000:00/1c.1/00.0/02.0');
  });

  test('boots inside its apertures, and travels in a link', async () => {
    const session = await sessionOf(FROZEN);
    expect(reportOf(session).messages).toBe('');
    const { config } = session.open.tree.byId.get('0000:00/1c.0/00.0/00.0/00.0').fn;
    expect(config.read(0x18, 4).value >> 6).toBe(0x80 >> 6);
    const shared = await sessionOf(session.link('http://localhost/', {}).url);
    expect(shared.overview().description).toBe(FROZEN);
  });
});

test('the starter boots without a warning', async () => {
  expect(reportOf(await sessionOf(STARTER)).messages).toBe('');
});

test('an extra root on q35 is an expander’s', () => {
  const { byId } = treeFrom('pcilens: 1\nroots:\n  - { bus: 80, devices: [root-port] }');
  expect(byId.get('0000:00/01.0').fn.facts.part).toMatchObject({ model: 'pxb-pcie', options: { bus_nr: '128' } });
  expect(byId.get('0000:80/00.0').fn.config.read(0x19, 1).value).toBe(0x81);
});

const doubling = Array.from(
  { length: 40 },
  (_, n) =>
    `{ part: bridge, devices: &l${n + 1} [{ part: bridge, devices: *l${n} }, { part: bridge, devices: *l${n} }] }`,
);

test.each([
  ['pcilens: 2\nnovelty: 1', /^Line 1: .*later version/],
  ['pcilens: 1\nplatfrom: pc', /^Line 2: .*Did you mean platform/],
  ['pcilens: 1\nplatform: pc\nplatform: q35', /^Line 3: .*twice/],
  ['pcilens: 1\nsettings:\n\tram: 1G', /^Line 3: .*spaces/],
  ['pcilens: 1\nsettings:\n  mmio64: lots', /^Line 3: .*such as/],
  ['pcilens: 1\nplatform: juno', /^Line 1: .*no devices/],
  ['pcilens: 1\nroots:\n  - { segment: 5, devices: [gpu] }', /^Line 3: .*apertures/],
  [
    'pcilens: 1\napertures:\n  - { space: io, base: 1000, size: 4K }\n  - { space: memory, base: 0, size: 1G }',
    /^Line 4: .*overlap RAM/,
  ],
  [withDevices('gpu', 'nvme-driv'), /^Line 4: .*Did you mean nvme-drive/],
  [withDevices('part: gpu\n    width: 8\n    memory: 24G'), /^Line 5: .*power of two, such as 32 GiB/],
  [withDevices('part: gpu\n    constructor: 1'), /^Line 4: .*no key/],
  [withDevices('part: gpu\n    devices: [gpu]'), /^Line 4: .*not a bridge/],
  [withDevices('{ part: gpu, at: 1f.0 }'), /^Line 3: 1f.0 is taken/],
  [withDevices('{ part: gpu, at: 4.1 }'), /^Line 3: .*function 0/],
  [withDevices('{ part: device, bar0: mem64 4K, bar1: io 4 }'), /^Line 3: .*upper half/],
  [withDevices('switch'), /^Line 3: .*root-port/],
  [withDevices('part: gpu\n    repeat: 40'), /^Line 4: .*no device number left/],
  [
    withDevices('{ part: bridge, repeat: 20, devices: [{ part: bridge, repeat: 20 }] }'),
    /^Line 3: .*no bus number left/,
  ],
  [withDevices('part: bridge\n    repeat: 300\n    devices: [{ part: gpu, repeat: 300 }]'), /^Line 4: .*65,536/],
  [withDevices('{ part: bridge, devices: &l0 [gpu] }', ...doubling), /^Line \d+: .*65,536/],
  [withDevices('&self { part: bridge, devices: [*self] }'), /^Line 3: No anchor/],
  [withDevices('['.repeat(400) + ']'.repeat(400)), /^Line 3: .*nested too deeply/],
])('refuses case %# by line', async (text, message) => {
  await expect(sessionOf(text)).rejects.toThrow(message);
});

function expectBuiltOrRefusedByLine(text) {
  try {
    const addresses = treeFrom(text).nodes.map(({ address }) => JSON.stringify(address));
    expect(new Set(addresses).size).toBe(addresses.length);
  } catch (error) {
    if (!(error instanceof LineError)) throw error;
    expect(error.line).toBeLessThanOrEqual(text.split('\n').length);
  }
}

test('any slip in a description builds or is refused by line', () => {
  const slip = fc.tuple(fc.nat(FROZEN.length), fc.nat(6), fc.string({ maxLength: 2 }));
  const check = ([at, cut, typed]) => expectBuiltOrRefusedByLine(FROZEN.slice(0, at) + typed + FROZEN.slice(at + cut));
  fc.assert(fc.property(slip, check), { seed: 6, numRuns: 50 });
});

test('any part takes or refuses any option by line', () => {
  const device = fc
    .constantFrom(...DESCRIBED_PARTS)
    .chain(({ name, options }) =>
      fc
        .tuple(
          fc.constantFrom('at', 'repeat', ...Object.keys(options)),
          fc.constantFrom('0', '3', '1G', 'on', 'x', '-1'),
        )
        .map(([key, value]) => `{ part: root-port, devices: [{ part: ${name}, ${key}: ${value} }] }`),
    );
  fc.assert(
    fc.property(device, (line) => expectBuiltOrRefusedByLine(withDevices(line))),
    { seed: 6, numRuns: 150 },
  );
});
