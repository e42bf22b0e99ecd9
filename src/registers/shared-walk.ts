/** A large machine has many functions of each kind, and those whose chains read alike share one walk's result. */
import type { AccessSize, Bits, ConfigSpace } from '../pci/config-space';
import { walkCapabilities, type CapabilityList } from './walk';

interface Reading extends Bits {
  offset: number;
  size: AccessSize;
}

const MOST_KINDS = 1000;
/** The last walk for each vendor and device id, with everything that it read. */
const walks = new Map<number | undefined, { readings: Reading[]; list: CapabilityList }>();

function readsAlike(config: ConfigSpace, readings: readonly Reading[]): boolean {
  for (let at = 0; at < readings.length; at++) {
    const { offset, size, value, known } = readings[at]!;
    if (known === -1 && config.readKnown(8 * offset, 32) === value >>> 0) continue;
    for (let byte = 0; byte < size; byte++) {
      if (config.byteAt(offset + byte) !== ((value >> (8 * byte)) & 0xff)) return false;
      if (config.knownAt(offset + byte) !== ((known >> (8 * byte)) & 0xff)) return false;
    }
  }
  return true;
}

/** Callers must not change the result. */
export function sharedWalk(config: ConfigSpace): CapabilityList {
  const kind = config.readKnown(0, 32);
  const last = walks.get(kind);
  if (last && readsAlike(config, last.readings)) return last.list;
  const readings: Reading[] = [];
  const list = walkCapabilities({
    read(offset, size) {
      const bits = config.read(offset, size);
      readings.push({ offset, size, value: bits.value | 0, known: bits.known | 0 });
      return bits;
    },
  });
  if (walks.size >= MOST_KINDS) walks.clear();
  walks.set(kind, { readings, list });
  return list;
}
