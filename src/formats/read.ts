/** Tells a source's format from its content, and reads it. */
import { MAX_DOCUMENT_BYTES } from '../pci/limits';
import type { NameTable } from '../pci/name-table';
import { InputError, type Warning } from '../pci/problems';
import type { Checkpoint } from '../pci/task';
import type { Reading } from './document-format';
import { knownBinary, otherBinary } from './foreign';
import { DOCUMENT_FORMATS } from './registry';
import { openSource, type Content, type Source } from './source';
import { encodingOf } from './text/encoding';
import { readText } from './text/read-text';

/** Throws an InputError if the source holds nothing that can be used. */
export async function readSource(source: Source, names: NameTable, checkpoint: Checkpoint): Promise<Reading> {
  const warnings: Warning[] = [];
  const content = await openSource(source, checkpoint, warnings);
  const encoding = encodingOf(content.head);
  const refusal = knownBinary(content.head);
  if (refusal || !encoding) throw refusal ?? otherBinary();

  const sample = new TextDecoder(encoding).decode(content.head);
  const format = DOCUMENT_FORMATS.find(({ detect }) => detect(sample));
  const context = { source: source.name, names, sample };
  const reading = format
    ? await format.read(await wholeText(content, encoding), context)
    : { listings: await readText(content.chunks, encoding, context) };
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
