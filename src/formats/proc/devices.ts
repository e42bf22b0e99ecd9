/** /proc/bus/pci/devices: bus and slot, ids, IRQ, seven addresses, seven sizes, and the driver. */
import { ConfigSpace } from '../../pci/config-space';
import { ROM_INDEX, type StatedBar } from '../../pci/machine';
import type { ListedFunction, Listing } from '../listing';
import { statedBar } from '../sysfs/resources';
import type { LineFormat } from '../text/line-format';
import { detached } from '../text/lines';

export const PROC_DEVICES_FORMAT = '/proc/bus/pci/devices';

const START = /^\s{0,16}[0-9a-f]{4}\s{1,16}[0-9a-f]{8}\s/;
const RESOURCE_COUNT = ROM_INDEX + 1;
const NUMBER_COUNT = 3 + 2 * RESOURCE_COUNT;

/** An address carries its register's type in its low bits. */
function barOf(index: number, value: bigint, size: bigint): StatedBar[] {
  if (size === 0n) return [];
  const isIo = index < ROM_INDEX && (value & 1n) === 1n;
  const isIde = index < ROM_INDEX && value < 0x400n && value >= 0x170n && size <= 8n && !isIo;
  if (isIde) return [statedBar(index, { kind: 'io', prefetchable: false }, value, size)];
  const kind = isIo ? 'io' : value & 4n ? 'mem64' : 'mem32';
  return [statedBar(index, { kind, prefetchable: !isIo && (value & 8n) !== 0n }, value & (isIo ? ~3n : ~15n), size)];
}

function functionIn(text: string): ListedFunction | undefined {
  const words = START.test(text) ? text.trim().split(/\s+/, NUMBER_COUNT + 8) : [];
  const digits = words.slice(0, NUMBER_COUNT);
  if (digits.length < NUMBER_COUNT || !digits.every((word) => /^[0-9a-f]{1,16}$/.test(word))) return undefined;
  const [place, ids, irq] = digits.slice(0, 3).map((word) => parseInt(word, 16)) as [number, number, number];
  const values = digits.slice(3).map((word) => BigInt(`0x${word}`));
  const bars = values
    .slice(0, RESOURCE_COUNT)
    .flatMap((value, index) => barOf(index, value, values[RESOURCE_COUNT + index]!));
  const driver = detached(words.slice(NUMBER_COUNT).join(' '));
  return {
    address: { domain: 0, bus: place >> 8, device: (place >> 3) & 31, function: place & 7 },
    config: ConfigSpace.unknown(),
    facts: {
      vendorId: ids >>> 16,
      deviceId: ids & 0xffff,
      ...(irq && { irq }),
      ...(driver && { driver }),
      ...(bars.length > 0 && { bars }),
    },
  };
}

export const procDevices: LineFormat = {
  open({ source }) {
    const listings: Listing[] = [];
    /** The addresses in the last listing, while that is still growing. Sixteen bits keep it within the limit. */
    let seen: Set<string> | undefined;
    return {
      line(text, line) {
        const listed = functionIn(text);
        if (!listed) return false;
        if (!seen) listings.push({ source, format: PROC_DEVICES_FORMAT, line, functions: [], warnings: [] });
        seen ??= new Set();
        const { functions, warnings } = listings.at(-1)!;
        const place = text.trimStart().slice(0, 4);
        if (!seen.has(place)) functions.push(listed);
        else if (warnings.length === 0)
          warnings.push({
            line,
            message: `${source} repeats addresses, since it leaves domains out. Only the first of each is shown; open /sys to see them all.`,
          });
        seen.add(place);
        return true;
      },
      boundary: () => void (seen = undefined),
      end: () => listings,
    };
  },
};
