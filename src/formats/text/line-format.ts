/** What a format that is read line by line implements. One file can hold several such formats. */
import type { NameTable } from '../../pci/name-table';
import type { Listing } from '../listing';

export interface ReaderContext {
  /** The name of the file or paste. */
  source: string;
  names: NameTable;
  /** The start of the text, as it was before clean-up. */
  sample: string;
}

export interface LineReader {
  /**
   * Whether the line is of this format. A reader must be sure, and quick to say no: it is offered every line that the
   * readers before it did not take, and the next line first once it has taken one. Every reader is told of a blank line.
   * `stamp` is the timestamp or journal prefix that clean-up took off, or ''.
   */
  line(text: string, number: number, stamp: string): boolean;
  /** A prompt or a code fence: what follows is not part of what came before. */
  boundary(): void;
  /** `endsMidLine` is true if the input has no final line end. */
  end(endsMidLine: boolean): Listing[];
  /** Says why text that is of this format gave no listing, with the next step. Asked only if no reader has one. */
  excuse?(): string | undefined;
}

export interface LineFormat {
  /** It is a log or a report, in which lines about other things are expected and need no warning. */
  isAmongOtherText?: boolean;
  open(context: ReaderContext): LineReader;
}
