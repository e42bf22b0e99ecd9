import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { byteSource, fixture, fixturePath, read } from '../support/reading';

test('xz streams with padding between them are all read', async () => {
  const { functions } = await read(byteSource(readFileSync(fixturePath('archives/padded.xz'))));
  expect(functions).toEqual((await read(fixture('q35-expanders/lspci-n.txt'))).functions);
});
