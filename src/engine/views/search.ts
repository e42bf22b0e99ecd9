import { formatAddress } from '../../pci/address';
import { hex } from '../../pci/numbers';
import type { FunctionNode } from '../../pci/tree';
import { portTypeOf } from '../../registers/function-capabilities';
import { openCapabilities } from '../../registers/open-capabilities';
import { classOf } from '../../registers/identity';
import { PORT_TYPE_NAMES } from '../../registers/standard/express';
import { CATEGORY_NAMES } from '../categories';
import { namesOf } from '../naming';
import { cached, type OpenMachine } from '../open-machine';
import { fieldFinder, type FieldHit } from './field-search';
import { holdsWord, parseQuery } from './search-query';

export interface SearchResult {
  /** The ids of the functions that match. */
  matches: string[];
  /** For a search by field, the field that made each of them match. */
  fields: Record<string, FieldHit>;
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

/** Finds the functions that match every word: by address, id, name, class, driver or capability, or else by a field. */
export function search(open: OpenMachine, text: string): SearchResult {
  const query = parseQuery(text);
  const { nodes } = open.tree;
  const lacking = descriptions(open).map((description) => query.words.filter((word) => !holdsWord(description, word)));
  const described = nodes.filter((_, index) => lacking[index]!.length === 0).map(({ id }) => id);
  if (!query.test && described.length > 0) return { matches: described, fields: {} };

  const find = fieldFinder(query);
  const found = nodes.map(({ fn }, index) => find(fn, lacking[index]!));
  // Only the fields that fit the words best count, or a function without them would answer with some other field.
  const closest = found.reduce((rank, each) => Math.min(rank, each?.rank ?? rank), Infinity);
  // A name can hold "on" or end in a sign too.
  if (closest === Infinity) return { matches: described, fields: {} };
  const hits = found.flatMap((each, index) =>
    each?.rank === closest && each.hit ? [[nodes[index]!.id, each.hit] as const] : [],
  );
  return { matches: hits.map(([id]) => id), fields: Object.fromEntries(hits) };
}
