/** Changes to a machine. A changed machine shares the bytes and facts of every function that stayed as it was. */
import type { Machine, PciFunction } from './machine';
import { treeOf } from './tree';

export interface Step {
  /** The console line that makes the change. */
  command: string;
  before: Machine;
}

/** Past this many the oldest steps become one, which keeps the input itself within reach. */
export const MOST_STEPS = 200;

const asText = (value: unknown) =>
  JSON.stringify(value, (_, each: unknown) => (typeof each === 'bigint' ? `${each}` : each));
const isSame = (a: unknown, b: unknown) => a === b || asText(a) === asText(b);

/** Its children do not count. */
export function isSameFunction(a: PciFunction, b: PciFunction): boolean {
  const sameBits = a.config === b.config || a.config.equals(b.config);
  return sameBits && isSame(a.facts, b.facts) && isSame(a.memory, b.memory);
}

export function isSameMachine(a: Machine, b: Machine): boolean {
  const outline = ({ roots, ...rest }: Machine) => ({
    ...rest,
    roots: roots.map((root) => ({ ...root, functions: [] })),
  });
  if (a === b) return true;
  const [first, second] = [treeOf(a).nodes, treeOf(b).nodes];
  return (
    first.length === second.length &&
    first.every(({ id, fn }, at) => id === second[at]!.id && isSameFunction(fn, second[at]!.fn)) &&
    isSame(outline(a), outline(b))
  );
}
