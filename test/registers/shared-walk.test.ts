import { expect, test } from 'vitest';
import { ConfigSpace } from '../../src/pci/config-space';
import { sharedWalk } from '../../src/registers/shared-walk';

/** Power Management at 0x40, and MSI at `next` if that is not zero. */
function space(next) {
  const bytes = new Uint8Array(256);
  bytes.set([0x34, 0x12, 0x78, 0x56, 0, 0, 0x10]);
  bytes[0x34] = 0x40;
  bytes.set([0x01, next], 0x40);
  if (next) bytes[next] = 0x05;
  return ConfigSpace.of(bytes);
}

const offsetsIn = (config) => sharedWalk(config).capabilities.map(({ offset }) => offset);

test('functions with the same ids keep their own chains', () => {
  expect([0x50, 0x50, 0, 0x60].map(space).map(offsetsIn)).toEqual([[0x40, 0x50], [0x40, 0x50], [0x40], [0x40, 0x60]]);
});

test('an unknown pointer is not taken for the zero of a like function', () => {
  const partial = space(0);
  partial.forget(0x41, 0x42);
  expect([space(0), partial].map((config) => sharedWalk(config).complete)).toEqual([true, false]);
});
