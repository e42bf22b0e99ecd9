import type { FindingsReport } from '../engine/checks/report';
import { SEVERITIES } from '../engine/checks/rule';
import { counted } from '../pci/numbers';

export function* findingsText({ findings, unanswered }: FindingsReport): Generator<string> {
  const line = (text: string) => `${text.replaceAll('\n', ' ')}\n`;
  for (const { rule, severity, message, cost, evidence, fixes } of findings) {
    yield line(`${severity} ${rule}: ${message}`);
    if (severity === 'note') continue;
    yield line(`    ${cost}`);
    for (const each of evidence.slice(0, 8)) yield line(`    ${each.function} ${each.text}`);
    for (const { summary, copy, risk, verified } of fixes) {
      yield line(`    Fix${verified ? ' (verified)' : ''}: ${summary}. Risk: ${risk}`);
      for (const typed of copy?.split('\n') ?? []) yield line(`        ${typed}`);
    }
    yield '\n';
  }
  const counts = SEVERITIES.map((each) => counted(findings.filter(({ severity }) => severity === each).length, each));
  yield line(`${counts.join(', ')}.`);
  if (unanswered.length > 0)
    yield line(`The input could not answer, for some functions: ${unanswered.map(({ rule }) => rule).join(', ')}.`);
}
