import { expect, test } from 'vitest';
import { visibleRows } from '../../../src/ui/outline/visible-rows';
import { fixture, sessionOf } from '../../support/reading';

const session = await sessionOf(fixture('q35-expanders/lspci-nnvvvxxxx.txt'));
const { outline } = session.overview();

test.each([
  ['an address', '0000:42:00.0', ['42:00.0']],
  ['ids as lspci -nn prints them', '[8086:10d3]', ['81:00.0']],
  ['a name in any case', '82574l', ['81:00.0']],
  ['a class', 'SATA', ['00:1f.2']],
  ['a driver', 'pcieport', ['00:02.0', '40:00.0', '40:01.0', '80:00.0']],
  ['a capability', 'serial number', ['81:00.0']],
  ['every word at once', 'intel ethernet', ['81:00.0']],
  ['text that is not a pattern', '.*', []],
])('finds by %s', (_, query, addresses) => {
  const { matches } = session.search(query);
  expect(outline.filter(({ id }) => matches.includes(id)).map(({ address }) => address)).toEqual(addresses);
});

test('a match keeps its path, even through folded rows', () => {
  const everything = new Set(outline.map(({ id }) => id));
  const visible = visibleRows(outline, everything, new Set(session.search('1b36:0005').matches));
  expect(visible.map((index) => outline[index].address)).toEqual(['0000:40', '40:01.0', '42:00.0']);
});
