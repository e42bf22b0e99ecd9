/** What helps Linux inside a layout that it inherits. */
import { HOTPLUG_OPTIONS } from '../../firmware/linux/rules';
import { addressKey, formatAddress, shortAddress } from '../../pci/address';
import { WINDOW_KINDS } from '../../pci/machine';
import { floorPowerOfTwo, larger, smaller } from '../../pci/numbers';
import type { FunctionNode } from '../../pci/tree';
import { platformOf } from '../platforms/input-platform';
import { resourcesOf } from '../resources';
import { hotplugRoom, lessHotplugRoom, REALLOC } from './kernel-remedies';
import { combined, doublings, type Ladder, type Remedy } from './remedy';
import type { Simulation } from './scenario';
import { settingsOf, SETTINGS } from './settings';

const ATTACHED: Remedy = {
  summary: 'Attach the device before power-on',
  changes: ['attached=on'],
  typed: [],
  caveat: 'Firmware then sees it too, and may set other windows. The proof takes them as they are in the log.',
};

/** `largerApertures` are of use only once something lets go of the windows that are in the way. */
export function replayRemedies(simulation: Simulation, largerApertures: Ladder[]): Ladder[] {
  const { prepared, shortfalls, hasLatecomers } = simulation;
  const settings = settingsOf(prepared.machine);
  const releasing = [...(hasLatecomers ? [ATTACHED] : []), ...(settings.realloc ? [] : [REALLOC])];
  const lessRoom = WINDOW_KINDS.flatMap((kind) => {
    const asked = shortfalls.filter((each) => each.resource === kind).map(({ size }) => size);
    const room = settings[SETTINGS[HOTPLUG_OPTIONS[kind]]!.field] as bigint | undefined;
    return asked.length > 0 ? [lessHotplugRoom(prepared, kind, room ?? asked.reduce(smaller))] : [];
  });
  return [
    ...lessRoom,
    ...moreRoom(simulation),
    moreBuses(simulation),
    ...(hasLatecomers ? [[ATTACHED]] : []),
    ...(releasing.length > 1 ? [[combined(releasing)]] : []),
    rescan(simulation),
    ...largerApertures.map((ladder) => ladder.map((rung) => combined([rung, ...releasing]))),
  ];
}

/** A window kept for hot-plug is aligned to 1 MiB only, so it may have to be several times what goes in it. */
function moreRoom({ prepared, after, shortfalls, hasLatecomers }: Simulation): Ladder[] {
  const needs = [
    ...resourcesOf(after).flatMap(({ bar, range, space, copies }) => {
      if (range || !bar?.size || bar.kind === 'rom') return [];
      return {
        resource: bar.prefetchable && bar.kind === 'mem64' ? 'prefetchable' : space,
        size: bar.size * BigInt(copies),
      };
    }),
    ...shortfalls.filter(({ loss }) => loss !== 'spare'),
  ];
  return (hasLatecomers ? WINDOW_KINDS : []).map((kind) => {
    const most = needs.reduce((size, need) => (need.resource === kind ? larger(size, need.size) : size), 0n);
    const sizes = most > 0n ? doublings(floorPowerOfTwo(most), 8n * most) : [];
    const rungs = sizes.map((size) =>
      hotplugRoom(prepared, kind, size, 'Every hot-plug port that Linux sizes asks for as much.'),
    );
    return Object.assign(rungs, { canOvershoot: true });
  });
}

function moreBuses({ prepared, unassigned }: Simulation): Ladder {
  if (!unassigned.some(({ resource }) => resource === 'bus')) return [];
  // On a PC the kernel keeps firmware's numbers unless it is told not to.
  const first = platformOf(prepared).hasPorts ? ['assign-busses'] : [];
  const rungs = doublings(2n, 128n).map((count): Remedy => ({
    summary: `Have Linux keep ${count} bus numbers for each hot-plug port`,
    changes: [...first.map((name) => `${name}=on`), `hpbussize=${count}`],
    typed: [{ where: 'Kernel parameter', text: `pci=${[...first, `hpbussize=${count}`].join(',')}` }],
    caveat:
      'The log cannot show what is behind a bridge that got no number: add one for each bridge there. Names that hold a bus number, such as enp3s0, may change.',
  }));
  return Object.assign(rungs, { canOvershoot: true });
}

function rescan({ after, prepared, unassigned, shortfalls }: Simulation): Ladder {
  const losses = [...unassigned, ...shortfalls.filter(({ loss }) => loss === 'unseen')];
  const failing = new Set(losses.map(({ address }) => addressKey(address)));
  const topOf = (node: FunctionNode): FunctionNode => (node.parent ? topOf(node.parent) : node);
  const tops = after.tree.nodes.filter(({ address }) => failing.has(addressKey(address))).map(topOf);
  const ports = [...new Set(tops)]
    .filter(({ children }) => children.length > 0)
    .map(({ id }) => prepared.tree.byId.get(id)!);
  if (ports.length === 0) return [];
  const commands = [...ports.map(({ address }) => `devices/${formatAddress(address)}/remove`), 'rescan'];
  return [
    {
      summary: `Remove and rescan ${ports.map(({ address }) => shortAddress(address)).join(' and ')}`,
      changes: ports.map(({ id }) => `rescan@${id}=on`),
      typed: commands.map((file) => ({ where: 'Shell command', text: `echo 1 | sudo tee /sys/bus/pci/${file}` })),
      caveat: 'Everything behind it goes away for a moment, so unmount its disks first. It lasts until the next boot.',
    },
  ];
}
