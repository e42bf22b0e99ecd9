/** Linux assigning everything itself, or what firmware has left to it. docs/firmware-linux.md gives the rules. */
import type { ConfigAccess } from '../../emulator/config-access';
import { formatBus } from '../../pci/address';
import { counted } from '../../pci/numbers';
import { FOUR_GIB } from '../../pci/range';
import type { HostBridge } from '../allocator';
import type { Board, BootResult, Firmware, Journal } from '../firmware';
import { assignRootBus } from './assignment';
import type { Region } from './claims';
import { failuresOf } from './failures';
import type { InheritanceAt } from './inheritance';
import { program } from './programming';
import { replayRootBus } from './replay';
import { hotplugBusCountOf, rulesOf } from './rules';
import { scanRootBus } from './scan';
import { shortfallsOf, type Shortfall } from './shortfalls';

/** Without `highmem`, QEMU's virt has a configuration window for 16 buses only. */
const LAST_LOW_ECAM_BUS = 0x0f;

export const linux = { title: 'Linux 6.12', run } satisfies Firmware;

/** Without `inheritanceAt` the kernel starts from nothing. */
function run(
  access: ConfigAccess,
  board: Board,
  journal: Journal,
  inheritanceAt?: InheritanceAt,
): BootResult & { shortfalls: Shortfall[] } {
  const hasLowEcam = board.platform?.name === 'virt' && board.settings.above4G === false;
  const roots = board.hosts.flatMap((host) => {
    const apertures = aperturesOf(host, board);
    return (host.rootBuses ?? [host]).map(({ domain, firstBus, lastBus }) => {
      const range = { domain, firstBus, lastBus: hasLowEcam ? Math.min(lastBus, LAST_LOW_ECAM_BUS) : lastBus };
      return { range, root: scanRootBus(access, range, apertures, hotplugBusCountOf(board), journal, inheritanceAt) };
    });
  });
  const rules = rulesOf(
    board,
    roots.some(({ root }) => root.devices.some(({ isIsaBridge }) => isIsaBridge)),
  );
  const results = roots.map(({ root, range }) => {
    const rounds = (inheritanceAt ? replayRootBus : assignRootBus)(root, rules);
    const name = formatBus(range.domain, range.firstBus);
    journal.step(undefined, `Lays out root bus ${name}, in ${counted(rounds, 'round')}`);
    program(root, rules, journal);
    return failuresOf(root, range, !!inheritanceAt);
  });
  return {
    unassigned: results.flatMap(({ unassigned }) => unassigned),
    conflicts: results.flatMap(({ conflicts }) => conflicts),
    shortfalls: inheritanceAt ? roots.flatMap(({ root }) => shortfallsOf(root)) : [],
  };
}

/** The kernel never marks an aperture as 64-bit: only its addresses say so. */
function aperturesOf(host: HostBridge, { settings }: Board): Region[] {
  return host.apertures
    .filter(({ base }) => settings.above4G !== false || base < FOUR_GIB)
    .map(({ space, prefetchable, base, limit }) => ({
      kind: space === 'io' ? 'io' : prefetchable ? 'prefetchable' : 'memory',
      isWide: false,
      gaps: [{ base, limit: settings.above4G === false && limit >= FOUR_GIB ? FOUR_GIB - 1n : limit }],
    }));
}
