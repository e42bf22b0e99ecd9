/** The console without the page. */
import { scriptLines } from '../engine/console/script';
import { hasRootPrompt } from '../engine/console/shell-line';
import type { Session } from '../engine/session';
import type { Trace } from '../emulator/trace';
import { InputError } from '../pci/problems';
import { fileSource } from './files';
import { print, printableLine, tell } from './output';

const LONGEST_SCRIPT = 16 << 20;

async function readScript(path: string): Promise<string> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of path === '-'
    ? (process.stdin as AsyncIterable<Uint8Array>)
    : fileSource(path, path).chunks()) {
    if ((length += chunk.length) > LONGEST_SCRIPT)
      throw new InputError('The script is over 16 MiB. Check that --script names the commands.');
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

const traceLines = ({ title, hops }: Trace) =>
  [title, ...hops.map(({ text }) => `  ${text}`)].map((line) => `${printableLine(line)}\n`);

/** Returns the exit status: 2 at a refused line, where it stops, and 1 if any command answered "no". */
export async function runScript(session: Session, path: string): Promise<number> {
  let exitStatus = 0;
  for (const { number, text } of scriptLines(await readScript(path))) {
    if (text.startsWith('#')) {
      // In a file, that is more likely a line that someone switched off than a prompt.
      if (hasRootPrompt(text)) tell(`line ${number}: Skipped as a comment. Take away the # to run it.`);
      continue;
    }
    const { output, status } = await session.run(text);
    for (const each of output) {
      if (each.kind === 'trace') await print(traceLines(each.trace));
      else if (each.kind === 'result') await print([`${printableLine(each.text.replace(/^\t/, '        '))}\n`]);
      else tell(`line ${number}: ${each.kind === 'error' ? 'error: ' : ''}${each.text}`);
    }
    if (status === 'refused') return 2;
    if (status === 'no') exitStatus = 1;
  }
  return exitStatus;
}
