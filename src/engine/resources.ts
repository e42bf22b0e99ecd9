/** Every range of addresses that a function decodes, as one list. */
import type { AddressSpace } from '../pci/host';
import type { WindowKind } from '../pci/machine';
import { rangeAt, type Range } from '../pci/range';
import type { FunctionNode, Tree } from '../pci/tree';
import { barsOf, barTitle, resourceName, totalVfsOf, vfBarsOf, type Bar } from '../registers/bars';
import { virtualFunctionsIn } from '../registers/virtual-functions';
import { rangeInUse, windowsOf } from '../registers/windows';
import { cached, type OpenMachine } from './open-machine';

export interface Resource {
  /** The same before and after an allocation. */
  key: string;
  node: FunctionNode;
  space: AddressSpace;
  title: string;
  /** Undefined if unassigned. A BAR of unknown size has only its first byte here. */
  range: Range | undefined;
  /** Absent on a window. */
  bar?: Bar;
  /** How many times the BAR repeats: TotalVFs for an SR-IOV one. */
  copies: number;
}

export const WINDOW_TITLES: Record<WindowKind, string> = {
  io: 'I/O window',
  memory: 'Memory window',
  prefetchable: 'Prefetchable window',
};

/** Parents come before their children. Virtual functions are left out: their BARs are slices of their physical function's. */
export const resourcesOf = ({ tree }: OpenMachine): Resource[] => resourcesIn(tree);

const resourcesIn = cached((tree: Tree): Resource[] => {
  const virtual = virtualFunctionsIn(tree);
  return tree.nodes
    .filter((node) => !virtual.has(node))
    .flatMap((node) => {
      const ofBar = (bar: Bar, copies: number): Resource => ({
        key: `${node.id}~${resourceName(bar.index)}`,
        node,
        space: bar.kind === 'io' ? 'io' : 'memory',
        title: barTitle(bar.index),
        range:
          bar.base === undefined
            ? undefined
            : rangeAt(bar.base, bar.size === undefined ? 1n : bar.size * BigInt(copies)),
        bar,
        copies,
      });
      const total = totalVfsOf(node.fn);
      const windows = windowsOf(node.fn).flatMap((window, index, all): Resource[] => {
        const range = rangeInUse(window);
        const isSecond = all.findIndex(({ kind }) => kind === window.kind) < index;
        const key = `${node.id}~${window.kind}${isSecond ? '1' : ''}`;
        return range
          ? [
              {
                key,
                node,
                space: window.kind === 'io' ? 'io' : 'memory',
                title: WINDOW_TITLES[window.kind],
                range,
                copies: 1,
              },
            ]
          : [];
      });
      return [
        ...barsOf(node.fn).map((bar) => ofBar(bar, 1)),
        ...(total ? vfBarsOf(node.fn).map((bar) => ofBar(bar, total)) : []),
        ...windows,
      ];
    });
});

/** "BAR 2" for "bar2", and so for the other names that failures use. */
export function resourceTitle(resource: string): string {
  const names: Record<string, string> = { ...WINDOW_TITLES, rom: 'ROM', bus: 'Bus numbers' };
  return Object.hasOwn(names, resource)
    ? names[resource]!
    : resource.replace(/^vfbar/, 'VF BAR ').replace(/^bar/, 'BAR ');
}

/** Firmware cannot move it. */
export const isFixed = ({ bar }: Resource): boolean => bar?.origin === 'legacy' || bar?.origin === 'enhanced';
