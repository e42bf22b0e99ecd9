import { platformNamed } from '../../../src/emulator/platforms';
import { runLine } from '../../../src/engine/console/run-line';
import { withMachine } from '../../../src/engine/open-machine';
import { opened } from '../../support/machines';

/** Sets I/O Space, Memory Space and Bus Master Enable on it and all below it. */
export function enabled(fn) {
  fn.config.write(0x04, 2, 7);
  fn.children.forEach(enabled);
  return fn;
}

export const on = (name, roots, changes = {}) =>
  withMachine(opened(), { roots, platform: { ...platformNamed(name), ...changes } });

/** What the last line prints, and the machine after it. */
export async function run(open, lines, settings = {}) {
  let result;
  for (const line of [lines].flat()) open = withMachine(open, (result = await runLine(open, line, settings)).machine);
  const hopsOf = (trace) => trace?.hops.flatMap(({ text, assumption }) => [text, assumption ?? []].flat());
  return { open, text: result.output.flatMap((each) => hopsOf(each.trace) ?? each.text).join('\n') };
}

export const printed = async (open, lines, settings = {}) => (await run(open, lines, settings)).text;
