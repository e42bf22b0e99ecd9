import { expect, test } from 'vitest';
import { correctableMask, uncorrectableMask, uncorrectableSeverity } from '../../../src/registers/extended/aer/errors';
import { deviceControl3 } from '../../../src/registers/extended/device-3';
import { dpcStatus } from '../../../src/registers/extended/dpc';
import { l1SubstatesControl2 } from '../../../src/registers/extended/l1-substates';
import { priStatus } from '../../../src/registers/extended/pri';

test.each([
  { ...uncorrectableMask.register, expected: 0x04400000 },
  { ...uncorrectableSeverity.register, expected: 0x10462030 },
  { ...correctableMask.register, expected: 0xe000 },
  { ...deviceControl3.register, expected: 0x78 },
  { ...dpcStatus.register, expected: 0x1f00 },
  { ...l1SubstatesControl2.register, expected: 0x28 },
  { ...priStatus.register, expected: 0x100 },
])('$name has the default of PCI Express 6.2', ({ fields, expected }) => {
  expect(fields.reduce((sum, { reset = 0, ranges }) => sum + reset * 2 ** ranges[0][1], 0)).toBe(expected);
});
