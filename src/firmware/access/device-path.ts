import { hex } from '../../pci/numbers';
import { ancestorsOf, type FunctionNode, type RootNode, type Tree } from '../../pci/tree';

const number = (value: number) => `0x${hex(value).toUpperCase()}`;

/** Firmware chooses a root's UID. OVMF uses the bus number; with several segments, that is not unique, and roots are counted. */
function uidOf(root: RootNode, tree: Tree | undefined): number {
  const buses = (tree?.roots ?? [root])
    .map(({ bus }) => bus)
    .filter(({ detached, facts }) => !detached && facts?.processor === root.bus.facts?.processor);
  if (buses.every(({ domain }) => domain === root.bus.domain)) return root.bus.bus;
  return buses.sort((a, b) => a.domain - b.domain || a.bus - b.bus).indexOf(root.bus);
}

/** "PciRoot(0x0)/Pci(0x1C,0x0)/Pci(0x0,0x0)", or undefined where a bridge on the way is missing. `tree` tells segments apart. */
export function devicePathOf(node: FunctionNode, tree?: Tree): string | undefined {
  const way = [...ancestorsOf(node), node].map(({ fn }) => fn);
  if (node.root.bus.detached || way.some(({ busOffset }) => busOffset)) return undefined;
  const steps = way.map((fn) => `Pci(${number(fn.device)},${number(fn.function)})`);
  return [`PciRoot(${number(uidOf(node.root, tree))})`, ...steps].join('/');
}
