import { expect, test } from 'vitest';
import { reallocate } from '../../src/engine/reallocation';
import { uninterrupted } from '../../src/pci/task';
import { fixture, reportOf, sessionOf } from '../support/reading';

async function boot(machine) {
  const { open } = await sessionOf(fixture(`firmware/${machine}/machine.args`));
  return {
    ...(await reallocate(open, 'seabios', uninterrupted)),
    real: JSON.parse(fixture(`firmware/${machine}/seabios.json`)),
  };
}

const layoutOf = ({ functions }) =>
  Object.fromEntries(
    functions.map(({ address, buses, windows, bars }) => [
      address,
      {
        buses,
        windows,
        bars: bars.filter(({ base, kind }) => base && kind !== 'rom').map(({ index, base }) => [index, base]),
      },
    ]),
  );

test.each(['q35-expanders', 'q35-reserve-hints', 'pc-nested-bridges', 'q35-bus-taken-twice'])(
  '%s equals real SeaBIOS',
  async (machine) => {
    const { after, real } = await boot(machine);
    expect(layoutOf(reportOf({ open: after }))).toEqual(layoutOf(real));
  },
);

test('it halts with the words of real SeaBIOS', async () => {
  const { halted, real } = await boot('q35-io-exhausted');
  expect(halted).toBe(real.halted);
});
