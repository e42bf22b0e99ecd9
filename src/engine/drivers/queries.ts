/** Bringing a function up, as the inspector shows it. */
import { modelOf } from '../../emulator/devices';
import { settingsOf } from '../../emulator/devices/device';
import { Emulator } from '../../emulator/emulator';
import { devicePathOf } from '../../firmware/access/device-path';
import { driverFor } from '../../firmware/drivers/binding';
import { groupBy } from '../../pci/grouping';
import { mapMachine, type PciFunction } from '../../pci/machine';
import { formatSize, hex } from '../../pci/numbers';
import { barsOf } from '../../registers/bars';
import { capabilitiesOf } from '../../registers/function-capabilities';
import { virtioRegionsIn } from '../../registers/virtio-regions';
import { referenceTo } from '../naming';
import type { OpenMachine } from '../open-machine';
import { platformOf } from '../platforms/input-platform';
import { bringUp } from './bring-up';
import { MODEL_OPTIONS, optionText } from './model-options';

/** Each BAR that holds virtio regions, with their places in it from 0 to 1. */
function regionsOf(fn: PciFunction) {
  const regions = virtioRegionsIn(fn.config, capabilitiesOf(fn).capabilities).sort((a, b) => a.offset - b.offset);
  return [...groupBy(regions, ({ bar }) => bar)].map(([index, inside]) => {
    const known = barsOf(fn).find((bar) => bar.index === index)?.size;
    const size = Math.max(Number(known ?? 0), ...inside.map(({ offset, length }) => offset + length));
    return {
      title: `BAR ${index}${known ? `, ${formatSize(known)}` : ''}`,
      regions: inside.map(({ title, offset, length }) => ({
        title,
        place: `+${hex(offset)}`,
        size: formatSize(BigInt(length)),
        start: offset / size,
        share: length / size,
      })),
    };
  });
}

/** Undefined if no driver supports the function. */
export function status(open: OpenMachine, id: string) {
  const node = open.tree.byId.get(id);
  const [driver, model] = node ? [driverFor(node.fn), modelOf(node.fn)] : [];
  if (!node || !driver || !model) return undefined;
  const { connection } = node.fn.facts;
  const settings = settingsOf(node.fn);
  return {
    driver: driver.title,
    model: model.title,
    options: model.settings.map((key) => ({
      ...MODEL_OPTIONS[key],
      value: optionText(MODEL_OPTIONS[key], settings[key]),
    })),
    connection,
    devicePath: devicePathOf(node, open.tree),
    bars: connection && model.name === 'virtio' ? regionsOf(node.fn) : [],
  };
}

/** What `connect` would do, step by step. It changes nothing. */
export function rehearse(open: OpenMachine, id: string) {
  const { io, failure } = bringUp(
    new Emulator(
      mapMachine(open.machine, (fn) => fn),
      platformOf(open),
    ),
    id,
    {},
  );
  return {
    steps: io.steps.map(({ title, events }) => ({
      title,
      events: events.map(({ text, trace, place }) => ({
        text,
        trace,
        place: place && { space: place.space, address: hex(place.address) },
      })),
    })),
    assumptions: [
      ...new Set(
        io.steps.flatMap(({ events }) =>
          events.flatMap(({ trace }) => trace?.hops.flatMap(({ assumption }) => assumption ?? []) ?? []),
        ),
      ),
    ],
    failure: failure && {
      message: failure.message,
      place: referenceTo(open, open.tree.byId.get(failure.node.id)!),
      fix: failure.fix,
    },
  };
}
