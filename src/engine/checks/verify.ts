/** Proves a fix: applies it to a copy, and checks again. */
import { Editor } from '../editing';
import type { OpenMachine } from '../open-machine';
import { check, type Finding } from './check';
import { SEVERITIES, type Fix } from './rule';

export interface Verdict {
  isVerified: boolean;
  /** Why not. */
  reason?: string;
}

export const whyUntriable = ({ obstacle }: Fix): string =>
  obstacle ?? 'It acts on what the emulator does not model: wiring, slots, firmware setup or the operating system.';

export async function verify(open: OpenMachine, finding: Finding, fix: Fix): Promise<Verdict> {
  const no = (reason: string) => ({ isVerified: false, reason });
  const { commands } = fix;
  if (!commands) return no(whyUntriable(fix));
  const copy = new Editor(open);
  for (const line of commands) {
    const refusal = (await copy.run(line)).output.find((each) => each.kind === 'error');
    if (refusal && 'text' in refusal) return no(refusal.text);
  }
  const [before, after] = [check(open), check(copy.open)];
  const rank = ({ severity }: Finding) => SEVERITIES.indexOf(severity);
  const remains = after.findings.find((each) => each.key === finding.key && rank(each) <= rank(finding));
  if (remains) return no(`Afterwards: ${remains.message}`);
  const isNowOpen = ({ unanswered }: typeof before) =>
    [...(unanswered.get(finding.rule) ?? [])].some(({ id }) => id === finding.nodes[0]!.id);
  if (isNowOpen(after) && !isNowOpen(before)) return no('Afterwards the bits that decide it are unknown.');
  const errors = new Set(before.findings.filter(({ severity }) => severity === 'error').map(({ key }) => key));
  const caused = after.findings.find(({ key, severity }) => severity === 'error' && !errors.has(key));
  return caused ? no(`That mends it, but another fault then shows: ${caused.message}`) : { isVerified: true };
}
