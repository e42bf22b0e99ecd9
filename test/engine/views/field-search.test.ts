import { expect, test } from 'vitest';
import { bytesWith, dumpOf, sessionOf } from '../../support/reading';

/** A root port that supports ACS request redirect, with this ACS control and link width. */
const port = (address, control, width) =>
  dumpOf(
    address,
    bytesWith(
      {
        ...{ 0: 0x56781234, 4: 0x100000, 8: 0x06040000, 0xc: 0x10000, 0x34: 0x40 },
        ...{ 0x40: 0x00420010, 0x4c: 0x104, 0x50: (4 | (width << 4)) << 16 },
        ...{ 0x100: 0x0001000d, 0x104: 0x4 | (control << 16) },
      },
      4096,
    ),
  );
const machine = `${port('00:01.0', 0x4, 16)}${port('00:02.0', 0, 8)}00:03.0 0604: 1234:5678\n`;

test.each([
  ['which ports have ACS redirect on?', ['01.0']],
  ['acs request redirect off', ['02.0']],
  ['ACSCtl: ReqRedir+', ['01.0']],
  ['ACSCap ReqRedir+', ['01.0', '02.0']],
  ['LnkSta width < 16', ['02.0']],
  ['LnkSta width=x16', ['01.0']],
  ['00:02.0 LnkSta width>=8', ['02.0']],
  ['LnkSta width!=4', ['01.0', '02.0']],
])('%s', async (query, slots) => {
  expect((await sessionOf(machine)).search(query).matches).toEqual(slots.map((slot) => `0000:00/${slot}`));
});

test('a match says which field made it', async () => {
  const { fields } = (await sessionOf(machine)).search('ACS redirect on');
  expect(fields['0000:00/01.0']).toMatchObject({ section: 0x100, text: 'ACSCtl ReqRedir+' });
});
