import fc from 'fast-check';
import { expect, test } from 'vitest';
import { setpciLine } from '../../../src/engine/console/setpci/line';
import { sectionsOf } from '../../../src/registers/decode';
import { fixture, sessionOf } from '../../support/reading';

const DUMP = fixture('q35-expanders/lspci-nnvvvxxxx.txt');
/** What setpci 3.14 prints for that dump. */
const RECORDED = JSON.parse(fixture('q35-expanders/setpci.json'));
const NIC = 'setpci -s 81:00.0';

const texts = async (session, line, kind = 'result') =>
  (await session.run(line)).output.filter((each) => each.kind === kind).map(({ text }) => text);
const nodeAt = (session, bus) => session.open.tree.nodes.find(({ address }) => address.bus === bus);

test.each(Object.entries(RECORDED))('setpci %s prints what the real one does', async (words, lines) => {
  const session = await sessionOf(DUMP);
  expect(await texts(session, `setpci ${words}`)).toEqual(lines);
  expect(session.overview().changes).toEqual([]);
});

test.each([
  `$ sudo ${NIC} 0.w`,
  `# ${NIC} 0.w`,
  `root@box:~# /usr/sbin/${NIC} 0.w # the vendor; it's Intel`,
  `[root@box ~]# setpci –s "81:00.0" '0.w';`,
  `${NIC} 3c.b=1&&${NIC} 0.w`,
])('takes %s as pasted', async (line) => {
  expect(await texts(await sessionOf(DUMP), line)).toEqual(['8086']);
});

test.each([
  [`${NIC} 5.w`, 'misaligned'],
  [`${NIC} 4`, 'needs a width'],
  [`${NIC} 4.b=100`, 'wider than 8 bits'],
  [`${NIC} 1000.b`, 'outside configuration space'],
  [`${NIC} ffc.l=0,0`, 'past the end'],
  [`${NIC} CAP_PM+4.l=0,0`, 'past the end of that capability'],
  [`${NIC} ECAP_DSN+c.l=0`, 'past the end of that capability'],
  [`${NIC} CAP_EXP.b@1`, '1 instance'],
  [`${NIC} PRIMARY_BUS`, 'type 0 header'],
  [`${NIC} COMAND`, 'Did you mean COMMAND?'],
  ['setpic', 'Did you mean setpci?'],
  ['setpci -s 0:20 0.w', 'above 1f'],
  ['setpci -d 8086 0.w', 'does not select by id'],
  ['lspci | grep x', 'needs a shell'],
  ['setpci -s $DEV 0.w', 'needs a shell'],
  ['setpci "', 'quotation'],
])('refuses %s, and the whole line changes nothing', async (line, reason) => {
  const session = await sessionOf(DUMP);
  expect(await texts(session, `${NIC} 3c.b=2a; ${line}`, 'error')).toEqual([expect.stringContaining(reason)]);
  expect(session.overview().changes).toEqual([]);
});

test('unknown bits print as ?, and a masked write leaves them unknown', async () => {
  const session = await sessionOf('00:02.0 0200: 8086:10d3\n');
  expect(await texts(session, 'setpci -s 2.0 COMMAND', 'note')).toEqual([expect.stringContaining('does not give')]);
  expect(await texts(session, 'setpci -s 2.0 COMMAND=4:4 0.l')).toEqual(['10d38086']);
  const { value, known } = nodeAt(session, 0).fn.config.read(4, 2);
  expect([value & 4, known & 0x547]).toEqual([4, 4]);
  expect(await texts(session, 'setpci -s 2.0 INTERRUPT_LINE')).toEqual(['??']);
  expect(await texts(session, 'setpci -s 2.0 INTERRUPT_LINE=1:1', 'error')).toEqual([
    expect.stringContaining('only part'),
  ]);
  expect(await texts(session, 'setpci -s 2.0 CAP_EXP.w', 'error')).toEqual([
    expect.stringContaining('does not give all'),
  ]);
});

test('a line for fields names the register, and spares write-1-to-clear bits', async () => {
  const node = nodeAt(await sessionOf(DUMP), 0x81);
  const lineFor = (...wanted) => {
    const fieldsIn = (section) => section.tables().flatMap(({ register }) => register.fields);
    const section = sectionsOf(node.fn).find((each) => fieldsIn(each).some(({ name }) => wanted[0][0].test(name)));
    return setpciLine(
      node,
      section.offset,
      wanted.map(([pattern, value]) => [fieldsIn(section).find(({ name }) => pattern.test(name)), value]),
    );
  };
  expect(lineFor([/^Bus Master/, 1n], [/^Memory Space/, 0n])).toBe(`${NIC} COMMAND=0004:0006`);
  expect(lineFor([/^Common Clock/, 1n])).toBe(`${NIC} CAP_EXP+10.w=0040:0040`);
  expect(lineFor([/^Power ?State/, 3n])).toBe(`${NIC} CAP_PM+04.w=0003:8003`);
});

test('lspci prints what the real one does', async () => {
  const session = await sessionOf(DUMP);
  expect(await texts(session, 'lspci -n')).toEqual(fixture('q35-expanders/lspci-n.txt').trimEnd().split('\n'));
  expect((await texts(session, 'lspci -t')).slice(-3)).toEqual([
    ' +-[0000:40]-+-00.0-[41]----00.0',
    ' |           \\-01.0-[42]----00.0',
    ' \\-[0000:80]---00.0-[81]----00.0',
  ]);
});

test('help and completion know the commands', async () => {
  const session = await sessionOf(DUMP);
  expect((await texts(session, 'help')).map((line) => line.split(' ')[0])).toEqual(
    expect.arrayContaining(['setpci', 'undo']),
  );
  expect(await session.complete('und')).toEqual(['undo']);
  expect(await session.complete('sudo setpci -s 81')).toEqual(['81:00.0']);
  expect(await session.complete(`${NIC} cap_ex`)).toEqual(['CAP_EXP']);
});

test('any words are either run or refused', async () => {
  const session = await sessionOf(DUMP);
  const piece = fc.constantFrom(
    ...'-s -d -r 81:0 : * . 0 ffc CAP_EXP COMMAND .w .l + @ = , ; && # " \\ $'.split(' '),
    ' ',
    ' ',
  );
  await fc.assert(
    fc.asyncProperty(fc.constantFrom('setpci ', `${NIC} `, 'lspci '), fc.array(piece), async (start, pieces) => {
      expect(['ok', 'refused']).toContain((await session.run(start + pieces.join(''))).status);
    }),
    { seed: 5, numRuns: 500 },
  );
});

test('reads that come before a function without the capability are printed, as setpci prints them', async () => {
  const session = await sessionOf(DUMP);
  const { status, output } = await session.run('setpci -d 8086: ECAP_AER.l');
  expect(status).toBe('refused');
  expect(output.filter(({ kind }) => kind !== 'note')).toEqual([
    { kind: 'result', text: '14020001' },
    { kind: 'error', text: expect.stringContaining('00:1f.3 has no ECAP_AER') },
  ]);
});

test('a read of what a refused line wrote is not printed', async () => {
  expect(await texts(await sessionOf(DUMP), `${NIC} 3c.b=2a 3c.b PRIMARY_BUS`)).toEqual([]);
});
