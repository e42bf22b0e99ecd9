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
  /** People quote it among other text, which is then read even if the document cannot be. */
  isQuoted?: boolean;
  detect(sample: string): boolean;
  /** The text holds such a document, which counts only if its lines turn out to list no machine. */
  isLastResort?(sample: string): boolean;
  read(text: string, context: ReaderContext): Reading | Promise<Reading>;
}
