/** Which of the thousands of files in a support bundle are worth reading, and which of the results to keep. */
import type { Listing } from '../listing';
import { PROC_DEVICES_FORMAT } from '../proc/devices';
import { encodingOf } from '../text/encoding';

const PROMISING_NAME =
  /lspci|pciconf|dmesg|iomem|ioports|lstopo|hwloc|[nr]ccl|^pci(?:\.ids|\.txt|_?devices)?$|^topo.*\.xml$/i;
/** Rotated logs, and those that a crash left, are of earlier boots. */
const EARLIER_BOOT = /\.(?:old|\d+)(?:\.[gx]z)?$|vmcore|\/pstore\//;
const ARCHIVE_NAME = /\.(?:tar(?:\.\w+)?|t[gx]z|tbz2?|zip)$/i;

export function hasPromisingName(path: string): boolean {
  if (path.endsWith('bus/pci/devices')) return true;
  return PROMISING_NAME.test(path.slice(path.lastIndexOf('/') + 1)) && !EARLIER_BOOT.test(path);
}

export const hasArchiveName = (path: string) => ARCHIVE_NAME.test(path);

/** Hidden files, and the shadow copies that macOS adds. */
export const isHidden = (path: string) => /(?:^|\/)(?:\.[^/]*$|__MACOSX\/)/.test(path);

const PCI_SIGNS = [
  /\.[0-7](?: .{0,300})?\r?\n00:(?: [0-9a-f]{2}){16}/,
  /^(?:[0-9a-f]{4,8}:)?[0-9a-f]{2}:[01][0-9a-f]\.[0-7] (?:"|[^\n:]{1,60}: )/m,
  /^Slot:\s[0-9a-f:]{5,14}\.[0-7]|\[[0-9a-f]{4}:[0-9a-f]{2}\]-|^IOMMU [Gg]roup \d/m,
  /\bpci(?:_bus)? [0-9a-f]{4}:[0-9a-f]{2}:|Linux version \d.*\n.*ommand line: /,
  /<topology[ >]|<pci busid=|PciBus: |@pci\d+:\d+:\d+|Seg +Bus +Dev +Func|^Bus [0-9A-F]{2}, Device |^CPU-Z /m,
];

export function showsPciData(head: Uint8Array): boolean {
  const encoding = encodingOf(head);
  const text = encoding ? new TextDecoder(encoding).decode(head) : '';
  return PCI_SIGNS.some((sign) => sign.test(text));
}

/** Why a file was read: for its name, for how it starts, or only because the bundle might have been a small one. */
export type Reason = 'name' | 'content' | 'chance';

export interface Found {
  listing: Listing;
  reason: Reason;
}

const isNamedLog = ({ listing, reason }: Found) => reason === 'name' && !!listing.isLog;

/** The listings to keep, with dumps before logs so that the first machine is the one that was running. */
export function chooseListings(found: readonly Found[], isLarge: boolean): Listing[] {
  const hasNamedLog = found.some(isNamedLog);
  const hasDomains = found.some(({ listing }) => listing.functions.some(({ address }) => address.domain !== 0));
  const kept = found
    .filter(
      ({ listing, reason }) =>
        !isLarge || reason === 'name' || (reason === 'content' && !(listing.isLog && hasNamedLog)),
    )
    .map(({ listing }) => listing)
    // That file leaves domains out, so it would put their functions in domain 0.
    .filter(({ format }) => !(hasDomains && format === PROC_DEVICES_FORMAT));
  return [...kept.filter(({ isLog }) => !isLog), ...kept.filter(({ isLog }) => isLog)];
}
