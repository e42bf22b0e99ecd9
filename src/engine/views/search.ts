import { formatAddress } from '../../pci/address';
import { hex } from '../../pci/numbers';
import type { FunctionNode } from '../../pci/tree';
import { openCapabilities, portTypeOf } from '../../registers/function-capabilities';
import { classOf } from '../../registers/identity';
import { PORT_TYPE_NAMES } from '../../registers/standard/express';
import { CATEGORY_NAMES } from '../categories';
import { namesOf } from '../naming';
import { cached, type OpenMachine } from '../open-machine';

export interface SearchResult {
  /** The ids of the functions that match. */
  matches: string[];
}

function describe(open: OpenMachine, node: FunctionNode): string {
  const { facts } = node.fn;
  const names = namesOf(open, node);
  const classId = classOf(node.fn);
  return [
    ...[
      formatAddress(node.address),
      names.ids,
      names.vendor,
      names.device,
      names.short,
      facts.deviceName,
      facts.subsystemName,
      facts.label,
    ],
    ...[
      names.className,
      classId !== undefined && hex(classId, 4),
      CATEGORY_NAMES[names.category],
      PORT_TYPE_NAMES[portTypeOf(node.fn) ?? -1],
    ],
    ...[facts.driver, facts.modules, facts.slot && `slot ${facts.slot}`],
    ...openCapabilities(node.fn).flatMap(({ name, short }) => [name, short, short.replace('-', '')]),
  ]
    .filter(Boolean)
    .join('\n')
    .toLowerCase();
}

const descriptions = cached((open) => open.tree.nodes.map((node) => describe(open, node)));

/** Finds the functions that match every word: by address, id, name, class, driver or capability. */
export function search(open: OpenMachine, query: string): SearchResult {
  const words = query
    .toLowerCase()
    .split(/\s+/)
    .filter(Boolean)
    .map((word) => word.replace(/^0x|^\[|\]$/g, ''));
  const texts = descriptions(open);
  return {
    matches: open.tree.nodes
      .filter((_, index) => words.every((word) => texts[index]!.includes(word)))
      .map(({ id }) => id),
  };
}
