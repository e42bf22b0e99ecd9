import type { DocumentFormat } from '../document-format';
import { listingOf } from '../listing';

export const description: DocumentFormat = {
  // The second form is a flow mapping, which is also what JSON is.
  detect: (sample) =>
    /^(?: *["']?pcilens["']? *:[ \t]*["']?\d+["']?,?[ \t]*(?:#|\r?$)|\{ *"?pcilens"? *:)/m.test(sample),
  async read(text, { source }) {
    const { machine, warnings } = (await import('./machine')).machineFromDescription(text);
    return { listings: [listingOf(source, 'description', machine, warnings)] };
  },
};
