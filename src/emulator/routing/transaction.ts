/** One aligned memory or I/O access, from a processor or a function. */
import { shortAddress } from '../../pci/address';
import type { AccessSize } from '../../pci/config-space';
import { prefixedHex } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { knownData, onesIn, type Data } from '../../pci/sparse-memory';
import type { Trace } from '../trace';
import { answererOf, cycleHops, readCycle, writeCycle, type ConfigCycle } from './config-cycle';
import { cycleAt, isLatch, LATCH_MASK } from './config-windows';
import type { Request, Route } from './downstream';
import { routeFromCpu } from './from-cpu';
import { routeFromFunction } from './from-function';
import type { Host } from './host';
import { readTarget, writeTarget } from './targets';

export type Width = AccessSize | 8;

export interface Transaction extends Request {
  size: Width;
  /** The id of the function that starts it, to which `address` is a bus address. Absent for the processor. */
  from?: string;
}

type Way = { route: Route; isLatch?: boolean; cycle?: undefined } | { cycle: ConfigCycle };

function wayOf(host: Host, transaction: Transaction): Way {
  const { from, size } = transaction;
  if (from !== undefined) {
    const source = host.tree.byId.get(from);
    if (!source) throw new InputError('The function that starts this access no longer exists.');
    return { route: routeFromFunction(host, source, transaction) };
  }
  if (isLatch(host, transaction, size)) {
    const hops = [
      { id: host.roots[0]?.id, text: 'The host bridge claims it: this is its configuration address port.' },
    ];
    return { isLatch: true, route: { target: { kind: 'outside' }, hops } };
  }
  const cycle = cycleAt(host, transaction);
  if (!cycle) return { route: routeFromCpu(host, transaction) };
  if (size === 8)
    throw new InputError(
      'That address is configuration space, which takes at most 32 bits at once. Use a narrower access.',
    );
  return { cycle: { ...cycle, size } };
}

function titleOf(host: Host, { space, address, from }: Transaction, verb: string): string {
  const source = from === undefined ? undefined : host.tree.byId.get(from);
  return `${space === 'io' ? 'I/O' : 'Memory'} ${verb} ${prefixedHex(address)}${source ? ` from ${shortAddress(source.address)}` : ''}`;
}

/** The way that a transaction would take, without making it. */
export function traceTransaction(host: Host, transaction: Transaction): Trace {
  const way = wayOf(host, transaction);
  const title = titleOf(host, transaction, 'access to');
  return way.cycle
    ? { title, hops: cycleHops(host, way.cycle), isClaimed: answererOf(host, way.cycle) !== undefined }
    : { title, hops: way.route.hops, isClaimed: way.route.target !== undefined };
}

function announce(host: Host, transaction: Transaction, verb: string, { hops, target }: Route): void {
  host.options.onTrace?.({ title: titleOf(host, transaction, verb), hops, isClaimed: target !== undefined });
  for (const { assumption } of hops) if (assumption) host.remark(assumption);
  if (!target) host.remark(`${hops.at(-1)!.text} A read gives all ones, and a write is lost.`);
}

export function readTransaction(host: Host, transaction: Transaction): Data {
  const way = wayOf(host, transaction);
  if (way.cycle) {
    const { value, known } = readCycle(host, way.cycle);
    return { value: BigInt(value), known: BigInt(known) };
  }
  announce(host, transaction, 'read of', way.route);
  return way.isLatch
    ? knownData(BigInt(host.state.configAddress ?? 0), 4)
    : readTarget(host, way.route.target, transaction.size);
}

export function writeTransaction(host: Host, transaction: Transaction, data: Data): void {
  const way = wayOf(host, transaction);
  if ((way.cycle || way.isLatch) && data.known !== onesIn(transaction.size))
    throw new InputError(
      'That would write unknown bytes to configuration space. Write known values to the source first.',
    );
  if (way.cycle) return writeCycle(host, way.cycle, Number(data.value));
  announce(host, transaction, 'write to', way.route);
  if (way.isLatch) host.changeState({ configAddress: Number(data.value & LATCH_MASK) });
  else if (way.route.target) writeTarget(host, way.route.target, transaction.size, data);
}
