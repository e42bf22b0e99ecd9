/** Runs of memory and port accesses. */
import type { Host } from '../../emulator/routing/host';
import { readTransaction, writeTransaction, type Transaction } from '../../emulator/routing/transaction';
import { prefixedHex } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { knownData, type Data } from '../../pci/sparse-memory';
import { checkAligned, checkFits } from './platform-config';

export const MOST_TRANSFERS = 4096;

export interface Transfer extends Transaction {
  count: number;
  /** With `fifo` the address stays; with `fill` the value does. */
  stepping?: 'plain' | 'fifo' | 'fill';
}

/** The last port that a CPU can name: 16 bits by instruction, or else as far as an aperture maps. */
function lastPort(host: Host, { from }: Transaction): bigint {
  if (from !== undefined) return 0xffff_ffffn;
  const limits = (host.platform?.bridges ?? []).flatMap(({ apertures }) =>
    apertures.filter(({ space }) => space === 'io'),
  );
  return limits.reduce((last, { limit }) => (limit > last ? limit : last), 0xffffn);
}

/** Checks the whole run before any of it is made. */
export function transactionsOf(host: Host, transfer: Transfer): Transaction[] {
  const { space, address, size, from, count, stepping } = transfer;
  if (space === 'io' && size === 8) throw new InputError('Ports are at most 32 bits wide. Use a narrower access.');
  if (!Number.isInteger(count) || count < 1 || count > MOST_TRANSFERS)
    throw new InputError(`Give a count from 1 to ${prefixedHex(MOST_TRANSFERS)}.`);
  checkAligned(address, size);
  const step = stepping === 'fifo' ? 0n : BigInt(size);
  const last = space === 'io' ? lastPort(host, transfer) : (1n << 64n) - 1n;
  if (address < 0n || address + step * BigInt(count - 1) + BigInt(size - 1) > last)
    throw new InputError(
      `That goes past ${prefixedHex(last)}, the last ${space === 'io' ? 'port' : 'address'}. Give a lower address or count.`,
    );
  return Array.from({ length: count }, (_, index) => ({ space, size, from, address: address + step * BigInt(index) }));
}

/** A fill reads every address into one place, so only the last value is left. */
export function readTransfer(host: Host, transfer: Transfer): Data[] {
  const values = transactionsOf(host, transfer).map((each) => readTransaction(host, each));
  return transfer.stepping === 'fill' ? values.slice(-1) : values;
}

export function writeTransfer(host: Host, transfer: Transfer, values: readonly bigint[]): void {
  const transactions = transactionsOf(host, transfer);
  const isFill = transfer.stepping === 'fill';
  if (values.length !== (isFill ? 1 : transfer.count))
    throw new InputError(
      isFill ? 'A fill takes one value.' : 'Give one value for each access, or use fill to repeat one.',
    );
  for (const value of values) checkFits(value, 8 * transfer.size);
  transactions.forEach((each, index) =>
    writeTransaction(host, each, knownData(values[isFill ? 0 : index]!, each.size)),
  );
}

/** Goes backwards where going forwards would overwrite what it has yet to read. */
export function copyMemory(
  host: Host,
  { destination, ...source }: Omit<Transfer, 'space' | 'stepping'> & { destination: bigint },
): void {
  const reads = transactionsOf(host, { ...source, space: 'memory' });
  const writes = transactionsOf(host, { ...source, space: 'memory', address: destination });
  const order = [...reads.keys()];
  if (destination > source.address && destination <= reads.at(-1)!.address) order.reverse();
  for (const index of order) writeTransaction(host, writes[index]!, readTransaction(host, reads[index]!));
}
