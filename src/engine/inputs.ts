/** From sources to the machines that they describe. */
import { assemble } from '../formats/assemble';
import type { Listing } from '../formats/listing';
import { mergeListings, type MergedListings } from '../formats/merge';
import { readSource } from '../formats/read';
import type { Source } from '../formats/source';
import type { NameTable } from '../pci/name-table';
import { counted } from '../pci/numbers';
import { InputError, NEXT_STEP } from '../pci/problems';
import type { Checkpoint } from '../pci/task';
import { withMachine, type OpenMachine } from './open-machine';

export interface Inputs {
  listings: readonly Listing[];
  names: NameTable;
  /** More than one if the listings are of different machines. */
  machines: MergedListings[];
}

export const noInputs = (names: NameTable): Inputs => ({ listings: [], names, machines: [] });

/** `earlier` with the sources added. One that cannot be read fails them all. */
export async function readInputs(earlier: Inputs, sources: readonly Source[], checkpoint: Checkpoint): Promise<Inputs> {
  let { listings, names } = earlier;
  for (const [index, source] of sources.entries()) {
    try {
      const reading = await readSource(source, names, (done) =>
        checkpoint(done === undefined ? undefined : (index + done) / sources.length),
      );
      listings = listings.concat(reading.listings);
      names = reading.names ?? names;
    } catch (error) {
      if (!(error instanceof InputError) || sources.length === 1) throw error;
      throw new InputError(`${source.name}: ${error.message}`);
    }
  }
  return { listings, names, machines: mergeListings(listings) };
}

/** "pci.txt, line 120: 14 functions". */
export function describeMachine({ listings, functions }: MergedListings): string {
  const { source, line } = listings[0]!;
  return `${source}${line === undefined ? '' : `, line ${line}`}: ${counted(functions.size, 'function')}`;
}

/** The first machine, unless all are boots in one log: then the latest. */
export function firstChoice({ machines }: Inputs): number {
  const areBoots = machines.every(({ listings }, at) => listings[0]!.isLog && (at === 0 || listings[0]!.isAnotherBoot));
  return areBoots ? Math.max(0, machines.length - 1) : 0;
}

export function openInputs({ machines, names }: Inputs, choice: number): OpenMachine {
  if (machines.length === 0) throw new InputError(`This is a pci.ids file, which holds only names. ${NEXT_STEP}`);
  const chosen = machines[choice];
  if (!chosen)
    throw new InputError(
      `There is no machine ${choice + 1}: the input holds ${counted(machines.length, 'machine')}. Choose one of those.`,
    );
  const { listings, functions, buses, system, warnings, sources } = chosen;
  const files = [...new Set(listings.map(({ source }) => source))];
  const title = files.length > 2 ? `${files[0]} + ${files.length - 1} more` : files.join(' + ');
  const whole = listings.length === 1 ? listings[0]!.machine : undefined;
  const history = (whole && listings[0]!.history) ?? [];
  const base = { title, names, warnings, sources, history };
  return whole ? withMachine(base, whole) : { ...base, ...assemble({ functions: functions.values(), buses, system }) };
}
