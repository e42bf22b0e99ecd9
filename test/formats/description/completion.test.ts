import { expect, test } from 'vitest';
import { completionsAt } from '../../../src/formats/description/completion';

const labelsAt = (marked) =>
  completionsAt(marked.replace('|', ''), marked.indexOf('|')).options.map(({ label }) => label);

test.each([
  ['pcilens: 1\npl|', 'platform', 'pcilens'],
  ['platform: |', 'rpi5', 'edk2'],
  ['settings:\n  ram: 1G\n  |', 'mmio64', 'ram'],
  ['devices:\n  - part: |', 'e1000', 'repeat'],
  ['devices:\n  - part: gpu\n    |', 'memory', 'vfs'],
  ['devices:\n  - part: gpu\n  - |\n    part: sriov-nic', 'vfs', 'memory'],
  ['devices:\n  - part: root-port\n    devices:\n      - part: gpu\n    |', 'hotplug', 'memory'],
  ['devices:\n  - { part: gpu, speed: | }', 'gen5', 'gpu'],
  ['roots:\n  - apertures: [{ |', 'space', 'bus'],
])('%j offers %s and not %s', (marked, offered, withheld) => {
  expect(labelsAt(marked)).toContain(offered);
  expect(labelsAt(marked)).not.toContain(withheld);
});

test('a comment is not completed', () => {
  expect(labelsAt('# pl|')).toEqual([]);
});
