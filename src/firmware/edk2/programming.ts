/** Writes a settled layout into BARs and windows. */
import { ROM_INDEX } from '../../pci/machine';
import { alignUp } from '../../pci/numbers';
import { formatRange, rangeAt } from '../../pci/range';
import { resourceName } from '../../registers/bars';
import { command } from '../../registers/headers/common';
import { windowValues } from '../../registers/windows';
import type { FoundBar } from '../enumerate';
import type { Journal } from '../firmware';
import { POOLS, type Group } from './requests';
import type { Device } from './scan';

/** Adds the BARs that it assigns to `assigned`. */
export function program(group: Group, base: bigint, journal: Journal, assigned: Set<FoundBar>): void {
  if (group.device) openWindow(group, group.device, base, journal);
  for (const { request, offset } of group.contents) {
    const start = base + offset;
    if (request.role === 'group') program(request, start, journal, assigned);
    if (request.role === 'rom')
      journal.step(undefined, `Keeps ${formatRange(rangeAt(start, request.length))} for reading option ROMs in turn`);
    if (request.role !== 'bar') continue;
    const { bar, device } = request;
    const { header } = device;
    for (const half of bar.kind === 'mem64' ? [0, 1] : [0])
      header.writeDword(bar.offset + 4 * half, Number(BigInt.asUintN(32, start >> BigInt(32 * half))));
    if (bar.index < ROM_INDEX) header.write(bar.kind === 'io' ? command.io : command.memory, 1);
    assigned.add(bar);
    journal.step(header.address, `Puts ${resourceName(bar.index)} at ${formatRange(rangeAt(start, request.length))}`);
  }
}

function openWindow(
  { pool, length, contents }: Group,
  { header, bridge }: Device,
  base: bigint,
  journal: Journal,
): void {
  const { kind } = POOLS[pool];
  const name = kind === 'io' ? 'I/O' : kind;
  const registers = bridge!.windows.find((window) => window.registers.kind === kind)?.registers;
  if (!registers) return journal.step(header.address, `Keeps ${name} space for it, though it has no such window`);
  const range = rangeAt(base, alignUp(length, 1n << registers.shift));
  for (const [field, value] of windowValues(registers, range)) header.write(field, value);
  for (const flag of [command.busMaster, kind === 'io' ? command.io : command.memory]) header.write(flag, 1);
  for (const { request } of contents)
    if (request.role === 'padding') journal.padding(header.address, kind, request.length, request.reason);
  journal.step(header.address, `Opens its ${name} window at ${formatRange(range)}`);
}
