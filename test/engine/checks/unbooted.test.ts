import { expect, test } from 'vitest';
import { check } from '../../../src/engine/checks/check';
import { findingsReport } from '../../../src/engine/checks/report';
import { consoleOn } from '../../support/drivers';
import { tryFix } from '../../support/findings';
import { sessionOf } from '../../support/reading';

const ports = (count, bus, model) =>
  Array.from(
    { length: count },
    (_, at) =>
      `-device pcie-root-port,id=${bus}${at},bus=${bus},chassis=${bus.length},slot=${at} -device ${model},bus=${bus}${at}`,
  ).join(' ');
const q35 = (devices) => `qemu-system-x86_64 -machine q35 -nodefaults ${devices}`;
const expander = (number) => `-device pxb-pcie,id=far,bus_nr=${number}`;
const errorsOf = (open) => check(open).findings.filter(({ severity }) => severity === 'error');

test.each([
  ['an expander near the top', `${expander(254)} ${ports(3, 'far', 'qemu-xhci')}`, 'has 1 bus number', 'bus_nr=252'],
  [
    'an expander near bus 0',
    `${expander(2)} ${ports(3, 'pcie.0', 'qemu-xhci')} ${ports(1, 'far', 'qemu-xhci')}`,
    'has 1 bus number',
    'bus_nr=4',
  ],
])('%s gives one error, which another bus_nr mends', async (_, devices, message, copy) => {
  const { open } = await sessionOf(q35(devices));
  const errors = errorsOf(open);
  expect(errors).toMatchObject([{ rule: { id: 'bus-range-invalid' }, message: expect.stringContaining(message) }]);
  expect((await errors[0].fixes())[0].copy).toBe(copy);
  expect(await tryFix(open, 'bus-range-invalid')).toEqual({ isVerified: true });
});

test('an expander with just enough numbers raises nothing', async () => {
  expect(errorsOf((await sessionOf(q35(`${expander(252)} ${ports(3, 'far', 'qemu-xhci')}`))).open)).toEqual([]);
});

test.each([
  ['expander 40 bus_nr=9', 'Name an expander’s bus: fe'],
  ['expander far bus_nr=0', 'exists already'],
  ['expander fe 9', 'Give the new number'],
])('%s is refused', async (line, reason) => {
  const { run } = await consoleOn(q35(`${expander(254)} ${ports(1, 'far', 'qemu-xhci')}`));
  expect(await run(line)).toMatchObject({ status: 'refused', said: expect.stringContaining(reason) });
});

test('a firmware that gives up is one error, and each fix is verified or says why not', async () => {
  const { findings } = await findingsReport((await sessionOf(q35(ports(16, 'pcie.0', 'e1000e')))).open);
  expect(findings.filter(({ rule }) => rule === 'bar-unassigned')).toMatchObject([
    { message: expect.stringContaining('No BAR has an address') },
  ]);
  expect(findings.flatMap(({ fixes }) => fixes).filter(({ verified, reason }) => !verified && !reason)).toEqual([]);
});
