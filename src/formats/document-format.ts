import type { NameTable } from '../pci/name-table';
import type { Listing } from './listing';
import type { ReaderContext } from './text/line-format';

export interface Reading {
  listings: Listing[];
  /** The source was a pci.ids file. */
  names?: NameTable;
  /** The text around the document, which may hold other commands' output. */
  rest?: string;
}

/** A format that is one document, told by how it starts and read whole, without clean-up. */
export interface DocumentFormat {
  detect(sample: string): boolean;
  read(text: string, context: ReaderContext): Reading | Promise<Reading>;
}
