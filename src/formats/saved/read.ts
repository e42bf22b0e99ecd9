import { ConfigSpace } from '../../pci/config-space';
import { MAX_FUNCTIONS, tooManyFunctions } from '../../pci/limits';
import type { PciFunction, RootBus } from '../../pci/machine';
import { InputError } from '../../pci/problems';
import { treeOf } from '../../pci/tree';
import { savedSchema } from './schema';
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

  const roots = parsed.data.roots.map((root): RootBus => ({ ...root, functions: [] }));
  const built: { fn: PciFunction; depth: number }[] = [];
  for (const { root, parent, config, ...rest } of parsed.data.functions) {
    const bytes = fromSparseHex(config.bytes, config.size);
    const known = config.known && fromSparseHex(config.known, config.size);
    const above = built[parent ?? -1];
    const siblings = above?.fn.children ?? roots[root ?? -1]?.functions;
    const depth = (above?.depth ?? 0) + 1;
    if (!bytes || (config.known && !known) || !siblings || depth > MAX_DEPTH)
      throw damaged(`at functions.${built.length}`);
    const fn: PciFunction = { ...rest, config: ConfigSpace.of(bytes, known), children: [] };
    siblings.push(fn);
    built.push({ fn, depth });
  }
  const machine = { roots: roots.filter((root) => root.functions.length > 0), system: parsed.data.system };
  if (treeOf(machine).byId.size < built.length) throw damaged('where two functions have one place');
  return { title: parsed.data.title, warnings: parsed.data.warnings, sources: parsed.data.sources, machine };
}

export function newerFormat(what: string, version: number, newest: number): InputError {
  return new InputError(
    `This ${what} was made by a newer pcilens: it has format ${version}, and this one reads up to ${newest}. Update pcilens and open it again.`,
  );
}
