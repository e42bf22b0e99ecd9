/** Tells a source's format from its content, and reads it. */
import { MAX_ARCHIVE_DEPTH, MAX_DOCUMENT_BYTES, MAX_INPUT_BYTES, overLimit, tooManyBytes } from '../pci/limits';
import type { NameTable } from '../pci/name-table';
import { InputError, type Warning } from '../pci/problems';
import type { Checkpoint } from '../pci/task';
import { Budget } from './archives/budget';
import { readBundle } from './archives/bundle';
import { openSource } from './archives/open';
import { archiveKindOf } from './archives/signatures';
import type { DocumentFormat, Reading } from './document-format';
import { knownBinary, otherBinary } from './foreign';
import type { Listing } from './listing';
import { DOCUMENT_FORMATS } from './registry';
import { HEAD_SIZE, textSource, type Content, type Source } from './source';
import { rawConfigListing } from './sysfs/raw-config';
import { encodingOf } from './text/encoding';
import type { ReaderContext } from './text/line-format';
import { readText } from './text/read-text';

const MENTIONS_ADDRESS = /\b[0-9a-f]{2}:[01][0-9a-f]\.[0-7]\b/;

/** Throws an InputError if the source holds nothing that can be used. */
export function readSource(source: Source, names: NameTable, checkpoint: Checkpoint): Promise<Reading> {
  return readAtDepth(source, names, new Budget(source.size, checkpoint), 0);
}

async function readAtDepth(source: Source, names: NameTable, budget: Budget, depth: number): Promise<Reading> {
  const readMember = (member: Source, withNames: NameTable) => readAtDepth(member, withNames, budget, depth + 1);
  const bundle = { name: source.name, names, budget, readMember };
  if (source.members) return readBundle(source.members(), { ...bundle, kind: 'folder' });

  const warnings: Warning[] = [];
  const content = await openSource(source, budget, warnings, depth === 0);
  try {
    const kind = archiveKindOf(content.head);
    if (kind && depth >= MAX_ARCHIVE_DEPTH) throw overLimit(`Archives are nested more than ${MAX_ARCHIVE_DEPTH} deep`);
    const reading = !kind
      ? await readFile(source.name, content, names)
      : await readBundle(
          kind === 'tar'
            ? (await import('./archives/tar')).tarMembers(content.chunks)
            : (await import('./archives/zip')).zipMembers(content, budget),
          { ...bundle, kind: `${kind} archive` },
        );
    reading.listings[0]?.warnings.unshift(...warnings);
    return reading;
  } catch (error) {
    // The damage explains more than whatever the remains look like.
    throw error instanceof InputError && warnings[0] ? new InputError(warnings[0].message) : error;
  } finally {
    await content.close();
  }
}

/** For a reader that keeps no chunk. */
async function* withinLimit({ chunks, release }: Content) {
  let total = 0;
  for await (const chunk of chunks) {
    if ((total += chunk.length) > MAX_INPUT_BYTES) throw tooManyBytes();
    yield chunk;
    release?.(chunk);
  }
}

async function readFile(source: string, content: Content, names: NameTable): Promise<Reading> {
  const { head, chunks } = content;
  const encoding = encodingOf(head);
  const refusal = knownBinary(head);
  if (refusal) throw refusal;
  if (!encoding) {
    const listing = rawConfigListing(source, head);
    if (!listing) throw otherBinary();
    return { listings: [listing] };
  }

  const sample = new TextDecoder(encoding).decode(head);
  const format = DOCUMENT_FORMATS.find(({ detect }) => detect(sample));
  const context = { source, names, sample };
  if (format) return readDocument(format, await wholeText(chunks, encoding), context);
  const lastResort = DOCUMENT_FORMATS.find(({ isLastResort }) => isLastResort?.(sample));
  try {
    return { listings: await readText(withinLimit(content), encoding, context) };
  } catch (error) {
    // The stream is spent, so this can only help where the sample is the whole text.
    if (!(error instanceof InputError) || !lastResort || head.length >= HEAD_SIZE) throw error;
    return readDocument(lastResort, sample, context);
  }
}

async function readDocument(format: DocumentFormat, text: string, context: ReaderContext): Promise<Reading> {
  try {
    const { rest = '', ...reading } = await format.read(text, context);
    return { ...reading, listings: [...reading.listings, ...(await listingsAmong(rest, context))] };
  } catch (error) {
    // A guide or a report may quote a scrap of XML or a command line beside output that can be read.
    const listings = error instanceof InputError && format.isQuoted ? await listingsAmong(text, context) : [];
    if (!listings[0]) throw error;
    listings[0].warnings.unshift({
      message: `Part of ${context.source} is left out. ${(error as InputError).message}`,
    });
    return { listings };
  }
}

async function listingsAmong(text: string, context: ReaderContext): Promise<Listing[]> {
  if (!MENTIONS_ADDRESS.test(text)) return [];
  return readText(textSource(context.source, text).chunks(), 'utf-8', context).catch((error: unknown) => {
    if (error instanceof InputError) return [];
    throw error;
  });
}

async function wholeText(chunks: Content['chunks'], encoding: string): Promise<string> {
  const decoder = new TextDecoder(encoding);
  let text = '';
  for await (const chunk of chunks) {
    text += decoder.decode(chunk, { stream: true });
    if (text.length > MAX_DOCUMENT_BYTES)
      throw new InputError('This file is over 256 MiB, the limit for its format. Open the lspci output instead.');
  }
  return text + decoder.decode();
}
