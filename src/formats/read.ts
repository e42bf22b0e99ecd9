/** Tells a source's format from its content, and reads it. */
import { MAX_DOCUMENT_BYTES, MAX_FOREIGN_TEXT } from '../pci/limits';
import { NameTable } from '../pci/name-table';
import { counted } from '../pci/numbers';
import { InputError, type Warning } from '../pci/problems';
import type { Checkpoint } from '../pci/task';
import { foreignText, knownBinary, otherBinary } from './foreign';
import { listingOf, type Listing } from './listing';
import { LspciReader } from './lspci/reader';
import { looksLikeLink, readLink } from './saved/link';
import { SAVED_FORMAT, type SavedMachine } from './saved/write';
import { openSource, type Content, type Source } from './source';
import { CleanUp } from './text/clean-up';
import { encodingOf } from './text/encoding';
import { readLines } from './text/lines';

export interface Reading {
  listings: Listing[];
  /** The source was a pci.ids file. */
  names?: NameTable;
}

interface Context {
  source: Source;
  names: NameTable;
}

/** Formats that are one document, told by how it starts. Anything else is read line by line. */
const DOCUMENT_FORMATS: readonly { detect(sample: string): boolean; read(text: string): Promise<Reading> }[] = [
  { detect: looksLikeLink, read: async (text) => savedReading(await readLink(text)) },
  {
    detect: (sample) => /^\s*\{/.test(sample) && new RegExp(`"format":\\s*"${SAVED_FORMAT}"`).test(sample),
    read: async (text) => savedReading((await import('./saved/read')).readSaved(text, 'saved file')),
  },
  {
    detect: (sample) => /^[0-9a-f]{4} {2}\S.*\r?\n\t[0-9a-f]{4} {2}\S/m.test(sample),
    read: (text) => Promise.resolve({ listings: [], names: new NameTable(text) }),
  },
];

function savedReading({ title, machine, warnings }: SavedMachine): Reading {
  return { listings: [listingOf(title, machine, warnings)] };
}

/** Throws an InputError if the source holds nothing that can be used. */
export async function readSource(source: Source, names: NameTable, checkpoint: Checkpoint): Promise<Reading> {
  const warnings: Warning[] = [];
  const content = await openSource(source, checkpoint, warnings);
  const encoding = encodingOf(content.head);
  const refusal = knownBinary(content.head);
  if (refusal || !encoding) throw refusal ?? otherBinary();

  const sample = new TextDecoder(encoding).decode(content.head);
  const format = DOCUMENT_FORMATS.find(({ detect }) => detect(sample));
  const reading = format
    ? await format.read(await wholeText(content, encoding))
    : await readText(content, encoding, sample, { source, names });
  reading.listings[0]?.warnings.unshift(...warnings);
  return reading;
}

async function wholeText({ chunks }: Content, encoding: string): Promise<string> {
  const decoder = new TextDecoder(encoding);
  let text = '';
  for await (const chunk of chunks) {
    text += decoder.decode(chunk, { stream: true });
    if (text.length > MAX_DOCUMENT_BYTES)
      throw new InputError('This file is over 256 MiB, the limit for its format. Open the lspci output instead.');
  }
  return text + decoder.decode();
}

async function readText(
  { chunks }: Content,
  encoding: string,
  sample: string,
  { source, names }: Context,
): Promise<Reading> {
  const skipped = { count: 0, first: 0 };
  const skip = (number: number) => {
    if (skipped.count++ === 0) skipped.first = number;
  };
  const lspci = new LspciReader(source.name, names, skip);
  let foreignRun = 0;
  const cleanUp = new CleanUp(
    {
      line(text, number) {
        if (!lspci.line(text, number)) skip(number);
        else if (text !== '') foreignRun = 0;
      },
      boundary: () => lspci.boundary(),
    },
    sample,
  );
  const endsWithNewline = await readLines(chunks, encoding, (text, number) => {
    // Each line costs time however short it is.
    if ((foreignRun += text.length + 8) > MAX_FOREIGN_TEXT) {
      throw new InputError(
        `Up to line ${number} there are over 32 MiB of text in a row with no PCI data, which is the limit. Cut the lspci output out of it.`,
      );
    }
    cleanUp.push(text, number);
  });
  cleanUp.end();
  lspci.end(!endsWithNewline);

  const [first] = lspci.listings;
  if (!first) throw foreignText(sample);
  if (skipped.count > 0) {
    first.warnings.push({
      message: `Skipped ${counted(skipped.count, 'line')} of ${source.name} that ${skipped.count === 1 ? 'is' : 'are'} not lspci output.`,
      line: skipped.first,
    });
  }
  return { listings: lspci.listings };
}
