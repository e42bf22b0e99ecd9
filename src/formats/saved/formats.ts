import type { DocumentFormat, Reading } from '../document-format';
import { listingOf } from '../listing';
import { SAVED_FORMAT, type SavedMachine } from './write';

const readingOf = ({ title, machine, warnings, sources, history }: SavedMachine, format: string): Reading => ({
  listings: [{ ...listingOf(title, format, history?.[0]?.before ?? machine, warnings), machine, sources, history }],
});

export function looksLikeLink(text: string): boolean {
  return /^\s*<?(?:(?:https?|file):\/\/[^\s#]*)?#v=(?:\d|\s*$)/.test(text);
}

export const link: DocumentFormat = {
  detect: looksLikeLink,
  read: async (text) => readingOf(await (await import('./link')).readLink(text), 'link'),
};

export const savedFile: DocumentFormat = {
  detect: (sample) => /^\s*\{/.test(sample) && new RegExp(`"format":\\s*"${SAVED_FORMAT}"`).test(sample),
  read: async (text) => readingOf((await import('./read')).readSaved(text, 'saved file'), 'saved file'),
};
