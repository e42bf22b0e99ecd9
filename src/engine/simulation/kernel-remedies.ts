/** Linux's `pci=` options as remedies. */
import { HOTPLUG_OPTIONS } from '../../firmware/linux/rules';
import { groupBy } from '../../pci/grouping';
import type { WindowKind } from '../../pci/machine';
import { formatSize, larger } from '../../pci/numbers';
import type { OpenMachine } from '../open-machine';
import { doublings, MIB, type Ladder, type Remedy } from './remedy';
import type { Simulation } from './scenario';
import { settingsOf, typedSize } from './settings';

const parameter = (summary: string, name: string, value: string): Remedy => ({
  summary,
  changes: [`${name}=${value}`],
  typed: [{ where: 'Kernel parameter', text: `pci=${name}=${value}` }],
});

export const REALLOC = parameter('Let Linux move what is already placed', 'realloc', 'on');

const ROOM_NAMES = { io: 'I/O', memory: 'memory', prefetchable: 'prefetchable memory' };

/** Before Linux 5.5, `hpmemsize` was the one option for both kinds of memory. */
export function hotplugRoom({ machine }: OpenMachine, kind: WindowKind, size: bigint, caveat?: string): Remedy {
  const release = machine.system?.kernelRelease;
  const isOld = kind !== 'io' && /^(?:[234]\.|5\.[0-4](?!\d))/.test(release ?? '');
  const [amount, value] = [size === 0n ? 'no' : `${formatSize(size)} of`, typedSize(size)];
  const summary = `Keep ${amount} ${ROOM_NAMES[isOld ? 'memory' : kind]} spare for hot-plug`;
  const ifOld = kind !== 'io' && !release && 'Before Linux 5.5 the option is `hpmemsize`, for both kinds of memory.';
  return {
    ...parameter(summary, isOld ? 'hpmemsize' : HOTPLUG_OPTIONS[kind], value),
    ...(isOld && { changes: [`hpmmiosize=${value}`, `hpmmioprefsize=${value}`] }),
    caveat: [caveat, ifOld].filter(Boolean).join(' ') || undefined,
  };
}

export function lessHotplugRoom(open: OpenMachine, kind: WindowKind, now: bigint): Ladder {
  const caveat = 'A device that is plugged in later may find too little of that space.';
  const sizes = doublings(kind === 'io' ? 0x1000n : MIB, now - 1n).reverse();
  return [...sizes, 0n].map((size) => hotplugRoom(open, kind, size, caveat));
}

export function kernelParameters({ prepared, firmware, paddings }: Simulation): Ladder[] {
  if (firmware !== 'linux') return [];
  const lessPadding = [...groupBy(paddings, ({ kind }) => kind)].map(([kind, own]) => {
    const most = own.map(({ amount }) => amount).reduce(larger);
    if (kind !== 'bus') return lessHotplugRoom(prepared, kind, most);
    return [...doublings(1n, most - 1n).reverse(), 0n].map((count) =>
      parameter(`Keep ${count || 'no'} bus numbers spare for hot-plug`, 'hpbussize', `${count}`),
    );
  });
  return [settingsOf(prepared.machine).realloc ? [] : [REALLOC], ...lessPadding];
}
