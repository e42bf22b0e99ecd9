/** /proc/iomem and /proc/ioports: splits their lines into one run for each file. */
import type { AddressSpace } from '../../pci/host';
import { MAX_FUNCTIONS } from '../../pci/limits';
import { InputError } from '../../pci/problems';
import type { LineFormat } from '../text/line-format';
import { detached } from '../text/lines';
import { listResources, type ResourceLine } from './resource-listing';

const RESOURCE = /^([ \t]{0,40})([0-9a-f]{4,16})-([0-9a-f]{4,16}) {1,8}:(?: +(.*))?$/;
/** Every BAR of the largest machine, and a driver's claim on some. */
const MAX_RANGES = 8 * MAX_FUNCTIONS;
const NEEDS_ROOT = 'Run `sudo cat /proc/iomem /proc/ioports > ranges.txt` and open that file.';

interface Run {
  lines: ResourceLine[];
  isShort: boolean;
}

export const procResources: LineFormat = {
  open({ source }) {
    const runs: Run[] = [];
    let run: Run | undefined;
    let count = 0;
    const isHidden = ({ lines }: Run) => lines.every(({ limit }) => limit === 0n);
    return {
      line(text, number) {
        const match = text.length < 300 && text.includes(' :') ? RESOURCE.exec(text) : null;
        if (!match) return false;
        const [base, limit] = [BigInt(`0x${match[2]}`), BigInt(`0x${match[3]}`)];
        if (limit < base || match[2]!.length > match[3]!.length) return false;
        if (++count > MAX_RANGES)
          throw new InputError(
            'This input lists more than 524,288 address ranges, which is the limit. Open one machine’s /proc/iomem.',
          );
        const isShort = match[3]!.length < 8;
        // Each file is in address order.
        if (run?.isShort !== isShort || base < run.lines.at(-1)!.base) runs.push((run = { lines: [], isShort }));
        run.lines.push({ base, limit, name: detached(match[4] ?? ''), indent: match[1]!.length, number });
        return true;
      },
      boundary() {
        run = undefined;
      },
      end: () =>
        runs.flatMap((each) => {
          const listing = listResources(each.lines, spaceOf(each), source);
          if (isHidden(each))
            listing.warnings.push({
              message: `Every address in ${listing.format} reads zero, because it was read without root. ${NEEDS_ROOT}`,
              line: listing.line,
            });
          const tellsSomething =
            listing.functions.length > 0 ||
            listing.buses?.length ||
            listing.system?.ranges?.some(({ kind }) => kind === 'ram');
          return tellsSomething ? [listing] : [];
        }),
      excuse() {
        if (runs.length === 0) return undefined;
        return runs.every(isHidden)
          ? `Every address in this list of ranges reads zero, because it was read without root. ${NEEDS_ROOT}`
          : `This looks like part of /proc/iomem or /proc/ioports, with no PCI device in it. ${NEEDS_ROOT}`;
      },
    };
  },
};

/** Ports have four digits on a PC. Elsewhere they have eight, as memory does, but start low and stay below 16 MiB. */
function spaceOf({ lines, isShort }: Run): AddressSpace {
  const fitsPorts = lines.every(({ limit, name }) => limit < 0x1000000n && !/RAM|ROM|reserved/i.test(name));
  return isShort || (fitsPorts && lines[0]!.base < 0xa0000n && lines.at(-1)!.limit > 0n) ? 'io' : 'memory';
}
