import { InputError, type Warning } from '../../pci/problems';
import type { Reading } from '../document-format';
import { listingOf } from '../listing';
import { holdsConfigFile, wordsOfConfigFile } from './config-file';
import { machineFromQemu } from './machine';
import { commandsIn, plainLines, wordsOf } from './script';
import { holdsWitness } from './witness';

/** The pasted file takes the place of the first `-readconfig`. */
function withConfigFile(words: string[], fileWords: string[]): string[] {
  const at = words.findIndex((word) => /^--?readconfig$/.test(word));
  return at < 0 ? [...words, ...fileWords] : [...words.slice(0, at), ...fileWords, ...words.slice(at + 2)];
}

export function readCommandLine(text: string, source: string): Reading {
  const lines = plainLines(text);
  const commands = commandsIn(lines);
  const command = commands.at(-1);
  const fileWords = holdsConfigFile(lines) ? wordsOfConfigFile(lines) : undefined;
  if (!command && !fileWords)
    throw new InputError('This text holds no whole QEMU command line. Open the command alone.');
  const given = command ? wordsOf(command) : ['-nodefaults'];
  const { machine, warnings } = machineFromQemu(fileWords ? withConfigFile(given, fileWords) : given);

  const notes = given
    .slice(1)
    .filter(
      (word, at) =>
        /^\$[\w{(@*]/.test(word) && !/^--?(?!nodefaults|enable-kvm|nographic|usb$)[a-zA-Z]/.test(given[at]!),
    )
    .map(
      (word) =>
        `The input does not say what ${word.slice(0, 60)} is, so any devices in it are missing. Put its value in its place.`,
    );
  if (commands.length > 1)
    notes.push(
      `This input holds ${commands.length} QEMU command lines, and the last one is open. For another, open it alone.`,
    );
  const all: Warning[] = [...notes.map((message) => ({ message, line: command?.line })), ...warnings];
  const listing = listingOf(source, command ? 'QEMU command line' : 'QEMU configuration file', machine, all);
  return { listings: [{ ...listing, line: command?.line }], rest: holdsWitness(lines) ? text : undefined };
}
