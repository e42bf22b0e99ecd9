import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/pci/problems';
import { dumpOf, fixture, read, reportOf, sessionOf } from '../support/reading';

const BASE = 'https://example.org/pcilens/';
const KEEP = { keepSerials: true };
const RUNS = { seed: 1, numRuns: 60 };
const [link, saved] = [fixture('version-1/link.txt').trim(), fixture('version-1/saved.json')];
const everythingIn = (session) => reportOf(session, true).functions;

test.each(['nnvvvxxxx', 'vvv', 'v', 'x', 'nnk', 'DPP'])(
  'lspci -%s survives a link and a saved file',
  async (options) => {
    const session = await sessionOf(fixture(`q35-expanders/lspci-${options}.txt`));
    for (const shared of [session.link(BASE, KEEP).url, session.savedFile(KEEP)])
      expect(everythingIn(await sessionOf(shared))).toEqual(everythingIn(session));
  },
);

test.each([
  ['link', link],
  ['saved file', saved],
])('a version 1 %s still opens', async (_, input) => {
  const state = JSON.parse(fixture('q35-expanders/state.json')).functions;
  for (const fn of state) delete fn.label;
  const session = await sessionOf(input);
  expect(reportOf(session).functions).toMatchObject(state);
  const rows = (text) => text.match(/^[0-9a-f]{2,3}: .*/gm);
  expect(rows([...session.lspciHex()].join(''))).toEqual(rows(fixture('q35-expanders/lspci-nnvvvxxxx.txt')));
});

describe('a link', () => {
  test('holds everything in its fragment, the machine last', async () => {
    const url = new URL((await sessionOf(saved)).link(`${BASE}#old`, {}, { view: 'map', sel: '0000:00/02.0' }).url);
    expect(url.origin + url.pathname + url.search).toBe(BASE);
    expect([...new URLSearchParams(url.hash.slice(1))]).toEqual([
      ['v', '1'],
      ['view', 'map'],
      ['sel', '0000:00/02.0'],
      ['m', expect.stringMatching(/^[\w-]+$/)],
    ]);
  });

  test.each([
    ['wrapped in angle brackets', `<${link.replace(/.{72}/g, '$&\n')}>`],
    ['with the punctuation after it', `${link}).`],
  ])('opens %s', async (_, text) => expect((await read(text)).functions).toHaveLength(14));

  test('carries any bytes', () =>
    fc.assert(
      fc.asyncProperty(fc.uint8Array({ minLength: 256, maxLength: 256 }), async (bytes) => {
        const { url } = (await sessionOf(dumpOf('00:01.0', bytes))).link(BASE, KEEP);
        expect((await sessionOf(url)).open.tree.nodes[0].fn.config.bytes).toEqual(bytes);
      }),
      RUNS,
    ));

  test('cut anywhere says so', () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: link.indexOf('#v=') + 3, max: link.length - 1 }), (length) =>
        expect(sessionOf(link.slice(0, length)))
          .rejects.toThrow(/cut off/)
          .then(() => true),
      ),
      { ...RUNS, examples: [0, 1, 2, 3, 4].map((extra) => [link.indexOf('#v=') + 3 + extra]) },
    ));

  test('with one character changed is refused, or is the same machine', async () => {
    const original = (await sessionOf(link)).savedFile(KEEP);
    const places = fc.integer({ min: link.indexOf('m=') + 2, max: link.length - 1 });
    await fc.assert(
      fc.asyncProperty(places, fc.constantFrom(...'Az09-_%'), (at, character) =>
        sessionOf(link.slice(0, at) + character + link.slice(at + 1))
          .then(
            (session) => expect(session.savedFile(KEEP)).toBe(original),
            (error) => expect(error.message).toMatch(/cut off or damaged/),
          )
          .then(() => true),
      ),
      RUNS,
    );
  });

  test('from a newer pcilens says so', () => expect(sessionOf(`${BASE}#v=2&other=1`)).rejects.toThrow(/newer pcilens/));
});

describe('a saved file', () => {
  test('that is cut off says so', () => expect(sessionOf(saved.slice(0, 999))).rejects.toThrow(/cut off/));

  test.each([
    ['a newer version', (file) => (file.version = 2), /newer pcilens/],
    ['a device number of 32', (file) => (file.functions[1].device = 32), /functions\.1\.device/],
    ['its own parent', (file) => Object.assign(file.functions[1], { root: undefined, parent: 1 }), /functions\.1/],
    ['bytes past the end', (file) => (file.functions[0].config.bytes['0xfff'] = '0101'), /functions\.0/],
    ['two functions in one place', (file) => file.functions.push(file.functions[0]), /one place/],
  ])('with %s is refused', async (_, damage, message) => {
    const file = JSON.parse(saved);
    damage(file);
    const error = await sessionOf(JSON.stringify(file)).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

test('a version 1 link keeps its platform, driver, written blocks and history', async () => {
  const session = await sessionOf(fixture('version-1/edited-link.txt'));
  const printed = async (line) => (await session.run(line)).output.find(({ kind }) => kind === 'result').text;
  expect(session.open.machine.platform.name).toBe('seattle');
  expect(session.overview().description).toContain('pcilens: 1');
  expect(await printed('block 05:00.0 1 7')).toContain('c0 ff ee');
  expect(await printed('setpci -s 03:00.0 3c.b')).toBe('2a');
  expect(session.overview().changes).toHaveLength(4);
  for (let step = 0; step < 4; step++) await session.run('undo');
  expect(session.open.tree.nodes.filter(({ fn }) => fn.facts.connection ?? fn.facts.model)).toEqual([]);
});

test('a version 1 link keeps a log, apertures and the list of sources', async () => {
  const session = await sessionOf(fixture('version-1/merged-link.txt'));
  expect(session.overview().sources.map(({ format }) => format)).toEqual(['lspci', 'kernel log']);
  for (const { text } of reportOf(session).at('00:1f.2').log)
    expect(fixture('q35-expanders/dmesg.txt')).toContain(text);
  expect(session.open.machine.roots[0].facts.apertures).toContainEqual(
    expect.objectContaining({ base: 0xa0000n, limit: 0xbffffn }),
  );
});
