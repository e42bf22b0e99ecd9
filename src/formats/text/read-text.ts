/** Cleans each line up, and offers it to the readers of every line format. */
import { MAX_FOREIGN_TEXT } from '../../pci/limits';
import { counted } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { foreignText } from '../foreign';
import type { Listing } from '../listing';
import { loadCapabilityText, needsCapabilityText } from '../lspci/function-block';
import { LspciReader } from '../lspci/reader';
import { LINE_FORMATS } from '../registry';
import { CleanUp } from './clean-up';
import type { LineReader, ReaderContext } from './line-format';
import { readLines } from './lines';
import { WaitingSink } from './waiting-sink';

export async function readText(
  chunks: AsyncIterable<Uint8Array>,
  encoding: string,
  context: ReaderContext,
): Promise<Listing[]> {
  const skipped = { count: 0, first: 0 };
  const skip = (number: number) => {
    if (skipped.count++ === 0) skipped.first = number;
  };
  const lspci = new LspciReader(context.source, context.names, skip);
  const others = LINE_FORMATS.map((format) => format.open(context));
  const all: LineReader[] = [...others, lspci];
  let current: LineReader | undefined;
  /** The last line that the other readers were offered was blank, so another tells them nothing. */
  let othersKnowOfBlank = false;

  /** lspci's reader comes last, since it keeps any line that follows a function's own. */
  const takerOf = (text: string, number: number, stamp: string) => {
    const goesFirst = current !== lspci || lspci.expects(text);
    if (goesFirst && current?.line(text, number, stamp)) return current;
    othersKnowOfBlank = false;
    return all.find((reader) => !(goesFirst && reader === current) && reader.line(text, number, stamp));
  };

  let foreignRun = 0;
  const readers = new WaitingSink(needsCapabilityText, loadCapabilityText, {
    line(text, number, stamp) {
      if (text === '') {
        (othersKnowOfBlank ? [lspci] : all).forEach((reader) => reader.line(text, number, stamp));
        othersKnowOfBlank = current === lspci;
        return;
      }
      const taker = takerOf(text, number, stamp);
      // A console can print a kernel message in the middle of a function, so that only counts as a blank line.
      if (taker && taker !== lspci) lspci.line('', number);
      if (taker) foreignRun = 0;
      else skip(number);
      current = taker;
    },
    boundary: () => all.forEach((reader) => reader.boundary()),
  });
  async function* withWaits() {
    for await (const chunk of chunks) {
      yield chunk;
      await readers.catchUp();
    }
  }
  const cleanUp = new CleanUp(readers, context.sample);
  const onLine = (text: string, number: number) => {
    // Each line costs time however short it is.
    if ((foreignRun += text.length + 8) > MAX_FOREIGN_TEXT) {
      throw new InputError(
        `Up to line ${number} there are over 32 MiB of text in a row with no PCI data, which is the limit. Cut the PCI part out of it, for example with \`grep -i pci\`.`,
      );
    }
    cleanUp.push(text, number);
  };
  const endsWithNewline = await readLines(withWaits(), encoding, onLine, (cursor) => {
    const count = current === lspci && !cleanUp.isMidLine && !readers.isWaiting ? lspci.takeRows(cursor) : 0;
    if (count > 0) foreignRun = 0;
    return count;
  });
  cleanUp.end();
  await readers.catchUp();

  const byReader = all.map((reader) => reader.end(!endsWithNewline));
  const listings = byReader.flat().sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  const [first] = listings;
  if (!first) {
    const excuse = all.map((reader) => reader.excuse?.()).find(Boolean);
    throw excuse ? new InputError(excuse) : foreignText(context.sample);
  }
  const expectsOtherText = LINE_FORMATS.some((format, at) => format.isAmongOtherText && byReader[at]!.length > 0);
  if (skipped.count > 0 && !expectsOtherText) {
    first.warnings.push({
      message: `Skipped ${counted(skipped.count, 'line')} of ${context.source} that ${skipped.count === 1 ? 'is' : 'are'} not ${first.format} output.`,
      line: skipped.first,
    });
  }
  return listings;
}
