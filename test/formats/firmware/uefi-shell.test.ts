import { expect, test } from 'vitest';
import { expectToSurviveCuts } from '../../support/listings';
import { fixture, read } from '../../support/reading';

const text = fixture('q35-workstation/uefi-shell-pci.txt');

test('joins the list with a dump, which gives the hierarchy', async () => {
  const { functions, at, messages } = await read(text);
  expect(functions).toHaveLength(21);
  expect(at('02:00.0')).toMatchObject({ vendorId: '1b36', deviceId: '0010', classCode: '010802' });
  expect(at('01:00.0').parent).toBe('0000:00:02.0');
  expect(messages).not.toMatch(/disagrees|damaged/);
});

test('warns of a row that lost a byte', async () => {
  expect((await read(text.replace('E0 C1 F0 C1', 'E0 F0 C1'))).messages).toMatch(/damaged, first at 0x20/);
});

test('explains a firmware without PCI', () =>
  expect(read('pci: Protocol - PciRootBridgeIo not found.\n')).rejects.toThrow(/no PCI root bridge/));

test('survives cuts', () => expectToSurviveCuts(text));
