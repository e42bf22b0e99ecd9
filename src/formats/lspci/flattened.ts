/** Output that has lost its line ends, as `echo $(lspci)` and Markdown without a fence leave it. */
import { ATTRIBUTE_START } from './header-text';

/** Shorter lines are not looked at, since lspci prints so many of them. */
export const MIN_FLATTENED_LENGTH = 120;

const HEADING = String.raw`(?:[0-9a-f]{4,8}:)?[0-9a-f]{2}:[01][0-9a-f]\.[0-7] (?:[A-Z][\w /()[\]-]{1,69}|[0-9a-f]{4}): `;
const STARTS_WITH_HEADING = new RegExp(String.raw`^\s*${HEADING}`);
// These stay with the label or tag before them.
const LINE_START = new RegExp(String.raw`(?<!Region \d:|\[virtual\]|\[enhanced\])\s(?=${HEADING}|${ATTRIBUTE_START})`);
const IS_HEADING = new RegExp(`^${HEADING}`);

/** The lines that it was made of, if there are several. */
export function unflattened(text: string): string[] | undefined {
  if (!STARTS_WITH_HEADING.test(text)) return undefined;
  const parts = text.trimStart().split(LINE_START);
  return parts.length > 1 ? parts.map((part) => (IS_HEADING.test(part) ? part : `\t${part}`).trimEnd()) : undefined;
}
