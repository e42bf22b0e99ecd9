import { check } from '../../src/engine/checks/check';
import { verify } from '../../src/engine/checks/verify';

/** What one rule finds on an open machine. */
export const findingsOf = (open, rule) => check(open).findings.filter((finding) => finding.rule.id === rule);

/** Tries the first fix of a rule's first finding that can be tried. */
export async function tryFix(open, rule) {
  const [finding] = findingsOf(open, rule);
  return verify(
    open,
    finding,
    (await finding.fixes()).find(({ commands }) => commands),
  );
}
