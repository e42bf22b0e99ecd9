/** What a disk's IDENTIFY data says, and the best transfer modes that are left. */
import { IdentifyWord, PIO_CYCLES, SECTOR_SIZE, Valid } from '../../../emulator/devices/ata-disk';
import { viewOf } from '../../../emulator/system-memory';
import type { StartOptions } from '../driver';

export interface Disk {
  model: string;
  bytes: bigint;
  /** Undefined if none is left. */
  pioMode: number | undefined;
  udmaMode: number | undefined;
}

export function diskFrom(identify: Uint8Array, { badPioMode = Infinity, badUdmaMode = Infinity }: StartOptions): Disk {
  const view = viewOf(identify);
  const word = (index: number) => view.getUint16(2 * index, true);
  const highestIn = (mask: number) => 31 - Math.clz32(mask);
  const below = (best: number, bad: number) => (Math.min(best, bad - 1) < 0 ? undefined : Math.min(best, bad - 1));

  // Modes 3 and 4 have a bit each, but count only as far as the disk's shortest cycle allows.
  const claimed = Math.max(2, 3 + highestIn(word(IdentifyWord.pioModes) & 3));
  const timed = Math.max(
    0,
    PIO_CYCLES.findLastIndex((cycle) => word(IdentifyWord.fastestPioCycle) <= cycle),
  );
  const pio =
    word(IdentifyWord.validity) & Valid.pioModes
      ? Math.min(claimed, timed)
      : Math.min(2, word(IdentifyWord.oldPioMode) >> 8);
  const udma = word(IdentifyWord.validity) & Valid.udmaModes ? highestIn(word(IdentifyWord.udmaModes) & 0x7f) : -1;
  const has48Bits = (word(IdentifyWord.commandSets) & 0x400) !== 0;
  const sectors = has48Bits
    ? view.getBigUint64(2 * IdentifyWord.sectors48, true)
    : BigInt(view.getUint32(2 * IdentifyWord.sectors, true));
  return {
    model: String.fromCharCode(
      ...Array.from({ length: 40 }, (_, at) => identify[2 * IdentifyWord.model + (at ^ 1)]!),
    ).trim(),
    bytes: sectors * BigInt(SECTOR_SIZE),
    pioMode: below(pio, badPioMode),
    udmaMode: below(udma, badUdmaMode),
  };
}
