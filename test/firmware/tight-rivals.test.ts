import fc from 'fast-check';
import { expect, test } from 'vitest';
import { edk2 } from '../../src/firmware/edk2';
import { linux } from '../../src/firmware/linux';
import { seabios } from '../../src/firmware/seabios';
import { tight } from '../../src/firmware/tight';
import { noWorseThanOthers } from '../../src/firmware/tight/other-layouts';
import { apertures, bootOn, build, busOf, flatten, placesIn } from '../support/layout';
import { at, baseOf, emulatorOf, faultsIn, hostBridge } from '../support/machines';

const RUNS = { seed: 2, numRuns: 25 };

const addressed = (functions) =>
  flatten(functions).flatMap((fn, place) =>
    fn.facts.bars.filter(({ index }) => baseOf(fn, index) !== 0n).map(({ index }) => `${place}/${index}`),
  );

test.each([
  ['edk2', edk2],
  ['seabios', seabios],
  ['linux', linux],
])('given the layout of %s, tight places every BAR that it placed', (_, firmware) => {
  const property = fc.property(
    busOf(2),
    apertures,
    fc.constantFrom(undefined, 'q35', 'pc'),
    (bus, stated, platform) => {
      const [theirs, ours] = [build(bus), build(bus)];
      const room = bootOn(firmware, theirs, { apertures: stated, platform }).apertures ?? stated;
      const emulator = emulatorOf(...ours);
      const twins = new Map(flatten(ours).map((fn, place) => [fn, flatten(theirs)[place]]));
      tight(emulator, hostBridge(room, { earlier: (address) => placesIn(twins.get(emulator.functionAt(address))) }));
      expect(addressed(ours)).toEqual(expect.arrayContaining(addressed(theirs)));
      expect(faultsIn(ours, room)).toEqual([]);
    },
  );
  fc.assert(property, RUNS);
});

test.each([
  [['bar0'], [], []],
  [['bar0'], ['rom', 'vfbar0'], ['rom', 'vfbar0']],
  [['bar0', 'bar2'], ['bar2'], ['bar2']],
  [['bar0', 'rom'], ['bar2'], ['bar0', 'rom']],
])('lacking %j, and with a borrowed layout %j, it ends lacking %j', async (packed, borrowed, expected) => {
  const lacking = (resources) => ({ unassigned: resources.map((resource) => ({ address: at('00:01.0'), resource })) });
  const best = await noWorseThanOthers(
    lacking(packed),
    async () => lacking([]),
    async () => lacking(borrowed),
  );
  expect(best).toEqual(lacking(expected));
});
