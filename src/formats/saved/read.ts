import { formatBus } from '../../pci/address';
import { ConfigSpace } from '../../pci/config-space';
import type { Step } from '../../pci/history';
import { MAX_FUNCTIONS, tooManyFunctions } from '../../pci/limits';
import type { Machine, PciFunction, RootBus } from '../../pci/machine';
import { InputError } from '../../pci/problems';
import { idOf, treeOf, type FunctionNode } from '../../pci/tree';
import { savedSchema, type SavedStep } from './schema';
import { fromSparseHex } from './sparse-hex';
import { SAVED_VERSION, type SavedMachine } from './write';

const MAX_DEPTH = 256;

/** `what` is "link" or "saved file", for messages. */
export function readSaved(json: string, what: string): SavedMachine {
  const damaged = (where: string) =>
    new InputError(`This ${what} is damaged ${where}. Ask for it again, or open the original lspci output.`);
  let document: { version?: unknown; functions?: unknown } | null;
  try {
    document = JSON.parse(json) as typeof document;
  } catch {
    throw damaged('or cut off');
  }
  if (typeof document?.version !== 'number' || document.version < 1) throw damaged('at its version');
  if (document.version > SAVED_VERSION) throw newerFormat(what, document.version, SAVED_VERSION);
  if (Array.isArray(document.functions) && document.functions.length > MAX_FUNCTIONS) throw tooManyFunctions();
  const parsed = savedSchema.safeParse(document);
  if (!parsed.success) throw damaged(`at ${parsed.error.issues[0]!.path.join('.')}`);

  const { title, warnings, sources, history: steps = [], ...last } = parsed.data;
  const machine = machineFrom(last, [], damaged);
  const history: Step[] = [];
  for (const { command, ...step } of steps.toReversed()) {
    const later = treeOf(history[0]?.before ?? machine).nodes;
    history.unshift({ command, before: machineFrom(step, later, (where) => damaged(`in its history, ${where}`)) });
  }
  return { title, warnings, sources, machine, history };
}

/** `later` holds the functions of the machine that the step led to, which it may refer to. */
function machineFrom(
  { roots: savedRoots, functions, ...rest }: Omit<SavedStep, 'command'>,
  later: readonly FunctionNode[],
  damaged: (where: string) => InputError,
): Machine {
  const roots = savedRoots.map((root): RootBus => ({ ...root, functions: [] }));
  const places = new Map(
    roots.map((root) => [formatBus(root.domain, root.bus), { children: root.functions, depth: 0 }]),
  );
  const ids = { roots: [...places.keys()], functions: [] as string[] };
  const add = (fn: PciFunction, aboveId: string | undefined) => {
    const above = places.get(aboveId ?? '');
    if (!above || above.depth >= MAX_DEPTH) throw damaged(`at functions.${ids.functions.length}`);
    const id = idOf(aboveId!, fn);
    if (places.has(id)) throw damaged('where two functions have one place');
    above.children.push(fn);
    places.set(id, { children: fn.children, depth: above.depth + 1 });
    if (ids.functions.push(id) > MAX_FUNCTIONS) throw tooManyFunctions();
  };
  if (ids.roots.length < roots.length) throw damaged('where two functions have one place');
  for (const saved of functions) {
    if ('same' in saved) {
      for (const { fn, parent, root } of later.slice(saved.same, saved.same + saved.count))
        add({ ...fn, children: [] }, (parent ?? root).id);
      continue;
    }
    const { root, parent, config, ...own } = saved;
    const bytes = fromSparseHex(config.bytes, config.size);
    const known = config.known && fromSparseHex(config.known, config.size);
    if (!bytes || (config.known && !known)) throw damaged(`at functions.${ids.functions.length}`);
    add(
      { ...own, config: ConfigSpace.of(bytes, known), children: [] },
      ids.functions[parent ?? -1] ?? ids.roots[root ?? -1],
    );
  }
  return { roots: roots.filter((root) => root.functions.length > 0), ...rest };
}

export function newerFormat(what: string, version: number, newest: number): InputError {
  return new InputError(
    `This ${what} was made by a newer pcilens: it has format ${version}, and this one reads up to ${newest}. Update pcilens and open it again.`,
  );
}
