import type { SavedMachine } from '../formats/saved/write';
import { stripSerials } from '../formats/serial-numbers';
import { mapMachine, type Machine } from '../pci/machine';
import { InputError } from '../pci/problems';
import { ancestorsOf, siblingsOf, treeOf } from '../pci/tree';
import { virtualFunctionsIn } from '../registers/virtual-functions';
import { isPort } from './link-ends';
import type { OpenMachine } from './open-machine';

export interface ShareOptions {
  keepSerials?: boolean;
  /** The id of the function or root bus whose branch alone is shared. */
  branch?: string;
}

export function toShare(open: OpenMachine, { keepSerials, branch }: ShareOptions): SavedMachine {
  const kept = branch ? branchOf(open, branch) : undefined;
  const share = (whole: Machine) => {
    const machine = kept ? only(whole, kept) : whole;
    return keepSerials ? machine : stripSerials(machine);
  };
  const { title, warnings, sources } = open;
  const history = open.history.map(({ command, before }) => ({ command, before: share(before) }));
  return {
    title,
    machine: share(open.machine),
    warnings,
    sources,
    history: history.filter(({ before }) => before.roots.length > 0),
  };
}

function only(machine: Machine, isKept: (id: string) => boolean): Machine {
  const kept = new Set(
    treeOf(machine)
      .nodes.filter(({ id }) => isKept(id))
      .map(({ fn }) => fn),
  );
  return mapMachine({ ...machine, description: undefined }, (fn) => (kept.has(fn) ? fn : undefined));
}

/** The path down to a function, everything behind it, and the rest of its card. */
function branchOf({ tree }: OpenMachine, id: string): (id: string) => boolean {
  const isBehind = (other: string) => other.startsWith(`${id}/`);
  const node = tree.byId.get(id);
  if (!node) {
    const root = tree.roots.find((each) => each.id === id);
    if (!root) throw new InputError(`This machine has no branch ${id}. Select a function or a root bus.`);
    return isBehind;
  }
  const virtual = virtualFunctionsIn(tree);
  const deviceOf = (each: typeof node) => (virtual.get(each)?.physical ?? each).fn.device;
  // Behind a port every function belongs to one card, whatever its ARI number.
  const isOneCard = node.parent !== undefined && isPort(node.parent);
  const card = node.parent
    ? siblingsOf(node).filter((each) => isOneCard || deviceOf(each) === deviceOf(node))
    : [virtual.get(node)?.physical ?? node];
  const kept = new Set([...ancestorsOf(node), node, ...card].map((each) => each.id));
  return (other) => kept.has(other) || isBehind(other);
}
