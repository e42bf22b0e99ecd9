import { expect, test } from 'vitest';
import { textSource } from '../../src/formats/source';
import { fixture, reportOf, sessionOf } from '../support/reading';

const DUMP = fixture('q35-expanders/lspci-nnvvvxxxx.txt');
const [LINE, OTHER] = ['setpci -s 00:1f.2 3c.b=2a', 'setpci -s 00:1f.3 3c.b=2b'];
const interruptLine = (session, address = '00:1f.2') =>
  reportOf(session, true).at(address).config.bytes.slice(0x78, 0x7a);
const marked = (session) => session.overview().outline.flatMap(({ address, change }) => (change ? [address] : []));

test('a change is marked, undone and redone', async () => {
  const session = await sessionOf(DUMP);
  const original = interruptLine(session);
  await session.run(LINE);
  expect([interruptLine(session), marked(session)]).toEqual(['2a', ['00:1f.2']]);
  await session.run('undo');
  expect([interruptLine(session), marked(session)]).toEqual([original, []]);
  expect((await session.run('undo')).status).toBe('refused');
  await session.run('redo');
  expect(interruptLine(session)).toBe('2a');
});

test('a read, or a write to bits that are read-only, is no step', async () => {
  const session = await sessionOf(DUMP);
  for (const line of ['setpci -s 00:1f.2 0.l', 'setpci -s 00:1f.2 0.w=1234'])
    expect((await session.run(line)).status).toBe('ok');
  expect(session.overview().changes).toEqual([]);
});

test('every step travels in a link, and can be undone there', async () => {
  const session = await sessionOf(DUMP);
  const [original, length] = [reportOf(session, true).functions, session.link('', { keepSerials: true }).url.length];
  await session.run(LINE);
  await session.run(OTHER);
  const { url } = session.link('', { keepSerials: true });
  expect(url.length).toBeLessThan(length + 600);

  const opened = await sessionOf(url);
  expect(opened.overview().changes).toEqual([LINE, OTHER]);
  expect(marked(opened)).toEqual(['00:1f.2', '00:1f.3']);
  await opened.run('undo');
  expect(marked(opened)).toEqual(['00:1f.2']);
  await opened.run('undo');
  expect(reportOf(opened, true).functions).toEqual(original);
});

test('changes survive adding a file', async () => {
  const session = await sessionOf(DUMP);
  await session.run(LINE);
  await session.read([textSource('dmesg', fixture('q35-expanders/dmesg.txt'))], 'add');
  expect([interruptLine(session), session.overview().changes]).toEqual(['2a', [LINE]]);
});
