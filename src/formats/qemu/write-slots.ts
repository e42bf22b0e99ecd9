/** Where each function goes on a bus of QEMU's, which may have fewer slots to offer than its own had. */
import { groupBy } from '../../pci/grouping';
import type { FunctionNode } from '../../pci/tree';

export interface Place {
  device: number;
  function: number;
  isMultifunction: boolean;
}

export interface Room {
  firstSlot: number;
  lastSlot: number;
  /** The chipset's own functions, as device × 8 + function. */
  builtIn?: readonly number[];
}

/** Devices keep their slots where they can. A function that finds none is absent from the result. */
export function placesOn(nodes: FunctionNode[], { firstSlot, lastSlot, builtIn = [] }: Room): Map<FunctionNode, Place> {
  const places = new Map<FunctionNode, Place>();
  const taken = new Set(builtIn.map((number) => number >> 3));
  const put = (functions: FunctionNode[], device: number) => {
    // Firmware looks no further in a slot whose function 0 is absent.
    const lacksFirst = !taken.has(device) && functions.every(({ fn }) => fn.function > 0);
    taken.add(device);
    functions.forEach((node, at) => {
      const number = lacksFirst && at === 0 ? 0 : node.fn.function;
      places.set(node, { device, function: number, isMultifunction: number === 0 && functions.length > 1 });
    });
  };
  const displaced: FunctionNode[][] = [];
  for (const functions of groupBy(nodes, ({ fn }) => `${fn.domain} ${fn.busOffset ?? 0} ${fn.device}`).values()) {
    const { device } = functions[0]!.fn;
    const joinsChipset =
      builtIn.filter((number) => number >> 3 === device).length > 1 &&
      functions.every(({ fn }) => !fn.busOffset && !builtIn.includes(device * 8 + fn.function));
    if (joinsChipset || (device >= firstSlot && device <= lastSlot && !taken.has(device))) put(functions, device);
    else displaced.push(functions);
  }
  let slot = firstSlot;
  for (const functions of displaced) {
    while (taken.has(slot)) slot++;
    if (slot <= lastSlot) put(functions, slot);
  }
  return places;
}

/** Bus numbers for roots that need `counts` buses each, as near to `wanted` as lets all fit. The first stays at 0. */
export function spacedBusNumbers(wanted: number[], counts: number[]): number[] {
  const numbers = [0];
  for (let at = 1; at < wanted.length; at++) numbers[at] = Math.max(wanted[at]!, numbers[at - 1]! + counts[at - 1]!);
  for (let at = wanted.length - 1; at > 0; at--)
    numbers[at] = Math.max(at, Math.min(numbers[at]!, (numbers[at + 1] ?? 256) - counts[at]!));
  return numbers;
}
