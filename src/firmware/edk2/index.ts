/** PciBusDxe and PciHostBridgeDxe, as OVMF and ArmVirtQemu build them. docs/firmware-edk2.md gives the rules. */
import type { ConfigAccess } from '../../emulator/config-access';
import type { HostBridge } from '../allocator';
import type { FoundBar } from '../enumerate';
import type { Board, BootResult, Firmware, Journal } from '../firmware';
import { hostRulesOf } from './host-rules';
import { program } from './programming';
import { settle, type Settlement } from './retries';
import { allDevicesIn, scanRoot, unassignedBars } from './scan';

export const edk2: Firmware = {
  title: 'edk2 2022.11',
  run(access, board, journal) {
    const results = board.hosts.map((host) => runHostBridge(access, host, board, journal));
    return {
      unassigned: results.flatMap(({ unassigned }) => unassigned),
      conflicts: results.flatMap(({ conflicts }) => conflicts),
      halted: results.find(({ halted }) => halted)?.halted,
      apertures: results[0]?.apertures,
    };
  },
};

function runHostBridge(access: ConfigAccess, host: HostBridge, board: Board, journal: Journal): BootResult {
  const rules = hostRulesOf(host, board);
  const scanner = { access, rules, journal, isWholeMachine: !!board.settings.isSynthetic };
  const rootBuses = (host.rootBuses ?? [host]).toSorted((a, b) => a.firstBus - b.firstBus);
  const roots = rootBuses.map((buses) => scanRoot(scanner, buses));
  const outOfBuses = roots.flatMap((root) => root.outOfBuses ?? []);
  const { placed, conflicts, failure }: Settlement =
    outOfBuses.length > 0
      ? { placed: [], conflicts: [], failure: 'Bus numbers ran out.' }
      : settle(roots, rules, journal);

  const assigned = new Set<FoundBar>();
  for (const { group, base } of placed) program(group, base, journal, assigned);
  const halted = failure && `${failure} No device of this host bridge gets an address or a driver.`;
  if (halted) journal.step(undefined, halted);
  const leftOut = allDevicesIn(roots.flatMap(({ devices }) => devices)).flatMap(({ header, bars, rejection }) =>
    unassignedBars(
      header,
      bars.filter((bar) => !assigned.has(bar)),
      rejection ?? halted ?? 'A bridge above it has no I/O window.',
    ),
  );
  return {
    unassigned: [...outOfBuses, ...roots.flatMap(({ overlooked }) => overlooked), ...leftOut],
    conflicts,
    halted,
    apertures: rules.isQemu ? rules.apertures : undefined,
  };
}
