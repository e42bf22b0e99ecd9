/** `pcilens diff`: two machines, or many that should be alike. */
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { fleetOf, type Fleet } from '../engine/compare/fleet';
import { differences } from '../engine/compare/queries';
import type { OpenMachine } from '../engine/open-machine';
import { counted } from '../pci/numbers';
import { InputError } from '../pci/problems';
import { uninterrupted } from '../pci/task';
import { print, printableLine } from './output';

/** One folder stands for the files and folders in it, a machine each. */
async function expanded(inputs: string[]): Promise<string[]> {
  if (inputs.length > 1) return inputs;
  const names = await readdir(inputs[0]!).catch(() => []);
  const paths = names
    .filter((name) => !name.startsWith('.'))
    .sort()
    .map((name) => join(inputs[0]!, name));
  if (paths.length < 2) throw new InputError('Give two inputs to compare, or a folder with a dump of each machine.');
  return paths;
}

function* fleetText({ machines }: Fleet): Generator<string> {
  const odd = machines.filter(({ oddities }) => oddities.length > 0);
  for (const { title, oddities } of odd) {
    yield title;
    for (const { address, name, what, value, usual } of oddities)
      yield `    ${address} ${name}: ${what} is ${value}; usually ${usual}`;
  }
  yield `${machines.length - odd.length} of ${counted(machines.length, 'machine')} are alike.`;
}

function* pairText({ functions, hidden }: NonNullable<ReturnType<typeof differences>>): Generator<string> {
  for (const { change, address, name, before, fields } of functions) {
    yield `${change.padEnd(8)}${address} ${name}${change === 'moved' ? `, from ${before}` : ''}`;
    for (const field of fields) yield `            ${field.name}: ${field.before} -> ${field.after}`;
  }
  yield `${functions.length === 0 ? 'No function differs' : `Functions that differ: ${functions.length}`}.${hidden > 0 ? ` --all adds ${counted(hidden, 'volatile value')}.` : ''}`;
}

/** Returns whether the machines differ. */
export async function diff(
  inputs: string[],
  { json, all = false }: { json?: boolean; all?: boolean },
  openOne: (input: string) => Promise<OpenMachine>,
): Promise<boolean> {
  const machines: OpenMachine[] = [];
  for (const input of await expanded(inputs)) {
    const named = (error: unknown) =>
      Promise.reject(
        error instanceof InputError ? new InputError(`${input.slice(0, 200)}: ${error.message}`) : (error as Error),
      );
    machines.push(await openOne(input).catch(named));
  }
  const tell = (report: object, text: Iterable<string>) =>
    print(json ? [`${JSON.stringify(report)}\n`] : [...text].map(printableLine));
  if (machines.length > 2) {
    const fleet = await fleetOf(machines, uninterrupted);
    await tell(fleet, fleetText(fleet));
    return fleet.machines.some(({ oddities }) => oddities.length > 0);
  }
  const found = differences({ ...machines[1]!, baseline: { open: machines[0]!, showsVolatile: all } })!;
  const functions = found.functions.map(({ change, name, before, after, fields }) => ({
    change,
    name,
    before,
    after,
    fields: fields.map((field) => ({
      name: field.name,
      before: field.before,
      after: field.after,
      volatile: field.nature === 'volatile',
    })),
  }));
  await tell({ functions, hidden: found.hidden }, pairText(found));
  return functions.length > 0;
}
