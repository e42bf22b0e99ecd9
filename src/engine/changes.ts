import { isSameFunction } from '../pci/history';
import { treeOf, type FunctionNode } from '../pci/tree';
import { cached, type OpenMachine } from './open-machine';

export type Change = 'added' | 'changed';

/** The tree before the first change, if there has been one. */
export const originalTreeOf = cached(({ history }) => history[0] && treeOf(history[0].before));

/** The functions that differ from the input's, by id. */
export const changesOf = cached((open): Map<string, Change> => {
  const original = originalTreeOf(open);
  const changes = new Map<string, Change>();
  for (const { id, fn } of original ? open.tree.nodes : []) {
    const was = original!.byId.get(id)?.fn;
    if (!was || !isSameFunction(was, fn)) changes.set(id, was ? 'changed' : 'added');
  }
  return changes;
});

export function changedBitsOf(open: OpenMachine, { id, fn: { config } }: FunctionNode): Uint8Array {
  const was = changesOf(open).get(id) === 'changed' && originalTreeOf(open)!.byId.get(id)!.fn.config;
  if (!was) return new Uint8Array();
  return config.bytes.map((byte, at) => ((byte ^ (was.bytes[at] ?? 0)) | ~was.knownAt(at)) & config.knownAt(at));
}
