import { parseXml } from '@rgrove/parse-xml';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { csvCell } from '../../src/engine/export/csv';
import { embedMachine } from '../../src/engine/export/html';
import { markdownText } from '../../src/engine/export/markdown';
import * as exported from '../../src/engine/export/queries';
import { endpoint, fixture, sessionOf } from '../support/reading';

const { open } = await sessionOf(fixture('q35-expanders/lspci-nnvvvxxxx.txt'));
const { functions } = JSON.parse(fixture('q35-expanders/state.json'));
const APP = '<script type="application/json" id="machine">"@@MACHINE@@"</script>';
const jsonIn = (html) => html.slice(html.indexOf('>') + 1, html.lastIndexOf('</script>'));

test('the inventory and the graph hold every function that QEMU reports', () => {
  const [csv, dot] = [exported.csv(open), exported.dot(open)];
  const firstCells = csv
    .trimEnd()
    .split('\n')
    .slice(1)
    .map((row) => row.split(',')[0]);
  expect(firstCells).toEqual(functions.map(({ address }) => `"pci@${address}"`).sort());
  expect(dot.match(/ -> /g)).toHaveLength(functions.length);
  for (const { address } of functions) expect(dot).toContain(address);
});

test('drawings are well-formed and stand alone, whatever the input is called', () => {
  const MARKUP = '</title><script>&\0\ud800';
  const property = fc.property(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('memory', 'io', 'bus'),
    (title, space) => {
      for (const { svg } of [exported.topology({ ...open, title }), exported.map({ ...open, title }, { space })]) {
        expect(parseXml(svg).root.name).toBe('svg');
        expect(svg).not.toMatch(/<script|var\(--|NaN|undefined/);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 8, examples: [[MARKUP, 'memory']] });
});

test.each([
  ['=1+1', `"'=1+1"`],
  ['\t@SUM(A1)', `"'@SUM(A1)"`],
  ['a;-2', `"a;'-2"`],
  ['1-2', `"'1-2"`],
  ['10e3', `"'10e3"`],
  ['82574L "LOM"\nx', '"82574L ""LOM"" x"'],
  [undefined, ''],
  [0, '0'],
])('the cell %j stays what it is', (cell, written) => expect(csvCell(cell)).toBe(written));

test('markup in a name stays text', () => {
  expect(markdownText('<b> [a](b) @all\n# x')).toBe('\\<b\\> \\[a\\](b) `@all` \\# x');
  expect(exported.dot({ ...open, title: 'a"\\N&lt;' })).toContain('label="a\\"\\\\N&amp;lt;"');
  const title = "</script><!-- $& $'";
  const json = jsonIn(embedMachine(APP, JSON.stringify({ title })));
  expect(json).not.toContain('<');
  expect(JSON.parse(json)).toEqual({ title });
  expect(() => embedMachine('<html>', '{}')).toThrow(/npm run build/);
});

test('the HTML holds a serial number only on request', async () => {
  const registers = {
    4: 0x00100000,
    0x34: 0x40,
    0x40: 0x00020010,
    0x100: 0x00010003,
    0x104: 0x44332211,
    0x108: 0x88776655,
  };
  const session = await sessionOf(endpoint('00:01.0', registers, 4096));
  const serialsIn = async (options) =>
    (await sessionOf(jsonIn(exported.html(session.open, APP, options)))).link('http://x/', {}).serialCount;
  expect([await serialsIn({}), await serialsIn({ keepSerials: true })]).toEqual([0, 1]);
});

test('the findings say what was changed before checking', async () => {
  const session = await sessionOf(endpoint('00:01.0'));
  await session.run('setpci -s 00:01.0 COMMAND=6');
  expect(await exported.markdown(session.open)).toMatch(/checked 1 function[^]*- `setpci -s 00:01.0 COMMAND=/);
});
