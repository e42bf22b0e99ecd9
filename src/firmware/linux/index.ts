/** Linux assigning everything itself, as on Arm with no firmware. docs/firmware-linux.md gives the rules. */
import { formatBus } from '../../pci/address';
import { counted } from '../../pci/numbers';
import { FOUR_GIB } from '../../pci/range';
import type { HostBridge } from '../allocator';
import type { Board, Firmware } from '../firmware';
import { assignRootBus } from './assignment';
import type { Region } from './claims';
import { failuresOf } from './failures';
import { program } from './programming';
import { hotplugBusCountOf, rulesOf } from './rules';
import { scanRootBus } from './scan';

/** Without `highmem`, QEMU's virt has a configuration window for 16 buses only. */
const LAST_LOW_ECAM_BUS = 0x0f;

export const linux: Firmware = {
  title: 'Linux 6.12',
  run(access, board, journal) {
    const hasLowEcam = board.platform?.name === 'virt' && board.settings.above4G === false;
    const roots = board.hosts.flatMap((host) => {
      const apertures = aperturesOf(host, board);
      return (host.rootBuses ?? [host]).map(({ domain, firstBus, lastBus }) => {
        const range = { domain, firstBus, lastBus: hasLowEcam ? Math.min(lastBus, LAST_LOW_ECAM_BUS) : lastBus };
        return { range, root: scanRootBus(access, range, apertures, hotplugBusCountOf(board), journal) };
      });
    });
    const rules = rulesOf(
      board,
      roots.some(({ root }) => root.devices.some(({ isIsaBridge }) => isIsaBridge)),
    );
    const results = roots.map(({ root, range }) => {
      const rounds = assignRootBus(root, rules);
      const name = formatBus(range.domain, range.firstBus);
      journal.step(undefined, `Lays out root bus ${name}, in ${counted(rounds, 'round')}`);
      program(root, rules, journal);
      return failuresOf(root, range);
    });
    return {
      unassigned: results.flatMap(({ unassigned }) => unassigned),
      conflicts: results.flatMap(({ conflicts }) => conflicts),
    };
  },
};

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
