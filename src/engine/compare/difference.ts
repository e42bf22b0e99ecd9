/** What was added, removed, moved or changed from one machine to another. */
import type { FunctionNode, Tree } from '../../pci/tree';
import { fieldDifferences, type FieldDifference, type Nature } from './fields';
import { match, type Matching } from './matching';

export type Change = 'added' | 'removed' | 'moved' | 'changed';

export interface FunctionDifference {
  change: Change;
  before?: FunctionNode;
  after?: FunctionNode;
  fields: FieldDifference[];
}

export interface Difference {
  matching: Matching;
  /** In the later machine's order, and then the removed ones. */
  functions: FunctionDifference[];
  /** How many differing values were left out for their nature. */
  hidden: number;
}

export function differenceBetween(before: Tree, after: Tree, natures: readonly Nature[]): Difference {
  const matching = match(before, after);
  let hidden = 0;
  const functions = after.nodes.flatMap((node): FunctionDifference[] => {
    const old = matching.earlier.get(node);
    if (!old) return [{ change: 'added', after: node, fields: [] }];
    const all = fieldDifferences(old.fn, node.fn);
    const fields = all.filter(({ nature }) => natures.includes(nature));
    hidden += all.length - fields.length;
    const change = matching.moved.has(node) ? 'moved' : fields.length > 0 ? 'changed' : undefined;
    return change ? [{ change, before: old, after: node, fields }] : [];
  });
  const kept = new Set(matching.earlier.values());
  for (const node of before.nodes) if (!kept.has(node)) functions.push({ change: 'removed', before: node, fields: [] });
  return { matching, functions, hidden };
}

export const naturesShown = (withVolatile: boolean): Nature[] =>
  withVolatile ? ['setting', 'individual', 'volatile'] : ['setting', 'individual'];
