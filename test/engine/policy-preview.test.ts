import { expect, test } from 'vitest';
import { preview } from '../../src/engine/policy/queries';
import { fixture, sessionOf } from '../support/reading';

const { open } = await sessionOf(fixture('q35-expanders/lspci-nnvvvxxxx.txt'));
const draftOf = (all) => ({ platform: { all, devices: {} }, override: { all: {}, devices: {} }, skipped: [] });
const rowsOf = (all, request) => preview(open, draftOf(all), { filter: 'all', limit: 1000, ...request });

test('a limit cuts the rows and counts the rest, but not the changes or the script', () => {
  const [whole, cut] = [rowsOf({ mrrs: '1024' }), rowsOf({ mrrs: '1024' }, { limit: 3 })];
  expect(whole.rowsLeft).toBe(0);
  expect(whole.changeCount).toBeGreaterThan(3);
  expect(cut).toEqual({ ...whole, rows: whole.rows.slice(0, 3), rowsLeft: whole.rows.length - 3 });
});

test('the selected function has one row for each of the 14 features', () => {
  const { id, device } = rowsOf({}).rows.at(-1);
  const { rows, selected } = rowsOf({}, { filter: 'selected', selection: id });
  expect(rows.map((row) => row.id)).toEqual(Array(14).fill(id));
  expect(selected).toEqual(device);
});

test('another draft gets its own outcome', () => {
  expect(rowsOf({ mrrs: '1024' }).line).toBe('policy mrrs=1024');
  expect(rowsOf({}, { filter: 'notable' })).toMatchObject({ line: 'policy', rows: [], changeCount: 0 });
});
